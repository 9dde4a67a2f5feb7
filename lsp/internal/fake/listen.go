package fake

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

// Published is the diagnostics of one file, under its URI as the server spelt it.
type Published struct {
	URI         string                `json:"uri"`
	Version     *int32                `json:"version"`
	Diagnostics []protocol.Diagnostic `json:"diagnostics"`
}

func (e *Editor) handle(ctx context.Context, req *jsonrpc2.Request) (result any, err error) {
	defer func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		close(e.heard)
		e.heard = make(chan struct{})
	}()
	if e.Handle != nil {
		if result, err := e.Handle(ctx, req); !errors.Is(err, jsonrpc2.ErrNotHandled) {
			return result, err
		}
	}
	switch req.Method() {
	case protocol.MethodWorkspaceApplyEdit:
		var params applyEditParams
		if err := protocol.Unmarshal(req.Params(), &params); err != nil {
			return nil, err
		}
		jsonrpc2.Async(ctx)
		return e.applyEdit(&params)
	case protocol.MethodTextDocumentPublishDiagnostics:
		var params Published
		err = protocol.Unmarshal(req.Params(), &params)
		e.mu.Lock()
		defer e.mu.Unlock()
		e.diagnostics[params.URI] = params
		e.publishes++
	case protocol.MethodWindowShowMessage:
		var params protocol.ShowMessageParams
		err = protocol.Unmarshal(req.Params(), &params)
		e.mu.Lock()
		defer e.mu.Unlock()
		e.messages = append(e.messages, params.Message)
	}
	return nil, err
}

// Await returns when done reports true. It asks after each message from the
// server, and on failure shows the description that done last gave.
func (e *Editor) Await(done func() (ok bool, state string)) {
	e.t.Helper()
	late := time.After(patience)
	for {
		e.mu.Lock()
		heard := e.heard
		e.mu.Unlock()
		ok, state := done()
		if ok {
			return
		}
		select {
		case <-heard:
		case <-late:
			e.t.Fatalf("still waiting after %v: %s", patience, state)
		}
	}
}

// Settle waits until the server has published what follows from all that the
// editor has told it.
func (e *Editor) Settle() {
	e.t.Helper()
	e.MustCall("codevs/settle", nil, nil)
}

// WantFaults fails unless [Editor.Faults] is want once the server has settled.
func (e *Editor) WantFaults(want ...string) {
	e.t.Helper()
	e.Settle()
	if got := e.Faults(); !slices.Equal(got, want) {
		e.t.Fatalf("faults are %q, want %q", got, want)
	}
}

// AwaitFaults waits until [Editor.Faults] is want. It is for changes on disk,
// which the server learns of in its own time.
func (e *Editor) AwaitFaults(want ...string) {
	e.t.Helper()
	e.Await(func() (bool, string) {
		got := e.Faults()
		return slices.Equal(got, want), fmt.Sprintf("faults are %q, want %q", got, want)
	})
}

// Published returns the diagnostics last published for a file.
func (e *Editor) Published(name string) Published {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.diagnostics[e.URI(name)]
}

// Publishes returns how often diagnostics have been published.
func (e *Editor) Publishes() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.publishes
}

// Faults returns the errors and warnings on display, as "file:line code" with
// lines counted from 1, in the order of their URIs.
func (e *Editor) Faults() []string {
	e.mu.Lock()
	defer e.mu.Unlock()
	var faults []string
	for _, uri := range slices.Sorted(maps.Keys(e.diagnostics)) {
		for _, d := range e.diagnostics[uri].Diagnostics {
			if d.Severity <= protocol.DiagnosticSeverityWarning {
				faults = append(faults, fmt.Sprintf("%s:%d %s", strings.TrimPrefix(uri, e.URI(".")+"/"), d.Range.Start.Line+1, d.Code))
			}
		}
	}
	return faults
}

// Messages returns what the server has shown to the user.
func (e *Editor) Messages() []string {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.messages)
}
