package client

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"
	"time"
)

// oneDrive is a folder of OneDrive as Go sees it on Windows. Its files and folders
// are irregular, and so are junctions, which turn out to be folders when they are followed.
type oneDrive struct {
	fstest.MapFS
	junctions map[string]error // what following each gives
}

func (o oneDrive) Stat(name string) (fs.FileInfo, error) {
	err, junction := o.junctions[name]
	if !junction {
		return o.MapFS.Stat(name)
	}
	folder, _ := o.MapFS.Stat("lib")
	return folder, err
}

func TestPlaceholdersAreShared(t *testing.T) {
	disk := oneDrive{
		fstest.MapFS{
			"a.devs": {Mode: fs.ModeIrregular}, "lib": {Mode: fs.ModeDir | fs.ModeIrregular}, "lib/b.devs": {Mode: fs.ModeIrregular},
			"inside.devs": {Mode: fs.ModeIrregular}, "outside": {Mode: fs.ModeIrregular}, "pipe.devs": {Mode: fs.ModeNamedPipe},
		},
		map[string]error{"inside.devs": nil, "outside": errors.New("path escapes from parent")},
	}
	l := listFiles(disk)
	if got := slices.Sorted(maps.Keys(l.Files)); !slices.Equal(got, []string{"a.devs", "lib/b.devs"}) {
		t.Errorf("the files are %q", got)
	}
	if got := slices.Sorted(maps.Keys(l.Unseen)); !slices.Equal(got, []string{"inside.devs", "outside", "pipe.devs"}) {
		t.Errorf("those passed over are %q", got)
	}
	for p, plain := range map[string]bool{"a.devs": true, "lib/b.devs": true, "inside.devs": false, "outside/c.devs": false, "pipe.devs": false} {
		if _, err := statFile(disk, p); plain != (err == nil) || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: %v", p, err)
		}
	}
}

func TestWindowsWatchesNoSubfolder(t *testing.T) {
	listed := map[string]bool{".": true, "lib": true, "lib/deep": true}
	for system, want := range map[string][]string{"windows": {".", ".codevs/orders"}, "darwin": {".", ".codevs/orders", "lib", "lib/deep"}} {
		if got := slices.Sorted(slices.Values(watchPlanFor(system).folders(listed))); !slices.Equal(got, want) {
			t.Errorf("%s watches %q", system, got)
		}
	}
}

func TestEditorReportsAChangeOnDisk(t *testing.T) {
	ana, ben := pair(t, files{"lib/a.md": "one\n"})
	// A file that keeps its size and an old time is not read again unless it is reported.
	longAgo := time.Now().Add(-time.Hour)
	write := func(text string) {
		ana.write(files{"lib/a.md": text})
		must(t, os.Chtimes(ana.path("lib/a.md"), longAgo, longAgo))
	}
	write("one\n")
	f := ana.open()
	_, err := f.Sync(t.Context())
	must(t, err)
	write("two\n")
	f.DiskChanged(ana.path("lib/a.md"))
	_, err = f.Sync(t.Context())
	must(t, errors.Join(err, f.Close()))
	ben.sync()
	ben.has(files{"lib/a.md": "two\n"})
}

func TestLeavingWhileWindowsHoldsFilesOpen(t *testing.T) {
	ana, _ := pair(t, files{"a.devs": text})
	for _, open := range [][]string{{lockFile, journalFile}, {lockFile}} {
		s, holder := ana.session(), ana.open()
		must(t, s.unlink(func(path string) error {
			if slices.Contains(open, filepath.Base(path)) {
				return errors.New("it is being used by another process")
			}
			return os.RemoveAll(path)
		}))
		if s.joined() {
			t.Error("the folder is still joined")
		}
		must(t, holder.Close())
		if left, err := os.ReadDir(ana.path(stateDir)); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("with %q open, the holder left %v", open, left)
		}
		ana.has(files{"a.devs": text})
		f, err := s.open(ana.options(), true)
		must(t, errors.Join(err, f.Close()))
	}
}

func TestLostLinkKeepsTheJournal(t *testing.T) {
	ana, _ := pair(t, files{"a.devs": text})
	holder := ana.open()
	ana.remove(filepath.Join(stateDir, sessionFile))
	must(t, holder.Close())
	_, err := os.Stat(ana.path(filepath.Join(stateDir, journalFile)))
	must(t, err)
}
