package lsp

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fsnotify/fsnotify"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/lsp/internal/poll"
)

const (
	pollInterval  = 500 * time.Millisecond
	pollIdleShare = 20 // on a slow disk, the interval is this many times as long as a look
	thoroughEvery = 10 // looks
)

// A watcher reports changes on disk to an analysis. It has three sources.
//
// The system's watches come first, since many clients cannot watch files. But
// Windows refuses to rename a folder while one below it is watched, so there, and
// wherever the watches have run out, the client is asked to watch its workspace.
// What neither covers is polled.
type watcher struct {
	analysis      *analysis
	notifier      *fsnotify.Watcher // nil if the system's watches are not used
	poller        *poll.Poller
	clientWatches atomic.Bool
	failed        bool
	running       sync.WaitGroup
	ctx           context.Context // ends when the watcher is closed
	cancel        context.CancelFunc
}

func newWatcher(a *analysis) *watcher { return newWatcherOn(runtime.GOOS, a) }

func newWatcherOn(system string, a *analysis) *watcher {
	w := &watcher{analysis: a, poller: poll.New()}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	w.running.Go(w.poll)
	if system == "windows" {
		w.running.Go(func() { w.clientWatches.Store(a.client.watchFiles(w.ctx)) })
		return w
	}
	notifier, err := fsnotify.NewWatcher()
	if err != nil {
		w.fail(err)
		return w
	}
	w.notifier = notifier
	w.running.Go(w.forward)
	return w
}

func (w *watcher) poll() {
	a := w.analysis
	for look, wait := 1, pollInterval; ; look++ {
		select {
		case <-w.ctx.Done():
			return
		case <-time.After(wait):
		}
		// A client may leave folders out, by its user's settings, so they are looked at now and then.
		began := time.Now()
		paths := w.poller.Changes(!w.clientWatches.Load() || look%thoroughEvery == 0)
		wait = max(pollInterval, pollIdleShare*time.Since(began))
		if len(paths) > 0 {
			a.tasks.put(func() {
				for _, path := range paths {
					a.project.DiskChanged(path)
				}
			})
		}
	}
}

func (w *watcher) forward() {
	a := w.analysis
	for {
		select {
		case event, open := <-w.notifier.Events:
			if !open {
				return
			}
			if !isFolderUpdate(event) {
				a.tasks.put(func() { a.project.DiskChanged(event.Name) })
			}
		case err, open := <-w.notifier.Errors:
			if !open {
				return
			}
			a.log.Warn("changes on disk may have been missed; reloading", zap.Error(err))
			a.tasks.put(func() { a.project.Reload() })
		}
	}
}

// isFolderUpdate reports whether an event says only that a folder's contents or
// attributes changed. Its contents have events of their own.
func isFolderUpdate(event fsnotify.Event) bool {
	return event.Op&^(fsnotify.Write|fsnotify.Chmod) == 0 && isFolder(event.Name)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Watch implements project.Watcher.
func (w *watcher) Watch(dir string) {
	depth := poll.Entries
	if w.addWatch(dir) {
		depth = poll.Place
	} else if w.inWorkspace(dir) {
		depth = poll.Backstop
	}
	w.poller.Add(dir, depth)
}

func (w *watcher) addWatch(dir string) bool {
	if w.notifier == nil {
		return false
	}
	err := w.notifier.Add(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
		w.fail(err)
	}
	return err == nil
}

func (w *watcher) inWorkspace(dir string) bool {
	return slices.ContainsFunc(w.analysis.folders, func(f folder) bool {
		rel, err := filepath.Rel(f.path, dir)
		return err == nil && filepath.IsLocal(rel)
	})
}

// Unwatch implements project.Watcher.
func (w *watcher) Unwatch(dir string) {
	w.poller.Remove(dir)
	if w.notifier != nil {
		_ = w.notifier.Remove(dir) // the watch of a folder that is gone went with it
	}
}

// fail turns to the client when the system is out of watches.
func (w *watcher) fail(err error) {
	if w.failed {
		return
	}
	w.failed = true
	c := w.analysis.client
	c.log.Warn("cannot watch the disk", zap.Error(err))
	w.running.Go(func() {
		w.clientWatches.Store(c.watchFiles(w.ctx))
		if !w.clientWatches.Load() {
			c.showMessage(protocol.MessageTypeWarning, "codevs is slower to notice changes that are made outside the editor, since it cannot watch the disk: "+err.Error())
		}
	})
}

func (w *watcher) close() {
	w.cancel()
	if w.notifier != nil {
		if err := w.notifier.Close(); err != nil {
			w.analysis.log.Warn("closing the watcher", zap.Error(err))
		}
	}
	w.running.Wait()
}

// watchFiles asks the client to report changes on disk, and reports whether it will.
func (c *client) watchFiles(ctx context.Context) bool {
	workspace := c.capabilities.Workspace
	if workspace == nil || workspace.DidChangeWatchedFiles == nil || !isSet(workspace.DidChangeWatchedFiles.DynamicRegistration) {
		return false
	}
	return c.call(ctx, protocol.MethodClientRegisterCapability, &protocol.RegistrationParams{
		Registrations: []protocol.Registration{{
			ID:              "files",
			Method:          protocol.MethodWorkspaceDidChangeWatchedFiles,
			RegisterOptions: protocol.LSPAny(`{"watchers":[{"globPattern":"**/*"}]}`), // folders too
		}},
	}, nil) == nil
}

type didChangeWatchedFilesParams struct {
	Changes []struct {
		URI  string                  `json:"uri"`
		Type protocol.FileChangeType `json:"type"`
	} `json:"changes"`
}

func (s *server) didChangeWatchedFiles(params *didChangeWatchedFilesParams) error {
	for _, change := range params.Changes {
		path := diskPath(change.URI)
		if path == "" || isBookkeeping(path) || change.Type == protocol.FileChangeTypeChanged && isFolder(path) {
			continue
		}
		s.analysis.diskChanged(path)
		s.sessions.diskChanged(path)
	}
	return nil
}

// isBookkeeping reports whether a path is among the files of git, of npm or of a
// session. They change in great numbers, a session's journal with every keystroke.
func isBookkeeping(path string) bool {
	path = filepath.ToSlash(path)
	return strings.Contains(path, "/.git/") || strings.Contains(path, "/node_modules/") || strings.Contains(path, "/.codevs/")
}
