package check_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A testCase is a few files in which "// want: code..." marks the diagnostics
// of a line. Any other error or warning fails it; other infos do only if it has
// a want for some info.
type testCase struct {
	name  string
	files map[string]string
}

func readCases(t testing.TB) (cases []testCase) {
	paths, _ := filepath.Glob("../../testdata/cases/*.txt")
	for _, name := range paths {
		for _, text := range regexp.MustCompile(`(?m)^=== `).Split(read(t, name), -1)[1:] {
			title, body, _ := strings.Cut(text, "\n")
			c := testCase{strings.TrimSuffix(filepath.Base(name), ".txt") + "/" + title, map[string]string{}}
			for _, part := range regexp.MustCompile(`(?m)^--- `).Split(body, -1)[1:] {
				file, content, _ := strings.Cut(part, "\n")
				c.files[file] = content
			}
			cases = append(cases, c)
		}
	}
	if len(cases) == 0 {
		t.Fatal("no cases")
	}
	return cases
}

func readExamples(t testing.TB) (cases []testCase) {
	folders, _ := filepath.Glob("../../testdata/examples/*")
	for _, folder := range folders {
		c := testCase{filepath.Base(folder), map[string]string{}}
		paths, _ := filepath.Glob(folder + "/*.devs")
		for _, name := range paths {
			c.files[filepath.Base(name)] = read(t, name)
		}
		if len(paths) > 0 {
			cases = append(cases, c)
		}
	}
	if len(cases) == 0 {
		t.Fatal("no examples")
	}
	return cases
}

func read(t testing.TB, name string) string {
	raw, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(raw)
}

func input(name, text string, previous *syntax.File) check.Input {
	in := check.Input{Path: name, Syntax: syntax.Parse(source.NewFile(name, text), previous), Package: path.Dir(name), Imports: map[string]string{}}
	for _, imp := range in.Syntax.Imports {
		in.Imports[imp.Path] = path.Join(in.Package, imp.Path)
	}
	return in
}

func inputsOf(files map[string]string) (inputs []check.Input) {
	for name, text := range files {
		inputs = append(inputs, input(name, text, nil))
	}
	return inputs
}

func load(files map[string]string) (*check.Workspace, *check.Snapshot) {
	w := check.NewWorkspace()
	snap, _ := w.Update(inputsOf(files)...)
	return w, snap
}

func place(l source.Location) string {
	p := l.File.Position(l.Span.Start, source.CodePoints)
	return fmt.Sprintf("%s:%d:%d+%d", l.File.Path, p.Line+1, p.Column+1, len(l.File.Slice(l.Span)))
}

// describe returns all that a user could see of a file's diagnostics.
func describe(snap *check.Snapshot, name string) (lines []string) {
	for _, d := range snap.Diagnostics(name) {
		line := fmt.Sprintf("%s: %s: %s [%s]", place(d.Location), d.Severity, d.Message, d.Code)
		for _, r := range d.Related {
			line += fmt.Sprintf("\n    %s: %s", place(r.Location), r.Message)
		}
		for _, fix := range d.Fixes {
			line += fmt.Sprintf("\n    fix: %s", fix.Title)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestCases(t *testing.T) {
	for _, c := range append(readCases(t), readExamples(t)...) {
		t.Run(c.name, func(t *testing.T) {
			_, snap := load(c.files)
			for name, text := range c.files {
				var got, want []string
				wantsInfos := false
				for i, line := range strings.Split(text, "\n") {
					_, codes, _ := strings.Cut(line, "// want:")
					for _, code := range strings.Fields(codes) {
						want = append(want, fmt.Sprintf("%03d %s", i+1, code))
						wantsInfos = wantsInfos || source.Code(code).Severity() == source.Info
					}
				}
				for _, d := range snap.Diagnostics(name) {
					if d.Severity > source.Info || wantsInfos {
						got = append(got, fmt.Sprintf("%03d %s", d.File.Position(d.Span.Start, source.Bytes).Line+1, d.Code))
					}
				}
				slices.Sort(got)
				slices.Sort(want)
				if diff := cmp.Diff(want, got); diff != "" {
					t.Errorf("%s (-want +got):\n%s%s", name, diff, strings.Join(describe(snap, name), "\n"))
				}
			}
		})
	}
}

var update = flag.Bool("update", false, "rewrite testdata/golden/messages.txt")

// TestMessages holds the wording, spans and related places of every case.
func TestMessages(t *testing.T) {
	const golden = "../../testdata/golden/messages.txt"
	var got strings.Builder
	for _, c := range readCases(t) {
		_, snap := load(c.files)
		fmt.Fprintf(&got, "=== %s\n", c.name)
		for _, name := range slices.Sorted(maps.Keys(c.files)) {
			for _, line := range describe(snap, name) {
				if !strings.Contains(line, ": info: ") || strings.Contains(c.files[name], "want: unconnected-port") {
					fmt.Fprintln(&got, line)
				}
			}
		}
	}
	if *update {
		if err := os.WriteFile(golden, []byte(got.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(read(t, golden), got.String()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestLibraryIsClean(t *testing.T) {
	_, snap := load(map[string]string{"a.devs": `import "std"`})
	files := maps.Collect(snap.Files())
	if len(files) < 2 {
		t.Fatal("the library was not loaded")
	}
	for name := range files {
		if found := describe(snap, name); found != nil {
			t.Error(strings.Join(found, "\n"))
		}
	}
}
