// Package postgres runs a real PostgreSQL for a test, on loopback and in a folder of its own.
package postgres

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

// A Server lasts until its test ends.
type Server struct {
	bin, dir string
	port     int
	stop     func() // nil while it is down
}

// Start makes a database and serves it, or skips the test if PostgreSQL is not installed.
func Start(t testing.TB) *Server {
	t.Helper()
	installed, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if initdb, err := exec.LookPath("initdb"); err == nil {
		installed = append(installed, initdb)
	}
	if len(installed) == 0 {
		t.Skip("PostgreSQL is not installed; make test installs it")
	}
	initdb, err := filepath.EvalSymlinks(installed[len(installed)-1]) // the other programs are beside the real one
	must(t, err)
	s := newServer(t, filepath.Dir(initdb))
	run(t, s.command(t, "initdb", "--no-sync", "--username=codevs", "--auth=trust", "--encoding=UTF8", "--no-locale"))
	s.Resume(t)
	return s
}

// newServer returns one with an empty folder and a free port.
func newServer(t testing.TB, bin string) *Server {
	t.Helper()
	dir, err := os.MkdirTemp("", "postgres") // t.TempDir is closed to the user that it runs as
	must(t, err)
	s := &Server{bin: bin, dir: dir}
	t.Cleanup(func() {
		s.Stop()
		must(t, os.RemoveAll(dir))
	})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	s.port = listener.Addr().(*net.TCPAddr).Port
	must(t, listener.Close())
	return s
}

func run(t testing.TB, cmd *exec.Cmd) {
	t.Helper()
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", cmd.Path, err, output)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *Server) command(t testing.TB, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(s.bin, name), append([]string{"-D", s.dir}, args...)...)
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), "LC_ALL=C")
	must(t, dropRoot(cmd))
	return cmd
}

// Resume starts a server that was stopped, and returns when it takes connections.
func (s *Server) Resume(t testing.TB) {
	t.Helper()
	cmd := s.command(t, "postgres", "-h", "127.0.0.1", "-p", strconv.Itoa(s.port), "-k", "", "-c", "max_connections=200", "-c", "shared_buffers=32MB")
	s.serve(t, cmd, "ready to accept")
}

// serve starts cmd, and returns when it has logged that it is ready.
func (s *Server) serve(t testing.TB, cmd *exec.Cmd, ready string) {
	t.Helper()
	log, err := cmd.StderrPipe()
	must(t, cmp.Or(err, cmd.Start()))
	ended := make(chan struct{})
	s.stop = func() {
		_ = cmd.Process.Signal(crash)
		<-ended
		_ = cmd.Wait() // it reports the signal
	}
	var said strings.Builder
	for lines := bufio.NewScanner(log); !strings.Contains(said.String(), ready) && lines.Scan(); {
		fmt.Fprintln(&said, lines.Text())
	}
	go func() {
		_, _ = io.Copy(io.Discard, log)
		close(ended)
	}()
	if !strings.Contains(said.String(), ready) {
		t.Fatalf("%s did not start:\n%s", cmd.Path, &said)
	}
}

// Stop ends the server as a crash does, so that it must recover from its log.
func (s *Server) Stop() {
	if s.stop != nil {
		s.stop()
	}
	s.stop = nil
}

// Restart is [Server.Stop] and [Server.Resume].
func (s *Server) Restart(t testing.TB) {
	t.Helper()
	s.Stop()
	s.Resume(t)
}

func (s *Server) url() string {
	return fmt.Sprintf("postgres://codevs@127.0.0.1:%d/postgres?sslmode=disable", s.port)
}

// Reach returns the URL of a schema on s, given its URL on the server that s copies or pools.
func (s *Server) Reach(url string) string {
	_, settings, _ := strings.Cut(url, "&")
	return s.url() + "&" + settings
}

// Fresh returns the URL of a new, empty schema.
func (s *Server) Fresh(t testing.TB) string {
	t.Helper()
	name := "s" + strings.ToLower(rand.Text())
	url := s.url() + "&search_path=" + name
	Exec(t, url, "create schema "+name)
	return url
}

// Exec runs some SQL.
func Exec(t testing.TB, url, sql string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	_, err = conn.Exec(t.Context(), sql)
	must(t, cmp.Or(err, conn.Close(t.Context())))
}
