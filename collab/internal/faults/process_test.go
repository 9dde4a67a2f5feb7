// Package faults has only tests. They break relays that run as processes, and
// check that no acknowledged step is lost or doubled.
package faults

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/codevs-lang/codevs/collab/relay"
)

// patience ends a test that would wait for ever.
const patience = 2 * time.Minute

// With this variable, which holds a [relay.Config], the test binary is a relay.
const relayVariable = "CODEVS_TEST_RELAY"

func TestMain(m *testing.M) {
	if config := os.Getenv(relayVariable); config == "" {
		m.Run()
	} else if err := serve(config); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// serve prints a relay's URL and admin invite. It lasts no longer than the test that holds its input open.
func serve(settings string) error {
	var config relay.Config
	if err := json.Unmarshal([]byte(settings), &config); err != nil {
		return err
	}
	r, err := relay.Open(config)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		defer stop()
		_, _ = io.Copy(io.Discard, os.Stdin)
	}()
	invite, err := r.AdminInvite(ctx)
	if err != nil {
		return err
	}
	fmt.Println(r.URL(), invite)
	return r.Serve(ctx)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A process is a relay.
type process struct {
	output     *bufio.Reader
	url, admin string
	kill       func() // as kill -9 does
}

// launch starts a relay, through another program if a command for that is given.
func launch(t *testing.T, config relay.Config, through ...string) *process {
	config.Listen = cmp.Or(config.Listen, "127.0.0.1:0")
	settings, err := json.Marshal(config)
	must(t, err)
	self, err := os.Executable()
	must(t, err)
	command := slices.Concat(through, []string{self})
	cmd := exec.Command(command[0], command[1:]...)
	var complaints strings.Builder
	cmd.Env, cmd.Stderr = append(os.Environ(), relayVariable+"="+string(settings)), &complaints
	_, inErr := cmd.StdinPipe()
	output, outErr := cmd.StdoutPipe()
	must(t, cmp.Or(inErr, outErr, cmd.Start()))
	p := &process{output: bufio.NewReader(output), kill: sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait() // it reports the kill
		if complaints.Len() > 0 {
			t.Errorf("a relay has said:\n%s", &complaints)
		}
	})}
	t.Cleanup(p.kill)
	return p
}

// start returns a relay that listens.
func start(t *testing.T, config relay.Config, through ...string) *process {
	t.Helper()
	p := launch(t, config, through...)
	line, err := p.output.ReadString('\n')
	must(t, err)
	p.url, p.admin, _ = strings.Cut(strings.TrimSpace(line), " ")
	return p
}
