package replica

import (
	"fmt"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// Receive applies the next step of the log. A step that breaks the rules of a
// tree changes nothing.
func (r *Replica) Receive(step wire.Step) error {
	if step.Seq != r.at.Seq+1 {
		return fmt.Errorf("step %d follows step %d", step.Seq, r.at.Seq)
	}
	err := tree.Check(step.Changes)
	if err == nil {
		err = r.master.Apply(step.Changes)
	}
	if err != nil {
		return fmt.Errorf("step %d: %w", step.Seq, err)
	}
	r.at = step.Mark
	if r.flight != nil && step.ID == r.flight.ID {
		for _, c := range r.flight.Changes {
			f, now := r.files[c.File], r.master.File(c.File)
			if f.basePath = now.Path; !c.Delete {
				f.base, f.sent, f.sentAs = now.Text, nil, live
			}
			r.touch(f)
		}
		r.flight = nil
		return nil
	}
	if r.flight != nil && r.flight.Whole && tree.Meet(r.flight.Changes, step.Changes) {
		r.Refused() // the relay is about to say so
	}
	return r.Together(func() error { return r.merge(step) })
}

// merge brings a step that the master already has into the local files.
func (r *Replica) merge(step wire.Step) error {
	changes := step.Changes
	ops := make([]ot.Op, len(changes))
	moved := false
	for i, c := range changes {
		f := r.files[c.File]
		if f == nil {
			f = &File{ID: c.File}
			r.files[f.ID] = f
		}
		path := f.Path
		var err error
		if ops[i], err = r.mergeFile(f, c, step); err != nil {
			return fmt.Errorf("%s: %w", f.Name(), err)
		}
		moved = moved || c.Path != "" || f.Path != path
		r.touch(f)
	}
	for i, c := range changes {
		r.observer.Changed(r.files[c.File], ops[i])
	}
	if moved {
		r.settleNames()
	}
	return nil
}

// mergeFile lets new text win over a deletion, and else the earlier step over the later.
func (r *Replica) mergeFile(f *File, c tree.Change, step wire.Step) (op ot.Op, err error) {
	if c.Delete {
		if f.basePath = ""; len(f.sent) == 0 && len(f.unsent) == 0 {
			f.Path = ""
		} else if f.Path != "" {
			r.observer.Revived(f)
		}
		return nil, nil
	}
	now := r.master.File(f.ID)
	op = c.Text
	if c.Create && f.base != "" {
		op = ot.Diff(f.base, now.Text) // someone brought it back
	}
	if deleted := f.Path == ""; c.Create || deleted && len(op) > 0 || !deleted && c.Path != "" {
		f.Path = now.Path
	}
	old := f.base
	f.basePath, f.base = now.Path, now.Text
	if len(f.sent) == 0 && len(f.unsent) == 0 && f.fork == nil {
		f.Text = now.Text
		return op, nil
	}
	if step.Act != nil && step.Act.Motion != nil { // a proposal may be a draft here too, and is then not made twice
		f.unsentAs = rewritten
	}
	if f.fork == nil && len(f.unsent) > 0 && f.unsentAs != live {
		base, err := f.sent.Apply(old)
		if err != nil {
			return nil, err
		}
		f.fork, r.forked = &fork{base: base}, append(r.forked, f)
	}
	op, f.sent = ot.Transform(op, f.sent)
	if f.fork != nil {
		f.fork.miss(op, now.Text, step.Typed)
		return nil, nil
	}
	op, f.unsent = ot.Transform(op, f.unsent)
	f.Text, err = op.Apply(f.Text)
	return op, err
}

// settleNames makes the local paths free of collisions again. Those that the
// master has come first. A file moved here goes back, and one made here gives way.
func (r *Replica) settleNames() {
	r.names, r.byPath = tree.Names{}, map[string]*File{}
	var own []*File
	for _, f := range r.Ahead() {
		if f.Path != "" && f.Path != f.basePath {
			own = append(own, f)
		}
	}
	for _, f := range r.files {
		if f.Path != "" && f.Path == f.basePath {
			_ = r.claim(f, f.Path) // the master's paths do not collide
		}
	}
	own = slices.DeleteFunc(own, func(f *File) bool { return r.claim(f, f.Path) == nil })
	own = slices.DeleteFunc(own, r.respell)
	for _, f := range own {
		if f.basePath != "" {
			f.Path = f.basePath
			r.touch(f)
			r.observer.Changed(f, nil)
			r.settleNames() // its old place may have been taken here
			return
		}
	}
	for _, f := range own {
		path := f.Path
		f.Path = ""
		r.touch(f)
		r.observer.Displaced(f, path)
	}
}

// respell reports whether f has found a place in a folder that the session spells another way.
func (r *Replica) respell(f *File) bool {
	path := r.Respell(f.Path)
	if r.claim(f, path) != nil {
		return false
	}
	f.Path = path
	r.touch(f)
	r.observer.Changed(f, nil)
	return true
}

// Reset starts again from a snapshot, on a first join or because the relay's log
// is not the one seen so far. All local files count as made here: they are
// shared anew, or displaced by the session's.
func (r *Replica) Reset(snapshot wire.Snapshot) error {
	master, err := tree.New(snapshot.Files)
	if err != nil {
		return fmt.Errorf("snapshot: %w", err)
	}
	old := r.files
	r.at, r.master, r.flight, r.files = snapshot.At, master, nil, map[tree.ID]*File{}
	for id, f := range old {
		r.unsaved[id] = true
		*f = File{ID: tree.ID(tree.NewID()), Path: f.Path, Text: f.Text, unsent: ot.Diff("", f.Text), unsentAs: rewritten}
		r.files[f.ID] = f
		r.touch(f)
	}
	for _, file := range snapshot.Files {
		f := &File{ID: file.ID, Path: file.Path, Text: file.Text, basePath: file.Path, base: file.Text}
		r.files[f.ID] = f
		r.touch(f)
		r.observer.Changed(f, nil)
	}
	r.settleNames()
	return nil
}
