package client

import (
	"time"

	"github.com/codevs-lang/codevs/collab/internal/ot"
)

// To close a buffer without saving, VS Code first loads the file into it again.
// That looks like typing, and would wipe out what the others have done since the
// last save. So it is taken back if the buffer is closed within this time.
const revertWindow = 5 * time.Second

// record remembers typing that is about to change the document's file. The lock is held.
func (d *Document) record(op ot.Op) {
	if len(op) == 0 {
		return
	}
	text, now := d.buffer.Settled(), time.Now()
	if d.visited && text == d.entry.disk.Text && d.history.has(text) {
		d.edits.Whole(op, d.entry.file.Text)
		d.visited, d.reverted = false, now
	} else {
		d.edits.Own(op, d.entry.file.Text, now)
		d.reverted = time.Time{}
	}
}

// Dismissed says that the user has closed the document, though the editor may keep its buffer for a while.
func (d *Document) Dismissed() {
	d.folder.mu.Lock()
	defer d.folder.unlock()
	d.dismiss()
}

func (d *Document) dismiss() {
	if d.entry != nil && time.Since(d.reverted) < revertWindow {
		op := d.edits.Undo(d.entry.file.Text)
		d.folder.edit(d.entry, op, d.path, d)
		d.buffer.Remote(op)
		d.visited, d.reverted, d.layout = true, time.Time{}, nil
		d.wake.raise()
	}
}
