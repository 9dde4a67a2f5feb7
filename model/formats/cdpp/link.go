package cdpp

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func (r *reader) addLinks(c *component) {
	ends := r.linkEnds(c)
	if c.cells {
		return // the links of a Cell-DEVS space lead to its cells, and it is a leaf
	}
	parts := map[string]*component{}
	for _, part := range slices.Backward(r.parts[c.section]) {
		parts[fold(part.name.Text)] = part
	}
	for pair := range slices.Chunk(ends, 2) {
		at := syntax.At(pair[0].Span.To(pair[1].Span))
		from, to := r.path(c, parts, pair[0], true), r.path(c, parts, pair[1], false)
		if from == nil || to == nil {
			c.add(&syntax.Bad{At: at})
			continue
		}
		c.add(&syntax.Coupling{At: at, From: from, To: []syntax.Path{to}})
	}
}

// linkEnds returns the tokens of c's links, which CD++ takes in pairs whatever
// their lines. One end too few would shift all later pairs, so the line that
// lacks it is found, reported and left out.
func (r *reader) linkEnds(c *component) (ends []Token) {
	var runs [][]Token // each a whole entry, or a line of one that is odd
	total := 0
	for _, entry := range c.section.entries("link") {
		values := r.withoutRemarks(entry.Values, source.Syntax, "the ends of links")
		if len(values) < len(entry.Values) {
			c.decl.Broken = true
		}
		total += len(values)
		for i, t := range values {
			if i == 0 || t.first && len(values)%2 == 1 {
				runs = append(runs, nil)
			}
			runs[len(runs)-1] = append(runs[len(runs)-1], t)
		}
	}
	odd := func(i int) bool { return i < len(runs) && len(runs[i])%2 == 1 }
	keyless := func(i int) bool { return runs[i][0].first && runs[i][0].is("link") }
	for i := 0; i < len(runs); i++ {
		switch run := runs[i]; {
		case !odd(i):
			ends = append(ends, run...)
		case keyless(i):
			r.missingColon(run[0])
			ends = append(ends, run[1:]...)
		case total%2 == 0 && odd(i+1) && !keyless(i+1):
			ends = append(append(ends, run...), runs[i+1]...)
			i++
		default:
			if last := run[len(run)-1]; !r.doc.incomplete {
				r.fault(last.Span, source.Syntax, "the link from `%s` has no target; a link is a source and a target, each written `port` or `port@model`", last.Text)
			}
			c.decl.Broken = true
		}
	}
	return ends
}

// path returns the path that an end of a link in c stands for, or nil if the
// end is at fault, or its model is.
func (r *reader) path(c *component, parts map[string]*component, end Token, isSource bool) syntax.Path {
	step := func(name syntax.Ident) syntax.Step { return syntax.Step{At: name.At, Name: name} }
	// A macro that was not expanded may declare what is missing.
	excused := func(owner *component, port Token) bool {
		return r.doc.incomplete && (owner == nil || owner.spellings[fold(port.Text)] == "")
	}
	self := func(port Token) syntax.Path {
		if excused(c, port) {
			return nil
		}
		at := syntax.At(port.Span)
		return syntax.Path{{At: at, Name: syntax.Ident{At: at, Name: "self"}, Self: true}, step(c.portName(port))}
	}
	at := strings.IndexByte(end.Text, '@')
	if at < 0 {
		return self(end)
	}
	port, model, cell := end.slice(0, at), end.slice(at+1, len(end.Text)), ""
	if open := strings.IndexByte(model.Text, '('); open > 0 && strings.HasSuffix(model.Text, ")") {
		model, cell = model.slice(0, open), model.Text[open:]
	}
	if port.Text == "" || model.Text == "" || strings.Contains(model.Text, "@") {
		r.fault(end.Span, source.Syntax, "`%s` is not the end of a link, which is written `port` or `port@model`", end.Text)
		return nil
	}

	part, known := parts[fold(model.Text)], r.components[fold(model.Text)]
	switch {
	case part == nil && known == c:
		return self(port)
	case (part == nil || part.section != nil && cell == "") && excused(part, port):
		return nil
	case part == nil && known != nil:
		r.fault(end.Span, source.CrossesHierarchy, "`%s` is not a component of `%s`; a link reaches only its section's own ports and components", known.name.Text, c.name.Text)
		return nil
	case part == nil:
		return syntax.Path{step(ident(model)), step(ident(port))} // which the checker will not find
	case part.decl == nil:
		return nil
	case cell != "" && !part.cells:
		r.fault(end.Span, source.BadIndex, "`%s` is not a Cell-DEVS space, so it has no cell %s", part.name.Text, cell)
		return nil
	case cell != "" || part.section == nil:
		// Atomics and cells declare no ports: they have those that are linked.
		port.Text += cell
		part.addPort(port, isSource)
	}
	return syntax.Path{step(syntax.Ident{At: syntax.At(model.Span), Name: part.name.Text}), step(part.portName(port))}
}
