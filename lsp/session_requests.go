package lsp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/collab/local"
	"github.com/codevs-lang/codevs/model/project"
)

// The methods of sessions, which docs/session-protocol.md describes.
const (
	methodSessionStatus    = "codevs/session/status"
	methodDidChangeSession = "codevs/session/didChange"
	methodDidSelect        = "codevs/session/didSelect"
	methodDidDismiss       = "codevs/session/didDismiss"
	methodUndo             = "codevs/session/undo"
	methodRedo             = "codevs/session/redo"
	methodRelays           = "codevs/session/relays"
	methodLogin            = "codevs/session/login"
	methodLogout           = "codevs/session/logout"
	methodShare            = "codevs/session/share"
	methodJoin             = "codevs/session/join"
	methodInvite           = "codevs/session/invite"
	methodLeave            = "codevs/session/leave"
	methodHistory          = "codevs/session/history"
)

// codeLoginNeeded asks the client to try again with a name and a password.
const codeLoginNeeded jsonrpc2.Code = 1

const (
	inviteLife    = 7 * 24 * time.Hour
	historyLength = 100
)

// sessionParams has the fields of all requests about relays and folders.
type sessionParams struct {
	Folder   string            `json:"folder"`
	Relay    string            `json:"relay"`
	Reach    local.Reach       `json:"reach"`
	Link     string            `json:"link"`
	Name     string            `json:"name"`
	Account  string            `json:"account"`
	Password string            `json:"password"`
	Role     string            `json:"role"`
	Guarded  bool              `json:"guarded"`
	Target   string            `json:"target"`
	Accept   bool              `json:"accept"`
	Read     bool              `json:"read"`
	URI      string            `json:"uri"`
	Note     string            `json:"note"`
	Number   uint64            `json:"number"`
	Choice   collab.Resumption `json:"choice"`
}

func (p *sessionParams) password() (string, error) { return p.Password, nil }

func (p *sessionParams) dir() (string, error) {
	if dir := diskPath(p.Folder); dir != "" {
		return project.Canonical(dir), nil
	}
	return "", jsonrpc2.Errorf(jsonrpc2.InvalidParams, "the folder %q is not on disk", p.Folder)
}

// sessionRequest makes the handler of a request that may wait for a relay.
func sessionRequest(handler func(*sessions, context.Context, *sessionParams) (any, error)) func(*server, request) (any, error) {
	return func(s *server, req request) (any, error) {
		if len(req.params) == 0 {
			req.params = []byte("{}")
		}
		params, err := decode[sessionParams](req.params)
		if err != nil {
			return nil, err
		}
		sessions := s.sessions
		if sessions.off != nil {
			return nil, jsonrpc2.NewError(jsonrpc2.Code(protocol.LSPErrorCodesRequestFailed), sessions.off.Error())
		}
		sessions.running.Add(1)
		defer sessions.running.Done()
		ctx, cancel := context.WithCancel(req.release())
		defer cancel()
		defer context.AfterFunc(sessions.life, cancel)()
		switch result, err := handler(sessions, ctx, params); {
		case err == nil || errors.Is(err, context.Canceled):
			return result, err
		case collab.NeedsLogin(err):
			return nil, jsonrpc2.NewError(codeLoginNeeded, err.Error())
		default: // the relay's own codes mean nothing to an editor
			return nil, jsonrpc2.NewError(jsonrpc2.Code(protocol.LSPErrorCodesRequestFailed), err.Error())
		}
	}
}

// folderRequest is sessionRequest for a folder that is in a session.
func folderRequest(handler func(context.Context, collab.Session, *sessionParams) (any, error)) func(*server, request) (any, error) {
	return sessionRequest(func(s *sessions, ctx context.Context, p *sessionParams) (any, error) {
		session, err := s.find(p)
		if err != nil {
			return nil, err
		}
		return handler(ctx, session, p)
	})
}

// find returns the session of a request's folder.
func (s *sessions) find(p *sessionParams) (collab.Session, error) {
	dir, err := p.dir()
	if err != nil {
		return collab.Session{}, err
	}
	return s.home.Find(dir)
}

