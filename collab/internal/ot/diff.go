package ot

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/aymanbagabas/go-udiff"
	"github.com/aymanbagabas/go-udiff/lcs"

	"github.com/codevs-lang/codevs/model/source"
)

// The search for common lines gives up after about a hundred differences, and
// leaves the middle as one hunk. It is run again on that, up to this often.
const maxRounds = 32

// Diff returns an Op that turns before into after. It compares lines and then
// words, because letters that two words share by chance would merge badly.
func Diff(before, after string) Op {
	if before == after {
		return nil
	}
	var b builder
	b.diff(slices.Collect(strings.Lines(before)), slices.Collect(strings.Lines(after)), maxRounds)
	return b.done()
}

func (b *builder) diff(before, after []string, rounds int) {
	b.align(before, after, func(gone, come []string) {
		if rounds > 0 && min(len(gone), len(come)) > 1 && len(gone)+len(come) < len(before)+len(after) {
			b.diff(gone, come, rounds-1)
			return
		}
		b.diffWords(gone, come)
	})
}

// diffWords replaces lines whole if they share nothing but space, so that two
// people's new versions of a line merge as two lines.
func (b *builder) diffWords(gone, come []string) {
	old := strings.Join(gone, "")
	var fine builder
	if len(gone) > 0 && len(come) > 0 {
		fine.align(words(gone), words(come), fine.replace)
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

// align keeps the pieces that before and after share, and calls differ for each run of others.
func (b *builder) align(before, after []string, differ func(gone, come []string)) {
	if len(before) == 0 || len(after) == 0 {
		differ(before, after)
		return
	}
	at := 0
	for _, d := range lcs.DiffLines(before, after) {
		b.keep(length(before[at:d.Start]))
		differ(before[d.Start:d.End], after[d.ReplStart:d.ReplEnd])
		at = d.End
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

// Merge returns the Op on ours that adds what theirs changed since base. A
// change that both made is made once.
func Merge(base, ours, theirs string) Op {
	if ours == theirs {
		return nil
	}
	mine := Diff(base, ours)
	made := make(map[source.Edit]bool, len(mine))
	for _, e := range mine.Edits() {
		made[e] = true
	}
	fresh := slices.DeleteFunc(Diff(base, theirs).Edits(), func(e source.Edit) bool { return made[e] })
	_, op := Transform(mine, FromEdits(fresh))
	return op
}
