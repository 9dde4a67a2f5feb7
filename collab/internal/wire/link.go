package wire

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// InvitePath comes between a relay's URL and the secret in an invite link.
const InvitePath = "/invite/"

// A Link is the URL of a relay, and perhaps an invite to it.
type Link struct {
	Relay  string // with no slash at the end
	Invite string
	Pin    string // the relay's [Fingerprint], which follows a # at the end
}

// String returns the link as people pass it on.
func (l Link) String() string {
	text := l.Relay
	if l.Invite != "" {
		text += InvitePath + l.Invite
	}
	if l.Pin != "" {
		text += "#" + l.Pin
	}
	return text
}

// Encrypted reports whether the link calls for TLS.
func (l Link) Encrypted() bool { return strings.HasPrefix(l.Relay, "https:") }

// Local reports whether the link works on this machine alone.
func (l Link) Local() bool {
	u, err := url.Parse(l.Relay)
	return err == nil && Loopback(u.Hostname())
}

// Fingerprint returns the SHA-256 of a certificate's public key, in hex. It
// outlasts a renewal that keeps the key.
func Fingerprint(cert *x509.Certificate) string {
	sum := sha256.Sum256(cert.RawSubjectPublicKeyInfo)
	return hex.EncodeToString(sum[:])
}

// ParseLink reads an invite link or the URL of a relay.
func ParseLink(text string) (Link, error) {
	u, err := url.Parse(strings.TrimSpace(text))
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		return Link{}, errors.New("not a relay's URL or invite link, such as http://127.0.0.1:7420")
	}
	if u.Scheme == "http" && !Loopback(u.Hostname()) {
		return Link{}, fmt.Errorf("%q is not this machine, and passwords and models cross no network unencrypted", u.Host)
	}
	prefix, invite, invited := strings.Cut(u.EscapedPath(), InvitePath)
	pin, err := hex.DecodeString(u.Fragment)
	badPin := u.Fragment != "" && (err != nil || len(pin) != sha256.Size || u.Scheme != "https")
	if invite = strings.TrimSuffix(invite, "/"); badPin || invited && !tree.ValidID(invite) {
		return Link{}, errors.New("the invite link is cut short or mistyped")
	}
	return Link{u.Scheme + "://" + strings.ToLower(u.Host) + strings.TrimRight(prefix, "/"), invite, hex.EncodeToString(pin)}, nil
}

// Loopback reports whether host names this machine to itself alone.
func Loopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}
