// Package align finds where two lists of strings differ, however many the
// differences are.
//
// Myers' search finds the shortest difference, but its cost grows with the
// number of changes, so the library gives up after about a hundred. Therefore
// long lists are first cut at anchors, as in git's patience diff: an anchor is
// an item that each list has exactly once, and the anchors that are kept are the
// longest run that has the same order in both lists. Only the short stretches
// between anchors are left to the search.
//
// The result is always a correct difference. A long stretch with many changes
// and no anchor may come out as one hunk.
package align

import (
	"slices"
	"sort"

	"github.com/aymanbagabas/go-udiff/lcs"
)

// A Hunk says that before[Start:End] has become after[NewStart:NewEnd].
type Hunk struct{ Start, End, NewStart, NewEnd int }

const (
	// short is how many items two lists can have in all, and still be sure of an exact search.
	short = 64
	// maxDepth bounds how often a stretch is cut again, which keeps the time near linear.
	maxDepth = 32
)

// Hunks returns the differences in order. No two of them touch.
func Hunks(before, after []string) []Hunk {
	a := aligner{before: before, after: after}
	a.compare(Hunk{0, len(before), 0, len(after)}, maxDepth)
	return a.hunks
}

// Matches returns, for each item of after, its index in before, or -1 if it is new.
func Matches(before, after []string) []int {
	matches := slices.Repeat([]int{-1}, len(after))
	i, j := 0, 0
	for _, h := range append(Hunks(before, after), Hunk{Start: len(before)}) {
		for ; i < h.Start; i, j = i+1, j+1 {
			matches[j] = i
		}
		i, j = h.End, h.NewEnd
	}
	return matches
}

type aligner struct {
	before, after []string
	hunks         []Hunk
}

func (a *aligner) compare(h Hunk, depth int) {
	for h.Start < h.End && h.NewStart < h.NewEnd && a.before[h.Start] == a.after[h.NewStart] {
		h.Start, h.NewStart = h.Start+1, h.NewStart+1
	}
	for h.Start < h.End && h.NewStart < h.NewEnd && a.before[h.End-1] == a.after[h.NewEnd-1] {
		h.End, h.NewEnd = h.End-1, h.NewEnd-1
	}
	before, after := a.before[h.Start:h.End], a.after[h.NewStart:h.NewEnd]
	if len(before) == 0 || len(after) == 0 || len(before)+len(after) == 2 || depth == 0 {
		a.add(h)
		return
	}
	var parts []Hunk
	exact := len(before)+len(after) <= short
	if !exact {
		parts = betweenAnchors(before, after)
	}
	if parts == nil {
		for _, d := range lcs.DiffLines(before, after) {
			parts = append(parts, Hunk{d.Start, d.End, d.ReplStart, d.ReplEnd})
		}
	}
	for _, p := range parts {
		p = Hunk{h.Start + p.Start, h.Start + p.End, h.NewStart + p.NewStart, h.NewStart + p.NewEnd}
		if exact || p == h {
			a.add(p)
		} else {
			a.compare(p, depth-1)
		}
	}
}

func (a *aligner) add(h Hunk) {
	switch last := len(a.hunks) - 1; {
	case h.Start == h.End && h.NewStart == h.NewEnd:
	case last >= 0 && a.hunks[last].End == h.Start:
		a.hunks[last].End, a.hunks[last].NewEnd = h.End, h.NewEnd
	default:
		a.hunks = append(a.hunks, h)
	}
}

// An anchor is the place of one item in each list.
type anchor struct{ before, after int }

// betweenAnchors returns the stretches that the anchors leave, or nil if there is no anchor.
// Lists that share no item at all are one stretch.
func betweenAnchors(before, after []string) (stretches []Hunk) {
	const absent, repeated = -1, -2
	places := make(map[string]anchor, len(before))
	for i, item := range before {
		if _, seen := places[item]; seen {
			i = repeated
		}
		places[item] = anchor{i, absent}
	}
	disjoint := true
	for j, item := range after {
		if p, shared := places[item]; shared {
			if p.after != absent {
				j = repeated
			}
			places[item], disjoint = anchor{p.before, j}, false
		}
	}
	var unique []anchor
	for _, item := range before {
		if p := places[item]; p.before >= 0 && p.after >= 0 {
			unique = append(unique, p)
		}
	}
	if len(unique) == 0 && !disjoint {
		return nil
	}
	var from anchor
	for _, to := range append(longestRun(unique), anchor{len(before), len(after)}) {
		if to != from {
			stretches = append(stretches, Hunk{from.before, to.before, from.after, to.after})
		}
		from = anchor{to.before + 1, to.after + 1}
	}
	return stretches
}

// longestRun returns the most anchors that are in order in the second list too.
func longestRun(anchors []anchor) []anchor {
	var ends []int // ends[n] is the anchor that ends the best run of n+1 so far
	previous := make([]int, len(anchors))
	for i, a := range anchors {
		n := sort.Search(len(ends), func(n int) bool { return anchors[ends[n]].after > a.after })
		if n > 0 {
			previous[i] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, i)
		}
		ends[n] = i
	}
	run := make([]anchor, len(ends))
	for n := range slices.Backward(run) {
		run[n] = anchors[ends[n]]
		if n > 0 {
			ends[n-1] = previous[ends[n]]
		}
	}
	return run
}
