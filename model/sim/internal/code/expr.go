package code

import "github.com/codevs-lang/codevs/model/ir"

// A value evaluates an expression, and lends its result: a variable, a part of
// one, or a slot that is the expression's own.
type value func(*Machine) *Value

func (c *compiler) value(e *ir.Expr) value {
	switch slot := e.Slot; e.Op {
	case ir.Literal:
		v := Import(e.Value)
		return func(*Machine) *Value { return &v }
	case ir.Param:
		i := c.index[slot]
		return func(m *Machine) *Value { return &m.Params[i] }
	case ir.State:
		i := c.index[slot]
		return func(m *Machine) *Value { return &m.States[i] }
	case ir.Local:
		return func(m *Machine) *Value { return &m.frame[slot] }
	case ir.Select:
		record := c.value(e.Args[0])
		return func(m *Machine) *Value { return record(m).box.at(slot) }
	case ir.Index:
		list, index := c.value(e.Args[0]), c.scalar(e.Args[1])
		return func(m *Machine) *Value {
			b := list(m).box
			return b.at(m.position(index(m), b, 0))
		}
	case ir.MakeList, ir.MakeRecord:
		return c.compose(e)
	case ir.Call:
		return c.call(e)
	case ir.Push, ir.Insert:
		return c.insert(e)
	case ir.Pop, ir.Remove:
		return c.remove(e)
	case ir.Convert:
		if from := e.Args[0].Type; e.Type == ir.Any {
			return c.value(e.Args[0])
		} else if from == ir.Any {
			x, alias := c.value(e.Args[0]), c.temp()
			return func(m *Machine) *Value {
				m.slots[alias] = m.Fit(*x(m), e.Type)
				return &m.slots[alias]
			}
		}
	}
	if e.Type == ir.String {
		return c.text(e)
	}
	bits, slot, t := c.scalar(e), c.temp(), e.Type
	return func(m *Machine) *Value {
		v := &m.slots[slot]
		v.Type, v.Bits = t, bits(m)
		return v
	}
}

// lasting is value, with a copy of the result if what it is a part of may change before it is used.
func (c *compiler) lasting(e *ir.Expr, threatened bool) value {
	x := c.value(e)
	if !threatened || variable(e) == nil {
		return x
	}
	slot := c.temp()
	return func(m *Machine) *Value {
		m.Copy(&m.slots[slot], x(m))
		return &m.slots[slot]
	}
}

// operands compiles expressions whose results are all used after the last is evaluated.
func (c *compiler) operands(list []*ir.Expr) []value {
	values, threatened := make([]value, len(list)), false
	for i := len(list) - 1; i >= 0; i-- {
		values[i] = c.lasting(list[i], threatened)
		threatened = threatened || mutates(list[i])
	}
	return values
}

// position checks an index of a list, which may lie slack past its last item.
func (m *Machine) position(index uint64, list *box, slack int) int {
	if index >= uint64(list.n+slack) {
		m.Fail("index %d is outside a list of %d", int64(index), list.n)
	}
	return int(index)
}

func (c *compiler) compose(e *ir.Expr) value {
	items, slot := make([]value, len(e.Args)), c.temp()
	for i, arg := range e.Args {
		if arg != nil {
			items[i] = c.value(arg)
		}
	}
	return func(m *Machine) *Value {
		v := &m.slots[slot]
		b := m.open(v, e.Type, len(items))
		for i, item := range items {
			if item == nil {
				m.Zero(b.at(i), e.Type.Fields[i].Type)
			} else {
				m.Copy(b.at(i), item(m))
			}
		}
		return v
	}
}

// call has all arguments before it gives any, as one of them may call the same function.
func (c *compiler) call(e *ir.Expr) value {
	f, args := c.function(e.Func), c.operands(e.Args)
	aliases := c.program.slots
	c.program.slots += len(args)
	slot, gives := c.temp(), e.Type != ir.Void
	return func(m *Machine) *Value {
		m.spend(1)
		for i, arg := range args {
			m.slots[aliases+i] = *arg(m)
		}
		for i := range args {
			m.Give(f, i, &m.slots[aliases+i])
		}
		frame, site := m.frame, m.site
		if result := m.Run(f); gives {
			m.Copy(&m.slots[slot], result)
		}
		m.frame, m.site = frame, site
		return &m.slots[slot]
	}
}

// insert evaluates the list, the item and then the index, as the checker's evaluator does.
func (c *compiler) insert(e *ir.Expr) value {
	last := e.Args[len(e.Args)-1]
	list, item := c.value(e.Args[0]), c.lasting(last, related(last, e.Args[0]) || mutates(e.Args[1:len(e.Args)-1]...))
	var index scalar
	if e.Op == ir.Insert {
		index = c.scalar(e.Args[1])
	}
	return func(m *Machine) *Value {
		b := list(m).box // before the item is evaluated, which may move the list within another
		v := item(m)
		at := b.n
		if index != nil {
			at = m.position(index(m), b, 1)
		}
		m.resize(b, b.n+1)
		m.Copy(b.at(b.n-1), v)
		m.spend(b.n - at)
		for i := b.n - 1; i > at; i-- {
			b.swap(i, i-1)
		}
		return &Signal
	}
}

// remove lends the place that the item has left, which only the next insertion reuses.
func (c *compiler) remove(e *ir.Expr) value {
	list := c.value(e.Args[0])
	var index scalar
	if e.Op == ir.Remove {
		index = c.scalar(e.Args[1])
	}
	return func(m *Machine) *Value {
		b, at := list(m).box, 0
		if index != nil {
			at = m.position(index(m), b, 0)
		} else if b.n == 0 {
			m.Fail("pop of an empty list")
		}
		if after := b.n - 1 - at; after < at {
			for m.spend(after); at < b.n-1; at++ {
				b.swap(at, at+1)
			}
			b.n--
			return b.at(at)
		}
		for m.spend(at); at > 0; at-- {
			b.swap(at, at-1)
		}
		first := b.at(0)
		if b.head, b.n = b.head+1, b.n-1; b.head == len(b.items) {
			b.head = 0
		}
		return first
	}
}

// text compiles the operations that give a string.
func (c *compiler) text(e *ir.Expr) value {
	x, slot := c.value(e.Args[0]), c.temp()
	if e.Op == ir.Str {
		return func(m *Machine) *Value {
			v := x(m)
			if v.Type != ir.String {
				m.Copy(&m.slots[slot], v) // which charges for its size, and bounds its depth
				m.limitText(v.leastText())
				m.join(&m.slots[slot], ir.Format(v.Export()), "")
				v = &m.slots[slot]
			}
			return v
		}
	}
	y := c.value(e.Args[1])
	return func(m *Machine) *Value {
		head := x(m).box.text
		m.join(&m.slots[slot], head, y(m).box.text)
		return &m.slots[slot]
	}
}

func (m *Machine) limitText(bytes int) {
	if bytes > MaxText {
		m.Fail("a string has grown past the limit of %d MiB", MaxText>>20)
	}
}

func (m *Machine) join(dst *Value, head, tail string) {
	m.limitText(len(head) + len(tail))
	m.spend((len(head) + len(tail)) / bytesPerStep)
	m.setText(dst, head+tail)
}
