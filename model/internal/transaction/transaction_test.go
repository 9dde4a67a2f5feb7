package transaction

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A tree maps paths to contents. Those of folders end in a slash.
type tree map[string]string

var (
	before = tree{"a": "old a", "sub/": "", "sub/b": "old b", "other": "stays"}
	after  = tree{"a": "new a", "sub/": "", "sub/b": "new b", "other": "stays", "x/": "", "x/y/": "", "x/y/c": "new c"}
)

func change(dir string) (files []File) {
	for _, name := range []string{"a", "x/y/c", "sub/b"} {
		old, exists := before[name]
		files = append(files, File{name, filepath.Join(dir, name), []byte(old), []byte(after[name]), !exists})
	}
	return files
}

func (tr tree) plant(t *testing.T) string {
	dir := t.TempDir()
	for name, text := range tr {
		folder, file := filepath.Split(name)
		must(t, os.MkdirAll(filepath.Join(dir, folder), 0o777))
		if file != "" {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
		}
	}
	return dir
}

func read(t *testing.T, dir string) tree {
	tr := tree{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
		case entry.IsDir():
			tr[name+"/"] = ""
		default:
			data, _ := os.ReadFile(filepath.Join(dir, name)) // on Windows it fails for the lock, which is empty
			tr[name] = string(data)
		}
		return err
	}))
	return tr
}

func (tr tree) isIn(t *testing.T, dir string) {
	t.Helper()
	if diff := cmp.Diff(tr, read(t, dir)); diff != "" {
		t.Fatalf("files (-want +got):\n%s", diff)
	}
}

// crashes returns what a kill would leave before each step of some work.
func crashes(t *testing.T, start tree, work func(dir string, step func() error) error) (left []tree) {
	dir := start.plant(t)
	must(t, work(dir, func() error {
		left = append(left, read(t, dir))
		return nil
	}))
	return left
}

func commitIn(dir string, step func() error) error {
	return commit(context.Background(), []string{dir}, change(dir), step)
}

func recoverIn(dir string, step func() error) error {
	_, err := recoverLocked(dir, step)
	return err
}

func TestACrashAtAnyStepIsRecovered(t *testing.T) {
	undone, complete := 0, 0
	for _, left := range crashes(t, before, commitIn) {
		want, told := before, "has been undone"
		if _, planned := left[planName]; !planned {
			told = ""
		} else if strings.HasSuffix(left[planName], doneMark) {
			want, told = after, "is complete"
			complete++
		} else if left["a"] == after["a"] {
			undone++
		}
		for _, left := range append(crashes(t, left, recoverIn), left) { // the recovery may crash too
			dir := left.plant(t)
			if report, err := Recover(dir); err != nil || !strings.HasSuffix(report, told) {
				t.Fatalf("got %q, %v for %v", report, err, left)
			}
			want.isIn(t, dir)
		}
	}
	if undone == 0 || complete == 0 {
		t.Errorf("%d crashes left replaced files to undo, and %d a complete change", undone, complete)
	}
}

func TestAFailureAtAnyStepLeavesAllOrNone(t *testing.T) {
	for _, lasting := range []bool{false, true} {
		for failing := range crashes(t, before, commitIn) {
			dir, steps := before.plant(t), 0
			err := commitIn(dir, func() error {
				if steps++; steps == failing+1 || lasting && steps > failing {
					return syscall.ENOSPC
				}
				return nil
			})
			if lasting || err == nil { // then it could not tidy up
				_, failed := Recover(dir)
				must(t, failed)
			}
			switch {
			case err == nil:
				after.isIn(t, dir)
			case errors.Is(err, syscall.ENOSPC) && strings.HasPrefix(err.Error(), "cannot write "):
				before.isIn(t, dir)
			default:
				t.Errorf("step %d: got %v", failing, err)
			}
		}
	}
}

