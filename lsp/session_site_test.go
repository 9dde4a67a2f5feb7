package lsp

import (
	"bufio"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

// A site is a relay process behind a proxy, which stands for a bad network and
// keeps the relay's address the same when it restarts.
type site struct {
	*testing.T
	binary, data string
	url, admin   string
	relay        *exec.Cmd
	pumps        sync.WaitGroup

	mu     sync.Mutex
	target string
	conns  []net.Conn
	delays *rand.Rand // nil for none

	stalled sync.RWMutex // locked while the network delivers nothing
}

// buildCodevs returns the path of the real command.
func buildCodevs(t *testing.T) string {
	binary := filepath.Join(t.TempDir(), "codevs.exe")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "../cmd/codevs").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return binary
}

func newSite(t *testing.T, binary string) *site {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	s := &site{T: t, binary: binary, data: t.TempDir(), url: "http://" + listener.Addr().String()}
	s.startRelay()
	s.pumps.Go(func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			s.forward(near)
		}
	})
	t.Cleanup(func() {
		must(t, listener.Close())
		s.killRelay()
		s.cut()
		s.pumps.Wait()
	})
	return s
}

func (s *site) startRelay() {
	s.relay = exec.Command(s.binary, "relay", "--data", s.data, "--listen", "127.0.0.1:0")
	stdout, err := s.relay.StdoutPipe()
	must(s, err)
	must(s, s.relay.Start())
	lines := bufio.NewScanner(stdout)
	lines.Scan()
	target, ok := strings.CutPrefix(lines.Text(), "listening on http://")
	if !ok {
		s.Fatalf("the relay said %q", lines.Text())
	}
	if s.admin == "" && lines.Scan() {
		s.admin = strings.Replace(lines.Text(), "admin invite: http://"+target, s.url, 1)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.target = target
}

// killRelay is kill -9.
func (s *site) killRelay() {
	s.mu.Lock()
	s.target = "" // its port may go to another program
	s.mu.Unlock()
	_ = s.relay.Process.Kill()
	_ = s.relay.Wait() // it reports the kill
}

func (s *site) forward(near net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.target == "" {
		_ = near.Close()
		return
	}
	far, err := net.Dial("tcp", s.target)
	if err != nil {
		_ = near.Close()
		return
	}
	s.conns = append(s.conns, near, far)
	for from, to := range map[net.Conn]net.Conn{near: far, far: near} {
		s.pumps.Go(func() {
			_, _ = io.Copy(delayed{to, s}, from)
			_, _ = from.Close(), to.Close()
		})
	}
}

type delayed struct {
	to   io.Writer
	site *site
}

func (d delayed) Write(p []byte) (int, error) {
	var latency time.Duration
	d.site.mu.Lock()
	if d.site.delays != nil {
		latency = time.Duration(d.site.delays.IntN(3000)) * time.Microsecond
	}
	d.site.mu.Unlock()
	<-time.After(latency)
	d.site.stalled.RLock()
	defer d.site.stalled.RUnlock()
	return d.to.Write(p)
}

// cut breaks all connections, with whatever is on its way.
func (s *site) cut() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, conn := range s.conns {
		_ = conn.Close()
	}
	s.conns = nil
}

// A person has a home, and a folder on one site.
type person struct {
	*site
	home, dir string
	server    *os.Process // the latest language server
}

func (s *site) newPerson() *person { return &person{site: s, home: s.TempDir(), dir: s.TempDir()} }

func (p *person) command(args ...string) *exec.Cmd {
	cmd := exec.Command(p.binary, args...)
	cmd.Dir, cmd.Env = p.dir, append(os.Environ(), "CODEVS_HOME="+p.home, "CODEVS_PASSWORD=secret")
	return cmd
}

func (p *person) run(args ...string) string {
	p.Helper()
	out, err := p.command(args...).CombinedOutput()
	if err != nil {
		p.Fatalf("codevs %v: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func (p *person) write(name, text string) {
	must(p, os.WriteFile(filepath.Join(p.dir, name), []byte(text), 0o666))
}

func (p *person) read(name string) string {
	raw, err := os.ReadFile(filepath.Join(p.dir, name))
	must(p, err)
	return string(raw)
}

// host shares a folder with one file.
func (s *site) host(name, text string) *person {
	p := s.newPerson()
	p.write(name, text)
	p.run("login", s.admin, "--name", "ana")
	p.run("session", "create", "test")
	return p
}

func (p *person) join(host *person) *person {
	p.run("session", "join", host.run("session", "invite"), "--name", "ben")
	return p
}

// editor starts a real language server on the person's folder. Unless config
// has capabilities for the workspace, the editor takes edits with versions, as most do.
func (p *person) editor(config fake.Config) *fake.Editor {
	if config.Capabilities.Workspace == nil {
		config.Capabilities.Workspace = &protocol.WorkspaceClientCapabilities{WorkspaceEdit: &protocol.WorkspaceEditClientCapabilities{DocumentChanges: new(true)}}
	}
	cmd := p.command("lsp")
	stdin, err := cmd.StdinPipe()
	must(p, err)
	stdout, err := cmd.StdoutPipe()
	must(p, err)
	must(p, cmd.Start())
	p.server, config.Dir = cmd.Process, p.dir
	return fake.Start(p, func(rw io.ReadWriteCloser) error {
		go func() {
			_, _ = io.Copy(stdin, rw)
			_ = stdin.Close()
		}()
		_, _ = io.Copy(rw, stdout)
		_ = rw.Close()
		return cmd.Wait()
	}, config)
}
