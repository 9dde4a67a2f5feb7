package owners

import (
	"slices"
	"sort"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A revision is the part of a file that one change of its text can affect.
type revision struct {
	*judge
	id       tree.ID
	path     string
	file     File
	old      string // the whole text before
	text     string // the part after
	offset   int    // of the part
	from, to int    // its entries
	moved    []Entry
	items    []item
	byName   map[string][]*item
}

// revise parses only the declarations that c touches, so that a keystroke costs the same in any file.
func (j *judge) revise(c tree.Change, old tree.File, path string) {
	r := &revision{judge: j, id: c.File, path: path, file: j.table[c.File], old: old.Text}
	whole := source.Span{End: len(old.Text)}
	reach := whole
	if checker.Native(old.Path) {
		reach = r.reach(c)
	}
	if !r.parse(c, reach) {
		return
	}
	// An owner line further down, which was misplaced, may be the file's now.
	if reach != whole && r.head() && !slices.ContainsFunc(r.items, func(it item) bool { return it.kind == Declaration }) {
		r.parse(c, whole)
	}
	r.record(r.match())
}

func (r *revision) reach(c tree.Change) source.Span {
	edits, whole := c.Text.Edits(), source.Span{End: len(r.old)}
	touched := edits[0].Span.To(edits[len(edits)-1].Span)
	hasNUL := func(e source.Edit) bool { return strings.IndexByte(e.Text, 0) >= 0 } // with which nothing parses
	if touched.End > len(r.old) || slices.ContainsFunc(edits, hasNUL) || strings.IndexByte(r.old, 0) >= 0 {
		return whole
	}
	for i := range r.file.Entries {
		if e := &r.file.Entries[i]; e.Lost && len(r.file.OwnersOf(*e)) > 0 || e.Kind == Line && e.End >= touched.Start {
			return whole
		}
	}
	return syntax.Reach(r.old, touched)
}

// parse reports whether the change fits the text.
func (r *revision) parse(c tree.Change, reach source.Span) bool {
	op := slices.Clone(c.Text)
	if len(op) > 0 {
		op[0].Keep -= reach.Start
	}
	text, err := op.Apply(r.old[reach.Start:reach.End])
	if err != nil {
		return false
	}
	entries := r.file.Entries
	index := func(at int) int { return sort.Search(len(entries), func(i int) bool { return entries[i].Start >= at }) }
	r.text, r.offset, r.from, r.to = text, reach.Start, index(reach.Start), index(reach.End)
	r.moved = slices.Clone(entries[r.from:r.to])
	shift(r.moved, c.Text)
	r.items, r.byName = items(text, reach.Start, r.head()), map[string][]*item{}
	for i := range r.items {
		r.byName[r.items[i].name] = append(r.byName[r.items[i].name], &r.items[i])
	}
	return true
}

// head reports whether the file's owner line can stand in the part.
func (r *revision) head() bool {
	return !slices.ContainsFunc(r.file.Entries[:r.from], func(e Entry) bool { return e.Kind != Import })
}

func (r *revision) before(i int) string { return cut(r.old, r.file.Entries[r.from+i].Span()) }

func (r *revision) after(span source.Span) string { return cut(r.text, span.Shift(-r.offset)) }

// keepers returns those who may change the text of e.
func (r *revision) keepers(e Entry) Names {
	if e.Kind == Line {
		return e.Owners.Master()
	}
	return r.file.OwnersOf(e)
}

// match returns the entries of the part after the change.
func (r *revision) match() (now []Entry) {
	var loose []int
	for i, e := range r.moved {
		if owners := r.keepers(e); r.foreign(owners) {
			if kept, ok := r.intact(i); ok {
				now = append(now, kept)
				continue
			}
			r.object(r.id, Cause{OldText, r.file.Entries[r.from+i].Span()}, owners, "%s is owned by %v", e.Title(r.path), owners)
		}
		loose = append(loose, i)
	}
	// The name comes first, as a difference of two texts may align one declaration with its neighbour.
	for _, find := range []func(Entry) *item{r.namesake, r.successor} {
		loose = slices.DeleteFunc(loose, func(i int) bool {
			it := find(r.moved[i])
			if it != nil {
				r.keepTerms(i, it.Span)
				now = append(now, r.adopt(r.moved[i], it))
			}
			return it != nil
		})
	}
	for _, i := range loose {
		if e := r.moved[i]; e.Kind != Import && hasCode(r.text, e.Span().Shift(-r.offset)) {
			r.keepTerms(i, e.Span())
			e.Lost = true
			now = append(now, e)
		}
	}
	for i := range r.items {
		if it := &r.items[i]; !it.taken {
			now = append(now, r.adopt(Entry{Kind: it.kind}, it))
		}
	}
	slices.SortStableFunc(now, func(a, b Entry) int { return a.Start - b.Start })
	return now
}

// intact returns an entry as it is after the change, if its text is the same and still parses as it.
func (r *revision) intact(i int) (Entry, bool) {
	e, text := r.moved[i], r.before(i)
	if e.Lost {
		return e, r.after(e.Span()) == text
	}
	var found *item
	for _, it := range r.byName[e.Name] {
		span := source.Span{Start: it.Start, End: it.Start + len(text)}
		if !it.taken && it.kind == e.Kind && (it.End == span.End || e.Open) && r.after(span) == text && (found == nil || it.Start == e.Start) {
			found = it
		}
	}
	if found != nil {
		found.taken, e.Start, e.End = true, found.Start, found.Start+len(text)
	}
	return e, found != nil
}

func overlap(a, b source.Span) int { return min(a.End, b.End) - max(a.Start, b.Start) }

func (r *revision) namesake(e Entry) (best *item) {
	for _, it := range r.byName[e.Name] {
		if !it.taken && it.kind == e.Kind && (best == nil || overlap(it.Span, e.Span()) > overlap(best.Span, e.Span())) {
			best = it
		}
	}
	return best
}

// successor returns the item that has most of the text of e.
func (r *revision) successor(e Entry) (best *item) {
	most := 0
	first := sort.Search(len(r.items), func(i int) bool { return r.items[i].End > e.Start })
	for i := first; i < len(r.items) && r.items[i].Start < e.End; i++ {
		if it := &r.items[i]; !it.taken && it.kind == e.Kind && overlap(it.Span, e.Span()) > most {
			best, most = it, overlap(it.Span, e.Span())
		}
	}
	return best
}

// record logs how the entries differ from those that have only moved.
func (r *revision) record(now []Entry) {
	was, from := r.moved, r.from
	for len(was) > 0 && len(now) > 0 && was[0].equal(now[0]) {
		was, now, from = was[1:], now[1:], from+1
	}
	for len(was) > 0 && len(now) > 0 && was[len(was)-1].equal(now[len(now)-1]) {
		was, now = was[:len(was)-1], now[:len(now)-1]
	}
	if len(was) > 0 || len(now) > 0 {
		r.updates = append(r.updates, Update{File: r.id, From: from, To: from + len(was), Entries: now})
	}
}
