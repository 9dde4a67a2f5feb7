package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A seat says that an account is or was in a session, so that its sessions can
// be listed without loading all. It is stored before the step that makes a
// member: the log alone says who is one.
type seat struct {
	Lowered uint64 `json:"lowered,omitzero"` // the step in which a host last took rights away
	Creator bool   `json:"creator,omitzero"`
}

// seats names the table of an account's seats, whose keys are sessions.
func seats(account string) string { return "seats/" + strings.ToLower(account) }

func (a *accounts) seat(ctx context.Context, account, session string, lowered uint64) error {
	return modify(ctx, a, seats(account), session, func(s *seat) error {
		s.Lowered = max(s.Lowered, lowered)
		return nil
	})
}

// admits reports whether an invite may raise an account's role. One from before
// the account was removed, or lost rights, must not undo that.
func (a *accounts) admits(ctx context.Context, inv invite, account string) error {
	var s seat
	if _, err := a.load(ctx, seats(account), inv.Session, &s); err != nil {
		return err
	}
	if inv.Seq < s.Lowered {
		return jsonrpc2.NewError(wire.CodeForbidden, "the host has removed you or changed your role since this invite; ask for a new one")
	}
	return a.seat(ctx, account, inv.Session, 0)
}

// A place is the session that a connection follows, and as whom.
type place struct{ session, account string }

// unseat hangs up on the connections that follow or run a session as one of accounts.
// Those that may come back do, and learn their new role.
func (r *Relay) unseat(session string, accounts ...string) {
	lost := func(at *place) bool {
		return at != nil && at.session == session && slices.Contains(accounts, at.account)
	}
	r.disconnect(func(p *peer) bool {
		run := p.run.Load()
		return lost(p.place.Load()) || run != nil && lost(&run.place)
	})
}

func (r *Relay) unseatAll(session string) {
	r.disconnect(func(p *peer) bool {
		at := p.place.Load()
		return at != nil && at.session == session
	})
}

// asHost is atTurn for hosts alone. What completes "only the session's host can".
func (p *peer) asHost(id, what string, f func(*session) error) error {
	return p.asMember(id, func(s *session) error {
		if err := needHost(s.master.members[p.account], what); err != nil {
			return err
		}
		return f(s)
	})
}

func needHost(role wire.Role, what string) error {
	if role != wire.Host {
		return jsonrpc2.NewError(wire.CodeForbidden, "only the session's host can "+what)
	}
	return nil
}

func (p *peer) list(ctx context.Context, _ struct{}) ([]wire.Session, error) {
	ids, err := p.relay.store.List(ctx, seats(p.account))
	if err != nil {
		return nil, err
	}
	all := []wire.Session{}
	for id := range ids {
		switch r, err := p.roster(ctx, id); {
		case err == nil:
			all = append(all, r.describe(p.account))
		case errors.Is(err, store.ErrDamaged): // it must not hide the others
			p.relay.log.Error("session damaged", zap.String("session", id), zap.Error(err))
			all = append(all, wire.Session{ID: id, Name: "(damaged)"})
		case !errors.Is(err, errNoSession):
			return nil, err
		}
	}
	slices.SortFunc(all, func(a, b wire.Session) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return all, nil
}

func (p *peer) members(ctx context.Context, i wire.Info) (all []wire.Member, err error) {
	r, err := p.roster(ctx, i.Session)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(r.members)) {
		all = append(all, wire.Member{Name: name, Role: r.members[name]})
	}
	return all, nil
}

// ranks holds the roles, each with more rights than the one before.
var ranks = []wire.Role{"", wire.Viewer, wire.Editor, wire.Host}

