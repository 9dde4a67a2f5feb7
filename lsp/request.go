package lsp

import (
	"context"
	"fmt"
	"sync"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

// A request is a call from the client. Its handler starts on the goroutine
// that reads messages.
type request struct {
	params []byte
	ctx    context.Context // ends if the client cancels the request
	// release lets later messages be read, and returns ctx. A handler calls it before
	// it waits for anything, and from then on leaves the server's fields alone.
	release func() context.Context

	needs need // of its view
}

// unlessCancelled drops the answer to a cancelled request, whose work may have ended early.
func (r request) unlessCancelled(result any, err error) (any, error) {
	if r.ctx.Err() != nil {
		return nil, r.ctx.Err()
	}
	return result, err
}

// inFlight holds the requests that can be cancelled.
//
// It stands in for [protocol.CancelHandler], which derives contexts from the
// connection's pooled ones, and so crashes the process when one is reused
// before the derived context has let go of it.
type inFlight struct {
	mu      sync.Mutex
	cancels map[jsonrpc2.ID]context.CancelFunc
}

func (s *server) answer(pooled context.Context, req *jsonrpc2.Request, handler func(*server, request) (any, error)) (any, error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	id := req.ID()
	s.inFlight.mu.Lock()
	s.inFlight.cancels[id] = cancel
	s.inFlight.mu.Unlock()
	defer s.inFlight.cancel(id)
	return handler(s, request{params: req.Params(), ctx: ctx, release: func() context.Context {
		jsonrpc2.Async(pooled)
		return ctx
	}})
}

func (f *inFlight) cancel(id jsonrpc2.ID) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if cancel := f.cancels[id]; cancel != nil {
		cancel()
		delete(f.cancels, id)
	}
}

func (s *server) cancelRequest(params *protocol.CancelParams) error {
	switch id := params.ID.(type) {
	case protocol.Integer:
		s.inFlight.cancel(jsonrpc2.NewNumberID(int64(id)))
	case protocol.String:
		s.inFlight.cancel(jsonrpc2.NewStringID(string(id)))
	default:
		return fmt.Errorf("%v is not the id of a request", id)
	}
	return nil
}
