package check

import (
	"iter"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Use binds a `uses` of an application to a part of the same software.
type Use struct {
	Slot int
	To   Hop // with index as the first local; All if it is an array that must have one element
}

// bindUses binds the `uses` of every application in a software.
func (w *wirer) bindUses() {
	matches := map[Symbol][]int{}
	for _, part := range w.layout.Parts.List {
		if !part.sound() {
			continue
		}
		if w.take(part.decl.member); part.Count != nil {
			w.imply("index", ir.Int)
		}
		m := w.faceOf(part.Spec)
		if !w.mayGoOn(part.At.Span, len(m.Vars.List)*memberSteps, 0) {
			return
		}
		for slot, v := range m.Vars.List {
			if v.Class != UsedApplication || v.Model == (Symbol{}) {
				continue
			}
			if _, known := matches[v.Model]; !known {
				matches[v.Model] = w.a.partsThatAre(w.layout, v.Model)
			}
			if to, ok := w.bindUse(part, m, v, matches[v.Model]); ok {
				part.Uses = append(part.Uses, Use{slot, to})
			}
		}
	}
}

func (a *Analysis) partsThatAre(l *Layout, model Symbol) (parts []int) {
	for i, part := range l.Parts.List {
		if part.sound() && a.IsA(part.Model, model) {
			parts = append(parts, i)
		}
	}
	return parts
}

func (w *wirer) bindUse(part *Part, m *Model, v *Var, matches []int) (Hop, bool) {
	s := part.decl.stmt.(*syntax.Parts)
	misnamed := false
	for _, arg := range s.Args {
		if arg.Name.Name == v.Name {
			w.mention(arg.Name, &v.Object)
			return w.namedUse(v, arg.Value, matches)
		}
		misnamed = misnamed || m.seenBy(w.unit, arg.Name.Name) < 0
	}
	switch {
	case len(matches) == 1:
		return Hop{Part: matches[0], All: w.layout.Parts.List[matches[0]].Count != nil, Span: s.Span()}, true
	case misnamed, len(matches) == 0 && w.layout.lacksParts(w.own.model):
	case len(matches) == 0:
		w.errorf(source.MissingArgument, s.Span(), "%s uses %s as %s, and %s has none", m.title(), q(v.Model.Name), q(v.Name), w.own.model.title())
	default:
		w.errorf(source.MissingArgument, s.Span(), severalMatches, m.title(), q(v.Model.Name), w.own.model.title(), len(matches), syntax.Quote(v.Name))
	}
	return Hop{}, false
}

const severalMatches = "%s uses %s, and %s has %d; say which with the argument `%s = …`"

// lacksParts reports whether a fault may be keeping a part out of the layout.
func (l *Layout) lacksParts(m *Model) bool {
	for _, part := range l.Parts.List {
		if !part.sound() || m.hidden[part.Name] {
			return true
		}
	}
	return m.broken
}

// namedUse checks an argument such as `text = servers[index]`.
func (w *wirer) namedUse(v *Var, value syntax.Expr, matches []int) (Hop, bool) {
	step := syntax.Step{At: syntax.At(value.Span())}
	if element, ok := value.(*syntax.Index); ok {
		value, step.Index = element.X, element.Index
	}
	name, ok := value.(*syntax.Ident)
	if !ok {
		w.errorf(source.TypeMismatch, step.Span(), "%s takes the name of a part that is %s", q(v.Name), q(v.Model.Name))
		return Hop{}, false
	}
	if p := w.at(*name); p != nil {
		p.offer(among(w.partsAt(matches)))
	}
	step.Name = *name
	hop, part := w.hop(w.own.model, &w.layout.Parts, &step)
	if part != nil && !w.a.IsA(part.Model, v.Model) {
		w.errorf(source.TypeMismatch, step.Span(), "%s takes %s, and %s is %s", q(v.Name), q(v.Model.Name), q(part.Name), q(part.Model.Name))
		return hop, false
	}
	return hop, part != nil
}

func (w *wirer) partsAt(positions []int) iter.Seq[*Object] {
	parts := w.layout.Parts.List
	return func(yield func(*Object) bool) {
		for _, i := range positions {
			if !yield(&parts[i].Object) {
				return
			}
		}
	}
}
