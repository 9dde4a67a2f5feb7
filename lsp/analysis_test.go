package lsp

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/lsp/internal/transport"
	"github.com/codevs-lang/codevs/model/source"
)

// bareAnalysis returns an analysis with an editor but no server, so that a test
// can put it in states that no message brings about.
func bareAnalysis(t *testing.T, config fake.Config) (*analysis, *fake.Editor) {
	made := make(chan *analysis)
	e := fake.Connect(t, func(rw io.ReadWriteCloser) error {
		_, conn := transport.New(rw)
		conn.Go(context.Background(), jsonrpc2.MethodNotFoundHandler)
		a := newAnalysis(&client{conn: conn, log: zap.NewNop(), capabilities: config.Capabilities}, zap.NewNop())
		made <- a
		<-conn.Done()
		a.stop()
		return nil
	}, config)
	return <-made, e
}

func TestAnalysisOutlivesAPanic(t *testing.T) {
	a, e := bareAnalysis(t, fake.Config{})
	buffer := func(text string) *document { return &document{uri: "untitled:1", text: source.NewFile("", text)} }
	a.opened(buffer(uses))
	e.AwaitFaults("untitled:1:1 unknown-model")
	a.tasks.put(func() { panic("oops") })
	awaitMessage(e, "a bug of its own")
	a.changed(buffer(uses+defines+"?"), nil)
	e.AwaitFaults("untitled:1:3 syntax")
}

func TestOutOfWatches(t *testing.T) {
	runOut := func(a *analysis) { a.tasks.put(func() { a.watcher.fail(errors.New("no watches left")) }) }
	a, e := bareAnalysis(t, fake.Config{})
	runOut(a)
	awaitMessage(e, "no watches left")

	asked := make(chan string, 1)
	a, _ = bareAnalysis(t, fake.Config{
		Capabilities: protocol.ClientCapabilities{Workspace: &protocol.WorkspaceClientCapabilities{
			DidChangeWatchedFiles: &protocol.DidChangeWatchedFilesClientCapabilities{DynamicRegistration: new(true)},
		}},
		Handle: func(_ context.Context, req *jsonrpc2.Request) (any, error) {
			select {
			case asked <- req.Method() + string(req.Params()):
			default:
			}
			return nil, nil
		},
	})
	runOut(a)
	if got := <-asked; !strings.HasPrefix(got, protocol.MethodClientRegisterCapability) || !strings.Contains(got, protocol.MethodWorkspaceDidChangeWatchedFiles) {
		t.Errorf("a client that can watch was sent %s", got)
	}
}
