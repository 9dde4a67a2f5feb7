package store

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/testdata/postgres"
)

// interrupted calls f, and interrupt once that waits for a standby. It fails the test if f does not wait.
func interrupted(t *testing.T, url, what string, f func() error, interrupt func()) error {
	t.Helper()
	done := make(chan error, 1)
	go func() { done <- f() }()
	for !postgres.WaitsForStandby(t, url) {
		if len(done) > 0 {
			t.Fatalf("%s has not waited for the standby: %v", what, <-done)
		}
	}
	interrupt()
	err := <-done
	for waiting := true; waiting; { // the server takes a moment to notice
		waiting = postgres.WaitsForStandby(t, url)
	}
	return err
}

func testStandby(t *testing.T, primary *postgres.Server) {
	url := primary.Fresh(t)
	standby := primary.AddStandby(t)
	ctx, step := t.Context(), [][]byte{[]byte("step")}
	writer, other := openPostgres(t, url+"&synchronous_commit=local"), openPostgres(t, url)
	defer func() { must(t, errors.Join(writer.Close(), other.Close())) }()
	if said := strings.Join(writer.Warnings(), ""); !strings.Contains(said, "synchronous_commit is local") || len(other.Warnings()) > 0 {
		t.Errorf("the warnings are %q and %q", said, other.Warnings())
	}
	must(t, writer.Append(ctx, "a", 0, step))
	standby.Stop()
	if head, err := writer.Head(ctx, "a"); head != 1 || err != nil {
		t.Errorf("what was confirmed: %d, %v", head, err)
	}

	impatient, giveUp := context.WithCancel(ctx)
	if interrupted(t, url, "an append", func() error { return writer.Append(impatient, "a", 1, step) }, giveUp) == nil {
		t.Error("an append that was given up has succeeded")
	}
	if head, err := (postgresReader{other.pool}).Head(ctx, "a"); head != 2 {
		t.Fatalf("the step is not visible, so there is nothing to test: %d, %v", head, err)
	}
	for what, f := range map[string]func() error{
		"the retry's head": func() error { _, err := writer.Head(ctx, "a"); return err },
		"the steps":        func() error { _, err := other.Steps(ctx, "a", 0); return err },
		"a backup":         func() error { return other.View(ctx, func(Reader) error { return nil }) },
		"a record":         func() error { _, err := other.Get(ctx, "t", "k"); return err },
		"a table":          func() error { _, err := other.List(ctx, "t"); return err },
		"another append":   func() error { return other.Append(ctx, "b", 0, step) },
		"a swap":           func() error { return other.Swap(ctx, Swap{"t", "k", nil, step[0]}) },
		"a second removal": func() error { return other.Swap(ctx, Swap{"t", "gone", nil, nil}) },
		"a second drop":    func() error { return other.Drop(ctx, "gone") },
	} {
		err := interrupted(t, url, what, f, func() {
			postgres.Exec(t, url, `select pg_cancel_backend(pid) from pg_stat_activity where wait_event = 'SyncRep'`)
		})
		if !errors.Is(err, errUnconfirmed) {
			t.Errorf("%s: got %v", what, err)
		}
	}

	standby.Resume(t)
	if len(wholeLog(t, other, "a")) != 2 {
		t.Error("the step is missing")
	}
	primary.Stop()
	standby.Promote(t)
	successor := openPostgres(t, standby.Reach(url))
	if len(wholeLog(t, successor, "a")) != 2 {
		t.Error("a step that was read is lost in the failover")
	}
	must(t, successor.Close())
}

func testPgBouncer(t *testing.T, server *postgres.Server) {
	url := server.Fresh(t)
	postgres.Exec(t, url, `alter role codevs set default_transaction_isolation = 'serializable'`)
	defer postgres.Exec(t, url, `alter role codevs reset default_transaction_isolation`)
	pooled := server.Pool(t, "session").Reach(url)
	must(t, Fill(t.Context(), pooled, "", func(s Store) error { return s.Append(t.Context(), "a", 0, [][]byte{{1}}) }))
	direct, p := openPostgres(t, url), openPostgres(t, pooled)
	defer func() { must(t, errors.Join(direct.Close(), p.Close())) }()
	level, err := postgresReader{p.pool}.names(t.Context(), `show transaction_isolation`)
	if must(t, err); level[0] != "read committed" || len(wholeLog(t, direct, "a")) != 1 {
		t.Errorf("the level is %s, or the step is in another schema", level)
	}
	ctx, stop := context.WithCancel(t.Context())
	p.Listen(ctx, func(string) { stop() }, func() { direct.Tell("topic", "hint") })

	if _, err := OpenPostgres(t.Context(), server.Pool(t, "transaction").Reach(url)); err == nil || !strings.Contains(err.Error(), "session mode") {
		t.Errorf("in transaction mode: %v", err)
	}
}
