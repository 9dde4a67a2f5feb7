package reconcile

import (
	"fmt"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/buffer"
	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// editor is what is recorded of a file's buffers. An editor can outlive this
// process, and VS Code restores unsaved buffers, so it is all in the journal.
type editor struct {
	seen     Seen
	text     string  // the latest buffer's, if it is unsaved
	oldest   *string // the oldest text that an editor may have loaded, if that is not the one on disk
	loadedAt int64   // the time of the file when it had that text

	attached string // the path at which a buffer was opened, if its user has not closed it
	unsaved  bool   // its text is not the one that it last loaded or saved

	// shared is the buffer's text when we first wrote the file over an unsaved buffer.
	// What is on disk now, and what the editor may yet save, both come from it.
	shared *string

	// untaken holds texts that an editor may have loaded, and that come from no known base:
	// those on disk during a pause, and those of another file that had this path.
	untaken Seen

	open []string // the paths of the buffers that are open now; not in the journal
}

func (e *editor) forgetUnsaved() { e.text, e.unsaved, e.shared, e.seen.sinceSave = "", false, nil, 0 }

// IsOpen reports whether an editor has the file on disk open, which is then the editor's to write.
func (r *Record) IsOpen() bool { return slices.Contains(r.editor.open, r.Disk.Path) }

// Knows reports whether text is one that the file has had here, on disk or in a buffer.
func (r *Record) Knows(text string) bool {
	return text == r.File.Text || text == r.Disk.Text || r.editor.seen.Has(text)
}

// strand records that an editor may have a buffer at a path where no file is. id is the buffer's file, if it had one.
func (m *Machine) strand(path string, id tree.ID) {
	if m.folder.Stranded == nil {
		m.folder.Stranded = map[string]tree.ID{}
	}
	m.folder.Stranded[path], m.dirty = id, true
}

// inherit runs when r's file comes to a path. A buffer that is stranded there may be of another text.
func (m *Machine) inherit(r *Record, path string) {
	id, stranded := m.folder.Stranded[path]
	if !stranded {
		return
	}
	delete(m.folder.Stranded, path)
	r.editor.attached, m.dirty = path, true
	if id != r.File.ID {
		r.editor.untaken.Add("")
	}
}

// MovedFrom returns the record of a file that has moved away under a buffer at
// path, or nil. The buffer must have had a text of that file.
func (m *Machine) MovedFrom(path string, had Seen) *Record {
	for _, r := range m.records {
		if r.editor.attached == path && r.File.Path != "" && had.meets(r.editor.seen) {
			return r
		}
	}
	return nil
}

// A Buffer is an editor's text of a file.
type Buffer struct {
	Path string
	Text string
	From *string // a text that it is known to come from, if there is one
	Had  Seen    // the texts that it had on the way
}

// Opened records that an editor has opened or reloaded a buffer. It may be long until that can be attached.
func (m *Machine) Opened(b Buffer) {
	r := m.onDisk[b.Path]
	if r == nil {
		m.strand(b.Path, m.folder.Stranded[b.Path])
		return
	}
	e := &r.editor
	e.attached, m.unsaved[r] = b.Path, true
	if b.From != nil && (*b.From != r.Disk.Text || e.oldest != nil) {
		e.oldest = b.From
	}
}

// Closed records that the user has closed a buffer at path.
func (m *Machine) Closed(path string) {
	if _, stranded := m.folder.Stranded[path]; stranded {
		delete(m.folder.Stranded, path)
		m.dirty = true
	}
}

// Attach makes a buffer one of r's, and merges what is new in it. The buffer is
// then behind the file or equal to it.
//
// If the file on disk is newer than the buffer by a write of ours, it returns the
// time to give that file. An editor refuses to save over a file that is newer.
func (m *Machine) Attach(r *Record, b Buffer) (modified int64) {
	e := &r.editor
	switch {
	case e.untaken.Has(b.Text) && b.Text != r.Disk.Text:
	case b.From != nil:
		result := mergeInto(r, b.Path, merge.Versions{Base: *b.From, Yours: b.Text})
		result.typed = true
		m.take(r, b.Path, result)
	case r.Knows(b.Text):
	case e.untaken != Seen{}:
		m.setAside(r, b.Path, b.Text, "it is not known which version of "+b.Path+" your editor started from, so the session's stays")
	default:
		base := r.Disk.Text
		if e.oldest != nil {
			base = *e.oldest
		}
		m.take(r, b.Path, mergeInto(r, b.Path, merge.Versions{Base: base, Yours: b.Text, SessionHad: append(r.sessionHad(), r.Disk.Text)}))
	}
	switch {
	case b.Text == r.Disk.Text || b.From != nil && *b.From == r.Disk.Text:
		e.oldest, e.shared, e.seen.sinceSave = nil, nil, 0
	case e.oldest != nil && e.loadedAt != 0 && e.loadedAt < r.Disk.Modified:
		modified = e.loadedAt
	}
	if e.shared != nil && e.seen.precedes(b.Text, *e.shared) { // the editor has restored a backup
		e.shared = &b.Text
	}
	if e.oldest == nil && b.From != nil && *b.From != r.Disk.Text {
		e.oldest = b.From
	}
	if m.onDisk[b.Path] == nil {
		m.strand(b.Path, r.File.ID)
	}
	e.attached, e.open, e.untaken = b.Path, append(e.open, b.Path), Seen{}
	e.seen.addAll(b.Had.hashes)
	m.Typed(r, b.Text, Seen{})
	return modified
}

// sessionHad returns the texts that the replica is known to have had since the one on disk.
func (r *Record) sessionHad() []string {
	if r.editor.unsaved {
		return append(slices.Clone(r.had), r.editor.text)
	}
	return slices.Clone(r.had)
}

// Typed records the text of a buffer, and those that it had on the way there.
// The replica has all the typing in them.
func (m *Machine) Typed(r *Record, text string, passed Seen) {
	e := &r.editor
	e.seen.addAllUnsaved(passed.hashes)
	clean := text == r.Disk.Text && e.shared == nil && e.seen.sinceSave == 0
	if e.unsaved && (text != e.text || e.seen.sinceSave == 0) || !e.unsaved && !clean {
		e.text, e.unsaved = text, true
		e.seen.addUnsaved(text)
	}
	if text == r.File.Text {
		e.shared = nil // the buffer has all that is on disk again
	}
	m.unsaved[r] = true
}

// Expect records a text that an editor has been asked to give a buffer of r.
func (m *Machine) Expect(r *Record, text string) {
	r.editor.seen.addUnsaved(text)
	m.unsaved[r] = true
}

// Saved takes a reading of r's file, and reports whether it is a save of a buffer.
// The replica has all that is in such a text, so only the base advances.
func (m *Machine) Saved(r *Record, found Reading) bool {
	e := &r.editor
	age := e.seen.age(found.Text, e.seen.sinceSave)
	if age < 0 {
		return false
	}
	if e.shared != nil && found.Text != r.Disk.Text && len(e.open) == 0 {
		m.tellStaleSave(found.Path)
	}
	e.oldest, e.shared, e.seen.sinceSave = nil, nil, age
	if hashOf(e.text) == hashOf(found.Text) && age == 0 {
		e.text, e.unsaved = "", false
	}
	m.setDisk(r, found.Content, found.Stamp)
	m.touch(r)
	return true
}

func (m *Machine) tellStaleSave(path string) {
	m.inform("%s may have been saved from an editor that lacked the latest changes, so those are put back; if you meant to remove them, do so again", path)
}

// Detach ends a buffer at a path. If its user has closed it, the editor holds
// nothing of the file any more. Otherwise the buffer may come back, or be saved.
func (m *Machine) Detach(r *Record, path string, closed bool) {
	e := &r.editor
	at := slices.Index(e.open, path)
	e.open = slices.Delete(e.open, at, at+1)
	if e.unsaved && e.text == r.Disk.Text && e.shared == nil || closed && len(e.open) == 0 {
		if e.unsaved {
			r.had.Add(e.text)
		}
		e.forgetUnsaved()
	}
	if closed && len(e.open) == 0 {
		e.attached, e.oldest = "", nil
	}
	m.touch(r)
}

// Edit makes a change that was typed into a buffer at path.
func (m *Machine) Edit(r *Record, op ot.Op, path string) {
	if err := m.Replica.Edit(r.File, op); err != nil {
		panic(fmt.Sprintf("typing does not fit its file: %v", err))
	}
	m.revive(r, path)
	m.touch(r)
}

// Remerge follows [Machine.Edit] for typing that met a change which had arrived whole, and which its
// typist had not seen. Transforming could splice the two. session is the file's text before the typing.
func (m *Machine) Remerge(r *Record, path, session string, met buffer.Meeting) {
	yours, _ := met.Typed.Apply(met.Text) // it was made for that
	text, conflicts := merge.Typing(path, merge.Versions{Base: met.Text, Session: session, Yours: yours}, met.Behind, met.Typed)
	m.take(r, path, merged{yours, text, conflicts, true})
}

// revive brings back a deleted file that has new text.
func (m *Machine) revive(r *Record, path string) {
	if r.File.Path != "" {
		return
	}
	r.orphan = m.Replica.Move(r.File, m.Replica.Respell(path)) != nil
	if !r.orphan {
		observer{m}.Revived(r.File)
	}
}

// merged is the result of merging a text that has arrived whole.
type merged struct {
	yours, text string
	conflicts   []merge.Conflict
	typed       bool // yours is known to be typing
}

// mergeInto fills in v.Session. It changes nothing.
func mergeInto(r *Record, path string, v merge.Versions) merged {
	v.Session = r.File.Text
	text, conflicts := merge.Merge(path, v)
	return merged{yours: v.Yours, text: text, conflicts: conflicts}
}

// take gives the replica the result of merging a text from path.
func (m *Machine) take(r *Record, path string, result merged) {
	if len(result.conflicts) > 0 {
		m.conflicted(r, path, result.yours, result.conflicts)
	}
	if op := m.Replica.Rewrite(r.File, result.text, result.typed); len(op) > 0 {
		m.revive(r, path)
		m.touch(r)
		m.listener.Changed(r, op)
	}
}
