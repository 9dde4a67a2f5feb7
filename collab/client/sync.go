package client

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

// ErrLeft reports that a folder's link to its session has been deleted.
var ErrLeft = errors.New("has left its session, or has been deleted")

// A Result says where a folder stands. The details went to [Options.Notify].
type Result struct {
	Step     uint64 // the last one seen
	Files    int    // in the session
	Unshared int    // files here that the session does not have
	Faults   int    // things that could not be shared, or written here
	Drafts   int    // changes that a guarded session could not take
	SetAside bool   // some text could not be merged, and was kept in a file of its own
	Paused   string // why nothing was sent or written, or ""
}

func (f *Folder) result() Result {
	l := f.disk.list()
	f.mu.Lock()
	defer f.unlock()
	r := Result{Step: f.replica.At().Seq, Drafts: len(f.guard.drafts), SetAside: f.setAside, Paused: f.machine.Paused().Reason}
	r.Files, _ = f.replica.Master().Size()
	for p := range l.Files {
		if record := f.machine.OnDisk(p); record == nil && !f.checkouts.ignored[p] || record != nil && f.replica.Shared(record.File.ID).Path == "" {
			r.Unshared++
		}
	}
	for _, s := range []stage{scanning, writing, sending, saving} {
		r.Faults += f.faults.count(s)
	}
	return r
}

// Fetch writes the session's files to disk, and sends nothing.
func (f *Folder) Fetch(ctx context.Context) (Result, error) {
	x, err := f.connect(ctx)
	if err != nil {
		return Result{}, err
	}
	x.close()
	err = f.settleDisk(ctx, reconcile.NoChoice)
	return f.result(), err
}

// Sync sends what changed on disk, and fetches the rest.
func (f *Folder) Sync(ctx context.Context) (Result, error) {
	x, err := f.connect(ctx)
	if err != nil {
		return Result{}, err
	}
	if err := f.settleDisk(ctx, reconcile.NoChoice); err != nil {
		x.close()
		return f.result(), err
	}
	f.hurry()
	err = x.send(ctx)
	x.close()
	f.warnOfExposures()
	f.mu.Lock()
	f.flush()
	f.unlock()
	return f.result(), err
}

// settleDisk makes rounds until one can act.
func (f *Folder) settleDisk(ctx context.Context, choice reconcile.Choice) error {
	for {
		r, err := f.syncDisk(choice)
		if r.wait == 0 || err != nil {
			return err
		}
		select {
		case <-time.After(r.wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// The pace of [Folder.Run].
const (
	diskDelay    = 50 * time.Millisecond // lets a program finish writing, and gathers keystrokes
	diskBackstop = 3 * time.Second       // finds changes that the system does not announce
	rereadAfter  = time.Minute           // finds those of them that keep a file's size and time
	firstRetry   = 25 * time.Millisecond
	lastRetry    = 2 * time.Second
	farewell     = 2 * time.Second // for the last work to be sent
)

// Run keeps the folder in step until ctx ends or the folder leaves its session,
// and connects again whenever it must. Work done offline is sent on return.
func (f *Folder) Run(ctx context.Context) error {
	// The connection outlasts ctx, to send what the last look at the disk finds.
	online, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	working, finish := context.WithCancel(online)
	var sender sync.WaitGroup
	sender.Go(func() { f.stayConnected(online, working) })
	err := f.watchDisk(ctx)
	f.hurry()
	finish()
	defer time.AfterFunc(farewell, hangUp).Stop()
	sender.Wait()
	return err
}

// stayConnected sends until working ends and all is sent, or until online ends.
func (f *Folder) stayConnected(online, working context.Context) {
	say := func(tell func(string, ...any), format string, args ...any) {
		f.mu.Lock()
		defer f.unlock()
		tell(format, args...)
	}
	var outages outageLog
	for delay := firstRetry; ; delay = min(2*delay, lastRetry) {
		x, err := f.connect(online)
		if err == nil {
			began := time.Now()
			err = x.serve(online, working, func() { // not before, as a relay with a full disk connects and then takes no work
				if outages.ended(time.Now()) {
					say(f.inform, "connected to the session %s again", f.session.Name)
				}
			})
			x.close()
			if time.Since(began) > lastRetry/10 {
				delay = firstRetry
			}
		}
		if working.Err() != nil {
			return
		}
		// A short break is not worth a word, and the journal tells of its own faults.
		serious := (delay >= lastRetry/2 || IsRefusal(err)) && !errors.Is(err, errJournal)
		if outages.failed(serious, time.Now()) {
			say(f.warn, "the session %s is offline, and your work waits in this folder: %v", f.session.Name, err)
		}
		select {
		case <-time.After(delay/2 + rand.N(delay/2)): // so that not all come back at once
		case <-working.Done():
			return
		}
	}
}

// serve calls sent whenever the relay has answered all work.
func (x *exchange) serve(online, working context.Context, sent func()) error {
	x.live = true
	for {
		last := working.Err() != nil
		if err := x.send(online); last || err != nil {
			return err
		}
		sent()
		if err := x.wait(working); err != nil && working.Err() == nil {
			return err
		}
	}
}