func (p *peer) role(ctx context.Context, r wire.SetRole) (none struct{}, err error) {
	var old wire.Role
	err = p.asHostAtOnce(ctx, r.Session, "change its members", func(s *session) error {
		r.Name, _ = s.master.member(r.Name)
		old = s.master.members[r.Name]
		switch {
		case !slices.Contains(ranks, r.Role):
			return jsonrpc2.NewError(jsonrpc2.InvalidParams, "a role is host, editor or viewer")
		case old == "":
			return jsonrpc2.NewError(jsonrpc2.InvalidParams, errNoMember(r.Name).Error())
		case old == r.Role:
			return nil
		case slices.Index(ranks, r.Role) < slices.Index(ranks, old):
			if err := s.master.spare(r.Name); err != nil {
				return err
			}
			if err := p.relay.accounts.seat(ctx, r.Name, s.id, s.master.at.Seq+1); err != nil {
				return err
			}
		}
		summary := fmt.Sprintf("made %s %s", r.Name, r.Role)
		if r.Role == "" {
			summary = "removed " + r.Name
		}
		return p.setRole(s, summary, r.Member)
	})
	if err == nil && old == wire.Host && r.Role != wire.Host {
		err = p.relay.accounts.retire(ctx, r.Session, r.Name)
	}
	return none, err
}

// setRole hangs up within the turn, so that no later step reaches someone who was removed.
func (p *peer) setRole(s *session, summary string, m wire.Member) error {
	p.relay.unseat(s.id, m.Name)
	return p.act(s, summary, wire.Act{Members: map[string]wire.Role{m.Name: m.Role}})
}

// retire revokes the invites of someone who is a session's host no longer.
func (a *accounts) retire(ctx context.Context, session, host string) error {
	_, err := a.revokeInvites(ctx, func(_ string, inv invite) bool { return inv.Session == session && inv.By == host })
	return err
}

// spare reports whether the session would still have a host without an account.
func (m *master) spare(account string) error {
	for name, role := range m.members {
		if role == wire.Host && name != account {
			return nil
		}
	}
	return jsonrpc2.NewError(wire.CodeForbidden,
		"a session needs a host; first run codevs session role NAME host, or else codevs session delete")
}

func (p *peer) leave(ctx context.Context, i wire.Info) (none struct{}, err error) {
	err = p.asMember(i.Session, func(s *session) error {
		if err := s.master.spare(p.account); err != nil {
			return err
		}
		return p.setRole(s, "left", wire.Member{Name: p.account})
	})
	if err == nil {
		err = p.relay.accounts.retire(ctx, i.Session, p.account)
	}
	return none, err
}

// delete first removes all members, in one step. That ends the session even if
// the relay dies before it has erased the log.
func (p *peer) delete(ctx context.Context, i wire.Info) (none struct{}, err error) {
	gone := map[string]wire.Role{}
	err = p.asHostAtOnce(ctx, i.Session, "delete it", func(s *session) error {
		for name := range s.master.members {
			gone[name] = ""
		}
		p.relay.unseat(s.id, slices.Collect(maps.Keys(gone))...)
		return p.act(s, "deleted the session", wire.Act{Members: gone})
	})
	if err != nil {
		return none, err
	}
	p.relay.log.Info("session deleted", zap.String("session", i.Session), zap.String("account", p.account))
	p.relay.histories.forget(i.Session)
	a := p.relay.accounts
	_, err = a.revokeInvites(ctx, func(_ string, inv invite) bool { return inv.Session == i.Session })
	for name := range gone {
		err = errors.Join(err, a.forget(ctx, seats(name), i.Session))
	}
	return none, errors.Join(err, p.atTurn(i.Session, func(s *session) error {
		_ = s.snapshots.Wait() // one that landed later would bring the session back
		return s.store.Drop(ctx, s.id)
	}))
}

// errFrozen refuses every change to files, whichever method makes it.
var errFrozen = errors.New("the session is frozen until its host runs codevs session thaw")

func (p *peer) freeze(_ context.Context, f wire.Freeze) (info wire.Session, err error) {
	err = p.asHost(f.Session, "freeze or thaw it", func(s *session) (err error) {
		summary := "thawed the session"
		if f.Frozen {
			summary = "froze the session"
		}
		if f.Frozen != s.master.frozen {
			err = p.act(s, summary, wire.Act{Frozen: &f.Frozen})
		}
		info = p.describe(s)
		return err
	})
	return info, err
}
