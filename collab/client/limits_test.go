package client

import (
	"fmt"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/collab/relay"
)

func limited(t *testing.T, limits relay.Limits) *user {
	t.Parallel()
	s := newSite(t)
	ana := s.host(files{"a.devs": ""})
	s.stop()
	s.config.Limits = limits
	s.start()
	return ana
}

func wantRefusal(t *testing.T, err error, text string) {
	t.Helper()
	if !IsRefusal(err) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want the refusal %q", err, text)
	}
}

func TestLimitsAreNamed(t *testing.T) {
	ana := limited(t, relay.Limits{Connections: 1})
	c, err := ana.session().dial(t.Context(), nil)
	must(t, err)
	defer c.close()
	_, err = ana.session().dial(t.Context(), nil)
	wantRefusal(t, err, "refused the connection: the relay has reached its limit on connections, which is 1")
	wantRefusal(t, c.call(t.Context(), wire.MethodCreate, wire.Create{Name: strings.Repeat("x", wire.MaxRequest+4<<20)}, nil), "at most 32 MiB")
}

func TestAThrottledClientLosesNothing(t *testing.T) {
	ana := limited(t, relay.Limits{Rate: 2})
	f := ana.open()
	x, err := f.connect(t.Context())
	must(t, err)
	text := ""
	for i := range 23 { // more than a burst
		text += fmt.Sprintln("//", i)
		ana.write(files{"a.devs": text})
		_, err = f.syncDisk(reconcile.NoChoice)
		must(t, err)
		must(t, x.send(t.Context()))
	}
	x.close()
	must(t, f.Close())
	ana.invite("viewer", nil).has(files{"a.devs": text})
}
