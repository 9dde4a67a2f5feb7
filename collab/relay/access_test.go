package relay

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// An answer is the code of an error, or one of these.
const (
	allowed jsonrpc2.Code = 0
	refused jsonrpc2.Code = -1 // in a verdict

	noLogin   = wire.CodeUnauthorized
	unknown   = wire.CodeNotFound
	forbidden = wire.CodeForbidden
	misplaced = jsonrpc2.InvalidRequest // not at this point of a connection
)

// An access is what a method answers to a connection without a login, to an
// account that is not a member, to a viewer and to an editor.
type access struct {
	stranger, outsider, viewer, editor jsonrpc2.Code
	joins                              bool // the caller first tries to join the session
}

// accesses has a row for each method.
var accesses = map[string]access{
	wire.MethodHello:  {misplaced, misplaced, misplaced, misplaced, false},
	wire.MethodLogin:  {noLogin, misplaced, misplaced, misplaced, false},
	wire.MethodLogout: {noLogin, allowed, allowed, allowed, false},
	wire.MethodCreate: {noLogin, allowed, allowed, allowed, false},
	wire.MethodList:   {noLogin, allowed, allowed, allowed, false},
	wire.MethodAccept: {noLogin, forbidden, forbidden, forbidden, false},

	wire.MethodInfo:    {noLogin, unknown, allowed, allowed, false},
	wire.MethodJoin:    {noLogin, unknown, allowed, allowed, false},
	wire.MethodLog:     {noLogin, unknown, allowed, allowed, false},
	wire.MethodMembers: {noLogin, unknown, allowed, allowed, false},
	wire.MethodHistory: {noLogin, unknown, allowed, allowed, false},
	wire.MethodShow:    {noLogin, unknown, allowed, allowed, false},
	wire.MethodFiles:   {noLogin, unknown, allowed, allowed, false},
	wire.MethodBlame:   {noLogin, unknown, allowed, allowed, false},
	wire.MethodWho:     {noLogin, unknown, allowed, allowed, false},
	wire.MethodLeave:   {noLogin, unknown, allowed, allowed, false},

	wire.MethodRun:       {noLogin, unknown, allowed, allowed, false},
	wire.MethodInterrupt: {noLogin, allowed, allowed, allowed, false},

	wire.MethodSubmit:   {noLogin, misplaced, refused, allowed, true},
	wire.MethodPresence: {noLogin, misplaced, allowed, allowed, true},
	wire.MethodOperate:  {noLogin, unknown, refused, allowed, false},
	wire.MethodRestore:  {noLogin, unknown, forbidden, allowed, false},
	wire.MethodRevert:   {noLogin, unknown, forbidden, allowed, false},
	wire.MethodBaseline: {noLogin, unknown, forbidden, allowed, false},

	wire.MethodOwners:    {noLogin, unknown, allowed, allowed, false},
	wire.MethodProposals: {noLogin, unknown, allowed, allowed, false},
	wire.MethodPropose:   {noLogin, unknown, refused, allowed, false},
	wire.MethodTransfer:  {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodAnswer:    {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodGrant:     {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodDiscard:   {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodReview:    {noLogin, unknown, forbidden, forbidden, false},

	wire.MethodInvite:  {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodInvites: {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodRevoke:  {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodRole:    {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodFreeze:  {noLogin, unknown, forbidden, forbidden, false},
	wire.MethodDelete:  {noLogin, unknown, forbidden, forbidden, false},

	wire.MethodUsers:      {noLogin, forbidden, forbidden, forbidden, false},
	wire.MethodUserInvite: {noLogin, forbidden, forbidden, forbidden, false},
	wire.MethodUserEnable: {noLogin, forbidden, forbidden, forbidden, false},
}

// request returns parameters that make sense to the method, so that only who asks decides.
func request(method, session string) map[string]any {
	params := map[string]any{
		"session": session, "name": "ana", "password": "guess", "secret": "GUESS", "role": wire.Viewer, "seconds": 60,
		"frozen": true, "id": tree.NewID(), "base": 2, "changes": []tree.Change{insert(0, "\n")},
		"operation": map[string]string{"op": "add", "path": "a.devs", "kind": "atomic", "name": "A"},
	}
	if method == wire.MethodBlame {
		params["target"] = "a.devs"
	}
	return params
}

// member returns a new token of an account, which has a role in the session unless that is "".
func (s *site) member(name string, role wire.Role) string {
	must(s, modify(s.Context(), s.accounts, tableAccounts, name, func(acc *account) error {
		acc.Name, acc.Password = name, newPassword()
		return nil
	}))
	secret, err := s.accounts.issue(s.Context(), tableTokens, token{Account: name})
	if must(s, err); role != "" {
		must(s, s.dial(secret).call(wire.MethodAccept, wire.Secret{Secret: s.invite(role)}, nil))
	}
	return secret
}

func (s *site) head() uint64 {
	var info wire.Session
	must(s, s.dial(s.token).call(wire.MethodInfo, wire.Info{Session: s.session}, &info))
	return info.Seq
}

func (s *site) ask(token, method, session string) (jsonrpc2.Code, error) {
	c := s.dial(token)
	defer c.close()
	if accesses[method].joins {
		_ = c.call(wire.MethodJoin, wire.Join{Session: session}, nil) // its own row says who may
	}
	var result any
	err := c.call(method, request(method, session), &result)
	if failure, ok := errors.AsType[*jsonrpc2.Error](err); ok {
		return failure.Code, err
	}
	must(s, err)
	if verdict, _ := result.(map[string]any); verdict["refusal"] != nil {
		return refused, nil
	}
	return allowed, nil
}

func TestWhoMayCallWhat(t *testing.T) {
	for name := range methods {
		if _, ok := accesses[name]; !ok {
			t.Errorf("%s has no row in accesses: say who may call it", name)
		}
	}
	s := newSite(t, nil)
	for _, method := range slices.Sorted(maps.Keys(accesses)) {
		row := accesses[method]
		s.session = s.newSession()
		for _, c := range []struct {
			who, token string
			want       jsonrpc2.Code
		}{
			{"a stranger", "", row.stranger},
			{"a non-member", s.member("out", ""), row.outsider},
			{"a viewer", s.member("vi", wire.Viewer), row.viewer},
			{"an editor", s.member("ed", wire.Editor), row.editor},
		} {
			before := s.head()
			got, err := s.ask(c.token, method, s.session)
			if got != c.want {
				t.Errorf("%s from %s: got %d (%v), want %d", method, c.who, got, err, c.want)
			}
			if got != allowed && s.head() != before {
				t.Errorf("%s from %s was refused, but made a step", method, c.who)
			}
			if c.who == "a non-member" && err != nil {
				if _, missing := s.ask(c.token, method, "NONE"); missing == nil || missing.Error() != err.Error() {
					t.Errorf("%s tells a non-member that the session exists: %v, against %v", method, err, missing)
				}
			}
		}
	}
}
