package check

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strconv"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Limits on what a composite model may expand to.
const (
	maxParts     = 10_000_000
	maxCouplings = 50_000_000 // and as many turns of loops
	maxDepth     = 10_000
)

// A use is a model with one set of values.
type use struct {
	model Symbol
	args  string
	exact bool // its size is not rounded
}

// A verdict is all that a container needs to know of a use.
type verdict struct {
	size
	faults []finding // in the model's own or inherited statements
	pruned []finding // in the lines of an instance
}

// A size is what a use would expand to, under its first aspects.
type size struct {
	parts, couplings, turns, depth int

	over     bool  // a limit has been crossed, and reported
	stopped  error // why the budget refused to go on, if it did; it is then over too
	abstract bool  // it is or holds an abstract model
}

func (v verdict) same(w verdict) bool { return v.size == w.size && slices.Equal(v.faults, w.faults) }

// verdict judges a use. Its size is rounded up, so that a coupling more or less
// does not have every container above judged again. Only a model whose rounded
// size crosses a limit asks for exact ones.
func (a *Analysis) verdict(sym Symbol, args []argument) verdict {
	u, refusal := a.useOf(sym, args, false)
	if refusal != nil {
		return verdict{size: size{over: true, stopped: refusal}}
	}
	return a.verdictOn(u, args)
}

// useOf fails if the budget has no room for the text of the arguments.
func (a *Analysis) useOf(sym Symbol, args []argument, exact bool) (use, error) {
	defer a.budget.Free(a.budget.Held())
	var key []byte
	for _, arg := range args {
		size := ir.Size(arg.value, checkBudget.Bytes)
		if err := a.budget.Spend(runSteps+size/4, size); err != nil {
			return use{}, err
		}
		key = append(ir.AppendKey(append(strconv.AppendInt(key, int64(arg.slot), 10), '='), arg.value), ';')
	}
	return use{sym, string(key), exact}, nil
}

func (a *Analysis) verdictOn(u use, args []argument) verdict {
	return a.verdicts.GetWith(u, func() verdict {
		if args != nil {
			_ = a.budget.Spend(verdictSteps, verdictBytes+keyBytes*len(u.args)) // binding reports a refusal
		}
		if a.shared == nil || args != nil || u.exact {
			return a.judgeUse(u, args)
		}
		v, known := a.shared.Load(u.model)
		if !known {
			v = a.judgeUse(u, nil)
			a.shared.Store(u.model, v)
		}
		return v.(verdict)
	})
}

func (a *Analysis) judgeUse(u use, args []argument) verdict {
	if args == nil && !u.exact && a.extendsVerdict(a.models.Get(u.model)) {
		if v := a.defaults.Get(u.model).verdict; !v.over || v.stopped != nil {
			return v.rounded()
		}
	}
	defer a.budget.Free(a.budget.Held()) // the binding's values are not kept
	b := a.bind(u.model, args, nil)
	b.rounds = !u.exact
	v := b.judge()
	over := v.over
	for _, l := range b.Body.Layouts[1:] {
		b.lay(l)
		other := b.judge()
		over, v.stopped = over || other.over, cmp.Or(v.stopped, other.stopped)
	}
	v.faults, v.over = b.faults.list, v.over || v.stopped != nil
	if u.exact {
		return v
	}
	if over && v.stopped == nil {
		u.exact = true
		v = a.verdictOn(u, args)
	}
	return v.rounded()
}

func (v verdict) rounded() verdict {
	v.parts, v.couplings, v.turns = roundUp(v.parts), roundUp(v.couplings), roundUp(v.turns)
	return v
}

// roundUp returns the next power of 4, and at least 16, for what is not 0.
func roundUp(n int) int {
	if n == 0 {
		return 0
	}
	return max(16, 1<<((bits.Len(uint(n-1))+1)&^1))
}

// OverLimit reports whether b would expand past a limit on size, or is too costly to check.
func (b *Binding) OverLimit() (over bool) {
	return b.a.Budgeted(func() { over = b.judge().over }) != nil || over
}

