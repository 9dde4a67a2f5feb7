package lsp

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/collab/local"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

// sessions attaches the server to the joined folders in and around its
// workspace, so that their buffers take part in shared sessions.
type sessions struct {
	client  *client
	written func(path string) // gets each file that a session changed on disk
	home    collab.Home
	off     error // why there is no home
	local   *local.Relays
	repeats repeatFilter

	wake     chan struct{}
	stirred  chan struct{} // the status may have changed
	watched  atomic.Bool   // the client has asked for the status
	life     context.Context
	cancel   context.CancelFunc
	running  sync.WaitGroup
	entering sync.Mutex // held while a request shares or joins a folder, which a look would take for another process's

	// mu guards the fields below. It is held while a document is passed on, so
	// that attaching a folder falls between two changes.
	mu       sync.Mutex
	roots    map[string]bool
	buffers  map[string]*sharedBuffer // by URI
	attached map[string]*attachment   // by the folder's real path
}

// A sharedBuffer is an open file, which may be in a session.
type sharedBuffer struct {
	doc    *document
	path   string           // with the links in its folders resolved
	loaded []byte           // the file as it was last opened or saved outside a session, if that is known
	in     *attachment      // nil if it is in none
	shared *collab.Document // likewise
	typing typing
}

type attachment struct {
	folder *collab.Folder
	cancel context.CancelFunc
}

// Looking for a folder that has been joined, released or logged in to takes a
// few calls of stat. A fault is told once it has lasted for some looks.
const (
	lookInterval = 250 * time.Millisecond
	looksToTell  = 4
)

func startSessions(c *client, written func(string)) *sessions {
	ctx, cancel := context.WithCancel(context.Background())
	s := &sessions{
		client: c, written: written, wake: make(chan struct{}, 1), stirred: make(chan struct{}, 1), life: ctx, cancel: cancel,
		roots: map[string]bool{}, buffers: map[string]*sharedBuffer{}, attached: map[string]*attachment{},
	}
	s.home, s.off = collab.DefaultHome()
	s.local = local.New(s.home, c.log.Named("relay"))
	if s.off != nil {
		c.log.Warn("shared sessions are off", zap.Error(s.off))
	} else {
		s.running.Go(func() { s.run(ctx) })
		s.running.Go(func() { s.tellStatus(ctx) })
	}
	return s
}

func (s *sessions) stop() {
	s.cancel()
	s.running.Wait()
	if err := s.local.Close(); err != nil {
		s.client.log.Warn("the relay did not stop cleanly", zap.Error(err))
	}
}

func (s *sessions) lookNow() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// realFile gives the folder of a file one name, however the editor reached it.
func realFile(path string) string {
	return filepath.Join(project.Canonical(filepath.Dir(path)), filepath.Base(path))
}

func (s *sessions) foldersChanged(added, removed []folder) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range removed {
		delete(s.roots, f.path)
	}
	for _, f := range added {
		s.roots[f.path] = true
	}
	s.lookNow()
}

func (s *sessions) opened(doc *document) {
	if doc.path == "" {
		return
	}
	b := &sharedBuffer{doc: doc, path: realFile(doc.path), typing: typing{version: doc.version}}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.buffers[doc.uri] = b
	for dir := b.path; b.in == nil && dir != filepath.Dir(dir); {
		if dir = filepath.Dir(dir); s.attached[dir] != nil {
			s.admit(b, s.attached[dir])
		}
	}
	b.noteDisk()
	s.lookNow()
}

func (s *sessions) changed(doc *document, edits []source.Edit) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if b := s.buffers[doc.uri]; b != nil {
		b.doc = doc
		b.typing.changed(doc.version)
		if b.shared != nil {
			b.shared.Changed(doc.version, doc.text.Text, edits)
			s.stir() // its claims may have moved
		}
	}
}

func (s *sessions) saved(doc *document) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if b := s.buffers[doc.uri]; b != nil {
		b.noteDisk()
		if b.shared != nil {
			b.shared.Saved()
		}
	}
}

// noteDisk remembers what tells the user's changes from those of a session that b enters later.
func (b *sharedBuffer) noteDisk() {
	b.loaded = nil
	if b.shared != nil {
		return
	}
	if info, err := os.Lstat(b.path); err == nil && project.IsFile(info.Mode()) && info.Size() <= source.MaxSize {
		// A buffer with another text was loaded from an earlier file, or restored. The session then goes by its journal.
		raw, _ := os.ReadFile(b.path)
		if source.WithLineEnd(source.Decode(raw).Text, "\n") == source.WithLineEnd(b.doc.text.Text, "\n") {
			b.loaded = raw
		}
	}
}

