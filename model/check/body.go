package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/syntax"
)

// A Body is the inside of a model, inherited members included: a composite's
// parts and couplings, or a primitive's behaviour.
type Body struct {
	Behaviour
	Layouts []*Layout // one for each aspect, or else just one

	findings []finding // some may be in inherited text
	room     room
}

func (a *Analysis) checkBody(sym Symbol) *Body {
	m := a.models.Get(sym)
	if m == nil {
		return nil
	}
	u, body := a.unitOf(m, &report{}), &Body{}
	if m.Kind.IsComposite() {
		body.Layouts = u.layouts()
	} else {
		body.Layouts = []*Layout{{}}
		body.Behaviour = u.behaviour()
	}
	body.findings = u.list
	return body
}

// modelFindings returns the faults of a model's inside under its defaults.
// Those in inherited text are the parent's if it has them too. If not, they
// are reported at what this model changed.
func (a *Analysis) modelFindings(sym Symbol) []finding {
	m := a.models.Get(sym)
	all := slices.Concat(a.bodies.Get(sym).findings, a.faults.Get(sym))
	if m.Parent == (Symbol{}) {
		return all
	}
	all = without(all, slices.Concat(a.bodies.Get(m.Parent).findings, a.faults.Get(m.Parent)))
	for i, f := range all {
		if f.at.Origin != m.Place.Origin {
			all[i] = f.movedTo(a.culprit(m, f), "in what "+m.title()+" inherits, ")
		}
	}
	return all
}

// mostSuspects bounds the search for the line that brings a fault about, since
// each suspect costs a check of the model.
const mostSuspects = 32

// culprit returns the last setting of m without which f would not arise, or
// failing that, the model's name.
func (a *Analysis) culprit(m *Model, f finding) Place {
	slots := m.ownSettings()
	if len(slots) == 0 || !has(a.faults.Get(m.Symbol), f) {
		return m.Place
	}
	defer a.budget.Free(a.budget.Held())
	parent := a.bind(m.Parent, nil, nil)
	for _, slot := range slices.Backward(slots[max(0, len(slots)-mostSuspects):]) {
		v := a.verdict(m.Symbol, []argument{{slot, parent.Values[slot]}})
		if v.stopped != nil {
			break
		}
		if !has(v.faults, f) {
			return m.Vars.List[slot].Given
		}
	}
	return m.Place
}

func has(list []finding, f finding) bool {
	return slices.ContainsFunc(list, func(g finding) bool { return g.fault() == f.fault() })
}

// stands reports whether s belongs among the model's members; if it does not,
// that has been reported.
func (m *Model) stands(s syntax.Stmt) bool { return slices.Contains(members[m.Kind], s.Word()) }
