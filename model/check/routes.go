package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
)

// A network knows which hosts of a hardware can reach each other. Hosts never
// forward, so two are joined only if both touch one island of nics, links and
// routers.
type network struct {
	leader  map[Address]Address   // of each island, as a union-find forest
	touches map[Address][]Address // for each host, its neighbours
}

// newNetwork returns nil if a fault may be keeping some coupling out of it.
func newNetwork(hw *Binding) *network {
	n := &network{map[Address]Address{}, map[Address][]Address{}}
	whole := hw.expand(hw.Layout.Wires, func(r *Run) bool {
		for a, b := range r.Pairs() {
			switch {
			case !hw.mayGoOn(r.Wire.At, 4*entrySteps, 6*entryBytes):
				return false
			case isHost(r.From.kind):
				n.touches[a] = append(n.touches[a], b)
			case isHost(r.To.kind):
				n.touches[b] = append(n.touches[b], a)
			case n.island(a) != n.island(b):
				n.leader[n.island(a)] = n.island(b)
			}
		}
		return true
	})
	if !whole || hw.Layout.lostLink || hw.Model.Place.Decl.Sealed {
		return nil
	}
	return n
}

func (n *network) island(a Address) Address {
	for {
		up, ok := n.leader[a]
		if !ok {
			return a
		}
		if further, ok := n.leader[up]; ok {
			n.leader[a] = further // keeps the paths short
		}
		a = up
	}
}

func (n *network) joined(a, b Address) bool {
	islands := make(map[Address]bool, len(n.touches[a]))
	for _, next := range n.touches[a] {
		islands[n.island(next)] = true
	}
	return a == b || slices.ContainsFunc(n.touches[b], func(next Address) bool { return islands[n.island(next)] })
}

// below returns an address in a system as one in its hardware.
func (a Address) below() Address { return Address{}.into(a.Spots[1]).into(a.Spots[2]) }

func (d *deployment) routes() {
	net := newNetwork(d.hw)
	if net == nil {
		return
	}
	called := map[*Body][]int{}
	for app, host := range d.hosted() {
		b := d.sw.Element(app)
		if b == nil {
			continue
		}
		if _, known := called[b.Body]; !known {
			called[b.Body] = b.Body.Called()
		}
		for _, slot := range called[b.Body] {
			other, bound := d.sw.Used(app, slot)
			far := d.hosts[other].host
			if !d.mayGoOn(d.Model.Place, entrySteps*(1+len(net.touches[host.below()])+len(net.touches[far.below()])), 0) {
				return
			}
			if bound && far.Depth > 0 && !net.joined(host.below(), far.below()) {
				d.warn(source.NoRoute, "%s sends to %s, but no route joins their hosts %s and %s, so %s cannot run; processors and nodes do not forward",
					d.app(app), d.app(other), q(d.Path(host, "")), q(d.Path(far, "")), d.Model.title())
				return
			}
		}
	}
}

// Called returns the `uses` to which an application has a call or send.
func (b *Behaviour) Called() (slots []int) {
	for _, method := range b.Methods {
		ir.Walk(method.Body, func(s *ir.Stmt) {
			if s.Action == ir.Request || s.Action == ir.Send {
				slots = append(slots, s.Slot)
			}
		})
	}
	slices.Sort(slots)
	return slices.Compact(slots)
}
