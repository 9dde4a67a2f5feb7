package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// relevantParams returns, by slot, whether a parameter's value can change the
// verdict on a model. Uses that differ only in other values are judged once:
// that is how `Cell[1000000](id = index)` is checked without being expanded.
func (a *Analysis) relevantParams(sym Symbol) []bool {
	m, body := a.models.Get(sym), a.bodies.Get(sym)
	relevant := make([]bool, len(m.Vars.List))
	mark := func(e *ir.Expr) {
		e.Visit(func(e *ir.Expr) {
			if e.Op == ir.Param {
				relevant[e.Slot] = true
			}
		})
	}
	if m.Kind == syntax.Application || m.Kind == syntax.Processor {
		relevant[pick.If(m.Kind == syntax.Application, sizeSlot, memorySlot)] = true // to the system around it
	}
	for _, l := range body.Layouts {
		for _, part := range l.Parts.List {
			a.markPart(part, mark)
		}
		markWires(l.Wires, mark)
	}
	for _, slot := range slices.Backward(m.order) {
		if v := m.Vars.List[slot]; v.Class == Parameter && (relevant[slot] || a.canFail(v.Value)) {
			mark(v.Value)
		}
	}
	return relevant
}

func (a *Analysis) markPart(part *Part, mark func(*ir.Expr)) {
	mark(part.Count)
	for _, use := range part.Uses {
		mark(use.To.Index)
	}
	for _, arg := range part.Args {
		if part.sound() && (a.canFail(arg.Value) || a.relevance.Get(part.Model)[arg.Slot]) {
			mark(arg.Value)
		}
	}
}

func markWires(wires []*Wire, mark func(*ir.Expr)) {
	for _, wire := range wires {
		for _, link := range wire.Links {
			for _, hop := range slices.Concat(link.From.Hops, link.To.Hops) {
				mark(hop.Index)
			}
		}
		if s := wire.Control; s != nil {
			mark(s.Value)
			mark(s.To)
			markWires(wire.branches(), mark)
		}
	}
}

// canFail reports whether some values could keep e from having one. Overflow
// alone is not worth a look at every element; it is found when the model runs.
func (a *Analysis) canFail(e *ir.Expr) bool {
	return e.Find(func(e *ir.Expr) bool {
		if a.budget.Spend(1, 0) != nil {
			return true
		}
		switch e.Op {
		case ir.Divide, ir.Modulo:
			if e.Args[1].Has(ir.Param) || e.Args[1].Has(ir.Local) { // an evaluation that fails is slow
				return true
			}
			divisor, err := a.constant(e.Args[1])
			return err != nil || divisor == 0.0 || divisor == int64(0)
		case ir.Convert:
			return e.Args[0].Type == ir.Any
		}
		return e.Op == ir.Index || e.Op == ir.Call
	}) != nil
}
