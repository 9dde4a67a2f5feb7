package relay

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"regexp"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"go.lsp.dev/jsonrpc2"
	"golang.org/x/crypto/argon2"
	"golang.org/x/time/rate"

	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// The tables of the store. Tokens and invites are kept under their hashes, so
// a copy of the store lets nobody in.
const (
	tableRelay    = "relay"    // keyAdmin: the name of the first account
	tableAccounts = "accounts" // lower-case name: account
	tableTokens   = "tokens"   // hash: token
	tableInvites  = "invites"  // hash: invite
	keyAdmin      = "admin"
)

const adminInviteLife, maxInviteLife = 24 * time.Hour, 366 * 24 * time.Hour

type account struct {
	Name     string   `json:"name"`
	Password password `json:"password"`
}

// A password is an argon2id hash with its own costs, so that they can be raised.
type password struct {
	Passes uint32 `json:"passes"`
	KiB    uint32 `json:"kib"`
	Salt   string `json:"salt"`
	Hash   []byte `json:"hash"`
}

type token struct {
	Account string    `json:"account"`
	Issued  time.Time `json:"issued"`
}

// An invite without a session makes the first account.
type invite struct {
	Session string    `json:"session,omitzero"`
	Role    wire.Role `json:"role,omitzero"`
	By      string    `json:"by,omitzero"`
	Expires time.Time `json:"expires"`
}

var (
	accountName = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)

	errPassword = jsonrpc2.NewError(wire.CodeUnauthorized, "wrong name or password (a new account needs an invite link)")
	errInvite   = jsonrpc2.NewError(wire.CodeForbidden, "the invite is unknown, used up or expired; ask for a new one")
)

// accounts says who a client is.
type accounts struct {
	store store.Store
	now   func() time.Time

	// One password is hashed at a time. That bounds the memory that logins
	// take, and keeps many attempts from all passing the throttle at once.
	hashing  sync.Mutex
	failures map[string]*rate.Limiter // under hashing; by account, with "" for all unknown names
}

func newAccounts(db store.Store) *accounts {
	return &accounts{store: db, now: time.Now, failures: map[string]*rate.Limiter{}}
}

func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// load reads a record into v, and returns its bytes, which are nil if there is none.
func (a *accounts) load(ctx context.Context, table, key string, v any) ([]byte, error) {
	raw, err := a.store.Get(ctx, table, key)
	if raw == nil {
		return nil, err
	}
	return raw, wire.Unmarshal(raw, v)
}

// issue stores record under a new secret, and returns that.
func (a *accounts) issue(ctx context.Context, table string, record any) (string, error) {
	secret := rand.Text()
	raw, err := wire.Marshal(record)
	if err == nil {
		err = a.store.Swap(ctx, store.Swap{Table: table, Key: digest(secret), New: raw})
	}
	if err != nil {
		return "", err
	}
	return secret, nil
}

func (a *accounts) inviteAdmin(ctx context.Context) (string, error) {
	if admin, err := a.store.Get(ctx, tableRelay, keyAdmin); admin != nil || err != nil {
		return "", err
	}
	return a.issue(ctx, tableInvites, invite{Expires: a.now().Add(adminInviteLife)})
}

func (a *accounts) invite(ctx context.Context, secret string) (inv invite, err error) {
	raw, err := a.load(ctx, tableInvites, digest(secret), &inv)
	if err == nil && (raw == nil || !a.now().Before(inv.Expires)) {
		err = errInvite
	}
	return inv, err
}

// login returns the account's name as it was first spelled, and a new token.
func (a *accounts) login(ctx context.Context, l wire.Login) (name, secret string, err error) {
	if !accountName.MatchString(l.Name) || utf8.RuneCountInString(l.Name) > 40 {
		return "", "", jsonrpc2.NewError(wire.CodeUnauthorized,
			"a name starts with a letter, and has up to 40 letters, digits, dots, hyphens and underscores")
	}
	if l.Password == "" {
		return "", "", jsonrpc2.NewError(wire.CodeUnauthorized, "the password is empty")
	}
	var acc account
	raw, err := a.load(ctx, tableAccounts, strings.ToLower(l.Name), &acc)
	switch {
	case err != nil:
	case raw == nil && l.Invite != "":
		acc.Name, err = l.Name, a.register(ctx, l)
	default:
		err = a.verify(acc, l.Password)
	}
	if err == nil {
		secret, err = a.issue(ctx, tableTokens, token{acc.Name, a.now()})
	}
	return acc.Name, secret, err
}

func (a *accounts) register(ctx context.Context, l wire.Login) error {
	inv, err := a.invite(ctx, l.Invite)
	if err != nil {
		return err
	}
	pw := newPassword()
	a.hashing.Lock()
	pw.Hash = pw.hash(l.Password)
	a.hashing.Unlock()
	raw, err := wire.Marshal(account{l.Name, pw})
	if err != nil {
		return err
	}
	swaps := []store.Swap{{Table: tableAccounts, Key: strings.ToLower(l.Name), New: raw}}
	if inv.Session == "" {
		swaps = append(swaps, store.Swap{Table: tableRelay, Key: keyAdmin, New: []byte(l.Name)})
	}
	if err = a.store.Swap(ctx, swaps...); errors.Is(err, store.ErrConflict) {
		return errInvite
	}
	return err
}

// verify takes as long for the zero account as for a real one.
func (a *accounts) verify(acc account, attempt string) error {
	if acc.Name == "" {
		acc.Password = newPassword()
	}
	a.hashing.Lock()
	defer a.hashing.Unlock()
	failures := a.failures[acc.Name]
	if failures == nil {
		failures = rate.NewLimiter(rate.Every(10*time.Second), 5)
		a.failures[acc.Name] = failures
	}
	if failures.TokensAt(a.now()) < 1 {
		return jsonrpc2.NewError(wire.CodeThrottled, "too many failed logins; wait ten seconds")
	}
	if subtle.ConstantTimeCompare(acc.Password.hash(attempt), acc.Password.Hash) != 1 {
		failures.AllowN(a.now(), 1)
		return errPassword
	}
	return nil
}

func newPassword() password { return password{Passes: 2, KiB: 19 << 10, Salt: rand.Text()} }

func (p password) hash(text string) []byte {
	return argon2.IDKey([]byte(text), []byte(p.Salt), p.Passes, p.KiB, 1, 32)
}

// identify returns the account that a token was issued to.
func (a *accounts) identify(ctx context.Context, secret string) (string, error) {
	var t token
	raw, err := a.load(ctx, tableTokens, digest(secret), &t)
	if raw == nil && err == nil {
		err = jsonrpc2.NewError(wire.CodeUnauthorized, "this login is no longer valid; run codevs login")
	}
	return t.Account, err
}

func (a *accounts) revoke(ctx context.Context, secret string) error {
	swap := store.Swap{Table: tableTokens, Key: digest(secret)}
	var err error
	if swap.Old, err = a.store.Get(ctx, swap.Table, swap.Key); err == nil {
		err = a.store.Swap(ctx, swap)
	}
	if errors.Is(err, store.ErrConflict) {
		return nil // revoked meanwhile
	}
	return err
}
