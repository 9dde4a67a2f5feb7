package check

import (
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A specialization that only adds members costs what it adds, however many it
// inherits. Two things make that so, in each stage of the check.
//
// Lists are shared. A specialization's list starts with its parent's, so it can
// be the same array with more items at the end, which the parent never looks at.
// Only one specialization can have that room, and the others copy the list when
// they first add to it. Whoever changes an inherited item copies the list first.
//
// Results are taken over. What the parent's check found for the inherited members
// stands, unless the specialization could change it: by a setting, an aspect, or
// a coupling that might repeat an inherited one. Then, or if the parent has a
// fault, all members are checked again. The findings are the same either way.

// A room is the spare capacity after the lists of one result.
type room struct{ taken bool }

// take reports whether the caller is the first to ask, and so may append in place.
func (r *room) take() (first bool) {
	first, r.taken = !r.taken, true
	return first
}

// shared returns a parent's list for a specialization to append to.
func shared[T any](list []T, first bool) []T { return pick.If(first, list, slices.Clip(list)) }

// inherit gives m the members of its parent.
func (m *Model) inherit(parent *Model) {
	first := parent.room.take()
	m.Parent, m.partial, m.broken, m.hidden = parent.Symbol, parent.partial, parent.broken, maps.Clone(parent.hidden)
	m.Inputs.inherit(&parent.Inputs, first)
	m.Outputs.inherit(&parent.Outputs, first)
	m.Vars.inherit(&parent.Vars, first)
	m.Phases.inherit(&parent.Phases, first)
	m.Methods.inherit(&parent.Methods, first)
	m.Aspects.inherit(&parent.Aspects, first)
	m.order, m.parts, m.wiring = shared(parent.order, first), shared(parent.parts, first), shared(parent.wiring, first)
	m.partNames = parent.indexParts()
	m.inherited = counts{len(m.Inputs.List), len(m.Outputs.List), len(m.Vars.List), len(m.Phases.List), len(m.parts), len(m.wiring)}
}

// replacedBy reports whether a specialization may say anew a phase, method or handler of m.
func (m *Model) replacedBy(specialization *syntax.Decl) bool {
	return slices.ContainsFunc(specialization.Statements(), func(s syntax.Stmt) bool {
		section, ok := s.(*syntax.Section)
		return ok && (section.Keyword == "phase" && m.Phases.Find(section.Name.Name) >= 0 ||
			section.Keyword == "method" && m.Methods.Find(section.Name.Name) >= 0 ||
			section.Keyword == "on" && m.Inputs.Find(section.Name.Name) >= 0)
	})
}

// counts are how many members of each sort a model inherits.
type counts struct{ inputs, outputs, vars, phases, parts, wiring int }

// copyBytes returns the memory that a specialization of m needs if it copies every list.
func (m *Model) copyBytes() int {
	const pointer, statement = 16, 96
	objects := len(m.Inputs.List) + len(m.Outputs.List) + len(m.Vars.List) + len(m.Phases.List) + len(m.Methods.List) + len(m.Aspects.List)
	return objects*pointer + (len(m.parts)+len(m.wiring)+len(m.hidden))*statement
}

func (m *Model) indexParts() *nameIndex {
	if m.partNames == nil && len(m.parts) > 0 {
		m.partNames = newNameIndex(len(m.parts))
		for i, p := range m.parts {
			m.partNames.add(p.name.Name, i)
		}
	}
	return m.partNames
}

// inheritsPart reports whether an inherited part, of any aspect, has a name.
func (m *Model) inheritsPart(name string) bool {
	return m.inherited.parts > 0 && m.partNames.find(name, func(i int) bool { return i < m.inherited.parts && m.parts[i].name.Name == name }) >= 0
}

// parentBody returns the body of the model's parent, if its parts and couplings
// stand in the model as they are, and otherwise nil.
func (u *unit) parentBody() *Body {
	m := u.model
	if m.Kind != syntax.Coupled || m.inherited.parts == 0 || len(m.Aspects.List) > 0 || m.broken || len(m.findings) > 0 || len(m.hidden) > 0 ||
		u.a.probe != nil && u.a.probe.symbol == u.sym {
		return nil
	}
	parent := u.a.bodies.Get(m.Parent)
	if slices.ContainsFunc(parent.findings, func(f finding) bool { return f.code != source.UnconnectedPort }) {
		return nil
	}
	return parent
}

// extendsVerdict reports whether m under its defaults has the verdict of its
// parent, and that on its own members besides.
func (a *Analysis) extendsVerdict(m *Model) bool {
	if m.Parent == (Symbol{}) || m.overrides {
		return false
	}
	if !m.Kind.IsComposite() {
		return true
	}
	l := a.bodies.Get(m.Symbol).Layouts[0]
	if !l.extends {
		return false
	}
	for _, link := range Links(l.Wires[l.inheritedWires:]) {
		if !m.isOwn(link.From, m.inherited.inputs) && !m.isOwn(link.To, m.inherited.outputs) {
			return false
		}
	}
	return true
}

// isOwn reports whether no inherited coupling can have an end. If it is a port of
// the model itself, so many on its side are inherited.
func (m *Model) isOwn(end End, inheritedPorts int) bool {
	if len(end.Hops) == 0 {
		return end.Slot >= inheritedPorts && !end.reversed
	}
	return end.Hops[0].Part >= m.inherited.parts
}

// defaults is a model under its defaults and its first aspect, judged.
type defaults struct {
	*Binding
	verdict verdict // with a size that is not rounded
	room    room
}

// judgeDefaults is remembered only for specializations that extend a verdict, and
// for their parents, since it holds on to the values.
func (a *Analysis) judgeDefaults(sym Symbol) *defaults {
	m := a.models.Get(sym)
	if a.extendsVerdict(m) {
		if parent := a.defaults.Get(m.Parent); len(parent.verdict.faults) == 0 && !parent.verdict.over {
			return parent.extend(m)
		}
	}
	b := a.bind(sym, nil, nil)
	b.rounds = true
	return &defaults{Binding: b, verdict: b.judge()}
}

// extend binds and judges what the specialization m adds.
func (parent *defaults) extend(m *Model) *defaults {
	a, first := parent.a, parent.room.take()
	b := &Binding{Model: m, Body: a.bodies.Get(m.Symbol), a: a, rounds: true, eval: parent.eval, faults: &report{}}
	b.mayGoOn(m.Place, bindSteps, pick.If(first, 0, m.copyBytes()))
	b.Values = append(shared(parent.Values, first), make([]ir.Value, len(m.Vars.List)-len(parent.Values))...)
	b.eval.Vars, b.eval.Locals = b.Values, nil
	b.evaluate(m.order[len(parent.Values):], nil)
	b.Layout, b.Counts = b.Body.Layouts[0], shared(parent.Counts, first)
	for _, part := range b.Layout.Parts.List[len(b.Counts):] {
		b.Counts = append(b.Counts, b.count(part))
	}
	inherited := parent.verdict.size
	inherited.abstract = inherited.abstract && parent.Model.Kind != syntax.Abstract
	return &defaults{Binding: b, verdict: b.judgeFrom(inherited, len(parent.Counts), b.Layout.inheritedWires)}
}
