package local

import (
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/client"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestRelays(t *testing.T) {
	for reach, scheme := range map[Reach]string{Machine: "http://", Network: "https://"} {
		t.Run(string(reach), func(t *testing.T) {
			t.Parallel()
			home := client.Home(t.TempDir())
			process := func() *Relays {
				r := New(home, nil)
				r.hosts[Network] = loopback
				t.Cleanup(func() { must(t, r.Close()) })
				return r
			}
			first, second := process(), process()
			address, err := first.Login(t.Context(), reach, "ana")
			must(t, err)
			if !strings.HasPrefix(address, scheme+loopback) || second.Reach(address) != reach {
				t.Fatalf("the relay is at %s, with the reach %q", address, second.Reach(address))
			}
			if again, err := second.Login(t.Context(), reach, ""); err != nil || again != address {
				t.Fatalf("a second process got %q, %v", again, err)
			}

			must(t, first.Close())
			must(t, second.Revive(address))
			_, err = home.Logout(t.Context(), address) // the old login works at the old address
			must(t, err)
			_, err = second.Login(t.Context(), reach, "ana")
			must(t, err)
		})
	}
}
