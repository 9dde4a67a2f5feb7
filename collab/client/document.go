package client

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/buffer"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/undo"
	"github.com/codevs-lang/codevs/model/source"
)

// An EditRequest asks an editor to change a buffer, if that still has a version.
type EditRequest = buffer.Request

// A Buffer describes what an editor has opened.
type Buffer struct {
	Path    string // absolute
	Version int32
	Text    string
	Unit    source.Unit // what the editor's columns count
	// Loaded is what the file held when the editor last loaded or saved it, if
	// that was before the folder was held here. Someone else may have synced since.
	Loaded []byte
	// Apply sends a request to the editor, waits for its answer or the end of
	// ctx, and reports whether the editor said that it made the edits.
	Apply func(ctx context.Context, request *EditRequest) bool
	// AnnouncesReloads says that the editor calls [Document.WillReload].
	AnnouncesReloads bool
}

// A Document is a buffer that takes part in the session: the user's typing is
// shared as it is reported, and the others' arrives through [Buffer.Apply].
//
// It takes part while it is attached to its file (attach.go). It is not while
// that is not on disk yet, the folder is paused, or the editor has just reloaded it.
type Document struct {
	folder *Folder
	path   string // in the session's folder, as the disk spells it
	unit   source.Unit
	apply  func(context.Context, *EditRequest) bool
	wake   signal
	stop   context.CancelFunc
	done   chan struct{}

	// Under Folder.mu.
	buffer      *buffer.Buffer
	record      *reconcile.Record // nil while it is not attached
	from        *string           // a text that the buffer is known to come from, for when it is attached
	passed      reconcile.Seen    // the texts that it has had, and that the record does not know yet
	reload      reload
	behindWhole bool // among the changes that it lacks is one that was no live typing

	edits    undo.Stack // of the record's file
	undoings []*undoing
	layout   *layout
	operand  *string // the file's text, while it takes an operation of the user's
}

// How long an echo may take after the editor has said that it made the edits:
// if the user's typing is held up meanwhile, and if not.
const echoGrace, echoPatience = 25 * time.Millisecond, time.Second

// OpenDocument returns nil if the session cannot hold a file at the buffer's path.
func (f *Folder) OpenDocument(b Buffer) *Document {
	d := f.newDocument(b)
	if d != nil {
		var ctx context.Context
		ctx, d.stop = context.WithCancel(context.Background())
		go d.run(ctx)
	}
	return d
}

// newDocument is [Folder.OpenDocument] without the goroutine that sends requests to the editor.
func (f *Folder) newDocument(b Buffer) *Document {
	rel, err := filepath.Rel(f.session.Dir, b.Path)
	rel = filepath.ToSlash(rel)
	if err != nil || tree.CheckPath(rel) != nil {
		return nil
	}
	d := &Document{
		folder: f, path: rel, unit: b.Unit, apply: b.Apply, wake: newSignal(), done: make(chan struct{}),
		buffer: buffer.New(b.Version, b.Text, b.Unit), reload: reload{announced: b.AnnouncesReloads},
	}
	f.mu.Lock()
	defer f.unlock()
	found, err := f.disk.read(rel, content{})
	if err == nil && f.machine.OnDisk(rel) == nil {
		d.path = newSpeller(f.disk.root.FS()).spell(rel)
	}
	text, r := d.buffer.Text(), f.machine.OnDisk(d.path)
	d.passed.Add(text)
	switch {
	case err == nil && found.Text == text, r != nil && r.Knows(text):
		d.from = &text
	case b.Loaded != nil:
		d.from = new(tree.Normalize(source.Decode(b.Loaded).Text))
	case errors.Is(err, fs.ErrNotExist) && r == nil && f.machine.MovedFrom(d.path, d.passed) == nil:
		d.from = new("") // if someone else makes a file of this name, both texts are new
	}
	f.documents[d] = true
	f.machine.Opened(reconcile.Buffer{Path: d.path, From: d.from})
	if err == nil && r != nil && !f.paused() && (found.Text == r.Disk.Text || f.machine.Saved(r, found)) {
		d.attach(r) // otherwise the next round must first judge what is on disk
	}
	f.wakeDisk.raise()
	return d
}

// remote takes a change of the file that did not come from this buffer. The lock is held.
func (d *Document) remote(op ot.Op) {
	d.buffer.Remote(op)
	if d.operand != nil {
		d.edits.Whole(op, *d.operand)
	} else {
		d.edits.Other(op)
		d.reload.visited = true
	}
	if d.layout != nil {
		d.layout.met = op
	}
	d.reload.awaited = false
	d.wake.raise()
}

// typed shares what the buffer has found to be typing. The lock is held.
func (d *Document) typed(op ot.Op) {
	if d.record == nil {
		return
	}
	d.remember(op)
	if d.layout != nil {
		d.layout.met = nil // it is about an older text
	}
	before := d.record.File.Text
	d.folder.edit(d.record, op, d.path, d)
	if met := d.buffer.Met(); met != nil && len(op) > 0 && d.behindWhole && d.layout == nil {
		d.folder.machine.Remerge(d.record, d.path, before, *met)
	}
	d.behindWhole = d.behindWhole && !d.buffer.InStep()
	d.keepLayout()
	var passed reconcile.Seen
	if _, holding := d.buffer.Waiting(); !holding { // or else some of those texts have typing that the journal lacks
		passed, d.passed = d.passed, passed
	}
	d.folder.machine.Typed(d.record, d.buffer.Settled(), passed)
}

