// Package memo remembers computed values together with what each one read, so
// that after a change only what the change reaches is computed again.
//
// A change marks everything downstream as doubtful. When a doubtful value is
// asked for, what it read is brought up to date first, in the order it was
// read, and it is computed again only if one of those came out different.
// Computations must not depend on themselves.
package memo

import (
	"iter"
	"slices"

	"github.com/codevs-lang/codevs/model/internal/budget"
)

type state uint8

const (
	fresh    state = iota
	doubtful       // something upstream changed
	stale          // something it read changed
)

// An edge is one end of a dependency. It knows where its other end is stored,
// so that a node with many readers can drop one in constant time.
type edge struct {
	node *node
	back int
}

type node struct {
	cell     computer
	reads    []edge
	readers  []edge
	suspects []int // the positions in reads of those that are not fresh
	lastBy   *node // its latest reader, which need not record it twice
	cost     budget.Cost
	state    state
	pinned   bool
}

type computer interface {
	compute() (changed bool)
	forget()
}

// A Graph links the values of its tables. It is not safe for concurrent use.
type Graph struct {
	// Fixed promises that nothing will be invalidated, so no reads are recorded.
	Fixed bool
	// Meter charges each value for the work of computing it.
	Meter budget.Meter

	running *node
	depth   int
	doubted []*node // pinned nodes to bring up to date
	orphans []*node // nodes that lost their last reader
}

// A Table is a memoized function.
type Table[K comparable, V any] struct {
	graph   *Graph
	compute func(K) V
	same    func(a, b V) bool
	cells   map[K]*cell[K, V]
}

type cell[K comparable, V any] struct {
	node
	table *Table[K, V]
	key   K
	value V
	known bool
	with  func() V // in place of the table's function
}

// NewTable returns a table of compute. If same reports that a new value is as
// good as the old one, its readers are left alone; a nil same never does.
func NewTable[K comparable, V any](g *Graph, compute func(K) V, same func(a, b V) bool) *Table[K, V] {
	return &Table[K, V]{g, compute, same, map[K]*cell[K, V]{}}
}

// Equal is a sameness test for [NewTable].
func Equal[V comparable](a, b V) bool { return a == b }

func (c *cell[K, V]) compute() bool {
	old, known := c.value, c.known
	if c.with != nil {
		c.value = c.with()
	} else {
		c.value = c.table.compute(c.key)
	}
	c.known = true
	return known && (c.table.same == nil || !c.table.same(old, c.value))
}

func (c *cell[K, V]) forget() { delete(c.table.cells, c.key) }

func (t *Table[K, V]) cell(key K, with func() V) *cell[K, V] {
	c := t.cells[key]
	if c == nil {
		c = &cell[K, V]{table: t, key: key, with: with}
		c.cell, c.state = c, stale
		t.cells[key] = c
	}
	return c
}

// Get returns the value for key, and records that the running computation read it.
func (t *Table[K, V]) Get(key K) V { return t.GetWith(key, nil) }

// GetWith is like Get for a key that only stands for the arguments of compute.
func (t *Table[K, V]) GetWith(key K, compute func() V) V {
	c := t.cell(key, compute)
	g := t.graph
	g.refresh(&c.node)
	if reader := g.running; reader != nil && c.lastBy != reader && !g.Fixed {
		c.lastBy = reader
		c.readers = append(c.readers, edge{reader, len(reader.reads)})
		reader.reads = append(reader.reads, edge{&c.node, len(c.readers) - 1})
	}
	return c.value
}

// Has reports whether a value for key is remembered.
func (t *Table[K, V]) Has(key K) bool { return t.cells[key] != nil }

// Costs returns what the values have cost, without those that they read.
func (t *Table[K, V]) Costs() iter.Seq2[K, budget.Cost] {
	return func(yield func(K, budget.Cost) bool) {
		for key, c := range t.cells {
			if !yield(key, c.cost) {
				return
			}
		}
	}
}

// Invalidate says that the value for key may have changed from outside.
func (t *Table[K, V]) Invalidate(key K) {
	if c := t.cells[key]; c != nil {
		t.graph.doubt(&c.node)
		c.state = stale
	}
}

// Pin has every [Graph.Settle] from now on bring key up to date.
func (t *Table[K, V]) Pin(key K) {
	if c := t.cell(key, nil); !c.pinned {
		c.pinned = true
		t.graph.doubted = append(t.graph.doubted, &c.node)
	}
}

// Unpin undoes Pin.
func (t *Table[K, V]) Unpin(key K) {
	if c := t.cells[key]; c != nil {
		c.pinned = false
		t.graph.orphans = append(t.graph.orphans, &c.node)
	}
}

// Settle brings the pinned values up to date, and forgets those that none of
// them needs any more. If the meter's context ends, it leaves the rest for the
// next time.
func (g *Graph) Settle() {
	for ; len(g.doubted) > 0; g.doubted = g.doubted[1:] {
		if g.Meter.Cancelled() != nil {
			return
		}
		if n := g.doubted[0]; n.pinned {
			g.refresh(n)
		}
	}
	g.doubted = nil
	for i := 0; i < len(g.orphans); i++ {
		if n := g.orphans[i]; len(n.readers) == 0 && !n.pinned {
			g.unlink(n)
			n.cell.forget()
		}
	}
	g.orphans = nil
}

func (g *Graph) doubt(n *node) {
	for work := []*node{n}; len(work) > 0; {
		n, work = work[len(work)-1], work[:len(work)-1]
		if n.state != fresh {
			continue
		}
		n.state = doubtful
		if n.pinned {
			g.doubted = append(g.doubted, n)
		}
		for _, e := range n.readers {
			e.node.suspects = append(e.node.suspects, e.back)
			work = append(work, e.node)
		}
	}
}

func (g *Graph) refresh(n *node) {
	if n.state == fresh {
		return
	}
	// A stack may grow only so far, and users' chains of definitions have no
	// bound, so a long one is spread over the stacks of several goroutines.
	if g.depth++; g.depth%10_000 == 0 {
		onNewStack(func() { g.update(n) })
	} else {
		g.update(n)
	}
	g.depth--
}

func (g *Graph) update(n *node) {
	account := g.Meter.Enter(&n.cost)
	slices.Sort(n.suspects)
	for i := 0; n.state == doubtful && i < len(n.suspects); i++ {
		g.refresh(n.reads[n.suspects[i]].node)
	}
	n.suspects = nil
	if n.state == stale {
		g.unlink(n)
		outer := g.running
		g.running = n
		if n.cell.compute() {
			for _, e := range n.readers {
				e.node.state = stale
			}
		}
		g.running = outer
	}
	n.state = fresh
	g.Meter.Leave(account)
}

// unlink forgets what n read, and what that cost.
func (g *Graph) unlink(n *node) {
	g.Meter.Refund(&n.cost)
	for i := range n.reads {
		e := n.reads[i]
		source := e.node
		last := len(source.readers) - 1
		moved := source.readers[last]
		source.readers[e.back] = moved
		moved.node.reads[moved.back].back = e.back
		source.readers[last] = edge{}
		source.readers, source.lastBy = source.readers[:last], nil
		if last == 0 {
			g.orphans = append(g.orphans, source)
		}
	}
	clear(n.reads)
	n.reads = n.reads[:0]
}

func onNewStack(f func()) {
	done := make(chan any)
	go func() {
		defer func() { done <- recover() }()
		f()
	}()
	if cause := <-done; cause != nil {
		panic(cause)
	}
}
