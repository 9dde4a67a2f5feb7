package lsp

import (
	"cmp"
	"errors"
	"maps"
	"slices"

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

// A need is what a request must have in its view.
type need int

const (
	latestText       need = iota // with older diagnostics
	diagnostics                  // of the text as it was at the request
	laterDiagnostics             // of that text, or of a later one if an edit interrupts the check
)

// view releases req, and waits for its view of a file. Work on the view's snapshot
// ends early if the request is cancelled.
func (s *server) view(req request, uri string) (*view, error) {
	a, doc := s.analysis, s.documents[documentKey(uri)]
	v := &view{client: a.client, uri: uri, open: map[string]*document{}, analysis: a, sessions: s.sessions, uris: map[string]string{}}
	maker := &viewMaker{v, req, doc, make(chan bool, 1)}
	if req.needs == latestText {
		a.tasks.read(maker.task(maker.begin))
	} else {
		a.tasks.afterCheck(maker.task(maker.begin))
	}
	ctx := req.release()
	made := false
	select {
	case <-ctx.Done():
	case made = <-maker.done:
	case <-a.done:
		made = len(maker.done) > 0 && <-maker.done
	}
	if !made {
		return nil, cmp.Or(ctx.Err(), errors.New("the workspace could not be checked; the log says why"))
	}
	return v, ctx.Err()
}

// A viewMaker fills a view, in one or more of the analysis's tasks.
type viewMaker struct {
	*view
	req  request
	doc  *document // nil if the file is not open
	done chan bool // whether the view was made
}

// task returns one that takes a step, and tells the request if that panics.
func (m *viewMaker) task(step func()) func() {
	return func() {
		survived := false
		defer func() {
			if !survived {
				m.done <- false
			}
		}()
		step()
		survived = true
	}
}

func (m *viewMaker) begin() {
	a := m.analysis
	if m.doc != nil {
		m.key = a.keys[m.doc.uri]
	} else if path := diskPath(m.uri); path != "" {
		m.key = project.Key(path)
	}
	switch docs := a.open[m.key]; {
	case m.doc == nil || docs[len(docs)-1] == m.doc:
		m.finish()
	case a.checking == nil:
		m.takeOver()
	default:
		a.tasks.put(m.task(m.takeOver))
	}
}

// takeOver makes the request's buffer the one that counts, among several of one file.
func (m *viewMaker) takeOver() {
	a := m.analysis
	if i := slices.IndexFunc(a.open[m.key], func(doc *document) bool { return doc.uri == m.doc.uri }); i >= 0 {
		a.replace(m.doc.uri, a.open[m.key][i])
	}
	m.finish()
}

func (m *viewMaker) finish() {
	a := m.analysis
	if m.req.needs != latestText {
		switch {
		case a.check(m.req.ctx, m.req.needs == laterDiagnostics):
			m.broken = maps.Clone(a.good.broken)
		case m.req.ctx.Err() == nil && a.ctx.Err() == nil:
			a.tasks.afterCheck(m.task(m.finish))
			return
		default:
			return
		}
	}
	m.snapshot = a.latest().WithContext(m.req.ctx)
	for key, docs := range a.open {
		m.open[key] = docs[len(docs)-1]
	}
	if f := m.snapshot.File(m.key); f != nil {
		m.text = f.Source
	}
	m.done <- true
}

// checked makes a handler's view wait for the diagnostics of all earlier messages.
func checked(handler func(*server, request) (any, error)) func(*server, request) (any, error) {
	return needing(diagnostics, handler)
}

// settled is like checked, for a handler that can as well answer about later text.
// So it does not keep an edit from interrupting the check.
func settled(handler func(*server, request) (any, error)) func(*server, request) (any, error) {
	return needing(laterDiagnostics, handler)
}

func needing(n need, handler func(*server, request) (any, error)) func(*server, request) (any, error) {
	return func(s *server, req request) (any, error) {
		req.needs = n
		return req.unlessCancelled(handler(s, req))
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
			return req.unlessCancelled(nil, err)
		}
		return req.unlessCancelled(result, nil)
	}
}

// offsetOf returns the place in the request's file that the client calls p.
func (v *view) offsetOf(p protocol.Position) int { return v.offset(v.text, p) }
