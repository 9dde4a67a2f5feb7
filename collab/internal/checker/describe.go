package checker

import (
	"fmt"

	"github.com/codevs-lang/codevs/model/source"
)

// Describe returns a diagnostic as the line that `codevs check` prints.
func Describe(d source.Diagnostic) string {
	at := d.File.Position(d.Span.Start, source.CodePoints)
	return fmt.Sprintf("%s:%d:%d: %v: %s [%s]", d.File.Path, at.Line+1, at.Column+1, d.Severity, d.Message, d.Code)
}

// Summarize describes the first of some errors, and counts the others.
func Summarize(errs []source.Diagnostic) string {
	if len(errs) > 1 {
		return fmt.Sprintf("%s (and %d more)", Describe(errs[0]), len(errs)-1)
	}
	return Describe(errs[0])
}

// Key is the same for a diagnostic wherever its text moves.
func Key(d source.Diagnostic) string { return string(d.Code) + " " + d.Message }

// Added returns the diagnostics of after that before does not have.
func Added(before, after []source.Diagnostic) (added []source.Diagnostic) {
	spare := map[string]int{}
	for _, d := range before {
		spare[Key(d)]++
	}
	for _, d := range after {
		if spare[Key(d)]--; spare[Key(d)] < 0 {
			added = append(added, d)
		}
	}
	return added
}
