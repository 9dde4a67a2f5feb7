package project

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/codevs-lang/codevs/model/source"
)

// A listing is what a folder holds that matters, hidden names aside.
type listing struct {
	models  []string // names
	folders []string // names
	links   []string // names of symbolic links to folders
	err     error
}

// list returns the listing of a real folder.
func (p *Project) list(dir string) *listing {
	p.watch(dir)
	if l := p.listings[dir]; l != nil {
		return l
	}
	l := &listing{}
	p.listings[dir] = l
	entries, err := system.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		l.err = readError(dir, err)
	}
	for _, entry := range entries {
		name, link := entry.Name(), entry.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0 // a junction is irregular, as is a file in OneDrive
		path := filepath.Join(dir, name)
		switch {
		case isPassedOver(name):
		case entry.IsDir():
			l.folders = append(l.folders, name)
		case link && isDir(path):
			l.links = append(l.links, name)
		case IsModel(name) && (entry.Type().IsRegular() || link && !isAlias(path, Canonical(path))):
			l.models = append(l.models, name)
		}
	}
	return l
}

// watch notes that the project depends on what a real folder holds.
func (p *Project) watch(dir string) {
	if !p.survey.watched[dir] {
		p.survey.watched[dir] = true
		if p.watcher != nil && p.listings[dir] == nil {
			p.watcher.Watch(dir)
		}
	}
}

// locate returns the real path of a folder, or false if there is none. In that
// case its nearest ancestor is watched, so that its coming is noticed.
func (p *Project) locate(dir string) (string, bool) {
	if parent := filepath.Dir(dir); parent != dir && !isDir(dir) {
		if parent, ok := p.locate(parent); ok {
			p.watch(parent)
		}
	}
	return Canonical(dir), isDir(dir)
}

// DiskChanged notes that whatever is at a path may have been created, changed
// or removed. The path has no symbolic links before its last element.
func (p *Project) DiskChanged(path string) {
	p.touch(path)
	dir, name := filepath.Dir(path), filepath.Base(path)
	if !p.survey.watched[dir] && !p.survey.watched[path] && p.listings[dir] == nil {
		p.changedBelow(dir)
		p.outdated = p.outdated || IsModel(name) // it may be a root
		return
	}
	info, err := system.Stat(path)
	l := p.listings[dir]
	if l != nil && err == nil && IsFile(info.Mode()) {
		if _, listed := slices.BinarySearch(l.models, name); listed {
			return // only its text has changed
		}
	}
	wasFolder := p.survey.watched[path] || p.survey.links[path] || l != nil && (slices.Contains(l.folders, name) || slices.Contains(l.links, name))
	switch {
	case wasFolder || err == nil && info.IsDir():
		p.forget(path)
	case !IsModel(name) && name != sessionMark && !p.survey.includeNames[foldName(name)]:
		return
	}
	delete(p.listings, dir)
	p.outdated = true
}

// changedBelow notes a change in a folder that is not watched. That may be a new
// one, since an editor that watches for us need not report folders.
func (p *Project) changedBelow(dir string) {
	for parent := filepath.Dir(dir); parent != dir; dir, parent = parent, filepath.Dir(parent) {
		if p.survey.watched[parent] {
			if !isPassedOver(filepath.Base(dir)) {
				p.DiskChanged(dir)
			}
			return
		}
	}
}

// Reload forgets all that was read from disk, for when changes have been missed.
func (p *Project) Reload() {
	for dir := range p.survey.watched {
		if !p.survey.watched[filepath.Dir(dir)] || filepath.Dir(dir) == dir {
			p.forget(dir)
		}
	}
	p.outdated = true
}

// forget drops what is known of a folder and of everything below it.
func (p *Project) forget(top string) {
	for dir := range p.survey.watched {
		if within(top, dir) {
			p.unwatch(dir)
			delete(p.survey.watched, dir)
		}
	}
	for key, f := range p.files {
		if within(top, key) {
			p.dirty[key] = f
		}
	}
}

func (p *Project) unwatch(dir string) {
	delete(p.listings, dir)
	if p.watcher != nil {
		p.watcher.Unwatch(dir)
	}
}

var (
	errTooLarge   = fmt.Errorf("the file is larger than %d MiB", source.MaxSize>>20)
	errNotRegular = errors.New("not a regular file")
)

// read returns a file's text. With errTooLarge it returns just the beginning.
func read(path string) (source.Decoded, error) {
	info, err := system.Stat(path)
	if err != nil {
		return source.Decoded{}, err
	}
	if !IsFile(info.Mode()) { // opening a pipe would wait for a writer
		return source.Decoded{}, errNotRegular
	}
	f, err := system.Open(path)
	if err != nil {
		return source.Decoded{}, err
	}
	const head = 64
	size, limit := info.Size(), int64(source.MaxSize+1) // it may be growing
	if size > source.MaxSize {
		size, limit = head, head
	}
	raw := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	n, err := raw.ReadFrom(io.LimitReader(f, limit))
	if err = errors.Join(err, f.Close()); err == nil && n == limit {
		raw.Truncate(head)
		err = errTooLarge
	}
	return source.Decode(raw.Bytes()), err
}

// cause strips the system call and the path from an error.
func cause(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	return err
}

func readError(path string, err error) error {
	return fmt.Errorf("cannot read %s: %w", path, cause(err))
}
