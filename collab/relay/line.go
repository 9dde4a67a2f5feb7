package relay

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
	"golang.org/x/time/rate"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A line is a peer's socket, held to the limits on messages. One goroutine
// reads a message, answers it, and only then reads the next.
type line struct {
	*websocket.Conn
	relay *Relay
	visit *visit
	out   *gatherer // under the socket

	writing  sync.Mutex   // held for each message, which the socket writes in pieces
	busy     sync.Mutex   // held from the arrival of a message until it is answered
	parted   bool         // under busy
	promised atomic.Int64 // bytes of the relay's memory, for a large message to be written

	// Only that goroutine uses these.
	buffer    [512]byte // for a small message, until the next is read
	holder    string    // the account that has logged in
	pace      *rate.Limiter
	answering bool  // it holds busy
	hasty     bool  // the message came too fast
	borrowed  int64 // bytes of the relay's memory, for the message
}

const (
	smallMessage = 64 << 10 // bytes that a message may take without asking
	strangerRate = 2        // messages a second, before a login
	burstSeconds = 10       // of its rate that a connection may use at once
	partingTime  = 3 * time.Second
	leastPace    = 16 << 10 // bytes of a large message that must arrive within the relay's patience
	receiptPause = time.Second
)

var (
	errLargeGreeting = exceeds("message_size", wire.CodeThrottled, "a message to the relay has at most %d KiB before logging in", wire.MaxGreeting>>10)
	errLargeRequest  = exceeds("message_size", wire.CodeThrottled, "a message to the relay has at most %d MiB", wire.MaxRequest>>20)
	errDense         = exceeds("message_size", wire.CodeThrottled, "a large message to the relay has at most one object in %d bytes", objectBytes)
	errSlowLogin     = exceeds("timeout", wire.CodeThrottled, "a connection to the relay must log in within %v", wire.Patience)
	errSlowMessage   = exceeds("timeout", wire.CodeThrottled, "each %d KiB of a message to the relay must arrive within %v", leastPace>>10, wire.Patience)
)

func newMessageQuota(mib int) *quota {
	const text = "the relay has reached its limit on %s under way, which is %d MiB; try again soon"
	return newQuota(int64(mib)<<20, int64(mib)<<19,
		exceeds("message_memory", wire.CodeBusy, text, "large messages", mib),
		exceeds("message_memory", wire.CodeBusy, text, "one account's large messages", mib/2))
}

func newLine(r *Relay, v *visit, socket *websocket.Conn, out *gatherer) *line {
	socket.SetReadLimit(-1) // its refusal would not say what to do
	return &line{Conn: socket, relay: r, visit: v, out: out, pace: newPace(strangerRate)}
}

func newPace(perSecond int) *rate.Limiter {
	return rate.NewLimiter(rate.Limit(perSecond), min(perSecond, Unlimited/burstSeconds)*burstSeconds)
}

// loggedIn gives the line the limits of an account. It keeps the first, which has paid for what is under way.
func (l *line) loggedIn(account string) {
	if l.holder == "" {
		l.holder, l.pace = account, newPace(l.relay.limits.Rate)
		l.visit.loggedIn()
	}
}

// Read returns the next message. If that is past a limit on size, it says so and closes the line.
func (l *line) Read(ctx context.Context) (websocket.MessageType, []byte, error) {
	l.answered()
	if l.hasty { // so that a client which ignores refusals gains nothing by them
		time.Sleep(time.Second / time.Duration(l.pace.Limit()))
	}
	kind, message, err := l.Reader(ctx)
	if err != nil {
		return 0, nil, err
	}
	data, err := l.readAll(message)
	if err != nil {
		return 0, nil, err
	}
	l.busy.Lock()
	l.answering, l.hasty = true, !l.pace.Allow()
	if l.parted {
		return 0, nil, net.ErrClosed
	}
	return kind, data, nil
}

// answered ends the turn of a message.
func (l *line) answered() {
	if l.answering {
		l.answering = false
		l.busy.Unlock()
	}
	if l.borrowed > 0 {
		l.relay.memory.release(l.holder, l.borrowed)
		l.borrowed = 0
	}
}

func (l *line) readAll(message io.Reader) ([]byte, error) {
	most, tooLarge := wire.MaxRequest, errLargeRequest
	if l.holder == "" {
		most, tooLarge = wire.MaxGreeting, errLargeGreeting
	}
	arrival := arrival{line: l}
	defer arrival.end()
	for data := l.buffer[:0]; ; {
		n, err := message.Read(data[len(data):min(len(data)+wire.Piece, cap(data))])
		switch data = data[:len(data)+n]; {
		case len(data) > most:
			return nil, l.refuse(websocket.StatusMessageTooBig, tooLarge)
		case errors.Is(err, io.EOF) && len(data) > smallMessage && objects(data) > len(data)/objectBytes:
			return nil, l.refuse(websocket.StatusMessageTooBig, errDense)
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return nil, err
		}
		arrival.advance(len(data))
		if len(data) < cap(data) {
			continue
		}
		size := min(2*len(data), most+1)
		if size > smallMessage {
			if refusal := l.relay.memory.take(l.holder, int64(size)-l.borrowed); refusal != nil {
				return nil, l.refuse(websocket.StatusTryAgainLater, refusal)
			}
			l.borrowed = int64(size)
		}
		data = slices.Grow(data, size-len(data))[:len(data):size]
	}
}

