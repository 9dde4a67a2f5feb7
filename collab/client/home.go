// Package client takes part in shared sessions.
//
// A [Home] holds a user's logins, and makes and joins sessions. A [Folder]
// keeps a joined folder, and the [Document]s that an editor has open in it, in
// step with the session. Nothing here knows which editor that is, or LSP.
package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/codevs-lang/codevs/collab/internal/durable"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// ErrNoLogin reports that the user is not logged in to a relay.
var ErrNoLogin = errors.New("not logged in")

// A Home is the folder that holds a user's logins.
type Home string

// DefaultHome returns CODEVS_HOME, or else a folder in the user's configuration folder.
func DefaultHome() (Home, error) {
	if dir := os.Getenv("CODEVS_HOME"); dir != "" {
		dir, err := filepath.Abs(dir)
		return Home(dir), err
	}
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("set CODEVS_HOME: %w", err)
	}
	return Home(filepath.Join(dir, "codevs")), nil
}

// An Account is a name on a relay.
type Account struct {
	Relay string `json:"relay"`
	Name  string `json:"name"`
}

type login struct {
	Account
	Token string `json:"token"`
	Pin   string `json:"-"` // from logins.Pins
}

// logins is the file of logins: one for each relay, the latest last.
type logins struct {
	Version int     `json:"version"`
	Logins  []login `json:"logins"`
	// Pins holds each relay's fingerprint. It outlasts a logout, so that the URL alone logs in again.
	Pins map[string]string `json:"pins,omitzero"`
}

// fileVersion is the version of logins.json and session.json.
const fileVersion = 1

// readJSON reads a file with a version into v, unless that is past the newest.
func readJSON(path string, newest int, v any) error {
	raw, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var head struct {
		Version int `json:"version"`
	}
	if err = wire.Unmarshal(raw, &head); err == nil && head.Version > newest {
		return fmt.Errorf("%s was written by a newer codevs", path)
	}
	if err = wire.Unmarshal(raw, v); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func writeJSON(path string, v any) error {
	raw, err := wire.Marshal(v)
	if err != nil {
		return err
	}
	return durable.WriteFile(path, append(raw, '\n'))
}

func (h Home) path() string { return filepath.Join(string(h), "logins.json") }

func (h Home) logins() (logins, error) {
	file := logins{Pins: map[string]string{}}
	if err := readJSON(h.path(), fileVersion, &file); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return logins{}, err
	}
	for i, l := range file.Logins {
		file.Logins[i].Pin = file.Pins[l.Relay]
	}
	return file, nil
}

// find returns the login for the relay of a URL or link, or the latest if that is "".
func (h Home) find(relay string) (login, error) {
	file, err := h.logins()
	if err != nil {
		return login{}, err
	}
	all := file.Logins
	if relay == "" {
		if len(all) == 0 {
			return login{}, fmt.Errorf("%w; run codevs login LINK --name NAME", ErrNoLogin)
		}
		return all[len(all)-1], nil
	}
	link, err := wire.ParseLink(relay)
	if err != nil {
		return login{}, err
	}
	if i := slices.IndexFunc(all, func(l login) bool { return l.Relay == link.Relay }); i >= 0 {
		return all[i], nil
	}
	return login{}, fmt.Errorf("%w to %s; run codevs login %[2]s --name NAME", ErrNoLogin, link.Relay)
}

// replace drops the login for a relay, and adds those given.
func (h Home) replace(relay string, with ...login) (err error) {
	if err := os.MkdirAll(string(h), 0o700); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(string(h), "logins.lock"))
	if err := lock.Lock(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()
	file, err := h.logins()
	if err != nil {
		return err
	}
	pins := map[string]string{}
	maps.Copy(pins, file.Pins)
	for _, l := range with {
		if l.Pin != "" {
			pins[relay] = l.Pin
		}
	}
	all := slices.DeleteFunc(file.Logins, func(l login) bool { return l.Relay == relay })
	return writeJSON(h.path(), logins{fileVersion, append(all, with...), pins})
}

// Login logs in to the relay of a URL or an invite link. With an invite, a name
// that is free becomes an account.
func (h Home) Login(ctx context.Context, address, name string, password func() (string, error)) (Account, error) {
	link, err := wire.ParseLink(address)
	if err != nil {
		return Account{}, err
	}
	request := wire.Login{Name: name, Invite: link.Invite}
	if request.Password, err = password(); err != nil {
		return Account{}, err
	}
	known, err := h.logins()
	if err != nil {
		return Account{}, err
	}
	l := login{Account: Account{link.Relay, name}, Pin: cmp.Or(link.Pin, known.Pins[link.Relay])}
	var token wire.Secret
	if err := l.call(ctx, wire.MethodLogin, request, &token); err != nil {
		return Account{}, err
	}
	l.Token = token.Secret
	return l.Account, h.replace(l.Relay, l)
}

// Logout revokes the login for a relay, or the latest if relay is "". It forgets
// the login even if the relay cannot be told, and then returns both results.
func (h Home) Logout(ctx context.Context, relay string) (Account, error) {
	l, err := h.find(relay)
	if err != nil {
		return Account{}, err
	}
	told := l.call(ctx, wire.MethodLogout, struct{}{}, nil)
	if err := h.replace(l.Relay); err != nil {
		return Account{}, err
	}
	if told != nil && !isCode(told, wire.CodeUnauthorized) {
		return l.Account, fmt.Errorf("the token is deleted here, but not revoked: %w", told)
	}
	return l.Account, nil
}

// ensureLogin returns a login for link's relay, which is name's unless that is "".
func (h Home) ensureLogin(ctx context.Context, link wire.Link, name string, password func() (string, error)) (login, error) {
	l, err := h.find(link.Relay)
	if l.Pin != "" && link.Pin != "" && l.Pin != link.Pin { // trusting another key takes a login of its own
		return login{}, fmt.Errorf("cannot trust the link to %s: %w", link.Relay, errPin)
	}
	if name == "" {
		if errors.Is(err, ErrNoLogin) {
			err = fmt.Errorf("%w to %s; say who you are with --name NAME", ErrNoLogin, link.Relay)
		}
		return l, err
	}
	if err == nil && strings.EqualFold(l.Name, name) {
		c, err := l.dial(ctx, nil)
		if err == nil {
			c.close()
		}
		if !isCode(err, wire.CodeUnauthorized) {
			return l, err
		}
	}
	if _, err := h.Login(ctx, link.String(), name, password); err != nil {
		return login{}, err
	}
	return h.find(link.Relay)
}
