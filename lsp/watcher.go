package lsp

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"sync"

	"github.com/fsnotify/fsnotify"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"
)

// A watcher reports changes on disk to an analysis. It does not leave that to
// the client, since many clients cannot watch files, and none watches a package
// that is imported from outside its workspace.
type watcher struct {
	analysis *analysis
	notifier *fsnotify.Watcher // nil if the system has none to give
	failed   bool
	running  sync.WaitGroup
	ctx      context.Context // ends when the watcher is closed
	cancel   context.CancelFunc
}

func newWatcher(a *analysis) *watcher {
	w := &watcher{analysis: a}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	notifier, err := fsnotify.NewWatcher()
	if err != nil {
		w.fail(err)
		return w
	}
	w.notifier = notifier
	w.running.Go(w.forward)
	return w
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
	if event.Op&^(fsnotify.Write|fsnotify.Chmod) != 0 {
		return false
	}
	info, err := os.Stat(event.Name)
	return err == nil && info.IsDir()
}

// Watch implements project.Watcher.
func (w *watcher) Watch(dir string) {
	if w.notifier == nil {
		return
	}
	if err := w.notifier.Add(dir); err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
		w.fail(err)
	}
}

// Unwatch implements project.Watcher.
func (w *watcher) Unwatch(dir string) {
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
		if !c.watchFiles(w.ctx) {
			c.showMessage(protocol.MessageTypeWarning, "codevs may miss changes that are made outside the editor, since it cannot watch the disk: "+err.Error())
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
	Changes []uriParam `json:"changes"`
}

func (s *server) didChangeWatchedFiles(params *didChangeWatchedFilesParams) error {
	for _, change := range params.Changes {
		if path := diskPath(change.URI); path != "" {
			s.analysis.diskChanged(path)
		}
	}
	return nil
}
