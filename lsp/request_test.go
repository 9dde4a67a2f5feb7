package lsp

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"
)

// A rawClient reads from the server only while it waits for an answer.
type rawClient struct {
	t        *testing.T
	conn     net.Conn
	messages jsonrpc2.Stream
	exited   chan error
	heard    []string // the parameters of notifications
}

func newRawClient(t *testing.T) *rawClient {
	t.Helper()
	near, far := net.Pipe()
	c := &rawClient{t: t, conn: near, messages: jsonrpc2.NewHeaderStream(near), exited: make(chan error)}
	go func() { c.exited <- serve(t)(far) }()
	c.send(`"id":1,"method":"initialize","params":{}`)
	must(t, c.answer())
	return c
}

func (c *rawClient) send(body string) {
	_, err := io.WriteString(c.conn, frames(`{"jsonrpc":"2.0",`+body+"}"))
	must(c.t, err)
}

func (c *rawClient) answer() error {
	for {
		msg, _, err := c.messages.Read(context.Background())
		must(c.t, err)
		switch msg := msg.(type) {
		case *jsonrpc2.Response:
			return msg.Err()
		case *jsonrpc2.Notification:
			c.heard = append(c.heard, string(msg.Params()))
		}
	}
}

func (c *rawClient) leave() {
	must(c.t, c.conn.Close())
	if err := <-c.exited; !errors.Is(err, ErrNoShutdown) {
		c.t.Errorf("got %v, want %v", err, ErrNoShutdown)
	}
}

func TestCancellation(t *testing.T) {
	c := newRawClient(t)
	// Nothing is read for now, so the server cannot publish, and the request waits.
	c.send(`"method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:1","text":"?"}}`)
	c.send(`"id":"slow","method":"codevs/settle"`)
	c.send(`"method":"$/cancelRequest","params":{"id":"slow"}`)
	c.send(`"method":"$/afterTheCancellation"`)
	wantCode(t, c.answer(), protocol.CodeRequestCancelled)
	c.leave()
}

func TestPanicIsAnAnswer(t *testing.T) {
	s := &server{log: zap.NewNop()}
	near, far := net.Pipe()
	serving, calling := jsonrpc2.NewConn(jsonrpc2.NewStream(far)), jsonrpc2.NewConn(jsonrpc2.NewStream(near))
	serving.Go(t.Context(), s.guard(func(context.Context, *jsonrpc2.Request) (any, error) { panic("oops") }))
	calling.Go(t.Context(), jsonrpc2.MethodNotFoundHandler)

	must(t, calling.Notify(t.Context(), "first", nil))
	_, err := calling.Call(t.Context(), "second", nil, nil)
	if wantCode(t, err, jsonrpc2.InternalError); err == nil || !strings.Contains(err.Error(), "oops") {
		t.Errorf("got %v, want the cause", err)
	}
	must(t, calling.Close())
	<-serving.Done()
}
