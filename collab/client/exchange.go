package client

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// An exchange is one connection of a folder to its session. It receives by
// itself; one goroutine at a time calls its methods.
type exchange struct {
	folder *Folder
	conn   *conn
	live   bool // it stays open, and sends work as it is typed
	role   wire.Role

	// Under Folder.mu.
	told     *wire.Place   // where the relay takes the user to be
	started  bool          // the first update has come
	target   *uint64       // the last step that the session had at the join, once that is known
	backlog  []wire.Update // of the steps up to that, while they wait to be merged together
	frozenAt uint64        // the step as of which Folder.frozen holds
}

// connect returns once the replica has all steps that the session had.
func (f *Folder) connect(ctx context.Context) (x *exchange, err error) {
	x = &exchange{folder: f}
	if x.conn, err = f.session.dial(ctx, x.receive); err != nil {
		return nil, err
	}
	f.mu.Lock()
	join := wire.Join{Session: f.session.ID, Since: f.replica.At()}
	if x.foreignJournal() {
		join.Since = wire.Mark{}
	}
	f.mu.Unlock()
	var info wire.Session
	if err = x.conn.call(ctx, wire.MethodJoin, join, &info); err == nil {
		f.mu.Lock()
		x.target = &info.Seq
		err = x.drain()
		f.unlock()
	}
	if err == nil {
		err = x.reach(ctx, info.Seq)
	}
	if err != nil {
		x.conn.close()
		return nil, err
	}
	x.role = info.Role
	f.mu.Lock()
	defer f.unlock()
	f.ownership.actor.Host = info.Role == wire.Host
	f.replica.SendWhole(x.conn.welcome.Whole)
	f.online, f.viewer = true, !info.Role.Edits()
	x.freeze(info.Seq, info.Frozen)
	return x, nil
}

// foreignJournal reports whether the journal is another account's, as after copying a
// colleague's folder. Its unsent work is not the user's, and it has another view of sealed files.
func (x *exchange) foreignJournal() bool {
	account := x.folder.machine.Account()
	return account != "" && !strings.EqualFold(account, x.conn.account)
}

func (x *exchange) close() {
	x.conn.close()
	x.folder.mu.Lock()
	defer x.folder.unlock()
	x.folder.online, x.folder.presence.others = false, nil
}

// freeze notes whether the session is frozen at a step, unless a later one has told.
func (x *exchange) freeze(seq uint64, frozen bool) {
	if seq >= x.frozenAt {
		x.frozenAt, x.folder.frozen = seq, frozen
	}
}

func (x *exchange) receive(u wire.Update) error {
	x.folder.mu.Lock()
	defer x.folder.unlock()
	x.backlog = append(x.backlog, u)
	return x.drain()
}

// drain takes the updates that have come. Work that was done apart is merged
// once, with all the steps that were missed, so it waits for the last of them. The lock is held.
func (x *exchange) drain() error {
	f := x.folder
	if len(x.backlog) == 0 {
		return nil
	}
	last := x.backlog[len(x.backlog)-1]
	if n := len(last.Steps); n > 0 && !f.online && f.replica.Forks() && (x.target == nil || last.Steps[n-1].Seq < *x.target) {
		return nil
	}
	defer f.bindDocuments(false)
	defer f.wakeSender.raise()
	updates := x.backlog
	x.backlog = nil
	takeAll := func() error {
		for _, u := range updates {
			if err := x.update(u); err != nil {
				return err
			}
		}
		return nil
	}
	if f.online {
		return takeAll()
	}
	return f.replica.Together(takeAll)
}

func (x *exchange) update(u wire.Update) error {
	f := x.folder
	if u.Snapshot != nil {
		if seen := f.replica.At().Seq; x.foreignJournal() {
			f.warn("this folder was last synced as %s, so it joins the session anew; where files differ, yours are kept beside the session's", f.machine.Account())
		} else if seen > 0 {
			f.warn("the relay has lost steps up to %d that this folder has seen; where files differ, yours are kept beside the session's", seen)
		}
		if err := f.machine.Reset(*u.Snapshot); err != nil {
			return err
		}
	}
	if u.Owners != nil {
		f.ownership.table, f.ownership.from = u.Owners.Files, u.Owners.Seq
		f.ownership.actor.Name = x.conn.account
		f.machine.SetAccount(x.conn.account)
	}
	for _, step := range u.Steps {
		if err := x.take(step); err != nil {
			return err
		}
		if step.Act != nil && step.Act.Frozen != nil {
			x.freeze(step.Seq, *step.Act.Frozen)
		}
	}
	if u.Present != nil {
		f.presence.others = *u.Present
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
		if err := x.announce(ctx); err != nil {
			return err
		}
		sub, err := x.next(ctx)
		if errors.Is(err, errWorkChanged) {
			continue
		}
		if sub == nil || err != nil {
			return err
		}
		// If a power cut took the record of the submission, its work would be sent twice.
		if err := f.journal.Sync(); err != nil {
			return err
		}
		var verdict wire.Verdict
		sent := *sub
		sent.Typed = sub.Typed && x.live && !f.session.Guarded
		if err := x.conn.call(ctx, wire.MethodSubmit, sent, &verdict); err != nil {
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

func (x *exchange) next(ctx context.Context) (*wire.Submission, error) {
	f := x.folder
	f.mu.Lock()
	defer f.unlock()
	var sub *wire.Submission
	if f.paused() {
		f.idle++
		return nil, nil
	}
	var held []error
	for _, h := range f.machine.HoldSealedText() {
		held = append(held, h)
	}
	clash := f.respectOwners()
	switch ahead, flying := f.replica.Progress(); {
	case ahead && !x.role.Edits():
		held = append(held, errors.New("you are a viewer in this session, so your changes stay in this folder"))
	case ahead && !flying && f.frozen:
		held = append(held, errors.New("the session is frozen; your changes stay in this folder, and are sent after the thaw"))
	case f.ownership.private.typing != "" && !flying:
		if !f.session.Guarded { // there, all waits until the typing has been taken back
			sub = f.offerAllowed()
		}
	case f.session.Guarded:
		var err error
		if sub, err = f.offer(ctx); err != nil {
			return nil, err
		}
	case clash != nil:
		sub, held = f.offerAllowed(), append(held, fmt.Errorf("not shared yet: %w", clash))
	default:
		var tooLarge []error
		sub, tooLarge = f.replica.Next()
		for _, err := range tooLarge {
			held = append(held, fmt.Errorf("not shared: %w", err))
		}
	}
	if sub == nil {
		f.idle++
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
	if verdict.Refusal.Stale || f.frozen {
		f.guard.saved = true // what was due is still due
		return true, nil
	}
	f.report(sending, fmt.Errorf("the relay refused your changes, which stay in this folder: %s", verdict.Refusal.Message))
	return false, nil
}
