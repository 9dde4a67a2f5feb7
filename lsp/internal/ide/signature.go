package ide

import (
	"cmp"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Signature shows what goes between the brackets that the cursor is in.
type Signature struct {
	Label      string
	Parameters []source.Span // in Label
	Active     int           // which of them the cursor is at; past the last if none
	Doc        string
}

// SignatureAt returns the signature of the innermost function, record, part,
// emit or call around offset, or nil.
func SignatureAt(snap *check.Snapshot, path string, offset int) *Signature {
	f := snap.File(path)
	if !isText(f, offset) {
		return nil
	}
	s, a := newSite(f, offset), snap.Analyze()
	if len(s.open) == 0 || s.within.Kind == syntax.Comment {
		return nil
	}
	mentions := s.mentions(a, path, s.mendedValue())
	for _, open := range slices.Backward(s.open) {
		callee := s.callee(open)
		i := slices.IndexFunc(mentions, func(m check.Mention) bool { return m.Span == callee })
		if i < 0 {
			continue
		}
		o := mentions[i].Object
		params, result, named := parameters(a, o)
		if params == nil && o.Class != check.Function {
			continue
		}
		sig := &Signature{Label: syntax.Quote(o.Name) + "(", Doc: documentation(snap, o), Active: s.active(open, params, named)}
		for i, param := range params {
			sig.Label += pick(i > 0, ", ", "")
			sig.Parameters = append(sig.Parameters, source.Span{Start: len(sig.Label), End: len(sig.Label) + len(param)})
			sig.Label += param
		}
		sig.Label += ")" + result
		return sig
	}
	return nil
}

// mendedValue is like mended for any place between brackets, be a value wanted
// there or already written.
func (s *site) mendedValue() *syntax.Decl {
	if s.within.Kind == syntax.Quoted {
		s.word, s.after = s.within.Span, s.after[1:]
	}
	for _, filler := range []string{cmp.Or(s.text[s.word.Start:s.word.End], check.Cursor), ""} {
		if d := s.mended(filler); d != nil {
			return d
		}
	}
	return nil
}

// callee returns the span of the name before an open (, past any multiplicity.
func (s *site) callee(open int) source.Span {
	if s.before[open].Kind != syntax.LParen {
		return source.Span{}
	}
	depth := 0
	for _, t := range slices.Backward(s.before[:open]) {
		switch {
		case t.Kind == syntax.RBracket:
			depth++
		case t.Kind == syntax.LBracket:
			depth--
		case depth == 0:
			return t.Span
		}
	}
	return source.Span{}
}

// parameters returns each as "name: type", and whether they are given by name.
func parameters(a *check.Analysis, o *check.Object) (params []string, result string, named bool) {
	if o.Place.Decl == nil {
		_, rest, ok := strings.Cut(builtinHelp[o.Name].signature, "(")
		list, result, _ := strings.Cut(rest, ")")
		return pick(ok, strings.Split(list, ", "), nil), result, false
	}
	sym := a.Snapshot().Symbol(o.Place.Origin)
	fields := func(objects []*check.Object) {
		for _, field := range objects {
			params = append(params, syntax.Quote(field.Name)+typeOf(field))
		}
	}
	switch o.Class {
	case check.Function:
		if fields(a.Definition(sym).Fields.List); o.Place.Decl.Type != nil {
			result = ": " + oneLine(o.Place.Decl.Text, o.Place.Decl.Type.Span())
		}
	case check.TypeName:
		if t := a.Definition(sym).Type; t.Kind == ir.RecordKind {
			fields(a.Fields(t).List)
		}
		named = true
	case check.ModelName:
		for _, v := range a.Model(sym).Vars.List {
			if _, rest, _ := strings.Cut(strings.TrimPrefix(declaration(a, &v.Object), "pub "), " "); v.Class != check.StateVariable {
				params = append(params, rest)
			}
		}
		named = true
	case check.InputPort, check.OutputPort:
		params = []string{"message" + typeOf(o)}
	case check.MethodName:
		params = []string{"size: real"}
	}
	return params, result, named
}

// active returns the position among params of the argument being typed.
func (s *site) active(open int, params []string, named bool) int {
	commas, depth, argument := 0, 0, open+1
	for i, t := range s.before[open+1:] {
		switch t.Kind {
		case syntax.LParen, syntax.LBracket:
			depth++
		case syntax.RParen, syntax.RBracket:
			depth--
		case syntax.Comma:
			if depth == 0 {
				commas, argument = commas+1, open+i+2
			}
		}
	}
	if !named {
		return commas
	}
	prefix := s.typed
	if argument < len(s.before) {
		prefix = syntax.Quote(syntax.Unquote(s.spelling(s.before[argument]))) + ":"
	}
	i := slices.IndexFunc(params, func(param string) bool { return strings.HasPrefix(param, prefix) })
	return pick(i < 0 || prefix == "" && commas > 0, len(params), i)
}
