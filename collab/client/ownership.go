package client

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/draft"
	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// Ownership says who owns and who reads what. Of a sealed file that the user
// cannot read, it has no holdings.
type Ownership struct {
	Holdings []Holding `json:"holdings"`
	Sealed   []Sealed  `json:"sealed"`
}

// A Holding is a declaration that has owners, or without a name, a file.
type Holding = wire.Holding

// Sealed says who reads a sealed file.
type Sealed = wire.Sealed

// Owners returns the relay's table of owners.
func (s Session) Owners(ctx context.Context) (o Ownership, err error) {
	err = s.home.call(ctx, s.Relay, wire.MethodOwners, wire.Info{Session: s.ID}, &o)
	return o, err
}

// act returns the step that a request makes, whose Seq is 0 if there was nothing to do.
func (s Session) act(ctx context.Context, method string, request any) (made Step, err error) {
	err = s.home.call(ctx, s.Relay, method, request, &made)
	return made, err
}

// Transfer offers a declaration, or a file that has an owner line, to another
// member. A host hands on at once what an account that has left was the master of.
func (s Session) Transfer(ctx context.Context, target, to string) (Step, error) {
	return s.act(ctx, wire.MethodTransfer, wire.Transfer{Session: s.ID, Target: target, To: to})
}

// Reassign lets a host hand on all that an account which has left was the master of.
func (s Session) Reassign(ctx context.Context, from, to string) (Step, error) {
	return s.act(ctx, wire.MethodTransfer, wire.Transfer{Session: s.ID, From: from, To: to})
}

// Answer takes an offer, or declines it.
func (s Session) Answer(ctx context.Context, target string, accept bool) (Step, error) {
	return s.act(ctx, wire.MethodAnswer, wire.Answer{Session: s.ID, Target: target, Accept: accept})
}

// Grant lets a member read a sealed file that the user created, or no longer.
func (s Session) Grant(ctx context.Context, file, name string, read bool) (Step, error) {
	return s.act(ctx, wire.MethodGrant, wire.Grant{Session: s.ID, File: file, Name: name, Read: read})
}

// Discard lets a host delete a sealed file whose readers have all left.
func (s Session) Discard(ctx context.Context, file string) (Step, error) {
	return s.act(ctx, wire.MethodDiscard, wire.Discard{Session: s.ID, File: file})
}

// Review accepts a proposal, or declines it. Its author withdraws it by declining.
func (s Session) Review(ctx context.Context, number uint64, accept bool) (Step, error) {
	return s.act(ctx, wire.MethodReview, wire.Review{Session: s.ID, Proposal: number, Accept: accept})
}

// A Proposal is a change that waits for its owners.
type Proposal struct {
	Number   uint64    `json:"number"`
	Author   string    `json:"author"`
	Time     time.Time `json:"time"`
	Note     string    `json:"note,omitempty"`
	Waiting  []string  `json:"waiting"`
	Accepted []string  `json:"accepted"`
	Outdated bool      `json:"outdated,omitempty"` // it no longer fits the files
	Diff
}

// Proposals returns the open ones, the oldest first.
func (s Session) Proposals(ctx context.Context) ([]Proposal, error) {
	var open []wire.Proposal
	err := s.home.call(ctx, s.Relay, wire.MethodProposals, wire.Info{Session: s.ID}, &open)
	all := []Proposal{}
	for _, p := range open {
		all = append(all, Proposal{p.Number, p.Author, p.Time, p.Note, p.Waiting, p.Accepted, p.Outdated, diff(p.Before, p.After)})
	}
	return all, err
}

// Propose sends the change that was last taken back, as its [Session.Copies]
// now have it, to its owners. In a guarded session the user's drafts go with
// it, as they may need each other. The number of the step is the proposal's.
func (s Session) Propose(ctx context.Context, note string) (made Step, err error) {
	request := wire.Propose{Session: s.ID, Submission: wire.Submission{ID: tree.NewID()}, Note: note}
	var c refusedChange
	failure := s.inspect(func(f *Folder) {
		if c, err = f.disk.readRefused(); err == nil {
			request.Base = f.replica.At().Seq
			request.Changes, err = f.proposed(c)
		}
	})
	if err = errors.Join(failure, err); err != nil {
		return made, err
	}
	if len(request.Changes) == 0 {
		return made, refusal{fmt.Errorf("the files in %s do not differ from the session's, so there is nothing to propose", c.dir)}
	}
	var verdict wire.Verdict
	if err := s.home.call(ctx, s.Relay, wire.MethodPropose, request, &verdict); err != nil {
		return made, err
	}
	if verdict.Refusal != nil {
		return made, refusal{fmt.Errorf("the session refused the proposal: %s", verdict.Refusal.Message)}
	}
	// The copies stay, in case it is declined, but are not proposed again.
	return Step{Seq: verdict.Seq, Summary: verdict.Summary}, os.Remove(s.abs(c.dir + "/" + changeFile))
}

// proposed returns c as changes of the master, in a folder that was loaded only to be read.
func (f *Folder) proposed(c refusedChange) ([]tree.Change, error) {
	f.replica.Refused()
	wanted := map[tree.ID]tree.File{}
	if f.session.Guarded {
		f.machine.HoldSealedText()
		for _, w := range f.replica.Work() {
			wanted[w.ID] = w.File
		}
	}
	for _, file := range c.Files {
		now, drafted := wanted[file.Base.ID]
		if !drafted {
			now = f.replica.Shared(file.Base.ID)
		}
		switch {
		case file.Base.Path == "":
			now = tree.File{ID: tree.ID(tree.NewID()), Text: file.Base.Text}
		case now.Path == "":
			return nil, refusal{fmt.Errorf("%s has been deleted since your change was taken back", file.Base.Path)}
		}
		if file.Path != file.Base.Path {
			now.Path = file.Path
		}
		var conflicts []merge.Conflict
		now.Text, conflicts = merge.Merge(file.Base.Path, merge.Versions{Base: file.Base.Text, Session: now.Text, Yours: file.text()})
		if len(conflicts) > 0 {
			return nil, refusal{fmt.Errorf("%s has been changed in the same place since your change was taken back; make your change again", file.Base.Path)}
		}
		wanted[now.ID] = now
	}
	var work []draft.Work
	for id, file := range wanted {
		if shared := f.replica.Shared(id); file != shared {
			work = append(work, draft.Work{File: file, Op: ot.Diff(shared.Text, file.Text)})
		}
	}
	return draft.Changes(f.replica.Shared, work), nil
}
