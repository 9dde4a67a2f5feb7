package lsp

import (
	"context"
	"sync"
	"time"

	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	collab "github.com/codevs-lang/codevs/collab/client"
)

// These keep the URI as the client spells it, which the library's types do not.
type (
	bufferEditParams struct {
		Edit struct {
			DocumentChanges []versionedEdit                `json:"documentChanges,omitempty"`
			Changes         map[string][]protocol.TextEdit `json:"changes,omitempty"`
		} `json:"edit"`
	}
	versionedEdit struct {
		TextDocument struct {
			URI     string `json:"uri"`
			Version int32  `json:"version"`
		} `json:"textDocument"`
		Edits []protocol.TextEdit `json:"edits"`
	}
)

// applyEdit asks the client to change one version of a buffer, and reports
// whether it says that it did.
// The buffer of a client that takes no edits stays behind, and its typing is still shared.
func (c *client) applyEdit(ctx context.Context, uri string, typing *typing, request *collab.EditRequest) bool {
	if !c.appliesEdits() || !c.takesVersions() && !typing.pausesAt(ctx, request.Version) {
		return false
	}
	var edit versionedEdit
	edit.TextDocument.URI, edit.TextDocument.Version = uri, request.Version
	for _, e := range request.Edits {
		edit.Edits = append(edit.Edits, protocol.TextEdit{Range: protocol.Range{Start: toPosition(e.Start), End: toPosition(e.End)}, NewText: e.Text})
	}
	params := new(bufferEditParams) // with no label, which Neovim would print at each edit
	if c.takesVersions() {
		params.Edit.DocumentChanges = []versionedEdit{edit}
	} else {
		params.Edit.Changes = map[string][]protocol.TextEdit{uri: edit.Edits}
	}

	// Not [client.call]: that would write a cancellation when ctx ends, which
	// happens on the goroutine that reads messages, and might wait for the client.
	var result protocol.ApplyWorkspaceEditResult
	if _, err := c.conn.Call(ctx, protocol.MethodWorkspaceApplyEdit, params, &result); err != nil {
		c.log.Debug("edit refused", zap.String("uri", uri), zap.Error(err))
		return false
	}
	return result.Applied
}

// typingPause is longer than the time between two keys of a word.
const typingPause = 300 * time.Millisecond

// typing follows the changes of one buffer, for a client that takes no versions.
//
// Such a client applies an edit to whatever text it has by then, perhaps in the
// wrong place. The session sees that in the changes that come back, and mends it,
// but the user may have typed into the wrong text meanwhile. So edits wait for a pause.
type typing struct {
	mu      sync.Mutex
	version int32
	last    time.Time
	next    chan struct{} // closed by the next change; nil if nobody waits for it
}

func (t *typing) changed(version int32) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.version, t.last = version, time.Now()
	if t.next != nil {
		close(t.next)
		t.next = nil
	}
}

// pausesAt waits for a pause, and reports whether the buffer has a version then.
// It gives up at the next change, which the session holds back until this returns.
func (t *typing) pausesAt(ctx context.Context, version int32) bool {
	t.mu.Lock()
	if t.next == nil {
		t.next = make(chan struct{})
	}
	current, last, next := t.version, t.last, t.next
	t.mu.Unlock()
	if current != version {
		return false
	}
	select {
	case <-time.After(typingPause - time.Since(last)):
		return true
	case <-next:
	case <-ctx.Done():
	}
	return false
}
