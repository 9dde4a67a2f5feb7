package ir

import (
	"errors"
	"fmt"
	"slices"
)

// Limits on the work of one Evaluator. A step is about one statement.
const (
	maxSteps     = 50_000_000
	maxCallDepth = 1000
	stepsPerItem = 10 // for each item of a list or record that is made, to bound memory
)

const (
	itemBytes   = 32      // the memory of an item, with room for its list to grow
	resultSteps = 2       // the time of an operator, whose result is allocated
	billedOver  = 1 << 12 // a budget is charged when this many steps are owed
)

// The errors of evaluation that callers tell apart from the rest, which are
// faults such as a division by zero.
var (
	// ErrUnknown is no fault: something that the value needs is not known yet,
	// or has been reported already.
	ErrUnknown = errors.New("the value is not known")
	ErrTooMuch = errors.New("too much work")
	ErrMisfit  = errors.New("a value does not fit")
)

// An Evaluator computes constant expressions.
type Evaluator struct {
	Vars   []Value // by slot
	Locals []Value // by slot; see Set
	Budget Budget  // may be nil

	steps, depth int
	owed         struct{ steps, bytes int } // not yet charged to the budget
	made         int                        // the bytes that this evaluation has been charged
}

// A Budget bounds the work of many evaluations together.
type Budget interface {
	// Spend charges for work, or returns the error that ends the evaluation.
	// Negative bytes are memory that has become free.
	Spend(steps, bytes int) error
}

// A failure unwinds an evaluation.
type failure struct{ error }

func fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

// Eval returns the value of e, which the caller must not change.
func (m *Evaluator) Eval(e *Expr) (v Value, err error) {
	locals := m.Locals
	defer func() {
		if cause := recover(); cause != nil {
			f, ok := cause.(failure)
			if !ok {
				panic(cause)
			}
			m.Locals, m.depth, err = locals, 0, f.error
		}
		if refusal := m.settle(v); refusal != nil {
			v, err = nil, refusal
		}
	}()
	return m.eval(e), nil
}

// settle pays what is owed, but for the memory that the result does not hold.
func (m *Evaluator) settle(result Value) error {
	if made := m.made + m.owed.bytes; made > 0 {
		m.owed.bytes -= made - Size(result, made)
	}
	err := m.pay()
	m.made = 0
	return err
}

func (m *Evaluator) pay() error {
	owed := m.owed
	m.made += owed.bytes
	m.owed.steps, m.owed.bytes = 0, 0
	if m.Budget == nil {
		return nil
	}
	return m.Budget.Spend(owed.steps, owed.bytes)
}

// Set gives a local variable its value.
func (m *Evaluator) Set(slot int, v Value) {
	for len(m.Locals) <= slot {
		m.Locals = append(m.Locals, nil)
	}
	m.Locals[slot] = v
}

func (m *Evaluator) spend(steps int) {
	if m.steps += steps; m.steps > maxSteps {
		fail("%w: over %d million steps", ErrTooMuch, maxSteps/1_000_000)
	}
	m.owe(steps)
}

// owe charges steps to the budget alone.
func (m *Evaluator) owe(steps int) {
	m.owed.steps += steps
	if m.owed.steps < billedOver {
		return
	}
	if err := m.pay(); err != nil {
		panic(failure{err})
	}
}

// makeItems charges for items of a list or record that are about to be made.
func (m *Evaluator) makeItems(n int) {
	m.owed.bytes += n * itemBytes
	m.spend(n * stepsPerItem)
}

func known(values []Value, slot int) Value {
	if slot >= len(values) || values[slot] == nil {
		panic(failure{ErrUnknown})
	}
	return values[slot]
}

func (m *Evaluator) eval(e *Expr) Value {
	m.owed.steps++
	switch e.Op {
	case Literal:
		return e.Value
	case Param:
		return known(m.Vars, e.Slot)
	case Local:
		return known(m.Locals, e.Slot)
	case Convert:
		return convert(m.eval(e.Args[0]), e.Type)
	case MakeList, MakeRecord:
		return m.compose(e)
	case Select, Index:
		return *m.place(e)
	case Call:
		return m.call(e)
	case And:
		return m.eval(e.Args[0]).(bool) && m.eval(e.Args[1]).(bool)
	case Or:
		return m.eval(e.Args[0]).(bool) || m.eval(e.Args[1]).(bool)
	case Push, Pop, Insert, Remove:
		return m.mutate(e)
	case Broken, State, Exponential, Uniform, Normal, RandInt, Now, Elapsed, Remaining:
		panic(failure{ErrUnknown})
	}
	x := m.eval(e.Args[0])
	if len(e.Args) == 1 {
		return m.unary(e.Op, x)
	}
	for _, arg := range e.Args[1:] {
		x = m.binary(e.Op, x, m.eval(arg))
		m.owed.steps += resultSteps
	}
	return x
}

func convert(v Value, to *Type) Value {
	if n, ok := v.(int64); ok && to == Real {
		return float64(n)
	}
	if to != Any && !TypeOf(v).Is(to) {
		fail("%w: %s is not of type %s", ErrMisfit, Abbreviate(v, 40), to)
	}
	return v
}

