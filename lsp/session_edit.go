package lsp

import (
	"context"

	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	collab "github.com/codevs-lang/codevs/collab/client"
)

// These keep the URI as the client spells it, which the library's types do not.
type (
	versionedEditParams struct {
		Edit struct {
			DocumentChanges []versionedEdit `json:"documentChanges"`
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
func (c *client) applyEdit(ctx context.Context, uri string, request *collab.EditRequest) bool {
	var edit versionedEdit
	edit.TextDocument.URI, edit.TextDocument.Version = uri, request.Version
	for _, e := range request.Edits {
		edit.Edits = append(edit.Edits, protocol.TextEdit{Range: protocol.Range{Start: toPosition(e.Start), End: toPosition(e.End)}, NewText: e.Text})
	}
	params := new(versionedEditParams) // with no label, which Neovim would print at each edit
	params.Edit.DocumentChanges = []versionedEdit{edit}

	// Not [client.call]: that would write a cancellation when ctx ends, which
	// happens on the goroutine that reads messages, and might wait for the client.
	var result protocol.ApplyWorkspaceEditResult
	if _, err := c.conn.Call(ctx, protocol.MethodWorkspaceApplyEdit, params, &result); err != nil {
		c.log.Debug("edit refused", zap.String("uri", uri), zap.Error(err))
		return false
	}
	return result.Applied
}
