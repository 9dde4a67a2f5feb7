// Package undo remembers how to take back one person's edits of a text that
// others change too. It does no I/O and has no clock.
package undo

import (
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/collab/internal/ot"
)

const (
	depth     = 200             // each edit by someone else is transformed over all of them
	pause     = 2 * time.Second // ends a run of typing
	keystroke = 8               // the most characters that one key, or a few in one report, change
)

// A Stack is empty when it is zero. The last Op of each list applies to the
// present text, and each other one to what its successor leaves.
type Stack struct {
	done, undone []ot.Op
	last         stroke // the latest edit, if more may join it
	lastAt       time.Time
}

// A stroke is a kind of edit.
type stroke int

const (
	whole stroke = iota // a paste, a formatting: undone by itself
	letter
	space
	erasure
)

func strokeOf(op ot.Op) stroke {
	h := op[0]
	switch {
	case len(op) > 1 || h.Delete > keystroke:
		return whole
	case h.Insert == "":
		return erasure
	case strings.TrimSpace(h.Insert) == "":
		return space
	case utf8.RuneCountInString(h.Insert) > keystroke:
		return whole
	}
	return letter
}

// Own records an edit that the user made to text. A word with the space before
// it is undone as one, and so is a run of erasing.
func (s *Stack) Own(op ot.Op, text string, now time.Time) {
	if len(op) == 0 {
		return
	}
	kind, inverse := strokeOf(op), op.Invert(text)
	continues := kind != whole && (kind == s.last || kind == letter && s.last == space)
	if top := len(s.done) - 1; continues && top >= 0 && now.Sub(s.lastAt) < pause && touches(s.done[top], op[0]) {
		s.done[top] = ot.Compose(inverse, s.done[top])
	} else {
		s.done = append(s.done[max(len(s.done)-depth+1, 0):], inverse)
	}
	s.undone, s.last, s.lastAt = nil, kind, now
}

// Whole records an edit of the user's that joins no other, however small it is.
func (s *Stack) Whole(op ot.Op, text string) {
	s.Own(op, text, s.lastAt.Add(pause))
	s.last = whole
}

// touches reports whether h, the first hunk of an edit, is at a place that op changes.
func touches(op ot.Op, h ot.Hunk) bool {
	for _, e := range op.Edits() {
		if e.Span.Start <= h.Keep+h.Delete && h.Keep <= e.Span.End {
			return true
		}
	}
	return false
}

// Other records an edit that is not the user's to take back.
func (s *Stack) Other(op ot.Op) {
	for _, list := range [][]ot.Op{s.done, s.undone} {
		other := op
		for i := range slices.Backward(list) {
			other, list[i] = ot.Transform(other, list[i])
		}
	}
}

// Undo returns the Op on text that takes back the user's latest edit of which
// something is left, or nil. The caller applies it, and does not record it.
func (s *Stack) Undo(text string) ot.Op { return s.move(&s.done, &s.undone, text) }

// Redo is like [Stack.Undo], and takes back the latest undoing.
func (s *Stack) Redo(text string) ot.Op { return s.move(&s.undone, &s.done, text) }

func (s *Stack) move(from, to *[]ot.Op, text string) (op ot.Op) {
	for len(op) == 0 && len(*from) > 0 {
		top := len(*from) - 1
		op, *from = (*from)[top], (*from)[:top]
	}
	if s.last = whole; len(op) == 0 {
		return nil
	}
	*to = append(*to, op.Invert(text))
	return op
}
