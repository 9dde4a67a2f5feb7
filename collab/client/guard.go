package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/draft"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A DraftChange is a change that a guarded session cannot take as it is.
type DraftChange = draft.Draft

// typingPause is how long typing must rest before a guarded session is offered it.
const typingPause = time.Second

// A guard holds work back from a guarded session until it is due, and adds no error.
type guard struct {
	checker *checker.Checker // for the sender alone

	// Under Folder.mu.
	pause  time.Duration
	typing *time.Timer // nil once the typing rests
	cancel func()      // of the check that more typing would make useless, if one is running
	saved  bool        // work is due though the typing goes on
	judged judged      // the latest work of which nothing could be sent
	drafts []DraftChange
	quiet  bool                 // the work was typed and not saved, so its drafts are no news
	told   map[DraftChange]bool // without their reasons
}

// judged is work on one version of the master.
type judged struct {
	at   wire.Mark
	work []draft.Work
}

func (j judged) equal(k judged) bool {
	return j.at == k.at && slices.EqualFunc(j.work, k.work, func(a, b draft.Work) bool { return a.File == b.File })
}

// keystroke puts off what waits for a pause in the typing. The lock is held.
func (f *Folder) keystroke() {
	f.stopTyping()
	f.guard.quiet = true
	if f.guard.cancel != nil {
		f.guard.cancel()
	}
	var timer *time.Timer
	timer = time.AfterFunc(f.guard.pause, func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		if f.guard.typing == timer {
			f.guard.typing = nil
			f.wakeSender.raise()
		}
	})
	f.guard.typing = timer
}

func (f *Folder) stopTyping() {
	if f.guard.typing != nil {
		f.guard.typing.Stop()
		f.guard.typing = nil
	}
}

// hurry makes the work due, as a save does.
func (f *Folder) hurry() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.guard.saved, f.guard.quiet, f.ownership.private.due = true, false, true
	f.wakeSender.raise()
}

// errWorkChanged has the sender look at the work again.
var errWorkChanged = errors.New("the work changed while it was checked")

// offer returns the submission under way, after making one of the work that is
// due and adds no error. The lock is held, and released meanwhile.
func (f *Folder) offer(ctx context.Context) (*wire.Submission, error) {
	g := &f.guard
	if _, flying := f.replica.Progress(); flying {
		sub, _ := f.replica.Next()
		return sub, nil
	}
	if g.typing != nil && !g.saved {
		return nil, nil
	}
	now, saved := f.work(), g.saved
	g.saved = false
	var shares []draft.Share
	switch {
	case len(now.work) == 0:
		g.drafts = nil
	case !now.equal(g.judged):
		var err error
		if now, shares, err = f.judgeWork(ctx, now, saved); err != nil {
			g.saved = g.saved || saved
			return nil, cmp.Or(ctx.Err(), errWorkChanged)
		}
	}
	if g.judged = (judged{}); len(shares) == 0 {
		g.judged = now
		f.tellDrafts()
	}
	return f.replica.Offer(shares), nil
}

func (f *Folder) work() judged { return judged{f.replica.At(), f.replica.Work()} }

// longestLockedCheck is how long a check may keep typing from the journal.
const longestLockedCheck = 50 * time.Millisecond

// judgeWork finds the drafts, and returns the work that it has judged and what can
// be shared of it. It fails if the work keeps changing, or ctx ends.
//
// A check can be long, and typing must not wait for it, so the lock is released.
// If the work has changed meanwhile, a second check has little left to do. That
// one keeps the lock, so that the work stays as it is, but gives up if it takes long.
func (f *Folder) judgeWork(ctx context.Context, now judged, saved bool) (judged, []draft.Share, error) {
	g, master := &f.guard, f.replica.Master()
	var shares []draft.Share
	var drafts []DraftChange
	split := func() { shares, drafts = draft.Split(g.checker, master, now.work) }

	unlocked, cancel := context.WithCancel(ctx)
	defer cancel()
	if !saved {
		g.cancel = cancel
	}
	f.mu.Unlock()
	err := g.checker.Under(unlocked, split)
	f.mu.Lock()
	g.cancel = nil

	if err == nil && !f.work().equal(now) {
		f.machine.HoldSealedText()
		now, master = f.work(), f.replica.Master()
		locked, cancel := context.WithTimeout(ctx, longestLockedCheck)
		defer cancel()
		err = g.checker.Under(locked, split)
	}
	if err == nil {
		g.drafts = drafts
	}
	return now, shares, err
}

// tellDrafts tells of each draft once, however its reason changes.
func (f *Folder) tellDrafts() {
	g, told := &f.guard, map[DraftChange]bool{}
	for _, d := range g.drafts {
		key := DraftChange{File: d.File, What: d.What}
		if told[key] = g.told[key] || !g.quiet; told[key] && !g.told[key] {
			f.warn("%v", d)
		}
	}
	g.told = told
}

// Drafts returns what stayed a draft when the work was last offered to a guarded session.
func (f *Folder) Drafts() []DraftChange {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.guard.drafts)
}

// findDrafts works out the drafts of a folder that was loaded only to be
// read, and whether it has sound work besides.
func (f *Folder) findDrafts(held bool) (drafts []DraftChange, sound bool) {
	f.replica.Refused()
	if !held && f.replica.At().Seq > 0 { // a holder knows better what is new on disk
		f.peek()
	}
	f.machine.HoldSealedText()
	shares, drafts := draft.Split(f.guard.checker, f.replica.Master(), f.replica.Work())
	return drafts, len(shares) > 0
}

// checkFolder refuses a folder that has errors as a session would hold it.
func checkFolder(dir string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	d, c := disk{root}, checker.New()
	for _, p := range slices.Sorted(maps.Keys(d.list().Files)) {
		if tree.CheckPath(p) != nil {
			continue // it will not be shared, which the first sync tells
		}
		if file, err := d.read(p, content{}); err == nil {
			c.Put(p, file.Text)
		}
	}
	if errs := c.Errors(); len(errs) > 0 {
		err = refusal{fmt.Errorf("a guarded session starts from a folder without errors: %s", checker.Summarize(errs))}
	}
	return errors.Join(err, root.Close())
}
