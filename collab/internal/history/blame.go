package history

import (
	"slices"
	"strings"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A stamp is the step that last changed a line.
type stamp struct {
	seq    uint64
	author string
	time   time.Time
}

// restamp returns the stamps of a file's lines after op. A line keeps its stamp
// if op keeps some of it, and it reads as before. The result may reuse old.
func restamp(old []*stamp, file Pair, op ot.Op, by *stamp) []*stamp {
	before, after := file.Before.Text, file.After.Text
	if len(op) == 1 && len(old) > 0 { // most steps are a keystroke within a line
		if h := op[0]; !strings.Contains(h.Insert+before[h.Keep:h.Keep+h.Delete], "\n") {
			old[strings.Count(before[:h.Keep], "\n")] = by
			return old
		}
	}
	stamps := slices.Repeat([]*stamp{by}, strings.Count(after, "\n")+1)
	if len(old) == 0 {
		return stamps
	}
	var from, to, fromLine, toLine int
	edge := func() {
		if a, whole := lineAt(before, from); whole {
			if b, _ := lineAt(after, to); a == b {
				stamps[toLine] = old[fromLine]
			}
		}
	}
	keep := func(size int) {
		edge()
		n := strings.Count(before[from:from+size], "\n")
		if n > 1 {
			copy(stamps[toLine+1:], old[fromLine+1:fromLine+n])
		}
		from, to, fromLine, toLine = from+size, to+size, fromLine+n, toLine+n
		edge()
	}
	for _, h := range op {
		keep(h.Keep)
		fromLine, toLine = fromLine+strings.Count(before[from:from+h.Delete], "\n"), toLine+strings.Count(h.Insert, "\n")
		from, to = from+h.Delete, to+len(h.Insert)
	}
	keep(len(before) - from)
	return stamps
}

// lineAt returns the line around an offset. It looks only so far, or many
// hunks in one huge line would take quadratic time.
func lineAt(text string, at int) (line string, whole bool) {
	const reach = 1 << 10
	left, right := text[max(0, at-reach):at], text[at:min(len(text), at+reach)]
	left = left[strings.LastIndexByte(left, '\n')+1:]
	right, _, _ = strings.Cut(right, "\n")
	return text[at-len(left) : at+len(right)], len(left) < reach && len(right) < reach
}

// Blame says who last changed each line of a file or a model.
func (h *History) Blame(name string) (wire.Blame, error) {
	t, err := Find(h.files.Files(), name)
	if err != nil {
		return wire.Blame{}, err
	}
	blame, n, at := wire.Blame{File: t.File.Path}, 0, 0
	size := 0
	for line := range strings.Lines(t.File.Text) {
		if by := h.lines[t.File.ID][n]; at < t.Span.End && at+len(line) > t.Span.Start {
			size += lineBytes + len(line)
			if size > h.budget.answer {
				return wire.Blame{}, refuse("the blame of %.100q is larger than the relay's limit of %d MiB for one answer; ask for one model", name, h.budget.answer>>20)
			}
			blame.Lines = append(blame.Lines, wire.Line{Line: n + 1, Seq: by.seq, Author: by.author, Time: by.time, Text: strings.TrimSuffix(line, "\n")})
		}
		n, at = n+1, at+len(line)
	}
	return blame, nil
}
