package family

import (
	"cmp"
	"fmt"
	"iter"
	"strings"
)

// MaxLines is how many lines a member may need and still be listed.
const MaxLines = 10_000

// Members returns each member as the `choose` lines that an instance needs to
// be it. It ends early at a member that needs over [MaxLines].
func (f *Family) Members() iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for rank := range f.root.few {
			l := lister{lines: []string{}}
			if l.choice(f.root, "", rank); l.full() || !yield(l.lines) {
				return
			}
		}
	}
}

// A lister writes the member that has a given rank, without making the others.
type lister struct {
	lines   []string
	indexes int // how many elements have been named by number
}

func (l *lister) full() bool { return len(l.lines) > MaxLines }

func (l *lister) choice(c *choice, path string, rank int) {
	options := c.options
	for rank >= options[0].few {
		rank, options = rank-options[0].few, options[1:]
	}
	for _, pick := range options[0].picks {
		l.lines = append(l.lines, "choose "+cmp.Or(strings.TrimPrefix(path, "."), "self")+" = "+pick)
	}
	// What is left of the rank is a number with one digit for each element.
	for _, r := range options[0].runs {
		var digits []int
		for rank > 0 && r.few > 1 && len(digits) < r.n {
			digits, rank = append(digits, rank%r.few), rank/r.few
		}
		if !r.silent && !l.full() {
			l.run(r, path+"."+r.part, digits)
		}
	}
}

// run writes the elements of r. Those beyond the digits are its first member.
func (l *lister) run(r run, path string, digits []int) {
	digit := func(i int) int {
		if i < len(digits) {
			return digits[i]
		}
		return 0
	}
	if !r.array {
		l.choice(r.choice, path, digit(0))
		return
	}
	n, starred := r.n, r.whole && r.n > len(digits)+1
	if starred {
		lines, indexes := len(l.lines), l.indexes
		l.choice(r.choice, path+"[*]", 0)
		// An element that is something else may lack what those indexes name.
		if starred = l.indexes == indexes || len(digits) == 0; starred {
			n = len(digits)
		} else {
			l.lines = l.lines[:lines]
		}
	}
	for i := 0; i < n && !l.full(); i++ {
		if !starred || digit(i) > 0 {
			l.indexes++
			l.choice(r.choice, fmt.Sprintf("%s[%d]", path, r.first+i), digit(i))
		}
	}
}
