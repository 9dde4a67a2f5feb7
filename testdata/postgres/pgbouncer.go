package postgres

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Pool puts PgBouncer before s, in a pool_mode. It skips the test if PgBouncer is not installed.
func (s *Server) Pool(t testing.TB, mode string) *Server {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err != nil {
		t.Skip("PgBouncer is not installed; make test installs it")
	}
	pooler := newServer(t, "")
	const settings = `[databases]
* = host=127.0.0.1 port=%d user=codevs
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = %s
`
	must(t, os.WriteFile(filepath.Join(pooler.dir, "pgbouncer.ini"), fmt.Appendf(nil, settings, s.port, pooler.port, mode), 0o644))
	cmd := exec.Command(program, "pgbouncer.ini")
	cmd.Dir = pooler.dir
	must(t, dropRoot(cmd))
	pooler.serve(t, cmd, "process up")
	return pooler
}
