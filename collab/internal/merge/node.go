package merge

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A list is the inside of a file or of a block. Its pieces, joined, are its text.
type list struct {
	nodes     []*node
	closing   string // the space after the last node
	separator string // what divides two nodes on one line
	ordered   bool   // it is behaviour, where one statement can stand twice
	top       bool   // it is a file

	byKey map[string][]*node // made when it is first needed
}

// A node is a declaration, a member, a statement, or a line that is none of these.
type node struct {
	lead  string // the space and separators before it
	doc   string // the comment lines directly above it
	code  code
	trail string // the comment after it on its line

	kind   string
	names  []string // none for a statement that declares and sets nothing
	broken bool
	id     string // see [node.key]
}

// The kinds of nodes that the merge must know.
const kindLine, kindImport, kindOwner = "line", "import", "owner"

// code is a stretch of text, and the blocks in it.
type code struct {
	source.Span
	in     string // the text that the spans are in
	blocks []block
}

// A block is a pair of braces. Its inside is cut only if both sides have changed it.
type block struct {
	source.Span
	inside func() *list
}

func (c code) text() string { return c.in[c.Start:c.End] }

// head returns the text up to the inside of the first block.
func (c code) head() string { return c.in[c.Start : c.blocks[0].Start+1] }

// rest returns what follows the inside of the first block.
func (c code) rest() code {
	return code{source.Span{Start: c.blocks[0].End - 1, End: c.End}, c.in, c.blocks[1:]}
}

func canonical(text string) string { return strings.Join(splitTokens(text).words, " ") }

// key is the same for two versions of a node. Without a name, it is what the node says.
func (n *node) key() string {
	switch {
	case n.id != "":
	case len(n.names) > 0:
		n.id = n.kind + " " + n.names[0]
	case len(n.code.blocks) > 0:
		n.id = canonical(n.code.head())
	default:
		n.id = canonical(n.code.text())
	}
	return n.id
}

// shape is what n says, but for its name or its heading. A rename leaves it as it is.
func (n *node) shape() string {
	if len(n.code.blocks) > 0 {
		return canonical(n.code.in[n.code.blocks[0].Start:n.code.End])
	}
	words := splitTokens(n.code.text()).words
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return slices.Contains(n.names, syntax.Unquote(word)) }), " ")
}

// sameAs reports whether two nodes differ at most in white space.
func (n *node) sameAs(other *node) bool {
	same := splitter(splitTokens).same
	return same(n.code.text(), other.code.text()) && same(n.doc, other.doc) && same(comment(n.trail), comment(other.trail))
}

// comment returns a trail without the separator that it may start with.
func comment(trail string) string { return strings.TrimLeft(trail, separators) }

// find returns the nodes with a key.
func (l *list) find(key string) []*node {
	if l.byKey == nil {
		l.byKey = make(map[string][]*node, len(l.nodes))
		for _, n := range l.nodes {
			l.byKey[n.key()] = append(l.byKey[n.key()], n)
		}
	}
	return l.byKey[key]
}

func fileList(f *syntax.File) *list {
	text := f.Source.Text
	var nodes []*node
	if f.Owner != nil {
		nodes = append(nodes, &node{code: code{Span: f.Owner.Span(), in: text}, kind: kindOwner, names: []string{""}})
	}
	for _, imp := range f.Imports {
		nodes = append(nodes, &node{code: code{Span: imp.Span(), in: text}, kind: kindImport, names: []string{imp.Path}})
	}
	for _, placed := range f.Decls {
		nodes = append(nodes, declarationNode(text, placed))
	}
	slices.SortFunc(nodes, func(a, b *node) int { return a.code.Start - b.code.Start })
	l := newList(text, source.Span{End: len(text)}, nodes)
	l.top = true
	return l
}

func declarationNode(text string, placed syntax.Placed) *node {
	d := placed.Decl
	n := &node{code: code{Span: placed.Span(), in: text}, kind: "declaration", broken: d.Broken}
	if d.Name.Name != "" {
		n.names = []string{d.Name.Name}
	}
	switch c := (cutter{text, placed.Offset}); {
	case d.Broken:
	case d.Body != nil:
		n.code.blocks = []block{c.block(d.Body, !d.Kind.IsModel() && d.Kind != syntax.Instance)}
	case d.Kind == syntax.TypeDecl:
		n.code.blocks = c.entries(d.Type)
	}
	return n
}

// A cutter makes nodes of the inside of a declaration, whose spans start at an offset of text.
type cutter struct {
	text   string
	offset int
}

func (c cutter) code(span source.Span) code { return code{Span: span.Shift(c.offset), in: c.text} }

func inner(braces source.Span) source.Span {
	return source.Span{Start: braces.Start + 1, End: braces.End - 1}
}

