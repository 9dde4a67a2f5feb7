// Package local runs a user's own relay inside another program, such as the
// language server, so that sharing a folder needs no setting up.
//
// A home has one such relay for each [Reach], so opening a session to other
// machines opens no earlier one. Each keeps the port that it first got.
package local

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/collab/internal/durable"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/collab/relay"
)

// A Reach says who can connect to a relay.
type Reach string

// The reaches.
const (
	Machine Reach = "machine" // programs on this machine
	Network Reach = "network" // other machines too, over TLS
)

const loopback = "127.0.0.1"

// Relays starts the relays of one home when they are needed. One process at a
// time runs each, and others use that.
type Relays struct {
	home  client.Home
	log   *zap.Logger
	hosts map[Reach]string // to listen on

	mu      sync.Mutex
	running map[Reach]*running
}

type running struct {
	*relay.Relay
	stop context.CancelFunc
	done chan error
}

// New starts nothing yet.
func New(home client.Home, log *zap.Logger) *Relays {
	return &Relays{home: home, log: log, hosts: map[Reach]string{Machine: loopback, Network: ""}, running: map[Reach]*running{}}
}

func (r *Relays) dir(reach Reach) string {
	return filepath.Join(string(r.home), "relay-"+string(reach))
}

// url returns where this machine reaches a relay, or "" if it has never run.
func (r *Relays) url(reach Reach) (string, error) {
	raw, err := os.ReadFile(r.dir(reach) + ".url")
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return string(raw), err
}

// Reach returns the reach of the relay at a URL, or "" if that is not one of these.
func (r *Relays) Reach(address string) Reach {
	for reach := range r.hosts {
		if own, _ := r.url(reach); own != "" && own == address {
			return reach
		}
	}
	return ""
}

// Revive starts the relay at a URL if it is one of these. That fails while another process runs it.
func (r *Relays) Revive(address string) error {
	reach := r.Reach(address)
	if reach == "" {
		return nil
	}
	_, _, err := r.start(reach)
	return err
}

// Login makes sure that a relay runs and that the user is logged in to it, and
// returns its URL. The first time, it makes them its admin under name.
func (r *Relays) Login(ctx context.Context, reach Reach, name string) (string, error) {
	if _, known := r.hosts[reach]; !known {
		return "", fmt.Errorf("a relay's reach is %s or %s, not %q", Machine, Network, reach)
	}
	accounts, err := r.home.Accounts()
	if err != nil {
		return "", err
	}
	own, address, err := r.start(reach)
	if slices.ContainsFunc(accounts, func(a client.Account) bool { return a.Relay == address }) {
		if _, unanswered := r.home.Sessions(ctx, address); unanswered == nil {
			return address, nil // perhaps another process runs it
		}
	}
	if err != nil {
		return "", fmt.Errorf("cannot start a relay on this machine: %w", err)
	}
	invite, err := own.ResetAdmin(ctx)
	if err != nil {
		return "", err
	}
	link, err := wire.ParseLink(invite)
	if err != nil {
		return "", err
	}
	// Nobody needs the password: whoever can start the relay can set another.
	link.Relay = address
	_, err = r.home.Login(ctx, link.String(), name, func() (string, error) { return rand.Text(), nil })
	return address, err
}

func (r *Relays) start(reach Reach) (_ *running, address string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if address, err = r.url(reach); err != nil || r.running[reach] != nil {
		return r.running[reach], address, err
	}
	port := "0"
	if u, err := url.Parse(address); err == nil && u.Port() != "" {
		port = u.Port()
	}
	opened, err := relay.Open(relay.Config{Data: r.dir(reach), Listen: net.JoinHostPort(r.hosts[reach], port), TLS: reach == Network, Log: r.log})
	if err != nil {
		return nil, address, err
	}
	ctx, stop := context.WithCancel(context.Background())
	own := &running{opened, stop, make(chan error, 1)}
	go func() { own.done <- opened.Serve(ctx) }()
	u, err := url.Parse(opened.URL())
	if err == nil {
		// The user's own folders keep working when the machine gets another address.
		address = u.Scheme + "://" + net.JoinHostPort(loopback, u.Port())
		err = durable.WriteFile(r.dir(reach)+".url", []byte(address))
	}
	if err != nil {
		return nil, "", errors.Join(err, own.close())
	}
	r.running[reach] = own
	return own, address, nil
}

func (own *running) close() error {
	own.stop()
	return <-own.done
}

// Close stops the relays that this process runs.
func (r *Relays) Close() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for reach, own := range r.running {
		err = errors.Join(err, own.close())
		delete(r.running, reach)
	}
	return err
}
