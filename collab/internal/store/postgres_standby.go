package store

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// The invariant: a read returns only what the synchronous standbys have, if there are any.
//
// PostgreSQL hides a commit while it waits for a standby. But if the wait is cancelled,
// or the primary restarts, the rows become visible though a failover would lose them.
// Nothing tells such a row from others. So a read is followed by a commit of our own,
// which waits for the standby. That replays in order, and then has all that the read saw.
//
// Logs are read far more often than the rest, mostly by the relay that wrote them. So we
// remember how far each is confirmed, by an append of ours or by an earlier read.

var errUnconfirmed = errors.New("the database's synchronous standby has not confirmed a commit")

// unconfirmed is the key, in a connection's custom data, that notes a wait that was cancelled.
const unconfirmed = "unconfirmed"

// noteUnconfirmed is for a commit that succeeds with no more than a warning, whose text may be in any language.
func noteUnconfirmed(conn *pgconn.PgConn, notice *pgconn.Notice) {
	if notice.Routine == "SyncRepWaitForLSN" {
		conn.CustomData()[unconfirmed] = true
	}
}

// write calls f with a connection, and returns nil only if all that f has committed is safe.
func (p *Postgres) write(ctx context.Context, f func(context.Context, *pgx.Conn) error) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	conn, err := p.pool.Acquire(ctx)
	if err != nil {
		return translate(err)
	}
	defer conn.Release()
	notes := conn.Conn().PgConn().CustomData()
	delete(notes, unconfirmed)
	if err = f(ctx, conn.Conn()); err == nil && notes[unconfirmed] != nil {
		err = errUnconfirmed
	}
	if err != nil && !errors.Is(err, ErrConflict) {
		p.confirmed.setAloneUntil(time.Time{})
	}
	return translate(err)
}

// awaitStandby makes a transaction wait for the synchronous standbys, if there are any, and then returns a row.
// Only one that has written to the write-ahead log waits. An empty message does that without a lock or a table.
const awaitStandby = `select pg_logical_emit_message(true, 'codevs', '')
	where current_setting('synchronous_standby_names') <> '' and not pg_is_in_recovery()`

// aloneFor is how long a database is believed to have no synchronous standby, without asking again.
const aloneFor = time.Second

// confirm returns when all that has been read is safe.
func (p *Postgres) confirm(ctx context.Context) error {
	asked := time.Now()
	if p.confirmed.alone(asked) {
		return nil
	}
	waited, err := p.exec(ctx, awaitStandby)
	if err != nil {
		return fmt.Errorf("wait for the database and its synchronous standby: %w", err)
	}
	if waited == 0 {
		p.confirmed.setAloneUntil(asked.Add(aloneFor))
	}
	return nil
}

func (p *Postgres) confirmLog(ctx context.Context, session string, head uint64) error {
	if p.confirmed.has(session, head) {
		return nil
	}
	err := p.confirm(ctx)
	if err == nil {
		p.confirmed.add(session, head)
	}
	return err
}

// confirmations is what need not be confirmed again.
type confirmations struct {
	mu         sync.Mutex
	heads      map[string]uint64 // of some logs
	aloneUntil time.Time
}

func (c *confirmations) has(session string, head uint64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return head <= c.heads[session]
}

func (c *confirmations) add(session string, head uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.heads == nil || len(c.heads) >= mostHeads {
		c.heads = map[string]uint64{}
	}
	c.heads[session] = max(c.heads[session], head)
}

func (c *confirmations) alone(now time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return now.Before(c.aloneUntil)
}

func (c *confirmations) setAloneUntil(end time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.aloneUntil = end
}

// confirmRead returns what read does, once that is safe.
func confirmRead[T any](ctx context.Context, p *Postgres, read func(postgresReader) (T, error)) (none T, err error) {
	result, err := read(postgresReader{p.pool})
	if err == nil {
		err = p.confirm(ctx)
	}
	if err != nil {
		return none, err
	}
	return result, nil
}

// Get implements [Reader].
func (p *Postgres) Get(ctx context.Context, table, key string) ([]byte, error) {
	return confirmRead(ctx, p, func(r postgresReader) ([]byte, error) { return r.Get(ctx, table, key) })
}

// List implements [Reader].
func (p *Postgres) List(ctx context.Context, table string) (map[string][]byte, error) {
	return confirmRead(ctx, p, func(r postgresReader) (map[string][]byte, error) { return r.List(ctx, table) })
}

// Tables implements [Reader].
func (p *Postgres) Tables(ctx context.Context) ([]string, error) {
	return confirmRead(ctx, p, func(r postgresReader) ([]string, error) { return r.Tables(ctx) })
}

// Logs implements [Reader].
func (p *Postgres) Logs(ctx context.Context) ([]string, error) {
	return confirmRead(ctx, p, func(r postgresReader) ([]string, error) { return r.Logs(ctx) })
}

// Snapshot implements [Reader]. A snapshot is made only of steps that are safe.
func (p *Postgres) Snapshot(ctx context.Context, session string) ([]byte, error) {
	return postgresReader{p.pool}.Snapshot(ctx, session)
}

// Head implements [Reader].
func (p *Postgres) Head(ctx context.Context, session string) (uint64, error) {
	head, err := postgresReader{p.pool}.Head(ctx, session)
	if err == nil {
		err = p.confirmLog(ctx, session, head)
	}
	if err != nil {
		return 0, err
	}
	return head, nil
}

// Steps implements [Reader].
func (p *Postgres) Steps(ctx context.Context, session string, after uint64) ([][]byte, error) {
	steps, err := postgresReader{p.pool}.Steps(ctx, session, after)
	if len(steps) == 0 {
		return nil, err
	}
	if err := p.confirmLog(ctx, session, after+uint64(len(steps))); err != nil {
		return nil, err
	}
	return steps, err
}
