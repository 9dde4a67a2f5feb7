package wire

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/coder/websocket"
	"go.lsp.dev/jsonrpc2"
)

// Patience is how long a peer may leave a message unread, or a call unanswered.
// A large message may take longer on a slow link, as long as it keeps moving.
const Patience = 30 * time.Second

// Piece is how many bytes of a message are read at a time, so that its progress shows.
const Piece = 4 << 10

// Receipt is the payload of a pong by which the relay says that a large message
// is still arriving. The sender cannot tell that from its own writes, since the
// buffers on the way may hold minutes of a slow link.
const Receipt = "receiving"

// NewConn returns a JSON-RPC connection that sends each of its messages as one
// of socket's. Closing the socket ends it at once, calls in flight included.
func NewConn(socket Socket) jsonrpc2.Conn { return jsonrpc2.NewConn(stream{socket}) }

type stream struct{ socket Socket }

func (s stream) Read(ctx context.Context) (jsonrpc2.Message, int64, error) {
	_, data, err := s.socket.Read(ctx)
	if err != nil {
		return nil, 0, err
	}
	msg, err := jsonrpc2.DecodeMessage(data)
	if errors.Is(err, jsonrpc2.ErrParse) {
		// The socket takes a connection that ends between two frames for the end of their
		// message. Callers must see a lost connection, and not an error that the other side sent.
		err = fmt.Errorf("a message is cut short or is not JSON: %w", io.ErrUnexpectedEOF)
	}
	return msg, int64(len(data)), err
}

// Write heeds the caller's context only for a large message, which may take minutes.
// The end of that context closes the socket, under other calls too.
func (s stream) Write(ctx context.Context, msg jsonrpc2.Message) (int64, error) {
	buffer := buffers.Get().(*[]byte)
	data := jsonrpc2.AppendMessage((*buffer)[:0], msg)
	if len(data) <= Piece {
		ctx = context.Background()
	}
	err := s.socket.Write(ctx, websocket.MessageText, data)
	if cap(data) <= 16<<10 {
		*buffer = data
		buffers.Put(buffer)
	}
	return int64(len(data)), err
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

func (s stream) Close() error { return s.socket.CloseNow() }
