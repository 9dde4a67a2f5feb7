package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

func poolConfig(url string) (*pgxpool.Config, error) {
	if !strings.HasPrefix(url, "postgres://") && !strings.HasPrefix(url, "postgresql://") {
		return nil, errors.New("the store's URL starts with postgres://") // it is not quoted, as it may hold a password
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil || strings.Contains(config.ConnConfig.Host+config.ConnConfig.Database, "@") { // errors would quote the password's end as those
		return nil, errors.New("the store's URL is malformed; escape any of @ / : ? # % in its password")
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = 16 // PostgreSQL syncs the commits of several connections together
	}
	config.MaxConns = max(config.MaxConns, 2) // a view is confirmed on a second one
	conn := config.ConnConfig
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, 5*time.Second)
	conn.OnNotice = noteUnconfirmed

	// PgBouncer refuses most settings as parameters of a connection, so they are made afterwards.
	settings := maps.Clone(conn.RuntimeParams)
	maps.DeleteFunc(settings, func(name, _ string) bool { return name == "options" })
	maps.DeleteFunc(conn.RuntimeParams, func(name, _ string) bool { return name != "options" })
	settings["default_transaction_isolation"] = "read committed" // in which a rival's write is a conflict, not an error
	conn.AfterConnect = func(ctx context.Context, conn *pgconn.PgConn) error { return configure(ctx, conn, settings) }
	return config, nil
}

// askedCommit is the key, in a connection's custom data, of what synchronous_commit was before we set it.
const askedCommit = "synchronous_commit"

func configure(ctx context.Context, conn *pgconn.PgConn, settings map[string]string) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var batch pgconn.Batch
	for name, value := range settings {
		batch.ExecParams(`select set_config($1, $2, false)`, [][]byte{[]byte(name), []byte(value)}, nil, nil, nil)
	}
	// Only on and remote_apply wait for the disks of both the primary and its synchronous
	// standbys. It is set even if it is one of those, so that a reload cannot weaken it.
	batch.ExecParams(`select asked, set_config('synchronous_commit', case asked when 'remote_apply' then asked else 'on' end, false)
		from current_setting('synchronous_commit') as asked`, nil, nil, nil, nil)
	results, err := conn.ExecBatch(ctx, &batch).ReadAll()
	if err == nil {
		conn.CustomData()[askedCommit] = string(results[len(results)-1].Rows[0][0])
	}
	return err
}

// inspect refuses a pooler that would lose our settings, and returns what the operator should know of the server's.
func inspect(ctx context.Context, pool *pgxpool.Pool) (warnings []string, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var backends [2]int
	var fsync, commit string
	for i := range backends {
		conn, err := pool.Acquire(ctx)
		if err != nil {
			return nil, err
		}
		defer conn.Release()
		if err := conn.QueryRow(ctx, `select pg_backend_pid(), current_setting('fsync')`, pgx.QueryExecModeExec).Scan(&backends[i], &fsync); err != nil {
			return nil, err
		}
		commit, _ = conn.Conn().PgConn().CustomData()[askedCommit].(string)
	}
	if backends[0] == backends[1] {
		return nil, errors.New("a pooler shares one database session among several connections; put it in session mode (pool_mode = session)")
	}
	if commit != "on" && commit != "remote_apply" {
		warnings = append(warnings, fmt.Sprintf("synchronous_commit is %s, which can lose acknowledged steps; the relay uses on for its own connections", commit))
	}
	if fsync != "on" {
		warnings = append(warnings, "fsync is off in the database, so a power cut can lose acknowledged steps; turn it on")
	}
	return warnings, nil
}

// Warnings implements [Shared].
func (p *Postgres) Warnings() []string { return p.warnings }
