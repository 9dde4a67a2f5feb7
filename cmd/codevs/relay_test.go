//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/coder/websocket"

	"github.com/codevs-lang/codevs/collab/client"
)

func TestRelayStopsOnSIGTERM(t *testing.T) {
	t.Parallel()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var logged bytes.Buffer
	dir := t.TempDir()
	cmd := codevsIn(dir, "relay", "--data", "data", "--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0", "--max-connections", "1", "--max-rate", "none")
	cmd.Stderr = &logged
	stdout, err := cmd.StdoutPipe()
	check(errors.Join(err, cmd.Start()))
	defer func() { _ = cmd.Process.Kill() }() // it fails after a clean stop
	var urls []string
	for lines := bufio.NewScanner(stdout); len(urls) < 3 && lines.Scan(); {
		words := strings.Fields(lines.Text())
		urls = append(urls, words[len(words)-1])
	}
	own, invite, metrics := urls[0], urls[1], urls[2]
	response, err := http.Get(strings.Replace(metrics, "metrics", "readyz", 1))
	check(err)
	if check(response.Body.Close()); response.StatusCode != http.StatusOK {
		t.Errorf("readiness: %s", response.Status)
	}
	socket, _, err := websocket.Dial(t.Context(), own, nil)
	check(err)
	login := codevsIn(dir, "login", invite, "--name", "ana")
	login.Env = append(login.Env, "CODEVS_HOME="+dir, "CODEVS_PASSWORD=secret")
	if said, _ := login.CombinedOutput(); !bytes.Contains(said, []byte("limit on connections, which is 1")) || login.ProcessState.ExitCode() != exitWanting {
		t.Errorf("logging in to a full relay: %v: %s", login.ProcessState, said)
	}

	check(cmd.Process.Signal(syscall.SIGTERM))
	if _, _, err := socket.Read(t.Context()); websocket.CloseStatus(err) != websocket.StatusGoingAway {
		t.Errorf("the client was told %v", err)
	}
	check(cmd.Wait())
	var entry struct{ Level, Time, Msg string }
	for line := range bytes.Lines(logged.Bytes()) {
		check(json.Unmarshal(line, &entry))
	}
	if entry.Msg != "stopped" || entry.Level != "info" || entry.Time == "" {
		t.Errorf("the log:\n%s", &logged)
	}
}

func TestRelayKeepsItsStoresPassword(t *testing.T) {
	t.Parallel()
	nowhere := "?host=" + t.TempDir() // a folder without a socket
	for _, url := range []string{
		"postgres://u:Zq7marker@/db" + nowhere, "postgres:///db" + nowhere + "&password=Zq7marker", "postgres://u:Zq7marker%@/db" + nowhere,
		"postgres://u:1/Zq7marker@/db" + nowhere, "postgres://u:Zq7marker@/db" + nowhere + "&sslmode=odd", "mysql://u:Zq7marker@/db",
	} {
		said, err := codevsIn(t.TempDir(), "relay", "--listen", "127.0.0.1:0", "--store", url).CombinedOutput()
		if err == nil || !bytes.Contains(said, []byte("store")) || bytes.Contains(said, []byte("Zq7")) {
			t.Errorf("%s: %v: %s", url, err, said)
		}
	}
}

func TestTheUnitsCommand(t *testing.T) {
	unit, err := os.ReadFile("../../docs/codevs-relay.service")
	if err != nil {
		t.Fatal(err)
	}
	cmd, flags, err := newRootCommand().Find(strings.Fields(string(regexp.MustCompile(`ExecStart=\S+(.*)`).FindSubmatch(unit)[1])))
	if err = errors.Join(err, cmd.ParseFlags(flags)); err != nil || cmd.Name() != "relay" {
		t.Errorf("%s: %v", cmd.Name(), err)
	}
}

func TestTheListNamesADamagedSession(t *testing.T) {
	whole, damaged := client.Membership{ID: "A", Role: "viewer"}, client.Membership{Relay: "http://relay", ID: "B", Name: "(damaged)"}
	if err := damagedSessions([]client.Membership{whole}); err != nil {
		t.Error(err)
	}
	if err := damagedSessions([]client.Membership{whole, damaged}); err == nil || !strings.HasPrefix(err.Error(), "session B on http://relay is damaged") {
		t.Errorf("got %v", err)
	}
}
