package client

import (
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/journal"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// The journal's keys for an entry, each followed by its file's ID. The replica has its own.
const keyEntry, keyDisk, keyMaybe, keyEarlier = "entry/", "disk/", "maybe/", "earlier/"

type savedEntry struct {
	Disk    content `json:"disk"`
	Earlier bool    `json:"earlier,omitzero"` // there is such a text, though it may be empty
	Orphan  bool    `json:"orphan,omitzero"`
}

// load reads the journal, and returns its values.
func (f *Folder) load() (map[string]string, error) {
	path := f.session.statePath(journalFile)
	values, err := journal.Read(path)
	if err != nil {
		return nil, err
	}
	if err := f.restore(values); err != nil {
		return nil, fmt.Errorf("%s: %w: %w", path, journal.ErrDamaged, err)
	}
	return values, nil
}

func (f *Folder) restore(values map[string]string) (err error) {
	if f.replica, err = replica.Load(values, observer{f}); err != nil {
		return err
	}
	f.entries, f.onDisk = map[*replica.File]*entry{}, map[string]*entry{}
	f.stale, f.unsaved = map[*entry]bool{}, map[*entry]bool{}
	for file := range f.replica.Files() {
		e, id := f.entryOf(file), string(file.ID)
		var saved savedEntry
		if err := wire.Unmarshal([]byte(values[keyEntry+id]), &saved); err != nil {
			return err
		}
		saved.Disk.Text = values[keyDisk+id]
		f.setDisk(e, saved.Disk, stamp{})
		e.savedAs, e.orphan, e.maybe, f.stale[e] = file.ID, saved.Orphan, values[keyMaybe+id], true
		if saved.Earlier {
			e.remember(values[keyEarlier+id])
		}
	}
	f.unsaved = map[*entry]bool{}
	return nil
}

// save commits what has changed to the journal.
func (f *Folder) save() {
	values := map[string]string{}
	err := f.replica.Save(values)
	put := func(id, saved, disk, maybe, earlier string) {
		values[keyEntry+id], values[keyDisk+id], values[keyMaybe+id], values[keyEarlier+id] = saved, disk, maybe, earlier
	}
	for e := range f.unsaved { // first, as after a reset another entry has the name
		if e.savedAs != "" {
			put(string(e.savedAs), "", "", "", "")
		}
	}
	for e := range f.unsaved {
		if f.entries[e.file] != e {
			continue // forgotten
		}
		raw, marshalErr := wire.Marshal(savedEntry{e.disk, len(e.earlier) > 0, e.orphan})
		if marshalErr != nil {
			err = marshalErr
		}
		latest := ""
		if n := len(e.earlier); n > 0 {
			latest = e.earlier[n-1]
		}
		e.savedAs = e.file.ID
		put(string(e.savedAs), string(raw), e.disk.Text, e.maybe, latest)
	}
	if len(f.unsaved) > 0 {
		f.unsaved = map[*entry]bool{}
	}
	if err == nil {
		err = f.journal.Commit(values)
	}
	if f.saveError = nil; err != nil {
		f.saveError = fmt.Errorf("the journal cannot be written, so nothing is sent or saved: %w", err)
	}
	f.report(saving, f.saveError)
}

// sync makes the journal outlive a power cut. The lock is held.
func (f *Folder) sync() error {
	if f.save(); f.saveError != nil {
		return f.saveError
	}
	return f.journal.Sync()
}
