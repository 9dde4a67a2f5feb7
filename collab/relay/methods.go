package relay

import (
	"context"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"go.lsp.dev/jsonrpc2"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// errNoSession is the same for a session that exists and one that does not.
var errNoSession = jsonrpc2.NewError(wire.CodeNotFound, "the relay has no such session for this account")

// atTurn calls f at its turn in a session, and returns once what it added is stored.
func (p *peer) atTurn(id string, f func(*session) error) error {
	if !tree.ValidID(id) {
		return errNoSession
	}
	s := p.relay.acquire(id)
	defer p.relay.release(s)
	return s.do(func() error { return f(s) })
}

// asMember is atTurn for members alone.
func (p *peer) asMember(id string, f func(*session) error) error {
	return p.atTurn(id, func(s *session) error {
		if s.master.members[p.account] == "" {
			return errNoSession
		}
		return f(s)
	})
}

func (p *peer) describe(s *session) wire.Session {
	return s.master.roster(s.id).describe(p.account)
}

// step returns one of the peer's that changes the session itself.
func (p *peer) step(summary string, act wire.Act) wire.Step {
	return wire.Step{Mark: wire.Mark{ID: tree.NewID()}, Author: p.account, Summary: summary, Act: &act}
}

func (p *peer) act(s *session, summary string, act wire.Act) error {
	return s.add(p.step(summary, act))
}

func (p *peer) create(ctx context.Context, c wire.Create) (info wire.Session, err error) {
	if strings.TrimSpace(c.Name) == "" || utf8.RuneCountInString(c.Name) > 100 ||
		strings.ContainsFunc(c.Name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return info, jsonrpc2.NewError(jsonrpc2.InvalidParams, "a session's name is 1 to 100 printable characters")
	}
	p.relay.creating.Lock()
	defer p.relay.creating.Unlock()
	id := tree.NewID()
	if err := p.relay.seatCreator(ctx, p.account, id); err != nil {
		return info, err
	}
	err = p.atTurn(id, func(s *session) error {
		err := p.act(s, "created the session "+c.Name, wire.Act{Name: c.Name, Guarded: c.Guarded, Members: map[string]wire.Role{p.account: wire.Host}})
		info = p.describe(s)
		return err
	})
	if err == nil {
		p.relay.log.Info("session created", zap.String("session", info.ID), zap.String("account", p.account))
	}
	return info, err
}

func (p *peer) info(_ context.Context, i wire.Info) (info wire.Session, err error) {
	err = p.asMember(i.Session, func(s *session) error {
		info = p.describe(s)
		return nil
	})
	return info, err
}

func (p *peer) invite(ctx context.Context, i wire.Invite) (wire.Invited, error) {
	if i.Role != wire.Editor && i.Role != wire.Viewer {
		return wire.Invited{}, jsonrpc2.NewError(jsonrpc2.InvalidParams, "an invite is for an editor or a viewer")
	}
	if i.Seconds < 1 || i.Seconds > int64(maxInviteLife.Seconds()) {
		return wire.Invited{}, jsonrpc2.NewError(jsonrpc2.InvalidParams, "an invite lasts between a second and a year")
	}
	inv := invite{Session: i.Session, Role: i.Role, By: p.account, Expires: p.relay.accounts.now().Add(time.Duration(i.Seconds) * time.Second)}
	err := p.asHost(i.Session, "invite", func(s *session) error {
		inv.Seq = s.master.at.Seq
		return nil
	})
	if err != nil {
		return wire.Invited{}, err
	}
	return p.invited(ctx, inv)
}

// accept makes the peer's account a member. An invite never lowers a role.
func (p *peer) accept(ctx context.Context, secret wire.Secret) (info wire.Session, err error) {
	inv, err := p.relay.accounts.invite(ctx, secret.Secret)
	if err != nil {
		return info, err
	}
	if inv.Session == "" {
		return info, jsonrpc2.NewError(wire.CodeForbidden, "this link is for codevs login, and names no session")
	}
	err = p.atTurn(inv.Session, func(s *session) (err error) {
		if s.master.members[inv.By] != wire.Host {
			return errInvite
		}
		if role := s.master.members[p.account]; !role.Edits() && role != inv.Role {
			if err := p.relay.accounts.admits(ctx, inv, p.account); err != nil {
				return err
			}
			err = p.setRole(s, fmt.Sprintf("joined as %s", inv.Role), wire.Member{Name: p.account, Role: inv.Role})
		}
		info = p.describe(s)
		return err
	})
	return info, err
}

func (p *peer) join(_ context.Context, j wire.Join) (info wire.Session, err error) {
	if p.joined != nil {
		return info, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "a connection joins one session")
	}
	var joined *session
	var first wire.Update
	err = p.asMember(j.Session, func(s *session) error {
		known, err := s.has(j.Since)
		if !known && err == nil {
			first.Snapshot = &wire.Snapshot{At: s.master.at, Files: s.master.state().seenBy(p.account)}
			j.Since = s.master.at
		}
		first.Owners = &wire.Table{Seq: s.master.at.Seq, Files: s.master.owners.Copy(func(f owners.File) bool { return f.Hidden(p.account) })}
		p.place.Store(&place{s.id, p.account})
		joined, info = p.relay.acquire(s.id), p.describe(s)
		return err
	})
	if err == nil && first.Snapshot != nil {
		err = p.line.promise(first.Snapshot.Files)
	}
	if err != nil {
		if joined != nil {
			p.relay.release(joined)
		}
		return info, err
	}
	p.joined = joined
	account := p.account
	p.feeding.Go(func() {
		defer p.hangUp()
		if err := joined.feed.follow(p, account, first, j.Since.Seq); err != nil {
			p.relay.log.Info("member dropped", zap.String("session", joined.id), zap.Error(err))
		}
	})
	return info, nil
}

func (p *peer) submit(_ context.Context, sub wire.Submission) (verdict wire.Verdict, err error) {
	s := p.joined
	switch {
	case s == nil:
		return verdict, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "join a session first")
	case !tree.ValidID(sub.ID) || sub.Base == 0 || len(sub.Changes) == 0:
		return verdict, jsonrpc2.NewError(jsonrpc2.InvalidParams, "a submission needs an id, a base and changes")
	}
	malformed := tree.Check(sub.Changes) // needs no master, so it takes none of the session's time
	err = s.await(&turn{batched: true, take: func() (err error) {
		verdict, err = s.decide(p.account, sub, malformed)
		return err
	}})
	return verdict, err
}

func (p *peer) log(ctx context.Context, l wire.Log) ([]wire.Step, error) {
	if _, err := p.roster(ctx, l.Session); err != nil {
		return nil, err
	}
	page, err := p.relay.store.Steps(ctx, l.Session, l.After)
	if err != nil {
		return nil, err
	}
	steps, err := decodeSteps(page, p.account)
	for i := range steps {
		steps[i].Changes, steps[i].Owners = nil, nil
	}
	return steps, err
}
