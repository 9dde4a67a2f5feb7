package client

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// A layout is a formatting of a document that the session does not have yet.
//
// If two people format at once, each gap between tokens gets both their
// changes. Whoever comes second sees that, and puts the gap right.
type layout struct {
	text string        // the result
	gaps []source.Span // of text, in order: those that it changed
	made bool          // the editor has reported text
	met  ot.Op         // someone else's change, which is in the file and not yet looked at
}

const blanks = " \t\n"

// Formatting says that the editor is about to change only the space between
// tokens, from one text to another. If a colleague does the same meanwhile, it is done once.
func (d *Document) Formatting(before, after string) {
	l := &layout{text: tree.Normalize(after)}
	l.gaps = changedGaps(ot.Diff(tree.Normalize(before), l.text), l.text)
	d.folder.mu.Lock()
	defer d.folder.mu.Unlock()
	if len(l.gaps) > 0 {
		d.layout = l
	}
}

// changedGaps returns the runs of blanks in text that op, which led to it, changed.
func changedGaps(op ot.Op, text string) (gaps []source.Span) {
	at := 0
	for _, h := range op {
		start := at + h.Keep
		if at = start + len(h.Insert); strings.Trim(h.Insert, blanks) == "" && (gaps == nil || gaps[len(gaps)-1].End < start) {
			gaps = append(gaps, gapAt(text, start))
		}
	}
	return gaps
}

func gapAt(text string, at int) source.Span {
	return source.Span{Start: len(strings.TrimRight(text[:at], blanks)), End: len(text) - len(strings.TrimLeft(text[at:], blanks))}
}

// keepLayout runs after each change of the document's file. The lock is held.
func (d *Document) keepLayout() {
	l := d.layout
	if l == nil || d.record == nil {
		return
	}
	file := d.record.File
	if !l.made {
		if l.made = d.buffer.Settled() == l.text; !l.made {
			return
		}
		l.met = ot.Diff(l.text, file.Text) // what the editor had not been given yet
	}
	if len(l.met) > 0 {
		d.folder.edit(d.record, l.mend(file.Text), d.path, nil)
	}
	if l.met = nil; file.Shared() {
		d.layout = nil
	}
}

// mend returns the Op on text that restores the gaps which both l and l.met changed.
func (l *layout) mend(text string) ot.Op {
	var edits []source.Edit
	back := ot.Follow(text, l.text)
	for _, gap := range changedGaps(l.met, text) {
		own := gapAt(l.text, back(gap.Start))
		_, changed := slices.BinarySearchFunc(l.gaps, own, func(a, b source.Span) int { return a.Start - b.Start })
		got, want := text[gap.Start:gap.End], l.text[own.Start:own.End]
		// Any more than twice the gap is somebody's typing.
		if changed && got != want && len(got) <= 2*len(want) && strings.Count(got, "\n") <= 2*strings.Count(want, "\n") {
			head, tail := ot.Common(got, want)
			edits = append(edits, source.Edit{Span: source.Span{Start: gap.Start + head, End: gap.End - tail}, Text: want[head : len(want)-tail]})
		}
	}
	return ot.FromEdits(edits)
}
