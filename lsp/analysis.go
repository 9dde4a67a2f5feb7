package lsp

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

// An analysis keeps the project in step with the editor and the disk, and
// publishes its diagnostics. It works on a goroutine of its own. A change
// interrupts the check of the text before it, and the next check covers both.
type analysis struct {
	client *client
	log    *zap.Logger
	tasks  *queue
	done   chan struct{}
	ctx    context.Context // ends every check
	cancel context.CancelFunc
	viewed atomic.Bool // the client has asked for a structure view, and is told of changes

	// The rest belongs to the goroutine that runs the tasks. A task that only reads
	// may run beside a check, and gets the text from latest.
	watcher   *watcher
	progress  *progress
	refresher *refresher
	project   *project.Project
	snapshot  *check.Snapshot // of the last check that was finished
	checking  *check.Snapshot // what is being checked, if anything is
	folders   []folder
	keys      map[string]string      // the project's key for each open document, by URI
	open      map[string][]*document // by key; if links give one file several, the last counts
	published map[string]*published  // by key
	due       map[string]bool        // keys to publish even if their diagnostics are the same
	good      lastGood
	fault     *source.Diagnostic // of the last run, until the next edit
	crashed   bool               // the last work panicked, and the project is new
}

func newAnalysis(c *client, log *zap.Logger) *analysis {
	a := &analysis{
		client: c, log: log, tasks: newQueue(), done: make(chan struct{}),
		keys: map[string]string{}, open: map[string][]*document{}, published: map[string]*published{}, due: map[string]bool{},
	}
	a.watcher, a.progress, a.refresher = newWatcher(a), newProgress(c), newRefresher(c)
	a.project = project.New(a.watcher)
	a.ctx, a.cancel = context.WithCancel(context.Background())
	go a.run()
	return a
}

func (a *analysis) run() {
	defer close(a.done)
	defer a.cancel()
	defer a.watcher.close()
	defer a.progress.close()
	defer a.refresher.close()
	for n := a.tasks.wait(); n > 0; n = a.tasks.wait() {
		a.runTasks(n)
		// A request that follows an edit closely, as completion does, arrives
		// while the edit is parsed, and goes ahead of the check.
		a.safely(func() { a.project.Load() })
		a.runTasks(a.tasks.waiting())
		a.safely(func() { a.check(context.Background(), true) })
	}
}

func (a *analysis) runTasks(n int) {
	for range n {
		if task := a.tasks.next(); task != nil { // a task that checks takes the readers behind it
			a.safely(task)
		}
	}
}

// latest returns the workspace with all changes so far, and older diagnostics.
func (a *analysis) latest() *check.Snapshot {
	if a.checking != nil {
		return a.checking
	}
	return a.project.Load()
}

// safely survives a panic in work. The project may then be half updated, so it
// is loaded afresh, and will recover when the text that it failed on changes.
func (a *analysis) safely(work func()) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		a.log.Error("analysis panicked", zap.Any("cause", cause), zap.Stack("stack"))
		if !a.crashed {
			a.client.showMessage(protocol.MessageTypeError, "codevs has hit a bug of its own, and its diagnostics may be out of date. Its log has the details.")
		}
		a.progress.end()
		a.crashed, a.project = true, project.New(a.watcher)
		a.setRoots()
		for key := range a.open {
			a.setOverlay(key)
		}
		for key := range a.published {
			a.due[key] = true
		}
	}()
	work()
}

