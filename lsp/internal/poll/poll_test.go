package poll

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestChanges(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(name, text string) error {
		return errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(text), 0o666))
	}
	if err := errors.Join(write("top/all/a", ""), write("top/all/sub/a", ""), write("rare/a", ""), write("up/place/a", "")); err != nil {
		t.Fatal(err)
	}
	p := New()
	p.Add(filepath.FromSlash("top/all"), Entries)
	p.Add(filepath.FromSlash("up/place"), Place)
	p.Add("rare", Backstop)
	want := func(err error, thorough bool, want string) {
		t.Helper()
		got := filepath.ToSlash(strings.Join(slices.Sorted(slices.Values(p.Changes(thorough))), " "))
		if err != nil || got != want {
			t.Errorf("got %q (%v), want %q", got, err, want)
		}
	}
	want(nil, true, "")
	want(errors.Join(write("top/all/a", "more"), write("top/all/b", ""), write("top/all/sub/b", "")), false, "top/all/a top/all/b")
	want(os.Rename("top/all/sub", "top/all/other"), false, "top/all/other top/all/sub")
	want(errors.Join(write("rare/b", ""), write("up/place/b", "")), false, "")
	p.Add("rare", Backstop) // which forgets nothing
	want(nil, true, "rare/b")

	want(os.Rename("up", "away"), false, "up/place")
	want(nil, false, "")
	want(os.Rename("away", "up"), false, "up/place")
	want(errors.Join(os.Rename("up", "away"), write("up/place/a", "")), false, "up/place")

	p.Remove("rare")
	want(os.RemoveAll("rare"), true, "")
}
