package main

import (
	"cmp"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/codevs-lang/codevs/testdata/network"
)

// relayKills holds, for each script, what kills its latest relay.
var relayKills sync.Map

// startRelay is the script command "relay [FLAG...]". It starts a relay, at the address
// of the one before if there was one, and sets $URL, $ADMIN and $LINK from its output.
func startRelay(ts *testscript.TestScript, _ bool, flags []string) {
	_, address, _ := strings.Cut(ts.Getenv("URL"), "://")
	if address == "" {
		reserved, lock, err := network.Reserve()
		ts.Check(err)
		ts.Defer(func() { _ = lock.Close() })
		address = reserved
	}
	bin, _, _ := strings.Cut(ts.Getenv("PATH"), string(os.PathListSeparator)) // where the script finds codevs
	cmd := exec.Command(filepath.Join(bin, "codevs"), "relay", "--data", ts.MkAbs("relay-data"), "--listen", address)
	cmd.Args = append(cmd.Args, flags...)
	stdout, err := cmd.StdoutPipe()
	ts.Check(err)
	ts.Check(cmd.Start())
	kill := sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait() // it reports the kill
	})
	ts.Defer(kill)
	relayKills.Store(ts, kill)

	greeting := make([]byte, 512)
	n, err := stdout.Read(greeting)
	ts.Check(err)
	_, err = ts.Stdout().Write(greeting[:n])
	ts.Check(err)
	for _, match := range regexp.MustCompile(`(listening on|admin invite:|log in at:) (\S+)`).FindAllStringSubmatch(string(greeting[:n]), -1) {
		ts.Setenv(map[string]string{"listening on": "URL", "admin invite:": "ADMIN", "log in at:": "LINK"}[match[1]], match[2])
	}
}

// killRelay is the script command "kill-relay".
func killRelay(ts *testscript.TestScript, _ bool, _ []string) {
	kill, _ := relayKills.Load(ts)
	kill.(func())()
}

// certificate is the script command "certificate FILE": it writes a new key and its certificate.
func certificate(ts *testscript.TestScript, _ bool, args []string) {
	public, private, err := ed25519.GenerateKey(nil)
	ts.Check(err)
	cert, err := x509.CreateCertificate(rand.Reader, new(x509.Certificate), new(x509.Certificate), public, private)
	ts.Check(err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	ts.Check(cmp.Or(err, os.WriteFile(ts.MkAbs(args[0]), both, 0o600)))
}

// capture is the script command "capture NAME": it sets a variable to the last output.
func capture(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
}

// The page's commands need a relay and links of its making, so the scripts run
// them. This holds the page to the commands and flags that exist.
func TestSessionsPage(t *testing.T) {
	var page []byte
	for _, name := range []string{"sessions", "git", "history", "relay", "relay-limits", "monitoring", "scale-out", "backup"} {
		text, err := os.ReadFile("../../docs/" + name + ".md")
		if err != nil {
			t.Fatal(err)
		}
		page = append(page, text...)
	}
	uses := regexp.MustCompile("(?m)^(?:codevs |\\| `)((?:relay|log|session)[^`\n]*)").FindAllStringSubmatch(string(page), -1)
	for _, use := range uses {
		words := strings.Fields(strings.NewReplacer("[", "", "]", "", `\|--`, " --").Replace(use[1]))
		cmd, _, err := newRootCommand().Find(words)
		if err != nil || cmd.HasSubCommands() && cmd.Name() != "relay" {
			t.Errorf("%s: no such command", use[1])
			continue
		}
		for _, word := range words {
			if name, ok := strings.CutPrefix(word, "--"); ok && cmd.Flag(name) == nil {
				t.Errorf("%s: no flag %s", use[1], word)
			}
		}
	}
	if len(uses) == 0 {
		t.Error("the page shows no command")
	}
}
