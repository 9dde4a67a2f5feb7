package merge

import (
	"slices"
	"strings"
	"unicode"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/model/source"
)

// Typing is [Merge] for a change whose keystrokes are known. missed leads from
// the base to the session's text, and typed from the base to yours.
//
// Two people who type into one sentence are in no conflict. So where the only
// conflicts are in prose, it keeps all keystrokes, unless that would garble a word.
func Typing(path string, v Versions, missed, typed ot.Op) (string, []Conflict) {
	text, conflicts := Merge(path, v)
	if len(conflicts) == 0 || slices.ContainsFunc(conflicts, func(c Conflict) bool { return !c.Prose }) || collide(v.Base, missed, typed) {
		return text, conflicts
	}
	_, after := ot.Transform(missed, typed)
	if both, err := after.Apply(v.Session); err == nil {
		return both, nil
	}
	return text, conflicts
}

// collide reports whether two people's typing in text would make a word that
// neither wrote: both erase one letter, one types amid words that the other
// erases, or both type the same word at one place.
func collide(text string, a, b ot.Op) bool {
	amid := func(x, y source.Edit) bool {
		return x.Text != "" && y.Span.Start < x.Span.Start && x.Span.End < y.Span.End && hasLetter(text[y.Span.Start:y.Span.End])
	}
	repeats := func(x, y source.Edit) bool { return hasLetter(x.Text) && strings.HasPrefix(y.Text, x.Text) }
	for as, bs := a.Edits(), b.Edits(); len(as) > 0 && len(bs) > 0; {
		x, y := as[0], bs[0]
		start, end := max(x.Span.Start, y.Span.Start), min(x.Span.End, y.Span.End)
		if start <= end && (hasLetter(text[start:end]) || amid(x, y) || amid(y, x) || repeats(x, y) || repeats(y, x)) {
			return true
		}
		if x.Span.End < y.Span.End {
			as = as[1:]
		} else {
			bs = bs[1:]
		}
	}
	return false
}

// hasLetter reports whether text has a part of a word. An ideograph is a whole one, as an emoji is.
func hasLetter(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool {
		return unicode.IsDigit(r) || unicode.IsLetter(r) && !unicode.Is(unicode.Ideographic, r)
	})
}