func (s *sessions) closed(doc *document) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if b := s.buffers[doc.uri]; b != nil {
		b.unshare((*collab.Document).Close)
		delete(s.buffers, doc.uri)
	}
}

// diskChanged passes on what the editor has seen on disk.
func (s *sessions) diskChanged(path string) {
	s.mu.Lock()
	joined := len(s.attached) > 0
	s.mu.Unlock()
	if !joined { // which saves asking the disk
		return
	}
	path = realFile(path)
	if in := s.around(path); in != nil {
		in.folder.DiskChanged(path)
	}
}

// admit puts b into a session, if that can hold it. mu is held.
func (s *sessions) admit(b *sharedBuffer, a *attachment) {
	uri := b.doc.uri
	b.shared = a.folder.OpenDocument(collab.Buffer{
		Path: b.path, Version: b.doc.version, Text: b.doc.text.Text, Unit: s.client.unit, Loaded: b.loaded,
		AnnouncesReloads: s.client.announcesReloads,
		Apply: func(ctx context.Context, request *collab.EditRequest) bool {
			return s.client.applyEdit(ctx, uri, &b.typing, request)
		},
	})
	if b.shared != nil {
		b.in, b.loaded = a, nil
	}
}

func (b *sharedBuffer) unshare(end func(*collab.Document)) {
	if b.shared != nil {
		end(b.shared)
		b.in, b.shared = nil, nil
	}
}

// run attaches to joined folders as they turn up, and leaves those that the editor has left.
func (s *sessions) run(ctx context.Context) {
	faults := map[string]int{} // how many looks in a row each has lasted
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.wake:
		case <-time.After(lookInterval):
		}
		lasting := map[string]int{}
		for _, err := range s.look(ctx) {
			lasting[err.Error()] = faults[err.Error()] + 1
		}
		for text, looks := range lasting {
			if looks == looksToTell {
				s.tell(collab.Notice{Text: "this editor is not in the shared session: " + text, Warning: true})
			}
		}
		faults = lasting
	}
}

func (s *sessions) look(ctx context.Context) (faults []error) {
	s.entering.Lock()
	defer s.entering.Unlock()
	s.mu.Lock()
	roots, unwanted := maps.Clone(s.roots), maps.Clone(s.attached)
	dirs := map[string]bool{}
	for _, b := range s.buffers {
		dirs[filepath.Dir(b.path)] = true
	}
	s.mu.Unlock()
	for root := range roots {
		dirs[project.Canonical(root)] = true
	}

	seen := map[string]bool{}
	for _, dir := range slices.Sorted(maps.Keys(dirs)) {
		session, err := s.home.Find(dir)
		if a := unwanted[session.Dir]; err == nil && !seen[session.Dir] && (a == nil || a.folder.State() == collab.Offline) {
			_ = s.local.Revive(session.Relay) // another editor may run it; if none does, the folder says that it is offline
		}
		if err == nil && !seen[session.Dir] && unwanted[session.Dir] == nil {
			err = s.attach(ctx, session)
		}
		if err != nil && !errors.Is(err, collab.ErrNotJoined) {
			faults = append(faults, err)
		}
		seen[session.Dir] = true
		delete(unwanted, session.Dir)
	}
	for _, a := range unwanted {
		a.cancel()
	}
	return faults
}

func (s *sessions) options(dir string) collab.Options {
	return collab.Options{Holder: "codevs lsp", Notify: (&herald{sessions: s, dir: dir}).notify, Written: s.written, Stirred: s.stir}
}

func (s *sessions) attach(ctx context.Context, session collab.Session) error {
	folder, err := session.Open(s.options(session.Dir))
	if err != nil {
		return err
	}
	// The folder runs on until its buffers are closed, to write and send their last text.
	running, finish := context.WithCancel(context.Background())
	ctx, cancel := context.WithCancel(ctx)
	a := &attachment{folder, cancel}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.attached[session.Dir] = a
	for _, b := range s.buffers {
		if b.in == nil {
			s.admit(b, a)
		}
	}
	s.client.log.Info("attached", zap.String("session", session.Name), zap.String("folder", session.Dir))
	result := make(chan error, 1)
	s.running.Go(func() {
		defer cancel()
		result <- folder.Run(running)
	})
	s.running.Go(func() {
		<-ctx.Done()
		s.detach(session.Dir, a)
		finish()
		if err := errors.Join(<-result, folder.Close()); err != nil {
			s.tell(collab.Notice{Text: err.Error(), Warning: true})
		}
	})
	return nil
}

func (s *sessions) detach(dir string, a *attachment) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.attached, dir)
	s.stir()
	for _, b := range s.buffers {
		if b.in == a {
			b.unshare((*collab.Document).Suspend)
		}
	}
}
