// Package network gives tests slow links, ports of their own, and a web server in front of a relay.
package network

import (
	"context"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A Link carries bytes at some speed, in each direction.
type Link struct {
	Speed  int // bytes a second
	Buffer int // bytes that it takes before a sender has to wait

	// While one of these is true, what is sent that way is lost without a word.
	DeadUp, DeadDown atomic.Bool
}

const packet = 1 << 10

// join connects a client to a server until either hangs up, or ctx ends.
func (l *Link) join(ctx context.Context, client, server net.Conn) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var carriers sync.WaitGroup
	carry := func(from, to net.Conn, dead *atomic.Bool) {
		packets := make(chan []byte, l.Buffer/packet)
		carriers.Go(func() {
			defer close(packets)
			for {
				data := make([]byte, packet)
				n, err := from.Read(data)
				if err != nil {
					return
				}
				packets <- data[:n]
			}
		})
		carriers.Go(func() {
			defer cancel()
			for data := range packets {
				select {
				case <-time.After(time.Duration(len(data)) * time.Second / time.Duration(l.Speed)):
					if !dead.Load() {
						_, _ = to.Write(data) // the other direction notices an end
					}
				case <-ctx.Done():
				}
			}
		})
	}
	carry(client, server, &l.DeadUp)
	carry(server, client, &l.DeadDown)
	<-ctx.Done()
	_, _ = client.Close(), server.Close()
	carriers.Wait()
}

// Forward returns an address on loopback that leads over the link to another, until the test ends.
func (l *Link) Forward(t testing.TB, address string) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	var joined sync.WaitGroup
	joined.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if server, err := net.Dial("tcp", address); err == nil {
				joined.Go(func() { l.join(t.Context(), client, server) })
			} else {
				_ = client.Close()
			}
		}
	})
	t.Cleanup(func() {
		must(t, listener.Close())
		joined.Wait()
	})
	return listener.Addr().String()
}

// Serve returns a client that reaches handler over the link, for one connection. That
// is in memory, so under testing/synctest its minutes take no time.
func (l *Link) Serve(t testing.TB, handler http.HandlerFunc) *http.Client {
	client, near := net.Pipe()
	far, server := net.Pipe()
	var running sync.WaitGroup
	running.Go(func() { l.join(t.Context(), near, far) })
	running.Go(func() { _ = http.Serve(&single{conn: server}, handler) }) // it ends at the second Accept
	t.Cleanup(running.Wait)
	return &http.Client{Transport: &http.Transport{
		DialContext: func(context.Context, string, string) (net.Conn, error) { return client, nil },
	}}
}

// A single is a listener with one connection.
type single struct {
	conn  net.Conn
	taken bool
}

func (s *single) Accept() (net.Conn, error) {
	if s.taken {
		return nil, net.ErrClosed
	}
	s.taken = true
	return s.conn, nil
}

func (s *single) Close() error   { return nil }
func (s *single) Addr() net.Addr { return s.conn.LocalAddr() }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
