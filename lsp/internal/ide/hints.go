package ide

import (
	"slices"
	"strconv"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Hint is text that an editor shows in a line, though it is not there.
type Hint struct {
	Offset int
	Label  string
	Kind   Kind // TypeName after a name, Parameter before an argument, or Constant for a value
}

// Hints returns what the text of a span leaves unsaid: inferred types, the names
// of arguments, the sizes of arrays, and how each `uses` is bound.
func Hints(snap *check.Snapshot, path string, within source.Span) (all []Hint) {
	f, a := snap.File(path), snap.Analyze()
	for _, placed := range f.Decls {
		if f.Dialect != syntax.Native || !overlap(placed.Span(), within) {
			continue
		}
		h := hinter{a: a, sym: snap.Symbol(check.Origin{Path: path, Decl: placed.Decl}), meanings: map[source.Span]*check.Object{}}
		h.declaration(placed.Decl)
		for _, hint := range h.hints {
			if hint.Offset += placed.Offset; within.Touches(hint.Offset) {
				all = append(all, hint)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Hint) int { return a.Offset - b.Offset })
	return slices.Compact(all)
}

type hinter struct {
	a        *check.Analysis
	sym      check.Symbol
	meanings map[source.Span]*check.Object
	hints    []Hint
}

func (h *hinter) declaration(d *syntax.Decl) {
	for _, m := range h.a.Mentions(h.sym) {
		h.meanings[m.Span] = m.Object
	}
	if d.Kind == syntax.Const && d.Type == nil {
		h.typed(d.Name, h.a.Definition(h.sym).Type)
	}
	syntax.WalkExpr(d.Value, h.arguments)
	syntax.Walk(d.Statements(), h.statement)
	if d.Kind.IsComposite() {
		_ = h.a.Budgeted(func() { h.parts(d) }) // a size that is too costly to compute gets no hint
	}
}

func (h *hinter) statement(s syntax.Stmt) {
	var untyped syntax.Ident
	switch s := s.(type) {
	case *syntax.Var:
		untyped = pick(s.Type == nil, s.Name, untyped)
	case *syntax.Let:
		untyped = pick(s.Type == nil, s.Name, untyped)
	case *syntax.For:
		untyped = pick(s.To == nil, s.Var, untyped)
	case *syntax.Section:
		untyped = s.Var
	}
	if o := h.meanings[untyped.Span()]; o != nil {
		h.typed(untyped, o.Type)
	}
	for _, e := range syntax.Exprs(s) {
		syntax.WalkExpr(e, h.arguments)
	}
}

func (h *hinter) typed(name syntax.Ident, t *ir.Type) {
	if t != ir.Invalid {
		h.hints = append(h.hints, Hint{name.End, ": " + t.String(), check.TypeName})
	}
}

// arguments names those of a call, but for built-in functions whose names say nothing.
func (h *hinter) arguments(e syntax.Expr) {
	call, ok := e.(*syntax.Call)
	if !ok {
		return
	}
	callee := call.Fun.Span()
	if qualified, ok := call.Fun.(*syntax.Select); ok {
		callee = qualified.Name.Span()
	}
	o := h.meanings[callee]
	if o == nil || o.Class != check.Function {
		return
	}
	params, _, _ := parameters(h.a, o)
	for i, arg := range call.Args[:min(len(params), len(call.Args))] {
		name, _, _ := strings.Cut(params[i], ":")
		if id, ok := arg.Value.(*syntax.Ident); (!ok || id.Name != name) && (o.Place.Decl != nil || len(name) > 1) && arg.Name.Name == "" {
			h.hints = append(h.hints, Hint{call.Args[i].Start, name + ":", check.Parameter})
		}
	}
}

// parts shows, under the model's defaults, multiplicities that are computed and
// the bindings that are implied.
func (h *hinter) parts(d *syntax.Decl) {
	b := h.a.Root(h.sym)
	for i, part := range b.Layout.Parts.List {
		s, ok := statementOf(&part.Object).(*syntax.Parts)
		if !ok || part.Place.Decl != d {
			continue
		}
		if _, plain := s.Count.(*syntax.Int); s.Count != nil && !plain && b.Counts[i] >= 0 {
			h.hints = append(h.hints, Hint{s.Count.Span().End, "= " + strconv.Itoa(b.Counts[i]), check.Constant})
		}
		var implied []string
		for _, use := range part.Uses {
			name := h.a.Model(part.Model).Vars.List[use.Slot].Name
			if !slices.ContainsFunc(s.Args, func(arg syntax.Arg) bool { return arg.Name.Name == name }) {
				implied = append(implied, syntax.Quote(name)+" = "+syntax.Quote(b.Layout.Parts.List[use.To.Part].Name))
			}
		}
		if implied != nil {
			h.hints = append(h.hints, Hint{s.End, "(" + strings.Join(implied, ", ") + ")", check.Constant})
		}
	}
}
