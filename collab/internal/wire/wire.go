// Package wire defines what a relay and its clients say to each other:
// JSON-RPC 2.0 over WebSocket. docs/protocol.md describes the conversation.
package wire

import (
	"time"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// Version is the version of the protocol. Adding methods or fields keeps it.
const Version = 1

// Limits on the size of one message, in bytes.
const (
	MaxGreeting = 16 << 10 // to the relay, before logging in
	// A byte of text takes up to six of JSON.
	MaxRequest = 8 * tree.MaxFileSize
	MaxUpdate  = 8 * tree.MaxSize
)

// The methods. The relay sends MethodUpdate, and clients call the others.
const (
	MethodHello  = "hello"
	MethodLogin  = "account/login"
	MethodLogout = "account/logout"
	MethodCreate = "session/create"
	MethodInvite = "session/invite"
	MethodAccept = "session/accept"
	MethodInfo   = "session/info"
	MethodJoin   = "session/join"
	MethodSubmit = "session/submit"
	MethodLog    = "session/log"
	MethodUpdate = "session/update"
)

// The codes of errors, besides those of JSON-RPC.
const (
	CodeVersion      jsonrpc2.Code = 1 + iota // the two sides share no protocol
	CodeUnauthorized                          // no login, or a wrong password
	CodeForbidden                             // not with this role, or this invite
	CodeNotFound                              // no such session, or not a member of it
	CodeThrottled                             // past a limit, such as that on failed logins
	CodeUnavailable                           // the store failed; a step may or may not be in it
	CodeBusy                                  // nothing was done, and the same call will pass after a pause
)

// A Role says what a member of a session may do.
type Role string

// The roles.
const (
	Host   Role = "host"   // edits and invites
	Editor Role = "editor" // edits
	Viewer Role = "viewer" // reads
)

// Edits reports whether the role may change files.
func (r Role) Edits() bool { return r == Host || r == Editor }

// Hello opens every connection.
type Hello struct {
	Version int    `json:"version"`
	Token   string `json:"token,omitzero"`
}

// Welcome answers [Hello].
type Welcome struct {
	Version int    `json:"version"`
	Account string `json:"account,omitzero"`
	Whole   bool   `json:"whole,omitzero"` // the relay minds [Submission.Whole]
}

// Login asks for a token. With an invite, a name that is free becomes an account.
type Login struct {
	Name     string `json:"name"`
	Password string `json:"password"`
	Invite   string `json:"invite,omitzero"`
}

// A Secret is a token or an invite.
type Secret struct {
	Secret string `json:"secret"`
}

// Create asks for a new, empty session.
type Create struct {
	Name    string `json:"name"`
	Guarded bool   `json:"guarded,omitzero"` // no step may add an error
}

// Session describes a session to one of its members.
type Session struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	Role Role   `json:"role"`
	Seq  uint64 `json:"seq"` // of its last step

	Guarded bool `json:"guarded,omitzero"`
	Frozen  bool `json:"frozen,omitzero"`
}

// Info asks for a [Session].
type Info struct {
	Session string `json:"session"`
}

// Invite asks for an invite to a session.
type Invite struct {
	Session string `json:"session"`
	Role    Role   `json:"role"`
	Seconds int64  `json:"seconds"` // until it expires
}

// A Mark is a place in a log. The ID tells it from the same number in a log
// that was cut short and has grown again.
type Mark struct {
	Seq uint64 `json:"seq"`
	ID  string `json:"id"`
}

// Join asks for the steps after Since. If the log has no such place, as for
// the zero Mark, the first [Update] holds a snapshot instead.
type Join struct {
	Session string `json:"session"`
	Since   Mark   `json:"since,omitzero"`
}

// A Snapshot is the files of a session after one step.
type Snapshot struct {
	At    Mark        `json:"at"`
	Files []tree.File `json:"files"`
}

// An Update carries a session's log to a member, in order and without gaps.
// One follows every join, even if there is nothing to tell.
type Update struct {
	Snapshot *Snapshot `json:"snapshot,omitzero"`
	Owners   *Table    `json:"owners,omitzero"` // in the first; it may be of a step that is still to come
	Steps    []Step    `json:"steps,omitzero"`
	// Present replaces the list of the others. It is as of the last step sent.
	Present *[]Participant `json:"present,omitzero"`
}

// A Step is one entry of a session's log, as one member may see it.
type Step struct {
	Mark
	Author    string        `json:"author"`
	Time      time.Time     `json:"time"`
	Summary   string        `json:"summary"`
	Changes   []tree.Change `json:"changes,omitzero"`
	Operation string        `json:"operation,omitzero"` // the structural operation that they come from
	Act       *Act          `json:"act,omitzero"`
	Typed     bool          `json:"typed,omitzero"` // as its submission said

	Owners []owners.Update `json:"owners,omitzero"` // what it does to the table, besides moving spans
}

// An Act changes the session itself. Clients pass over acts that they do not know.
type Act struct {
	Name    string          `json:"name,omitzero"`    // the session's name from now on
	Members map[string]Role `json:"members,omitzero"` // the accounts whose role changes; "" removes one
	Guarded bool            `json:"guarded,omitzero"` // in the first step alone
	Frozen  *bool           `json:"frozen,omitzero"`

	Baseline string `json:"baseline,omitzero"` // a name for this step
	Restore  uint64 `json:"restore,omitzero"`  // the step whose text the changes bring back

	Motion *Motion      `json:"motion,omitzero"`
	Asks   owners.Names `json:"asks,omitzero"`  // whose answer it waits for
	Tells  owners.Names `json:"tells,omitzero"` // who else will want to know
}

// A Submission offers a step. Sent again unchanged, it is applied once.
type Submission struct {
	ID      string        `json:"id"`   // random; becomes the ID of the step
	Base    uint64        `json:"base"` // the step that Changes come after
	Changes []tree.Change `json:"changes"`
	Typed   bool          `json:"typed,omitzero"` // sent as the work goes on, so the history joins it to its neighbours
	// Whole says that the changes are no live keystrokes, and must not be merged
	// as such. It is refused as stale if a step since Base has edited one of its files.
	Whole bool `json:"whole,omitzero"`
}

// A Verdict answers a [Submission] or an [Operate].
type Verdict struct {
	Seq     uint64   `json:"seq"`              // the step that it became, or the last one before its refusal
	Summary string   `json:"summary,omitzero"` // of what an operation did
	Refusal *Refusal `json:"refusal,omitzero"`
}

// A Refusal is final: no step will have the submission's ID, unless one up to
// the verdict's Seq has it already.
type Refusal struct {
	Stale   bool   `json:"stale,omitzero"` // the same work may pass once it is rebased
	Message string `json:"message"`
}

// Log asks for a page of the steps after a number. The answer is a list of
// steps without their changes, which is empty at the end of the log.
type Log struct {
	Session string `json:"session"`
	After   uint64 `json:"after"`
}

// Marshal encodes a message or a stored record.
func Marshal(v any) ([]byte, error) { return jsonrpc2.DefaultCodec.Marshal(v) }

// Unmarshal decodes what [Marshal] wrote. It refuses invalid UTF-8.
func Unmarshal(data []byte, v any) error { return jsonrpc2.DefaultCodec.Unmarshal(data, v) }
