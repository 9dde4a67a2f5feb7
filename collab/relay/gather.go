package relay

import (
	"bufio"
	"net"
	"net/http"
	"runtime"
	"sync"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A gatherer is a connection that sends the small writes of one moment together.
// A system call costs more than deciding a step, and a step brings its author
// both a verdict and an update. It also keeps the time limit on writing.
//
// The WebSocket library ends a connection if a pong cannot be written in five
// seconds, the wait for another frame's writer included. So on a slow link no frame
// may wait here. A writer waits in awaitRoom before it starts one, and leaves a
// reserve in which a pong always fits.
type gatherer struct {
	net.Conn

	mu       sync.Mutex // guards the fields below
	taken    sync.Cond  // pending has been emptied, or sending has become false
	pending  []byte
	spare    []byte
	sending  bool // a goroutine has the connection, and takes what is pending before it leaves
	closed   bool
	err      error
	deadline time.Time
}

const (
	maxGathered = 16 << 10 // what a client that does not read can keep waiting
	maxFragment = 8 << 10  // of a message, in one frame
	reserve     = 5 << 10  // for control frames, and the 4 KiB of a fragment that the library may hold back
)

// gathering is a response whose connection becomes a gatherer when it is taken over.
type gathering struct {
	http.ResponseWriter
	conn *gatherer
}

func (g *gathering) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffers, err := http.NewResponseController(g.ResponseWriter).Hijack()
	if err != nil {
		return nil, nil, err
	}
	g.conn = newGatherer(conn)
	buffers.Writer.Reset(g.conn)
	return g.conn, buffers, nil
}

func newGatherer(conn net.Conn) *gatherer {
	g := &gatherer{Conn: conn}
	g.taken.L = &g.mu
	return g
}

// Write returns the error of an earlier one, if that had none to return yet.
func (g *gatherer) Write(p []byte) (int, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.await(len(p))
	switch {
	case g.closed:
		return 0, net.ErrClosed
	case g.err != nil:
		return 0, g.err
	}
	g.gather(p)
	return len(p), nil
}

// awaitRoom returns when a frame of some size can be written without a wait.
func (g *gatherer) awaitRoom(size int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.await(size + reserve)
}

func (g *gatherer) await(size int) {
	for g.sending && len(g.pending)+size > maxGathered {
		g.taken.Wait()
	}
}

// offer is Write, unless that would wait or fail.
func (g *gatherer) offer(p []byte) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	room := !g.closed && g.err == nil && len(g.pending)+len(p)+reserve <= maxGathered
	if room {
		g.gather(p)
	}
	return room
}

func (g *gatherer) gather(p []byte) {
	if g.pending = append(g.pending, p...); !g.sending {
		g.sending = true
		go func() {
			runtime.Gosched() // those that are ready to write do so first
			g.mu.Lock()
			defer g.mu.Unlock()
			g.drain()
		}()
	}
}

// drain sends what is pending, and gives the connection up. The lock is held.
func (g *gatherer) drain() {
	for len(g.pending) > 0 && g.err == nil {
		data := g.pending
		g.pending = g.spare[:0]
		g.taken.Broadcast()
		g.send(data)
		g.spare = data
	}
	if g.closed || g.err != nil {
		_ = g.Conn.Close() // whoever reads finds out
	}
	g.sending = false
	g.taken.Broadcast()
}

// send lets go of the lock meanwhile.
func (g *gatherer) send(data []byte) {
	if !g.closed && time.Until(g.deadline) < wire.Patience { // it is moved but once a second
		g.deadline = time.Now().Add(wire.Patience + time.Second)
		_ = g.SetWriteDeadline(g.deadline) // if it fails, so does the write
	}
	g.mu.Unlock()
	_, err := g.Conn.Write(data)
	g.mu.Lock()
	g.err = err
}

// Close gives what is pending a moment to leave, and does not wait for it.
func (g *gatherer) Close() error {
	g.mu.Lock()
	g.closed = true
	sending := g.sending
	g.mu.Unlock()
	if !sending {
		return g.Conn.Close()
	}
	_ = g.SetReadDeadline(time.Now()) // these fail if it has been closed meanwhile
	_ = g.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
	return nil
}
