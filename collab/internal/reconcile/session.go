package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/seal"
)

// Receive gives the replica the next step of the log.
func (m *Machine) Receive(step wire.Step) error {
	own := strings.EqualFold(step.Author, m.folder.Account)
	var deleted []string // the files that held work of someone who has not deleted them
	for _, c := range step.Changes {
		if r := m.records[m.Replica.File(c.File)]; c.Delete && r != nil && (own && r.others && step.Act == nil || !own && r.mine && r.File.Shared()) {
			deleted = append(deleted, m.Replica.Shared(c.File).Path)
		}
	}
	if err := m.Replica.Receive(step); err != nil {
		return err
	}
	for _, c := range step.Changes {
		r := m.Record(m.Replica.File(c.File))
		if c.Create || len(c.Text) > 0 {
			r.mine, r.others = r.mine || own, r.others || !own
		}
		if !own && len(c.Text) > 0 {
			r.editor.seen.outdate()
		}
		if !step.Typed && len(c.Text) > 0 && r.File.Base() != r.Disk.Text {
			r.had.Add(r.File.Base())
		}
		r.public = r.public && !r.File.Shared()
		m.touch(r)
	}
	switch how := fmt.Sprintf("to bring it back, run codevs session revert %d", step.Seq); {
	case deleted == nil:
	case own:
		m.warn("you deleted %s, which held someone else's work; %s", listed(deleted), how)
	default:
		m.warn("%s deleted %s, which held your work; %s", step.Author, listed(deleted), how)
	}
	return nil
}

// Reset starts again from a snapshot. See [replica.Replica.Reset].
func (m *Machine) Reset(snapshot wire.Snapshot) error {
	if err := m.Replica.Reset(snapshot); err != nil {
		return err
	}
	for file := range m.Replica.Files() {
		r := m.Record(file)
		r.others = file.Shared() // a snapshot does not say who wrote what
		observer{m}.Changed(file, nil)
	}
	return nil
}

// An observer is a [Machine] as its replica sees it.
type observer struct{ *Machine }

func (o observer) Changed(file *replica.File, op ot.Op) {
	r := o.Record(file)
	o.touch(r)
	o.listener.Changed(r, op)
}

func (o observer) Revived(file *replica.File) {
	o.inform("%s was deleted in the session, and is back because you changed it", file.Path)
}

func (o observer) Conflicted(file *replica.File, yours string, conflicts []merge.Conflict) {
	r := o.Record(file)
	o.conflicted(r, cmp.Or(file.Name(), r.Disk.Path), yours, conflicts)
}

func (o observer) Displaced(file *replica.File, path string) {
	r, winner := o.Record(file), o.Replica.Lookup(o.Replica.Respell(path))
	if (winner == nil || winner.Text != file.Text) && !seal.IsInterface(file.Text) {
		o.setAside(r, path, file.Text, clash(path))
	}
	if winner != nil && r.Disk.Path != "" && r.name == path && o.Record(winner).Disk.Path == "" {
		w, c := o.Record(winner), r.Disk
		o.leaveDisk(r)
		o.setDisk(w, c, Stamp{})
		w.name, w.editor = path, r.editor
		w.editor.open = nil // its buffers are attached to w in their turn
	}
	o.Changed(file, nil)
}

func clash(path string) string { return fmt.Sprintf("your %s clashes with the session's", path) }

// conflicted keeps yours, of which some changes are not in the file at path.
func (m *Machine) conflicted(r *Record, path, yours string, conflicts []merge.Conflict) {
	var names []string
	for _, c := range conflicts {
		if c.In != "" {
			names = append(names, c.In)
		}
	}
	where := path
	names = slices.Compact(names)
	if len(names) > 0 {
		where = listed(names) + " in " + path
	}
	if !slices.ContainsFunc(conflicts, func(c merge.Conflict) bool { return !c.InGit }) {
		m.inform("%s has changed in the session since the commit that git gave you; the session's version stays, and the commit has the other", where)
		return
	}
	m.setAside(r, path, yours, fmt.Sprintf("your change to %s conflicts with the session's version, which stays", where))
}