func TestAnInterruptionAtAnyStepLeavesAllOrNone(t *testing.T) {
	interrupted := 0
	for at := range crashes(t, before, commitIn) {
		ctx, cancel := context.WithCancel(t.Context())
		dir, steps := before.plant(t), 0
		err := commit(ctx, []string{dir}, change(dir), func() error {
			if steps++; steps > at {
				cancel()
			}
			return nil
		})
		if cancel(); errors.Is(err, context.Canceled) {
			before.isIn(t, dir)
			interrupted++
		} else {
			must(t, err)
			after.isIn(t, dir)
		}
	}
	if interrupted == 0 {
		t.Error("it was never interrupted")
	}
}

// halfway returns what a crash leaves when only sub/b is still to be replaced.
func halfway(t *testing.T) tree {
	for _, left := range crashes(t, before, commitIn) {
		if left["x/y/c"] != "" {
			return left
		}
	}
	t.Fatal("the file was never created")
	return nil
}

func TestEditsAfterACrashAreKept(t *testing.T) {
	for name, c := range map[string]struct {
		edits, more tree
		told        string
	}{
		"replaced":     {tree{"a": "mine"}, tree{"a.before": "old a"}, "kept as a.before"},
		"name taken":   {tree{"a": "mine", "a.before": "mine too"}, tree{"a.before2": "old a"}, "kept as a.before2"},
		"put back":     {tree{"a": "old a"}, nil, "undone"},
		"not replaced": {tree{"sub/b": "mine"}, nil, "undone"},
		"created":      {tree{"x/y/c": "mine"}, tree{"x/": "", "x/y/": ""}, "and is kept"},
		"added":        {tree{"x/d": "mine"}, tree{"x/": ""}, "undone"},
	} {
		t.Run(name, func(t *testing.T) {
			left, want := halfway(t), maps.Clone(before)
			maps.Copy(left, c.edits)
			maps.Copy(want, c.edits)
			maps.Copy(want, c.more)
			dir := left.plant(t)
			if report, err := Recover(dir); err != nil || !strings.HasSuffix(report, c.told) {
				t.Errorf("got %q, %v", report, err)
			}
			want.isIn(t, dir)
		})
	}
}

func TestACommitDoesNotBuildOnHalfAChange(t *testing.T) {
	dir := halfway(t).plant(t)
	err := Commit(t.Context(), []string{dir}, []File{{"other", filepath.Join(dir, "other"), []byte("stays"), nil, false}})
	if err == nil || !strings.Contains(err.Error(), "has been undone\nthis command has changed nothing") {
		t.Errorf("got %v", err)
	}
	before.isIn(t, dir)
}

func TestAPlanThatCannotBeReadIsKept(t *testing.T) {
	for _, damage := range [][2]string{{`"version":1`, `"version":2`}, {`"id":"`, `"id":"/../`}, {`{`, `?`}} {
		left := halfway(t)
		left[planName] = strings.Replace(left[planName], damage[0], damage[1], 1)
		dir := left.plant(t)
		if _, err := Recover(dir); err == nil || !strings.Contains(err.Error(), "is damaged") {
			t.Errorf("%s: got %v", damage[1], err)
		}
		delete(left, lockName)
		left.isIn(t, dir)
	}
}

func TestAPlanAloneTouchesNoFile(t *testing.T) {
	left := maps.Clone(after)
	left[planName] = halfway(t)[planName]
	dir := left.plant(t)
	_, err := Recover(dir)
	must(t, err)
	after.isIn(t, dir)
}

func TestALiveTransactionIsLeftAlone(t *testing.T) {
	dir := before.plant(t)
	must(t, commitIn(dir, func() error {
		if report, err := Recover(dir); report != "" || err != nil {
			t.Errorf("got %q, %v", report, err)
		}
		return nil
	}))
	after.isIn(t, dir)
}

func TestTransactionsTakeTurns(t *testing.T) {
	dir, want := t.TempDir(), tree{}
	var all sync.WaitGroup
	for i := range 8 {
		name := strconv.Itoa(i)
		want[name] = name
		all.Go(func() {
			homes := []string{filepath.Join(dir, "missing"), dir}
			if err := Commit(t.Context(), homes, []File{{name, filepath.Join(dir, name), nil, []byte(name), true}}); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	want.isIn(t, dir)
}
