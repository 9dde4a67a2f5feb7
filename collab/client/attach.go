package client

import (
	"slices"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/undo"
)

// bindDocuments gives each document the file that is at its path now. One whose
// path has no file stays with the file that it had. Only if the disk has just
// been judged are others attached. The lock is held.
func (f *Folder) bindDocuments(judged bool) {
	for d := range f.documents {
		if r := d.record; r != nil {
			if file := f.replica.Lookup(d.path); f.paused() || file != nil && file != r.File {
				d.detach(false)
			}
		}
		if !judged || d.record != nil || f.paused() || d.reload.dismissed {
			continue
		}
		if r := f.machine.OnDisk(d.path); r != nil {
			d.attach(r)
		} else if moved := f.machine.MovedFrom(d.path, d.passed); moved != nil {
			d.attach(moved)
			f.inform("%s is now %s; open it there", d.path, moved.File.Path)
		}
	}
}

// attach shares what the buffer has that its file never had, and has the editor brought up to date.
func (d *Document) attach(r *reconcile.Record) {
	f, text := d.folder, d.buffer.Text()
	if d.passed.Has(r.Disk.Text) {
		d.from = new(r.Disk.Text)
	}
	visited := r.File.Text != r.Disk.Text || r.File.Text != text
	if modified := f.machine.Attach(r, reconcile.Buffer{Path: d.path, Text: text, From: d.from, Had: d.passed}); modified != 0 {
		_ = f.disk.root.Chtimes(d.path, time.Time{}, time.Unix(0, modified)) // or else the editor asks before it saves
	}
	d.record, d.from, d.passed, f.attached[r] = r, nil, reconcile.Seen{}, append(f.attached[r], d)
	d.reload = reload{announced: d.reload.announced, visited: visited}
	d.buffer.Remote(ot.Diff(text, r.File.Text))
	d.behindWhole = text != r.File.Text
	d.wake.raise()
	f.wakeSender.raise()
}

// detach stops the exchange between the buffer and its file. closed says that the user has closed it.
func (d *Document) detach(closed bool) {
	f, r := d.folder, d.record
	if r == nil {
		return
	}
	f.attached[r] = slices.DeleteFunc(f.attached[r], func(other *Document) bool { return other == d })
	if len(f.attached[r]) == 0 {
		delete(f.attached, r)
	}
	if found, err := f.disk.read(d.path, r.Disk); err == nil && r.Disk.Path == d.path {
		if found.Text != r.Disk.Text {
			f.machine.Saved(r, found) // not every editor says so
		}
	} else if err == nil && closed && f.machine.OnDisk(d.path) == nil && r.File.Path != "" && r.Knows(found.Text) {
		f.machine.Discard(found.Content) // the file has moved, and a save of this buffer has left a copy behind
	}
	f.machine.Detach(r, d.path, closed)
	d.record, d.from, d.passed = nil, new(d.buffer.Settled()), reconcile.Seen{}
	d.buffer = d.buffer.Afresh()
	d.tellUndone(d.undoings)
	d.edits, d.undoings, d.layout = undo.Stack{}, nil, nil
	d.wake.raise()
	f.wakeDisk.raise()
	f.wakeSender.raise() // the user may have been in it
}

// edit makes a local change, which was typed into a buffer at path, or made for one.
func (f *Folder) edit(r *reconcile.Record, op ot.Op, path string, from *Document) {
	if len(op) == 0 {
		return
	}
	f.machine.Edit(r, op, path)
	if from != nil {
		f.keystroke()
	}
	f.changed(r, op, from)
	f.wakeSender.raise()
}

// changed passes a change of r's file on to its buffers, or else to the disk.
func (f *Folder) changed(r *reconcile.Record, op ot.Op, from *Document) {
	for _, d := range f.attached[r] {
		if d != from && len(op) > 0 {
			d.remote(op)
		}
	}
	if !f.paused() && (!r.IsOpen() || r.File.Path != r.Disk.Path) {
		f.wakeDisk.raise()
	}
}

// A listener is a [Folder] as its machine sees it.
type listener struct{ *Folder }

func (l listener) Changed(r *reconcile.Record, op ot.Op) {
	for _, d := range l.attached[r] {
		d.behindWhole = d.behindWhole || len(op) > 0 && !l.keystrokes
	}
	l.changed(r, op, nil)
}

func (l listener) Absorbed(r *reconcile.Record, old string) {
	for _, d := range l.attached[r] {
		d.expectReload(old)
	}
}

func (l listener) Notify(n reconcile.Notice) {
	told := Notice{Text: n.Text, Warning: n.Warning}
	if n.Kept != "" {
		told.File, told.Kept, l.setAside = l.session.abs(n.File), l.session.abs(n.Kept), true
		l.wakeDisk.raise() // to list it
	}
	l.notices = append(l.notices, told)
}