// An arrival follows a message as it is read. It sends receipts, and refuses a
// large message that has stalled, so that its sender does not keep the memory.
type arrival struct {
	line      *line
	receipted time.Time
	stalled   *time.Timer // nil until the message is large
	timed     int         // its size when that timer was last set
}

var receipt = append(frame{finalPong, byte(len(wire.Receipt))}, wire.Receipt...)

// advance notes that the message has come up to some size.
func (a *arrival) advance(size int) {
	l := a.line
	if size < wire.Piece {
		return
	}
	if now := time.Now(); a.receipted.IsZero() {
		a.receipted = now
	} else if now.Sub(a.receipted) >= receiptPause && l.offer(receipt) { // or else the client is being sent other things
		a.receipted = now
	}
	if size >= smallMessage && size-a.timed >= leastPace {
		a.end()
		a.timed = size
		a.stalled = time.AfterFunc(l.relay.patience, func() { _ = l.refuse(websocket.StatusPolicyViolation, errSlowMessage) })
	}
}

func (a *arrival) end() {
	if a.stalled != nil {
		a.stalled.Stop()
	}
}

// objectBytes is less than any object that a client repeats. A list of empty
// ones would take thirty times its size once it was decoded.
const objectBytes = 16

// objects counts those in JSON text.
func objects(data []byte) (n int) {
	for i, quoted := 0, false; i < len(data); i++ {
		switch c := data[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c == '{' && !quoted:
			n++
		}
	}
	return n
}

// promise sets memory aside for sending some files, until a large message has been written.
func (l *line) promise(lists ...[]tree.File) error {
	var size int64
	for _, file := range slices.Concat(lists...) {
		size += int64(len(file.Text))
	}
	return l.promiseBytes(size)
}

func (l *line) promiseBytes(size int64) error {
	if size <= smallMessage {
		return nil
	}
	size = min(size, l.relay.memory.each)
	if refusal := l.relay.memory.take(l.holder, size); refusal != nil {
		return refusal
	}
	l.promised.Add(size)
	return nil
}

// Write ignores the context, which is pooled if it is a request's.
func (l *line) Write(_ context.Context, kind websocket.MessageType, data []byte) error {
	if len(data) > smallMessage {
		defer l.kept()
	}
	l.writing.Lock()
	defer l.writing.Unlock()
	if len(data) <= maxFragment {
		l.out.awaitRoom(len(data))
		return l.Conn.Write(context.Background(), kind, data)
	}
	err := l.writeFragments(kind, data)
	if err != nil {
		_ = l.CloseNow() // no other message can follow half of one
	}
	return err
}

// writeFragments sends a message as many frames, between which pongs can pass.
func (l *line) writeFragments(kind websocket.MessageType, data []byte) error {
	w, err := l.Writer(context.Background(), kind)
	if err != nil {
		return err
	}
	for fragment := range slices.Chunk(data, maxFragment) {
		l.out.awaitRoom(len(fragment))
		if _, err := w.Write(fragment); err != nil {
			return err
		}
	}
	return w.Close()
}

// A frame is a whole WebSocket message from a server, of under 64 KiB.
type frame []byte

// The first bytes of frames.
const finalText, finalPong = 0x81, 0x8a

// newFrame returns the header for a message of some size.
func newFrame(size int) frame {
	const twoBytesOfSize = 126
	if size < twoBytesOfSize {
		return append(make(frame, 0, 2+size), finalText, byte(size))
	}
	return append(make(frame, 0, 4+size), finalText, twoBytesOfSize, byte(size>>8), byte(size))
}

// offer sends a message unless that would mean waiting.
func (l *line) offer(message frame) bool {
	if !l.writing.TryLock() {
		return false
	}
	defer l.writing.Unlock()
	return l.out.offer(message)
}

// kept gives back the memory that was promised.
func (l *line) kept() {
	if size := l.promised.Swap(0); size > 0 {
		l.relay.memory.release(l.holder, size)
	}
}

func (l *line) refuse(status websocket.StatusCode, e *excess) error {
	l.relay.metrics.refused(e.kind)
	l.part(status, e.message)
	return e
}

// part answers the message in hand, and closes the line with a reason of up to 123 bytes.
func (l *line) part(status websocket.StatusCode, reason string) {
	l.busy.Lock()
	defer l.busy.Unlock()
	l.parted = true
	defer time.AfterFunc(partingTime, l.visit.cut).Stop()
	_ = l.Close(status, reason) // it is closed even if the client does not answer
}
