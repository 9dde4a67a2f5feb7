package check

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Binding is a model with values for its parameters and one aspect chosen: one
// node of an instance. Its parts are bound when they are asked for.
type Binding struct {
	Model  *Model
	Body   *Body
	Layout *Layout
	Values []ir.Value // of the parameters, by slot; nil where it is not known
	Counts []int      // of each part's elements; -1 where it is not known

	a        *Analysis
	prunings []*pruning // what an instance says of this node, the more specific later
	rounds   bool       // it is judged by the rounded sizes of its parts
	eval     ir.Evaluator
	faults   *report
	elements map[int]*Binding // by part, for the elements that cannot differ
}

// An argument is the value of an Arg.
type argument struct {
	slot  int
	value ir.Value
}

// Root binds a model under its defaults, or the root of an instance. It returns
// nil if sym is neither, or is an instance of no composite model.
func (a *Analysis) Root(sym Symbol) *Binding {
	inst := a.instances.Get(sym)
	if o := a.snap.overrides; o != nil && o.of == sym {
		inst, _ = a.overridden() // Override has heard the objections
	}
	if inst != nil {
		return a.bindInstance(inst, inst.lines)
	}
	if a.models.Get(sym) == nil {
		return nil
	}
	return a.bind(sym, nil, nil)
}

func (a *Analysis) bind(sym Symbol, args []argument, prunings []*pruning) *Binding {
	m := a.models.Get(sym)
	b := &Binding{Model: m, Body: a.bodies.Get(sym), Values: make([]ir.Value, len(m.Vars.List)), a: a, prunings: prunings, faults: &report{}}
	b.eval.Vars, b.eval.Budget = b.Values, &a.budget
	given, sets := make([]bool, len(b.Values)), b.sets()
	b.mayGoOn(m.Place, bindSteps+len(b.Values)*memberSteps+len(sets)*entrySteps, 0)
	for _, arg := range append(slices.Clip(args), sets...) {
		b.Values[arg.slot], given[arg.slot] = arg.value, true
	}
	b.evaluate(m.order, given)
	b.lay(b.Body.layout(chosenAspect(prunings)))
	return b
}

// evaluate gives their defaults to the parameters among slots, but for those that
// are given, by slot. A nil given has none.
func (b *Binding) evaluate(slots []int, given []bool) {
	for _, slot := range slots {
		if v := b.Model.Vars.List[slot]; v.Class == Parameter && v.Value != nil && (given == nil || !given[slot]) && b.a.budget.Stopped() == nil {
			var err error
			b.Values[slot], err = b.eval.Eval(v.Value)
			b.explain(err, v.Name, v.Given, v.Value)
		}
	}
}

// Choose turns b to the aspect of this name, if it has one.
func (b *Binding) Choose(aspect string) {
	if l := b.Body.layout(aspect); aspect != "" && l.Aspect == aspect {
		b.lay(l)
	}
}

// lay turns b to one of its aspects.
func (b *Binding) lay(l *Layout) {
	b.Layout, b.Counts, b.elements = l, make([]int, len(l.Parts.List)), nil
	b.mayGoOn(b.Model.Place, len(b.Counts)*memberSteps, 0)
	for i, part := range l.Parts.List {
		b.Counts[i] = b.count(part)
	}
}

func (b *Binding) count(part *Part) int {
	if part.Count == nil {
		return 1
	}
	n, known := b.value(part.At, part.Count).(int64)
	if known && n < 0 {
		b.errorf(source.BadIndex, part.At, part.Count.Span, "the multiplicity of %s is %d, and cannot be negative", q(part.Name), n)
	}
	if !known || n < 0 {
		return -1
	}
	return int(min(n, maxParts+1))
}

// mayGoOn charges for the work that the statement at is about to cause. If the
// budget refuses it, it reports that, and false.
func (b *Binding) mayGoOn(at Place, steps, bytes int) bool {
	err := b.a.budget.Spend(steps, bytes)
	if err != nil {
		b.faults.stop(finding{at: at, stmt: at.Span.Start}, b.Model.title(), err)
	}
	return err == nil
}

// errorf reports a fault at span, in the statement at.
func (b *Binding) errorf(code source.Code, at Place, span source.Span, format string, args ...any) *finding {
	f := finding{at: Place{at.Origin, span}, stmt: at.Span.Start, code: code}
	if !b.faults.has(f.fault()) { // a loop may meet it a million times
		f.message = fmt.Sprintf(format, args...)
	}
	return b.faults.add(f)
}

// value evaluates an expression of the statement at. It returns nil for a fault.
func (b *Binding) value(at Place, e *ir.Expr) ir.Value {
	v, err := b.eval.Eval(e)
	b.explain(err, "", at, e)
	return v
}

