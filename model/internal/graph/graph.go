// Package graph finds the cycles of a directed graph.
package graph

import "slices"

// Components calls found for each strongly connected component that can be
// reached from roots, a component after all those that it leads to. A component
// is cyclic if it has several nodes, or one with an edge to itself. The slice
// is valid only during the call.
//
// This is Tarjan's algorithm, with a stack of its own so that depth is no limit.
func Components[N comparable](roots []N, edges func(N) []N, found func(nodes []N, cyclic bool)) {
	type frame struct {
		edges     []N
		next      int // the edge to follow
		place     int // of the node in open
		reachback int // the lowest place in open that it leads to
	}
	const closed = -1
	var (
		open   []N
		frames []frame
		places = make(map[N]int, len(roots))
	)
	enter := func(n N) {
		places[n] = len(open)
		frames = append(frames, frame{edges: edges(n), place: len(open), reachback: len(open)})
		open = append(open, n)
	}
	for _, root := range roots {
		if _, seen := places[root]; !seen {
			enter(root)
		}
		for len(frames) > 0 {
			f := &frames[len(frames)-1]
			if f.next < len(f.edges) {
				to := f.edges[f.next]
				f.next++
				if place, seen := places[to]; !seen {
					enter(to)
				} else if place != closed {
					f.reachback = min(f.reachback, place)
				}
				continue
			}
			frames = frames[:len(frames)-1]
			if f.reachback < f.place {
				caller := &frames[len(frames)-1]
				caller.reachback = min(caller.reachback, f.reachback)
				continue
			}
			nodes := open[f.place:]
			found(nodes, len(nodes) > 1 || slices.Contains(f.edges, nodes[0]))
			for _, n := range nodes {
				places[n] = closed
			}
			open = open[:f.place]
		}
	}
}

// Cycles knows which nodes of a changing graph lie on a cycle together. It is
// immutable, and its zero value suits an empty graph.
type Cycles[N comparable] struct {
	component map[N]*[]N
}

// Together reports whether a and b lie on one cycle.
func (c Cycles[N]) Together(a, b N) bool {
	return c.component[a] != nil && c.component[a] == c.component[b]
}

// Update returns the cycles after the edges out of some nodes have changed, and
// the nodes for which Together may now answer differently. It visits only what
// those nodes lead to.
func (c Cycles[N]) Update(changed []N, edges func(N) []N) (after Cycles[N], affected []N) {
	roots, taken := slices.Clip(changed), map[*[]N]bool{}
	for _, n := range changed {
		if old := c.component[n]; old != nil && !taken[old] { // it may have fallen apart
			taken[old] = true
			roots = append(roots, *old...)
		}
	}
	fresh := map[N]*[]N{}
	Components(roots, edges, func(nodes []N, cyclic bool) {
		if cyclic {
			component := slices.Clone(nodes)
			for _, n := range nodes {
				fresh[n] = &component
			}
			affected = append(affected, nodes...)
		} else if c.component[nodes[0]] != nil {
			affected = append(affected, nodes[0])
		}
	})
	if len(affected) == 0 {
		return c, nil
	}
	for n, old := range c.component {
		if !taken[old] && fresh[n] == nil {
			fresh[n] = old
		}
	}
	return Cycles[N]{fresh}, affected
}
