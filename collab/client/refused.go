package client

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"

	"github.com/codevs-lang/codevs/collab/internal/durable"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A change that is taken back is kept in a numbered folder below refusedDir,
// as copies of its files. Beside them, changeFile says what they are copies of.
// Only the latest can be proposed, and only while it has that file.
const refusedDir, changeFile = stateDir + "/refused", ".change.json"

// changeVersion is the version of changeFile. Version 1 has no operations.
const changeVersion = 2

// A refusedChange is one such folder.
type refusedChange struct {
	Version int           `json:"version"`
	Files   []refusedFile `json:"files"`

	dir string // in the session's folder
}

type refusedFile struct {
	Base tree.File `json:"base"`        // the file without the change; it has no path if the change creates it
	Path string    `json:"path"`        // of the file with the change, and so of its copy; "" if that deletes it
	Op   ot.Op     `json:"op,omitzero"` // from the one text to the other

	// Typing says that some of Op is still in a buffer. Earlier is then the rest of it.
	Typing  bool  `json:"typing,omitzero"`
	Earlier ot.Op `json:"earlier,omitzero"`
}

func (r refusedFile) text() string {
	text, _ := r.Op.Apply(r.Base.Text) // it was made for that
	return text
}

// lastRefused returns the number of the latest refused change, or 0.
func (d disk) lastRefused() (last int) {
	entries, _ := fs.ReadDir(d.root.FS(), refusedDir) // without the folder there is none
	for _, entry := range entries {
		n, _ := strconv.Atoi(entry.Name())
		last = max(last, n)
	}
	return last
}

func refusedAt(number int) string { return path.Join(refusedDir, strconv.Itoa(number)) }

// writeRefused gives a new change its folder.
func (d disk) writeRefused(c *refusedChange) error {
	c.Version = changeVersion
	if c.dir == "" {
		c.dir = refusedAt(d.lastRefused() + 1)
	}
	for _, file := range c.Files {
		if file.Path == "" {
			continue
		}
		name := path.Join(c.dir, file.Path)
		if found, err := d.read(name, content{}); err == nil && found.Text == file.text() {
			continue // an editor may have it open
		}
		if err := d.write(name, []byte(file.text()), durable.Options{}); err != nil {
			return err
		}
	}
	raw, err := wire.Marshal(c)
	if err != nil {
		return err
	}
	return d.write(path.Join(c.dir, changeFile), raw, durable.Options{})
}

var errNoChange = refusal{errors.New("no change has been taken back, so there is nothing to propose; edit the model, and run this again")}

// readRefused returns the latest refused change, as its copies now have it.
func (d disk) readRefused() (c refusedChange, err error) {
	c.dir = refusedAt(d.lastRefused())
	if err = readJSON(filepath.Join(d.root.Name(), filepath.FromSlash(c.dir), changeFile), changeVersion, &c); errors.Is(err, fs.ErrNotExist) {
		return c, errNoChange
	}
	for i := 0; i < len(c.Files) && err == nil; i++ {
		file := &c.Files[i]
		if file.Path == "" {
			continue
		}
		copied, err := d.read(path.Join(c.dir, file.Path), content{})
		if err != nil {
			return c, err
		}
		if file.Op.Check() != nil || file.Earlier.Check() != nil || file.text() != copied.Text { // the user has edited it
			file.Op, file.Typing, file.Earlier = ot.Diff(file.Base.Text, copied.Text), false, nil
		}
	}
	return c, err
}

// A Copy is a file as a proposal would make it.
type Copy struct {
	Path string // of the file in the session
	Copy string // absolute; the user may edit it
}

func (s Session) copies(c refusedChange) (all []Copy) {
	for _, file := range c.Files {
		if file.Path != "" {
			all = append(all, Copy{cmp.Or(file.Base.Path, file.Path), s.abs(path.Join(c.dir, file.Path))})
		}
	}
	return all
}

// Copies returns those of the change that was last taken back.
func (s Session) Copies() ([]Copy, error) {
	root, err := os.OpenRoot(s.Dir)
	if err != nil {
		return nil, err
	}
	c, err := disk{root}.readRefused()
	return s.copies(c), errors.Join(err, root.Close())
}

// Copy starts a proposal from an unchanged copy of the file at a path in the session.
func (s Session) Copy(path string) (made Copy, err error) {
	failure := s.inspect(func(f *Folder) {
		file := f.replica.Lookup(path)
		if file == nil {
			err = refusal{fmt.Errorf("the session has no file %s", path)}
			return
		}
		c := refusedChange{Files: []refusedFile{{Base: tree.File{ID: file.ID, Path: path, Text: file.Text}, Path: path}}}
		err = f.disk.writeRefused(&c)
		made = s.copies(c)[0]
	})
	return made, errors.Join(failure, err)
}

// Drop deletes the change that was last taken back, which is then never proposed.
func (s Session) Drop() error {
	root, err := os.OpenRoot(s.Dir)
	if err != nil {
		return err
	}
	dir := refusedAt(disk{root}.lastRefused())
	if _, err = root.Stat(path.Join(dir, changeFile)); errors.Is(err, fs.ErrNotExist) {
		err = refusal{errors.New("no change has been taken back, so there is nothing to drop")}
	} else if err = root.RemoveAll(dir); err == nil {
		err = root.Mkdir(dir, 0o777) // or the change before it would be the latest again
	}
	return errors.Join(err, root.Close())
}
