package reconcile

import (
	"cmp"
	"slices"
)

// An Aside is a text of the user's that the session does not take, and that is kept as FILE.local.
type Aside struct {
	Content Content `json:"content"`
	Move    bool    `json:"move,omitzero"` // the file at its path has the text, and is in the way
	Why     string  `json:"why,omitzero"`  // "" for a file that holds nothing new, and is only removed
}

// setAside has a text kept beside path, saved as r's file is.
func (m *Machine) setAside(r *Record, path, text, why string) {
	c := r.Disk
	c.Path, c.Text = path, text
	m.asides, m.dirty = append(m.asides, Aside{Content: c, Why: why}), true
}

func (m *Machine) moveAside(c Content, why string) {
	m.asides, m.dirty = append(m.asides, Aside{c, true, why}), true
}

// Discard has a file removed that holds nothing new.
func (m *Machine) Discard(c Content) { m.moveAside(c, "") }

// A Kind says what an [Action] does.
type Kind int

// The kinds.
const (
	Write     Kind = iota // put the content at its path; if it has a time, give the file that
	Remove                // remove the file at the content's path
	CopyAside             // write the content as FILE.local
	MoveAside             // rename the file at the content's path to FILE.local
)

// An Action is something to do on disk.
type Action struct {
	Kind    Kind
	Content Content
	// Over is the text that a Write or a Remove must find at the path, or nil for
	// no file. If it finds anything else, it must do nothing, and fail.
	Over *string

	record *Record
	aside  *Aside
}

// Phases returns the steps of bringing the disk up to date. Each gives actions,
// which the journal must know of before they are carried out. All removals come
// before the writes, as files may swap places. During a pause there are none.
func (m *Machine) Phases() []func() []Action {
	if m.folder.Pause.Cause != "" {
		return nil
	}
	return []func() []Action{m.planAsides, m.planRemovals, m.planWrites}
}

// Asides returns the texts that are still to be kept as FILE.local.
func (m *Machine) Asides() []Aside { return m.asides }

func (m *Machine) planAsides() (actions []Action) {
	for _, r := range sorted(m.stale) {
		if r.orphan && len(r.editor.open) == 0 {
			path := cmp.Or(r.Disk.Path, r.name, "unshared")
			m.setAside(r, path, r.File.Text, clash(path))
			r.orphan, m.unsaved[r] = false, true
		}
	}
	for _, a := range m.asides {
		action := Action{Kind: CopyAside, Content: a.Content, aside: &a}
		switch {
		case a.Why == "":
			action.Kind, action.Over = Remove, &a.Content.Text
		case a.Move:
			action.Kind = MoveAside
		}
		actions = append(actions, action)
	}
	return actions
}

func (m *Machine) planRemovals() (actions []Action) {
	for _, r := range sorted(m.stale) {
		if r.Disk.Path != "" && r.name != r.File.Path {
			r.pending, m.unsaved[r] = new(Content), true
			actions = append(actions, Action{Kind: Remove, Content: r.Disk, Over: new(r.Disk.Text), record: r})
		}
	}
	return actions
}

func (m *Machine) planWrites() (actions []Action) {
	for _, r := range sorted(m.stale) {
		switch {
		case r.Disk.Path != "" && r.name != r.File.Path: // its removal has failed
		case r.File.Path == "":
			m.forget(r)
		case r.Disk.Path != "" && (r.Disk.Text == r.File.Text || r.IsOpen() && !r.replace):
			m.unsaved[r], r.replace = m.unsaved[r] || r.replace, false
			if !slices.ContainsFunc(r.editor.open, func(p string) bool { return p != r.Disk.Path }) {
				delete(m.stale, r)
			}
		default:
			actions = append(actions, m.planWrite(r))
		}
	}
	return actions
}

func (m *Machine) planWrite(r *Record) Action {
	a := Action{Kind: Write, Content: r.Disk, record: r}
	a.Content.Path, a.Content.Text = cmp.Or(r.Disk.Path, r.File.Path), r.File.Text
	if r.Disk.Path != "" {
		a.Over = new(r.Disk.Text)
	}
	// An editor refuses to save a buffer over a file that is newer than the one it loaded.
	if e := &r.editor; e.attached != a.Content.Path || !e.unsaved && len(e.open) == 0 {
		a.Content.Modified = 0
	}
	if r.pending != nil && r.pending.Path != "" {
		r.had.Add(r.pending.Text)
	}
	r.pending, m.unsaved[r] = new(a.Content), true
	return a
}

// forget drops a deleted file, once nothing needs it.
func (m *Machine) forget(r *Record) {
	if len(r.editor.open) == 0 && !r.orphan && m.Replica.Forget(r.File) {
		delete(m.records, r.File)
		delete(m.stale, r)
		m.unsaved[r] = true
	}
}

// Done says that an action has been carried out. For a [Write], result is the
// file as it is now on disk, and for a [Remove] as it was. For an aside it has the path of FILE.local.
func (m *Machine) Done(a Action, result Content) {
	switch r := a.record; {
	case a.aside != nil:
		at := slices.Index(m.asides, *a.aside)
		m.asides, m.dirty = slices.Delete(m.asides, at, at+1), true
		if a.Kind != Remove && result.Path != "" {
			m.listener.Notify(Notice{Text: a.aside.Why + "; yours is kept as " + result.Path, Warning: true, File: a.Content.Path, Kept: result.Path})
		}
	case a.Kind == Write:
		if result.Encoding != r.Disk.Encoding {
			m.inform("%s is now saved as %s, because %s cannot hold its new text", result.Path, result.Encoding, r.Disk.Encoding)
		}
		m.written(r, result)
	default:
		if r.IsOpen() && r.File.Path == "" {
			m.inform("%s was deleted in the session; to bring it back, change or save it", r.Disk.Path)
		} else if r.IsOpen() {
			m.inform("%s is now %s; open it there", r.Disk.Path, r.File.Path)
		}
		r.Disk.Mode = result.Mode
		m.leaveDisk(r)
	}
}

// Refused says that an action found another text than its Over, and did nothing.
func (m *Machine) Refused(a Action) {
	if r := a.record; r != nil {
		r.pending, r.stamp, m.unsaved[r] = nil, Stamp{}, true
	} else {
		m.Done(a, Content{}) // the next survey finds the file anew
	}
}

// written records that the write under way has put c on disk.
func (m *Machine) written(r *Record, c Content) {
	e := &r.editor
	if e.oldest == nil && r.name != "" {
		e.oldest, e.loadedAt = new(r.Disk.Text), r.Disk.Modified
	} else if e.loadedAt == 0 {
		e.loadedAt = r.Disk.Modified
	}
	if r.Disk.Path == "" {
		r.name = r.pending.Path
	}
	if e.unsaved && e.shared == nil {
		e.shared = new(e.text)
	}
	r.replace = false
	m.setDisk(r, c, Stamp{})
}
