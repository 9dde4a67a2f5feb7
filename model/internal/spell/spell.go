// Package spell finds the name that a misspelt one was meant to be.
package spell

import (
	"cmp"
	"iter"
	"slices"
	"sort"
	"strings"
)

type entry[T any] struct {
	folded, name string
	tag          T
}

func compare[T any](a, b entry[T]) int {
	return cmp.Or(strings.Compare(a.folded, b.folded), strings.Compare(a.name, b.name))
}

// A Dictionary is an immutable set of names, each with a tag.
type Dictionary[T any] struct {
	pages [][]entry[T] // sorted, and none empty; a change copies only its page
}

const pageSize = 256

// With returns d without the names in remove, and with those in add.
func (d Dictionary[T]) With(add map[string]T, remove map[string]bool) Dictionary[T] {
	changes := make([]entry[T], 0, len(add)+len(remove))
	for name, tag := range add {
		changes = append(changes, entry[T]{strings.ToLower(name), name, tag})
	}
	for name := range remove {
		if _, added := add[name]; !added {
			changes = append(changes, entry[T]{folded: strings.ToLower(name), name: name})
		}
	}
	slices.SortFunc(changes, compare)
	old := d.pages
	if len(old) == 0 {
		old = [][]entry[T]{nil}
	}
	pages := make([][]entry[T], 0, len(old)+1)
	for i, page := range old {
		n := len(changes)
		if i+1 < len(old) {
			n, _ = slices.BinarySearchFunc(changes, old[i+1][0], compare)
		}
		if n > 0 {
			page, changes = merge(page, changes[:n], add), changes[n:]
		}
		for ; len(page) > 2*pageSize; page = page[pageSize:] {
			pages = append(pages, page[:pageSize])
		}
		if len(page) > 0 {
			pages = append(pages, page)
		}
	}
	return Dictionary[T]{pages}
}

// merge returns page with those of the sorted changes that are in add, and
// without the others.
func merge[T any](page, changes []entry[T], add map[string]T) []entry[T] {
	merged := make([]entry[T], 0, len(page)+len(changes))
	for _, e := range changes {
		i, found := slices.BinarySearchFunc(page, e, compare)
		merged = append(merged, page[:i]...)
		if page = page[i:]; found {
			page = page[1:]
		}
		if _, added := add[e.name]; added {
			merged = append(merged, e)
		}
	}
	return append(merged, page...)
}

// All returns the names in alphabetical order, letter case aside.
func (d Dictionary[T]) All() iter.Seq2[string, T] {
	return func(yield func(string, T) bool) {
		for _, page := range d.pages {
			for _, e := range page {
				if !yield(e.name, e.tag) {
					return
				}
			}
		}
	}
}

// Nearest returns the other name that is fewest slips away from word among
// those whose tag is wanted, or "" if none is near. A slip is a letter added,
// dropped, changed or swapped with its neighbour; letter case costs nothing.
//
// Sorted names are a trie laid flat: neighbours share the rows of the distance
// table for their common prefix, and a hopeless prefix is skipped whole.
func (d Dictionary[T]) Nearest(word string, wanted func(T) bool) (best string) {
	const longest = 100 // nobody types more, and the table is quadratic
	if len(word) > longest {
		return ""
	}
	folded := strings.ToLower(word)
	limit := min((len(word)+1)/3, 2)
	t := newTable(folded, limit)
	last := ""
	var page []entry[T]
	for pages := d.pages; limit >= 0 && len(page)+len(pages) > 0; {
		if len(page) == 0 {
			page, pages = pages[0], pages[1:]
		}
		e := page[0]
		n := commonPrefix(last, e.folded)
		for n < len(e.folded) && slices.Min(t.row(n)) <= limit {
			n++
			t.fill(e.folded[:n])
		}
		last = e.folded[:n]
		if slices.Min(t.row(n)) > limit {
			page = page[sort.Search(len(page), func(i int) bool { return !strings.HasPrefix(page[i].folded, last) }):]
			continue
		}
		if slips := t.row(n)[len(folded)]; slips <= limit && e.name != word && wanted(e.tag) {
			best, limit = e.name, slips-1
		}
		page = page[1:]
	}
	return best
}

func commonPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// A table holds in row i, column j the distance from the first i bytes of a
// name to the first j of word.
type table struct {
	word  string
	cells []int
}

func newTable(word string, limit int) table {
	t := table{word, make([]int, (len(word)+limit+2)*(len(word)+1))}
	for j := range t.row(0) {
		t.cells[j] = j
	}
	return t
}

func (t table) row(i int) []int { return t.cells[i*(len(t.word)+1):][:len(t.word)+1] }

// fill computes the row for prefix from the rows above it.
func (t table) fill(prefix string) {
	i := len(prefix)
	row, above := t.row(i), t.row(i-1)
	row[0] = i
	for j := 1; j < len(row); j++ {
		row[j] = min(above[j], row[j-1], above[j-1]) + 1
		if prefix[i-1] == t.word[j-1] {
			row[j] = min(row[j], above[j-1])
		}
		if i > 1 && j > 1 && prefix[i-1] == t.word[j-2] && prefix[i-2] == t.word[j-1] {
			row[j] = min(row[j], t.row(i - 2)[j-2]+1)
		}
	}
}

// Of returns a dictionary of names without tags.
func Of(names iter.Seq[string]) Dictionary[bool] {
	add := map[string]bool{}
	for name := range names {
		add[name] = true
	}
	return Dictionary[bool]{}.With(add, nil)
}

// Any wants every tag.
func Any[T any](T) bool { return true }
