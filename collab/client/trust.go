package client

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

var errPin = errors.New("its certificate does not have the fingerprint that you were given; " +
	"if the relay's operator has replaced it, run codevs login with a new link")

// httpClient returns a client that trusts the key that the login pins, or
// without a pin, the system's authorities. The proxy may be nil.
func (l login) httpClient(proxy *url.URL) *http.Client {
	transport := &http.Transport{Proxy: http.ProxyURL(proxy), DisableKeepAlives: true}
	if proxy != nil && proxy.Scheme == "https" {
		// This makes the first hop alone. Without it, the proxy would be held to the relay's pin.
		transport.DialTLSContext = new(tls.Dialer).DialContext
	}
	if l.Pin != "" {
		transport.TLSClientConfig = &tls.Config{
			InsecureSkipVerify: true, // the pin takes the place of authority, name and dates
			VerifyConnection: func(state tls.ConnectionState) error {
				if wire.Fingerprint(state.PeerCertificates[0]) != l.Pin {
					return errPin
				}
				return nil
			},
		}
	}
	// A redirect could lead a password to where the link does not.
	return &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

// distrust returns the reason if a dial failed over the relay's certificate, or else nil.
func distrust(relay string, err error) error {
	if errors.Is(err, errPin) {
		return fmt.Errorf("cannot trust %s: %w", relay, errPin)
	}
	if cause, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("cannot trust %s: %w; use a link that ends in the relay's fingerprint", relay, cause.Err)
	}
	return nil
}

// link returns the link for an invite. It names the relay as this login does,
// unless only the relay's own name for itself works on other machines.
func (l login) link(invite wire.Invited) string {
	link := wire.Link{Relay: l.Relay, Pin: l.Pin}
	if public, err := wire.ParseLink(invite.Relay); err == nil && link.Local() && !public.Local() {
		link = public
	}
	link.Invite = invite.Secret
	return link.String()
}
