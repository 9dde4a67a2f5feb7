package check

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A line is a choice or a set of an instance.
type line struct {
	at    Place
	steps []step

	choice Symbol
	lost   bool // the model chosen is at fault, and nothing is known of the part
	aspect string
	param  *Var
	value  ir.Value
	rank   int // of an override, from 1
}

type step struct {
	part  string
	index int
}

// EveryElement is the index of [*], and of a part that is no array.
const EveryElement = -1

// A pruning is the lines of an instance that share a path, and below it those
// whose paths go on.
type pruning struct {
	choice, aspect *line
	sets           []*line
	parts          map[string]map[int]*pruning
	through        []*line // whose paths come here
}

func (p *pruning) at(steps []step) *pruning {
	for _, s := range steps {
		if p.parts == nil {
			p.parts = map[string]map[int]*pruning{}
		}
		if p.parts[s.part] == nil {
			p.parts[s.part] = map[int]*pruning{}
		}
		if p.parts[s.part][s.index] == nil {
			p.parts[s.part][s.index] = &pruning{}
		}
		p = p.parts[s.part][s.index]
	}
	return p
}

func (p *pruning) add(l *line) {
	for i := range l.steps {
		p = p.at(l.steps[i : i+1])
		p.through = append(p.through, l)
	}
	switch {
	case l.param != nil:
		p.sets = append(p.sets, l)
	case l.aspect != "":
		p.aspect = l
	default:
		p.choice = l
	}
}

// matching returns the prunings below these that apply after a step.
func matching(prunings []*pruning, s step) (below []*pruning) {
	for _, p := range prunings {
		if every := p.parts[s.part][EveryElement]; every != nil {
			below = append(below, every)
		}
		if one := p.parts[s.part][s.index]; one != nil && s.index != EveryElement {
			below = append(below, one)
		}
	}
	return below
}

func (b *Binding) pruningsOf(part string, index int) []*pruning {
	return matching(b.prunings, step{part, index})
}

func (b *Binding) singledOut(part string, index int) bool {
	return slices.ContainsFunc(b.prunings, func(p *pruning) bool { return p.parts[part][index] != nil })
}

// Pruned reports whether the instance says anything of b's parts.
func (b *Binding) Pruned() bool {
	return slices.ContainsFunc(b.prunings, func(p *pruning) bool { return len(p.parts) > 0 })
}

// SingledOut returns in order the elements of a part that the instance names by index.
func (b *Binding) SingledOut(part *Part) []int {
	return (&judge{Binding: b}).singledOutOf(part, math.MaxInt)
}

// Sets returns the values that the instance gives to b's parameters, by slot.
func (b *Binding) Sets() map[int]ir.Value {
	values := map[int]ir.Value{}
	for _, arg := range b.sets() {
		values[arg.slot] = arg.value
	}
	return values
}

// singledOutOf returns in order the elements of a part that lines name by index.
func (j *judge) singledOutOf(part *Part, n int) (indexes []int) {
	for _, p := range j.prunings {
		for _, index := range slices.Sorted(maps.Keys(p.parts[part.Name])) {
			switch {
			case index == EveryElement || n < 0:
			case index < n:
				indexes = append(indexes, index)
			default:
				for _, l := range p.parts[part.Name][index].through {
					j.pruned = append(j.pruned, l.fault(source.BadIndex, "%s", outOfRange(part.Name, int64(index), n)))
				}
			}
		}
	}
	slices.Sort(indexes)
	return slices.Compact(indexes)
}

func (l *line) fault(code source.Code, format string, args ...any) finding {
	return finding{at: l.at, stmt: l.at.Span.Start, code: code, message: fmt.Sprintf(format, args...)}
}

// choiceAmong returns the most specific choice that suits a part of this model.
// One made through [*] may not, where another element took another way.
func choiceAmong(a *Analysis, prunings []*pruning, declared Symbol) *line {
	for _, p := range slices.Backward(prunings) {
		if p.choice != nil && (p.choice.lost || a.IsA(p.choice.choice, declared)) {
			return p.choice
		}
	}
	return nil
}

func chosenModel(a *Analysis, prunings []*pruning, declared Symbol) (model Symbol, lost bool) {
	if l := choiceAmong(a, prunings, declared); l != nil {
		return l.choice, l.lost
	}
	return declared, false
}

func chosenAspect(prunings []*pruning) string {
	for _, p := range slices.Backward(prunings) {
		if p.aspect != nil {
			return p.aspect.aspect
		}
	}
	return ""
}

// setLines returns the sets for b in the order of the text, and then the overrides.
func (b *Binding) setLines() (lines []*line) {
	for _, p := range b.prunings {
		lines = append(lines, p.sets...)
	}
	slices.SortFunc(lines, func(a, b *line) int { return cmp.Or(a.rank-b.rank, a.at.Span.Start-b.at.Span.Start) })
	return lines
}

// slotOf returns the slot of the parameter that l sets, or -1 if b lacks it.
func (b *Binding) slotOf(l *line) int {
	slot := b.Model.Vars.Find(l.param.Name)
	if slot < 0 || b.Model.Vars.List[slot].Object != l.param.Object {
		return -1
	}
	return slot
}

