package store

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/codevs-lang/codevs/testdata/postgres"
)

func openPostgres(t *testing.T, url string) *Postgres {
	t.Helper()
	p, err := OpenPostgres(t.Context(), url)
	must(t, err)
	return p
}

func TestPostgres(t *testing.T) {
	server := postgres.Start(t)
	t.Run("contract", func(t *testing.T) {
		testContract(t, func(t *testing.T) opener {
			url := server.Fresh(t)
			return func() Store { return openPostgres(t, url) }
		})
	})

	t.Run("relays start together", func(t *testing.T) {
		url := server.Fresh(t)
		var relays sync.WaitGroup
		for range 4 {
			relays.Go(func() {
				if p, err := OpenPostgres(t.Context(), url); err != nil || p.Close() != nil {
					t.Error(err)
				}
			})
		}
		relays.Wait()
	})

	t.Run("a newer format is refused", func(t *testing.T) {
		url := server.Fresh(t)
		p := openPostgres(t, url)
		defer func() { must(t, p.Close()) }()
		_, err := p.exec(t.Context(), `update codevs_format set format = 'codevs store 2'`)
		must(t, err)
		if _, err := OpenPostgres(t.Context(), url); err == nil || !strings.Contains(err.Error(), "use a newer codevs") {
			t.Errorf("got %v", err)
		}
		if found, err := (postgresReader{p.pool}).names(t.Context(), `select format from codevs_format`); strings.Join(found, ",") != "codevs store 2" {
			t.Errorf("it was changed to %q, %v", found, err)
		}
	})

	for damage, sql := range map[string]string{
		"a changed step":    `update codevs_steps set step = set_byte(step, 5, 0) where seq = 2`,
		"a lost step":       `delete from codevs_steps where seq = 2`,
		"a lost last step":  `delete from codevs_steps where seq = 3`,
		"a head gone back":  `update codevs_logs set head = 2`,
		"a changed record":  `update codevs_records set value = value || 'x'::bytea`,
		"an empty snapshot": `update codevs_snapshots set state = ''`,
	} {
		t.Run(damage+" is noticed", func(t *testing.T) {
			ctx, p := t.Context(), openPostgres(t, server.Fresh(t))
			defer func() { must(t, p.Close()) }()
			step := []byte("step")
			must(t, errors.Join(p.Append(ctx, "a", 0, [][]byte{step, step, step}), p.SaveSnapshot(ctx, "a", 1, step), p.Swap(ctx, Swap{"t", "k", nil, step})))
			_, err := p.exec(ctx, sql)
			must(t, err)
			steps, stepsErr := p.Steps(ctx, "a", 0)
			_, getErr := p.Get(ctx, "t", "k")
			_, snapshotErr := p.Snapshot(ctx, "a")
			if err := errors.Join(stepsErr, getErr, snapshotErr, p.Append(ctx, "a", uint64(len(steps)), [][]byte{step})); !errors.Is(err, ErrDamaged) {
				t.Errorf("got %v", err)
			}
		})
	}

	t.Run("a password is never shown", func(t *testing.T) {
		for _, url := range []string{"postgres://ana:hunter2@[/db", "ana:hunter2@db", strings.Replace(server.Fresh(t), "codevs@", "nobody:hunter2@", 1)} {
			if _, err := OpenPostgres(t.Context(), url); err == nil || strings.Contains(err.Error(), "hunter2") {
				t.Errorf("got %v", err)
			}
		}
	})

	t.Run("hints outlast a restart, and keep to their store", func(t *testing.T) {
		url := server.Fresh(t)
		teller, listener, other := openPostgres(t, url), openPostgres(t, url), openPostgres(t, server.Fresh(t))
		ctx, stop := context.WithCancel(t.Context())
		heard := make(chan string, 100)
		var listening sync.WaitGroup
		listening.Go(func() { listener.Listen(ctx, func(hint string) { heard <- hint }, func() { heard <- "lapse" }) })
		got := <-heard
		must(t, other.notify(ctx, []string{"another store's"}))
		teller.Tell("topic", "one")
		got += " " + <-heard
		server.Restart(t)
		got += " " + <-heard
		teller.Tell("topic", "two")
		if got += " " + <-heard; got != "lapse one lapse two" {
			t.Errorf("heard %s", got)
		}
		stop()
		listening.Wait()
		must(t, errors.Join(teller.Close(), listener.Close(), other.Close()))
	})

	t.Run("through PgBouncer", func(t *testing.T) { testPgBouncer(t, server) })
	t.Run("with a synchronous standby", func(t *testing.T) { testStandby(t, server) }) // last, as it stops the server
}
