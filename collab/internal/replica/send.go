package replica

import (
	"cmp"
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// A submission takes no more text once it has this many bytes. With one file
// more it still fits a message.
const stepBudget = 1 << 20

// Ahead returns the files with work that the master lacks, in the order of their paths.
func (r *Replica) Ahead() []*File {
	return slices.SortedFunc(maps.Keys(r.ahead), func(a, b *File) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.basePath, b.basePath))
	})
}

// Progress reports whether there is work that the master lacks, and whether a submission is under way.
func (r *Replica) Progress() (ahead, sending bool) { return len(r.ahead) > 0, r.flight != nil }

// Name returns the path of f, or if it was deleted here, the path that it had.
func (f *File) Name() string { return cmp.Or(f.Path, f.basePath) }

// Next returns the submission under way, after making one if there was none and
// there is work to send. It also says which work is held back by a limit.
func (r *Replica) Next() (sub *wire.Submission, held []error) {
	if r.flight != nil {
		return r.flight, nil
	}
	var changes []tree.Change
	files, size := r.master.Size()
	budget := stepBudget
	for _, f := range r.Ahead() { // deletions sort first, and make room
		c := tree.Change{File: f.ID, Create: f.basePath == "", Delete: f.Path == ""}
		if f.Path != f.basePath {
			c.Path = f.Path // every move goes at once, as one may need the place that another leaves
		}
		moreFiles, moreBytes := 0, len(f.Text)-len(f.base)
		if c.Create {
			moreFiles, moreBytes = 1, len(f.Text)
		}
		err := tree.CheckSize(tree.File{Path: f.Path, Text: f.Text}, files+moreFiles, size+moreBytes)
		switch {
		case c.Delete:
			files, size = files-1, size-len(f.base)
		case err != nil || budget <= 0 || r.held[f]:
			if err != nil {
				held = append(held, err)
			}
			if c.Create || c.Path == "" {
				continue
			}
		default:
			files, size = files+moreFiles, size+moreBytes
			c.Text = f.unsent
			f.send(f.unsent, nil)
			if c.Create {
				c.Text = ot.Replace(source.Span{}, f.Text)
			}
			inserted, _ := c.Text.Size()
			budget -= inserted + 8*len(c.Text)
			r.touch(f)
		}
		changes = append(changes, c)
	}
	if len(changes) > 0 {
		r.launch(changes)
	}
	return r.flight, held
}

// send puts some of the unsent work under way, and leaves the rest.
func (f *File) send(op, rest ot.Op) { f.sent, f.sentAs, f.unsent = op, f.unsentAs, rest }

func (r *Replica) launch(changes []tree.Change) {
	as := live
	for _, c := range changes {
		as = max(as, r.files[c.File].sentAs)
	}
	r.flight = &wire.Submission{ID: tree.NewID(), Base: r.at.Seq, Changes: changes, Typed: as != rewritten, Whole: r.whole && as != live}
}

// SendWhole says whether the relay refuses work that was done apart, if another
// step has overtaken it. An older one merges it as keystrokes, so the replica must do the same.
func (r *Replica) SendWhole(whole bool) { r.whole = whole }

// Hold keeps the text of some files out of submissions, in place of those that were held before.
func (r *Replica) Hold(files map[*File]bool) { r.held = files }

// Pending reports whether sub is still under way.
func (r *Replica) Pending(sub *wire.Submission) bool { return r.flight == sub }

func (r *Replica) flying(f *File) bool {
	return slices.ContainsFunc(r.flight.Changes, func(c tree.Change) bool { return c.File == f.ID })
}

// Refused takes the work of the submission under way back, if there is one, to go
// with the next. The replica must have seen the log up to the refusal.
func (r *Replica) Refused() {
	if r.flight == nil {
		return
	}
	for _, c := range r.flight.Changes {
		f := r.files[c.File]
		f.sent, f.unsent = nil, ot.Compose(f.sent, f.unsent)
		f.sentAs, f.unsentAs = live, max(f.sentAs, f.unsentAs)
		r.noteApart(f)
		r.touch(f)
	}
	r.flight = nil
}
