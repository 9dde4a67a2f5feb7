package merge

import (
	"slices"
	"strings"
	"unicode"

	"github.com/codevs-lang/codevs/collab/internal/align"
	"github.com/codevs-lang/codevs/model/syntax"
)

// spaced is a text as words and the white space around them. It has one more gap than words.
type spaced struct{ words, gaps []string }

// A splitter says what the words of a kind of text are.
type splitter func(text string) spaced

func splitTokens(text string) (s spaced) {
	at := 0
	for _, t := range syntax.Scan(text) {
		s.gaps = append(s.gaps, text[at:t.Start])
		if t.Kind != syntax.EOF {
			word := strings.TrimRight(text[t.Start:t.End], " \t") // a comment can end in space
			s.words, at = append(s.words, word), t.Start+len(word)
		}
	}
	return s
}

func splitWords(text string) (s spaced) {
	for word := range strings.FieldsSeq(text) {
		rest := strings.TrimLeftFunc(text, unicode.IsSpace)
		s.words, s.gaps = append(s.words, word), append(s.gaps, text[:len(text)-len(rest)])
		text = rest[len(word):]
	}
	s.gaps = append(s.gaps, text)
	return s
}

// same reports whether two texts differ at most in white space.
func (split splitter) same(a, b string) bool {
	return a == b || slices.Equal(split(a).words, split(b).words)
}

// pick is the function of that name for sides that may also have changed white space.
func (split splitter) pick(base, session, yours string) (result string, ok bool) {
	if result, ok = pick(base, session, yours); ok {
		return result, true
	}
	b, s, y := split(base), split(session), split(yours)
	switch {
	case slices.Equal(y.words, b.words):
		return split.respace(b, y, s), true
	case slices.Equal(s.words, b.words):
		return split.respace(b, s, y), true
	}
	return session, slices.Equal(s.words, y.words)
}

// respace returns changed with the spacing of laidOut, in each gap that it has left as base has it.
func (split splitter) respace(base, laidOut, changed spaced) string {
	matches := append(align.Matches(base.words, changed.words), len(base.words))
	gaps := slices.Clone(changed.gaps)
	for j, gap := range gaps {
		i := matches[j]
		switch {
		case i >= 0:
		case j == 0:
			i = 0
		case matches[j-1] >= 0:
			i = matches[j-1] + 1
		default:
			continue
		}
		// A line end can be what ends a statement or a comment.
		if gap == base.gaps[i] && strings.Contains(gap, "\n") == strings.Contains(laidOut.gaps[i], "\n") {
			gaps[j] = laidOut.gaps[i]
		}
	}
	if text := (spaced{changed.words, gaps}).String(); slices.Equal(split(text).words, changed.words) {
		return text
	}
	return changed.String() // a gap has closed between two new neighbours
}

func (s spaced) String() string {
	var text strings.Builder
	for i, word := range s.words {
		text.WriteString(s.gaps[i])
		text.WriteString(word)
	}
	text.WriteString(s.gaps[len(s.words)])
	return text.String()
}
