package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// openSocket makes the WebSocket handshake with the login's relay.
func (l login) openSocket(ctx context.Context) (*socket, error) {
	address, err := url.Parse(l.Relay)
	if err != nil {
		return nil, err
	}
	proxy, err := http.ProxyFromEnvironment(&http.Request{URL: address})
	if err != nil {
		return nil, err
	}
	client := l.httpClient(proxy)
	s, response, err := dialSocket(ctx, l.Relay, client)
	if err != nil && address.Path != "" && (isRedirect(response) || response != nil && response.StatusCode == http.StatusNotFound) {
		// A web server that has the relay under /devs/ answers so for /devs. Where its redirect
		// points is not used: behind another proxy it names a wrong port, or plain HTTP.
		s, response, err = dialSocket(ctx, l.Relay+"/", client)
	}
	if err == nil {
		return s, nil
	}
	failed, ok := errors.AsType[*net.OpError](err)
	if ok && proxy != nil && failed.Op == "proxyconnect" {
		return nil, fmt.Errorf("cannot use the proxy %s to reach %s: %w", proxy.Host, l.Relay, failed.Err)
	}
	if err := cmp.Or(distrust(l.Relay, err), turnedAway(l.Relay, response)); err != nil {
		return nil, err
	}
	if ok {
		err = failed.Err
	}
	return nil, fmt.Errorf("no relay answers at %s: %w", l.Relay, err)
}

func isRedirect(response *http.Response) bool {
	return response != nil && response.StatusCode/100 == 3 && response.Header.Get("Location") != ""
}

// turnedAway returns the reason for which a connection was not taken, or nil if the response shows none.
func turnedAway(relay string, response *http.Response) error {
	switch {
	case isRedirect(response):
		return fmt.Errorf("%s redirects to %.200q, and codevs follows no redirect; if the relay has moved, ask for a new link",
			relay, response.Header.Get("Location"))
	case response == nil || response.Body == nil || !strings.HasPrefix(response.Header.Get("Content-Type"), "text/plain"):
		return nil
	}
	body, _ := io.ReadAll(response.Body) // its start, which is in memory
	err := fmt.Errorf("%s refused the connection: %s", relay, source.Printable(strings.TrimSpace(string(body))))
	switch response.StatusCode {
	case http.StatusTooManyRequests:
		return refusal{err}
	case http.StatusServiceUnavailable:
		return err
	case http.StatusUpgradeRequired:
		return fmt.Errorf("a proxy on the way to %s does not pass on the headers Upgrade and Connection, which a WebSocket needs", relay)
	}
	return nil
}
