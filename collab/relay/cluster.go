package relay

import (
	"context"
	"maps"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A cluster is the other relays on a shared store, as one relay knows of them.
// The store alone says what is so. Hints only say when to look, and as they can
// be lost, a relay also looks at every heartbeat. A nil cluster is a relay on its own.
type cluster struct {
	relay *Relay
	store store.Shared
	id    string // of this relay, until it stops

	accountsChanged chan struct{}
	lapses          atomic.Int64 // how often hints were lost, as when the database was replaced

	mu     sync.Mutex                  // guards the fields below
	silent map[string]int              // for each other relay, our heartbeats since its last
	guests map[string]map[string]*hint // by session and peer: the others' participants
}

// A hint is what one relay tells the others.
type hint struct {
	From    string   `json:"from"`
	Kind    hintKind `json:"kind"`
	Session string   `json:"session,omitzero"`
	ID      string   `json:"id,omitzero"` // of a peer or a submission

	Name     string        `json:"name,omitzero"`
	Presence wire.Presence `json:"presence,omitzero"`
}

type hintKind string

const (
	hintSteps    hintKind = "steps"    // a log has grown
	hintRefused  hintKind = "refused"  // a submission was
	hintAccounts hintKind = "accounts" // some tokens are void
	hintPresent  hintKind = "present"
	hintAbsent   hintKind = "absent"
	hintAlive    hintKind = "alive"
	hintRollCall hintKind = "roll call" // all are asked for their participants
)

const (
	heartbeat     = 3 * time.Second
	mostSilent    = 3  // heartbeats, after which a relay's participants are taken to have left
	accountsEvery = 10 // heartbeats
)

func newCluster(r *Relay, db store.Store) *cluster {
	shared, ok := db.(store.Shared)
	if !ok {
		return nil
	}
	for _, warning := range shared.Warnings() {
		r.log.Warn(warning)
	}
	return &cluster{
		relay: r, store: shared, id: tree.NewID(), accountsChanged: make(chan struct{}, 1),
		silent: map[string]int{}, guests: map[string]map[string]*hint{},
	}
}

func (c *cluster) tell(h hint) {
	if c == nil {
		return
	}
	topic := h.Kind
	if topic == hintAbsent { // so that neither overtakes the other
		topic = hintPresent
	}
	h.From = c.id
	if raw, err := wire.Marshal(h); err == nil { // its text has come as JSON
		c.store.Tell(strings.Join([]string{string(topic), h.Session, h.ID}, " "), string(raw))
	}
}

// run keeps in touch until ctx ends.
func (c *cluster) run(ctx context.Context) {
	var listening sync.WaitGroup
	defer listening.Wait()
	listening.Go(func() { c.store.Listen(ctx, c.hear, c.lapse) })
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for beats := 1; ; {
		select {
		case <-ctx.Done():
			return
		case <-c.accountsChanged:
			c.relay.dropVoid(ctx, nil)
		case <-ticker.C:
			if c.beat(); beats%accountsEvery == 0 {
				signal(c.accountsChanged)
			}
			beats++
		}
	}
}

// signal wakes whoever waits on a channel with room for one.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (c *cluster) beat() {
	c.tell(hint{Kind: hintAlive})
	c.mu.Lock()
	for other := range c.silent {
		if c.silent[other]++; c.silent[other] > mostSilent {
			delete(c.silent, other)
		}
	}
	for session, guests := range c.guests {
		maps.DeleteFunc(guests, func(_ string, g *hint) bool { _, alive := c.silent[g.From]; return !alive })
		if len(guests) == 0 {
			delete(c.guests, session)
		}
	}
	c.mu.Unlock()
	c.nudgeAll()
}

// lapse starts afresh, as anything may have happened.
func (c *cluster) lapse() {
	c.relay.log.Info("listening to the other relays")
	c.lapses.Add(1)
	c.mu.Lock()
	clear(c.guests)
	c.mu.Unlock()
	c.tell(hint{Kind: hintRollCall})
	c.answerRollCall()
	signal(c.accountsChanged)
	c.nudgeAll()
}

func (c *cluster) nudgeAll() {
	for _, s := range c.relay.inUse() {
		signal(s.nudges)
	}
}

func (c *cluster) answerRollCall() {
	for _, s := range c.relay.inUse() {
		s.feed.retell()
	}
}

func (c *cluster) hear(raw string) {
	h := new(hint)
	if err := wire.Unmarshal([]byte(raw), h); err != nil {
		c.relay.log.Warn("another relay's hint is malformed", zap.Int("bytes", len(raw)))
		return
	}
	if h.From == c.id {
		return
	}
	if known := c.note(h); !known { // it may have been given up for dead
		c.tell(hint{Kind: hintRollCall})
	}
	s := c.relay.lookUp(h.Session)
	switch {
	case h.Kind == hintAccounts:
		signal(c.accountsChanged)
	case h.Kind == hintRollCall:
		c.answerRollCall()
	case s == nil:
	case h.Kind == hintRefused:
		s.refused.add(h.ID)
	default:
		signal(s.nudges)
	}
}

// note records who is where, and reports whether the sender was known.
func (c *cluster) note(h *hint) (known bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, known = c.silent[h.From]
	c.silent[h.From] = 0
	switch h.Kind {
	case hintAbsent:
		delete(c.guests[h.Session], h.ID)
	case hintPresent:
		if c.guests[h.Session] == nil {
			c.guests[h.Session] = map[string]*hint{}
		}
		c.guests[h.Session][h.ID] = h
	}
	return known
}

func (c *cluster) guestsIn(session string) map[string]*hint {
	c.mu.Lock()
	defer c.mu.Unlock()
	return maps.Clone(c.guests[session])
}
