package main

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/codevs-lang/codevs/cmd/internal/terminal"
	"github.com/codevs-lang/codevs/model/source"
)

var levelColours = map[source.Severity]terminal.Colour{source.Error: terminal.Red, source.Warning: terminal.Yellow, source.Info: terminal.Blue}

func (f *findings) writeText(w io.Writer) {
	for _, d := range f.diagnostics {
		if f.listed(d) {
			f.writeDiagnostic(w, d)
		}
	}
	fmt.Fprintln(w, f.summary())
}

func (f *findings) writeDiagnostic(w io.Writer, d source.Diagnostic) {
	tint := levelColours[d.Severity]
	terminal.Paint(w, terminal.Bold, source.Printable(f.place(d.Location).String())+":")
	fmt.Fprint(w, " ")
	terminal.Paint(w, tint, d.Severity.String()+":")
	fmt.Fprintf(w, " %s [%s]\n", source.Printable(d.Message), d.Code)
	if before, marked, after := excerpt(d.Location); before+marked+after != "" {
		fmt.Fprintf(w, "    %s\n    %s", before+marked+after, strings.Repeat(" ", cells(before)))
		terminal.Paint(w, tint, strings.Repeat("^", max(1, cells(marked))))
		fmt.Fprintln(w)
	}
	for _, related := range d.Related {
		fmt.Fprintf(w, "    see %s: %s\n", source.Printable(f.place(related.Location).String()), source.Printable(related.Message))
	}
}

// excerpt returns the first line of a location, fit for a terminal, in three
// pieces. A long line is cut down to what is near the location.
func excerpt(at source.Location) (before, marked, after string) {
	const reach = 100 // bytes
	text := at.File.Text
	line := at.File.Line(at.File.Position(at.Span.Start, source.Bytes).Line)
	clamp := func(offset int) int {
		offset = min(max(offset, line.Start), line.End)
		for offset < line.End && !utf8.RuneStart(text[offset]) {
			offset++
		}
		return offset
	}
	start := clamp(at.Span.Start)
	end := clamp(min(at.Span.End, start+2*reach))
	from, to := clamp(start-reach), clamp(end+reach)
	before, marked, after = text[from:start], text[start:end], text[end:to]
	if from > line.Start {
		before = "..." + before
	}
	if to < line.End {
		after += "..."
	}
	show := func(piece string) string { return source.Printable(strings.ReplaceAll(piece, "\t", "    ")) }
	return show(before), show(marked), strings.TrimRight(show(after), " ")
}

// cells returns how many columns of a terminal text takes.
func cells(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// writeGitHub writes workflow commands, which GitHub Actions shows on the lines
// of a pull request.
func (f *findings) writeGitHub(w io.Writer) {
	commands := map[source.Severity]string{source.Error: "error", source.Warning: "warning", source.Info: "notice"}
	data := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
	for _, d := range f.diagnostics {
		if !f.listed(d) {
			continue
		}
		at, message := f.place(d.Location), source.Printable(d.Message)
		for _, related := range d.Related {
			message += "\nsee " + source.Printable(fmt.Sprintf("%s: %s", f.place(related.Location), related.Message))
		}
		fmt.Fprintf(w, "::%s file=%s,line=%d,endLine=%d", commands[d.Severity], source.Printable(property.Replace(at.File)), at.Line, at.EndLine)
		if at.Line == at.EndLine { // GitHub refuses columns otherwise
			fmt.Fprintf(w, ",col=%d,endColumn=%d", at.Column, at.EndColumn)
		}
		fmt.Fprintf(w, ",title=%s::%s\n", d.Code, data.Replace(message))
	}
	fmt.Fprintln(w, f.summary())
}
