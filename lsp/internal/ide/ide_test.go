package ide

import (
	"maps"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

const mainFile = "app/main.devs"

func load(files map[string]string) *check.Snapshot {
	var inputs []check.Input
	for name, text := range files {
		in := check.Input{Path: name, Syntax: syntax.Parse(source.NewFile(name, text), nil), Package: path.Dir(name), Imports: map[string]string{}}
		for _, imp := range in.Syntax.Imports {
			in.Imports[imp.Path] = path.Join(in.Package, imp.Path)
		}
		inputs = append(inputs, in)
	}
	snap, _ := check.NewWorkspace().Update(inputs...)
	return snap
}

// marked loads text as the main file, beside others, and returns where its ‸ is.
func marked(text string, others map[string]string) (*check.Snapshot, int) {
	files := map[string]string{mainFile: strings.Replace(text, "‸", "", 1)}
	maps.Copy(files, others)
	return load(files), strings.Index(text, "‸")
}

// examples returns the files of each example.
func examples(t testing.TB) (all []map[string]string) {
	folders, _ := filepath.Glob("../../../testdata/examples/*")
	for _, folder := range folders {
		files := map[string]string{}
		paths, _ := filepath.Glob(folder + "/*.devs")
		for _, name := range paths {
			raw, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			files["app/"+filepath.Base(name)] = string(raw)
		}
		if len(files) > 0 {
			all = append(all, files)
		}
	}
	if all == nil {
		t.Fatal("no examples")
	}
	return all
}

// applied returns the text of each file that changes edit.
func applied(snap *check.Snapshot, changes edit.Changes) map[string]string {
	texts := map[string]string{}
	for path, edits := range changes {
		texts[path] = source.Apply(snap.File(path).Source.Text, edits...)
	}
	return texts
}

// lineOf shows a place as its line, with the place in «».
func lineOf(at source.Location) string {
	line := at.File.Line(at.File.Position(at.Span.Start, source.Bytes).Line)
	text := at.File.Text
	return strings.TrimSpace(text[line.Start:at.Span.Start] + "«" + at.File.Slice(at.Span) + "»" + text[at.Span.End:line.End])
}
