package check

import (
	"iter"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
)

// A Run is Count couplings of one link, along arrays: the k-th joins the element
// k steps on from From to the one k steps on from To. A step is 0 or 1.
type Run struct {
	*Link
	Wire             *Wire
	FromAt, ToAt     Address
	FromStep, ToStep int
	Count            int
	Locals           []ir.Value // the variables of the loops around it, which its filter may read
}

// Pairs returns the two elements of each coupling.
func (r *Run) Pairs() iter.Seq2[Address, Address] {
	return func(yield func(Address, Address) bool) {
		for k := range r.Count {
			if !yield(r.FromAt.plus(k*r.FromStep), r.ToAt.plus(k*r.ToStep)) {
				return
			}
		}
	}
}

// A stretch is consecutive elements of one array, or a single element.
type stretch struct {
	first Address
	count int
}

// manyStretches is how many an end may have before their memory is charged.
const manyStretches = 1 << 16

// An expansion runs a binding's wires.
type expansion struct {
	*Binding
	yield    func(*Run) bool
	from, to []stretch // scratch
	run      Run       // scratch
	stopped  bool
	unsure   bool // a fault or an unknown value kept some couplings from being made
}

// Runs returns the couplings and mappings, but for those at fault. A Run is
// valid until the next.
func (b *Binding) Runs() iter.Seq[*Run] {
	return func(yield func(*Run) bool) { b.expand(b.Layout.Wires, yield) }
}

// expand reports whether it could make every coupling.
func (b *Binding) expand(wires []*Wire, yield func(*Run) bool) bool {
	x := expansion{Binding: b, yield: yield}
	x.wires(wires)
	return !x.unsure && !x.stopped
}

func (x *expansion) wires(wires []*Wire) {
	for _, wire := range wires {
		for i := 0; i < len(wire.Links) && !x.stopped; i++ {
			x.link(wire, &wire.Links[i])
		}
		if wire.Control != nil && !x.stopped {
			known := x.control(wire, func(body []*Wire) bool { x.wires(body); return !x.stopped })
			x.unsure = x.unsure || !known
		}
	}
}

// control calls visit with the branch of an if that holds, or once for each turn
// of a for, until it returns false. It reports whether it could tell.
func (b *Binding) control(wire *Wire, visit func([]*Wire) bool) (known bool) {
	s := wire.Control
	turn := func(v ir.Value) bool {
		b.eval.Set(s.Target.Slot, v)
		return b.mayGoOn(wire.At, memberSteps*(1+len(s.Body)), 0) && visit(s.Body)
	}
	switch v := b.value(wire.At, s.Value).(type) {
	case bool:
		visit(pick.If(v, s.Body, s.Else))
	case *ir.Composite:
		for _, item := range v.Items {
			if !turn(item) {
				break
			}
		}
	case int64:
		end, ok := b.value(wire.At, s.To).(int64)
		for i := v; ok && i < end; i++ {
			if !turn(i) {
				break
			}
		}
		return ok
	default:
		return false
	}
	return true
}

func (x *expansion) link(wire *Wire, link *Link) {
	var fromOK, toOK bool
	x.from, fromOK = x.reach(x.from[:0], wire.At, Address{}, link.From.Hops, link.Kind == DOCCoupling)
	x.to, toOK = x.reach(x.to[:0], wire.At, Address{}, link.To.Hops, link.Kind == DOCCoupling)
	x.stopped = !x.mayGoOn(wire.At, memberSteps+len(x.from)+len(x.to), 0)
	if !fromOK || !toOK {
		x.unsure = true
		return
	}
	sources, targets := total(x.from), total(x.to)
	fanOut, fanIn := sources == 1, targets == 1
	switch link.Kind {
	case DOCCoupling:
	case Mapping:
		if fanOut = fanOut && fanIn; targets > 1 && !hasAll(link.From.Hops) {
			x.unsure = true
			x.errorf(source.DOCMapping, wire.At, wire.At.Span, "%s is %d hosts, and an application has exactly one", link.To.written(wire), targets)
			return
		}
	default: // two arrays pair up, even if one has a single element
		fanOut, fanIn = !hasAll(link.From.Hops), !hasAll(link.To.Hops)
	}
	if sources != targets && !fanOut && !fanIn {
		x.unsure = true
		x.errorf(source.SizeMismatch, wire.At, wire.At.Span, "%s has %s and %s has %d, so they cannot pair up one to one",
			link.From.written(wire), pick.Count(sources, "element"), link.To.written(wire), targets)
		return
	}
	x.run = Run{Link: link, Wire: wire, Locals: x.eval.Locals, FromStep: pick.If(fanOut, 0, 1), ToStep: pick.If(fanIn, 0, 1)}
	x.pair(x.from, x.to)
}

