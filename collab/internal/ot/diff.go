package ot

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/aymanbagabas/go-udiff"

	"github.com/codevs-lang/codevs/collab/internal/align"
)

// Diff returns an Op that turns before into after. It compares lines and then
// words, because letters that two words share by chance would merge badly.
// Where only white space differs, as after formatting, it changes only that.
func Diff(before, after string) Op {
	if before == after {
		return nil
	}
	var b builder
	if !b.respace(before, after) {
		b.diffLines(slices.Collect(strings.Lines(before)), slices.Collect(strings.Lines(after)))
	}
	return b.done()
}

// diffLines pairs lines whatever their spacing, so that a formatting hides no other change.
func (b *builder) diffLines(before, after []string) {
	i, j := 0, 0
	pairUpTo := func(end int) {
		for ; i < end; i, j = i+1, j+1 {
			b.respace(before[i], after[j])
		}
	}
	for _, h := range align.Hunks(squeezed(before), squeezed(after)) {
		pairUpTo(h.Start)
		b.diffWords(before[h.Start:h.End], after[h.NewStart:h.NewEnd])
		i, j = h.End, h.NewEnd
	}
	pairUpTo(len(before))
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }

// squeezed returns lines without their white space.
func squeezed(lines []string) []string {
	var all strings.Builder
	all.Grow(length(lines))
	keys := make([]string, len(lines))
	for i, line := range lines {
		start := all.Len()
		for at := range len(line) {
			if !isBlank(line[at]) {
				all.WriteByte(line[at])
			}
		}
		keys[i] = all.String()[start:]
	}
	return keys
}

// respace reports whether two texts differ in white space alone, and if so adds that change.
func (b *builder) respace(before, after string) bool {
	if before == after {
		b.keep(len(before))
		return true
	}
	if !pairGaps(before, after, func(int, string, string) {}) {
		return false
	}
	return pairGaps(before, after, func(same int, gone, come string) {
		head, tail := Common(gone, come)
		b.keep(same + head)
		b.insert(come[head : len(come)-tail])
		b.delete(len(gone) - head - tail)
		b.keep(tail)
	})
}

// pairGaps reports whether two texts differ in white space alone. On the way it
// calls pair with the length of each word that they share, and the gap after it in each.
func pairGaps(a, b string, pair func(same int, gapA, gapB string)) bool {
	gap := func(text string) string {
		n := 0
		for n < len(text) && isBlank(text[n]) {
			n++
		}
		return text[:n]
	}
	for a != "" || b != "" {
		same := 0
		for same < min(len(a), len(b)) && a[same] == b[same] && !isBlank(a[same]) {
			same++
		}
		gapA, gapB := gap(a[same:]), gap(b[same:])
		if same+len(gapA)+len(gapB) == 0 {
			return false
		}
		pair(same, gapA, gapB)
		a, b = a[same+len(gapA):], b[same+len(gapB):]
	}
	return true
}

// diffWords replaces lines whole if they share nothing but space, so that two
// people's new versions of a line merge as two lines.
func (b *builder) diffWords(gone, come []string) {
	old := strings.Join(gone, "")
	if b.respace(old, strings.Join(come, "")) {
		return
	}
	var fine builder
	if len(gone) > 0 && len(come) > 0 {
		fine.alignWords(words(gone), words(come))
	}
	op, rest, shared := fine.done(), old, false
	for _, h := range op {
		shared = shared || strings.TrimSpace(rest[:h.Keep]) != ""
		rest = rest[h.Keep+h.Delete:]
	}
	if _, deleted := op.Size(); len(op) == 0 || deleted > 0 && !shared && strings.TrimSpace(rest) == "" {
		b.insert(strings.Join(come, ""))
		b.delete(len(old))
		return
	}
	for _, h := range op {
		b.keep(h.Keep)
		b.insert(h.Insert)
		b.delete(h.Delete)
	}
	b.keep(len(rest))
}

// alignWords keeps the words that before and after share, and replaces each run of others.
func (b *builder) alignWords(before, after []string) {
	at := 0
	for _, h := range align.Hunks(before, after) {
		b.keep(length(before[at:h.Start]))
		b.replace(before[h.Start:h.End], after[h.NewStart:h.NewEnd])
		at = h.End
	}
	b.keep(length(before[at:]))
}

// replace changes words whole, unless they only gained or only lost letters.
func (b *builder) replace(goneWords, comeWords []string) {
	gone, come := strings.Join(goneWords, ""), strings.Join(comeWords, "")
	head, tail := Common(gone, come)
	switch short := min(len(gone), len(come)); {
	case head == short, head+tail == short && len(goneWords) == 1 && len(comeWords) == 1:
	case strings.HasSuffix(gone, come), strings.HasSuffix(come, gone):
		head, tail = 0, short
	default:
		head, tail = 0, 0
	}
	b.keep(head)
	b.insert(come[head : len(come)-tail])
	b.delete(len(gone) - head - tail)
	b.keep(tail)
}

func length(pieces []string) (n int) {
	for _, piece := range pieces {
		n += len(piece)
	}
	return n
}

// words cuts lines into runs of letters and digits, and single other characters.
func words(lines []string) (pieces []string) {
	for _, line := range lines {
		for line != "" {
			n := strings.IndexFunc(line, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
			if n < 0 {
				n = len(line)
			} else if n == 0 {
				_, n = utf8.DecodeRuneInString(line)
			}
			pieces, line = append(pieces, line[:n]), line[n:]
		}
	}
	return pieces
}

// Common returns the lengths of the start and of the end that a and b share.
// The two do not overlap, and are made of whole characters.
func Common(a, b string) (head, tail int) {
	const block = 256 // comparing strings is many times faster than comparing bytes
	n := min(len(a), len(b))
	for head+block <= n && a[head:head+block] == b[head:head+block] {
		head += block
	}
	for head < n && a[head] == b[head] {
		head++
	}
	for head > 0 && !isBoundary(a, head) {
		head--
	}
	n -= head
	for tail+block <= n && a[len(a)-tail-block:len(a)-tail] == b[len(b)-tail-block:len(b)-tail] {
		tail += block
	}
	for tail < n && a[len(a)-tail-1] == b[len(b)-tail-1] {
		tail++
	}
	for tail > 0 && !isBoundary(a, len(a)-tail) {
		tail--
	}
	return head, tail
}

// Distance returns how many characters must be inserted and deleted to turn a
// into b. For texts that differ in many places it may say more.
func Distance(a, b string) (n int) {
	head, tail := Common(a, b)
	a, b = a[head:len(a)-tail], b[head:len(b)-tail]
	for _, e := range udiff.Strings(a, b) {
		n += utf8.RuneCountInString(a[e.Start:e.End]) + utf8.RuneCountInString(e.New)
	}
	coarse := 0
	for _, e := range Diff(a, b).Edits() {
		coarse += utf8.RuneCountInString(a[e.Span.Start:e.Span.End]) + utf8.RuneCountInString(e.Text)
	}
	return min(n, coarse)
}
