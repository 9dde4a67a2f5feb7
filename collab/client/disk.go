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
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

// A disk is the files of a joined folder, by their paths in the session. It
// follows no symbolic link, and its root stops one that is swapped in meanwhile
// from leading outside.
type disk struct{ root *os.Root }

type content = reconcile.Content

func stampOf(info fs.FileInfo) reconcile.Stamp {
	return reconcile.Stamp{Size: info.Size(), Modified: info.ModTime().UnixNano()}
}

// clockGrain is how long a file's time can stay the same while it changes, on the coarsest disks.
const clockGrain = 2 * time.Second

// A listing is what a walk of the folder found.
type listing struct {
	reconcile.Look
	checkouts  []string // the folders below it that have a .git
	kept       []Kept
	ignored    []string // the new files that git ignores
	unreadable []string // the files that are among the faults
	faults     []error
	skipped    []error
}

func (d disk) list() *listing { return listFiles(d.root.FS()) }

func listFiles(files fs.FS) *listing {
	l := &listing{Look: reconcile.Look{
		Now: time.Now(), Files: map[string]reconcile.Stamp{}, Folders: map[string]bool{}, Unseen: map[string]bool{}, Read: map[string]reconcile.Reading{},
	}}
	_ = fs.WalkDir(files, ".", func(p string, entry fs.DirEntry, err error) error { // never fails
		switch {
		case err != nil:
			l.Unseen[p], l.faults = true, append(l.faults, err)
		case p != "." && tree.Hidden(entry.Name()):
			if entry.Name() == ".git" && p != ".git" {
				l.checkouts = append(l.checkouts, path.Dir(p))
			}
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.IsDir():
			l.Folders[p] = true
		case !isPlainFile(files, p, entry.Type()):
			l.Unseen[p] = true
			if tree.Shared(p) {
				l.skipped = append(l.skipped, fmt.Errorf("not shared: %q is a link, or not a plain file", p))
			}
		case tree.Shared(p):
			if info, err := entry.Info(); err == nil {
				l.Files[p] = stampOf(info)
			} else {
				l.Unseen[p] = true
			}
		case keptFor(p) != "":
			l.kept = append(l.kept, Kept{keptFor(p), p})
		}
		return nil
	})
	return l
}

// isPlainFile takes a mode that does not follow links. To Go, a file that OneDrive
// keeps is irregular, but so is a junction, which only following it tells apart.
func isPlainFile(files fs.FS, p string, mode fs.FileMode) bool {
	if mode.Type() != fs.ModeIrregular {
		return mode.IsRegular()
	}
	info, err := fs.Stat(files, p)
	return err == nil && project.IsFile(info.Mode())
}

// stat fails with [fs.ErrNotExist] only if a file could be made at p.
func (d disk) stat(p string) (fs.FileInfo, error) { return statFile(d.root.FS(), p) }

func statFile(files fs.FS, p string) (fs.FileInfo, error) {
	for i := range len(p) {
		if p[i] != '/' {
			continue
		}
		if info, err := fs.Lstat(files, p[:i]); err != nil {
			return nil, err
		} else if !info.IsDir() {
			return nil, fmt.Errorf("%q is a link, or not a folder", p[:i])
		}
	}
	info, err := fs.Lstat(files, p)
	if err == nil && !isPlainFile(files, p, info.Mode()) {
		return nil, fmt.Errorf("%q is a link, or not a plain file", p)
	}
	return info, err
}

// read returns the file at p. Where its bytes do not tell how it is saved, it is saved like old.
func (d disk) read(p string, old content) (found reconcile.Reading, err error) {
	info, err := d.stat(p)
	if err != nil {
		return found, err
	}
	if info.Size() > source.MaxSize { // in no encoding is that within the limit
		return found, tree.TooLarge(p)
	}
	file, err := d.root.Open(p)
	if err != nil {
		return found, err
	}
	raw, err := io.ReadAll(io.LimitReader(file, source.MaxSize+1))
	if err = errors.Join(err, file.Close()); err != nil {
		return found, err
	}
	decoded := source.Decode(raw)
	c := content{
		Path: p, Text: tree.Normalize(decoded.Text), Encoding: decoded.Encoding, LineEnd: old.LineEnd,
		Mode: info.Mode().Perm(), Modified: info.ModTime().UnixNano(),
	}
	if len(c.Text) > tree.MaxFileSize || len(raw) > source.MaxSize {
		return found, tree.TooLarge(p)
	}
	if strings.Contains(c.Text, "\n") {
		c.LineEnd = source.LineEnd(decoded.Text)
	}
	if old.Encoding == source.Windows1252 && c.Encoding == source.UTF8 && utf8.RuneCount(raw) == len(raw) {
		c.Encoding = old.Encoding
	}
	found.Content = c
	if time.Since(info.ModTime()) > clockGrain {
		found.Stamp = stampOf(info)
	}
	return found, nil
}

// encode returns the bytes of c, after moving it to UTF-8 if its encoding cannot hold it.
func encode(c *content) []byte {
	text := source.WithLineEnd(c.Text, cmp.Or(c.LineEnd, "\n"))
	for _, c.Encoding = range []source.Encoding{c.Encoding, source.UTF8} {
		if raw, ok := source.Encode(text, c.Encoding); ok {
			return raw
		}
	}
	c.Encoding = source.UTF8BOM // the text itself starts with a mark
	return []byte(source.BOM + text)
}

var errOvertaken = errors.New("another program is writing it")

// expect returns the file at p if it has the text over, or for nil, if there is none.
func (d disk) expect(p string, over *string, like content) (content, error) {
	found, err := d.read(p, like)
	missing := errors.Is(err, fs.ErrNotExist)
	switch {
	case missing && over == nil:
		return like, nil
	case err != nil && !missing:
		return like, err
	case missing || over == nil || found.Text != *over:
		return like, errOvertaken
	}
	return found.Content, nil
}

// replace writes c if its place holds the text over, and returns it as it is then on disk.
func (d disk) replace(c content, over *string) (content, error) {
	there, err := d.expect(c.Path, over, c)
	if err != nil {
		return c, err
	}
	c.Mode = there.Mode
	options := durable.Options{Mode: c.Mode, Check: func() error { // syncing the new file takes a while
		_, err := d.expect(c.Path, over, c)
		return err
	}}
	if c.Modified != 0 {
		options.Modified = time.Unix(0, c.Modified)
	}
	if err := d.write(c.Path, encode(&c), options); err != nil {
		return c, err
	}
	if info, err := d.stat(c.Path); err == nil {
		c.Mode, c.Modified = info.Mode().Perm(), info.ModTime().UnixNano()
	}
	return c, nil
}

func (d disk) write(p string, raw []byte, options durable.Options) error {
	if _, err := d.stat(p); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := d.root.MkdirAll(path.Dir(p), 0o777); err != nil {
		return err
	}
	return durable.Write(d.root, filepath.FromSlash(p), raw, options)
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
