package client

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

// flush brings the disk up to date with the replica. The lock is held.
func (f *Folder) flush() {
	var faults []error
	for _, plan := range f.machine.Phases() {
		actions := plan()
		if len(actions) == 0 {
			continue
		}
		if err := f.sync(); err != nil {
			faults = append(faults, err)
			break
		}
		results, errs := make([]content, len(actions)), make([]error, len(actions))
		for i, a := range actions {
			results[i], errs[i] = f.carryOut(a)
		}
		speller := newSpeller(f.disk.root.FS())
		for i, a := range actions {
			if errs[i] != nil {
				faults = append(faults, f.failed(a, errs[i]))
				continue
			}
			if a.Kind == reconcile.Write && a.Over == nil {
				results[i].Path = speller.spell(results[i].Path)
			}
			f.machine.Done(a, results[i])
			f.written = append(f.written, f.session.abs(a.Content.Path))
		}
	}
	f.report(writing, faults...)
}

func (f *Folder) carryOut(a reconcile.Action) (result content, err error) {
	if err := f.beforeWrite(); err != nil {
		return result, err
	}
	switch c := a.Content; a.Kind {
	case reconcile.Write:
		return f.disk.replace(c, a.Over)
	case reconcile.Remove:
		if _, err := f.disk.stat(c.Path); errors.Is(err, fs.ErrNotExist) {
			return c, nil
		}
		if result, err = f.disk.expect(c.Path, a.Over, c); err == nil {
			err = f.disk.remove(c.Path)
		}
	case reconcile.CopyAside:
		result.Path, err = f.disk.copyAside(c)
	case reconcile.MoveAside:
		result.Path, err = f.disk.moveAside(c)
	}
	return result, err
}

// failed returns what to report of an action that has failed.
func (f *Folder) failed(a reconcile.Action, err error) error {
	if errors.Is(err, errOvertaken) {
		f.machine.Refused(a)
		f.wakeDisk.raise()
		if f.running {
			return nil // the next round merges what is there
		}
	}
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		err = cause.Err // its path would repeat the name
	}
	return fmt.Errorf("cannot update %s: %w", a.Content.Path, err)
}
