package lsp

import (
	"errors"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

// withoutCommands shares on the server's own relay, and leaves the site's alone.
func withoutCommands(s *site) {
	host := s.newPerson()
	host.write(shared, "// saved\n")
	ana, ben := host.partner(false), s.newPerson().partner(false)
	ana.Open(shared)
	ana.after("saved", " and typed")
	var invite struct {
		Link string `json:"link"`
	}
	ana.MustCall(methodShare, fake.Object{"folder": ana.URI("."), "name": "mine", "reach": "machine", "account": "ana"}, &invite)

	join := fake.Object{"folder": ben.URI("."), "link": invite.Link}
	if err := ben.Call(methodJoin, join, nil); !errors.Is(err, jsonrpc2.NewError(codeLoginNeeded, "")) {
		s.Fatalf("joining without a login gave %v", err)
	}
	join["account"], join["password"] = "ben", "secret"
	ben.MustCall(methodJoin, join, nil)
	ben.Open(shared)
	ben.shows("// saved and typed\n")
	if err := ben.Call(methodInvite, join, nil); err == nil || !strings.Contains(err.Error(), "host") {
		s.Errorf("a guest's invite gave %v", err)
	}

	// The relay ends with the host's editor, and is back with it.
	ana.Save(shared)
	ana.Quit()
	ben.awaitStatus(func(f folderStatus) bool { return f.State == collab.Offline })
	ben.after("typed", " offline")
	ana = host.partner(false)
	ana.Open(shared)
	ana.shows("// saved and typed offline\n")

	var list struct {
		Relays []relayInfo `json:"relays"`
	}
	ana.MustCall(methodRelays, nil, &list)
	if r := list.Relays; len(r) != 1 || r[0].Reach != "machine" || len(r[0].Sessions) != 1 || r[0].Sessions[0].Name != "mine" {
		s.Errorf("the relays are %+v", r)
	}
	var log struct {
		Steps []collab.Step `json:"steps"`
	}
	ana.MustCall(methodHistory, fake.Object{"folder": ana.URI(".")}, &log)
	if len(log.Steps) == 0 || log.Steps[0].Author != "ben" || !slices.ContainsFunc(log.Steps, func(s collab.Step) bool { return s.Seq == 1 }) {
		s.Errorf("the history is %+v", log.Steps)
	}

	ben.MustCall(methodLeave, join, nil)
	ben.Await(func() (bool, string) { return len(ben.status.Load().Folders) == 0, "the folder is still attached" })
}
