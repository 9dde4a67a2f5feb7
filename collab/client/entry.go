package client

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// An entry ties a file of the replica to its other forms.
//
// A whole text that turns up, on disk or in a buffer, is merged as a change to
// the nearest text that is known to have been there. A text further back would
// add again what is shared already, and one that was never there would delete it.
type entry struct {
	file    *replica.File
	savedAs tree.ID // its name in the journal

	disk      content  // as last read or written; Path is "" if there is no such file
	stamp     stamp    // of that, or zero to have it read again
	maybe     string   // may have reached the disk unseen: a write under way, or a buffer's text
	earlier   []string // were on disk or in a buffer, the latest last
	documents []*Document
	orphan    bool // it has text that is in no session, and no path to share it under
}

// maxEarlier bounds the texts that are remembered, in case an editor has just
// loaded one of them.
const maxEarlier = 4

func compareEntries(a, b *entry) int {
	return cmp.Or(cmp.Compare(a.file.Path, b.file.Path), cmp.Compare(a.disk.Path, b.disk.Path))
}

func (e *entry) remember(text string) {
	e.earlier = append(slices.DeleteFunc(e.earlier, func(t string) bool { return t == text }), text)
	e.earlier = e.earlier[max(len(e.earlier)-maxEarlier, 0):]
}

// nearest returns which is most like text: that on disk, what may be, or one of others.
func (e *entry) nearest(text string, others ...string) string {
	if e.maybe != "" {
		others = append([]string{e.maybe}, others...)
	}
	best, distance := e.disk.Text, -1
	for _, other := range others {
		if other == best || best == text {
			continue
		}
		if distance < 0 {
			distance = ot.Distance(best, text)
		}
		if d := ot.Distance(other, text); d < distance {
			best, distance = other, d
		}
	}
	return best
}

// savedByEditor reports whether an open buffer of the file has held text.
func (e *entry) savedByEditor(text string) bool {
	return slices.ContainsFunc(e.documents, func(d *Document) bool { return d.history.has(text) })
}

// isOpen reports whether an editor has the file on disk open, which is then the editor's to write.
func (e *entry) isOpen() bool {
	return slices.ContainsFunc(e.documents, func(d *Document) bool { return d.path == e.disk.Path })
}

func (f *Folder) entryOf(file *replica.File) *entry {
	e := f.entries[file]
	if e == nil {
		e = &entry{file: file}
		f.entries[file] = e
	}
	return e
}

// setDisk records what is on disk for e.
func (f *Folder) setDisk(e *entry, c content, s stamp) {
	if f.onDisk[e.disk.Path] == e {
		delete(f.onDisk, e.disk.Path)
	}
	if c.Path != "" {
		f.onDisk[c.Path] = e
	}
	if c != e.disk {
		f.unsaved[e], f.stale[e] = true, true
	}
	e.disk, e.stamp = c, s
}

// leaveDisk records that e has no file on disk. It keeps the way that was saved.
func (f *Folder) leaveDisk(e *entry) {
	c := e.disk
	c.Path = ""
	f.setDisk(e, c, stamp{})
}

// changed passes a change of e's file on to its other forms.
func (f *Folder) changed(e *entry, op ot.Op, from *Document) {
	for _, d := range e.documents {
		if d != from && len(op) > 0 {
			d.remote(op)
		}
	}
	f.stale[e], f.unsaved[e] = true, true
	if !e.isOpen() || e.file.Path != e.disk.Path {
		f.wakeDisk.raise()
	}
}

// edit makes a local change, which came from the form of e at path. New text
// brings a deleted file back.
func (f *Folder) edit(e *entry, op ot.Op, path string, from *Document) {
	if len(op) == 0 {
		return
	}
	if err := f.replica.Edit(e.file, op); err != nil {
		panic(fmt.Sprintf("a merged change does not fit its file: %v", err))
	}
	if e.file.Path == "" {
		if e.orphan = f.replica.Move(e.file, path) != nil; !e.orphan {
			observer{f}.Revived(e.file)
		}
	}
	if from != nil {
		f.keystroke()
	}
	f.changed(e, op, from)
	f.wakeSender.raise()
}

// keepAside saves text that cannot be merged next to path, and tells the user.
func (f *Folder) keepAside(c content) error {
	name, err := f.disk.writeAside(c)
	if err == nil {
		f.tellAside(c.Path, name)
	}
	return err
}

func (f *Folder) tellAside(path, name string) {
	f.setAside = true
	f.warn("your %s clashes with the session's; yours is kept as %s", path, name)
}

// An observer is a [Folder] as its replica sees it.
type observer struct{ *Folder }

func (o observer) Changed(file *replica.File, op ot.Op) { o.changed(o.entryOf(file), op, nil) }

func (o observer) Revived(file *replica.File) {
	o.inform("%s was deleted in the session, and is back because you changed it", file.Path)
}

func (o observer) Displaced(file *replica.File, path string) {
	e, winner := o.entryOf(file), o.replica.Lookup(path)
	if winner == nil || winner.Text != file.Text {
		c := e.disk
		c.Path, c.Text = path, file.Text
		e.orphan = o.keepAside(c) != nil // flush tries again, and reports
	}
	if winner != nil && e.disk.Path == path && o.entryOf(winner).disk.Path == "" {
		w, c := o.entryOf(winner), e.disk
		o.leaveDisk(e)
		o.setDisk(w, c, stamp{})
		w.maybe = e.maybe
	}
	o.changed(e, nil, nil)
}
