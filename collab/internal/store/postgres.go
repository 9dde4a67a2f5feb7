package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Postgres is a [Shared] store in the first schema of a database's search path.
type Postgres struct {
	confirmed confirmations
	warnings  []string
	pool      *pgxpool.Pool
	channel   string // of the hints
	outbox    *outbox
}

const schema = `
create table codevs_format (format text not null);
create table codevs_records (
	name  text  not null,
	key   text  not null,
	value bytea not null,
	primary key (name, key));
create table codevs_logs (
	session text primary key,
	head    bigint not null);
create table codevs_steps (
	session text   not null,
	seq     bigint not null,
	step    bytea  not null,
	primary key (session, seq));
create table codevs_snapshots (
	session text primary key references codevs_logs on delete cascade,
	seq     bigint not null,
	state   bytea  not null)`

// patience bounds a statement, so that a database that hangs is one that has failed.
const patience = 20 * time.Second

// OpenPostgres opens the store at a postgres:// URL, and makes one if there is none.
func OpenPostgres(ctx context.Context, url string) (*Postgres, error) {
	return connectPostgres(ctx, url, true)
}

func connectPostgres(ctx context.Context, url string, create bool) (*Postgres, error) {
	config, err := poolConfig(url)
	if err != nil {
		return nil, err
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	p := &Postgres{pool: pool}
	if p.warnings, err = inspect(ctx, pool); err == nil {
		err = p.transact(ctx, func(ctx context.Context, tx pgx.Tx) error { return p.prepare(ctx, tx, create) })
	}
	if err != nil {
		pool.Close()
		return nil, fmt.Errorf("open the store: %w", err)
	}
	p.outbox = newOutbox(p.notify)
	return p, nil
}

// prepare makes the tables, or checks their format. Relays that start together take turns.
func (p *Postgres) prepare(ctx context.Context, tx pgx.Tx, create bool) error {
	if _, err := tx.Exec(ctx, `select pg_advisory_xact_lock(hashtext('codevs'))`); err != nil {
		return err
	}
	var exists bool
	const ask = `select 'codevs_' || md5(coalesce(current_schema(), '')),
		exists (select from pg_tables where schemaname = current_schema() and tablename = 'codevs_format')`
	if err := tx.QueryRow(ctx, ask).Scan(&p.channel, &exists); err != nil {
		return err
	}
	if !exists && !create {
		return errors.New("the database holds no relay's data in the first schema of its search path")
	} else if !exists {
		_, err := tx.Exec(ctx, schema)
		if err == nil {
			_, err = tx.Exec(ctx, `insert into codevs_format values ($1)`, format)
		}
		return err
	}
	var found string
	err := tx.QueryRow(ctx, `select coalesce(max(format), '') from codevs_format`).Scan(&found)
	if err == nil && found != format {
		return errFormat("the database", found)
	}
	return err
}

// Close implements [Store].
func (p *Postgres) Close() error {
	p.outbox.close()
	p.pool.Close()
	return nil
}

// translate gives an error of PostgreSQL's the meaning that callers act on.
func translate(err error) error {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch e.Code {
		case "53100": // disk_full
			return fmt.Errorf("%w: %w", ErrFull, err)
		case "XX001", "XX002": // data_corrupted, index_corrupted
			return fmt.Errorf("%w: %w", ErrDamaged, err)
		case "42P01": // undefined_table
			return fmt.Errorf("%w: %w", ErrDamaged, err)
		case "23505": // unique_violation: there are steps beyond a log's head
			return fmt.Errorf("%w: %w", ErrDamaged, err)
		}
	}
	return err
}

func (p *Postgres) transact(ctx context.Context, f func(context.Context, pgx.Tx) error) error {
	return p.write(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error { return f(ctx, tx) })
	})
}

// exec returns how many rows a statement wrote or returned.
func (p *Postgres) exec(ctx context.Context, sql string, args ...any) (rows int64, err error) {
	err = p.write(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		tag, err := conn.Exec(ctx, sql, args...)
		rows = tag.RowsAffected()
		return err
	})
	return rows, err
}

// Swap implements [Store].
func (p *Postgres) Swap(ctx context.Context, swaps ...Swap) error {
	// Rows cannot be locked before they exist. Taking the locks in one order keeps rivals from deadlock.
	swaps = slices.SortedFunc(slices.Values(swaps), func(a, b Swap) int { return cmp.Or(cmp.Compare(a.Table, b.Table), cmp.Compare(a.Key, b.Key)) })
	return p.transact(ctx, func(ctx context.Context, tx pgx.Tx) error {
		for _, s := range swaps {
			if _, err := tx.Exec(ctx, `select pg_advisory_xact_lock(hashtext($1), hashtext($2))`, s.Table, s.Key); err != nil {
				return err
			}
			old, err := postgresReader{tx}.Get(ctx, s.Table, s.Key)
			switch {
			case err != nil:
			case !bytes.Equal(old, s.Old):
				err = ErrConflict
			case s.New == nil && old == nil: // the commit that removed it may not be safe
				_, err = tx.Exec(ctx, awaitStandby)
			case s.New == nil:
				_, err = tx.Exec(ctx, `delete from codevs_records where name = $1 and key = $2`, s.Table, s.Key)
			default:
				_, err = tx.Exec(ctx, `insert into codevs_records values ($1, $2, $3) on conflict (name, key) do update set value = $3`,
					s.Table, s.Key, withChecksum(s.New))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Append implements [Store]. It is one statement, in which moving the head is the comparison.
func (p *Postgres) Append(ctx context.Context, session string, head uint64, steps [][]byte) error {
	if len(steps) == 0 {
		return nil
	}
	move := `update codevs_logs set head = $2 + cardinality($3::bytea[]) where session = $1 and head = $2`
	if head == 0 {
		move = `insert into codevs_logs values ($1, $2::bigint + cardinality($3::bytea[])) on conflict do nothing`
	}
	values := make([][]byte, len(steps))
	for i, step := range steps {
		values[i] = withChecksum(step)
	}
	added, err := p.exec(ctx, `with moved as (`+move+` returning session)
		insert into codevs_steps select session, $2 + n, step from moved, unnest($3::bytea[]) with ordinality as added (step, n)`,
		session, head, values)
	if err != nil || added == 0 {
		return cmp.Or(err, ErrConflict)
	}
	p.confirmed.add(session, head+uint64(len(steps)))
	return nil
}

// SaveSnapshot implements [Store].
func (p *Postgres) SaveSnapshot(ctx context.Context, session string, seq uint64, state []byte) error {
	_, err := p.exec(ctx, `insert into codevs_snapshots as kept select session, $2, $3 from codevs_logs where session = $1 for key share
		on conflict (session) do update set seq = excluded.seq, state = excluded.state where kept.seq < excluded.seq`,
		session, seq, withChecksum(state))
	return err
}

// Drop implements [Store].
func (p *Postgres) Drop(ctx context.Context, session string) error {
	_, err := p.exec(ctx, `with gone as (delete from codevs_logs where session = $1) delete from codevs_steps where session = $1`, session)
	if err != nil {
		return err
	}
	return p.confirm(ctx) // there may have been nothing left to delete
}
