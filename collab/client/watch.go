package client

import (
	"cmp"
	"context"
	"maps"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

// A watchPlan says which folders the system is to watch, and how often the disk is listed anyway.
type watchPlan struct {
	topOnly  bool
	backstop time.Duration
}

// watchPlanFor returns the plan for an operating system. Windows refuses to rename
// a folder while one below it is watched. So there the changes in subfolders are
// found by listing, unless an editor reports them first.
func watchPlanFor(system string) watchPlan {
	if system == "windows" {
		return watchPlan{topOnly: true, backstop: diskBackstop / 3}
	}
	return watchPlan{backstop: diskBackstop}
}

func (p watchPlan) folders(listed map[string]bool) []string {
	folders := []string{"."}
	if !p.topOnly {
		folders = slices.Collect(maps.Keys(listed))
	}
	return append(folders, path.Join(stateDir, ordersDir))
}

// DiskChanged says that an editor has seen a change at an absolute path in the folder.
func (f *Folder) DiskChanged(path string) {
	f.doubt(path)
	f.wakeDisk.raise()
}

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
	plan := watchPlanFor(runtime.GOOS)
	reread := time.NewTicker(rereadAfter)
	defer reread.Stop()
	for ctx.Err() == nil {
		f.takeOrders(ctx)
		r, err := f.syncDisk(reconcile.NoChoice)
		if err != nil {
			return err
		}
		f.warnOfExposures()
		if watcher != nil && f.watchAll(watcher, plan.folders(r.Folders)) {
			f.doubt("") // files may have come before the watch
			f.wakeDisk.raise()
		}
		for due, hurried := time.After(cmp.Or(r.wait, plan.backstop)), false; due != nil; {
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