// explain reports the error, if any, of evaluating e in the statement at, as the
// value of the variable name, if that is not empty.
func (b *Binding) explain(err error, name string, at Place, e *ir.Expr) {
	if err == nil || !b.mayGoOn(at, failureSteps, 0) {
		return
	}
	if code, message := explain(err, pick.If(name == "", "this", q(name))); code != "" {
		b.errorf(code, at, e.Span, "%s", message)
	}
}

// arguments evaluates those arguments of a part's element that wanted has; a
// nil wanted has all. The others are passed as unknown.
func (b *Binding) arguments(part *Part, index int, wanted []bool) []argument {
	if len(part.Args) == 0 {
		return nil
	}
	// Loops may be running, and their variables share the slot of index.
	outer := b.eval.Locals
	b.eval.Locals = pick.If(index == EveryElement, nil, []ir.Value{int64(index)})
	args := make([]argument, len(part.Args))
	for i, arg := range part.Args {
		if args[i].slot = arg.Slot; wanted == nil || wanted[arg.Slot] {
			args[i].value = b.value(part.At, arg.Value)
		} else if b.a.canFail(arg.Value) {
			b.value(part.At, arg.Value)
		}
	}
	b.eval.Locals = outer
	return args
}

// Element binds one element of a part. It returns nil if the part is at fault.
// Elements that cannot differ share one binding.
func (b *Binding) Element(at Spot) *Binding {
	part := b.Layout.Parts.List[at.Part]
	prunings := b.pruningsOf(part.Name, at.Index)
	model, lost := chosenModel(b.a, prunings, part.Model)
	if !part.sound() || lost {
		return nil
	}
	if slices.ContainsFunc(part.Args, func(arg Arg) bool { return arg.Value.Has(ir.Local) }) || b.singledOut(part.Name, at.Index) {
		return b.a.bind(model, b.arguments(part, at.Index, nil), prunings)
	}
	if b.elements[at.Part] == nil {
		if b.elements == nil {
			b.elements = map[int]*Binding{}
		}
		b.elements[at.Part] = b.a.bind(model, b.arguments(part, at.Index, nil), prunings)
	}
	return b.elements[at.Part]
}

// A Spot is one element of one part.
type Spot struct{ Part, Index int }

// addressDepth is how far any link reaches: to a hardware's group's member.
const addressDepth = 3

// An Address leads from a model to an element inside it.
type Address struct {
	Depth int // 0 for the model itself
	Spots [addressDepth]Spot
}

func (a Address) into(s Spot) Address {
	a.Spots[a.Depth] = s
	a.Depth++
	return a
}

// plus returns the address of the element n further on in the same array.
func (a Address) plus(n int) Address {
	if a.Depth > 0 {
		a.Spots[a.Depth-1].Index += n
	}
	return a
}

func (a Address) index() int { return a.Spots[max(a.Depth-1, 0)].Index }

// At binds the element at an address, or returns nil if it is at fault.
func (b *Binding) At(a Address) *Binding {
	for i := 0; i < a.Depth && b != nil; i++ {
		b = b.Element(a.Spots[i])
	}
	return b
}

// ElementName returns the name of an element of a part, such as servers[0].
func (b *Binding) ElementName(at Spot) string {
	part := b.Layout.Parts.List[at.Part]
	if part.Count == nil {
		return part.Name
	}
	return part.Name + "[" + strconv.Itoa(at.Index) + "]"
}

// Written is like ElementName, as a model's text would have it; with all, for
// every element of its array.
func (b *Binding) Written(at Spot, all bool) string {
	part := b.Layout.Parts.List[at.Part]
	return syntax.Quote(part.Name) + pick.If(all && part.Count != nil, "[*]", b.ElementName(at)[len(part.Name):])
}

// Path returns the names along an address and then port, if that is not empty.
func (b *Binding) Path(a Address, port string) string {
	names := pick.If(a.Depth == 0, []string{"self"}, nil)
	for i, spot := range a.Spots[:a.Depth] {
		if names = append(names, b.ElementName(spot)); i+1 < a.Depth {
			b = b.Element(spot)
		}
	}
	if port != "" {
		names = append(names, port)
	}
	return strings.Join(names, ".")
}

// only binds the one part of a kind that a node or system has, or returns nil.
func (b *Binding) only(kind syntax.Kind) (Spot, *Binding) {
	for i, part := range b.Layout.Parts.List {
		if part.Kind == kind && b.Counts[i] > 0 {
			return Spot{Part: i}, b.Element(Spot{Part: i})
		}
	}
	return Spot{}, nil
}

// Spots returns every element of the parts that are not at fault.
func (b *Binding) Spots() iter.Seq[Spot] {
	return func(yield func(Spot) bool) {
		for i, part := range b.Layout.Parts.List {
			for index := 0; index < b.Counts[i] && part.sound(); index++ {
				if !yield(Spot{i, index}) {
					return
				}
			}
		}
	}
}