// A judge applies the rules that need values to one binding.
type judge struct {
	*Binding
	size
	pruned     []finding
	abstractAt Spot // the first element that is or holds an abstract model
}

func (b *Binding) judge() verdict { return b.judgeFrom(size{}, 0, 0) }

// judgeFrom passes over the first parts and wires, which are known to come to a size.
func (b *Binding) judgeFrom(known size, firstPart, firstWire int) verdict {
	j, wires := judge{Binding: b, size: known}, b.Layout.Wires[firstWire:]
	j.abstract = j.abstract || b.Model.Kind == syntax.Abstract
	for i := firstPart; i < len(b.Counts) && !j.over; i++ {
		j.part(i)
	}
	if !j.over {
		j.countParts()
		j.countTurns(wires)
	}
	if !j.over && len(wires) > 0 {
		j.couplingRules(wires)
	}
	switch {
	case j.over:
	case b.Model.Kind == syntax.Software:
		j.usesRules()
	case b.Model.Kind == syntax.System:
		j.systemRules()
	}
	j.afford(b.Model.Place, 0, 0)
	return verdict{j.size, b.faults.list, j.pruned}
}

// afford is like mayGoOn, and ends the judging if the work is refused.
func (j *judge) afford(at Place, steps, bytes int) bool {
	if j.stopped == nil && !j.mayGoOn(at, steps, bytes) {
		j.stopped, j.over = j.a.budget.refusal(), true
	}
	return j.stopped == nil
}

// part judges the elements of a part, taking together those that cannot differ.
func (j *judge) part(i int) {
	part, n := j.Layout.Parts.List[i], j.Counts[i]
	if !part.sound() {
		return
	}
	if j.grow(part.At, size{parts: max(n, 0)}, 1); j.over {
		return
	}
	singled := j.singledOutOf(part, n)
	var wanted []bool
	if len(part.Args) > 0 && len(singled) == 0 && len(j.pruningsOf(part.Name, EveryElement)) == 0 {
		wanted = j.a.relevance.Get(part.Model)
	}
	varies := slices.ContainsFunc(part.Args, func(arg Arg) bool {
		return (wanted == nil || wanted[arg.Slot] || j.a.canFail(arg.Value)) && arg.Value.Has(ir.Local)
	})
	if n < 0 && !varies { // the faults of one element are those of any number
		j.element(Spot{i, EveryElement}, 0, wanted)
	}
	for index := 0; index < n && !j.over; {
		alike := n - index
		if varies || len(singled) > 0 && singled[0] == index {
			alike = 1
		} else if len(singled) > 0 {
			alike = singled[0] - index
		}
		j.element(Spot{i, index}, alike, wanted)
		if index += alike; len(singled) > 0 && singled[0] < index {
			singled = singled[1:]
		}
	}
}

// element judges one element, and counts it n times. A fault that the part's
// model has under its defaults is its own; any other is brought about here.
func (j *judge) element(at Spot, n int, wanted []bool) {
	part := j.Layout.Parts.List[at.Part]
	held := j.a.budget.Held()
	args, prunings := j.arguments(part, at.Index, wanted), j.pruningsOf(part.Name, at.Index)
	model, lost := chosenModel(j.a, prunings, part.Model)
	if lost || !j.afford(part.At, runSteps, 0) {
		return
	}
	standard := j.a.verdictOn(use{model, "", !j.rounds}, nil)
	inner, pruned := standard, []finding(nil)
	switch {
	case len(prunings) > 0:
		b := j.a.bind(model, args, prunings)
		inner = b.judge()
		pruned = slices.Concat(inner.pruned, b.misfits(), j.missing(at, b))
	case slices.ContainsFunc(args, func(arg argument) bool { return wanted == nil || wanted[arg.slot] }):
		inner = j.verdictOnElement(at, model, args)
	}
	j.a.budget.Free(held)
	if inner.stopped != nil {
		j.stopped, j.over = inner.stopped, true
		if standard.stopped == nil || !j.rounds { // or else the part's model has the error itself
			j.faults.stop(finding{at: part.At, stmt: part.At.Span.Start}, j.Model.title(), j.stopped)
		}
		return
	}
	if len(args) > 0 || len(prunings) > 0 {
		j.afford(part.At, (len(inner.faults)+len(standard.faults)+len(pruned))*entrySteps, len(pruned)*statementBytes)
		j.pruned = append(j.pruned, pruned...)
		for _, f := range without(inner.faults, standard.faults) {
			f.sealed = f.sealed || j.a.origins.Get(model).sealed() || f.at.sealed()
			j.faults.add(f.movedTo(part.At, "in this use of "+q(model.Name)+", "))
		}
	}
	if n > 0 {
		if inner.depth++; inner.abstract && !j.abstract {
			j.abstractAt = at
		}
		j.grow(part.At, inner.size, n)
	}
}

