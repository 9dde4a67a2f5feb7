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

func TestCancellation(t *testing.T) {
	near, far := net.Pipe()
	exited := make(chan error)
	go func() { exited <- serve(t)(far) }()
	answers := jsonrpc2.NewHeaderStream(near)
	send := func(body string) {
		_, err := io.WriteString(near, frames(`{"jsonrpc":"2.0",`+body+"}"))
		must(t, err)
	}
	answer := func() error {
		for {
			msg, _, err := answers.Read(context.Background())
			must(t, err)
			if response, ok := msg.(*jsonrpc2.Response); ok {
				return response.Err()
			}
		}
	}
	send(`"id":1,"method":"initialize","params":{}`)
	must(t, answer())

	// Nothing is read for now, so the server cannot publish, and the request waits.
	send(`"method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:1","text":"?"}}`)
	send(`"id":"slow","method":"codevs/settle"`)
	send(`"method":"$/cancelRequest","params":{"id":"slow"}`)
	send(`"method":"$/afterTheCancellation"`)
	wantCode(t, answer(), protocol.CodeRequestCancelled)

	must(t, near.Close())
	if err := <-exited; !errors.Is(err, ErrNoShutdown) {
		t.Errorf("got %v, want %v", err, ErrNoShutdown)
	}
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
