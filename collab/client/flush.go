package client

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
)

// A write is a file that is about to be replaced, if it still has a stamp.
type write struct {
	entry *entry
	over  stamp // zero if there is no file
}

// flush brings the disk up to date with the replica. The lock is held.
//
// A crash at any point must not make our own work look like the user's. So the
// journal knows of each removal and each text before the disk does.
func (f *Folder) flush() {
	var faults []error
	attempt := func(e *entry, err error) bool {
		if err != nil {
			f.stale[e] = true
			faults = append(faults, fmt.Errorf("cannot update %s: %w", cmp.Or(e.file.Path, e.disk.Path), err))
		}
		return err == nil
	}
	synced := false
	for _, e := range sorted(f.stale) { // all removals first, as files may swap places
		if e.disk.Path != "" && e.disk.Path != e.file.Path {
			synced = synced || attempt(e, f.sync())
			if synced {
				attempt(e, f.vacate(e))
			}
		}
	}
	var writes []write
	for _, e := range sorted(f.stale) {
		switch {
		case e.disk.Path != "" && e.disk.Path != e.file.Path: // its removal failed
		case e.file.Path == "":
			attempt(e, f.forget(e))
		default:
			w, err := f.prepare(e)
			if attempt(e, err) && w.entry != nil {
				writes = append(writes, w)
			}
		}
	}
	if len(writes) > 0 && attempt(writes[0].entry, f.sync()) {
		for _, w := range writes {
			attempt(w.entry, f.write(w))
		}
	}
	f.report(writing, faults...)
}

// vacate removes e's file from a path that it no longer has.
func (f *Folder) vacate(e *entry) error {
	old := e.disk.Path
	err := f.refresh(e, true)
	if err == nil && e.file.Path == old {
		return nil // it had new text, and is back
	}
	if err == nil && e.orphan {
		err = f.keepOrphan(e)
	}
	if err == nil {
		err = f.disk.remove(old)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if e.isOpen() && e.file.Path == "" {
		f.inform("%s was deleted in the session; to bring it back, change or save it", old)
	} else if e.isOpen() {
		f.inform("%s is now %s; open it there", old, e.file.Path)
	}
	f.leaveDisk(e)
	f.wrote(old)
	return nil
}

func (f *Folder) wrote(path string) {
	f.written = append(f.written, filepath.Join(f.session.Dir, filepath.FromSlash(path)))
}

func (f *Folder) keepOrphan(e *entry) error {
	c := e.disk
	c.Path, c.Text = cmp.Or(c.Path, "unshared"), e.file.Text
	if err := f.keepAside(c); err != nil {
		return err
	}
	e.orphan, f.unsaved[e] = false, true
	return nil
}

// forget drops a deleted file, once nothing needs it.
func (f *Folder) forget(e *entry) error {
	if len(e.documents) > 0 {
		return nil
	}
	if e.orphan {
		if err := f.keepOrphan(e); err != nil {
			return err
		}
	}
	if f.replica.Forget(e.file) {
		delete(f.entries, e.file)
		delete(f.stale, e)
		f.unsaved[e] = true
	}
	return nil
}

// prepare looks at what is in the place of e's file, and returns the write that
// is needed, if any.
func (f *Folder) prepare(e *entry) (w write, err error) {
	if e.disk.Path != "" && (e.isOpen() || e.disk.Text == e.file.Text) {
		f.upToDate(e)
		return w, nil
	}
	// The stamp comes first, so that it is no newer than the text that is read.
	if w.over, err = f.disk.stat(e.file.Path); errors.Is(err, fs.ErrNotExist) {
		err = nil
	} else if err == nil && e.disk.Path != "" {
		err = f.refresh(e, true)
	} else if err == nil {
		if err = f.adopt(e); e.disk.Path == "" {
			w.over = stamp{}
		}
	}
	if err != nil {
		return w, err
	}
	if e.disk.Path != "" && w.over != (stamp{}) && (e.isOpen() || e.disk.Text == e.file.Text) {
		f.upToDate(e)
		return w, nil
	}
	e.remember(e.disk.Text)
	if e.maybe != "" {
		e.remember(e.maybe)
	}
	w.entry, e.maybe, f.unsaved[e] = e, e.file.Text, true
	return w, nil
}

func (f *Folder) upToDate(e *entry) {
	delete(f.stale, e)
	if e.maybe != "" && len(e.documents) == 0 {
		if e.maybe != e.disk.Text {
			e.remember(e.maybe)
		}
		e.maybe, f.unsaved[e] = "", true
	}
}

// adopt deals with a file that belongs to no entry, in the place that e is to
// have. It becomes e's if it holds nothing new, and else makes way.
func (f *Folder) adopt(e *entry) error {
	p := e.file.Path
	if f.onDisk[p] != nil {
		return errors.New("another file is still in its place")
	}
	c, s, err := f.disk.read(p, e.disk)
	if err != nil {
		return err
	}
	if c.Text == e.file.Text || c.Text == e.disk.Text || c.Text == e.maybe || e.savedByEditor(c.Text) {
		f.setDisk(e, c, s.settled())
		return nil
	}
	name, err := f.disk.moveAside(p)
	if err != nil {
		return err
	}
	f.tellAside(p, name)
	c.Path = "" // the next file here is saved the same way
	f.setDisk(e, c, stamp{})
	return nil
}

func (f *Folder) write(w write) error {
	e := w.entry
	if now, _ := f.disk.stat(e.file.Path); now != w.over {
		e.maybe, f.unsaved[e] = "", true
		f.wakeDisk.raise()
		return errors.New("another program is writing it")
	}
	c := e.disk
	c.Path, c.Text = e.file.Path, e.file.Text
	if err := f.disk.write(c.Path, c.encode()); err != nil {
		e.maybe, f.unsaved[e] = "", true
		return err
	}
	if c.Encoding != e.disk.Encoding {
		f.inform("%s is now saved as %s, because %s cannot hold its new text", c.Path, c.Encoding, e.disk.Encoding)
	}
	f.setDisk(e, c, stamp{})
	f.upToDate(e)
	f.wrote(c.Path)
	return nil
}
