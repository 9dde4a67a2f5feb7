package main

import (
	"bufio"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// tunnelTo is a proxy that takes every host to be one address.
func tunnelTo(t *testing.T, address string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		server, err := net.Dial("tcp", address)
		client, _, failed := http.NewResponseController(w).Hijack()
		if err = errors.Join(err, failed); err != nil {
			t.Error(err)
			return
		}
		_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n") // the client reports any failure
		go func() {
			_, _ = io.Copy(server, client)
			_ = server.Close()
		}()
		_, _ = io.Copy(client, server)
		_ = client.Close()
	}
}

func TestAPinnedRelayThroughAProxy(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux does SSL_CERT_FILE make the system trust a test's proxy")
	}
	t.Parallel()
	dir := t.TempDir()
	relay := codevsIn(dir, "relay", "--data", "data", "--listen", "127.0.0.1:0", "--tls")
	stdout, err := relay.StdoutPipe()
	if err = errors.Join(err, relay.Start()); err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = relay.Process.Kill(), relay.Wait() }()
	var invite string
	for lines := bufio.NewScanner(stdout); invite == "" && lines.Scan(); {
		_, invite, _ = strings.Cut(lines.Text(), "admin invite: ")
	}
	address, _, _ := strings.Cut(strings.TrimPrefix(invite, "https://"), "/")
	invite = strings.Replace(invite, address, "relay.test", 1) // no proxy is used for loopback
	unpinned, _, _ := strings.Cut(invite, "#")

	secure, plain := httptest.NewTLSServer(tunnelTo(t, address)), httptest.NewServer(tunnelTo(t, address))
	defer secure.Close()
	defer plain.Close()
	authority := filepath.Join(dir, "proxy.pem")
	if err := os.WriteFile(authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw}), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ proxy, authority, link, want string }{
		{strings.Replace(secure.URL, "//", "//ana:hidden@", 1), "", invite, "cannot use the proxy " + secure.Listener.Addr().String() + " to reach https://relay.test: tls: failed to verify"},
		{secure.URL, authority, unpinned + "#" + strings.Repeat("0f", 32), "does not have the fingerprint"},
		{secure.URL, authority, unpinned, "cannot trust https://relay.test"},
		{secure.URL, authority, invite, "logged in to https://relay.test"},
		{plain.URL, "", strings.Replace(invite, unpinned, "https://relay.test", 1), "logged in to https://relay.test"},
	} {
		login := codevsIn(dir, "login", c.link, "--name", "ana")
		login.Env = []string{"CODEVS_HOME=" + t.TempDir(), "CODEVS_PASSWORD=secret", "HTTPS_PROXY=" + c.proxy, "SSL_CERT_FILE=" + c.authority}
		if output, _ := login.CombinedOutput(); !strings.Contains(string(output), c.want) {
			t.Errorf("%+v: got %s", c, output)
		}
	}
}
