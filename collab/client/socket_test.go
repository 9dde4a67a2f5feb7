package client

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"

	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/testdata/network"
)

// largeText takes over four minutes on the link of slowConn.
var largeText = strings.Repeat("x", 1<<20)

// inFakeTime runs a test that is not parallel under synctest. jsonrpc2 pools its channels,
// which must not pass into or out of such a test, and two collections empty a pool.
func inFakeTime(t *testing.T, test func(*testing.T)) {
	emptyPools := func() { runtime.GC(); runtime.GC() }
	emptyPools()
	defer emptyPools()
	synctest.Test(t, test)
}

// slowConn connects to a stand-in for a relay, which gets the socket and the connection under it.
func slowConn(t *testing.T, buffer int, relay func(*websocket.Conn, io.Writer)) (*conn, *network.Link) {
	link := &network.Link{Speed: 4 << 10, Buffer: buffer}
	s, _, err := dialSocket(t.Context(), "http://relay", link.Serve(t, func(w http.ResponseWriter, req *http.Request) {
		taken := &hijacked{ResponseWriter: w}
		socket, err := websocket.Accept(taken, req, nil)
		must(t, err)
		socket.SetReadLimit(-1)
		relay(socket, taken.conn)
		<-t.Context().Done()
		_ = socket.CloseNow()
	}))
	must(t, err)
	c := login{}.newConn(s, wire.MethodUpdate, decoding[wire.Update](nil))
	t.Cleanup(c.close)
	return c, link
}

type hijacked struct {
	http.ResponseWriter
	conn net.Conn
}

func (h *hijacked) Hijack() (_ net.Conn, buffers *bufio.ReadWriter, err error) {
	h.conn, buffers, err = http.NewResponseController(h.ResponseWriter).Hijack()
	return h.conn, buffers, err
}

// respond sends the result of the first call in one frame, as relays of the first release do.
func respond(socket *websocket.Conn, result string) {
	socket.CloseRead(context.Background())
	_ = socket.Write(context.Background(), websocket.MessageText, []byte(`{"jsonrpc":"2.0","id":1,"result":"`+result+`"}`)) // the call shows a failure
}

func answerAtLength(socket *websocket.Conn, _ io.Writer) {
	_, _, _ = socket.Read(context.Background())
	respond(socket, largeText)
}

func answerAfterReceipts(socket *websocket.Conn, raw io.Writer) {
	_, message, err := socket.Reader(context.Background())
	for err == nil {
		_, err = io.CopyN(io.Discard, message, wire.Piece)
		_, _ = raw.Write(append([]byte{0x8a, byte(len(wire.Receipt))}, wire.Receipt...))
	}
	respond(socket, "done")
}

func TestACallOutlastsALargeMessage(t *testing.T) {
	for name, c := range map[string]struct {
		buffer       int
		relay        func(*websocket.Conn, io.Writer)
		params, want string
	}{
		"down":                    {16 << 10, answerAtLength, "", largeText},
		"up":                      {16 << 10, answerAfterReceipts, largeText, "done"},
		"up, into a large buffer": {4 << 20, answerAfterReceipts, largeText, "done"},
		"up, without receipts": {0, func(socket *websocket.Conn, _ io.Writer) {
			_, _, _ = socket.Read(context.Background())
			respond(socket, "done")
		}, largeText[:100<<10], "done"},
	} {
		t.Run(name, func(t *testing.T) {
			inFakeTime(t, func(t *testing.T) {
				conn, _ := slowConn(t, c.buffer, c.relay)
				var got string
				if err := conn.call(t.Context(), "m", []string{c.params}, &got); err != nil || got != c.want {
					t.Errorf("got %d bytes, and %v", len(got), err)
				}
			})
		})
	}
}

func TestADeadLinkIsNoticed(t *testing.T) {
	for name, c := range map[string]struct {
		relay  func(*websocket.Conn, io.Writer)
		params string // of a call, if there is one
	}{
		"idle": {func(socket *websocket.Conn, _ io.Writer) { socket.CloseRead(context.Background()) }, ""},
		"down": {answerAtLength, "small"},
		"up":   {answerAfterReceipts, largeText},
	} {
		t.Run(name, func(t *testing.T) {
			inFakeTime(t, func(t *testing.T) {
				conn, link := slowConn(t, 16<<10, c.relay)
				const life = 2 * time.Minute
				time.AfterFunc(life, func() { link.DeadUp.Store(true); link.DeadDown.Store(true) })
				begun := time.Now()
				if c.params != "" {
					if err := conn.call(t.Context(), "m", []string{c.params}, nil); !errors.Is(err, errSilent) {
						t.Errorf("the call gave %v", err)
					}
				}
				<-conn.rpc.Done()
				if late := time.Since(begun) - life; late < 0 || late > 2*wire.Patience {
					t.Errorf("the connection ended %v after the link", late)
				}
			})
		})
	}
}

func TestSmallMessagesDoNotHideALostCall(t *testing.T) {
	inFakeTime(t, func(t *testing.T) {
		conn, _ := slowConn(t, 0, func(socket *websocket.Conn, _ io.Writer) {
			_, _, err := socket.Read(t.Context())
			socket.CloseRead(t.Context())
			for i := 0; i < 10_000 && err == nil; i++ {
				err = socket.Write(t.Context(), websocket.MessageText, []byte(`{"jsonrpc":"2.0","method":"session/update","params":{}}`))
			}
		})
		begun := time.Now()
		if err := conn.call(t.Context(), "m", nil, nil); !errors.Is(err, errSilent) || time.Since(begun) != wire.Patience {
			t.Errorf("got %v after %v", err, time.Since(begun))
		}
	})
}

func TestALargeCallCanBeInterrupted(t *testing.T) {
	inFakeTime(t, func(t *testing.T) {
		conn, _ := slowConn(t, 0, answerAfterReceipts)
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(time.Minute, cancel)
		begun := time.Now()
		if err := conn.call(ctx, "m", []string{largeText}, nil); !errors.Is(err, context.Canceled) || time.Since(begun) > time.Minute+time.Second {
			t.Errorf("got %v after %v", err, time.Since(begun))
		}
	})
}
