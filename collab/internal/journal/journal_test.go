package journal

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// written returns a journal's path, and the map that it held at each of its lengths.
func written(t *testing.T) (string, []map[string]string) {
	path := filepath.Join(t.TempDir(), "journal")
	j, err := Create(path, map[string]string{"a": "one 😀"}, nil)
	must(t, err)
	var states []map[string]string
	var last map[string]string
	for _, changes := range []map[string]string{nil, {"a": "one 😁!", "b": "two"}, {"a": ""}, {"b": "twotwo"}} {
		must(t, j.Commit(changes))
		info, err := os.Stat(path)
		must(t, err)
		for len(states) < int(info.Size()) {
			states = append(states, last)
		}
		last = maps.Clone(j.values)
	}
	must(t, j.Close())
	return path, append(states, last)
}

func TestCrashLeavesAWholeCommit(t *testing.T) {
	path, states := written(t)
	whole, err := os.ReadFile(path)
	must(t, err)
	for size, want := range states {
		for _, rest := range []string{"", strings.Repeat("\x00", 40)} {
			if want == nil {
				continue // the first record is renamed into place
			}
			must(t, os.WriteFile(path, append(whole[:size:size], rest...), 0o600))
			if got, err := Read(path); err != nil || !maps.Equal(got, want) {
				t.Fatalf("cut at %d: got %v, %v, want %v", size, got, err, want)
			}
		}
	}
	if want := map[string]string{"b": "twotwo"}; !maps.Equal(states[len(whole)], want) {
		t.Errorf("it ends with %v", states[len(whole)])
	}
}

func TestDamageAndNewerVersionsAreRefused(t *testing.T) {
	path, _ := written(t)
	whole, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, []byte(strings.Replace(string(whole), "one", "won", 1)), 0o600))
	if _, err := Read(path); !errors.Is(err, ErrDamaged) {
		t.Errorf("damaged: %v", err)
	}
	must(t, os.WriteFile(path, []byte(magic+"3\n"), 0o600))
	if _, err := Read(path); err == nil || errors.Is(err, ErrDamaged) {
		t.Errorf("newer: %v", err)
	}
}

func TestACutHeaderIsDamage(t *testing.T) {
	path, _ := written(t)
	for size := range len(magic) + 2 {
		must(t, os.WriteFile(path, []byte((magic + "2")[:size]), 0o600))
		if _, err := Read(path); !errors.Is(err, ErrDamaged) {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}

func TestAJournalThatWasCopiedOverIsWrittenAnew(t *testing.T) {
	other, _ := written(t)
	raw, err := os.ReadFile(other)
	must(t, err)
	path := filepath.Join(t.TempDir(), "journal")
	j, err := Create(path, map[string]string{"own": "one"}, nil)
	must(t, errors.Join(err, os.WriteFile(path, raw, 0o600)))
	j.Verify()
	must(t, errors.Join(j.Commit(map[string]string{"own": "one two"}), j.Close()))
	if got, err := Read(path); err != nil || len(got) != 1 || got["own"] != "one two" {
		t.Errorf("got %q, %v", got, err)
	}
}

// Or else a full disk would pause the folder, as if another had been copied over it.
func TestAJournalThatCannotBeWrittenIsStillIntact(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "state")
	must(t, os.Mkdir(dir, 0o777))
	j, err := Create(filepath.Join(dir, "journal"), map[string]string{"a": "one"}, nil)
	must(t, err)
	must(t, j.file.Close())
	if j.Commit(map[string]string{"b": "two"}) == nil || !j.Verify() {
		t.Error("appending did not fail, or its failure looks like a copy")
	}
	must(t, os.Rename(dir, dir+".away"))
	err = j.Commit(nil)
	must(t, os.Rename(dir+".away", dir))
	if err == nil || !j.Verify() {
		t.Error("writing anew did not fail, or its failure looks like a copy")
	}
	must(t, errors.Join(j.Commit(nil), j.Close()))
	if got, err := Read(j.path); err != nil || !maps.Equal(got, map[string]string{"a": "one", "b": "two"}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestFileStaysSmall(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	j, err := Create(path, map[string]string{}, nil)
	must(t, err)
	side := strings.Repeat("x", 5000)
	for i := range 40_000 {
		must(t, j.Commit(map[string]string{"text": side + strconv.Itoa(i) + side}))
	}
	must(t, j.Close())
	got, err := Read(path)
	info, statErr := os.Stat(path)
	must(t, errors.Join(err, statErr))
	if got["text"] != side+"39999"+side || info.Size() > 300<<10 {
		t.Errorf("the file has %d bytes, and a text of %d", info.Size(), len(got["text"]))
	}
}

func TestAFailedSyncIsNotForgotten(t *testing.T) {
	for name, goOn := range map[string]func(*Journal) error{
		"a commit": func(j *Journal) error { return errors.Join(j.Commit(nil), j.Sync()) },
		"closing":  (*Journal).Close,
	} {
		path := filepath.Join(t.TempDir(), "journal")
		j, err := Create(path, map[string]string{}, nil)
		must(t, err)
		reader, lossy, err := os.Pipe() // it takes a write, and fails the sync
		must(t, err)
		file := j.file
		j.file = lossy
		must(t, errors.Join(j.Commit(map[string]string{"text": "typed"}), reader.Close()))
		first := j.Sync()
		j.file = file
		if second := j.Sync(); first == nil || second == nil {
			t.Errorf("the syncs gave %v and %v", first, second)
		}
		must(t, errors.Join(goOn(j), lossy.Close()))
		if got, err := Read(path); err != nil || got["text"] != "typed" {
			t.Errorf("after %s it holds %q, %v", name, got, err)
		}
		_ = j.file.Close() // it may be closed already
	}
}
