package buffer

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// An echo is a run of held changes that the editor made for a request. Editors
// split, merge and re-diff their reports, so it is known by its text alone.
type echo struct {
	first, last int
	text        string // what the request made; the last change may hold typing beyond it
}

// maxRace bounds the keystrokes that are thought to slip in around a request.
const maxRace = 16

// findEcho looks for the echo of edits at the start of the held changes. If
// raced, it also looks later: the editor may have applied them though stale.
func (b *Buffer) findEcho(edits []Edit, raced bool) (echo, bool) {
	if len(edits) == 0 || len(b.held) == 0 {
		return echo{}, false
	}
	starts := 1
	if raced {
		starts = min(len(b.held), maxRace)
	}
	var roundabout *echo
	for first := range starts {
		e, ok := b.echoAt(first, edits)
		switch {
		case !ok:
		case e.last == first || b.startsOn(first, edits):
			return e, true
		case roundabout == nil: // it may start with typing that stale edits wiped out
			roundabout = &e
		}
	}
	if roundabout != nil {
		return *roundabout, true
	}
	want := b.apply(b.text, edits)
	for last, c := range b.held[:min(len(b.held), maxRace)] {
		if want != b.text && between(b.text, want, c.text) { // merged with typing
			return echo{0, last, want}, true
		}
	}
	return echo{}, false
}

// echoAt looks for an echo that starts with one of the held changes.
func (b *Buffer) echoAt(first int, edits []Edit) (echo, bool) {
	before := b.textAfter(first)
	want := b.apply(before, edits)
	// Vim's buffers end in a line end, whatever they are told.
	for _, text := range []string{want, want + "\n"} {
		for last := first; last < len(b.held) && want != before; last++ {
			if b.held[last].text == text {
				return echo{first, last, want}, true
			}
		}
	}
	return echo{}, false
}

// startsOn reports whether a held change makes the first or the last of edits.
func (b *Buffer) startsOn(change int, edits []Edit) bool {
	before, after := b.textAfter(change), b.held[change].text
	return after == b.apply(before, edits[:1]) || after == b.apply(before, edits[len(edits)-1:])
}

// between reports whether a shortest way from one text to another passes through via.
func between(from, via, to string) bool {
	return ot.Distance(from, via)+ot.Distance(via, to) <= ot.Distance(from, to)
}

// apply returns what an editor makes of text by edits.
func (b *Buffer) apply(text string, edits []Edit) string {
	file := source.NewFile("", text)
	spans := make([]source.Edit, len(edits))
	for i, e := range edits {
		spans[i] = source.Edit{
			Span: source.Span{Start: file.Offset(e.Start, b.unit), End: file.Offset(e.End, b.unit)},
			Text: tree.Normalize(e.Text),
		}
	}
	return source.Apply(text, spans...)
}

// normalizeEdits returns the Op from before to after, the normalized texts on
// either side of edits to raw. It follows the edits where it can, because no
// diff knows which of two equal letters was typed.
func normalizeEdits(raw, before, after string, edits []source.Edit) (op ot.Op) {
	for len(edits) > 0 {
		// "Replace all" reports its edits from last to first, so that they all refer to one text.
		n := 1
		for n < len(edits) && edits[n].Span.End < edits[n-1].Span.Start {
			n++
		}
		op = ot.Compose(op, normalizeRun(raw, edits[:n]))
		if n < len(edits) {
			raw = source.Apply(raw, edits[:n]...)
		}
		edits = edits[n:]
	}
	if got, err := op.Apply(before); err != nil || got != after {
		return ot.Diff(before, after) // an edit joined a CR to an LF, or the like
	}
	return op
}

// normalizeRun returns the Op for edits of raw that do not touch, and come from last to first.
func normalizeRun(raw string, edits []source.Edit) ot.Op {
	var all []source.Edit
	counted, returns := 0, 0 // the CRs that normalizing drops before an offset
	for _, e := range slices.Backward(edits) {
		returns += strings.Count(raw[max(counted-1, 0):e.Span.Start], "\r\n")
		counted = e.Span.Start
		// A formatter, or an editor that reports whole texts, replaces much more than it changes.
		for _, part := range ot.Diff(tree.Normalize(raw[e.Span.Start:e.Span.End]), tree.Normalize(e.Text)).Edits() {
			all = append(all, source.Edit{Span: part.Span.Shift(e.Span.Start - returns), Text: part.Text})
		}
	}
	return ot.FromEdits(all)
}
