package project_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/codevs-lang/codevs/model/project"
)

func TestRewriteTakesBackWhatItCannotFinish(t *testing.T) {
	dir := t.TempDir()
	a, b := filepath.Join(dir, "a.devs"), filepath.Join(dir, "b.devs")
	if err := errors.Join(os.WriteFile(a, []byte("old"), 0o666), os.WriteFile(b, []byte("saved meanwhile"), 0o666)); err != nil {
		t.Fatal(err)
	}
	revise := func(path string) project.Revision {
		return project.Revision{Path: path, Before: []byte("old"), After: []byte("new")}
	}
	err := project.Rewrite(revise(a), revise(b))
	first, _ := os.ReadFile(a)
	second, _ := os.ReadFile(b)
	if left, _ := os.ReadDir(dir); err == nil || string(first) != "old" || string(second) != "saved meanwhile" || len(left) != 2 {
		t.Errorf("got %v, with %q and %q in %v", err, first, second, left)
	}
}