// Changed takes the editor's report of a new version, and of the edits that led
// to its text, each of which applies to the result of the one before. The
// typing is in the journal on return, unless a request is under way.
func (d *Document) Changed(version int32, text string, edits []source.Edit) {
	d.folder.mu.Lock()
	defer d.folder.unlock()
	before := d.buffer.Text()
	if d.isReload(tree.Normalize(text), edits) {
		d.reloaded(version, text)
	} else {
		op := d.buffer.Changed(version, text, edits)
		if _, holding := d.buffer.Waiting(); holding || d.record == nil {
			d.passed.Add(d.buffer.Text())
		}
		d.reload.awaited = false
		d.undismiss()
		d.typed(op)
	}
	d.reload.hinted = false
	d.carryCursor(before)
	d.wake.raise()
}

// Saved says that the editor has written the buffer to disk.
func (d *Document) Saved() {
	f := d.folder
	f.mu.Lock()
	if r := d.record; r != nil && r.Disk.Path == d.path {
		if found, err := f.disk.read(d.path, r.Disk); err == nil && f.machine.Saved(r, found) {
			d.reload = reload{announced: d.reload.announced, visited: found.Text != r.File.Text}
		}
	}
	f.unlock()
	f.hurry()
	f.wakeDisk.raise()
}

// Close ends a document that its user has closed. Its typing stays shared,
// saved or not, and the file on disk follows the session from now on.
func (d *Document) Close() { d.end(true) }

// Suspend is [Document.Close] for a buffer that the editor still has, or may
// restore. It can then still be saved, and is known again when it comes back.
func (d *Document) Suspend() { d.end(false) }

func (d *Document) end(closed bool) {
	if d.stop != nil {
		d.stop()
		<-d.done
	}
	f := d.folder
	f.mu.Lock()
	defer f.unlock()
	delete(f.documents, d)
	d.typed(d.buffer.GiveUp())
	if closed {
		d.undoRevert()
	}
	d.detach(closed)
	if closed {
		f.machine.Closed(d.path)
	}
}

// run sends the editor one request after the other.
func (d *Document) run(ctx context.Context) {
	defer close(d.done)
	f := d.folder
	var undone []*undoing
	defer func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		d.tellUndone(undone)
	}()
	for ignored := 0; ctx.Err() == nil; {
		f.mu.Lock()
		d.tellUndone(undone)
		undone = d.undo()
		request, answer := d.nextRequest()
		if request == nil {
			d.tellUndone(undone)
			undone = nil
		}
		f.unlock()
		if request == nil {
			d.sleep(ctx, nil)
			continue
		}
		applied := d.apply(ctx, request)
		if ctx.Err() != nil {
			return // nobody knows what the answer would have been
		}
		answer(applied)
		d.awaitEcho(ctx)

		f.mu.Lock()
		ignored++
		if d.buffer.Version() != request.Version {
			ignored = 0
		} else if ignored == 5 {
			f.warn("the editor does not take the others' changes to %s; they reach the disk when you close it", d.path)
		}
		f.unlock()
		if ignored > 0 {
			d.sleep(ctx, time.After(10*time.Millisecond<<min(ignored, 9)))
		}
	}
}

// nextRequest returns the request that is due, if any, and what takes its answer.
// The lock is held for this call, and not for the answer.
func (d *Document) nextRequest() (*EditRequest, func(applied bool)) {
	b, f := d.buffer, d.folder
	if d.record == nil || d.reload.awaited {
		return nil, nil
	}
	request := b.Next()
	if request != nil {
		d.reload.requested = d.record.File.Text
		f.machine.Expect(d.record, d.reload.requested)
	}
	return request, func(applied bool) {
		f.mu.Lock()
		defer f.unlock()
		if d.buffer == b { // or else it has been detached since
			d.typed(b.Answered(applied))
		}
	}
}

func (d *Document) awaitEcho(ctx context.Context) {
	f := d.folder
	var late <-chan time.Time
	for hurried := false; ctx.Err() == nil; {
		f.mu.Lock()
		waiting, holding := d.buffer.Waiting()
		f.mu.Unlock()
		switch {
		case !waiting:
			return
		case holding && !hurried:
			late, hurried = time.After(echoGrace), true
		case late == nil:
			late = time.After(echoPatience)
		}
		if d.sleep(ctx, late) {
			f.mu.Lock()
			d.typed(d.buffer.GiveUp())
			f.unlock()
		}
	}
}

// sleep waits for news, and reports whether the timer came first.
func (d *Document) sleep(ctx context.Context, timer <-chan time.Time) bool {
	select {
	case <-timer:
		return true
	case <-d.wake:
	case <-ctx.Done():
	}
	return false
}
