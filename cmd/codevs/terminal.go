package main

import (
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"
)

// A colour is the parameter of an ANSI escape sequence.
type colour string

const (
	bold   colour = "1"
	red    colour = "1;31"
	yellow colour = "1;33"
	blue   colour = "1;34"
)

// A palette colours text, or leaves it plain.
type palette struct{ enabled bool }

// paletteFor returns a palette that colours only if w is a terminal, and the
// user has not asked for plain text.
func paletteFor(w io.Writer) palette {
	f, ok := w.(*os.File)
	return palette{ok && term.IsTerminal(int(f.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

func (p palette) paint(c colour, text string) string {
	if !p.enabled {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}

// printable returns one line of somebody's text with everything that could
// drive a terminal replaced, character for character.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\t' && (unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// printableLines is [printable] for text of several lines.
func printableLines(text string) string {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}
