package relay

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A proposal is changes that wait for their owners. It is rebased over every
// step, and who must accept it is worked out anew each time that it matters.
type proposal struct {
	Author   string        `json:"author"`
	Time     time.Time     `json:"time"`
	Note     string        `json:"note,omitzero"`
	Accepted owners.Names  `json:"accepted,omitzero"`
	Changes  []tree.Change `json:"changes,omitzero"` // none once a step has met them in a way that cannot be merged
}

// followProposals applies a record, whose real changes these are.
func (m *master) followProposals(r record, changes []tree.Change) {
	if r.Act != nil && r.Act.Motion != nil {
		switch motion := r.Act.Motion; {
		case motion.State == wire.Proposed && r.Secret != nil:
			m.proposals[motion.Proposal] = proposal{Author: r.Author, Time: r.Time, Note: motion.Note, Changes: r.Secret.Proposed}
		case motion.State == wire.Accepted:
			p := m.proposals[motion.Proposal]
			p.Accepted = append(slices.Clip(p.Accepted), r.Author)
			m.proposals[motion.Proposal] = p
		default:
			delete(m.proposals, motion.Proposal)
		}
	}
	for number, p := range m.proposals {
		if len(changes) > 0 {
			p.Changes = followStep(p.Changes, changes)
			m.proposals[number] = p
		}
	}
}

// weigh returns the step that p would be now, and the owners whom it touches.
// Of owners who have left, it counts only those with no co-owner to speak for them.
func (m *master) weigh(p proposal) (step wire.Step, touched owners.Names, err error) {
	if len(p.Changes) == 0 {
		return step, nil, errors.New("what it changes has been changed, moved or deleted since")
	}
	step = wire.Step{Author: p.Author, Changes: p.Changes}
	var objections []owners.Objection
	step.Owners, objections = m.judge(p.Author, p.Changes)
	for _, o := range objections {
		if o.Owners == nil {
			return step, nil, o
		}
		for _, name := range o.Owners {
			if name, _ = m.member(name); !touched.Has(name) && (m.edits(name) || !slices.ContainsFunc(o.Owners, m.edits)) {
				touched = append(touched, name)
			}
		}
	}
	return step, touched, m.files.Clone().Apply(p.Changes)
}

func (p *peer) propose(_ context.Context, o wire.Propose) (verdict wire.Verdict, err error) {
	switch {
	case !tree.ValidID(o.ID) || o.Base == 0 || len(o.Changes) == 0:
		return verdict, jsonrpc2.NewError(jsonrpc2.InvalidParams, "a proposal needs an id, a base and changes")
	case utf8.RuneCountInString(o.Note) > wire.MaxNote || strings.ContainsFunc(o.Note, func(r rune) bool { return !unicode.IsGraphic(r) }):
		return verdict, jsonrpc2.Errorf(jsonrpc2.InvalidParams, "a note is one line of up to %d characters", wire.MaxNote)
	}
	malformed := tree.Check(o.Changes)
	err = p.asMember(o.Session, func(s *session) (err error) {
		verdict, err = s.once(p.account, o.ID, o.Base, func(earlier [][]tree.Change) (stale bool, err error) {
			rebased := o // the turn may be taken again
			if err = malformed; err == nil {
				rebased.Changes, err = tree.Rebase(o.Changes, earlier...)
			}
			if err == nil {
				err = s.propose(p.account, rebased)
			}
			return false, err
		})
		return err
	})
	return verdict, err
}

