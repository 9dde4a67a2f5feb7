package client

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// missingGrace is how long a file must be gone to count as deleted or moved.
const missingGrace = time.Second

// A round is one pass both ways between the disk and the replica.
type round struct {
	*listing
	wait time.Duration // if it is not zero, it was too early to act, and another round is due then
}

// syncDisk makes a round, with the user's answer to a pause if there is one.
func (f *Folder) syncDisk(choice reconcile.Choice) (round, error) {
	f.mu.Lock()
	before := f.checkouts.states()
	f.mu.Unlock()
	r := round{listing: f.disk.list()}
	if err := f.checkRoot(); err != nil {
		return r, err
	}
	f.mu.Lock()
	defer f.unlock()
	f.copied = !f.journal.Verify() || f.copied
	f.kept = r.kept
	f.ownership.private.refresh(f.disk)
	if f.replica.At().Seq == 0 { // before the first snapshot, nothing says which files are new
		return r, nil
	}
	r.wait = f.scan(r.listing, before, choice)
	if r.wait > 0 {
		return r, nil
	}
	f.notePause()
	f.bindDocuments(true)
	f.flush()
	f.bindDocuments(true)
	f.wakeSender.raise()
	return r, nil
}

// checkRoot fails if the folder is no longer the joined one that was opened. Its files are then not deleted ones.
func (f *Folder) checkRoot() error {
	if !f.session.joined() {
		return fmt.Errorf("%s %w", f.session.Dir, ErrLeft)
	}
	opened, err := f.disk.root.Stat(".")
	there, failure := os.Stat(f.session.Dir)
	if err != nil || failure != nil || !os.SameFile(opened, there) {
		return fmt.Errorf("%s has been replaced by another folder, and nothing of that was sent", f.session.Dir)
	}
	return nil
}

// scan takes what changed on disk into the replica, or returns how long to wait
// first. before is where git stood before the listing. The lock is held.
func (f *Folder) scan(l *listing, before []gitState, choice reconcile.Choice) (wait time.Duration) {
	survey := f.survey(l)
	facts := reconcile.Facts{Grace: f.grace, Choice: choice, Copied: f.copied}
	var steady bool
	facts.Checkouts, steady = f.checkouts.examine(f.machine, l, survey, before)
	if !steady {
		return diskDelay
	}
	wait, faults := f.machine.Decide(survey, facts)
	if wait == 0 {
		f.copied = false
		f.report(scanning, append(l.faults, faults...)...)
		f.report(skipping, l.skipped...)
	}
	return wait
}

// survey reads the files of l that may have changed.
func (f *Folder) survey(l *listing) *reconcile.Survey {
	known, unknown := f.machine.Unread(&l.Look)
	unknown = f.checkouts.shareable(l, unknown)
	for _, p := range slices.Concat(known, unknown) {
		var like content
		if r := f.machine.OnDisk(p); r != nil {
			like = r.Disk
		}
		var found reconcile.Reading
		err := tree.CheckPath(p)
		if err == nil {
			found, err = f.disk.read(p, like)
		}
		switch {
		case err == nil:
			l.Read[p] = found
		case !errors.Is(err, fs.ErrNotExist): // one that has just gone is left to the next round
			l.unreadable, l.faults = append(l.unreadable, p), append(l.faults, fmt.Errorf("not shared: %w", err))
		}
	}
	return f.machine.Survey(&l.Look)
}