// mostRemembered is how many elements of one array have their verdicts remembered.
// Later ones seldom share any but those, and a million verdicts would fill the memory.
const mostRemembered = 4096

func (j *judge) verdictOnElement(at Spot, model Symbol, args []argument) verdict {
	u, refusal := j.a.useOf(model, args, !j.rounds)
	switch {
	case refusal != nil:
		return verdict{size: size{stopped: refusal}}
	case at.Index >= mostRemembered && !j.a.verdicts.Has(u):
		return j.a.judgeUse(u, args)
	}
	return j.a.verdictOn(u, args)
}

// grow adds n times s, and reports the statement that crosses a limit.
func (j *judge) grow(at Place, s size, n int) {
	j.parts, j.couplings, j.turns = j.parts+n*s.parts, j.couplings+n*s.couplings, j.turns+n*s.turns
	j.depth, j.abstract = max(j.depth, s.depth), j.abstract || s.abstract
	if j.over = j.over || s.over; j.over {
		return
	}
	var what string
	switch {
	case j.parts > maxParts:
		what = fmt.Sprintf("%d million parts", maxParts/1_000_000)
	case j.couplings > maxCouplings:
		what = fmt.Sprintf("%d million couplings", maxCouplings/1_000_000)
	case j.turns > maxCouplings:
		what = fmt.Sprintf("%d million turns of loops", maxCouplings/1_000_000)
	case j.depth > maxDepth:
		what = fmt.Sprintf("%d levels", maxDepth)
	default:
		return
	}
	j.over = true
	j.errorf(source.Limit, at, at.Span, "%s would expand past the limit of %s", j.Model.title(), what)
}

// countTurns counts the turns of loops without running the innermost, so that
// too many are refused at once.
func (j *judge) countTurns(wires []*Wire) {
	for _, wire := range wires {
		s := wire.Control
		if s == nil || j.over {
			continue
		}
		switch v := j.value(wire.At, s.Value).(type) {
		case *ir.Composite:
			j.grow(wire.At, size{turns: len(v.Items)}, 1)
		case int64:
			if end, ok := j.value(wire.At, s.To).(int64); ok && end > v {
				j.grow(wire.At, size{turns: int(min(uint64(end-v), maxCouplings+1))}, 1)
			}
		}
		if s.Action == ir.If || hasLoop(s.Body) {
			j.control(wire, func(body []*Wire) bool { j.countTurns(body); return !j.over })
		}
	}
}

func hasLoop(wires []*Wire) bool {
	return slices.ContainsFunc(wires, func(w *Wire) bool {
		return w.Control != nil && (w.Control.Action != ir.If || hasLoop(w.Control.Body) || hasLoop(w.Control.Else))
	})
}

func outOfRange(part string, index int64, n int) string {
	if index < 0 {
		return fmt.Sprintf("the index of %s is %d, and indexes start at 0", q(part), index)
	}
	return fmt.Sprintf("%s has %s, so it has no index %d; indexes start at 0", q(part), pick.Count(n, "element"), index)
}
