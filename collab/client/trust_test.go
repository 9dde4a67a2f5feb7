package client

import (
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

func TestALinkNamesTheRelayAsOthersReachIt(t *testing.T) {
	pin := "#" + strings.Repeat("0f", 32)
	for _, c := range []struct{ own, public, want string }{
		{"https://127.0.0.1:1", "https://relay.example:1" + pin, "https://relay.example:1/invite/S" + pin},
		{"https://known.example", "https://192.0.2.1:1" + pin, "https://known.example/invite/S"},
		{"http://localhost:2", "http://127.0.0.1:1", "http://localhost:2/invite/S"},
		{"http://localhost:2", "", "http://localhost:2/invite/S"},
	} {
		if got := (login{Account: Account{Relay: c.own}}).link(wire.Invited{Secret: "S", Relay: c.public}); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
