package client

import (
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/testdata/network"
)

var slow = flag.Bool("slow", false, "run TestSlowLink, which takes minutes")

// nginx starts one in front of the relay, with the manual's set-up less some lines, and returns its address.
func (s *site) nginx(without ...string) string {
	page, err := os.ReadFile("../../docs/relay.md")
	must(s, err)
	config := string(regexp.MustCompile("(?s)```nginx\n(.*?)```").FindSubmatch(page)[1])
	for _, line := range without {
		config = strings.Replace(config, line, "# ", 1)
	}
	return network.Nginx(s, strings.Replace(config, "10.0.0.5:7420", s.config.Listen, 1))
}

// reachAt makes the users of a site reach its relay under another URL.
func (s *site) reachAt(url string) {
	s.admin = strings.Replace(s.admin, "http://"+s.config.Listen, url, 1)
}

func TestARelayBehindNginxUnderAPath(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// nginx does not know this port, so its redirect names another.
	url := "http://" + (&network.Link{Speed: 1 << 30}).Forward(t, s.nginx()) + "/devs"
	s.reachAt(url)
	start := files{"a.devs": strings.Repeat("// more than one fragment\n", 1000)}
	ben := s.host(start).invite("editor", nil)
	ben.has(start)
	if got := ben.session().Relay; got != url {
		t.Errorf("the invite leads to %s, want %s", got, url)
	}
}

func TestAProxyThatDropsTheUpgradeIsNamed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	_, err := s.newUser(nil).home.Login(t.Context(), "http://"+s.nginx("proxy_set_header Upgrade")+"/devs", "ana", password)
	if err == nil || !strings.Contains(err.Error(), "does not pass on the headers Upgrade") {
		t.Errorf("got %v", err)
	}
}

func TestNoRedirectIsFollowed(t *testing.T) {
	t.Parallel()
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the other host was asked") }))
	defer elsewhere.Close()
	for _, status := range []int{http.StatusMovedPermanently, http.StatusTemporaryRedirect} {
		front := httptest.NewServer(http.RedirectHandler(elsewhere.URL+"/devs/", status))
		for _, path := range []string{"", "/devs"} {
			_, err := Home(t.TempDir()).Login(t.Context(), front.URL+path, "ana", password)
			if err == nil || !strings.Contains(err.Error(), `redirects to "`+elsewhere.URL) {
				t.Errorf("%d for %q: got %v", status, path, err)
			}
		}
		front.Close()
	}
}

// TestSlowLink shares and joins a session that takes over a minute each way, on real sockets.
func TestSlowLink(t *testing.T) {
	if !*slow {
		t.Skip("it takes minutes; make soak runs it")
	}
	for _, front := range []string{"direct", "nginx"} {
		t.Run(front, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			address, path := s.config.Listen, ""
			if front == "nginx" {
				address, path = s.nginx(), "/devs"
			}
			s.reachAt("http://" + (&network.Link{Speed: 48 << 10}).Forward(t, address) + path)
			start := files{"a.md": strings.Repeat("A line of text.\n", 250_000)}
			s.host(start).invite("editor", nil).has(start)
		})
	}
}
