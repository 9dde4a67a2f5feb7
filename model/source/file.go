// Package source holds model text: how it is decoded, how places in it are
// named, and what is said about them.
//
// Inside the program a place is a byte offset into UTF-8 text. Only [File]
// turns offsets into lines and columns, and back.
package source

import (
	"sort"
	"sync"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 16 << 20

// A Span is the bytes from Start up to, but not including, End.
type Span struct{ Start, End int }

// To returns the span from the start of s to the end of last.
func (s Span) To(last Span) Span { return Span{s.Start, last.End} }

// Shift returns s moved n bytes to the right.
func (s Span) Shift(n int) Span { return Span{s.Start + n, s.End + n} }

// Touches reports whether a cursor at offset is inside s or at either edge.
func (s Span) Touches(offset int) bool { return s.Start <= offset && offset <= s.End }

// A Position is a line and a column, both counted from 0.
type Position struct{ Line, Column int }

// A Unit is what a column counts.
type Unit int

// The units in which editors and tools count columns.
const (
	Bytes      Unit = iota // of UTF-8
	CodeUnits              // of UTF-16
	CodePoints             // what people call characters
)

func (u Unit) width(r rune, size int) int {
	switch u {
	case Bytes:
		return size
	case CodeUnits:
		return utf16.RuneLen(r)
	default:
		return 1
	}
}

// A File is immutable text under a name. It is safe for concurrent use.
type File struct {
	Path string
	Text string // UTF-8 with no byte order mark, and with its own line ends

	index  sync.Once // most files have no diagnostics, and never need starts
	starts []int     // the offset of each line

	measure    sync.Once // only for a file with a very long line
	milestones []milestone
}

// NewFile returns a file that holds text.
func NewFile(path, text string) *File { return &File{Path: path, Text: text} }

func (f *File) lineStarts() []int {
	f.index.Do(func() {
		f.starts = []int{0}
		for i := 0; i < len(f.Text); i++ {
			c := f.Text[i]
			if c == '\n' || c == '\r' && (i+1 == len(f.Text) || f.Text[i+1] != '\n') {
				f.starts = append(f.starts, i+1)
			}
		}
	})
	return f.starts
}

// Lines returns the number of lines. An empty last line counts.
func (f *File) Lines() int { return len(f.lineStarts()) }

// Line returns the span of line n without its line end. Lines past the last
// are empty, at the end of the text.
func (f *File) Line(n int) Span {
	starts := f.lineStarts()
	if n >= len(starts) {
		return Span{len(f.Text), len(f.Text)}
	}
	line := Span{starts[n], len(f.Text)}
	if n+1 < len(starts) {
		line.End = starts[n+1] - 1
		if line.End > line.Start && f.Text[line.End-1] == '\r' {
			line.End--
		}
	}
	return line
}

// Slice returns the text of s.
func (f *File) Slice(s Span) string { return f.Text[s.Start:s.End] }

// Position returns the line and column of offset, which is clamped to the text.
func (f *File) Position(offset int, unit Unit) Position {
	offset = min(max(offset, 0), len(f.Text))
	n := sort.SearchInts(f.lineStarts(), offset+1) - 1
	line := f.Line(n)
	end := min(offset, line.End)
	if end-line.Start > stride {
		return Position{n, f.widthUpTo(end, unit) - f.widthUpTo(line.Start, unit)}
	}
	return Position{n, f.width(line.Start, end, unit)}
}

// width measures the characters that start between two offsets.
func (f *File) width(start, end int, unit Unit) (n int) {
	for at := start; at < end; {
		r, size := utf8.DecodeRuneInString(f.Text[at:])
		n += unit.width(r, size)
		at += size
	}
	return n
}

// stride is about how many bytes lie between two milestones.
const stride = 1024

// A milestone is the width, in each unit, of the text before some character.
type milestone [CodePoints + 1]int

// widthUpTo measures from the nearest milestone, so that many places in one
// huge line do not each cost its length.
func (f *File) widthUpTo(offset int, unit Unit) int {
	f.measure.Do(func() {
		var m milestone
		for f.milestones = []milestone{m}; m[Bytes] < len(f.Text); f.milestones = append(f.milestones, m) {
			start := m[Bytes]
			for u := range m {
				m[u] += f.width(start, min(start+stride, len(f.Text)), Unit(u))
			}
		}
	})
	m := f.milestones[sort.Search(len(f.milestones), func(i int) bool { return f.milestones[i][Bytes] > offset })-1]
	return m[unit] + f.width(m[Bytes], offset, unit)
}

// Offset is the inverse of [File.Position]. A column past the end of its line
// means that end, and one inside a character means the character's start.
func (f *File) Offset(p Position, unit Unit) int {
	line := f.Line(max(p.Line, 0))
	at := line.Start
	for left := p.Column; at < line.End; {
		r, size := utf8.DecodeRuneInString(f.Text[at:])
		if left -= unit.width(r, size); left < 0 {
			break
		}
		at += size
	}
	return at
}