func (c cutter) block(b *syntax.Block, ordered bool) block {
	span := b.Span().Shift(c.offset)
	return block{span, func() *list {
		nodes := make([]*node, len(b.List))
		for i, s := range b.List {
			nodes[i] = &node{code: c.code(s.Span()), kind: s.Word(), names: c.names(s)}
			nodes[i].code.blocks = c.blocks(s, ordered)
		}
		l := newList(c.text, inner(span), nodes)
		l.separator, l.ordered = "; ", ordered
		return l
	}}
}

func (c cutter) blocks(s syntax.Stmt, ordered bool) (all []block) {
	if section, ok := s.(*syntax.Section); ok {
		ordered = section.Keyword != "phase" && section.Keyword != "aspect"
	}
	for _, b := range syntax.Blocks(s) {
		switch {
		case b == nil:
		case c.text[c.offset+b.Start] == '{':
			all = append(all, c.block(b, ordered))
		default: // else if
			all = append(all, c.blocks(b.List[0], ordered)...)
		}
	}
	return all
}

// entries returns the block of an enum or a record.
func (c cutter) entries(t syntax.Type) []block {
	var nodes []*node
	switch t := t.(type) {
	case *syntax.EnumType:
		for _, entry := range t.Entries {
			nodes = append(nodes, &node{code: c.code(entry.Span()), kind: "entry", names: []string{entry.Name}})
		}
	case *syntax.RecordType:
		for _, field := range t.Fields {
			nodes = append(nodes, &node{code: c.code(field.Name.Span().To(field.Type.Span())), kind: "field", names: []string{field.Name.Name}})
		}
	default:
		return nil
	}
	span := t.Span().Shift(c.offset)
	span.Start += strings.IndexByte(c.text[span.Start:], '{')
	return []block{{span, func() *list {
		l := newList(c.text, inner(span), nodes)
		l.separator = ", "
		return l
	}}}
}

// names returns what a statement declares or sets.
func (c cutter) names(s syntax.Stmt) (names []string) {
	var declared []syntax.Ident
	var target source.Span
	switch s := s.(type) {
	case *syntax.Ports:
		declared = s.Names
	case *syntax.Parts:
		declared = s.Names
	case *syntax.Var:
		declared = []syntax.Ident{s.Name}
	case *syntax.Uses:
		declared = []syntax.Ident{s.Name}
	case *syntax.Let:
		declared = []syntax.Ident{s.Name}
	case *syntax.Section:
		declared = []syntax.Ident{s.Name}
	case *syntax.Start:
		declared = []syntax.Ident{s.Method}
	case *syntax.Owner, *syntax.Directive, *syntax.Confluent, *syntax.Threads, *syntax.Goto, *syntax.Return:
		return []string{""} // a block has use for only one
	case *syntax.Set:
		target = s.Path.Span()
	case *syntax.Choose:
		target = s.Path.Span()
	case *syntax.Map:
		target = s.From.Span()
	case *syntax.Assign:
		if s.Op == syntax.Becomes {
			target = s.Target.Span()
		}
	}
	if target != (source.Span{}) {
		return []string{canonical(c.code(target).text())}
	}
	for _, id := range declared {
		names = append(names, id.Name)
	}
	return names
}

const separators = " \t\n;,"

// newList gives the text between nodes to them, or makes nodes of its lines.
func newList(text string, span source.Span, nodes []*node) *list {
	l, at := &list{nodes: make([]*node, 0, len(nodes))}, span.Start
	// gap takes the text up to end, where next starts unless it is nil.
	gap := func(end int, next *node) {
		first := len(l.nodes)
		for {
			rest := strings.TrimLeft(text[at:end], separators)
			if rest == "" {
				break
			}
			start := end - len(rest)
			line, _, _ := strings.Cut(rest, "\n")
			stop := start + len(line)
			if last := len(l.nodes) - 1; last >= 0 && !strings.Contains(text[at:start], "\n") {
				l.nodes[last].trail = text[at:stop]
			} else {
				l.nodes = append(l.nodes, &node{lead: text[at:start], code: code{Span: source.Span{Start: start, End: stop}, in: text}, kind: kindLine})
			}
			at = stop
		}
		if next == nil {
			return
		}
		next.lead = text[at:end]
		for last := len(l.nodes) - 1; last >= first && l.documents(last, next); last-- {
			next.lead, next.doc = l.nodes[last].lead, text[l.nodes[last].code.Start:end]
			l.nodes = l.nodes[:last]
		}
	}
	for _, n := range nodes {
		if n.code.Start < at {
			continue // in broken text, it lies within the one before
		}
		gap(n.code.Start, n)
		l.nodes, at = append(l.nodes, n), n.code.End
	}
	gap(span.End, nil)
	l.closing = text[at:span.End]
	return l
}

// documents reports whether a node is a comment on a line of its own, directly above next.
func (l *list) documents(i int, next *node) bool {
	line := l.nodes[i]
	ownLine := strings.Contains(line.lead, "\n") || line.code.Start == len(line.lead)
	return ownLine && strings.HasPrefix(line.code.text(), "//") && strings.Count(next.lead, "\n") == 1
}
