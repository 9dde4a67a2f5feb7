package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/sim"
	"github.com/codevs-lang/codevs/model/sim/study"
	"github.com/codevs-lang/codevs/model/source"
)

// A run simulates a copy of a master for one member, on a goroutine of its own.
type run struct {
	wire.Run
	place
	limits *runLimits
	cancel context.CancelCauseFunc

	whole, seen []tree.File     // the master as it is, and as the member may see it
	hidden      map[string]bool // the paths at which these differ
}

func (p *peer) startRun(_ context.Context, request wire.Run) (none struct{}, err error) {
	if p.run.Load() != nil {
		return none, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "a connection has one run at a time")
	}
	if err := checkRequest(request.Request); err != nil {
		return none, err
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	r := &run{Run: request, place: place{request.Session, p.account}, limits: p.relay.runs, cancel: cancel, hidden: map[string]bool{}}
	err = p.asMember(request.Session, func(s *session) error {
		now := s.master.state()
		r.whole, r.seen = now.seenBy(everything), now.seenBy(p.account)
		for _, id := range now.hiddenFrom(p.account) {
			r.hidden[now.files.File(id).Path] = true
		}
		p.run.Store(r) // within the turn, so that a removal in the next one finds it
		return nil
	})
	if err == nil {
		err = r.limits.take(r.account)
	}
	if err != nil {
		p.run.Store(nil)
		cancel(nil)
		return none, err
	}
	p.relay.metrics.runs.Inc()
	p.feeding.Go(func() { p.conduct(ctx, r) })
	return none, nil
}

func (p *peer) interruptRun(context.Context, struct{}) (struct{}, error) {
	p.stopRun()
	return struct{}{}, nil
}

func (p *peer) stopRun() {
	if r := p.run.Load(); r != nil {
		r.cancel(nil)
	}
}

// conduct carries out a run, and tells the peer of it.
func (p *peer) conduct(ctx context.Context, r *run) {
	defer r.cancel(nil)
	ctx, cancel := context.WithTimeoutCause(ctx, r.limits.time, fmt.Errorf("a run on the relay takes at most %v", r.limits.time))
	defer cancel()
	defer time.AfterFunc(r.limits.time+wire.Patience, p.hangUp).Stop() // a slow reader must not keep the room

	news, begun := newRunFeed(p, r), time.Now()
	summary, err := r.simulate(ctx, news, p.relay.log)
	if flushed := news.flush(); flushed != nil {
		summary, err = "", flushed
	}
	p.relay.log.Info("run", zap.String("session", r.session), zap.String("account", r.account), zap.Duration("took", time.Since(begun)))
	r.limits.release(r.account) // first, so that whoever hears of the end can start the next
	p.run.Store(nil)
	_ = news.tell(wire.RunNews{End: r.end(summary, err)}) // nobody else is waiting for it
}

func (r *run) simulate(ctx context.Context, news *runFeed, log *zap.Logger) (summary string, err error) {
	defer func() {
		if p := recover(); p != nil { // one run's fault must not end the relay
			log.Error("run failed", zap.String("session", r.session), zap.Error(panicked(p)))
			summary, err = "", errors.New("the relay's simulator failed; its log has the cause")
		}
	}()
	models := checker.New(r.seen...)
	var seen, whole *check.Snapshot
	if cause := models.Under(ctx, func() { seen, whole, err = r.check(models) }); cause != nil || err != nil {
		return "", cmp.Or(cause, err)
	}
	return study.Run(ctx, whole, r.Package, r.Request, study.Env{
		Results: news.results, Trace: news.trace, Report: news.report, Progress: news.progress,
		FileName: func(f *source.File) string { return cmp.Or(r.Names[f.Path], f.Path) },
		Config:   sim.Config{Sealed: func(path string) bool { return r.hidden[path] }, MaxSize: r.limits.size},
		Memory:   r.limits.memory, Workers: 1, Seen: seen,
	})
}

// check judges the member's own view first, so that no error tells them more than that does.
func (r *run) check(models *checker.Checker) (seen, whole *check.Snapshot, err error) {
	seen = models.Check()
	switch errs, files := seen.Errors(r.Package); {
	case files == 0:
		return nil, nil, fmt.Errorf("the session has no models in %.200q", r.Package)
	case len(errs) > 0:
		return nil, nil, errors.New("the session's models cannot run while they have errors: " + checker.Summarize(errs))
	}
	models.SetFiles(r.whole)
	whole = models.Check()
	if errs, _ := whole.Errors(r.Package); len(errs) > 0 {
		return nil, nil, errors.New("a sealed file, which you cannot read, has an error or does not suit its use; its owner can find out why by checking the models")
	}
	return seen, whole, nil
}

func (r *run) end(summary string, err error) *wire.RunEnd {
	end := &wire.RunEnd{Summary: summary}
	switch fault, failed := errors.AsType[*sim.Fault](err); {
	case err == nil:
	case failed:
		end.Fault = &wire.Fault{Message: fault.Message, Part: fault.Path, Endless: fault.Endless}
		if !math.IsNaN(fault.Time) {
			end.Fault.Time = &fault.Time
		}
		if at := fault.Location; at.File != nil && !r.hidden[at.File.Path] {
			end.Fault.File, end.Fault.Text, end.Fault.Start, end.Fault.End = at.File.Path, at.File.Text, at.Span.Start, at.Span.End
		}
	case errors.Is(err, context.Canceled):
		end.Interrupted = true
	default:
		end.Refusal = err.Error()
	}
	return end
}
