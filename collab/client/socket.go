package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// A socket is a WebSocket to a relay. It tells a slow link from a dead one, and keeps
// the relay's reason for closing it, which a call that fails in writing would not learn.
type socket struct {
	*websocket.Conn
	progress progress
	closed   atomic.Pointer[websocket.CloseError]
	silent   atomic.Bool   // it was closed here, because a ping had no answer
	ended    chan struct{} // closed when a Read has failed, after which there is no other
}

func dialSocket(ctx context.Context, url string, client *http.Client) (*socket, *http.Response, error) {
	s := &socket{ended: make(chan struct{})}
	raw, response, err := websocket.Dial(ctx, url, &websocket.DialOptions{HTTPClient: client, OnPongReceived: func(_ context.Context, payload []byte) {
		if string(payload) == wire.Receipt {
			s.progress.note()
		}
	}})
	if err != nil {
		return nil, response, err
	}
	s.Conn = raw
	s.SetReadLimit(wire.MaxUpdate)
	return s, response, nil
}

func (s *socket) Read(ctx context.Context) (websocket.MessageType, []byte, error) {
	var data []byte
	kind, message, err := s.Reader(ctx)
	if err == nil {
		data, err = s.readAll(message)
	}
	if closed, ok := errors.AsType[websocket.CloseError](err); ok && closed.Reason != "" {
		s.closed.Store(&closed)
	}
	if err != nil {
		close(s.ended)
	}
	return kind, data, err
}

func (s *socket) readAll(message io.Reader) (data []byte, err error) {
	for {
		if len(data) == cap(data) {
			data = slices.Grow(data, 512)
		}
		n, err := message.Read(data[len(data):min(len(data)+wire.Piece, cap(data))])
		data = data[:len(data)+n]
		switch {
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return nil, err
		case len(data) >= wire.Piece:
			s.progress.note()
		}
	}
}

// Write fails only once Read has had a moment to learn the reason.
func (s *socket) Write(ctx context.Context, kind websocket.MessageType, data []byte) error {
	ctx, cancel := s.progress.limit(ctx)
	defer cancel()
	err := s.Conn.Write(ctx, kind, data)
	if err != nil {
		select {
		case <-s.ended:
		case <-time.After(time.Second):
		}
	}
	return err
}

// probe pings the relay, and closes the socket if there is no answer. A large message on
// the move is answer enough. No ping is sent then, as it could not pass the message.
func (s *socket) probe() {
	ctx, cancel := s.progress.limit(context.Background())
	defer cancel()
	// A ping also fails if another write keeps it waiting for five seconds, which proves nothing.
	for s.progress.age() >= wire.Patience/2 && s.Ping(ctx) != nil {
		select {
		case <-s.ended:
			return
		case <-ctx.Done():
			s.silent.Store(true)
			_ = s.CloseNow() // it fails if it is closed already
			return
		case <-time.After(time.Second):
		}
	}
}

// reason returns why the socket was closed, or nil if that is not known.
func (s *socket) reason(relay string) error {
	if s.silent.Load() {
		return fmt.Errorf("lost the connection to %s: %w", relay, errSilent)
	}
	closed := s.closed.Load()
	if closed == nil {
		return nil
	}
	err := fmt.Errorf("%s closed the connection: %s", relay, source.Printable(closed.Reason))
	if closed.Code == websocket.StatusMessageTooBig {
		return refusal{err}
	}
	return err
}

var errSilent = fmt.Errorf("it has not answered for %v", wire.Patience)

// progress is the time at which a large message last moved, in either direction.
// Whatever was sent after such a message waits behind it, so that time does not
// count against an answer. Small messages are no progress: they delay nothing, and
// must not hide a call that the relay has lost.
type progress struct{ last atomic.Pointer[time.Time] }

func (p *progress) note() { p.last.Store(new(time.Now())) }

// age returns the time since the last progress, up to [wire.Patience].
func (p *progress) age() time.Duration {
	if last := p.last.Load(); last != nil {
		return min(time.Since(*last), wire.Patience)
	}
	return wire.Patience
}

// limit returns a context that ends with errSilent after [wire.Patience] without progress.
func (p *progress) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	var check func()
	check = func() {
		if left := wire.Patience - p.age(); left > 0 && ctx.Err() == nil {
			time.AfterFunc(left, check)
		} else {
			cancel(errSilent)
		}
	}
	first := time.AfterFunc(wire.Patience, check)
	return ctx, func() {
		first.Stop()
		cancel(nil)
	}
}
