package relay

import (
	"reflect"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

func TestPresence(t *testing.T) {
	s := newSite(t, nil)
	mover, snapshot := s.join(wire.Mark{})
	at := func(offset int) wire.Presence {
		return wire.Presence{Seq: snapshot.At.Seq, Place: wire.Place{File: snapshot.Files[0].ID, Selections: []wire.Selection{{Anchor: offset, Active: offset}}}}
	}
	// One step comes before the relay hears of the place, and one after.
	verdict := mover.submit(snapshot.At.Seq, insert(0, "ab"))
	must(t, mover.call(wire.MethodPresence, at(0), nil))
	verdict = mover.submit(verdict.Seq, insert(0, "c"))

	watcher, _ := s.join(wire.Mark{})
	if got := watcher.update().Present; got == nil || len(*got) != 1 || !reflect.DeepEqual((*got)[0].Place, at(3).Place) {
		t.Errorf("a newcomer is told %+v", got)
	}
	if _, now := s.join(wire.Mark{}); now.At.Seq != verdict.Seq {
		t.Errorf("presence has made the log grow to %d", now.At.Seq)
	}

	for what, bad := range map[string]wire.Place{
		"a negative offset":   at(-1).Place,
		"too many selections": {Selections: make([]wire.Selection, wire.MaxSelections+1)},
		"a long name":         {Model: strings.Repeat("x", wire.MaxModelName+1)},
		"a path for a file":   {File: "../a"},
	} {
		wantCode(t, what, mover.call(wire.MethodPresence, wire.Presence{Place: bad}, nil), jsonrpc2.InvalidParams)
	}
	must(t, mover.call(wire.MethodPresence, at(1<<30), nil))
	var who []wire.Whereabouts
	must(t, watcher.call(wire.MethodWho, wire.Info{Session: s.session}, &who))
	if len(who) != 1 || who[0].Path != snapshot.Files[0].Path || who[0].Role != wire.Host {
		t.Errorf("who gives %+v", who)
	}
}
