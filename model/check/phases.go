package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/internal/graph"
	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Gotos returns the phases that a block may go to.
func Gotos(body []*ir.Stmt) (phases []int) {
	ir.Walk(body, func(s *ir.Stmt) {
		if s.Action == ir.Goto {
			phases = append(phases, s.Slot)
		}
	})
	return phases
}

func handlersGotos(handlers []Handler) (phases []int) {
	for _, h := range handlers {
		phases = append(phases, Gotos(h.Body)...)
	}
	return phases
}

// checkPhases judges the model's own phases by the gotos among all of them. Those
// before first are inherited, and have no goto to any later one.
func (u *unit) checkPhases(b *Behaviour, first int) {
	if len(b.Phases) == 0 || u.model.broken {
		return
	}
	b.lostGoto = b.lostGoto || u.lostGoto(b, first)
	if b.lostGoto {
		return
	}
	later := func(phases []int) []int { return slices.DeleteFunc(phases, func(i int) bool { return i < first }) }
	reached := make([]bool, len(b.Phases)-first)
	entries := slices.Concat([]int{0}, Gotos(b.Init.Body), handlersGotos(pick.If(first == 0, b.Handlers, u.ownHandlers(b))))
	graph.Components(later(entries), func(i int) []int {
		reached[i-first] = true
		return later(append(Gotos(b.Phases[i].Internal), handlersGotos(b.Phases[i].Handlers)...))
	}, func([]int, bool) {})

	var own []int
	for i := first; i < len(b.Phases); i++ {
		p := b.Phases[i]
		if p.Place.Origin != u.Origin {
			continue
		}
		own = append(own, i)
		if !reached[i-first] {
			u.stmt = p.Place.Span.Start
			u.errorf(source.UnreachablePhase, p.Place.Span, "no `goto` leads to %s from the first phase, `init` or a handler outside the phases", q(u.model.Phases.List[i].Name))
		}
	}
	graph.Components(own, func(i int) []int { return later(u.instantNext(b.Phases[i], i)) }, func(cycle []int, cyclic bool) {
		if cyclic {
			u.zeroTimeCycle(b, slices.Sorted(slices.Values(cycle)))
		}
	})
}

// ownHandlers returns those outside the phases that the model does not inherit.
func (u *unit) ownHandlers(b *Behaviour) []Handler {
	i := len(b.Handlers)
	for i > 0 && b.Handlers[i-1].Origin == u.Origin {
		i--
	}
	return b.Handlers[i:]
}

// lostGoto reports whether the model's text has a goto that a fault has kept
// out of its code.
func (u *unit) lostGoto(b *Behaviour, first int) (lost bool) {
	kept := map[source.Span]bool{}
	keep := func(s *ir.Stmt) { kept[s.Span] = true }
	handlers := slices.Clone(u.ownHandlers(b))
	for _, p := range b.Phases[first:] {
		ir.Walk(p.Internal, keep)
		handlers = append(handlers, p.Handlers...)
	}
	for _, h := range append(handlers, Handler{Routine: b.Init}) {
		ir.Walk(h.Body, keep)
	}
	syntax.Walk(u.Decl.Statements(), func(s syntax.Stmt) { lost = lost || s.Word() == "goto" && !kept[s.Span()] })
	return lost
}

// instantNext returns the phase that surely follows p, which is at position i,
// with no time passing, if there is one.
func (u *unit) instantNext(p *Phase, i int) []int {
	if p.After == nil || p.After.Has(ir.Param) {
		return nil
	}
	after, _ := u.a.constant(p.After) // a fault is found when the model runs
	if !u.mayGoOn(u.Decl.Name.Span(), 0, 0) || after != 0.0 {
		return nil
	}
	for _, s := range p.Internal {
		if s.Action == ir.Goto {
			return []int{s.Slot}
		}
		if len(Gotos([]*ir.Stmt{s})) > 0 {
			return nil
		}
	}
	return []int{i}
}

func (u *unit) zeroTimeCycle(b *Behaviour, cycle []int) {
	first := slices.IndexFunc(cycle, func(i int) bool { return b.Phases[i].Place.Origin == u.Origin })
	if first < 0 {
		return // the parent's
	}
	var names []string
	for _, i := range cycle {
		names = append(names, q(u.model.Phases.List[i].Name))
	}
	at := b.Phases[cycle[first]].Place.Span
	u.stmt = at.Start
	u.errorf(source.ZeroTimeCycle, at, "%s %s for ever with `after 0`, so time would never pass",
		listed(names), pick.If(len(names) == 1, "enters itself", "follow each other"))
}
