package lsp

import (
	"context"

	collab "github.com/codevs-lang/codevs/collab/client"
)

// The methods of a folder's files, which docs/session-protocol.md describes.
const (
	methodPause      = "codevs/session/pause"
	methodResume     = "codevs/session/resume"
	methodAdd        = "codevs/session/add"
	methodWillReload = "codevs/session/willReload"
)

// orderRequest makes the handler of a request that the holder of a folder carries out.
func orderRequest(order func(context.Context, collab.Session, collab.Options, *sessionParams) error) func(*server, request) (any, error) {
	return sessionRequest(func(s *sessions, ctx context.Context, p *sessionParams) (any, error) {
		session, err := s.find(p)
		if err != nil {
			return nil, err
		}
		return nil, order(ctx, session, s.options(session.Dir), p)
	})
}

func pause(ctx context.Context, session collab.Session, options collab.Options, _ *sessionParams) error {
	return session.Pause(ctx, options)
}

func resume(ctx context.Context, session collab.Session, options collab.Options, p *sessionParams) error {
	return session.Resume(ctx, options, p.Choice)
}

func add(ctx context.Context, session collab.Session, options collab.Options, p *sessionParams) error {
	path, err := pathIn(session, p.URI)
	if err != nil {
		return err
	}
	return session.Add(ctx, options, path)
}

func (s *server) willReload(params *documentParams) error {
	if shared := s.sessions.shared(params.TextDocument.URI); shared != nil {
		shared.WillReload()
	}
	return nil
}
