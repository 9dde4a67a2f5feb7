package client

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/durable"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// A Kept is a version of a file that the session did not take. It is neither shared nor checked.
type Kept struct {
	File string `json:"file"`
	Copy string `json:"copy"` // FILE.local, or with a number after that
}

const localSuffix = ".local"

// keptFor returns the shared file that the one at p is a version of, or "".
func keptFor(p string) string {
	if file, ok := strings.CutSuffix(strings.TrimRight(p, "0123456789"), localSuffix); ok && tree.Shared(file) {
		return file
	}
	return ""
}

// asideName returns a free name beside c's path, or that of a copy which has its text already.
func (d disk) asideName(c content) (name string, exists bool) {
	name = c.Path + localSuffix
	for n := 2; ; n++ {
		if _, err := d.root.Lstat(name); err != nil {
			return name, false
		}
		if found, err := d.read(name, c); err == nil && found.Text == c.Text {
			return name, true
		}
		name = fmt.Sprint(c.Path, localSuffix, n)
	}
}

// copyAside writes c beside its path, and returns the name.
func (d disk) copyAside(c content) (string, error) {
	name, exists := d.asideName(c)
	if exists {
		return name, nil
	}
	return name, d.write(name, encode(&c), durable.Options{Mode: c.Mode})
}

// moveAside renames the file at c's path, and returns its new name.
func (d disk) moveAside(c content) (string, error) {
	found, err := d.read(c.Path, c)
	if errors.Is(err, fs.ErrNotExist) { // it was moved before a crash
		return d.copyAside(c)
	} else if err != nil {
		return "", err
	}
	name, _ := d.asideName(found.Content)
	return name, d.root.Rename(c.Path, name)
}

// maxKept bounds the list, which is asked for at each change of the folder's state.
const maxKept = 100

// Kept returns the first versions that have been set aside and not deleted since, with absolute paths.
func (f *Folder) Kept() (all []Kept) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, k := range f.kept[:min(len(f.kept), maxKept)] {
		all = append(all, Kept{f.session.abs(k.File), f.session.abs(k.Copy)})
	}
	return all
}