// pair yields runs that go along both lists of stretches together.
func (x *expansion) pair(from, to []stretch) {
	r := &x.run
	for len(from) > 0 && len(to) > 0 && !x.stopped {
		r.FromAt, r.ToAt = from[0].first, to[0].first
		r.Count = min(pick.If(r.FromStep == 0, to[0].count, from[0].count), pick.If(r.ToStep == 0, from[0].count, to[0].count))
		x.stopped = !x.mayGoOn(r.Wire.At, runSteps, 0) || !x.yield(r)
		if r.FromStep+r.ToStep == 0 {
			return
		}
		from, to = advance(from, r.Count*r.FromStep), advance(to, r.Count*r.ToStep)
	}
}

func advance(list []stretch, n int) []stretch {
	list[0] = stretch{list[0].first.plus(n), list[0].count - n}
	return list[pick.If(list[0].count == 0, 1, 0):]
}

func total(list []stretch) (n int) {
	for _, s := range list {
		n += s.count
	}
	return n
}

func hasAll(hops []Hop) bool {
	for _, hop := range hops {
		if hop.All {
			return true
		}
	}
	return false
}

// reach appends the elements that hops lead to from the element at prefix. With
// members, a path that ends at a group goes on to all that the group holds.
func (b *Binding) reach(found []stretch, at Place, prefix Address, hops []Hop, members bool) ([]stretch, bool) {
	members = members && prefix.Depth+len(hops) == 1
	if len(hops) == 0 && !members {
		return append(found, stretch{prefix, 1}), true
	}
	container := b.At(prefix)
	if container == nil {
		return found, false
	}
	if len(hops) == 0 {
		return container.members(found, prefix)
	}
	hop := hops[0]
	first, n, ok := b.pick(at, hop, container)
	if ok && n > 0 && len(hops) == 1 && !members {
		return append(found, stretch{prefix.into(Spot{hop.Part, first}), n}), true
	}
	for i := first; ok && i < first+n; i++ {
		found, ok = b.reach(found, at, prefix.into(Spot{hop.Part, i}), hops[1:], members)
		ok = ok && b.mayGoOn(at, runSteps, pick.If(len(found) > manyStretches, 2*entryBytes, 0))
	}
	return found, ok
}

// pick returns the elements of a part of container that a hop of b's takes.
func (b *Binding) pick(at Place, hop Hop, container *Binding) (first, n int, ok bool) {
	n = container.Counts[hop.Part]
	if hop.Index == nil {
		return 0, n, n >= 0
	}
	i, known := b.value(at, hop.Index).(int64)
	if known && (i < 0 || n >= 0 && i >= int64(n)) {
		b.errorf(source.BadIndex, at, hop.Span, "%s", outOfRange(container.Layout.Parts.List[hop.Part].Name, i, n))
		return 0, 0, false
	}
	return int(i), 1, known && n >= 0
}

func (b *Binding) members(found []stretch, prefix Address) ([]stretch, bool) {
	for i, n := range b.Counts {
		if n < 0 {
			return found, false
		}
		if n > 0 {
			found = append(found, stretch{prefix.into(Spot{Part: i}), n})
		}
	}
	return found, !b.Layout.lacksParts(b.Model) && !b.Model.Place.Decl.Sealed
}
