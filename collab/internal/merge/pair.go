package merge

import (
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/align"
)

// A pairing says which nodes of one side are versions of which of the base.
//
// Nodes are paired on evidence, the strongest first: a name, the same text, a
// second name of a statement that has several, and the same text under a new
// name in the same place. A statement without a name is also paired with the
// one of its kind that has taken its place, so that two different changes of it
// are a conflict and not two statements.
type pairing struct {
	base, side *list
	from       []int  // for each node of side: its index in base, or -1
	kept       []bool // for each node of base: it has a version in side
}

func (p *pairing) pair(i, j int) { p.from[j], p.kept[i] = i, true }

// loose returns the indexes of the nodes that have no partner yet.
func (p *pairing) loose() (gone, come []int) {
	for i, kept := range p.kept {
		if !kept {
			gone = append(gone, i)
		}
	}
	for j, i := range p.from {
		if i < 0 {
			come = append(come, j)
		}
	}
	return gone, come
}

// pairByKey makes the pairs that do not depend on the place.
func pairByKey(base, side *list) *pairing {
	p := &pairing{base, side, slices.Repeat([]int{-1}, len(side.nodes)), make([]bool, len(base.nodes))}
	key := func(n *node) []string { return []string{n.key()} }
	p.pairUnique(key)
	p.pairInOrder(func(n *node) string { return canonical(n.code.text()) })
	p.pairUnique(key)
	p.pairInOrder((*node).key)
	p.pairUnique(func(n *node) (keys []string) {
		for _, name := range n.names {
			keys = append(keys, n.kind+" "+name)
		}
		return keys
	})
	return p
}

// pairUnique pairs the loose nodes that are alone with a key on each side.
func (p *pairing) pairUnique(keys func(*node) []string) {
	gone, come := p.loose()
	if len(gone) == 0 || len(come) == 0 {
		return
	}
	index := func(l *list, loose []int) map[string]int {
		at := make(map[string]int, len(loose))
		for _, i := range loose {
			for _, key := range keys(l.nodes[i]) {
				if _, repeated := at[key]; repeated {
					at[key] = -1
				} else {
					at[key] = i
				}
			}
		}
		return at
	}
	inBase, inSide := index(p.base, gone), index(p.side, come)
	for _, j := range come {
		for _, key := range keys(p.side.nodes[j]) {
			if i, ok := inBase[key]; ok && i >= 0 && inSide[key] == j && !p.kept[i] && p.from[j] < 0 {
				p.pair(i, j)
			}
		}
	}
}

// pairInOrder pairs loose nodes with equal keys, as a diff would. The pairs so far guide it.
func (p *pairing) pairInOrder(key func(*node) string) {
	gone, come := p.loose()
	if len(gone) == 0 || len(come) == 0 {
		return
	}
	before, after := make([]string, len(p.base.nodes)), make([]string, len(p.side.nodes))
	for j, i := range p.from {
		if i >= 0 {
			before[i] = "\x00" + p.base.nodes[i].key()
			after[j] = before[i]
		}
	}
	for _, i := range gone {
		before[i] = key(p.base.nodes[i])
	}
	for _, j := range come {
		after[j] = key(p.side.nodes[j])
	}
	for j, i := range align.Matches(before, after) {
		if i >= 0 && p.from[j] < 0 && !p.kept[i] {
			p.pair(i, j)
		}
	}
}

// A slot is a place in a list, by the index in the base of the paired node before it, and what may stand there.
type slot struct {
	after int
	what  string
}

// slots returns the place of each node of the side.
func (p *pairing) slots() []int {
	places, after := make([]int, len(p.from)), -1
	for j, i := range p.from {
		places[j] = after
		if i >= 0 {
			after = i
		}
	}
	return places
}

// pairByPlace pairs each loose node of the base with one that stands in its place, unless that is taken.
func (p *pairing) pairByPlace(taken func(j int) bool) {
	p.pairInPlace(taken, func(n *node) string { return n.kind + " " + n.shape() })
	p.pairInPlace(taken, func(n *node) string {
		if len(n.names) > 0 {
			return ""
		}
		return n.kind
	})
}

func (p *pairing) pairInPlace(taken func(j int) bool, what func(*node) string) {
	gone, come := p.loose()
	if len(gone) == 0 || len(come) == 0 {
		return
	}
	waiting, after := map[slot][]int{}, -1
	for i, n := range p.base.nodes {
		if p.kept[i] {
			after = i
		} else if s := (slot{after, what(n)}); s.what != "" {
			waiting[s] = append(waiting[s], i)
		}
	}
	places := p.slots()
	for _, j := range come {
		if s := (slot{places[j], what(p.side.nodes[j])}); len(waiting[s]) > 0 && !taken(j) {
			p.pair(waiting[s][0], j)
			waiting[s] = waiting[s][1:]
		}
	}
}

