package wire

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/coder/websocket"
	"go.lsp.dev/jsonrpc2"
)

// A cutSocket has lost its connection after the first frame of a message.
type cutSocket struct{ Socket }

func (cutSocket) Read(context.Context) (websocket.MessageType, []byte, error) {
	return websocket.MessageText, []byte(`{"jsonrpc":"2.0","method":"session/upd`), nil
}

func TestAMessageThatIsCutShortIsALostConnection(t *testing.T) {
	if _, _, err := (stream{cutSocket{}}).Read(t.Context()); !errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, new(*jsonrpc2.Error)) {
		t.Errorf("got %v", err)
	}
}
