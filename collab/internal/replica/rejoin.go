package replica

import (
	"errors"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
)

// An origin says how some work was done, and so how it merges with the others'.
// Work of mixed origins has the later one.
type origin int

const (
	live       origin = iota // typed while the others could see it
	typedApart               // typed offline, or as a draft
	rewritten                // found whole, on disk or in a buffer
)

// SetApart says whether typing stays in this replica for now, as it does offline.
func (r *Replica) SetApart(apart bool) {
	if r.apart == apart {
		return
	}
	r.apart = apart
	for f := range r.ahead {
		r.noteApart(f)
		r.touch(f)
	}
}

func (r *Replica) noteApart(f *File) {
	if r.apart {
		f.unsentAs = max(f.unsentAs, typedApart)
	}
}

// Forks reports whether some work would be merged three ways with a step that came now.
func (r *Replica) Forks() bool {
	for f := range r.ahead {
		if f.unsentAs != live || f.sentAs != live {
			return true
		}
	}
	return false
}

// A fork is where a file's unsent work and the session went different ways.
// While a file has one, its unsent work applies to base and not to the master's text.
type fork struct {
	base   string
	missed ot.Op // from base to the session's text
	had    merge.Trail
}

func (k *fork) miss(op ot.Op, text string, typed bool) {
	k.missed = ot.Compose(k.missed, op)
	if !typed {
		k.had.Add(text)
	}
}

// Together calls receive, and merges the steps that it gives to [Replica.Receive]
// as one. A colleague's half-typed text is then never compared with finished work.
func (r *Replica) Together(receive func() error) error {
	if r.batching {
		return receive()
	}
	r.batching = true
	err := receive()
	forked := r.forked
	r.batching, r.forked = false, nil
	for _, f := range forked {
		err = errors.Join(err, r.rejoin(f))
	}
	return err
}

func (r *Replica) rejoin(f *File) error {
	k, yours := f.fork, f.Text
	f.fork = nil
	session, err := k.missed.Apply(k.base)
	if err != nil {
		return err
	}
	v := merge.Versions{Base: k.base, Session: session, Yours: yours, SessionHad: k.had}
	var merged string
	var conflicts []merge.Conflict
	if f.unsentAs == typedApart {
		merged, conflicts = merge.Typing(f.Name(), v, k.missed, f.unsent)
	} else {
		merged, conflicts = merge.Merge(f.Name(), v)
	}
	// Where they give the same text, the keystrokes place cursors and undo better than a difference does.
	op, unsent := ot.Transform(k.missed, f.unsent)
	typed, err := op.Apply(yours)
	if err != nil {
		return err
	}
	if merged != typed {
		op, unsent = ot.Diff(yours, merged), ot.Diff(session, merged)
	}
	f.Text, f.unsent = merged, unsent
	r.touch(f)
	if len(conflicts) > 0 {
		r.observer.Conflicted(f, yours, conflicts)
	}
	r.observer.Changed(f, op)
	return nil
}
