package client

import (
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// An undoing is a wish to undo or redo. It waits for a moment when no request
// is with the editor, since only then is all typing known as such.
type undoing struct {
	redo   bool
	result chan source.Position
	text   string // of the file once it was made, or else
	at     int    // -1
}

// Undo takes back the user's latest edit of the document as a new change, and
// leaves those of the others alone. Once the editor has been asked to follow,
// the channel gives the place of the change, if there was one, and closes.
func (d *Document) Undo() <-chan source.Position { return d.wish(false) }

// Redo is like [Document.Undo], and takes back the latest undoing.
func (d *Document) Redo() <-chan source.Position { return d.wish(true) }

func (d *Document) wish(redo bool) <-chan source.Position {
	d.folder.mu.Lock()
	defer d.folder.mu.Unlock()
	u := &undoing{redo: redo, result: make(chan source.Position, 1), at: -1}
	if d.record == nil {
		close(u.result)
	} else {
		d.undoings = append(d.undoings, u)
		d.wake.raise()
	}
	return u.result
}

// expectOperation prepares the documents for a step, if it is an operation of
// the user's. The relay made its changes, but they are the user's to undo.
func (x *exchange) expectOperation(step wire.Step) {
	if step.Operation == "" || !strings.EqualFold(step.Author, x.conn.account) {
		return
	}
	for d := range x.folder.documents {
		if d.record != nil {
			d.operand = new(d.record.File.Text)
		}
	}
}

// undo carries out the wishes that are waiting, and returns them. The lock is held.
func (d *Document) undo() (made []*undoing) {
	made, d.undoings = d.undoings, nil
	for _, u := range made {
		take := d.edits.Undo
		if u.redo {
			take = d.edits.Redo
		}
		if op := take(d.record.File.Text); op != nil {
			d.layout, d.reload.reverted, d.reload.awaited = nil, false, false
			d.folder.edit(d.record, op, d.path, d)
			d.buffer.Remote(op)
			u.text, u.at = d.record.File.Text, op[0].Keep+len(op[0].Insert)
		}
	}
	return made
}

// tellUndone answers wishes. The lock is held.
func (d *Document) tellUndone(made []*undoing) {
	for _, u := range made {
		if text := d.buffer.Text(); u.at >= 0 {
			u.result <- source.NewFile("", text).Position(ot.Follow(u.text, text)(u.at), d.unit)
		}
		close(u.result)
	}
}
