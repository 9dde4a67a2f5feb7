package wire

import (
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
}

// String returns the link as people pass it on.
func (l Link) String() string {
	if l.Invite == "" {
		return l.Relay
	}
	return l.Relay + InvitePath + l.Invite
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
	if invite = strings.TrimSuffix(invite, "/"); invited && !tree.ValidID(invite) {
		return Link{}, errors.New("the invite link is cut short or mistyped")
	}
	return Link{u.Scheme + "://" + strings.ToLower(u.Host) + strings.TrimRight(prefix, "/"), invite}, nil
}

// Loopback reports whether host names this machine to itself alone.
func Loopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}
