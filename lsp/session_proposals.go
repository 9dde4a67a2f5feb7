package lsp

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"go.lsp.dev/jsonrpc2"

	collab "github.com/codevs-lang/codevs/collab/client"
)

// The methods of proposals, which docs/session-protocol.md describes.
const (
	methodCopies    = "codevs/session/copies"
	methodPropose   = "codevs/session/propose"
	methodDrop      = "codevs/session/drop"
	methodProposals = "codevs/session/proposals"
	methodReview    = "codevs/session/review"
)

// isCopy reports whether a file is the editable copy from which a proposal is
// made. Away from its package, it is no part of the workspace's models.
func isCopy(path string) bool {
	return strings.Contains(filepath.ToSlash(path), "/.codevs/refused/")
}

type proposalCopy struct {
	File string `json:"file"`
	URI  string `json:"uri"`
	Copy string `json:"copy"`
}

// copies gives those of the change that was last taken back, or starts afresh from one file.
func (s *sessions) copies(ctx context.Context, p *sessionParams) (any, error) {
	session, err := s.find(p)
	if err != nil {
		return nil, err
	}
	s.takeBack(ctx, session)
	var found []collab.Copy
	if p.URI == "" {
		found, err = session.Copies()
	} else {
		found, err = freshCopy(session, p.URI)
	}
	if err != nil {
		return nil, err
	}
	all := []proposalCopy{}
	for _, c := range found {
		s.mu.Lock()
		uri := s.uriOf(c.Copy)
		s.mu.Unlock()
		all = append(all, proposalCopy{c.Path, s.fileIn(session, c.Path), uri})
	}
	return map[string]any{"copies": all}, nil
}

func freshCopy(session collab.Session, uri string) ([]collab.Copy, error) {
	path, err := pathIn(session, uri)
	if err != nil {
		return nil, err
	}
	c, err := session.Copy(path)
	return []collab.Copy{c}, err
}

// pathIn returns the path in a session of the file at a URI.
func pathIn(session collab.Session, uri string) (string, error) {
	path := diskPath(uri)
	if path == "" {
		return "", jsonrpc2.Errorf(jsonrpc2.InvalidParams, "%s is not on disk", uri)
	}
	rel, err := filepath.Rel(session.Dir, realFile(path))
	if err != nil || !filepath.IsLocal(rel) {
		return "", fmt.Errorf("%s is not in the session %s", path, session.Name)
	}
	return filepath.ToSlash(rel), nil
}

// takeBack has the copies of a folder that is held here catch up with what is being typed, or with being gone.
func (s *sessions) takeBack(ctx context.Context, session collab.Session) {
	s.mu.Lock()
	a := s.attached[session.Dir]
	s.mu.Unlock()
	if a != nil {
		a.folder.TakeBack(ctx)
	}
}

// endChange calls end on the change that was last taken back, once that has all the typing.
func (s *sessions) endChange(ctx context.Context, p *sessionParams, end func(collab.Session) (any, error)) (any, error) {
	session, err := s.find(p)
	if err != nil {
		return nil, err
	}
	s.takeBack(ctx, session)
	defer s.takeBack(ctx, session)
	return end(session)
}

func (s *sessions) propose(ctx context.Context, p *sessionParams) (any, error) {
	return s.endChange(ctx, p, func(session collab.Session) (any, error) { return session.Propose(ctx, p.Note) })
}

func (s *sessions) drop(ctx context.Context, p *sessionParams) (any, error) {
	return s.endChange(ctx, p, func(session collab.Session) (any, error) { return nil, session.Drop() })
}

type proposedFile struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Before string `json:"before"`
	After  string `json:"after"`
}

type proposal struct {
	Number   uint64         `json:"number"`
	Author   string         `json:"author"`
	Time     string         `json:"time"`
	Note     string         `json:"note"`
	Waiting  []string       `json:"waiting"`
	Accepted []string       `json:"accepted"`
	Outdated bool           `json:"outdated"`
	Changes  []string       `json:"changes"`
	Files    []proposedFile `json:"files"`
}

func proposals(ctx context.Context, session collab.Session, _ *sessionParams) (any, error) {
	open, err := session.Proposals(ctx)
	all := []proposal{}
	for _, p := range open {
		one := proposal{
			Number: p.Number, Author: p.Author, Time: p.Time.Format(time.RFC3339), Note: p.Note, Outdated: p.Outdated,
			Waiting: append([]string{}, p.Waiting...), Accepted: append([]string{}, p.Accepted...), Changes: p.Changes, Files: []proposedFile{},
		}
		for _, f := range p.Files {
			one.Files = append(one.Files, proposedFile{f.From, f.To, f.Before, f.After})
		}
		all = append(all, one)
	}
	return map[string]any{"proposals": all}, err
}

func review(ctx context.Context, session collab.Session, p *sessionParams) (any, error) {
	return session.Review(ctx, p.Number, p.Accept)
}
