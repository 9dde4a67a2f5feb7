package client

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/collab/internal/durable"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// A disk is the files of a joined folder, by their paths in the session. It
// follows no symbolic link, and its root stops one that is swapped in meanwhile
// from leading outside.
type disk struct{ root *os.Root }

// content is a file's text as the session holds it, and the way this user saves it.
type content struct {
	Path     string          `json:"path"`
	Text     string          `json:"-"`
	Encoding source.Encoding `json:"encoding,omitzero"`
	LineEnd  string          `json:"lineEnd,omitzero"`
}

// A stamp changes when a file does, unless both happen within the clock's grain.
type stamp struct{ size, modified int64 }

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), info.ModTime().UnixNano()} }

// settled returns s if no later change can have the same stamp, and else zero.
func (s stamp) settled() stamp {
	if time.Since(time.Unix(0, s.modified)) < 2*time.Second {
		return stamp{}
	}
	return s
}

// A listing is what a walk of the folder found.
type listing struct {
	files   map[string]stamp
	folders []string
	// unseen holds the links and unreadable folders. Files at or below them are
	// neither there nor deleted.
	unseen  map[string]bool
	faults  []error
	skipped []error
}

func (l *listing) hides(p string) bool {
	return l.unseen[p] || p != "." && l.hides(path.Dir(p))
}

func (d disk) list() *listing {
	l := &listing{files: map[string]stamp{}, unseen: map[string]bool{}}
	_ = fs.WalkDir(d.root.FS(), ".", func(p string, entry fs.DirEntry, err error) error { // never fails
		switch {
		case err != nil:
			l.unseen[p], l.faults = true, append(l.faults, err)
		case p != "." && tree.Hidden(entry.Name()):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.IsDir():
			l.folders = append(l.folders, p)
		case !entry.Type().IsRegular():
			if l.unseen[p] = true; tree.Shared(p) {
				l.skipped = append(l.skipped, fmt.Errorf("not shared: %q is a link, or not a plain file", p))
			}
		case tree.Shared(p):
			if info, err := entry.Info(); err == nil {
				l.files[p] = stampOf(info)
			} else {
				l.unseen[p] = true
			}
		}
		return nil
	})
	return l
}

// stat fails with [fs.ErrNotExist] only if a file could be made at p.
func (d disk) stat(p string) (stamp, error) {
	for i := range len(p) {
		if p[i] != '/' {
			continue
		}
		if info, err := d.root.Lstat(p[:i]); err != nil {
			return stamp{}, err
		} else if !info.IsDir() {
			return stamp{}, fmt.Errorf("%q is a link, or not a folder", p[:i])
		}
	}
	info, err := d.root.Lstat(p)
	if err != nil {
		return stamp{}, err
	} else if !info.Mode().IsRegular() {
		return stamp{}, fmt.Errorf("%q is a link, or not a plain file", p)
	}
	return stampOf(info), nil
}

// read returns the file at p. Where its bytes do not tell how it is saved, it is saved like old.
func (d disk) read(p string, old content) (content, stamp, error) {
	s, err := d.stat(p)
	if err != nil {
		return content{}, s, err
	}
	if s.size > source.MaxSize { // in no encoding is that within the limit
		return content{}, s, tree.TooLarge(p)
	}
	file, err := d.root.Open(p)
	if err != nil {
		return content{}, s, err
	}
	raw, err := io.ReadAll(io.LimitReader(file, source.MaxSize+1))
	if err = errors.Join(err, file.Close()); err != nil {
		return content{}, s, err
	}
	decoded := source.Decode(raw)
	c := content{p, tree.Normalize(decoded.Text), decoded.Encoding, old.LineEnd}
	if len(c.Text) > tree.MaxFileSize || len(raw) > source.MaxSize {
		return content{}, s, tree.TooLarge(p)
	}
	if strings.Contains(c.Text, "\n") {
		c.LineEnd = source.LineEnd(decoded.Text)
	}
	if old.Encoding == source.Windows1252 && c.Encoding == source.UTF8 && utf8.RuneCount(raw) == len(raw) {
		c.Encoding = old.Encoding
	}
	return c, s, nil
}

// encode returns the bytes of c, after moving it to UTF-8 if its encoding cannot hold it.
func (c *content) encode() []byte {
	text := source.WithLineEnd(c.Text, cmp.Or(c.LineEnd, "\n"))
	for _, c.Encoding = range []source.Encoding{c.Encoding, source.UTF8} {
		if raw, ok := source.Encode(text, c.Encoding); ok {
			return raw
		}
	}
	c.Encoding = source.UTF8BOM // the text itself starts with a mark
	return []byte(source.BOM + text)
}

func (d disk) write(p string, raw []byte) error {
	if _, err := d.stat(p); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := d.root.MkdirAll(path.Dir(p), 0o777); err != nil {
		return err
	}
	return durable.Write(d.root, filepath.FromSlash(p), raw, 0o666)
}

// remove also removes the folders that the file leaves empty.
func (d disk) remove(p string) error {
	if err := d.root.Remove(p); err != nil {
		return err
	}
	if dir := path.Dir(p); dir != "." {
		_ = d.remove(dir) // it fails unless the folder is empty
	}
	return nil
}

// asideName returns a free name next to p that is neither shared nor checked.
func (d disk) asideName(p string) string {
	name := p + ".local"
	for n := 2; ; n++ {
		if _, err := d.root.Lstat(name); err != nil {
			return name
		}
		name = fmt.Sprintf("%s.local%d", p, n)
	}
}

func (d disk) writeAside(c content) (string, error) {
	name := d.asideName(c.Path)
	return name, d.write(name, c.encode())
}

func (d disk) moveAside(p string) (string, error) {
	name := d.asideName(p)
	return name, d.root.Rename(p, name)
}
