package wire

import "time"

// The methods for members, invites and accounts.
const (
	MethodList    = "session/list"
	MethodMembers = "session/members"
	MethodRole    = "session/role"
	MethodLeave   = "session/leave"
	MethodDelete  = "session/delete"
	MethodInvites = "session/invites"
	MethodRevoke  = "session/revoke"
	MethodFreeze  = "session/freeze"

	MethodUsers      = "user/list"
	MethodUserInvite = "user/invite"
	MethodUserEnable = "user/enable"
)

// Invited answers [Invite] and [MethodUserInvite].
type Invited struct {
	Secret string `json:"secret"`
	Relay  string `json:"relay,omitzero"` // the URL at which others reach the relay, with its fingerprint
}

// A Member is an account in a session.
type Member struct {
	Name string `json:"name"`
	Role Role   `json:"role"`
}

// SetRole changes a member's role. The empty role removes the member.
type SetRole struct {
	Session string `json:"session"`
	Member
}

// An OpenInvite is an invite that still works. Its secret is not kept.
type OpenInvite struct {
	ID      string    `json:"id"`
	Role    Role      `json:"role"`
	By      string    `json:"by"`
	Expires time.Time `json:"expires"`
}

// Revoke ends the invite with this ID or secret.
type Revoke struct {
	Session string `json:"session"`
	Invite  string `json:"invite"`
}

// Freeze stops all changes to a session's files, or allows them again.
type Freeze struct {
	Session string `json:"session"`
	Frozen  bool   `json:"frozen"`
}

// A User is an account, as the relay's admin sees it.
type User struct {
	Name     string `json:"name"`
	Admin    bool   `json:"admin,omitzero"`
	Disabled bool   `json:"disabled,omitzero"`
}

// UserInvite asks for an invite that sets the password of one account, once.
type UserInvite struct {
	Name  string `json:"name"`
	Reset bool   `json:"reset,omitzero"` // the account exists, and its password and tokens end now
}
