// Package fake is an editor for tests of the language server. It keeps its own
// buffers, and waits for the server's work to finish, never for a timer.
package fake

import (
	"cmp"
	"context"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/transport"
	"github.com/codevs-lang/codevs/model/source"
)

// patience bounds every wait, so that a test that is going to fail says why.
const patience = time.Minute

// Config says what kind of editor to be. Files are named relative to Dir, or
// by a whole URI.
type Config struct {
	Dir          string
	Folders      []string                    // of the workspace; nil means Dir
	UTF8         bool                        // offer columns that count bytes
	Capabilities protocol.ClientCapabilities // with applyEdit, unless they say otherwise
	ProcessID    int                         // 0 is sent as null
	// Handle, if not nil, is asked first about each message from the server,
	// on the goroutine that reads them. It may return [jsonrpc2.ErrNotHandled].
	Handle jsonrpc2.Handler
}

// An Editor is a client of one server.
type Editor struct {
	Config
	Server protocol.InitializeResult
	// Wire is the connection itself, for sending what no client should.
	Wire io.WriteCloser

	t      testing.TB
	conn   jsonrpc2.Conn
	unit   source.Unit
	exited func() error

	// typing is held from a change of a buffer until the server has been told.
	typing  sync.Mutex
	buffers map[string]*buffer // by URI; guarded by typing

	mu          sync.Mutex    // guards what the server has sent
	heard       chan struct{} // closed and replaced at each message
	diagnostics map[string]Published
	publishes   int
	messages    []string
}

// Start runs serve, and initializes it. The server is stopped when the test ends.
func Start(t testing.TB, serve func(io.ReadWriteCloser) error, config Config) *Editor {
	t.Helper()
	e := Connect(t, serve, config)
	e.Initialize()
	return e
}

// Connect is [Start] without the handshake.
func Connect(t testing.TB, serve func(io.ReadWriteCloser) error, config Config) *Editor {
	workspace := *cmp.Or(config.Capabilities.Workspace, &protocol.WorkspaceClientCapabilities{})
	workspace.ApplyEdit = cmp.Or(workspace.ApplyEdit, new(true))
	config.Capabilities.Workspace = &workspace
	near, far := net.Pipe()
	result := make(chan error, 1)
	go func() { result <- serve(far) }()
	e := &Editor{
		Config: config, Wire: near, t: t, unit: source.CodeUnits,
		exited:  sync.OnceValue(func() error { return <-result }),
		buffers: map[string]*buffer{}, heard: make(chan struct{}), diagnostics: map[string]Published{},
	}
	_, e.conn = transport.New(near)
	e.conn.Go(context.Background(), e.handle)
	t.Cleanup(func() {
		_ = near.Close() // a test that cares how the server ends asks Exited
		_ = e.exited()
		<-e.conn.Done()
	})
	return e
}

// Initialize makes the handshake.
func (e *Editor) Initialize() {
	e.t.Helper()
	if e.Folders == nil {
		e.Folders = []string{"."}
	}
	if e.UTF8 {
		e.Capabilities.General = &protocol.GeneralClientCapabilities{PositionEncodings: []protocol.PositionEncodingKind{"utf-16", "utf-8"}}
	}
	var process *int
	if e.ProcessID != 0 {
		process = &e.ProcessID
	}
	e.MustCall(protocol.MethodInitialize, Object{
		"processId": process, "rootUri": nil, "capabilities": &e.Capabilities, "workspaceFolders": e.folders(e.Folders),
	}, &e.Server)
	if e.Server.Capabilities.PositionEncoding == protocol.PositionEncodingKindUTF8 {
		e.unit = source.Bytes
	}
	e.Notify(protocol.MethodInitialized, Object{})
}

// An Object is JSON that reaches the server as it is written.
type Object = map[string]any

func (e *Editor) folders(names []string) []Object {
	list := []Object{}
	for _, name := range names {
		list = append(list, Object{"uri": e.URI(name), "name": name})
	}
	return list
}

// ChangeFolders adds folders to the workspace, and removes others.
func (e *Editor) ChangeFolders(added, removed []string) {
	e.Notify(protocol.MethodWorkspaceDidChangeWorkspaceFolders, Object{"event": Object{"added": e.folders(added), "removed": e.folders(removed)}})
}

// Call sends a request and waits for its answer.
func (e *Editor) Call(method string, params, result any) error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_, err := e.conn.Call(ctx, method, params, result)
	return err
}

// MustCall is [Editor.Call] for a request that must succeed.
func (e *Editor) MustCall(method string, params, result any) {
	e.t.Helper()
	e.must(e.Call(method, params, result))
}

// Notify sends a notification.
func (e *Editor) Notify(method string, params any) {
	e.t.Helper()
	e.must(e.conn.Notify(context.Background(), method, params))
}

// Exited waits for the server to end, and returns its error.
func (e *Editor) Exited() error { return e.exited() }

// Quit shuts the server down as the protocol prescribes.
func (e *Editor) Quit() {
	e.t.Helper()
	e.MustCall(protocol.MethodShutdown, nil, nil)
	e.Notify(protocol.MethodExit, nil)
	e.must(e.Exited())
}

// Path returns where a file is on disk.
func (e *Editor) Path(name string) string { return filepath.Join(e.Dir, name) }

// URI returns what the editor calls a file.
func (e *Editor) URI(name string) string {
	if strings.Contains(name, ":") {
		return name
	}
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(e.Path(name)), "/")}
	return u.String()
}

// WriteFile writes a file to disk, without telling the server.
func (e *Editor) WriteFile(name, text string) {
	e.t.Helper()
	e.must(os.MkdirAll(filepath.Dir(e.Path(name)), 0o777))
	e.must(os.WriteFile(e.Path(name), []byte(text), 0o666))
}

func (e *Editor) must(err error) {
	e.t.Helper()
	if err != nil {
		e.t.Fatal(err)
	}
}
