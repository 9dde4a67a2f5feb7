package code

import (
	"math"

	"github.com/codevs-lang/codevs/model/ir"
)

// A Value is a variable, an item of a list, a field or a message.
//
// A value owns its box for life, and whatever is stored in it is copied into
// that. This gives the language its value semantics, and once each list has been
// as long as it gets, nothing is allocated any more. Assigning a Value in Go
// lends its box: such an alias may be read, until the original changes.
type Value struct {
	Type *ir.Type // never any, but for the empty signal
	Bits uint64   // a bool, int, real or enum entry
	box  *box
}

// A box holds a string, or a ring of items. Those that have left the ring keep their own boxes for the next.
type box struct {
	text    string
	items   []Value
	head, n int
}

// Signal is the empty signal.
var Signal = Value{Type: ir.Any}

// Real returns a value of that type.
func Real(x float64) Value { return Value{Type: ir.Real, Bits: math.Float64bits(x)} }

// Real returns the number that a value of that type holds.
func (v *Value) Real() float64 { return math.Float64frombits(v.Bits) }

// Int returns the number that a value of that type holds.
func (v *Value) Int() int64 { return int64(v.Bits) }

// Boxed reports whether an alias of v depends on v.
func (v *Value) Boxed() bool { return isBoxed(v.Type) }

func isBoxed(t *ir.Type) bool {
	return t.Kind == ir.StringKind || t.Kind == ir.ListKind || t.Kind == ir.RecordKind
}

// isScalar reports whether Bits holds all of any value of a type.
func isScalar(t *ir.Type) bool { return t.Kind != ir.AnyKind && !isBoxed(t) }

func (b *box) at(i int) *Value {
	if i += b.head; i >= len(b.items) {
		i -= len(b.items)
	}
	return &b.items[i]
}

func (b *box) swap(i, j int) {
	x, y := b.at(i), b.at(j)
	*x, *y = *y, *x
}

// Number returns what a plot shows of v: a number, a bool or an entry as one, or the length of a list.
func (v *Value) Number() (float64, bool) {
	switch v.Type.Kind {
	case ir.RealKind:
		return v.Real(), true
	case ir.IntKind, ir.BoolKind, ir.EnumKind:
		return float64(v.Int()), true
	case ir.ListKind:
		return float64(v.box.n), true
	}
	return 0, false
}

// Export returns a copy of v in the checker's terms. A fault may have cut the
// storing of v short; an item that has never had a value is then the empty signal.
func (v *Value) Export() ir.Value {
	if v.Type == nil {
		return ir.Signal{}
	}
	switch v.Type.Kind {
	case ir.BoolKind:
		return v.Bits != 0
	case ir.IntKind:
		return v.Int()
	case ir.RealKind:
		return v.Real()
	case ir.EnumKind:
		return ir.Entry{Type: v.Type, Index: int(v.Bits)}
	case ir.StringKind:
		return v.box.text
	case ir.ListKind, ir.RecordKind:
		items := make([]ir.Value, v.box.n)
		for i := range items {
			items[i] = v.box.at(i).Export()
		}
		return &ir.Composite{Type: v.Type, Items: items}
	}
	return ir.Signal{}
}

// leastText returns how many bytes v takes as text, at the least. Items share
// their strings, so that can be far more than the memory that v takes.
func (v *Value) leastText() (bytes int) {
	switch {
	case v.Type == ir.String:
		return len(v.box.text)
	case !v.Boxed():
		return 1
	}
	for i := range v.box.n {
		bytes += len(", ") + v.box.at(i).leastText()
	}
	return bytes
}

