package explain_test

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/explain"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

var fileName = regexp.MustCompile(`^// (\S+\.devs)\n`)

// codes saves an example, and returns its codes from a level up.
func codes(t *testing.T, example string, level source.Severity) (found []source.Code) {
	dir, name, files := t.TempDir(), "a.devs", map[string]string{}
	for line := range strings.Lines(strings.ReplaceAll(example, "<E9>", "\xe9")) {
		if match := fileName.FindStringSubmatch(line); match != nil {
			name = match[1]
		}
		files[filepath.Join(dir, name)] += line
	}
	for path, text := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	p, err := project.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	snap, _ := p.Check()
	for _, key := range p.Files() {
		for _, d := range snap.Diagnostics(key) {
			if d.Severity >= level {
				found = append(found, d.Code)
			}
		}
	}
	return slices.Compact(found)
}

func TestEveryExampleFailsAndIsFixed(t *testing.T) {
	for _, l := range explain.Lessons() {
		t.Run(string(l.Code), func(t *testing.T) {
			level := min(l.Severity, source.Warning)
			if got := codes(t, l.Failing, level); !slices.Equal(got, []source.Code{l.Code}) {
				t.Errorf("the failing example gives %v:\n%s", got, l.Failing)
			}
			if got := codes(t, l.Fixed, level); got != nil || l.Fixed == "" {
				t.Errorf("the fix gives %v:\n%s", got, l.Fixed)
			}
		})
	}
}
