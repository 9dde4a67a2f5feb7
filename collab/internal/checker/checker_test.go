package checker_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

// agree holds c, with files, to what the disk loader finds in a joined folder.
func agree(t *testing.T, c *checker.Checker, files []tree.File) (errs int) {
	t.Helper()
	dir := project.Key(filepath.Join(t.TempDir(), "joined"))
	for _, f := range append([]tree.File{{Path: ".codevs/link"}, {Path: "../outside/o.devs", Text: "atomic O {}\n"}}, files...) {
		name := filepath.Join(dir, f.Path)
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(f.Text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	p, err := project.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	c.SetFiles(files)
	onDisk, _ := p.Check()
	inMemory := c.Check()
	var want, got []string
	for _, f := range files {
		for _, d := range onDisk.Diagnostics(filepath.Join(dir, f.Path)) {
			want = append(want, f.Path+strings.TrimPrefix(checker.Describe(d), d.File.Path))
			if d.Severity == source.Error {
				errs++
			}
		}
		for _, d := range inMemory.Diagnostics(f.Path) {
			got = append(got, checker.Describe(d))
		}
	}
	if diff := cmp.Diff(want, got); diff != "" || len(c.Errors()) != errs {
		t.Errorf("%d errors, want %d (-disk +memory):\n%s", len(c.Errors()), errs, diff)
	}
	return errs
}

func TestCases(t *testing.T) {
	var files []tree.File
	names, _ := filepath.Glob("../../../testdata/cases/*.txt")
	for _, name := range names {
		raw, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for i, text := range strings.Split(string(raw), "\n=== ")[1:] {
			for _, part := range strings.Split(text, "\n--- ")[1:] {
				file, content, _ := strings.Cut(part, "\n")
				files = append(files, tree.File{Path: fmt.Sprintf("%s%d/%s", filepath.Base(name), i, file), Text: content})
			}
		}
	}
	if agree(t, checker.New(), files) == 0 {
		t.Error("the cases hold no error")
	}
}

func TestFollowsChanges(t *testing.T) {
	c := checker.New()
	var files []tree.File
	for _, step := range []struct {
		path, text string // no text removes the file
		faulty     bool
	}{
		{"a.devs", "import \"lib\"\ncoupled A {\n  part b: lib.B\n}\n", true},
		{"lib/b.devs", "atomic B {}\n", false},
		{"lib/b.devs", "atomic C {}\n", true},
		{"lib/b.devs", "", true},
		{"a.devs", "import \"../outside\"\n", true},
		{"a.devs", "import \"../joined\"\n", true},
		{"a.devs", "import \"/lib\"\n", true},
		{"a.devs", "import \"codevs:std\"\n", true},
		{"a.devs", "", false},
		{"m/top.ma", "#include(Parts.INC)\n[top]\n#Macro(parts)\n", true},
		{"m/parts.inc", "#BeginMacro(parts)\ncomponents : a@A\n#EndMacro\n", false},
		{"m/parts.inc", "#BeginMacro(other)\n#EndMacro\n", true},
		{"m/top.ma", "#include(../../outside/o.devs)\n[top]\n#Macro(parts)\n", true},
		{"m/top.ma", "", false},
	} {
		files = slices.DeleteFunc(files, func(f tree.File) bool { return f.Path == step.path })
		if step.text != "" {
			files = append(files, tree.File{Path: step.path, Text: step.text})
		}
		if errs := agree(t, c, files); errs > 0 != step.faulty {
			t.Errorf("%d errors after %+v", errs, step)
		}
	}
}
