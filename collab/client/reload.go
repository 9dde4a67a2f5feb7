package client

import (
	"time"

	"github.com/codevs-lang/codevs/collab/internal/buffer"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/model/source"
)

// reload is what a document knows to tell typing from a reload of its file.
//
// Revert, Discard and Don't Save load the file on disk into the buffer, and LSP
// reports that like typing. As typing it would erase all that the others have
// done since the last save. So a reload detaches the buffer, which is then
// simply behind, as a newly opened one is.
//
// A change is a reload only if it leads to the very text on disk. But erasing a
// colleague's new line can lead there too. VS Code says which of the two it is,
// and Neovim and Emacs close and open the buffer to reload it. For any other
// editor, a reload is a change that replaces more than it alters.
type reload struct {
	announced bool // the editor calls [Document.WillReload]
	hinted    bool // it has done so for the next change

	visited   bool   // the file has changed since the last save, other than by this buffer
	rewritten bool   // another program has changed the file on disk since
	awaited   bool   // the buffer was unchanged then, so the editor may reload it by itself
	requested string // the text that the editor was last asked to make
	reverted  bool   // the latest typing has led to the text on disk, over someone else's change
	dismissed bool   // the user has closed it, though the editor keeps its buffer
}

// WillReload says that the next change may be the editor's loading of the file, and no typing.
func (d *Document) WillReload() {
	d.folder.mu.Lock()
	defer d.folder.mu.Unlock()
	d.reload.hinted = true
}

// isReload reports whether a change that leads to text has loaded the file. The lock is held.
func (d *Document) isReload(text string, edits []source.Edit) bool {
	r, known := d.record, d.reload
	if waiting, _ := d.buffer.Waiting(); waiting && text == known.requested || text == d.buffer.Text() {
		return false
	}
	if r != nil && text == r.Disk.Text {
		return known.rewritten || known.visited && (known.hinted || !known.announced && replacesMore(d.buffer.Raw(), edits))
	}
	if r != nil && !known.hinted && d.buffer.Text() != r.Disk.Text {
		return false // no editor reloads a changed buffer by itself
	}
	found, err := d.folder.disk.read(d.path, content{})
	return err == nil && found.Text == text
}

// replacesMore reports whether edits are more than one change of text at one place.
func replacesMore(text string, edits []source.Edit) bool {
	if len(edits) != 1 {
		return true
	}
	head, tail := ot.Common(text[edits[0].Span.Start:edits[0].Span.End], edits[0].Text)
	return head+tail > 0 || edits[0].Span == source.Span{End: len(text)} && edits[0].Text != ""
}

// reloaded starts again from the text on disk. The next round attaches the buffer.
func (d *Document) reloaded(version int32, raw string) {
	if d.record != nil && d.reload.visited && !d.reload.rewritten && !d.reload.announced {
		d.folder.inform("%s went back to its saved text, which lacks the changes of others, so those are put back; to remove them, save first", d.path)
	}
	d.detach(false)
	d.buffer = buffer.New(version, raw, d.unit)
	d.from, d.passed = new(d.buffer.Text()), reconcile.Seen{}
	d.passed.Add(d.buffer.Text())
	d.folder.machine.Opened(reconcile.Buffer{Path: d.path, From: d.from})
	d.folder.wakeDisk.raise()
}

// expectReload says that another program has changed the file from the text old, and that this is merged.
// An edit from us would mark an unchanged buffer as unsaved, and its editor would no longer reload it.
func (d *Document) expectReload(old string) {
	d.reload.rewritten, d.reload.awaited = true, d.buffer.Text() == old
}

// remember records typing that is about to change the document's file. The lock is held.
func (d *Document) remember(op ot.Op) {
	if len(op) == 0 {
		return
	}
	r := d.record
	d.reload.reverted = d.reload.visited && !d.reload.announced && d.buffer.Settled() == r.Disk.Text
	if d.reload.reverted {
		d.edits.Whole(op, r.File.Text)
	} else {
		d.edits.Own(op, r.File.Text, time.Now())
	}
}

// undoRevert runs when the user closes a buffer. If its last change went back to
// the text on disk, that may have been a Don't Save, which takes back nobody else's work.
func (d *Document) undoRevert() {
	if r := d.record; r != nil && d.reload.reverted {
		d.folder.edit(r, d.edits.Undo(r.File.Text), d.path, d)
		d.folder.inform("%s was closed without saving, so the others' changes that you had just removed are back", d.path)
	}
}

// Dismissed says that the user has closed the document, though the editor may keep its buffer for a while.
// It takes part again if the user turns to it.
func (d *Document) Dismissed() {
	d.folder.mu.Lock()
	defer d.folder.unlock()
	d.undoRevert()
	d.detach(true)
	d.reload.dismissed = true
}

func (d *Document) undismiss() {
	if d.reload.dismissed {
		d.reload.dismissed = false
		d.folder.wakeDisk.raise()
	}
}
