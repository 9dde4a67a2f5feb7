package relay

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/history"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

func (p *peer) handle(_ context.Context, req *jsonrpc2.Request) (any, error) {
	if !req.IsCall() {
		return nil, nil
	}
	begun := time.Now()
	result, err := p.call(req)
	if err == nil {
		err = p.line.promise(filesIn(result)...)
	}
	if err == nil {
		err = p.line.promiseBytes(int64(history.AnswerSize(result)))
	}
	if err != nil {
		return nil, p.explain(req, err)
	}
	if verdict, ok := result.(wire.Verdict); ok {
		p.relay.metrics.judged(verdict, time.Since(begun))
	}
	return result, nil
}

func (p *peer) call(req *jsonrpc2.Request) (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = panicked(cause)
		}
	}()
	m, known := methods[req.Method()]
	switch {
	case p.line.hasty:
		return nil, exceeds("rate", wire.CodeBusy, "the relay takes at most %.0f messages a second on this connection; slow down", p.line.pace.Limit())
	case !p.greeted && req.Method() != wire.MethodHello:
		return nil, jsonrpc2.NewError(wire.CodeVersion, "a connection starts with hello")
	case p.dropped.Load():
		return nil, jsonrpc2.NewError(wire.CodeUnavailable, "the relay is closing this connection")
	case !known:
		return nil, jsonrpc2.ErrMethodNotFound
	case !m.public && p.account == "":
		return nil, jsonrpc2.NewError(wire.CodeUnauthorized, "not logged in; run codevs login")
	}
	return m.call(p, context.Background(), req.Params()) // the request's context is pooled, and the store derives others that outlive it
}

// filesIn returns the whole files in an answer. Only methods that change nothing have any.
func filesIn(result any) (lists [][]tree.File) {
	switch result := result.(type) {
	case []tree.File:
		lists = append(lists, result)
	case wire.Shown:
		lists = append(lists, result.Before, result.After)
	case []wire.Proposal:
		for _, proposal := range result {
			lists = append(lists, proposal.Before, proposal.After)
		}
	}
	return lists
}

// explain counts the error of a request, and returns what the client is told.
func (p *peer) explain(req *jsonrpc2.Request, err error) error {
	m := p.relay.metrics
	if e, ok := errors.AsType[*excess](err); ok {
		m.refused(e.kind)
		return jsonrpc2.NewError(e.code, e.message)
	}
	if e, meant := errors.AsType[*jsonrpc2.Error](err); meant {
		m.refused(cmp.Or(refusalKinds[e.Code], "other"))
		return err
	}
	var about wire.Info
	if _ = wire.Unmarshal(req.Params(), &about); !tree.ValidID(about.Session) { // not all requests name one
		about.Session = ""
	}
	if about.Session == "" && p.joined != nil {
		about.Session = p.joined.id
	}
	m.failures.Inc()
	p.relay.log.Error("request failed", zap.String("method", strings.Clone(req.Method())), zap.String("session", about.Session), zap.Error(err))
	return jsonrpc2.NewError(wire.CodeUnavailable, public(err).Error())
}
