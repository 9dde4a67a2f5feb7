// Package explain holds the lesson for each diagnostic code.
package explain

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/internal/spell"
	"github.com/codevs-lang/codevs/model/source"
)

// Each entry is "=== code", the rule, a blank line, and the example as a diff:
// lines with - are only in the failing text, and those with + only in the fixed.
//
//go:embed rules.txt
var entries string

// A Lesson explains one rule. In an example of several files, each starts with a
// comment that gives its path.
type Lesson struct {
	source.Rule
	Text           string
	Failing, Fixed string
}

// Lessons returns the lesson for every rule, in the order of [source.Rules].
func Lessons() (all []Lesson) {
	for _, rule := range source.Rules() {
		_, entry, _ := strings.Cut(entries, "=== "+string(rule.Code)+"\n")
		entry, _, _ = strings.Cut(entry, "=== ")
		text, diff, _ := strings.Cut(entry, "\n\n")
		all = append(all, Lesson{rule, text, side(diff, '-'), side(diff, '+')})
	}
	return all
}

func side(diff string, mark byte) string {
	var text strings.Builder
	for line := range strings.Lines(diff) {
		if line[0] == ' ' || line[0] == mark {
			text.WriteString(line[1:])
		}
	}
	return text.String()
}

// Find returns the lesson for a code, which may be in the brackets that it has
// in a report.
func Find(code string) (Lesson, error) {
	wanted := strings.ToLower(strings.Trim(code, "[]"))
	var codes []string
	for _, l := range Lessons() {
		if string(l.Code) == wanted {
			return l, nil
		}
		codes = append(codes, string(l.Code))
	}
	if nearest := spell.Of(slices.Values(codes)).Nearest(wanted, spell.Any); nearest != "" {
		return Lesson{}, fmt.Errorf("there is no code %q; did you mean %s?", code, nearest)
	}
	return Lesson{}, fmt.Errorf("there is no code %q; `codevs explain` lists them", code)
}

// String returns the rule and its examples, as text that is also Markdown.
func (l Lesson) String() string {
	indent := func(text string) string {
		return "    " + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n    ")
	}
	return fmt.Sprintf("%s\n\nThis is reported:\n\n%s\n\nThis is the fix:\n\n%s\n", l.Text, indent(l.Failing), indent(l.Fixed))
}
