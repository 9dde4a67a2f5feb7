package lsp

import (
	"context"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/model/source"
)

// A client is the editor, as the server sees it. It does not change after
// initialize, and any goroutine may use it.
type client struct {
	conn         jsonrpc2.Conn
	log          *zap.Logger
	info         protocol.ClientInfo
	capabilities protocol.ClientCapabilities
	unit         source.Unit // what its columns count

	showsProposals   bool // it takes methodDidAsk for proposals
	showsPauses      bool // and for pauses and conflicts
	announcesReloads bool // it sends methodWillReload
}

// appliesEdits reports whether the client takes workspace/applyEdit.
func (c *client) appliesEdits() bool {
	return c.capabilities.Workspace != nil && isSet(c.capabilities.Workspace.ApplyEdit)
}

// takesVersions reports whether an edit may come as documentChanges, which name
// the version that they are for. Neovim offers only the resource operations,
// but those cannot come in any other form.
func (c *client) takesVersions() bool {
	if c.capabilities.Workspace == nil || c.capabilities.Workspace.WorkspaceEdit == nil {
		return false
	}
	can := c.capabilities.Workspace.WorkspaceEdit
	if can.DocumentChanges == nil {
		return len(can.ResourceOperations) > 0
	}
	return *can.DocumentChanges
}

func isSet(flag *bool) bool { return flag != nil && *flag }

// notify sends a notification. It fails only if the client has gone, which the
// goroutine that reads messages finds out for itself.
func (c *client) notify(method string, params any) {
	if err := c.conn.Notify(context.Background(), method, params); err != nil {
		c.log.Debug("not sent", zap.String("method", method), zap.Error(err))
	}
}

// showMessage puts text before the user.
func (c *client) showMessage(level protocol.MessageType, text string) {
	c.notify(protocol.MethodWindowShowMessage, &protocol.ShowMessageParams{Type: level, Message: text})
}

// call sends a request, such as workspace/applyEdit, and waits for the answer,
// the end of ctx, or the client's leaving. On the goroutine that reads messages
// it would wait for ever.
func (c *client) call(ctx context.Context, method string, params, result any) error {
	return protocol.Call(ctx, c.conn, method, params, result)
}

// offset returns the place in f that the client calls p.
func (c *client) offset(f *source.File, p protocol.Position) int {
	return f.Offset(fromPosition(p), c.unit)
}

// rangeOf returns what the client calls a span of f.
func (c *client) rangeOf(f *source.File, span source.Span) protocol.Range {
	return protocol.Range{Start: toPosition(f.Position(span.Start, c.unit)), End: toPosition(f.Position(span.End, c.unit))}
}

func fromPosition(p protocol.Position) source.Position {
	return source.Position{Line: int(p.Line), Column: int(p.Character)}
}

func toPosition(p source.Position) protocol.Position {
	return protocol.Position{Line: uint32(p.Line), Character: uint32(p.Column)}
}
