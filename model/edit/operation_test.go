package edit

import (
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats/cdpp"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// files are the texts of a workspace, by path. A folder is a package.
type files map[string]string

func (all files) check() *check.Snapshot {
	var inputs []check.Input
	for path, text := range all {
		f := source.NewFile(path, text)
		in := check.Input{Path: path, Syntax: syntax.Parse(f, nil), Package: filepath.Dir(path), Imports: map[string]string{}}
		if filepath.Ext(path) == ".ma" {
			in.Syntax, in.Package = cdpp.Parse(f, nil), path
		}
		for _, imp := range in.Syntax.Imports {
			in.Imports[imp.Path] = filepath.Join(in.Package, imp.Path)
		}
		inputs = append(inputs, in)
	}
	return check.Once(inputs...)
}

func (all files) after(changes Changes) files {
	next := maps.Clone(all)
	for path, edits := range changes {
		next[path] = source.Apply(all[path], edits...)
	}
	return next
}

// TestOperations follows testdata/operations. Each archive starts with operations
// on its first file, one a line; below each stands what it says and changes.
func TestOperations(t *testing.T) {
	paths, _ := filepath.Glob("../../testdata/operations/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			for _, end := range []string{"\n", "\r\n", "\r"} {
				got := transcript(t, archive, end)
				if *update && end == "\n" {
					archive.Comment = []byte(got)
					if err := os.WriteFile(path, txtar.Format(archive), 0o666); err != nil {
						t.Fatal(err)
					}
				}
				if diff := cmp.Diff(string(archive.Comment), got); diff != "" {
					t.Errorf("with %q (-want +got):\n%s", end, diff)
				}
			}
		})
	}
}

var update = flag.Bool("update", false, "rewrite the expected output in testdata/operations")

func transcript(t *testing.T, archive *txtar.Archive, end string) string {
	before := files{}
	for _, f := range archive.Files {
		before[f.Name] = source.WithLineEnd(string(f.Data), end)
	}
	snap := before.check()
	var out strings.Builder
	for line := range strings.Lines(string(archive.Comment)) {
		if !strings.HasPrefix(line, "{") {
			continue
		}
		op := Operation{Path: archive.Files[0].Name}
		if err := json.Unmarshal([]byte(line), &op); err != nil {
			t.Fatal(line, err)
		}
		plan, err := op.Plan(snap)
		if err != nil {
			plan.Summary = "refused: " + err.Error()
		}
		out.WriteString(line + plan.Summary + "\n")
		after := before.after(plan.Changes)
		for _, f := range archive.Files {
			if source.WithLineEnd(after[f.Name], end) != after[f.Name] {
				t.Errorf("%s mixes line ends in %s", line, f.Name)
			}
			for line := range strings.Lines(string(diff.Diff("", f.Data, "", []byte(source.WithLineEnd(after[f.Name], "\n"))))) {
				if strings.ContainsAny(line[:1], "+-") && line != "--- \n" && line != "+++ \n" {
					out.WriteString("  " + line)
				}
			}
		}
		out.WriteString("\n")
	}
	return out.String()
}
