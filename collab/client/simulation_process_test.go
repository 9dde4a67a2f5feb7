package client

import (
	"context"
	"errors"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A process holds a member's folder, as a language server does. This file has
// all that the simulation knows of the client's insides.
type process struct {
	folder   *Folder // nil while none runs
	document *Document
	writes   int // that it makes before it crashes; negative for no crash
}

var errCrashed = errors.New("crashed")

func (m *member) crashed() bool { return m.folder != nil && m.writes == 0 }

// mustUnlessCrashed lets a dying process fail.
func (m *member) mustUnlessCrashed(err error) {
	m.Helper()
	if !m.crashed() {
		must(m, err)
	}
}

// start starts the editor's server, unless one runs.
func (m *member) start() {
	if m.folder == nil {
		m.startCommand()
		m.openDocument()
	}
}

func (m *member) startCommand() {
	f, err := m.session().Open(Options{Notify: m.notify})
	must(m, err)
	m.folder, m.writes, f.grace = f, -1, 0
	f.beforeWrite = func() error {
		if m.writes == 0 {
			return errCrashed
		}
		m.writes--
		return nil
	}
}

func (m *member) openDocument() {
	if b := m.buffer; b != nil && m.document == nil {
		b.backups = b.backups[max(len(b.backups)-1, 0):]
		m.document = m.folder.newDocument(Buffer{Path: m.abs(b.name), Version: b.version, Text: b.text, AnnouncesReloads: m.announces})
	}
}

func (m *member) attached() bool {
	return m.document != nil && m.document.record != nil && !m.crashed()
}

func (m *member) announceReload() {
	if m.document != nil && m.announces {
		m.document.WillReload()
	}
}

func (m *member) nextRequest() (*EditRequest, func(bool)) {
	if m.document == nil {
		return nil, nil
	}
	m.folder.mu.Lock()
	defer m.folder.unlock()
	return m.document.nextRequest()
}

// armCrash has the process die before one of its next writes, to the journal or to a file.
func (m *member) armCrash() {
	m.start()
	m.writes = m.IntN(16)
	m.did("will crash after %d writes", m.writes)
	if m.IntN(3) > 0 {
		m.sync()
	}
}

func (m *member) kill() {
	if m.folder != nil {
		m.did("has no process")
		m.writes = 0
		_ = m.folder.Close() // it reports the crash
		m.process = process{}
	}
}

func (m *member) quit() {
	if m.folder == nil {
		return
	}
	m.did("quits")
	if m.document != nil {
		m.document.Suspend()
	}
	m.mustUnlessCrashed(m.folder.settleDisk(m.Context(), reconcile.NoChoice))
	m.kill()
}

func (m *member) scanOffline() {
	m.start()
	m.did("scans")
	m.mustUnlessCrashed(m.folder.settleDisk(m.Context(), reconcile.NoChoice))
}

// sync uses the server if one runs, and else is the command.
func (m *member) sync() {
	if m.folder == nil {
		m.startCommand()
		defer m.kill()
	}
	m.did("syncs")
	_, err := m.folder.Sync(m.Context())
	m.mustUnlessCrashed(err)
	m.checkReplica()
}

// syncHalfway loses the connection with a step under way, which may or may not arrive.
func (m *member) syncHalfway() {
	m.scanOffline()
	x, err := m.folder.connect(m.Context())
	must(m, err)
	sub, err := x.next(context.Background())
	x.close()
	m.mustUnlessCrashed(err)
	arrives := m.IntN(2) == 0
	m.did("loses the connection; a step is under way: %t; it arrives: %t", sub != nil, arrives)
	if sub != nil && err == nil && arrives {
		c, err := m.folder.session.dial(m.Context(), nil)
		must(m, err)
		defer c.close()
		must(m, c.call(m.Context(), wire.MethodJoin, wire.Join{Session: m.folder.session.ID}, nil))
		must(m, c.call(m.Context(), wire.MethodSubmit, sub, nil))
	}
}

func (m *member) order(o order) {
	m.start()
	if err := m.folder.obey(m.Context(), o); !IsRefusal(err) {
		m.mustUnlessCrashed(err)
	}
}

// journal shows look the folder as its journal has it.
func (m *member) journal(look func(*Folder)) { must(m, m.session().inspect(look)) }

func (m *member) isPaused() (paused bool) {
	m.journal(func(f *Folder) { paused = f.paused() })
	return paused
}

func (m *member) replicaFiles() files {
	all := files{}
	m.journal(func(f *Folder) {
		for file := range f.replica.Files() {
			if file.Path != "" {
				all[file.Path] = file.Text
			}
		}
	})
	return all
}

func (m *member) masterFiles() files {
	all := files{}
	m.journal(func(f *Folder) {
		for _, file := range f.replica.Master().Files() {
			all[file.Path] = file.Text
		}
	})
	return all
}

// lastBuffered returns the session's text of a file, if the member has had all of it before their eyes.
func (m *member) lastBuffered(name string) (text string) {
	m.journal(func(f *Folder) {
		if r := f.machine.OnDisk(name); r != nil && r.InStep() {
			text = r.File.Text
		}
	})
	return text
}
