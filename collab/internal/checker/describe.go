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
