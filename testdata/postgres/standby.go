package postgres

import (
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5"
)

// AddStandby returns a running copy of s, which the commits of s wait for from now on.
func (s *Server) AddStandby(t testing.TB) *Server {
	t.Helper()
	standby := newServer(t, s.bin)
	run(t, standby.command(t, "pg_basebackup", "--no-sync", "--no-manifest", "--checkpoint=fast", "--write-recovery-conf",
		"-h", "127.0.0.1", "-p", strconv.Itoa(s.port), "-U", "codevs"))
	standby.Resume(t)
	Exec(t, s.url(), `alter system set synchronous_standby_names = '*'`)
	Exec(t, s.url(), `select pg_reload_conf()`)
	for synchronous := false; !synchronous; {
		synchronous = exists(t, s.url(), `select from pg_stat_replication where sync_state = 'sync'`)
	}
	return standby
}

// Promote makes a standby the primary.
func (s *Server) Promote(t testing.TB) {
	t.Helper()
	Exec(t, s.url(), `select pg_promote()`)
}

// WaitsForStandby reports whether a commit does, on the server at a URL.
func WaitsForStandby(t testing.TB, url string) bool {
	t.Helper()
	return exists(t, url, `select from pg_stat_activity where wait_event = 'SyncRep'`)
}

func exists(t testing.TB, url, query string) (found bool) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	must(t, conn.QueryRow(t.Context(), "select exists ("+query+")").Scan(&found))
	must(t, conn.Close(t.Context()))
	return found
}
