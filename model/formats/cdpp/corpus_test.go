package cdpp_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// TestCorpus compares real models with a model-labelled table from another
// reader. Its columns are file, atomics, links, error codes and warning codes;
// it gives no counts for a file with errors or cells.
func TestCorpus(t *testing.T) {
	data := os.Getenv("CODEVS_TESTDATA")
	if data == "" {
		t.Skip("CODEVS_TESTDATA does not name a folder with a corpus of real models")
	}
	corpus := filepath.Join(data, "corpus")
	table, err := os.ReadFile(filepath.Join(corpus, "ma-expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	p, err := project.Open(filepath.Join(corpus, "cdpp-ma"))
	if err != nil {
		t.Fatal(err)
	}
	snapshot, _ := p.Check()
	rows := strings.Split(strings.TrimSpace(string(table)), "\n")[1:]
	if len(rows) != len(p.Files()) {
		t.Errorf("found %d files, want %d", len(p.Files()), len(rows))
	}
	for _, row := range rows {
		want := strings.Split(row, "\t")
		key := project.Key(filepath.Join(corpus, want[0]))
		diagnostics := snapshot.Diagnostics(key)
		got := []string{want[0], "-", "-", codes(diagnostics, source.Error), codes(diagnostics, source.Warning)}
		if want[1] != "-" {
			got[1], got[2] = counts(snapshot.File(key))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", want[0], got[1:], want[1:])
		}
	}
}

func codes(diagnostics []source.Diagnostic, level source.Severity) string {
	found := map[string]bool{}
	for _, d := range diagnostics {
		if d.Severity == level {
			found[string(d.Code)] = true
		}
	}
	if len(found) == 0 {
		return "-"
	}
	return strings.Join(slices.Sorted(maps.Keys(found)), ",")
}

func counts(f *syntax.File) (atomics, links string) {
	var models, couplings int
	for _, d := range f.Decls {
		if d.Decl.Kind == syntax.Atomic {
			models++
		}
		for _, s := range d.Decl.Statements() {
			if _, ok := s.(*syntax.Coupling); ok {
				couplings++
			}
		}
	}
	return strconv.Itoa(models), strconv.Itoa(couplings)
}
