package replica

import (
	"github.com/codevs-lang/codevs/collab/internal/draft"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// Master returns a copy of the master, as far as the log has been seen.
func (r *Replica) Master() *tree.Tree { return r.master.Clone() }

// Shared returns a file of the master, or the zero File.
func (r *Replica) Shared(id tree.ID) tree.File { return r.master.File(id) }

// Work returns the files that differ from the master's, for [draft.Split].
// No submission is under way.
func (r *Replica) Work() (work []draft.Work) {
	for _, f := range r.Ahead() {
		if f.Text == f.base && f.basePath != "" {
			f.unsent = nil // typed away and back again
			r.touch(f)
		}
		if !f.Shared() && (!r.held[f] || f.Path == "") {
			work = append(work, draft.Work{File: tree.File{ID: f.ID, Path: f.Path, Text: f.Text}, Op: f.unsent, Deleted: f.base})
		}
	}
	return work
}

// Offer is [Replica.Next] for a guarded session: it makes a submission of some
// of the work, which has not changed since [Replica.Work]. The rest stays unsent.
func (r *Replica) Offer(shares []draft.Share) *wire.Submission {
	if len(shares) == 0 {
		return nil
	}
	var changes []tree.Change
	for _, s := range shares {
		f := r.files[s.ID]
		c := tree.Change{File: f.ID, Create: f.basePath == "", Delete: s.Path == ""}
		if s.Path != f.basePath {
			c.Path = s.Path
		}
		switch {
		case c.Delete:
		case s.Text == f.Text: // typing merges better as it was done than as a difference
			f.send(f.unsent, nil)
		case len(s.Op) > 0:
			f.send(s.Op, s.Rest)
		}
		if c.Text = f.sent; c.Create {
			c.Text = ot.Replace(source.Span{}, s.Text)
		}
		r.touch(f)
		changes = append(changes, c)
	}
	r.launch(changes)
	return r.flight
}

// TakeBack makes the files of shares what those say, and drops the rest of the
// work on them, which has not changed since [Replica.Work].
func (r *Replica) TakeBack(shares []draft.Share) {
	for _, s := range shares {
		f := r.files[s.ID]
		var op ot.Op
		if f.Path != "" && s.Path != "" {
			op = s.Rest.Invert(s.Text)
			f.Text, f.unsent = s.Text, s.Op
		}
		f.Path = s.Path
		r.touch(f)
		r.observer.Changed(f, op)
	}
	r.settleNames()
}