// check publishes what has changed since it last ran, and reports true. It gives up
// when ctx ends or, if it is interruptible, when something else changes.
func (a *analysis) check(ctx context.Context, interruptible bool) (finished bool) {
	a.checking = a.project.Load()
	defer func() { a.checking = nil }()
	if a.progress.active() {
		a.progress.report(40, fmt.Sprintf("Checking files: %d", len(a.project.Files())))
	}
	var snapshot *check.Snapshot
	var changed []string
	var err error
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(a.ctx, cancel)()
	var interrupt context.CancelFunc
	if interruptible {
		interrupt = cancel
	}
	a.tasks.check(interrupt, func() { snapshot, changed, err = a.project.CheckLoaded(ctx) })
	if err != nil {
		return false
	}
	defer a.progress.end()
	a.progress.report(90, "Publishing diagnostics")
	a.snapshot, a.crashed = snapshot, false
	// The user is looking at the files that are due, so they go first.
	for key := range a.due {
		a.publish(key, true)
	}
	for _, key := range changed {
		a.good.note(key, snapshot.File(key))
		if !a.due[key] {
			a.publish(key, false)
		}
	}
	clear(a.due)
	a.refresher.checked(changed, a.open)
	if a.viewed.Load() && len(changed) > 0 {
		a.client.notify(methodDidChangeViews, struct{}{})
	}
	return true
}

func (a *analysis) foldersChanged(added, removed []folder) {
	a.tasks.put(func() {
		a.folders = slices.DeleteFunc(a.folders, func(f folder) bool { return slices.Contains(removed, f) })
		if a.folders = append(a.folders, added...); len(added) > 0 {
			a.progress.begin()
		}
		a.setRoots()
	})
}

func (a *analysis) setRoots() {
	roots := make([]string, len(a.folders))
	for i, f := range a.folders {
		roots[i] = f.path
	}
	a.project.SetRoots(roots)
}

func (a *analysis) opened(doc *document) {
	a.tasks.put(func() {
		a.keys[doc.uri] = keyOf(doc)
		a.replace(doc.uri, doc)
	})
}

func (a *analysis) changed(doc *document, _ []source.Edit) {
	a.tasks.put(func() {
		a.dropFault()
		a.replace(doc.uri, doc)
	})
}

// saved is a backstop for disks that report no changes.
func (a *analysis) saved(doc *document) {
	if doc.path != "" {
		a.diskChanged(doc.path)
	}
}

func (a *analysis) closed(doc *document) {
	a.tasks.put(func() {
		a.replace(doc.uri, nil)
		delete(a.keys, doc.uri)
	})
}

func (a *analysis) diskChanged(path string) {
	a.tasks.put(func() { a.project.DiskChanged(project.Key(path)) })
}

// lastCheckTime is how long a server that is ending may go on checking. Editors
// kill one that takes a few seconds.
const lastCheckTime = time.Second

func (a *analysis) stop() {
	a.tasks.close()
	defer time.AfterFunc(lastCheckTime, a.cancel).Stop()
	<-a.done
}

// replace makes doc the buffer at uri. A nil doc closes it.
func (a *analysis) replace(uri string, doc *document) {
	key := a.keys[uri]
	a.open[key] = slices.DeleteFunc(a.open[key], func(other *document) bool { return other.uri == uri })
	if doc != nil {
		a.open[key] = append(a.open[key], doc)
	}
	a.setOverlay(key)
	a.due[key] = true
}

func (a *analysis) setOverlay(key string) {
	if docs := a.open[key]; len(docs) > 0 {
		a.project.SetOverlay(key, docs[len(docs)-1].text.Text)
		return
	}
	delete(a.open, key)
	a.project.DropOverlay(key)
}

// companions are the extensions of the files that are no models, whatever language
// the editor gives them. Eglot gives one to all the buffers of a server.
var companions = []string{".inc", ".md", ".ev", ".csv"}

// keyOf returns the project's key for a buffer. One that is not on disk, or
// that only its language marks as a model, gets a key that is no path, and so
// is a package of its own.
func keyOf(doc *document) string {
	ext := ""
	switch language := strings.ToLower(doc.language); {
	case project.IsModel(doc.path), slices.Contains(companions, strings.ToLower(filepath.Ext(doc.path))):
	case formats.ByLanguage(language) != nil:
		ext = formats.ByLanguage(language).Ext
	case doc.path == "" && formats.ByPath(doc.uri) != nil:
		ext = formats.ByPath(doc.uri).Ext
	case language == "devs" || language == "codevs" || doc.path == "":
		ext = project.NativeExt
	}
	if ext == "" {
		return project.Key(doc.path)
	}
	return url.PathEscape(doc.uri) + ext
}
