package lsp

import (
	"context"
	"fmt"
	"maps"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

// refreshes counts the requests to refresh that an editor gets, by method.
type refreshes struct {
	mu     sync.Mutex
	counts map[string]int
}

func (r *refreshes) handle(_ context.Context, req *jsonrpc2.Request) (any, error) {
	if !strings.HasSuffix(req.Method(), "/refresh") {
		return nil, jsonrpc2.ErrNotHandled
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.counts[req.Method()]++
	return nil, nil
}

// take waits for one request of each method and no other, and starts to count again.
func (r *refreshes) take(e *fake.Editor, methods ...string) {
	want := map[string]int{}
	for _, method := range methods {
		want[method] = 1
	}
	e.Await(func() (bool, string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if !maps.Equal(r.counts, want) {
			return false, fmt.Sprintf("the refreshes are %v, want %v", r.counts, want)
		}
		clear(r.counts)
		return true, ""
	})
}

func TestOtherFilesAreRefreshed(t *testing.T) {
	const tokens, hints, lenses = "workspace/semanticTokens/refresh", "workspace/inlayHint/refresh", "workspace/codeLens/refresh"
	for offered, methods := range map[string][]string{
		`{"semanticTokens": {"refreshSupport": true}, "inlayHint": {"refreshSupport": true}, "codeLens": {"refreshSupport": true}}`: {tokens, hints, lenses},
		`{"semanticTokens": {"refreshSupport": false}, "inlayHint": {"refreshSupport": true}, "codeLens": {}}`:                      {hints},
	} {
		got := &refreshes{counts: map[string]int{}}
		config := fake.Config{Handle: got.handle}
		must(t, protocol.Unmarshal([]byte(`{"workspace": `+offered+`}`), &config.Capabilities))
		e := start(t, config, "a.devs", "const a = 1\n", "b.devs", "const b = a\n")
		e.Open("b.devs")
		e.Settle()

		// In neither case do the diagnostics of b.devs change, but only its hint.
		e.WriteFile("a.tmp", "const a = 1.5\n")
		must(t, os.Rename(e.Path("a.tmp"), e.Path("a.devs")))
		got.take(e, methods...)
		e.OpenText("a.devs", "const a = true\n")
		got.take(e, methods...)
		e.Quit()
	}
}

func TestWhatNeedsARefresh(t *testing.T) {
	doc := &document{}
	for _, test := range []struct {
		name    string
		changed []string
		open    map[string][]*document
		want    bool
	}{
		{"nothing is open", []string{"a"}, nil, false},
		{"nothing has changed", nil, map[string][]*document{"a": {doc}, "b": {doc}}, false},
		{"typing in the only buffer", []string{"a"}, map[string][]*document{"a": {doc}}, false},
		{"a file under two names", []string{"a"}, map[string][]*document{"a": {doc, doc}}, true},
		{"a closed file", []string{"a", "b"}, map[string][]*document{"a": {doc}}, true},
		{"another buffer", []string{"a"}, map[string][]*document{"a": {doc}, "b": {doc}}, true},
	} {
		if got := affectsOthers(test.changed, test.open); got != test.want {
			t.Errorf("%s: got %v", test.name, got)
		}
	}
}

// The clock of this test is simulated.
func TestRefreshesAreCoalesced(t *testing.T) {
	for keystrokes, want := range map[int]int{1: 1, 10: 1, 100: 4} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			changes := make(chan struct{})
			go func() {
				defer cancel()
				for range keystrokes {
					changes <- struct{}{}
					<-time.After(70 * time.Millisecond)
				}
				<-time.After(time.Minute)
			}()
			got := 0
			for awaitPause(ctx, changes) {
				got++
			}
			if got != want {
				t.Errorf("%d keystrokes gave %d refreshes, want %d", keystrokes, got, want)
			}
		})
	}
}
