package client

import (
	"context"
	"errors"
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// An exchange is one connection of a folder to its session. It receives by
// itself; one goroutine at a time calls its methods.
type exchange struct {
	folder  *Folder
	conn    *conn
	role    wire.Role
	started bool // the first update has come; under Folder.mu
}

// connect returns once the replica has all steps that the session had.
func (f *Folder) connect(ctx context.Context) (x *exchange, err error) {
	x = &exchange{folder: f}
	if x.conn, err = f.session.dial(ctx, x.receive); err != nil {
		return nil, err
	}
	f.mu.Lock()
	join := wire.Join{Session: f.session.ID, Since: f.replica.At()}
	f.mu.Unlock()
	var info wire.Session
	if err = x.conn.call(ctx, wire.MethodJoin, join, &info); err == nil {
		err = x.reach(ctx, info.Seq)
	}
	if err != nil {
		x.conn.close()
		return nil, err
	}
	x.role = info.Role
	f.setOnline(true)
	return x, nil
}

func (x *exchange) close() {
	x.conn.close()
	x.folder.setOnline(false)
}

func (x *exchange) receive(u wire.Update) error {
	f := x.folder
	f.mu.Lock()
	defer f.unlock()
	defer f.bindDocuments()
	defer f.wakeSender.raise()
	if u.Snapshot != nil {
		if seen := f.replica.At().Seq; seen > 0 {
			f.warn("the relay has lost steps up to %d that this folder has seen; where files differ, yours are kept beside the session's", seen)
		}
		if err := f.replica.Reset(*u.Snapshot); err != nil {
			return err
		}
		for _, e := range f.entries {
			f.changed(e, nil, nil)
		}
	}
	for _, step := range u.Steps {
		if err := f.replica.Receive(step); err != nil {
			return err
		}
	}
	x.started = true
	return nil
}

// wait returns when there may be news for the sender.
func (x *exchange) wait(ctx context.Context) error {
	select {
	case <-x.folder.wakeSender:
		return nil
	case <-x.conn.rpc.Done():
		return x.conn.lost(x.conn.rpc.Err())
	case <-ctx.Done():
		return ctx.Err()
	}
}

// reach returns when the replica has a step.
func (x *exchange) reach(ctx context.Context, seq uint64) error {
	for f := x.folder; ; {
		f.mu.Lock()
		reached := x.started && f.replica.At().Seq >= seq
		f.mu.Unlock()
		if reached {
			return nil
		}
		if err := x.wait(ctx); err != nil {
			return err
		}
	}
}

// send returns when the session has all local work, or has refused it.
func (x *exchange) send(ctx context.Context) error {
	for f := x.folder; ; {
		sub, err := x.next()
		if sub == nil || err != nil {
			return err
		}
		// If a power cut took the record of the submission, its work would be sent twice.
		if err := f.journal.Sync(); err != nil {
			return err
		}
		var verdict wire.Verdict
		if err := x.conn.call(ctx, wire.MethodSubmit, sub, &verdict); err != nil {
			return err
		}
		if err := x.reach(ctx, verdict.Seq); err != nil {
			return err
		}
		if again, err := x.settle(sub, verdict); !again {
			return err
		}
	}
}

func (x *exchange) next() (*wire.Submission, error) {
	f := x.folder
	f.mu.Lock()
	defer f.unlock()
	if !x.role.Edits() {
		var fault error
		if len(f.replica.Ahead()) > 0 {
			fault = errors.New("you are a viewer in this session, so your changes stay in this folder")
		}
		f.report(sending, fault)
		return nil, nil
	}
	sub, held := f.replica.Next()
	if sub == nil {
		for i, err := range held {
			held[i] = fmt.Errorf("not shared: %w", err)
		}
		f.report(sending, held...)
		return nil, nil
	}
	f.save()
	return sub, f.saveError
}

// settle reports whether to go on sending after a verdict, up to which the log has been seen.
func (x *exchange) settle(sub *wire.Submission, verdict wire.Verdict) (bool, error) {
	f := x.folder
	f.mu.Lock()
	defer f.unlock()
	switch {
	case !f.replica.Pending(sub):
		return true, nil
	case verdict.Refusal == nil:
		return false, fmt.Errorf("the relay acknowledged step %d, but sent another", verdict.Seq)
	}
	f.replica.Refused()
	if !verdict.Refusal.Stale {
		f.report(sending, fmt.Errorf("the relay refused your changes, which stay in this folder: %s", verdict.Refusal.Message))
	}
	return verdict.Refusal.Stale, nil
}
