package lsp

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"go.uber.org/zap/zaptest"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

// serve returns a server that fails the test if it logs an error, as it does
// when it recovers from a panic.
func serve(t testing.TB) func(io.ReadWriteCloser) error {
	log := zaptest.NewLogger(t, zaptest.Level(zap.WarnLevel), zaptest.WrapOptions(zap.Hooks(func(entry zapcore.Entry) error {
		if entry.Level >= zap.ErrorLevel {
			t.Fail()
		}
		return nil
	})))
	return func(rw io.ReadWriteCloser) error { return Serve(rw, Options{Log: log}) }
}

func wantCode(t *testing.T, err error, code jsonrpc2.Code) {
	t.Helper()
	if wire, ok := errors.AsType[*jsonrpc2.Error](err); !ok || wire.Code != code {
		t.Errorf("got %#v, want code %d", err, code)
	}
}

func TestLifecycle(t *testing.T) {
	e := fake.Connect(t, serve(t), fake.Config{Dir: t.TempDir()})
	wantCode(t, e.Call(protocol.MethodShutdown, nil, nil), jsonrpc2.ServerNotInitialized)
	wantCode(t, e.Call(protocol.MethodInitialize, fake.Object{"capabilities": 7}, nil), jsonrpc2.InvalidParams)
	e.OpenText("early.devs", "dropped")
	e.Initialize()
	wantCode(t, e.Call(protocol.MethodInitialize, fake.Object{}, nil), jsonrpc2.InvalidRequest)

	// None of these may end the connection.
	e.Notify("$/unknown", fake.Object{})
	e.Notify("unknown", nil)
	e.Notify(protocol.MethodCancelRequest, fake.Object{"id": 999})
	e.Notify(protocol.MethodCancelRequest, fake.Object{"id": true})
	e.Notify(protocol.MethodTextDocumentDidOpen, []int{1})
	e.Notify(protocol.MethodTextDocumentDidChange, e.Document("never-opened.devs"))
	wantCode(t, e.Call("$/unknown", nil, nil), jsonrpc2.MethodNotFound)

	e.MustCall(protocol.MethodShutdown, nil, nil)
	wantCode(t, e.Call(protocol.MethodShutdown, nil, nil), jsonrpc2.InvalidRequest)
	e.Notify(protocol.MethodExit, nil)
	if err := e.Exited(); err != nil {
		t.Errorf("after shutdown and exit: %v", err)
	}
}

// pipeThrough gives a server all of its input at once, as a shell script would.
func pipeThrough(t *testing.T, input string) (string, error) {
	var output bytes.Buffer
	err := serve(t)(struct {
		io.ReadCloser
		io.Writer
	}{io.NopCloser(strings.NewReader(input)), &output})
	return output.String(), err
}

func frames(bodies ...string) string {
	var all strings.Builder
	for _, body := range bodies {
		fmt.Fprintf(&all, "Content-Length: %d\r\n\r\n%s", len(body), body)
	}
	return all.String()
}

func TestEndOfInput(t *testing.T) {
	const (
		initialize = `{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"rootPath":"////a","capabilities":{}}}`
		shutdown   = `{"jsonrpc":"2.0","id":"last","method":"shutdown"}`
		exit       = `{"jsonrpc":"2.0","method":"exit"}`
	)
	for _, test := range []struct {
		name, input, output string
		err                 error
	}{
		{"orderly", frames(initialize, shutdown, exit), `"id":"last","result":null`, nil},
		{"no exit", frames(initialize, shutdown), `"id":"last","result":null`, nil},
		{"no shutdown", frames(initialize, exit, shutdown), `"id":1`, ErrNoShutdown},
		{"exit first", frames(exit), "", ErrNoShutdown},
		{"nothing", "", "", ErrNoShutdown},
		{"broken JSON", frames(initialize, `{"jsonrpc":`, "", shutdown), `"code":-32700`, nil},
		{"false length", "Content-Length: 900000000000\r\n\r\n{}", "", io.ErrUnexpectedEOF},
		{"no length", "Content-Type: x\r\n\r\n{}", "", jsonrpc2.ErrInvalidHeader},
	} {
		t.Run(test.name, func(t *testing.T) {
			output, err := pipeThrough(t, test.input)
			if !errors.Is(err, test.err) || !strings.Contains(output, test.output) {
				t.Errorf("got %v and %q, want %v and %q", err, output, test.err, test.output)
			}
		})
	}
}
