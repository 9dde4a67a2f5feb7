package reconcile

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/seal"
)

// absorb takes the changes of a survey into the replica. If forced, it deletes open files too.
func (m *Machine) absorb(s *Survey, git checkouts, forced bool) (faults []error) {
	spelling := m.spellings()
	for _, c := range s.edited {
		m.absorbText(c, git)
	}
	for _, r := range s.missing {
		m.absorbDeletion(r, forced)
	}
	m.absorbMoves(s, git, spelling)
	for _, c := range s.arrived {
		m.adopt(c, git)
	}
	savedAt := map[string]*Record{} // the buffers whose file has gone from their path
	for r := range m.stale {
		for _, p := range r.editor.open {
			savedAt[p] = r
		}
	}
	for _, found := range s.fresh {
		if r := savedAt[found.Path]; r != nil {
			m.absorbLeftover(r, found, git)
		} else if err := m.create(found, spelling.inSession(found.Path), s.look); err != nil {
			faults = append(faults, fmt.Errorf("not shared: %w", err))
		}
	}
	return faults
}

// versions returns what there is to merge for a change. Its base is the oldest text that it can come from.
func (c *change) versions(git checkouts) merge.Versions {
	_, file := git.of(c.found.Path)
	v := merge.Versions{Base: c.Disk.Text, Yours: c.found.Text, SessionHad: c.sessionHad(), Committed: file.Committed}
	if c.pending != nil && c.pending.Path != "" {
		v.SessionHad = append(v.SessionHad, c.pending.Text)
	}
	if e := c.editor; e.shared != nil && !file.Staged { // the editor may have saved its buffer over our write
		v.Base, v.SessionHad = *e.shared, append(v.SessionHad, c.Disk.Text)
	}
	return v
}

func (c *change) merged(git checkouts) merged {
	if c.result == nil {
		c.result = new(mergeInto(c.Record, c.found.Path, c.versions(git)))
	}
	return *c.result
}

func (m *Machine) absorbText(c *change, git checkouts) {
	r, found := c.Record, c.found
	r.Disk.Encoding, r.Disk.LineEnd, r.Disk.Mode = found.Encoding, found.LineEnd, found.Mode // for a copy that is set aside
	m.touch(r)
	switch {
	case found.Text == r.Disk.Text:
		m.setDisk(r, found.Content, found.Stamp)
		return
	case m.Saved(r, found):
		return
	case seal.Is(found.Path) && seal.IsInterface(found.Text) && !seal.IsInterface(r.File.Text):
		m.warn("%s was overwritten with its interface, which is never sent; your sealed text is back", found.Path)
		r.replace = true
	default:
		result := c.merged(git)
		if v := c.versions(git); v.Base != r.Disk.Text && len(result.conflicts) == 0 {
			v.Base = r.Disk.Text
			if mergeInto(r, found.Path, v).text != result.text {
				m.tellStaleSave(found.Path)
			}
		}
		m.take(r, found.Path, result)
	}
	old := r.Disk.Text
	m.rebase(r, found)
	if !r.replace {
		m.listener.Absorbed(r, old)
	}
}

// rebase records a text that another program has written.
func (m *Machine) rebase(r *Record, found Reading) {
	e := &r.editor
	switch {
	case e.attached == "":
		e.oldest = nil
	case e.oldest == nil:
		e.oldest = new(r.Disk.Text)
	}
	e.shared, e.loadedAt = nil, 0 // an editor is right to say that this file is newer
	if len(e.open) == 0 {
		e.forgetUnsaved()
	}
	m.setDisk(r, found.Content, found.Stamp)
}

func (m *Machine) absorbDeletion(r *Record, forced bool) {
	switch {
	case r.IsOpen() && !forced:
		return // the buffer still has it; if it stays away, it goes when that closes
	case r.File.Text != r.Disk.Text && (!r.editor.unsaved || r.File.Text != r.editor.text):
		m.warn("%s is back, because it has changes that you had not seen when you deleted it", r.File.Path)
	default:
		_ = m.Replica.Move(r.File, "") // deleting cannot fail
		m.listener.Changed(r, nil)
	}
	m.leaveDisk(r)
}

