package client

import (
	"errors"
	"fmt"
	"os"

	"github.com/codevs-lang/codevs/collab/internal/journal"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

// openJournal starts afresh from a damaged journal, as on a first join, which
// keeps what is on disk.
func (f *Folder) openJournal() error {
	path := f.session.statePath(journalFile)
	values, err := f.load()
	if errors.Is(err, journal.ErrDamaged) {
		f.warn("%v; it is kept as %s.damaged, and the folder joins its session anew", err, journalFile)
		if err = os.Rename(path, path+".damaged"); err == nil {
			values, err = f.load()
		}
	}
	if err != nil {
		return err
	}
	// What an older version wrote is migrated on loading, and must be so in the new file from its start.
	changes := map[string]string{}
	if err := f.machine.Save(changes); err != nil {
		return err
	}
	f.journal, err = journal.Create(path, values, changes)
	return err
}

// load reads the journal, and returns its values.
func (f *Folder) load() (map[string]string, error) {
	path := f.session.statePath(journalFile)
	values, err := journal.Read(path)
	if err != nil {
		return nil, err
	}
	if f.machine, err = reconcile.Load(values, listener{f}); err != nil {
		return nil, fmt.Errorf("%s: %w: %w", path, journal.ErrDamaged, err)
	}
	f.replica = f.machine.Replica
	f.replica.SetApart(true)
	return values, nil
}

var errJournal = errors.New("the journal cannot be written, so nothing is sent or saved")

// save commits what has changed to the journal.
func (f *Folder) save() {
	values := map[string]string{}
	err := errors.Join(f.machine.Save(values), f.beforeWrite())
	if err == nil {
		err = f.journal.Commit(values)
	}
	f.saveError = nil
	if err != nil {
		f.saveError = fmt.Errorf("%w: %w", errJournal, err)
	}
	f.report(saving, f.saveError)
}

// sync makes the journal outlive a power cut. The lock is held.
func (f *Folder) sync() error {
	f.save()
	if f.saveError != nil {
		return f.saveError
	}
	return f.journal.Sync()
}
