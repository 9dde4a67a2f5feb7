// Package transport carries LSP messages. It differs from the library's own
// stream in that one bad message does not end the connection, a header alone
// allocates nothing, and requests are answered before the input is seen to end.
package transport

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/textproto"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/model/source"
)

const (
	// maxMessage holds the largest file with every byte escaped.
	maxMessage = 8 * source.MaxSize
	// grace is how long requests may go on once the input has ended.
	grace = 5 * time.Second
)

// A Stream is a [jsonrpc2.Stream] with LSP's framing.
type Stream struct {
	in       *textproto.Reader
	out      io.WriteCloser
	writing  sync.Mutex // keeps messages whole
	ended    atomic.Bool
	owed     atomic.Int64  // requests read and not yet answered
	answered chan struct{} // signalled after each answer
	left     atomic.Bool   // see Abandon
}

// New returns a stream over rw, and a connection on it that is not yet reading.
func New(rw io.ReadWriteCloser) (*Stream, jsonrpc2.Conn) {
	s := &Stream{
		out:      rw,
		in:       textproto.NewReader(bufio.NewReader(rw)),
		answered: make(chan struct{}, 1),
	}
	return s, jsonrpc2.NewConn(s, jsonrpc2.WithCodec(codec{}))
}

// End makes the input end after the message that is being handled. Unlike
// closing the connection, it is safe inside a handler.
func (s *Stream) End() { s.ended.Store(true) }

// Abandon ends the connection of a client that has gone, even if another program
// holds it open. It is safe on any goroutine.
func (s *Stream) Abandon() {
	s.left.Store(true)
	_ = s.Close() // nobody is there to miss anything
}

// Read returns the next message that makes sense, and refuses those before it.
func (s *Stream) Read(ctx context.Context) (jsonrpc2.Message, int64, error) {
	for {
		body, err := s.readBody()
		if err != nil && s.left.Load() {
			return nil, 0, io.EOF
		}
		if err != nil {
			s.awaitAnswers()
			return nil, 0, err
		}
		msg, err := jsonrpc2.DecodeMessage(body)
		if err != nil {
			refusal := jsonrpc2.Errorf(jsonrpc2.ParseError, "not a JSON-RPC message of at most %d MiB: %v", maxMessage>>20, err)
			s.owed.Add(1)
			if _, err := s.Write(ctx, jsonrpc2.NewResponse(jsonrpc2.ID{}, nil, refusal)); err != nil {
				return nil, 0, err
			}
			continue
		}
		if _, ok := msg.(*jsonrpc2.Call); ok {
			s.owed.Add(1)
		}
		return msg, int64(len(body)), nil
	}
}

// readBody returns the content of the next message, or none if it is too long.
func (s *Stream) readBody() ([]byte, error) {
	if s.ended.Load() {
		return nil, io.EOF
	}
	header, err := s.in.ReadMIMEHeader()
	if err != nil {
		return nil, err
	}
	length, err := strconv.ParseInt(header.Get("Content-Length"), 10, 64)
	if err != nil || length < 0 {
		return nil, fmt.Errorf("%w: no Content-Length", jsonrpc2.ErrInvalidHeader)
	}
	var body bytes.Buffer
	var to io.Writer = &body
	if length > maxMessage {
		to = io.Discard
	}
	if _, err = io.CopyN(to, s.in.R, length); errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return body.Bytes(), err
}

// awaitAnswers delays the end of input, after which the connection writes nothing.
func (s *Stream) awaitAnswers() {
	late := time.After(grace)
	for s.owed.Load() > 0 {
		select {
		case <-s.answered:
		case <-late:
			return
		}
	}
}

// Write sends msg, even for a request that was cancelled.
func (s *Stream) Write(_ context.Context, msg jsonrpc2.Message) (int64, error) {
	body, err := jsonrpc2.EncodeMessage(msg)
	if err != nil {
		return 0, err
	}
	err = s.writeBody(body)
	// The connection writes types of its own, so only the text says what msg is.
	if sent, _ := jsonrpc2.DecodeMessage(body); isResponse(sent) {
		s.owed.Add(-1)
		select {
		case s.answered <- struct{}{}:
		default:
		}
	}
	return int64(len(body)), err
}

func isResponse(msg jsonrpc2.Message) bool {
	_, ok := msg.(*jsonrpc2.Response)
	return ok
}

func (s *Stream) writeBody(body []byte) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	_, err := fmt.Fprintf(s.out, "Content-Length: %d\r\n\r\n%s", len(body), body)
	return err
}

// Close closes both directions.
func (s *Stream) Close() error { return s.out.Close() }

// codec is the only encoding that the protocol's types are made for.
type codec struct{}

func (codec) Marshal(v any) ([]byte, error)      { return protocol.Marshal(v) }
func (codec) Unmarshal(data []byte, v any) error { return Unmarshal(data, v) }
