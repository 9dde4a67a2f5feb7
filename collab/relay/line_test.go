package relay

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"

	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/testdata/network"
)

// slowLine returns both ends of a connection on which large takes over four minutes. The
// channel gets the payload of each pong.
func slowLine(t *testing.T) (*line, *websocket.Conn, *network.Link, chan string) {
	r := &Relay{patience: wire.Patience, memory: newMessageQuota(128)}
	r.metrics = newMetrics(r)
	link, lines, pongs := &network.Link{Speed: 4 << 10, Buffer: 16 << 10}, make(chan *line, 1), make(chan string, 1<<10)
	client := link.Serve(t, func(w http.ResponseWriter, req *http.Request) {
		response := &gathering{ResponseWriter: w}
		socket, err := websocket.Accept(response, req, nil)
		must(t, err)
		lines <- newLine(r, &visit{Conn: response.conn.Conn}, socket, response.conn)
	})
	socket, _, err := websocket.Dial(t.Context(), "http://relay", &websocket.DialOptions{
		HTTPClient: client, OnPongReceived: func(_ context.Context, payload []byte) { pongs <- string(payload) },
	})
	must(t, err)
	socket.SetReadLimit(wire.MaxUpdate)
	l := <-lines
	l.holder = "ana"
	t.Cleanup(func() { _, _ = socket.CloseNow(), l.CloseNow() })
	return l, socket, link, pongs
}

var large = bytes.Repeat([]byte("0123456"), 150_000)

// The client is one of the first release, which pings whatever else is going on.
func TestPingsPassALargeMessageOnASlowLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, socket, _, pongs := slowLine(t)
		go func() { _, _, _ = l.Read(t.Context()) }()
		go func() { _ = l.Write(t.Context(), websocket.MessageText, large) }() // the reader shows a failure
		go func() {
			for t.Context().Err() == nil {
				ctx, cancel := context.WithTimeout(t.Context(), wire.Patience)
				if socket.Ping(ctx) != nil {
					_ = socket.CloseNow()
				}
				cancel()
			}
		}()
		if _, got, err := socket.Read(t.Context()); err != nil || !bytes.Equal(got, large) || len(pongs) < 8 {
			t.Errorf("got %d bytes and %d pongs, then %v", len(got), len(pongs), err)
		}
	})
}

func TestALargeMessageMayArriveSlowly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, socket, _, pongs := slowLine(t)
		socket.CloseRead(t.Context())
		go func() { _ = socket.Write(t.Context(), websocket.MessageText, large) }() // the reader shows a failure
		if _, got, err := l.Read(t.Context()); err != nil || !bytes.Equal(got, large) {
			t.Errorf("got %d bytes, then %v", len(got), err)
		}
		if n := len(pongs); n < 100 || <-pongs != wire.Receipt {
			t.Errorf("got %d pongs, want a receipt about every second", n)
		}
	})
}

func TestALargeMessageThatStopsIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, socket, link, _ := slowLine(t)
		go func() { _, _, _ = l.Read(t.Context()) }()
		go func() { _ = socket.Write(t.Context(), websocket.MessageText, large) }()
		time.AfterFunc(time.Minute, func() { link.DeadUp.Store(true) })
		_, _, err := socket.Read(t.Context())
		if closed, _ := errors.AsType[websocket.CloseError](err); closed.Reason != errSlowMessage.message {
			t.Errorf("got %v, want %v", err, errSlowMessage)
		}
	})
}
