package client

import (
	"context"
	"slices"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// Accounts returns the user's login on each relay, the latest first. It asks no relay.
func (h Home) Accounts() ([]Account, error) {
	all, err := h.logins()
	accounts := []Account{}
	for _, l := range slices.Backward(all.Logins) {
		accounts = append(accounts, l.Account)
	}
	return accounts, err
}

// A Membership is a session that the user is in.
type Membership struct {
	Relay  string `json:"relay"`
	ID     string `json:"id"`
	Name   string `json:"name"`
	Role   string `json:"role"`
	Step   uint64 `json:"step"` // the last one
	Frozen bool   `json:"frozen"`
}

// Sessions returns the user's sessions on a relay, or on the one last logged in to if that is "".
func (h Home) Sessions(ctx context.Context, relay string) ([]Membership, error) {
	l, err := h.find(relay)
	if err != nil {
		return nil, err
	}
	var infos []wire.Session
	err = l.call(ctx, wire.MethodList, struct{}{}, &infos)
	all := make([]Membership, len(infos))
	for i, info := range infos {
		all[i] = Membership{l.Relay, info.ID, info.Name, string(info.Role), info.Seq, info.Frozen}
	}
	return all, err
}

// Session returns m without a folder, for the requests that need none.
func (h Home) Session(m Membership) Session {
	return Session{Relay: m.Relay, ID: m.ID, Name: m.Name, home: h}
}

func (h Home) call(ctx context.Context, relay, method string, params, result any) error {
	l, err := h.find(relay)
	if err != nil {
		return err
	}
	return l.call(ctx, method, params, result)
}

// A Member is an account in a session.
type Member struct {
	Name string `json:"name"`
	Role string `json:"role"`
}

// Members returns the session's members, connected or not, by name.
func (s Session) Members(ctx context.Context) (all []Member, err error) {
	err = s.home.call(ctx, s.Relay, wire.MethodMembers, wire.Info{Session: s.ID}, &all)
	return all, err
}

// SetRole makes a member a "host", an "editor" or a "viewer".
func (s Session) SetRole(ctx context.Context, name, role string) error {
	return s.home.call(ctx, s.Relay, wire.MethodRole, wire.SetRole{Session: s.ID, Member: wire.Member{Name: name, Role: wire.Role(role)}}, nil)
}

// Remove takes a member out of the session, and ends their connections to it.
func (s Session) Remove(ctx context.Context, name string) error { return s.SetRole(ctx, name, "") }

// An Invite is one that still works.
type Invite struct {
	ID      string    `json:"id"`
	Role    string    `json:"role"`
	By      string    `json:"by"`
	Expires time.Time `json:"expires"`
}

// Invites returns the invites that still work, the first to expire first.
func (s Session) Invites(ctx context.Context) (all []Invite, err error) {
	err = s.home.call(ctx, s.Relay, wire.MethodInvites, wire.Info{Session: s.ID}, &all)
	return all, err
}

// Revoke ends an invite, given by its ID or its link. Those who have used it stay.
func (s Session) Revoke(ctx context.Context, invite string) error {
	if link, err := wire.ParseLink(invite); err == nil {
		invite = link.Invite
	}
	return s.home.call(ctx, s.Relay, wire.MethodRevoke, wire.Revoke{Session: s.ID, Invite: invite}, nil)
}

// Freeze makes the relay refuse all changes to files, or if frozen is false, take them again.
func (s Session) Freeze(ctx context.Context, frozen bool) error {
	return s.home.call(ctx, s.Relay, wire.MethodFreeze, wire.Freeze{Session: s.ID, Frozen: frozen}, nil)
}

// A User is an account on a relay.
type User struct {
	Name     string `json:"name"`
	Admin    bool   `json:"admin"`
	Disabled bool   `json:"disabled"`
}

// Users returns a relay's accounts to its admin.
func (h Home) Users(ctx context.Context, relay string) (all []User, err error) {
	err = h.call(ctx, relay, wire.MethodUsers, struct{}{}, &all)
	return all, err
}

// AddUser returns a link with which a new account of this name gets its password.
func (h Home) AddUser(ctx context.Context, relay, name string) (string, error) {
	return h.invite(ctx, relay, wire.MethodUserInvite, wire.UserInvite{Name: name})
}

// ResetUser ends an account's password and logins, and returns a link that sets a new password.
func (h Home) ResetUser(ctx context.Context, relay, name string) (string, error) {
	return h.invite(ctx, relay, wire.MethodUserInvite, wire.UserInvite{Name: name, Reset: true})
}

// DisableUser locks an account out, or if disabled is false, lets it log in again.
func (h Home) DisableUser(ctx context.Context, relay, name string, disabled bool) error {
	return h.call(ctx, relay, wire.MethodUserEnable, wire.User{Name: name, Disabled: disabled}, nil)
}

func (h Home) invite(ctx context.Context, relay, method string, params any) (string, error) {
	l, err := h.find(relay)
	if err != nil {
		return "", err
	}
	var invite wire.Invited
	if err := l.call(ctx, method, params, &invite); err != nil {
		return "", err
	}
	return l.link(invite), nil
}
