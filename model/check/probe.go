package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Cursor is a name that nobody declares. Completion puts it where the user is
// typing, and asks the checker what it would have accepted there, so that the
// rules have one implementation.
const Cursor = "ˍcursorˍ"

// An Expectation is what could stand in the place of [Cursor].
type Expectation struct {
	Choices
	Admits    func(Symbol) bool // narrows the declarations among the choices; may be nil
	Type      *ir.Type          // of the value that is wanted, if one is
	Dimension syntax.Dimension  // of the quantity that the cursor is part of, if any
	Mentions  []Mention         // of the declaration's other names
	Ends      []EndChoice       // in place of the choices, in a coupling or mapping
	More      bool              // there are more ends than were tried
}

// A Query is a declaration with [Cursor] in it.
type Query struct {
	Origin                   // the declaration need not be in the snapshot, but its file must
	Offset int               // of the cursor in the declaration
	Wanted func(string) bool // which ends are worth trying, by their text
	Most   int               // how many ends are enough
}

type probe struct {
	Query
	Expectation
	symbol  Symbol
	offered bool
	trials  []*trial // one for each aspect that has the cursor's statement
}

// Expect checks the declaration of a query as if it stood beside the one of its
// name, so that nothing refers to it and it can close no cycle.
func (s *Snapshot) Expect(query Query) (*Analysis, Expectation) {
	a := s.Analyze()
	p := &probe{Query: query, symbol: Symbol{s.Package(query.Path), query.Decl.Name.Name, -1}}
	a.probe = p
	p.Mentions = a.Mentions(p.symbol)
	if p.trials != nil {
		p.Choices, p.Ends = Choices{}, p.legalEnds(a)
	}
	return a, p.Expectation
}

// at returns the probe if name is the cursor, and otherwise nil.
func (u *unit) at(name syntax.Ident) *probe {
	if name.Name != Cursor || u.silent {
		return nil
	}
	return u.a.probe
}

func (p *probe) offer(choices Choices) {
	if !p.offered {
		p.Choices, p.offered = choices, true
	}
}

func (p *probe) want(e syntax.Expr, t *ir.Type) {
	if name, ok := e.(*syntax.Ident); ok && name.Name == Cursor {
		p.Type = t
	}
}

func (p *probe) measure(u *unit, e syntax.Expr, dimension syntax.Dimension) {
	if u.Origin == p.Origin && e.Span().Touches(p.Offset) {
		p.Dimension = dimension
	}
}

// original returns the symbol by which others know the declaration being probed.
func (p *probe) original() Symbol { return Symbol{Package: p.symbol.Package, Name: p.symbol.Name} }

func not[T any](test func(T) bool) func(T) bool { return func(x T) bool { return !test(x) } }

// admitParts narrows the models for a new part to those that make no cycle, and
// of which the container does not have its one already.
func (p *probe) admitParts(w *wirer) {
	snap, m := w.a.snap, w.model
	holdsIt := snap.leadsTo(contains, p.original())
	var full []syntax.Kind
	if m.Kind == syntax.Node || m.Kind == syntax.System {
		for _, part := range m.parts {
			u := w.a.unitOf(part.of, &report{})
			u.silent = true
			_, kind := u.resolve(part.stmt.(*syntax.Parts).Model, aModel)
			full = append(full, kind)
		}
	}
	p.Admits = func(sym Symbol) bool { return !holdsIt(sym) && !slices.Contains(full, snap.entry(sym).Decl.Kind) }
}