type relayInfo struct {
	URL      string              `json:"url"`
	Account  string              `json:"account"`
	Reach    local.Reach         `json:"reach,omitzero"`
	Offline  string              `json:"offline,omitzero"`
	Sessions []collab.Membership `json:"sessions"`
}

func (s *sessions) relays(ctx context.Context, _ *sessionParams) (any, error) {
	accounts, err := s.home.Accounts()
	all := make([]relayInfo, len(accounts))
	var asking sync.WaitGroup
	for i, a := range accounts {
		asking.Go(func() {
			sessions, err := s.home.Sessions(ctx, a.Relay)
			all[i] = relayInfo{URL: a.Relay, Account: a.Name, Reach: s.local.Reach(a.Relay), Sessions: append([]collab.Membership{}, sessions...)}
			if err != nil {
				all[i].Offline = err.Error()
			}
		})
	}
	asking.Wait()
	return map[string]any{"relays": all}, err
}

func (s *sessions) login(ctx context.Context, p *sessionParams) (any, error) {
	return s.home.Login(ctx, p.Link, p.Account, p.password)
}

func (s *sessions) logout(ctx context.Context, p *sessionParams) (any, error) {
	return s.home.Logout(ctx, p.Relay)
}

// enter runs the first exchange of a folder that open joins to a session, and then attaches to it.
func (s *sessions) enter(dir string, open func(collab.Options) (*collab.Folder, error), exchange func(*collab.Folder) (collab.Result, error)) (collab.Session, error) {
	s.entering.Lock()
	defer s.lookNow()
	defer s.entering.Unlock()
	folder, err := open(s.options(dir))
	if err != nil {
		return collab.Session{}, err
	}
	_, err = exchange(folder)
	return folder.Session(), errors.Join(err, folder.Close())
}

func (s *sessions) share(ctx context.Context, p *sessionParams) (any, error) {
	dir, err := p.dir()
	if err != nil {
		return nil, err
	}
	if p.Reach != "" {
		if p.Relay, err = s.local.Login(ctx, p.Reach, p.Account); err != nil {
			return nil, err
		}
	}
	create := s.home.Create
	if p.Guarded {
		create = s.home.CreateGuarded
	}
	session, err := s.enter(dir, func(options collab.Options) (*collab.Folder, error) {
		return create(ctx, dir, cmp.Or(p.Name, filepath.Base(dir)), p.Relay, options)
	}, func(f *collab.Folder) (collab.Result, error) { return f.Sync(ctx) })
	if err != nil {
		return nil, err
	}
	return invite(ctx, session, p)
}

func (s *sessions) join(ctx context.Context, p *sessionParams) (any, error) {
	dir, err := p.dir()
	if err != nil {
		return nil, err
	}
	session, err := s.enter(dir, func(options collab.Options) (*collab.Folder, error) {
		return s.home.Join(ctx, dir, p.Link, p.Account, p.password, options)
	}, func(f *collab.Folder) (collab.Result, error) { return f.Fetch(ctx) })
	return map[string]string{"name": session.Name}, err
}

func invite(ctx context.Context, session collab.Session, p *sessionParams) (any, error) {
	link, err := session.Invite(ctx, cmp.Or(p.Role, "editor"), inviteLife)
	return map[string]string{"link": link}, err
}

func (s *sessions) leave(ctx context.Context, p *sessionParams) (any, error) {
	session, err := s.find(p)
	if err != nil {
		return nil, err
	}
	kept, err := session.End(ctx, collab.Leaving)
	for _, n := range kept {
		s.tell(n)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot leave %s: %w", session.Name, err)
	}
	return nil, nil
}

func history(ctx context.Context, session collab.Session, _ *sessionParams) (any, error) {
	steps, err := session.Log(ctx)
	steps = steps[max(len(steps)-historyLength, 0):]
	slices.Reverse(steps)
	return map[string]any{"steps": steps}, err
}
