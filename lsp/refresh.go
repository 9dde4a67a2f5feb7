package lsp

import (
	"context"
	"sync"
	"time"

	"go.lsp.dev/protocol"
	"go.uber.org/zap"
)

// A refresh makes the editor ask again for every file on display. So it waits
// for a pause in the changes, though not for ever: a colleague may type on and on.
const (
	refreshPause   = 200 * time.Millisecond
	refreshLongest = 2 * time.Second
)

// A refresher tells the client when its colours, inlay hints and code lenses may
// be stale. An editor asks for those again only in the buffer that was edited.
//
// Each kind has a goroutine, with at most one request under way and one due.
type refresher struct {
	client  *client
	due     []chan struct{} // one for each kind that the client can refresh
	cancel  context.CancelFunc
	senders sync.WaitGroup
}

func newRefresher(c *client) *refresher {
	ctx, cancel := context.WithCancel(context.Background())
	r := &refresher{client: c, cancel: cancel}
	for _, method := range c.refreshMethods() {
		due := make(chan struct{}, 1)
		r.due = append(r.due, due)
		r.senders.Go(func() { r.send(ctx, method, due) })
	}
	return r
}

func (c *client) refreshMethods() (methods []string) {
	can := c.capabilities.Workspace
	if can == nil {
		return nil
	}
	if can.SemanticTokens != nil && isSet(can.SemanticTokens.RefreshSupport) {
		methods = append(methods, protocol.MethodWorkspaceSemanticTokensRefresh)
	}
	if can.InlayHint != nil && isSet(can.InlayHint.RefreshSupport) {
		methods = append(methods, protocol.MethodWorkspaceInlayHintRefresh)
	}
	if can.CodeLens != nil && isSet(can.CodeLens.RefreshSupport) {
		methods = append(methods, protocol.MethodWorkspaceCodeLensRefresh)
	}
	return methods
}

// checked takes the keys of the files that a check found changed. It never waits.
func (r *refresher) checked(changed []string, open map[string][]*document) {
	if !affectsOthers(changed, open) {
		return
	}
	for _, due := range r.due {
		select {
		case due <- struct{}{}:
		default:
		}
	}
}

// affectsOthers reports whether some file is open besides one that has changed.
func affectsOthers(changed []string, open map[string][]*document) bool {
	for _, key := range changed {
		if len(open) > 1 || len(open) == 1 && len(open[key]) != 1 {
			return true
		}
	}
	return false
}

func (r *refresher) send(ctx context.Context, method string, due <-chan struct{}) {
	for awaitPause(ctx, due) {
		// Not [client.call], whose cancellation could wait for a client that has stopped reading.
		if _, err := r.client.conn.Call(ctx, method, nil, nil); err != nil {
			r.client.log.Debug("not refreshed", zap.String("method", method), zap.Error(err))
		}
	}
}

// awaitPause waits for a change and then for a pause. It returns false if ctx ends first.
func awaitPause(ctx context.Context, changes <-chan struct{}) bool {
	var pause, longest <-chan time.Time
	for {
		select {
		case <-changes:
			pause = time.After(refreshPause)
			if longest == nil {
				longest = time.After(refreshLongest)
			}
		case <-pause:
			return true
		case <-longest:
			return true
		case <-ctx.Done():
			return false
		}
	}
}

func (r *refresher) close() {
	r.cancel()
	r.senders.Wait()
}
