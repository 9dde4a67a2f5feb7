package client

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A refusal is work that a rule of sessions turns down.
type refusal struct{ error }

// IsRefusal reports whether err says that a request was understood and turned
// down, rather than that it could not be made.
func IsRefusal(err error) bool {
	return errors.As(err, new(refusal)) ||
		isCode(err, wire.CodeUnauthorized) || isCode(err, wire.CodeForbidden) || isCode(err, wire.CodeNotFound) ||
		isCode(err, wire.CodeThrottled) || isCode(err, wire.CodeBusy) || isCode(err, jsonrpc2.InvalidParams)
}

// NeedsLogin reports whether err says that the user has no login, or one that no longer works.
func NeedsLogin(err error) bool {
	return errors.Is(err, ErrNoLogin) || isCode(err, wire.CodeUnauthorized)
}

func isCode(err error, code jsonrpc2.Code) bool { return errors.Is(err, jsonrpc2.NewError(code, "")) }

// A conn is a connection to a relay, after the handshake.
type conn struct {
	relay   string
	account string
	welcome wire.Welcome
	socket  *socket
	rpc     jsonrpc2.Conn
	pings   sync.WaitGroup
}

// dial connects. An error of update, which gets the relay's updates in order, ends the connection.
func (l login) dial(ctx context.Context, update func(wire.Update) error) (*conn, error) {
	return l.listen(ctx, wire.MethodUpdate, decoding(update))
}

func decoding[T any](hear func(T) error) func([]byte) error {
	return func(raw []byte) error {
		var params T
		if err := wire.Unmarshal(raw, &params); err != nil || hear == nil {
			return err
		}
		return hear(params)
	}
}

// listen is dial for the notifications of any one method.
func (l login) listen(ctx context.Context, method string, hear func([]byte) error) (*conn, error) {
	dialing, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	socket, err := l.openSocket(dialing)
	if err != nil {
		return nil, err
	}
	c := l.newConn(socket, method, hear)
	if err := c.call(dialing, wire.MethodHello, wire.Hello{Version: wire.Version, Token: l.Token}, &c.welcome); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (l login) newConn(socket *socket, method string, hear func([]byte) error) *conn {
	c := &conn{relay: l.Relay, account: l.Name, socket: socket, rpc: wire.NewConn(socket)}
	c.rpc.Go(context.Background(), func(ctx context.Context, req *jsonrpc2.Request) (any, error) {
		if req.Method() != method {
			return jsonrpc2.MethodNotFoundHandler(ctx, req)
		}
		return nil, hear(req.Params())
	})
	c.pings.Go(c.ping)
	return c
}

// ping notices a relay that has gone without a word.
func (c *conn) ping() {
	for {
		select {
		case <-c.rpc.Done():
			return
		case <-time.After(wire.Patience / 2):
		}
		c.socket.probe()
	}
}

func (c *conn) close() {
	_ = c.socket.CloseNow() // it fails if it is closed already
	<-c.rpc.Done()
	c.pings.Wait()
}

// call waits and tries again for as long as the relay is busy.
func (c *conn) call(ctx context.Context, method string, params, result any) error {
	ctx, cancel := c.socket.progress.limit(ctx)
	defer cancel()
	for delay := firstRetry; ; delay = min(2*delay, lastRetry) {
		_, err := c.rpc.Call(ctx, method, params, result)
		if err != nil && !errors.As(err, new(*jsonrpc2.Error)) {
			if errors.Is(context.Cause(ctx), errSilent) {
				err = errSilent
			}
			return c.lost(err)
		}
		if !isCode(err, wire.CodeBusy) {
			return err
		}
		select {
		case <-time.After(delay/2 + rand.N(delay/2)):
		case <-ctx.Done():
			return err
		}
	}
}

func (c *conn) lost(cause error) error {
	if err := c.socket.reason(c.relay); err != nil {
		return err
	}
	if cause == nil {
		cause = errors.New("it was closed")
	}
	return fmt.Errorf("lost the connection to %s: %w", c.relay, cause)
}

// call makes one call on a connection of its own.
func (l login) call(ctx context.Context, method string, params, result any) error {
	c, err := l.dial(ctx, nil)
	if err != nil {
		return err
	}
	defer c.close()
	return c.call(ctx, method, params, result)
}