func (s *session) propose(author string, o wire.Propose) error {
	m, open := s.master, 0
	for _, p := range m.proposals {
		if p.Author == author {
			open++
		}
	}
	if open >= wire.MaxProposals {
		return fmt.Errorf("you have %d proposals open; withdraw one with codevs session decline", open)
	}
	step, touched, err := m.weigh(proposal{Author: author, Changes: o.Changes})
	if err != nil {
		return err
	}
	number := m.at.Seq + 1
	if step.ID = o.ID; len(touched) == 0 {
		step.Summary = summarize(m.files, step.Changes) + ", which needed nobody's consent"
		step.Act = &wire.Act{Motion: &wire.Motion{Proposal: number, State: wire.Landed}}
		return s.enact(author, step)
	}
	trial, err := m.veil(step)
	if err == nil {
		err = m.guard(author, trial)
	}
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("made proposal %d to %v", number, touched)
	if o.Note != "" {
		summary += ": " + o.Note
	}
	act := &wire.Act{Motion: &wire.Motion{Proposal: number, State: wire.Proposed, Note: o.Note}, Asks: touched}
	return s.append(record{&secret{Proposed: o.Changes}, wire.Step{Mark: step.Mark, Author: author, Summary: summary, Act: act}})
}

func (p *peer) proposals(_ context.Context, i wire.Info) ([]wire.Proposal, error) {
	all := []wire.Proposal{}
	err := p.asMember(i.Session, func(s *session) error {
		for _, number := range slices.Sorted(maps.Keys(s.master.proposals)) {
			all = append(all, s.master.showProposal(number, p.account))
		}
		return nil
	})
	return all, err
}

func (m *master) showProposal(number uint64, account string) wire.Proposal {
	p := m.proposals[number]
	shown := wire.Proposal{Number: number, Author: p.Author, Time: p.Time, Note: p.Note, Accepted: p.Accepted}
	step, touched, err := m.weigh(p)
	var r record
	var after state
	if err == nil {
		r, err = m.veil(step)
	}
	if err == nil {
		after, err = m.stateAfter(r)
	}
	if shown.Outdated = err != nil; shown.Outdated {
		return shown
	}
	shown.Waiting = touched.Without(p.Accepted...)
	for _, c := range p.Changes {
		if !c.Create {
			shown.Before = append(shown.Before, m.state().file(c.File, account))
		}
		if !c.Delete {
			shown.After = append(shown.After, after.file(c.File, account))
		}
	}
	return shown
}

func (p *peer) review(_ context.Context, r wire.Review) (wire.Entry, error) {
	return p.asOwner(r.Session, func(s *session) error {
		m := s.master
		proposed, ok := m.proposals[r.Proposal]
		if !ok {
			return fmt.Errorf("the session has no open proposal %d; codevs session proposals lists them", r.Proposal)
		}
		move := func(state wire.State, format string, args ...any) wire.Step {
			motion := &wire.Motion{Proposal: r.Proposal, State: state}
			return p.step(fmt.Sprintf(format, args...), wire.Act{Motion: motion, Tells: owners.Names{proposed.Author}})
		}
		step, touched, misfit := m.weigh(proposed)
		waiting := touched.Without(proposed.Accepted...).Without(p.account)
		switch mine := proposed.Author == p.account; {
		case mine && !r.Accept:
			return s.add(move(wire.Declined, "withdrew proposal %d", r.Proposal))
		case misfit != nil && r.Accept:
			return fmt.Errorf("proposal %d no longer fits the files, and can only be declined", r.Proposal)
		case misfit == nil && !touched.Has(p.account) && (len(waiting) > 0 || !mine) && (r.Accept || m.members[p.account] != wire.Host):
			return fmt.Errorf("proposal %d changes nothing of yours; it waits for %v", r.Proposal, orElse(waiting, proposed.Author))
		case !r.Accept:
			return s.add(move(wire.Declined, "declined proposal %d of %s", r.Proposal, proposed.Author))
		case len(waiting) > 0 && proposed.Accepted.Has(p.account):
			return nil
		case len(waiting) > 0:
			return s.add(move(wire.Accepted, "accepted proposal %d, which still waits for %v", r.Proposal, waiting))
		}
		landed := move(wire.Landed, "landed proposal %d, which %v accepted", r.Proposal, orElse(touched, p.account))
		landed.Author, landed.Changes, landed.Owners = proposed.Author, step.Changes, step.Owners // the text is its author's
		return s.enact(p.account, landed)
	})
}

func orElse(names owners.Names, other string) owners.Names {
	if len(names) == 0 {
		return owners.Names{other}
	}
	return names
}
