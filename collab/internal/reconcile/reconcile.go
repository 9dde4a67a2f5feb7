// Package reconcile keeps the files of a joined folder in step with a replica.
// It is a state machine: it does no I/O and has no clock.
//
// The invariant: every text that is merged as a change has a recorded base,
// which is a text that it is known to come from, and the replica has taken in
// that base already. So a merge takes back nothing that its author had not seen.
//
// It holds because a base advances only on evidence: a write of ours has
// completed, the file was read and merged, or its text has the hash of one that
// a buffer had. Where two bases are possible, the older one counts. An older
// base can make a change look new, and the merge then makes it once; a newer
// base would make a colleague's work look deleted. A write or a removal is
// recorded before it starts, so after a crash the disk tells whether it happened.
//
// For example, the disk has D, and an unsaved buffer has D with Ana's new line.
// The editor is killed, and Ben adds a line on disk. Nothing shows that the
// buffer was ever saved, so the base is D, and the result has both lines.
//
// One round goes like this, and the caller may crash between any two steps:
//
//  1. The caller lists the folder, and reads what [Machine.Unread] names.
//  2. [Machine.Survey] compares that with the records, and changes nothing.
//  3. [Machine.Decide] waits, pauses, or merges the changes into the replica.
//  4. For each of [Machine.Phases], the caller asks for the actions, commits
//     [Machine.Save] to the journal, carries them out, and calls [Machine.Done].
package reconcile

import (
	"cmp"
	"fmt"
	"io/fs"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/leak"
	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// Content is a file's text as the session holds it, and the way this user saves it.
type Content struct {
	Path     string          `json:"path"` // as the disk spells it
	Text     string          `json:"-"`
	Encoding source.Encoding `json:"encoding,omitzero"`
	LineEnd  string          `json:"lineEnd,omitzero"`
	Mode     fs.FileMode     `json:"mode,omitzero"`
	Modified int64           `json:"modified,omitzero"` // in Unix nanoseconds
}

// A Record ties a file of the replica to its forms on disk and in an editor. Only the [Machine] changes it.
type Record struct {
	File *replica.File
	Disk Content // as last read or written; its Path is "" if there is no such file

	name    string   // the path in the session that Disk.Path stands for
	pending *Content // a write under way, or without a path, a removal
	editor  editor
	orphan  bool // it has text that is in no session, and no path to share it under
	replace bool // its file is to be written, even under an open buffer
	public  bool // the user has asked to share its unsent text, whatever that holds
	mine    bool // it has work of the user's
	others  bool // it has someone else's

	// These are not in the journal.
	savedAs      tree.ID
	stamp        Stamp       // of Disk, or zero to have the file read again
	had          merge.Trail // what the session has had since Disk
	missingSince time.Time
}

// A Listener follows what the [Machine] does.
type Listener interface {
	// Changed says that op changed a file's text, or that the file came, moved or went.
	Changed(r *Record, op ot.Op)
	// Absorbed says that another program has changed the file on disk from the text old, and that this has been merged.
	Absorbed(r *Record, old string)
	Notify(Notice)
}

// A Notice is a sentence for the user.
type Notice struct {
	Text    string
	Warning bool
	File    string // whose other version was set aside
	Kept    string // as this file
}

// A Machine is not safe for concurrent use.
type Machine struct {
	Replica *replica.Replica

	listener Listener
	records  map[*replica.File]*Record
	onDisk   map[string]*Record // by Disk.Path
	stale    map[*Record]bool   // whose form on disk may be behind
	unsaved  map[*Record]bool   // whose entry in the journal may be behind
	folder   folder
	asides   []Aside
	secrets  secrets
	dirty    bool // folder, asides or secrets have changed since the last Save
}

// folder is what is recorded of the folder as a whole.
type folder struct {
	Account string          `json:"account,omitzero"` // whose view of the session the replica is
	Pause   Pause           `json:"pause,omitzero"`
	Heads   map[string]Head `json:"heads"`            // by [Checkout.Dir]; nil before the first look at git
	Exposed []leak.Exposure `json:"exposed,omitzero"` // that the user has been warned of
	// Stranded holds the paths at which an editor may have a buffer, and where there is no file.
	Stranded map[string]tree.ID `json:"stranded,omitzero"`
}

// Record returns that of a file of the replica.
func (m *Machine) Record(file *replica.File) *Record {
	r := m.records[file]
	if r == nil {
		r = &Record{File: file}
		m.records[file] = r
	}
	return r
}

// OnDisk returns the record of the file at a path on disk, or nil.
func (m *Machine) OnDisk(path string) *Record { return m.onDisk[path] }

// Records returns all records, in no order.
func (m *Machine) Records() iter.Seq[*Record] { return maps.Values(m.records) }

// Account returns the account that the replica was last used with, or "".
func (m *Machine) Account() string { return m.folder.Account }

// SetAccount records whose view of the session the replica is.
func (m *Machine) SetAccount(name string) { m.folder.Account, m.dirty = name, true }

// InStep reports whether the file is on disk, or in a buffer, as the replica has it.
func (r *Record) InStep() bool {
	if r.File.Path == "" {
		return r.Disk.Path == ""
	}
	return r.Disk.Path != "" && r.name == r.File.Path && (r.Disk.Text == r.File.Text || r.editor.unsaved && r.editor.text == r.File.Text)
}

// setDisk records what is on disk for r.
func (m *Machine) setDisk(r *Record, c Content, s Stamp) {
	if m.onDisk[r.Disk.Path] == r {
		delete(m.onDisk, r.Disk.Path)
	}
	if c.Path != "" {
		m.onDisk[c.Path] = r
		m.inherit(r, c.Path)
	}
	if c.Text != r.Disk.Text {
		m.noteSecrets(c)
		r.editor.seen.Add(c.Text)
	}
	if c.Text == r.File.Text {
		r.had = nil
	}
	if c != r.Disk || r.pending != nil {
		m.touch(r)
	}
	r.Disk, r.stamp, r.pending, r.missingSince = c, s, nil, time.Time{}
}

// leaveDisk records that r has no file on disk. It keeps the way that file was saved.
func (m *Machine) leaveDisk(r *Record) {
	if p := r.Disk.Path; p != "" && r.editor.attached == p {
		m.strand(p, r.File.ID)
	}
	c := r.Disk
	c.Path = ""
	m.setDisk(r, c, Stamp{})
}

func (m *Machine) touch(r *Record) {
	m.stale[r], m.unsaved[r] = true, true
	m.secrets.follow(r.File)
}

func (m *Machine) inform(format string, args ...any) {
	m.listener.Notify(Notice{Text: fmt.Sprintf(format, args...)})
}

func (m *Machine) warn(format string, args ...any) {
	m.listener.Notify(Notice{Text: fmt.Sprintf(format, args...), Warning: true})
}

// sorted returns a set of records in an order that does not change from run to run.
func sorted(set map[*Record]bool) []*Record {
	return slices.SortedFunc(maps.Keys(set), func(a, b *Record) int {
		return cmp.Or(cmp.Compare(a.File.Path, b.File.Path), cmp.Compare(a.Disk.Path, b.Disk.Path))
	})
}

// listed names the first of some things, and counts the rest.
func listed(names []string) string {
	if len(names) > 1 {
		return fmt.Sprintf("%s and %d more", names[0], len(names)-1)
	}
	return names[0]
}
