package lsp

import (
	"errors"
	"maps"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// MethodSettle is a request of our own, without parameters or result. It is
// answered when the diagnostics for all earlier messages have been published.
const MethodSettle = "codevs/settle"

// A view is what a request sees: the workspace after every message before the
// request and none after it. It belongs to that request.
type view struct {
	*client
	snapshot *check.Snapshot
	uri      string               // of the request's file, as the client spells it
	key      string               // of that file in snapshot
	text     *source.File         // nil if it is not a model
	open     map[string]*document // by key

	broken   map[string]*syntax.File // the last good version of each file that is broken
	analysis *analysis
	sessions *sessions
	uris     map[string]string // those that uriOf has looked up, by key
}

// view releases req, and waits for its view of a file.
func (s *server) view(req request, uri string) (*view, error) {
	a, sessions, doc := s.analysis, s.sessions, s.documents[documentKey(uri)]
	ready := make(chan *view, 1)
	a.tasks.put(func() {
		defer close(ready)
		v := &view{client: a.client, uri: uri, open: map[string]*document{}, analysis: a, sessions: sessions, uris: map[string]string{}}
		if doc != nil {
			v.key = a.keys[doc.uri]
			if docs := a.open[v.key]; docs[len(docs)-1] != doc {
				a.replace(doc.uri, doc)
			}
		} else if path := diskPath(uri); path != "" {
			v.key = project.Key(path)
		}
		if req.needsDiagnostics {
			a.check()
			v.broken = maps.Clone(a.good.broken)
		}
		v.snapshot = a.project.Load()
		for key, docs := range a.open {
			v.open[key] = docs[len(docs)-1]
		}
		if f := v.snapshot.File(v.key); f != nil {
			v.text = f.Source
		}
		ready <- v
	})

	ctx := req.release()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case v := <-ready:
		if v == nil {
			return nil, errors.New("the workspace could not be checked; the log says why")
		}
		return v, ctx.Err()
	}
}

// checked makes a handler's view wait for the diagnostics of all earlier
// messages. Other views have the latest text, with older diagnostics.
func checked(handler func(*server, request) (any, error)) func(*server, request) (any, error) {
	return func(s *server, req request) (any, error) {
		req.needsDiagnostics = true
		return handler(s, req)
	}
}

func (s *server) settle(req request) (any, error) {
	_, err := s.view(req, "")
	return nil, err
}

// fileRequest makes a handler for a request about one file, which is answered
// with null if that is not a model. The feature gives its result, or an error.
func fileRequest[P any](feature func(*view, *P) any) func(*server, request) (any, error) {
	return func(s *server, req request) (any, error) {
		params, err := decode[P](req.params)
		if err != nil {
			return nil, err
		}
		named, err := decode[documentParams](req.params)
		if err != nil {
			return nil, err
		}
		v, err := s.view(req, named.TextDocument.URI)
		if err != nil || v.text == nil {
			return nil, err
		}
		result := feature(v, params)
		if err, refused := result.(error); refused {
			return nil, err
		}
		return result, nil
	}
}

// offsetOf returns the place in the request's file that the client calls p.
func (v *view) offsetOf(p protocol.Position) int { return v.offset(v.text, p) }