// An entry is the versions of one node. Any of them may be nil.
type entry struct{ base, session, yours *node }

// pairLists returns the entries of the base, of the session and of yours, each in its own order.
func pairLists(base, session, yours *list) (inBase, inSession, inYours []*entry) {
	s, y := pairByKey(base, session), pairByKey(base, yours)
	twinOf, hasTwin := pairAdditions(s, y)
	s.pairByPlace(func(j int) bool { return hasTwin[j] })
	y.pairByPlace(func(j int) bool { return twinOf[j] >= 0 })

	for _, n := range base.nodes {
		inBase = append(inBase, &entry{base: n})
	}
	for j, n := range session.nodes {
		e := new(entry)
		if i := s.from[j]; i >= 0 {
			e = inBase[i]
		}
		e.session, inSession = n, append(inSession, e)
	}
	for j, n := range yours.nodes {
		e := new(entry)
		if i := y.from[j]; i >= 0 {
			e = inBase[i]
		} else if twinOf[j] >= 0 {
			e = inSession[twinOf[j]]
		}
		e.yours, inYours = n, append(inYours, e)
	}
	return inBase, inSession, inYours
}

// pairAdditions finds the nodes that both sides have added. It returns the
// session's index for each of yours, or -1, and which of the session's those are.
func pairAdditions(session, yours *pairing) (twinOf []int, hasTwin []bool) {
	twinOf, hasTwin = slices.Repeat([]int{-1}, len(yours.from)), make([]bool, len(session.from))
	// What can stand twice in a list is the same addition only in the same place.
	slots := func(p, other *pairing, each func(j int, s slot)) {
		after := -1
		for j, i := range p.from {
			switch n := p.side.nodes[j]; {
			case i >= 0 && other.kept[i]:
				after = i
			case i >= 0:
			case n.kind == kindLine || p.side.ordered && n.kind != "let":
				each(j, slot{after, n.key()})
			default:
				each(j, slot{what: n.key()})
			}
		}
	}
	added := map[slot][]int{}
	slots(session, yours, func(j int, s slot) { added[s] = append(added[s], j) })
	slots(yours, session, func(j int, s slot) {
		if twins := added[s]; len(twins) > 0 {
			twinOf[j], hasTwin[twins[0]], added[s] = twins[0], true, twins[1:]
		}
	})
	return twinOf, hasTwin
}

// order returns all entries that a side has. They keep the order of the side
// that has reordered them, and each of the other's own follows the entry that it
// follows there. It reports false if the sides have reordered them differently.
func order(inBase, inSession, inYours []*entry) (all []*entry, ok bool) {
	inAll := func(entries []*entry) []*entry {
		return slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return e.base == nil || e.session == nil || e.yours == nil })
	}
	b, s, y := inAll(inBase), inAll(inSession), inAll(inYours)
	leading, other := inSession, inYours
	if slices.Equal(s, b) && !slices.Equal(y, b) {
		leading, other = inYours, inSession
	}
	shared := func(e *entry) bool { return e.session != nil && e.yours != nil }
	following := map[*entry][]*entry{} // nil stands for the start
	var last *entry
	for _, e := range other {
		if shared(e) {
			last = e
		} else {
			following[last] = append(following[last], e)
		}
	}
	last = nil
	var own []*entry
	place := func() {
		all, own = append(all, interleave(own, following[last])...), nil
	}
	for _, e := range leading {
		if shared(e) {
			place()
			all, last = append(all, e), e
		} else {
			own = append(own, e)
		}
	}
	place()
	return all, slices.Equal(s, b) || slices.Equal(y, b) || slices.Equal(s, y)
}

// interleave joins what each side has at one place. The session's comes first,
// but an owner line and imports stay above all declarations.
func interleave(a, b []*entry) []*entry {
	if len(a) == 0 || len(b) == 0 {
		return append(a, b...)
	}
	if a[0].session == nil {
		a, b = b, a
	}
	heading := 0
	for i, e := range b {
		if e.yours.kind == kindImport || e.yours.kind == kindOwner {
			heading = i + 1
		}
	}
	below := slices.IndexFunc(a, func(e *entry) bool { return e.session.kind != kindImport && e.session.kind != kindOwner })
	if below < 0 {
		below = len(a)
	}
	return slices.Concat(a[:below], b[:heading], a[below:], b[heading:])
}
