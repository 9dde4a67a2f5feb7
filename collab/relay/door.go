package relay

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A door is a listener that counts connections from their first packet, so
// that those which never finish a handshake are within the limits too.
type door struct {
	net.Listener
	connections, strangers *quota // by address
	proxies                []netip.Prefix
	proxied                bool // all connections come from proxies, known or not
	metrics                *metrics
	refusing               atomic.Int64
}

// Saying no takes a handshake. Past these bounds a connection is closed without a word.
const maxRefusing, refusalTime = 256, 2 * time.Second

func newDoor(listener net.Listener, config Config, m *metrics) *door {
	limit := func(kind, what string, all, each int) *quota {
		const text = "the relay has reached its limit on %s, which is %d; try again later"
		return newQuota(int64(all), int64(each),
			exceeds(kind, wire.CodeThrottled, text, what, all),
			exceeds("address_"+kind, wire.CodeThrottled, text, what+" from one address", each))
	}
	l := config.Limits
	return &door{
		Listener: listener, proxies: config.Proxies, proxied: config.Plain, metrics: m,
		connections: limit("connections", "connections", l.Connections, l.AddressConnections),
		strangers:   limit("strangers", "connections without a login", l.Strangers, l.AddressStrangers),
	}
}

// A visit is a connection, with its room in the door's quotas.
type visit struct {
	net.Conn
	door    *door
	remote  netip.Addr
	refusal *excess // if it was let in only to be told so

	mu      sync.Mutex
	address string   // under which it is counted
	holds   []*quota // a place in each
	closed  bool
}

func (d *door) Accept() (net.Conn, error) {
	for {
		conn, err := d.Listener.Accept()
		if err != nil {
			return nil, err
		}
		limitUnsent(conn)
		v := &visit{Conn: conn, door: d, remote: parseAddress(conn.RemoteAddr().String())}
		if !d.proxied {
			v.address = d.addressOf(v.remote)
		}
		if v.refusal = v.enter(); v.refusal == nil {
			return v, nil
		}
		d.metrics.refused(v.refusal.kind)
		if d.refusing.Add(1) <= maxRefusing {
			time.AfterFunc(refusalTime, v.cut)
			return v, nil
		}
		v.cut()
	}
}

func (d *door) isProxy(addr netip.Addr) bool {
	return slices.ContainsFunc(d.proxies, func(p netip.Prefix) bool { return p.Contains(addr) })
}

// addressOf returns what an address is counted under, which is "" for those that many share.
func (d *door) addressOf(addr netip.Addr) string {
	switch {
	case !addr.IsValid() || addr.IsLoopback() || d.isProxy(addr):
		return ""
	case addr.Is6(): // anyone who has one has its whole network
		return netip.PrefixFrom(addr, 64).Masked().String()
	}
	return addr.String()
}

// parseAddress reads one with or without a port, or else returns the zero Addr.
func parseAddress(text string) netip.Addr {
	addr, _ := netip.ParseAddr(text)
	if both, err := netip.ParseAddrPort(text); err == nil {
		addr = both.Addr()
	}
	return addr.Unmap().WithZone("")
}

func (v *visit) enter() *excess {
	for _, q := range []*quota{v.door.connections, v.door.strangers} {
		if refusal := q.take(v.address, 1); refusal != nil {
			v.leave()
			return refusal
		}
		v.holds = append(v.holds, q)
	}
	return nil
}

func (v *visit) leave() {
	for _, q := range v.holds {
		q.release(v.address, 1)
	}
	v.holds = nil
}

// admit returns the refusal of a request, if any. One from a proxy is from now on counted as its client's.
func (v *visit) admit(req *http.Request) *excess {
	d := v.door
	if v.refusal != nil || req.TLS != nil || !d.isProxy(v.remote) { // a proxy that passes TLS on cannot vouch for headers
		return v.refusal
	}
	var client netip.Addr
	for _, hop := range slices.Backward(strings.Split(strings.Join(req.Header.Values("X-Forwarded-For"), ","), ",")) {
		if client = parseAddress(strings.TrimSpace(hop)); !d.isProxy(client) { // what stands before it is the client's own word
			break
		}
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.closed {
		return nil
	}
	v.leave()
	v.address = d.addressOf(client)
	refusal := v.enter()
	if refusal != nil {
		d.metrics.refused(refusal.kind)
	}
	return refusal
}

// loggedIn makes room for another stranger.
func (v *visit) loggedIn() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if i := slices.Index(v.holds, v.door.strangers); i >= 0 {
		v.door.strangers.release(v.address, 1)
		v.holds = slices.Delete(v.holds, i, i+1)
	}
}

func (v *visit) Close() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.closed && v.refusal != nil {
		v.door.refusing.Add(-1)
	}
	v.closed = true
	v.leave()
	return v.Conn.Close()
}

// cut ends the connection at once, whatever TLS or WebSocket are waiting for.
func (v *visit) cut() { _ = v.Close() } // it fails if it is closed already

type visitKey struct{}

func withVisit(ctx context.Context, conn net.Conn) context.Context {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	return context.WithValue(ctx, visitKey{}, conn)
}

func visitOf(req *http.Request) *visit { return req.Context().Value(visitKey{}).(*visit) }
