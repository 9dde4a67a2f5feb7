package store

import (
	"context"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5"
)

// A postgresReader reads through the pool, or in one transaction. What it returns may not be safe yet.
type postgresReader struct {
	from interface {
		Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	}
}

// View implements [Store].
func (p *Postgres) View(ctx context.Context, read func(Reader) error) error {
	return pgx.BeginTxFunc(ctx, p.pool, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `select`); err != nil { // the moment is that of the first statement
			return err
		}
		if err := p.confirm(ctx); err != nil {
			return err
		}
		return read(postgresReader{tx})
	})
}

// each scans the rows of a query into some variables, and calls use after each.
func (r postgresReader) each(ctx context.Context, sql string, args, into []any, use func() error) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	rows, _ := r.from.Query(ctx, sql, args...) // the rows hold the error
	_, err := pgx.ForEachRow(rows, into, use)
	return translate(err)
}

func (r postgresReader) value(ctx context.Context, sql string, args ...any) (data []byte, err error) {
	err = r.each(ctx, sql, args, []any{&data}, func() (err error) {
		data, err = checked(data)
		return err
	})
	return data, err
}

func (r postgresReader) names(ctx context.Context, sql string) (all []string, err error) {
	var name string
	err = r.each(ctx, sql, nil, []any{&name}, func() error {
		all = append(all, name)
		return nil
	})
	return all, err
}

// Get implements [Reader].
func (r postgresReader) Get(ctx context.Context, table, key string) ([]byte, error) {
	return r.value(ctx, `select value from codevs_records where name = $1 and key = $2`, table, key)
}

// List implements [Reader].
func (r postgresReader) List(ctx context.Context, table string) (map[string][]byte, error) {
	records := map[string][]byte{}
	var key string
	var value []byte
	return records, r.each(ctx, `select key, value from codevs_records where name = $1`, []any{table}, []any{&key, &value}, func() (err error) {
		records[key], err = checked(value)
		return err
	})
}

// Tables implements [Reader].
func (r postgresReader) Tables(ctx context.Context) ([]string, error) {
	return r.names(ctx, `select distinct name from codevs_records`)
}

// Logs implements [Reader].
func (r postgresReader) Logs(ctx context.Context) ([]string, error) {
	return r.names(ctx, `select session from codevs_logs`)
}

// Head implements [Reader].
func (r postgresReader) Head(ctx context.Context, session string) (head uint64, err error) {
	err = r.each(ctx, `select head from codevs_logs where session = $1`, []any{session}, []any{&head}, func() error { return nil })
	return head, err
}

// Snapshot implements [Reader].
func (r postgresReader) Snapshot(ctx context.Context, session string) ([]byte, error) {
	return r.value(ctx, `select state from codevs_snapshots where session = $1`, session)
}

// Steps implements [Reader]. It asks for the numbers up to the head, so that a missing step shows.
func (r postgresReader) Steps(ctx context.Context, session string, after uint64) (steps [][]byte, err error) {
	const page = `select step from (
		select seq, step, sum(length(step)) over (order by seq) - length(step) as before
		from (select seq, (select step from codevs_steps s where s.session = $1 and s.seq = wanted.seq)
			from codevs_logs, generate_series($2::bigint + 1, least(head, $2 + $3)) as wanted (seq)
			where session = $1) as found) as sized
		where coalesce(before, 0) < $4 order by seq`
	var step []byte
	err = r.each(ctx, page, []any{session, min(after, math.MaxInt64/2), pageSteps, pageBytes}, []any{&step}, func() error {
		data, err := checked(step)
		if data == nil || err != nil {
			return fmt.Errorf("step %d of session %s: %w", after+uint64(len(steps))+1, session, ErrDamaged)
		}
		steps = append(steps, data)
		return nil
	})
	return steps, err
}