func (b *Binding) sets() (args []argument) {
	for _, l := range b.setLines() {
		if slot := b.slotOf(l); slot >= 0 {
			args = append(args, argument{slot, l.value})
		}
	}
	return args
}

// misfits reports the sets through [*] that do not suit this element's model.
func (b *Binding) misfits() (found []finding) {
	for _, l := range b.setLines() {
		if b.slotOf(l) < 0 {
			found = append(found, l.fault(source.UnknownName, "%s, which is chosen for one of these parts, has no parameter %s", b.Model.title(), q(l.param.Name)))
		}
	}
	return found
}

// unset returns the parameters from slot first on that nothing gives a value.
func (b *Binding) unset(first int) (names []string) {
	sets := b.sets()
	for slot, v := range b.Model.Vars.List {
		if slot >= first && v.Required() && !slices.ContainsFunc(sets, func(arg argument) bool { return arg.slot == slot }) {
			names = append(names, q(v.Name))
		}
	}
	return names
}

const unsetMessage = "%s has no default for %s; give a value with `set`"

// missing reports what the model chosen for a part needs, and its arguments
// could not know of.
func (j *judge) missing(at Spot, b *Binding) []finding {
	part := j.Layout.Parts.List[at.Part]
	l := choiceAmong(j.a, b.prunings, part.Model)
	if l == nil {
		return nil
	}
	known := len(j.a.faces.Get(part.Model).Vars.List)
	if names := b.unset(known); len(names) > 0 {
		return []finding{l.fault(source.MissingArgument, unsetMessage, b.Model.title(), listed(names))}
	}
	for slot, v := range b.Model.Vars.List {
		if slot >= known && v.Class == UsedApplication && v.Model != (Symbol{}) {
			if _, ok := j.Used(at, slot); !ok {
				return []finding{l.fault(source.MissingArgument, "%s uses %s, and %s does not have exactly one", b.Model.title(), q(v.Model.Name), j.Model.title())}
			}
		}
	}
	return nil
}

func (a *Analysis) bindInstance(inst *Instance, lines []*line) *Binding {
	if inst.Root == (Symbol{}) {
		return nil
	}
	tree := &pruning{}
	for _, l := range lines {
		tree.add(l)
	}
	return a.bind(inst.Root, nil, []*pruning{tree})
}

// instanceFindings returns the faults that an instance's values and choices
// bring about, each at the line without which it would not arise.
func (a *Analysis) instanceFindings(sym Symbol) []finding {
	defer a.budget.Free(a.budget.Held())
	inst := a.instances.Get(sym)
	if inst == nil { // it was one when this was last asked
		return nil
	}
	b := a.bindInstance(inst, inst.lines)
	if b == nil {
		return nil
	}
	v, whole := a.verdict(inst.Root, nil), &line{at: inst.Place}
	standard := v.faults
	if len(inst.lines) > 0 {
		v = b.judge()
	}
	found := slices.Clip(v.pruned)
	if names := b.unset(0); len(names) > 0 {
		found = append(found, whole.fault(source.MissingArgument, unsetMessage, b.Model.title(), listed(names)))
	}
	if inst.lostSet {
		found = slices.DeleteFunc(found, func(f finding) bool { return f.code == source.MissingArgument })
	}
	if v.abstract && !v.over && !inst.lostChoice {
		path, model := b.FirstAbstract()
		found = append(found, whole.fault(source.UnresolvedChoice, "%s is still the abstract %s; add `choose %s = …` with one of its specializations", q(path), model.title(), path))
	}
	for _, f := range without(v.faults, standard) {
		found = append(found, f.movedTo(a.culpritLine(inst, f), "in this instance, "))
	}
	return found
}

func (a *Analysis) culpritLine(inst *Instance, f finding) Place {
	for i := len(inst.lines) - 1; i >= max(0, len(inst.lines)-mostSuspects); i-- {
		v := a.bindInstance(inst, slices.Concat(inst.lines[:i], inst.lines[i+1:])).judge()
		if v.stopped != nil {
			break
		}
		if !has(v.faults, f) {
			return inst.lines[i].at
		}
	}
	return inst.Place
}

// FirstAbstract follows the verdicts down to an abstract part of b, and returns
// its path as it is written. If b has none, the path is empty.
func (b *Binding) FirstAbstract() (path string, model *Model) {
	var names []byte
	for b.Model.Kind != syntax.Abstract {
		at, inner := b.abstractElement()
		if inner == nil {
			break
		}
		// One choice serves an array of which no element has had its own.
		all := at.Index == 0 && !slices.ContainsFunc(b.prunings, func(p *pruning) bool { return len(p.parts[b.Layout.Parts.List[at.Part].Name]) > 0 })
		names, b = append(names, "."+b.Written(at, all)...), inner
	}
	return string(names[min(1, len(names)):]), b.Model
}

func (b *Binding) abstractElement() (Spot, *Binding) {
	for i := range b.Counts {
		j := judge{Binding: b}
		if j.part(i); j.abstract {
			return j.abstractAt, b.Element(j.abstractAt)
		}
	}
	return Spot{}, nil
}