func (m *Machine) absorbMoves(s *Survey, git checkouts, spelling spellings) {
	var files []*replica.File
	var paths []string
	moving, respelled := map[*replica.File]bool{}, spellings{}
	for _, c := range s.moved {
		if seal.Is(c.Disk.Path) != seal.Is(c.found.Path) && m.Replica.Shared(c.File.ID).Path != "" || seal.Is(c.Disk.Path) && !seal.Is(c.found.Path) {
			m.keepSeal(c)
			continue
		}
		to := spelling.inSession(c.found.Path)
		if !s.look.Folders[path.Dir(c.Disk.Path)] {
			respelled.note(c.name, to)
		}
		files, paths, moving[c.File] = append(files, c.File), append(paths, to), true
		c.name = to
		m.absorbText(c, git)
	}
	// A folder has one spelling, so it takes along the files that are not on disk yet.
	for file := range m.Replica.Files() {
		if to := respelled.inSession(file.Path); len(respelled) > 0 && to != file.Path && !moving[file] {
			files, paths = append(files, file), append(paths, to)
		}
	}
	stuck := m.Replica.MoveAll(files, paths)
	for _, file := range files {
		if err := stuck[file]; err != nil && file.Path != "" {
			m.warn("%s keeps its name: %v", file.Path, err)
		}
		observer{m}.Changed(file, nil)
	}
}

// keepSeal brings back a file that was moved from a plain path to a sealed one,
// or the other way. What is there now may have secrets, so none of it is sent.
func (m *Machine) keepSeal(c *change) {
	why := "has been shared, so it cannot be sealed by renaming: the session's history has its text"
	if seal.Is(c.Disk.Path) {
		why = "stays sealed under any name; to publish it, share an empty file first, and move its text there"
	}
	m.moveAside(c.found.Content, fmt.Sprintf("%s %s. It is back", c.Disk.Path, why))
	m.leaveDisk(c.Record)
}

// adopt deals with a file in the place that a record's file is to have. It
// becomes that file if the replica has all that is in it, and else makes way.
func (m *Machine) adopt(c *change, git checkouts) {
	r, found := c.Record, c.found
	_, file := git.of(found.Path)
	switch {
	case r.Disk.Path != "": // it is on disk under its old name too
		if !r.Knows(found.Text) {
			m.moveAside(found.Content, clash(found.Path))
			return
		}
		m.Discard(found.Content)
		return
	case r.Knows(found.Text) || slices.Contains(r.had, found.Text):
	case file.Committed != "" && file.Fork == nil: // both have pulled the commit that adds it
		m.take(r, found.Path, mergeInto(r, found.Path, merge.Versions{Yours: found.Text, SessionHad: r.had, Committed: file.Committed}))
	default:
		m.moveAside(found.Content, clash(found.Path))
		r.editor.seen.Add(found.Text)
		found.Path, found.Text = "", r.Disk.Text // the next file here is saved the same way
		m.setDisk(r, found.Content, Stamp{})
		return
	}
	r.name = m.spellings().inSession(found.Path)
	m.setDisk(r, found.Content, found.Stamp)
}

// absorbLeftover deals with a save of a buffer whose file has gone from its path.
// That brings a deleted file back. The copy of a moved one goes when the buffer closes.
func (m *Machine) absorbLeftover(r *Record, found Reading, git checkouts) {
	if r.File.Path == "" && m.Replica.Move(r.File, m.Replica.Respell(found.Path)) == nil {
		r.name = r.File.Path
		m.absorbText(&change{Record: r, found: found}, git)
		observer{m}.Changed(r.File, nil)
	}
}

// create shares a new file under a name.
func (m *Machine) create(found Reading, name string, l *Look) error {
	to := name
	if err := tree.CheckPath(to); err != nil {
		return err
	}
	if other := m.Replica.Respell(name); !l.Folders[path.Dir(other)] { // or else the disk has both spellings, and one must go
		to = other
	}
	file, err := m.Replica.Create(to, found.Text)
	if err != nil {
		return err
	}
	r := m.Record(file)
	r.name = name
	m.setDisk(r, found.Content, found.Stamp)
	observer{m}.Changed(file, nil)
	return nil
}

// spellings holds how some folders are spelled in the session, by another spelling.
type spellings map[string]string

// spellings returns those of the folders that the disk spells its own way. On
// a disk that ignores case, a folder keeps the spelling that it was made with.
func (m *Machine) spellings() spellings {
	all := spellings{}
	for p, r := range m.onDisk {
		if p != r.name {
			all.note(p, r.name)
		}
	}
	return all
}

// note records the folders in which two paths differ by their spelling alone.
func (s spellings) note(from, to string) {
	a, b := strings.Split(from, "/"), strings.Split(to, "/")
	for i := 1; i < min(len(a), len(b)) && tree.Fold(a[i-1]) == tree.Fold(b[i-1]); i++ {
		if dir, other := path.Join(a[:i]...), path.Join(b[:i]...); dir != other {
			s[dir] = other
		}
	}
}

func (s spellings) inSession(p string) string {
	for dir := path.Dir(p); len(s) > 0 && dir != "."; dir = path.Dir(dir) {
		if other, ok := s[dir]; ok {
			return other + p[len(dir):]
		}
	}
	return p
}