// own returns a value that shares nothing with v, to be stored. Variables are
// changed in place, and this is what gives them value semantics.
func (m *Evaluator) own(v Value) Value {
	c, ok := v.(*Composite)
	if !ok {
		return v
	}
	m.owed.bytes += itemBytes
	m.makeItems(len(c.Items))
	items := make([]Value, len(c.Items))
	for i, item := range c.Items {
		items[i] = m.own(item)
	}
	return &Composite{c.Type, items}
}

func (m *Evaluator) compose(e *Expr) Value {
	m.owed.bytes += itemBytes
	m.makeItems(len(e.Args))
	c := &Composite{e.Type, make([]Value, len(e.Args))}
	for i, arg := range e.Args {
		if arg == nil {
			c.Items[i] = m.zero(e.Type.Fields[i].Type)
		} else {
			c.Items[i] = m.own(m.eval(arg))
		}
	}
	return c
}

func (m *Evaluator) zero(t *Type) Value {
	switch t.Kind {
	case AnyKind:
		return Signal{}
	case BoolKind:
		return false
	case IntKind:
		return int64(0)
	case RealKind:
		return 0.0
	case StringKind:
		return ""
	case ListKind, RecordKind:
		return m.compose(&Expr{Type: t, Args: make([]*Expr, len(t.Fields))})
	}
	if len(t.Fields) == 0 { // invalid, or an enum without entries
		panic(failure{ErrUnknown})
	}
	return Entry{t, 0}
}

// place returns where the value of a local, element or field is kept.
func (m *Evaluator) place(e *Expr) *Value {
	switch e.Op {
	case Local:
		known(m.Locals, e.Slot)
		return &m.Locals[e.Slot]
	case Select:
		return &m.eval(e.Args[0]).(*Composite).Items[e.Slot]
	case Index:
		list := m.eval(e.Args[0]).(*Composite)
		i := m.position(e.Args[1], list, 0)
		return &list.Items[i]
	}
	panic(failure{ErrUnknown})
}

// position evaluates an index of list, which may lie slack past its last item.
func (m *Evaluator) position(e *Expr, list *Composite, slack int) int {
	i := m.eval(e).(int64)
	if i < 0 || i >= int64(len(list.Items)+slack) {
		fail("index %d is outside a list of %d", i, len(list.Items))
	}
	return int(i)
}

func (m *Evaluator) mutate(e *Expr) Value {
	list := m.eval(e.Args[0]).(*Composite)
	if e.Op == Push || e.Op == Insert {
		item, at := m.own(m.eval(e.Args[len(e.Args)-1])), len(list.Items)
		if e.Op == Insert {
			at = m.position(e.Args[1], list, 1)
		}
		m.makeItems(1)
		m.spend((len(list.Items) - at) / stepsPerItem)
		list.Items = slices.Insert(list.Items, at, item)
		return Signal{}
	}
	if e.Op == Remove {
		at := m.position(e.Args[1], list, 0)
		item := list.Items[at]
		m.spend((len(list.Items) - at) / stepsPerItem)
		list.Items = slices.Delete(list.Items, at, at+1)
		return item
	}
	if len(list.Items) == 0 {
		fail("pop of an empty list")
	}
	item := list.Items[0]
	list.Items = list.Items[1:]
	return item
}

func (m *Evaluator) call(e *Expr) Value {
	if e.Func.Faulty {
		panic(failure{ErrUnknown})
	}
	if m.depth++; m.depth > maxCallDepth {
		fail("%w: calls nested over %d deep", ErrTooMuch, maxCallDepth)
	}
	args := make([]Value, len(e.Args))
	for i, arg := range e.Args {
		args[i] = m.own(m.eval(arg))
	}
	outer := m.Locals
	m.Locals = args
	_, result := m.run(e.Func.Body)
	m.Locals = outer
	m.depth--
	return result
}

// run executes statements until one of them breaks or returns, and gives that one.
func (m *Evaluator) run(list []*Stmt) (exit *Stmt, result Value) {
	m.spend(1 + len(list))
	for _, s := range list {
		switch s.Action {
		case Assign:
			m.assign(s)
		case Do:
			m.eval(s.Value)
		case If:
			if m.eval(s.Value).(bool) {
				exit, result = m.run(s.Body)
			} else {
				exit, result = m.run(s.Else)
			}
		case Count, Each:
			exit, result = m.loop(s)
		default:
			if exit = s; s.Value != nil {
				result = m.eval(s.Value)
			}
		}
		if exit != nil {
			break
		}
	}
	return exit, result
}

func (m *Evaluator) assign(s *Stmt) {
	v := m.own(m.eval(s.Value))
	if s.With == Broken && s.Target.Op == Local {
		m.Set(s.Target.Slot, v)
		return
	}
	target := m.place(s.Target)
	if s.With != Broken {
		v = m.binary(s.With, *target, v)
	}
	*target = v
}

func (m *Evaluator) loop(s *Stmt) (*Stmt, Value) {
	var first, end int64
	var items []Value
	if s.Action == Count {
		first, end = m.eval(s.Value).(int64), m.eval(s.To).(int64)
	} else {
		items = m.own(m.eval(s.Value)).(*Composite).Items
		end = int64(len(items))
	}
	for i := first; i < end; i++ {
		if s.Action == Count {
			m.Set(s.Target.Slot, i)
		} else {
			m.Set(s.Target.Slot, items[i])
		}
		switch exit, result := m.run(s.Body); {
		case exit == nil:
		case exit.Action == Break:
			return nil, nil
		default:
			return exit, result
		}
	}
	return nil, nil
}