// Import is the inverse of [Value.Export].
func Import(x ir.Value) Value {
	v := Value{Type: ir.TypeOf(x)}
	switch x := x.(type) {
	case bool:
		v.Bits = bit(x)
	case int64:
		v.Bits = uint64(x)
	case float64:
		v.Bits = math.Float64bits(x)
	case ir.Entry:
		v.Bits = uint64(x.Index)
	case string:
		v.box = &box{text: x}
	case *ir.Composite:
		v.box = &box{items: make([]Value, len(x.Items)), n: len(x.Items)}
		for i, item := range x.Items {
			v.box.items[i] = Import(item)
		}
	}
	return v
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func (m *Machine) boxOf(dst *Value) *box {
	if dst.box == nil {
		m.Hold(boxSize)
		dst.box = new(box)
	}
	return dst.box
}

// open makes dst a list or record of n items, and returns its box. The type is
// set last, so that dst can still be exported after a fault.
func (m *Machine) open(dst *Value, t *ir.Type, n int) *box {
	b := m.boxOf(dst)
	m.spend(n)
	m.resize(b, n)
	dst.Type = t
	return b
}

// resize makes a ring n items long. New ones hold whatever was there last.
func (m *Machine) resize(b *box, n int) {
	if n > len(b.items) {
		if n > MaxItems {
			m.Fail("a list has grown past the limit of %d million items", MaxItems/1_000_000)
		}
		size := min(max(n, 2*len(b.items)), MaxItems)
		m.Hold((size - len(b.items)) * valueSize)
		items := make([]Value, size)
		copy(items[copy(items, b.items[b.head:]):], b.items[:b.head])
		b.items, b.head = items, 0
	}
	b.n = n
}

func (m *Machine) setText(dst *Value, text string) {
	b := m.boxOf(dst)
	m.Hold(len(text) - len(b.text))
	dst.Type, b.text = ir.String, text
}

// Copy stores src in dst, which is no part of it, nor it of dst.
func (m *Machine) Copy(dst, src *Value) {
	if src.Boxed() {
		m.copyBox(dst, src, nesting{})
		m.branches = 0
	} else {
		dst.Type, dst.Bits = src.Type, src.Bits
	}
}

func (m *Machine) copyBox(dst, src *Value, at nesting) {
	if src.Type == ir.String {
		m.setText(dst, src.box.text)
		return
	}
	if at.depth > MaxNesting {
		m.Fail("lists and records are nested past the limit of %d", MaxNesting)
	}
	m.descend(at)
	from := src.box
	to := m.open(dst, src.Type, from.n)
	for i := range from.n {
		if item, into := from.at(i), to.at(i); item.Boxed() {
			m.copyBox(into, item, at.below(src.Type, i))
		} else {
			into.Type, into.Bits = item.Type, item.Bits
		}
	}
}

// Zero stores the zero value of a type in dst.
func (m *Machine) Zero(dst *Value, t *ir.Type) {
	m.zero(dst, t, nesting{})
	m.branches = 0
}

func (m *Machine) zero(dst *Value, t *ir.Type, at nesting) {
	switch t.Kind {
	case ir.StringKind:
		m.setText(dst, "")
	case ir.ListKind, ir.RecordKind:
		m.descend(at)
		b := m.open(dst, t, len(t.Fields))
		for i, f := range t.Fields {
			m.zero(b.at(i), f.Type, at.below(t, i))
		}
	default:
		dst.Type, dst.Bits = t, 0
	}
}

// Fit returns an alias of v as a value of a type, or fails.
func (m *Machine) Fit(v Value, t *ir.Type) Value {
	switch {
	case t == ir.Any || v.Type.Is(t):
		return v
	case v.Type == ir.Int && t == ir.Real:
		return Real(float64(v.Int()))
	case v.Type == ir.Any:
		m.Fail("the empty signal is not of type %s", t)
	case v.leastText() > MaxText:
		m.Fail("a value of type %s is not of type %s", v.Type, t)
	}
	m.Fail("%s is not of type %s", ir.Abbreviate(v.Export(), 40), t)
	return v
}

func (m *Machine) equal(a, b *Value) bool {
	switch {
	case a.Type == ir.Real && b.Type == ir.Int:
		return a.Real() == float64(b.Int())
	case a.Type == ir.Int && b.Type == ir.Real:
		return float64(a.Int()) == b.Real()
	case !a.Type.Is(b.Type):
		return false
	case a.Type == ir.Real:
		return a.Real() == b.Real()
	case a.Type == ir.String:
		m.spend(len(a.box.text) / bytesPerStep)
		return a.box.text == b.box.text
	case !a.Boxed():
		return a.Type == ir.Any || a.Bits == b.Bits
	case a.box.n != b.box.n:
		return false
	}
	m.spend(a.box.n)
	for i := range a.box.n {
		if !m.equal(a.box.at(i), b.box.at(i)) {
			return false
		}
	}
	return true
}
