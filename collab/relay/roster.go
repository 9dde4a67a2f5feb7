package relay

import (
	"context"
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A roster is a session's name, state and members after a stored step. It never changes.
// Requests that need no more read it, and so do not wait for the session's sequencer.
type roster struct {
	wire.Session // without a role
	members      map[string]wire.Role
	veiled       bool
}

func (m *master) roster(id string) *roster {
	return &roster{wire.Session{ID: id, Name: m.name, Seq: m.at.Seq, Guarded: m.guarded, Frozen: m.frozen}, m.members, m.veiled}
}

func (r *roster) describe(account string) wire.Session {
	info := r.Session
	info.Role = r.members[account]
	return info
}

// roster returns that of a session that the peer's account is in. It has every acknowledged step.
func (p *peer) roster(ctx context.Context, id string) (*roster, error) {
	if !tree.ValidID(id) {
		return nil, errNoSession
	}
	r, err := p.relay.roster(ctx, id)
	if err == nil && r.members[p.account] == "" {
		return nil, errNoSession
	}
	return r, err
}

func (r *Relay) roster(ctx context.Context, id string) (*roster, error) {
	var known *roster
	if s := r.lookUp(id); s != nil {
		known = s.roster.Load()
	}
	if known == nil {
		return loadRoster(ctx, r.store, id)
	}
	if r.cluster == nil {
		return known, nil
	}
	if head, err := r.store.Head(ctx, id); err != nil || head == known.Seq {
		return known, err
	}
	return loadRoster(ctx, r.store, id) // another relay is ahead
}

func loadRoster(ctx context.Context, db store.Reader, id string) (r *roster, err error) {
	defer func() {
		if p := recover(); p != nil { // a master takes each step to be one that the relay has decided
			err = fmt.Errorf("%w: %w", store.ErrDamaged, panicked(p))
		}
	}()
	m, err := loadMaster(ctx, db, id)
	if err != nil {
		return nil, err
	}
	return m.roster(id), nil
}
