package main

import (
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/cmd/internal/terminal"
	"github.com/codevs-lang/codevs/model/source"
)

// guardTerminals has all commands write to a terminal through a [terminal.Screen].
func guardTerminals(root *cobra.Command) (flush func()) {
	out, flushOut := guard(os.Stdout)
	if terminalOf(out) != nil { // setting it also moves some of cobra's complaints there
		root.SetOut(out)
	}
	errs, flushErrs := guard(os.Stderr)
	root.SetErr(errs)
	return func() {
		flushOut()
		flushErrs()
	}
}

// guard returns a writer for f, which is f itself unless that is a terminal.
func guard(f *os.File) (w io.Writer, flush func()) {
	if screen := terminal.Open(f); screen != nil {
		return screen, screen.Flush
	}
	return f, func() {}
}

// terminalOf returns w if it is a terminal, or else nil.
func terminalOf(w io.Writer) *terminal.Screen {
	screen, _ := w.(*terminal.Screen)
	return screen
}

// printableLines is [source.Printable] for text of several lines.
func printableLines(text string) string {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	for i, line := range lines {
		lines[i] = source.Printable(line)
	}
	return strings.Join(lines, "\n")
}
