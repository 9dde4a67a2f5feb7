package client

import (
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

// offer returns the submission under way, after making one of the work that is
// due and adds no error. The lock is held, and released meanwhile.
func (f *Folder) offer() *wire.Submission {
	g := &f.guard
	if _, flying := f.replica.Progress(); flying {
		sub, _ := f.replica.Next()
		return sub
	}
	if g.typing != nil && !g.saved {
		return nil
	}
	current := func() judged { return judged{f.replica.At(), f.replica.Work()} }
	now := current()
	g.saved = false
	var shares []draft.Share
	switch {
	case len(now.work) == 0:
		g.drafts = nil
	case !now.equal(g.judged):
		// A first check can be long, and typing must not wait for it.
		master := f.replica.Master()
		f.mu.Unlock()
		found, drafts := draft.Split(g.checker, master, now.work)
		f.mu.Lock()
		if !current().equal(now) {
			f.machine.HoldSealedText()
			now = current()
			found, drafts = draft.Split(g.checker, f.replica.Master(), now.work)
		}
		shares, g.drafts = found, drafts
	}
	if g.judged = (judged{}); len(shares) == 0 {
		g.judged = now
		f.tellDrafts()
	}
	return f.replica.Offer(shares)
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
