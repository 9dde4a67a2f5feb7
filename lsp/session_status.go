package lsp

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"time"

	"go.lsp.dev/protocol"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/lsp/internal/ide"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

// statusInterval gathers the news of a busy session.
const statusInterval = 30 * time.Millisecond

type selection struct {
	Anchor protocol.Position `json:"anchor"`
	Active protocol.Position `json:"active"`
}

type participant struct {
	Seat       int         `json:"seat"`
	Name       string      `json:"name"`
	URI        string      `json:"uri,omitzero"`
	Selections []selection `json:"selections"`
	Model      string      `json:"model,omitzero"`
}

type folderStatus struct {
	Folder       string          `json:"folder"`
	Relay        string          `json:"relay"`
	ID           string          `json:"id"`
	Name         string          `json:"name"`
	State        collab.State    `json:"state"`
	Step         uint64          `json:"step"`
	Documents    []string        `json:"documents"`
	Participants []participant   `json:"participants"`
	Owned        []ownedDocument `json:"owned"`
	Paused       string          `json:"paused,omitzero"`
	Kept         []collab.Kept   `json:"kept"`
	Unproposed   []string        `json:"unproposed"`
}

type sessionStatus struct {
	Folders []folderStatus `json:"folders"`
}

// stir says that the status may have changed.
func (s *sessions) stir() {
	select {
	case s.stirred <- struct{}{}:
	default:
	}
}

func (s *server) sessionStatus(req request) (any, error) {
	sessions := s.sessions
	sessions.watched.Store(true)
	req.release()
	defer sessions.stir() // a notification may overtake this answer, and then another follows it
	return sessions.status(), nil
}

// tellStatus sends each new status to a client that has asked for one.
func (s *sessions) tellStatus(ctx context.Context) {
	var told *sessionStatus
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.stirred:
		}
		if s.watched.Load() {
			if now := s.status(); !reflect.DeepEqual(now, told) {
				told = now
				s.client.notify(methodDidChangeSession, now)
			}
			time.Sleep(statusInterval)
		}
	}
}

func (s *sessions) status() *sessionStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := &sessionStatus{Folders: []folderStatus{}}
	for _, dir := range slices.Sorted(maps.Keys(s.attached)) {
		a := s.attached[dir]
		session := a.folder.Session()
		f := folderStatus{
			Folder: s.uriOf(dir), Relay: session.Relay, ID: session.ID, Name: session.Name,
			State: a.folder.State(), Step: a.folder.Step(), Documents: []string{}, Participants: []participant{}, Owned: []ownedDocument{},
			Paused: a.folder.Paused(), Kept: []collab.Kept{}, Unproposed: append([]string{}, a.folder.Unproposed()...),
		}
		if f.State == collab.Paused && !s.client.showsPauses {
			f.State = collab.Offline // the nearest of the words that it knows
		}
		for _, k := range a.folder.Kept() {
			f.Kept = append(f.Kept, collab.Kept{File: s.uriOf(k.File), Copy: s.uriOf(k.Copy)})
		}
		for _, uri := range slices.Sorted(maps.Keys(s.buffers)) {
			if b := s.buffers[uri]; b.in == a {
				f.Documents = append(f.Documents, uri)
				if doc, ok := b.owned(s.client.unit); ok {
					f.Owned = append(f.Owned, doc)
				}
			}
		}
		for _, p := range a.folder.Participants(s.client.unit) {
			one := participant{Seat: p.Seat, Name: p.Name, Model: p.Model, Selections: []selection{}}
			if p.Path != "" {
				one.URI = s.uriOf(p.Path)
			}
			for _, at := range p.Selections {
				one.Selections = append(one.Selections, selection{toPosition(at.Anchor), toPosition(at.Active)})
			}
			f.Participants = append(f.Participants, one)
		}
		status.Folders = append(status.Folders, f)
	}
	return status
}

// uriOf returns what the client calls a real path. mu is held.
func (s *sessions) uriOf(path string) string {
	for _, uri := range slices.Sorted(maps.Keys(s.buffers)) {
		if s.buffers[uri].path == path {
			return uri
		}
	}
	for _, root := range slices.Sorted(maps.Keys(s.roots)) {
		if dir := project.Canonical(root); dir == path {
			return fileURI(root)
		} else if uri, inside := childURI(fileURI(root), dir, path); inside {
			return uri
		}
	}
	return fileURI(path)
}

// shared returns the session's side of a document, or nil if it is in none.
func (s *sessions) shared(uri string) *collab.Document {
	s.mu.Lock()
	defer s.mu.Unlock()
	if b := s.buffers[uri]; b != nil {
		return b.shared
	}
	return nil
}

type didSelectParams struct {
	TextDocument uriParam    `json:"textDocument"`
	Selections   []selection `json:"selections"`
}

func (s *server) didSelect(params *didSelectParams) error {
	doc, err := s.document(params.TextDocument.URI)
	if err != nil {
		return err
	}
	shared := s.sessions.shared(doc.uri)
	if shared == nil || len(params.Selections) == 0 {
		return nil
	}
	selections := make([]collab.Selection, len(params.Selections))
	for i, at := range params.Selections {
		selections[i] = collab.Selection{Anchor: fromPosition(at.Anchor), Active: fromPosition(at.Active)}
	}
	shared.Select(selections)
	a, cursor := s.analysis, s.client.offset(doc.text, params.Selections[0].Active)
	a.tasks.read(func() {
		if file := a.latest().File(a.keys[doc.uri]); file != nil {
			model, _ := ide.ModelAt(file, min(cursor, len(file.Source.Text)))
			shared.InModel(model)
		}
	})
	return nil
}

func (s *server) didDismiss(params *documentParams) error {
	if shared := s.sessions.shared(params.TextDocument.URI); shared != nil {
		shared.Dismissed()
	}
	return nil
}

type undoResult struct {
	Shared   bool               `json:"shared"`
	Position *protocol.Position `json:"position,omitzero"`
}

// undoRequest makes the handler of undo or redo.
func undoRequest(wish func(*collab.Document) <-chan source.Position) func(*server, request) (any, error) {
	return func(s *server, req request) (any, error) {
		params, err := decode[documentParams](req.params)
		if err != nil {
			return nil, err
		}
		doc, err := s.document(params.TextDocument.URI)
		if err != nil {
			return nil, err
		}
		shared := s.sessions.shared(doc.uri)
		if shared == nil {
			return &undoResult{}, nil
		}
		done := wish(shared)
		ctx := req.release()
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case at, changed := <-done:
			if !changed {
				return &undoResult{Shared: true}, nil
			}
			return &undoResult{true, new(toPosition(at))}, nil
		}
	}
}
