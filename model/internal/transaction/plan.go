package transaction

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
)

const (
	planName    = ".codevs-change"
	planVersion = 1
	doneMark    = "done\n" // the second line of the plan's file
)

// A plan is stored as one line of JSON. Its paths start from its own folder, so
// it outlasts a move. They are bytes, since a file's name need not be UTF-8.
type plan struct {
	Version int      `json:"version"`
	ID      string   `json:"id"`
	Folders [][]byte `json:"folders"` // to be made, the outermost first
	Files   []entry  `json:"files"`
}

type entry struct {
	Path    []byte `json:"path"`
	Sum     []byte `json:"sum"` // SHA-256 of the new contents
	Created bool   `json:"created,omitzero"`
}

func sum(data []byte) []byte {
	s := sha256.Sum256(data)
	return s[:]
}

func newPlan(home string, files []File) (plan, error) {
	relative := func(path string) []byte {
		if rel, err := filepath.Rel(home, path); err == nil { // it fails for another drive
			path = rel
		}
		return []byte(filepath.ToSlash(path))
	}
	p, planned := plan{Version: planVersion, ID: rand.Text()[:8]}, map[string]bool{}
	for _, f := range files {
		p.Files = append(p.Files, entry{relative(f.Path), sum(f.After), f.Create})
		missing, err := f.missingFolders()
		if err != nil {
			return p, err
		}
		for _, folder := range missing {
			if !planned[folder] {
				planned[folder] = true
				p.Folders = append(p.Folders, relative(folder))
			}
		}
	}
	return p, nil
}

func (t *transaction) abs(stored []byte) string {
	path := filepath.FromSlash(string(stored))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(t.home, path)
}

// paths are those of a file and its neighbours.
type paths struct{ file, new, old string }

func (t *transaction) paths(i int) paths {
	file := t.abs(t.Files[i].Path)
	stem := filepath.Join(filepath.Dir(file), fmt.Sprintf(".codevs-%s-%d", t.ID, i))
	return paths{file, stem + ".new", stem + ".old"}
}

func (t *transaction) planPath() string { return filepath.Join(t.home, planName) }

func (t *transaction) writePlan() error {
	line, err := json.Marshal(t.plan)
	if err == nil {
		err = t.write(t.planPath(), append(line, '\n'), nil)
	}
	if err != nil {
		return err
	}
	return syncFolder(t.home)
}

// markDone takes the mark away again if it fails, so that a crash in the undo is not taken for a success.
func (t *transaction) markDone() error {
	f, err := os.OpenFile(t.planPath(), os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // Sync has had the last word
	info, err := f.Stat()
	if err != nil {
		return err
	}
	err = t.do(func() error {
		_, err := f.WriteAt([]byte(doneMark), info.Size())
		return errors.Join(err, f.Sync())
	})
	if err != nil {
		return errors.Join(err, f.Truncate(info.Size()))
	}
	return nil
}

var validID = regexp.MustCompile(`^[A-Z2-7]{8}$`)

// readPlan gives an empty plan for one that was cut short, since nothing has followed that.
func (t *transaction) readPlan() (done bool, err error) {
	data, err := os.ReadFile(t.planPath())
	line, rest, whole := bytes.Cut(data, []byte("\n"))
	if err != nil || !whole {
		return false, err
	}
	if json.Unmarshal(line, &t.plan) != nil || t.Version != planVersion || !validID.MatchString(t.ID) {
		return false, fmt.Errorf("%s is damaged, or was written by a newer codevs; check your files, and then delete it", t.planPath())
	}
	return string(rest) == doneMark, nil
}

// syncFolders makes all renames and removals so far outlast a power cut.
func (t *transaction) syncFolders() error {
	folders := map[string]bool{}
	for _, e := range t.Files {
		folders[filepath.Dir(t.abs(e.Path))] = true
	}
	for _, made := range t.Folders {
		folders[filepath.Dir(t.abs(made))] = true
	}
	for folder := range folders {
		if err := syncFolder(folder); err != nil {
			return err
		}
	}
	return nil
}

// syncFolder passes over a folder that has gone, or that the system cannot sync.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path)
	if err == nil {
		err = errors.Join(dir.Sync(), dir.Close())
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return unlessMissing(err)
}
