package client

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/edit"
)

// ErrNotSent reports an operation that cannot go to the relay. It can still be
// made in the folder's own text, which is then shared like any other change.
var ErrNotSent = errors.New("the operation is not sent to the session")

func notSent(cause error) error { return fmt.Errorf("%w: %w", ErrNotSent, cause) }

// operatePatience bounds each wait around an operation: for the sender's
// text to go first, for a lost connection, and for the step to show here.
const operatePatience = 3 * time.Second

// Operate has the relay carry out op, whose path is absolute, and returns what
// it did. The folder is running, and its own work goes first.
func (f *Folder) Operate(ctx context.Context, op edit.Operation) (summary string, err error) {
	f.sendOwnWork(ctx)
	if state := f.State(); state == Offline || state == Paused {
		return "", notSent(fmt.Errorf("the folder is %s", state))
	}
	verdict, err := f.session.operate(ctx, op, f.Drafts())
	if err == nil {
		f.await(ctx, func() bool { return f.replica.At().Seq >= verdict.Seq && f.buffersInStep() })
	}
	return verdict.Summary, err
}

// sendOwnWork returns when the sender has sent what it can, or patience is at an end.
func (f *Folder) sendOwnWork(ctx context.Context) {
	f.await(ctx, f.typingIsIn)
	f.mu.Lock()
	idle := f.idle
	f.guard.saved = true
	f.wakeSender.raise()
	f.mu.Unlock()
	f.await(ctx, func() bool { return f.idle > idle || !f.online })
}

// typingIsIn reports whether no buffer holds typing back until it has told it from an echo.
func (f *Folder) typingIsIn() bool {
	for d := range f.documents {
		if _, holding := d.buffer.Waiting(); holding {
			return false
		}
	}
	return true
}

func (f *Folder) buffersInStep() bool {
	for d := range f.documents {
		if d.record != nil && d.buffer.Text() != d.record.File.Text {
			return false
		}
	}
	return true
}

// A waiter is woken by the first change after which it is ready.
type waiter struct {
	ready func() bool // called with the lock held
	wake  signal
}

// await returns when ready holds, or when patience is at an end.
func (f *Folder) await(ctx context.Context, ready func() bool) {
	w := &waiter{ready, newSignal()}
	f.mu.Lock()
	f.waiters = append(f.waiters, w)
	f.wakeWaiters()
	f.mu.Unlock()
	select {
	case <-w.wake:
	case <-ctx.Done():
	case <-time.After(operatePatience):
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.waiters = slices.DeleteFunc(f.waiters, func(other *waiter) bool { return other == w })
}

func (f *Folder) wakeWaiters() {
	for _, w := range f.waiters {
		if w.ready() {
			w.wake.raise()
		}
	}
}

// Operate is [Folder.Operate] for a command. It brings the folder in step, by
// itself or through the process that holds it, before it asks for the operation
// and after the relay has made it.
func (s Session) Operate(ctx context.Context, options Options, ask func() (edit.Operation, error)) (summary string, err error) {
	catchUp, release, err := s.borrow(options)
	if err != nil {
		return "", notSent(err)
	}
	defer func() { err = errors.Join(err, release()) }()
	drafts, err := catchUp(ctx)
	if err != nil {
		return "", notSent(err)
	}
	op, err := ask()
	if err != nil {
		return "", err
	}
	verdict, err := s.operate(ctx, op, drafts)
	if err != nil {
		return "", err
	}
	if _, err := catchUp(ctx); err != nil {
		return verdict.Summary, fmt.Errorf("the session has made it step %d, which this folder has yet to fetch: %w", verdict.Seq, err)
	}
	return verdict.Summary, nil
}

// borrow returns what brings the folder in step until release, whether or not another process holds it.
func (s Session) borrow(options Options) (catchUp func(context.Context) ([]DraftChange, error), release func() error, err error) {
	f, err := s.Open(options)
	if errors.As(err, new(*HeldError)) {
		return s.awaitHolder, func() error { return nil }, nil
	} else if err != nil {
		return nil, nil, err
	}
	return func(ctx context.Context) ([]DraftChange, error) {
		result, err := f.Sync(ctx)
		if err == nil && result.Paused != "" {
			err = errPaused(result.Paused)
		}
		return f.Drafts(), err
	}, f.Close, nil
}

// awaitHolder gives the process that holds the folder a moment to send what it
// can and to write what it gets. Its journal tells how far it is.
func (s Session) awaitHolder(ctx context.Context) ([]DraftChange, error) {
	var info wire.Session
	if err := s.home.call(ctx, s.Relay, wire.MethodInfo, wire.Info{Session: s.ID}, &info); err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(operatePatience); ; {
		var inStep bool
		var drafts []DraftChange
		var paused string
		err := s.inspect(func(f *Folder) {
			paused = f.machine.Paused().Reason
			inStep = f.replica.At().Seq >= info.Seq && f.diskInStep()
			if _, flying := f.replica.Progress(); flying || !s.Guarded {
				inStep = inStep && len(f.unsent()) == 0
				return
			}
			var sound bool
			drafts, sound = f.findDrafts(true)
			inStep = inStep && !sound && len(f.unscanned()) == 0
		})
		if paused != "" {
			return nil, errPaused(paused)
		}
		if inStep || err != nil || time.Now().After(deadline) {
			return drafts, err
		}
		select {
		case <-time.After(diskDelay / 2):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// diskInStep reports whether each file is on disk, or in a buffer, as the replica has it.
func (f *Folder) diskInStep() bool {
	for r := range f.machine.Records() {
		if !r.InStep() {
			return false
		}
	}
	return true
}

// operate sends op until the relay has answered. A refusal is an error.
func (s Session) operate(ctx context.Context, op edit.Operation, drafts []DraftChange) (verdict wire.Verdict, err error) {
	if op.Path, err = filepath.Rel(s.Dir, op.Path); err == nil {
		op.Path = filepath.ToSlash(op.Path)
		err = tree.CheckPath(op.Path)
	}
	var info wire.Session
	if err == nil {
		err = s.home.call(ctx, s.Relay, wire.MethodInfo, wire.Info{Session: s.ID}, &info)
	}
	if err != nil {
		return verdict, notSent(err)
	}
	request := wire.Operate{Session: s.ID, ID: tree.NewID(), Base: info.Seq, Operation: op}
	for delay := firstRetry; ; delay *= 2 {
		err = s.home.call(ctx, s.Relay, wire.MethodOperate, request, &verdict)
		if err == nil || errors.As(err, new(*jsonrpc2.Error)) && !isCode(err, wire.CodeUnavailable) {
			break
		}
		if delay > operatePatience || ctx.Err() != nil {
			return verdict, fmt.Errorf("the operation may have been made or not, which codevs session log will tell: %w", err)
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
		}
	}
	switch {
	case err != nil || verdict.Refusal == nil:
		return verdict, err
	case len(drafts) > 0:
		return verdict, refusal{fmt.Errorf("the session refused it: %s (it does not see your drafts)", verdict.Refusal.Message)}
	}
	return verdict, refusal{fmt.Errorf("the session refused it: %s", verdict.Refusal.Message)}
}
