package client

import (
	"cmp"
	"context"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

// watchDisk makes a round whenever the disk or the replica may have changed, until ctx ends.
func (f *Folder) watchDisk(ctx context.Context) error {
	f.mu.Lock()
	f.running = true
	f.mu.Unlock()
	var events <-chan fsnotify.Event
	var overflows <-chan error
	watcher, err := fsnotify.NewWatcher()
	if err == nil { // or else the backstop does it all
		defer func() { _ = watcher.Close() }()
		events, overflows = watcher.Events, watcher.Errors
	}
	reread := time.NewTicker(rereadAfter)
	defer reread.Stop()
	for ctx.Err() == nil {
		f.takeOrders(ctx)
		r, err := f.syncDisk(reconcile.NoChoice)
		if err != nil {
			return err
		}
		f.warnOfExposures()
		if watcher != nil && f.watchAll(watcher, append(slices.Collect(maps.Keys(r.Folders)), path.Join(stateDir, ordersDir))) {
			f.doubt("") // files may have come before the watch
			f.wakeDisk.raise()
		}
		for due, hurried := time.After(cmp.Or(r.wait, diskBackstop)), false; due != nil; {
			select {
			case <-due:
				due = nil
			case <-ctx.Done():
				due = nil
			case event := <-events:
				f.doubt(event.Name)
			case <-overflows: //nolint:errcheck // reading all makes up for lost events
				f.doubt("")
			case <-reread.C:
				f.doubt("")
			case <-f.wakeDisk:
			}
			if due != nil && !hurried {
				due, hurried = time.After(diskDelay), true
			}
		}
	}
	// The last round may have to wait for a file that has just gone, or for git.
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
	defer cancel()
	if err := f.settleDisk(last, reconcile.NoChoice); last.Err() == nil {
		return err
	}
	return nil // the next sync finds what is left
}

// doubt has the file at an absolute path read again, or for "" all files.
func (f *Folder) doubt(name string) {
	rel, _ := filepath.Rel(f.session.Dir, name) // it is "" if that fails
	f.mu.Lock()
	defer f.mu.Unlock()
	f.machine.Doubt(filepath.ToSlash(rel))
	if rel == "" || filepath.Base(rel) == ".gitignore" {
		clear(f.checkouts.ignored)
	}
}

// watchAll reports whether any of the folders was not watched before.
func (f *Folder) watchAll(watcher *fsnotify.Watcher, folders []string) (added bool) {
	watched := map[string]bool{}
	for _, name := range watcher.WatchList() {
		watched[name] = true
	}
	for _, folder := range folders {
		if name := f.session.abs(folder); !watched[name] && watcher.Add(name) == nil {
			added = true
		}
	}
	return added
}
