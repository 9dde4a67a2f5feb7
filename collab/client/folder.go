package client

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/journal"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/replica"
)

// Options connect a [Folder] to its user. The functions may be nil. They are
// called from any goroutine, with no lock held.
type Options struct {
	Holder  string            // what other processes are told holds the folder
	Notify  func(Notice)      // gets what the user should know
	Written func(path string) // gets the absolute path of each file that the session wrote or removed
	// StateChanged gets each new [Folder.State], one call at a time and in
	// order, though one that is soon over may be left out. It must not block.
	StateChanged func(State)
	// Stirred is called whenever [Folder.Participants] or [Folder.Step] may have changed. It must not block.
	Stirred func()
}

// A Notice is a sentence for the user.
type Notice struct {
	Text    string
	Warning bool // something is not shared, or not as the user left it

	Proposable bool // a change was taken back, which [Session.Propose] can send to its owners
	Asks       bool // a proposal or an offer waits for the user's answer
	Paused     bool // it says why the folder has paused, and [Session.Resume] has the choices

	// These paths are absolute, and "" unless the notice is about such a thing.
	File, Kept string // a file, and the other version of it that was set aside
	Change     string // the folder of a change that was taken back
}

// A Folder is a joined folder that this process holds.
//
// Each file exists in up to three forms: in the replica, which is the truth, on
// disk, and in an editor. The last two lag behind it, and change by themselves.
// Package reconcile decides what to do about that, and a Folder does the I/O for it.
type Folder struct {
	session Session
	options Options
	lock    *flock.Flock
	disk    disk
	journal *journal.Journal

	wakeSender, wakeDisk signal
	states               states
	exposures            exposures

	// Tests change these two.
	grace       time.Duration
	beforeWrite func() error // an error stands for a crash

	mu         sync.Mutex // guards all below, and documents; released by unlock
	machine    *reconcile.Machine
	replica    *replica.Replica // the machine's
	documents  map[*Document]bool
	attached   map[*reconcile.Record][]*Document
	checkouts  checkouts
	kept       []Kept
	toldPause  reconcile.Cause
	copied     bool // another program has written over the journal, and no round has judged that yet
	keystrokes bool // the replica is changing by live typing, or by taking typing back
	running    bool // [Folder.Run] is watching the disk
	presence   presence
	saveError  error // of the latest commit to the journal
	online     bool  // a connection has caught up with the log
	idle       int   // how often the sender has found nothing to send
	waiters    []*waiter
	frozen     bool
	viewer     bool
	guard      guard
	ownership  ownership

	faults   faultLog
	setAside bool     // some text could not be merged
	notices  []Notice // to be delivered by unlock
	written  []string // likewise
}

// A signal wakes one goroutine, now or when it next waits.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Open takes the session's folder for this process, or returns a [*HeldError].
// It needs a login, but not the relay.
func (s Session) Open(options Options) (*Folder, error) {
	if _, err := s.home.find(s.Relay); err != nil {
		return nil, err
	}
	return s.open(options, false)
}

func (s Session) open(options Options, joining bool) (*Folder, error) {
	f := newFolder(s, options)
	if err := f.open(joining); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *Folder) open(joining bool) (err error) {
	s := f.session
	if joining {
		if err := os.MkdirAll(filepath.Join(s.Dir, stateDir), 0o700); err != nil {
			return err
		}
	}
	if f.lock, err = s.lock(f.options.Holder); err != nil {
		return err
	}
	if joining {
		err = s.writeLink()
	}
	if err == nil { // an order that is left was for a holder that has gone
		err = errors.Join(os.RemoveAll(s.statePath(ordersDir)), os.Mkdir(s.statePath(ordersDir), 0o700))
	}
	if err == nil {
		err = f.openJournal()
	}
	if err != nil {
		return errors.Join(err, f.lock.Unlock())
	}
	if f.disk.root, err = os.OpenRoot(s.Dir); err != nil {
		return errors.Join(err, f.journal.Close(), f.lock.Unlock())
	}
	return nil
}

func newFolder(s Session, options Options) *Folder {
	return &Folder{
		session: s, options: options, wakeSender: newSignal(), wakeDisk: newSignal(),
		grace: missingGrace, beforeWrite: func() error { return nil },
		documents: map[*Document]bool{}, attached: map[*reconcile.Record][]*Document{},
		checkouts: checkouts{dir: s.Dir, ignored: map[string]bool{}, added: map[string]bool{}},
		guard:     guard{checker: checker.New(), pause: typingPause},
	}
}

// Session returns the session that the folder is in.
func (f *Folder) Session() Session { return f.session }

// Close releases the folder, once its documents are closed and no other call is running.
func (f *Folder) Close() error {
	f.mu.Lock()
	f.stopTyping()
	f.mu.Unlock()
	return errors.Join(f.saveError, f.journal.Close(), f.disk.root.Close(), f.session.release(f.lock))
}

// unlock ends every change: it commits to the journal, so that the journal is
// never behind what the relay, the disk or an editor is told next.
func (f *Folder) unlock() {
	f.replica.SetApart(!f.online || f.frozen || f.viewer || f.session.Guarded || f.paused())
	f.save()
	notices, written := f.notices, f.written
	f.notices, f.written = nil, nil
	f.states.now.Store(f.state())
	f.wakeWaiters()
	f.mu.Unlock()
	f.tellState()
	if f.options.Stirred != nil {
		f.options.Stirred()
	}
	if f.options.Written != nil {
		for _, path := range written {
			f.options.Written(path)
		}
	}
	if f.options.Notify != nil {
		for _, n := range notices {
			f.options.Notify(n)
		}
	}
}

func (f *Folder) inform(format string, args ...any) {
	f.notices = append(f.notices, Notice{Text: fmt.Sprintf(format, args...)})
}

func (f *Folder) warn(format string, args ...any) {
	f.notices = append(f.notices, Notice{Text: fmt.Sprintf(format, args...), Warning: true})
}
