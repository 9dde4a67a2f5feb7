package client

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/project"
)

// What a joined folder keeps about its session.
const (
	stateDir    = ".codevs"
	sessionFile = "session.json"
	journalFile = "journal"
	lockFile    = "lock"
	holderFile  = "holder"
	leftFile    = "left" // the link of a folder that has left, until the rest is deleted
)

// ErrNotJoined reports a folder that is in no session.
var ErrNotJoined = errors.New("is in no session; run codevs session create or codevs session join")

// A Session is a joined folder's link to its session.
type Session struct {
	Dir   string `json:"-"` // absolute
	Relay string `json:"relay"`
	ID    string `json:"session"`
	Name  string `json:"name"`
	// Guarded says that the session takes no step that adds an error.
	Guarded bool `json:"guarded,omitzero"`

	home Home
}

type sessionJSON struct {
	Version int `json:"version"`
	Session
}

func (s Session) statePath(name string) string { return filepath.Join(s.Dir, stateDir, name) }

// abs returns where the file with a path in the session is.
func (s Session) abs(path string) string { return filepath.Join(s.Dir, filepath.FromSlash(path)) }

func (s Session) joined() bool {
	info, err := os.Stat(s.statePath(sessionFile))
	return err == nil && project.IsFile(info.Mode())
}

// Find returns the session of the joined folder that dir is, or lies in.
func (h Home) Find(dir string) (Session, error) {
	start, err := filepath.Abs(dir)
	if err != nil {
		return Session{}, err
	}
	s := Session{Dir: start, home: h}
	for !s.joined() {
		parent := filepath.Dir(s.Dir)
		if parent == s.Dir {
			return Session{}, fmt.Errorf("%s %w", start, ErrNotJoined)
		}
		s.Dir = parent
	}
	file := sessionJSON{Session: s}
	if err = readJSON(s.statePath(sessionFile), fileVersion, &file); err == nil {
		_, err = wire.ParseLink(file.Relay)
	}
	return file.Session, err
}

// vacant returns a session with no link yet for dir, or the one that it is in.
func (h Home) vacant(dir string) (Session, error) {
	s, err := h.Find(dir)
	if errors.Is(err, ErrNotJoined) {
		s = Session{home: h}
		s.Dir, err = filepath.Abs(dir)
	}
	return s, err
}

func (s Session) taken() error {
	return refusal{fmt.Errorf("%s is in the session %s already; to leave that, run codevs session leave", s.Dir, s.Name)}
}

// Create makes an empty session on a relay, or on the one last logged in to if
// that is "", and joins dir to it. [Folder.Sync] then shares the files.
func (h Home) Create(ctx context.Context, dir, name, relay string, options Options) (*Folder, error) {
	return h.create(ctx, dir, wire.Create{Name: name}, relay, options)
}

// CreateGuarded is [Home.Create] for a session that never has an error. It refuses a folder that has one.
func (h Home) CreateGuarded(ctx context.Context, dir, name, relay string, options Options) (*Folder, error) {
	if err := checkFolder(dir); err != nil {
		return nil, err
	}
	return h.create(ctx, dir, wire.Create{Name: name, Guarded: true}, relay, options)
}

func (h Home) create(ctx context.Context, dir string, request wire.Create, relay string, options Options) (*Folder, error) {
	s, err := h.vacant(dir)
	if err != nil {
		return nil, err
	}
	if s.ID != "" {
		return nil, s.taken()
	}
	l, err := h.find(relay)
	if err != nil {
		return nil, err
	}
	var info wire.Session
	if err := l.call(ctx, wire.MethodCreate, request, &info); err != nil {
		return nil, err
	}
	s.Relay, s.ID, s.Name, s.Guarded = l.Relay, info.ID, info.Name, info.Guarded
	return s.open(options, true)
}

// Join accepts an invite, and joins dir to its session. [Folder.Fetch] then
// brings the files. Unless name is "", Join first logs in under it if need be.
func (h Home) Join(ctx context.Context, dir, invite, name string, password func() (string, error), options Options) (*Folder, error) {
	link, err := wire.ParseLink(invite)
	if err != nil {
		return nil, err
	}
	if link.Invite == "" {
		return nil, errors.New("this is a relay's URL; ask the session's host for a link from codevs session invite")
	}
	s, err := h.vacant(dir)
	if err != nil {
		return nil, err
	}
	l, err := h.ensureLogin(ctx, link, name, password)
	if err != nil {
		return nil, err
	}
	var info wire.Session
	if err := l.call(ctx, wire.MethodAccept, wire.Secret{Secret: link.Invite}, &info); err != nil {
		return nil, err
	}
	if s.ID != "" && s.ID != info.ID {
		return nil, s.taken()
	}
	s.Relay, s.ID, s.Name, s.Guarded = l.Relay, info.ID, info.Name, info.Guarded // joining again follows a relay that has moved
	return s.open(options, true)
}

// writeLink makes the folder a joined one. Its lock is held.
func (s Session) writeLink() error {
	if !s.joined() { // a journal without a link is of some other session
		if err := os.RemoveAll(s.statePath(journalFile)); err != nil {
			return err
		}
	}
	if err := os.RemoveAll(s.statePath(leftFile)); err != nil {
		return err
	}
	if err := os.WriteFile(s.statePath(".gitignore"), []byte("*\n"), 0o666); err != nil {
		return err
	}
	return writeJSON(s.statePath(sessionFile), sessionJSON{fileVersion, s})
}

func (s Session) dial(ctx context.Context, update func(wire.Update) error) (*conn, error) {
	l, err := s.home.find(s.Relay)
	if err != nil {
		return nil, err
	}
	return l.dial(ctx, update)
}

// Invite returns a link with which anyone can join as an "editor" or a "viewer", until it expires.
func (s Session) Invite(ctx context.Context, role string, life time.Duration) (string, error) {
	return s.home.invite(ctx, s.Relay, wire.MethodInvite, wire.Invite{Session: s.ID, Role: wire.Role(role), Seconds: int64(life / time.Second)})
}

// RawLog returns every step as it is stored, the first one first.
func (s Session) RawLog(ctx context.Context) ([]Step, error) {
	c, err := s.dial(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer c.close()
	var log []Step
	for {
		var page []wire.Step
		if err := c.call(ctx, wire.MethodLog, wire.Log{Session: s.ID, After: uint64(len(log))}, &page); err != nil {
			return nil, err
		}
		if len(page) == 0 {
			return log, nil
		}
		for _, step := range page {
			log = append(log, Step{Seq: step.Seq, Author: step.Author, Time: step.Time, Summary: step.Summary})
		}
	}
}
