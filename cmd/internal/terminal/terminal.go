// Package terminal stands between a command's output and a terminal. Models, file
// names and other people's messages may hold escape sequences, which a terminal would
// obey. A [Screen] shows all that is written to it as text, whoever forgot to clean it.
// The command's own colours and progress line go through methods of their own.
package terminal

import (
	"bytes"
	"io"
	"os"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/codevs-lang/codevs/model/source"
)

// A Screen is a terminal. Any goroutine may use it.
type Screen struct {
	out     io.Writer
	width   func() int
	escapes bool // it understands escape sequences
	colours bool

	mu   sync.Mutex
	held []byte // the end of the last write, whose meaning depends on what follows
}

// Open returns nil unless f is a terminal. Files and pipes are to get their bytes unchanged.
func Open(f *os.File) *Screen {
	fd := int(f.Fd())
	if !term.IsTerminal(fd) {
		return nil
	}
	s := newScreen(f, enableEscapes(f), os.Getenv)
	s.width = func() int {
		width, _, _ := term.GetSize(fd) // it is 0 after a failure
		return width
	}
	return s
}

func newScreen(out io.Writer, enabled bool, getenv func(string) string) *Screen {
	escapes := enabled && getenv("TERM") != "dumb"
	return &Screen{out: out, escapes: escapes, colours: escapes && getenv("NO_COLOR") == "", width: func() int { return 0 }}
}

// Write shows each line as [source.Printable] has it. A line may end in LF or CR LF.
func (s *Screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	data := append(s.held, p...) //nolint:gocritic // held is set below
	whole := len(data) - unfinished(data)
	s.held = bytes.Clone(data[whole:])
	if _, err := io.WriteString(s.out, printable(string(data[:whole]))); err != nil {
		return 0, err
	}
	return len(p), nil
}

// unfinished returns how many bytes at the end may be the start of a character, or of CR LF.
func unfinished(data []byte) int {
	for n := 1; n < utf8.UTFMax && n <= len(data); n++ {
		if tail := data[len(data)-n:]; string(tail) == "\r" || !utf8.FullRune(tail) {
			return n
		}
	}
	return 0
}

func printable(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	for i, line := range lines {
		lines[i] = source.Printable(line)
	}
	return strings.Join(lines, "\n")
}

// Flush shows what the last write has left unfinished.
func (s *Screen) Flush() { s.send("") }

// send writes text as it is. A failure shows in the next Write.
func (s *Screen) send(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, _ = io.WriteString(s.out, printable(string(s.held))+text)
	s.held = nil
}

// A Colour is the parameter of an ANSI escape sequence.
type Colour string

// The colours.
const (
	Bold   Colour = "1"
	Red    Colour = "1;31"
	Yellow Colour = "1;33"
	Blue   Colour = "1;34"
)

// Paint writes text to w, in colour if w is a [Screen] that has colours.
func Paint(w io.Writer, c Colour, text string) {
	if s, ok := w.(*Screen); ok && s.colours {
		s.send("\x1b[" + string(c) + "m" + printable(text) + "\x1b[0m")
	} else {
		_, _ = io.WriteString(w, text) // as in send
	}
}

// Redraw replaces the line that the cursor is on, if the terminal can do that.
func (s *Screen) Redraw(text string) {
	line := []rune(source.Printable(text))
	if width := s.width(); width > 0 {
		line = line[:min(len(line), width-1)] // one that wraps cannot be taken back
	}
	if s.escapes {
		s.send("\r" + string(line) + "\x1b[K")
	}
}
