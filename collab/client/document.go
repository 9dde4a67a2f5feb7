package client

import (
	"context"
	"errors"
	"hash/maphash"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/buffer"
	"github.com/codevs-lang/codevs/collab/internal/ot"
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
}

// A Document is a buffer that takes part in the session: the user's typing is
// shared as it is reported, and the others' arrives through [Buffer.Apply].
// A buffer whose file is not on disk yet takes part once it is.
type Document struct {
	folder *Folder
	path   string // in the session
	unit   source.Unit
	apply  func(context.Context, *EditRequest) bool
	wake   signal
	stop   context.CancelFunc
	done   chan struct{}

	// Under Folder.mu.
	buffer  *buffer.Buffer
	entry   *entry   // nil until it takes part
	unsaved bool     // it was opened without a file
	loaded  []string // [Buffer.Loaded], if it was given
	history history

	edits    undo.Stack // of the entry's file
	undoings []*undoing
	layout   *layout
	visited  bool      // someone else has changed the file since the buffer was saved
	reverted time.Time // when the latest typing undid that, by going back to the text on disk
	operand  *string   // the file's text, while it takes an operation of the user's
}

// How long an echo may take after the editor has said that it made the edits:
// if the user's typing is held up meanwhile, and if not.
const echoGrace, echoPatience = 25 * time.Millisecond, time.Second

// OpenDocument returns nil if the session cannot hold a file at the buffer's path.
func (f *Folder) OpenDocument(b Buffer) *Document {
	rel, err := filepath.Rel(f.session.Dir, b.Path)
	if rel = filepath.ToSlash(rel); err != nil || tree.CheckPath(rel) != nil {
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	d := &Document{
		folder: f, path: rel, unit: b.Unit, apply: b.Apply, wake: newSignal(), stop: stop, done: make(chan struct{}),
		buffer: buffer.New(b.Version, b.Text, b.Unit),
	}
	if b.Loaded != nil {
		d.loaded = []string{tree.Normalize(source.Decode(b.Loaded).Text)}
	}
	d.history.add(d.buffer.Text())
	f.mu.Lock()
	defer f.unlock()
	f.documents[d] = true
	_, err = f.disk.stat(rel)
	d.unsaved = errors.Is(err, fs.ErrNotExist) && f.onDisk[rel] == nil
	if e := f.onDisk[rel]; e != nil {
		_ = f.refresh(e, false) // the next scan reports what is wrong
	}
	f.bindDocuments()
	f.wakeDisk.raise()
	go d.run(ctx)
	return d
}

// bindDocuments gives each document the file that is at its path now. One whose
// path has no file stays with the file that it had.
func (f *Folder) bindDocuments() {
	for d := range f.documents {
		if d.entry == nil {
			if e := f.onDisk[d.path]; e != nil {
				d.join(e)
			}
		} else if file := f.replica.Lookup(d.path); file != nil && file != d.entry.file {
			old := d.entry.file.Text
			d.leave()
			d.enter(f.entryOf(file), ot.Diff(old, file.Text))
		}
	}
}

// join shares what the buffer has that its file never had.
func (d *Document) join(e *entry) {
	text := d.buffer.Text()
	base := e.nearest(text, slices.Concat(d.loaded, e.earlier)...)
	if d.unsaved && !d.history.has(e.disk.Text) {
		base = "" // someone else made a file of this name
	}
	d.folder.edit(e, ot.Merge(base, e.file.Text, text), d.path, nil)
	d.enter(e, ot.Diff(text, e.file.Text))
}

func (d *Document) enter(e *entry, behind ot.Op) {
	d.entry, e.documents = e, append(e.documents, d)
	d.buffer.Remote(behind)
	d.typed(nil)
	d.wake.raise()
}

func (d *Document) leave() {
	e := d.entry
	d.entry, e.documents = nil, slices.DeleteFunc(e.documents, func(other *Document) bool { return other == d })
	d.tellUndone(d.undoings)
	d.edits, d.undoings, d.layout = undo.Stack{}, nil, nil
	d.folder.changed(e, nil, nil)
	d.folder.wakeSender.raise() // the user may have been in it
}

// remote takes a change of the file that did not come from this buffer. The lock is held.
func (d *Document) remote(op ot.Op) {
	d.buffer.Remote(op)
	if d.operand != nil {
		d.edits.Whole(op, *d.operand)
	} else {
		d.edits.Other(op)
		d.visited = true
	}
	if d.layout != nil {
		d.layout.met = op
	}
	d.wake.raise()
}

// typed shares what the buffer has found to be typing. The lock is held.
func (d *Document) typed(op ot.Op) {
	if e := d.entry; e != nil {
		d.record(op)
		if d.layout != nil {
			d.layout.met = nil // it is about an older text
		}
		d.folder.edit(e, op, d.path, d)
		d.keepLayout()
		e.maybe, d.folder.unsaved[e] = d.buffer.Settled(), true
	}
}

// Changed takes the editor's report of a new version, and of the edits that led
// to its text, each of which applies to the result of the one before. The
// typing is in the journal on return, unless a request is under way.
func (d *Document) Changed(version int32, text string, edits []source.Edit) {
	d.folder.mu.Lock()
	defer d.folder.unlock()
	before := d.buffer.Text()
	d.typed(d.buffer.Changed(version, text, edits))
	d.carryCursor(before)
	d.history.add(d.buffer.Text())
	d.wake.raise()
}

// Saved says that the editor has written the buffer to disk.
func (d *Document) Saved() {
	d.folder.mu.Lock()
	d.visited, d.reverted = false, time.Time{}
	d.folder.mu.Unlock()
	d.folder.hurry()
	d.folder.wakeDisk.raise()
}

// Close ends the document. Its typing stays shared, saved or not, and the file
// on disk follows the session from now on.
func (d *Document) Close() {
	d.stop()
	<-d.done
	f := d.folder
	f.mu.Lock()
	defer f.unlock()
	delete(f.documents, d)
	e := d.entry
	if e == nil {
		return
	}
	d.typed(d.buffer.GiveUp())
	d.dismiss()
	if e.disk.Path == d.path {
		_ = f.refresh(e, true) // the next scan reports what is wrong
	} else if f.onDisk[d.path] == nil && e.file.Path != "" && e.file.Path != d.path {
		// The file has moved, and a save of this buffer has left a copy behind.
		if c, _, err := f.disk.read(d.path, content{}); err == nil && d.history.has(c.Text) && f.disk.remove(d.path) == nil {
			f.wrote(d.path)
		}
	}
	d.leave()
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
		request := d.buffer.Next()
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
		f.mu.Lock()
		d.typed(d.buffer.Answered(applied))
		f.unlock()
		d.awaitEcho(ctx)

		f.mu.Lock()
		if ignored++; d.buffer.Version() != request.Version {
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

// A history knows the latest texts of a buffer, to tell its saves from the
// writes of other programs. Editors differ on the last line end, so it ignores that.
type history struct{ newer, older map[uint64]bool }

var historySeed = maphash.MakeSeed()

func fingerprint(text string) uint64 {
	return maphash.String(historySeed, strings.TrimSuffix(text, "\n"))
}

func (h *history) add(text string) {
	if h.newer == nil || len(h.newer) >= 8192 {
		h.newer, h.older = map[uint64]bool{}, h.newer
	}
	h.newer[fingerprint(text)] = true
}

func (h *history) has(text string) bool {
	key := fingerprint(text)
	return h.newer[key] || h.older[key]
}
