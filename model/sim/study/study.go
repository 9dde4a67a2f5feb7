// Package study runs models as a user asks for it: with values set and events
// fed in, replicated, side by side, and written out as results, a trace and a report.
//
// The command, the language server and the relay all call [Run].
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/sim"
	"github.com/codevs-lang/codevs/model/sim/events"
	"github.com/codevs-lang/codevs/model/sim/report"
	"github.com/codevs-lang/codevs/model/source"
)

// MaxReplications is how many one study may make of each model.
const MaxReplications = 1_000_000

// A Request is what a user asks for. All of it is optional.
type Request struct {
	Models       []string `json:"models,omitempty"`
	Until        string   `json:"until,omitempty"` // as [ParseTime] reads it
	Seed         *int64   `json:"seed,omitempty"`  // of the first replication; each next has one more
	Sets         []string `json:"sets,omitempty"`  // PATH=VALUE
	Events       *File    `json:"events,omitempty"`
	Replications int      `json:"replications,omitempty"`
	States       bool     `json:"states,omitempty"`
	Format       string   `json:"format,omitempty"` // of the results: text or json
	Trace        string   `json:"trace,omitempty"`  // its format: csv or jsonl
	Paths        []string `json:"paths,omitempty"`  // of the parts to trace
	Report       bool     `json:"report,omitempty"`
}

// A File is one of events.
type File struct {
	Name string `json:"name"`
	Data []byte `json:"data"`
}

// An Env is where a study runs, and where what it finds goes.
type Env struct {
	Results io.Writer // may be nil
	Trace   io.Writer // if the request asks for one
	Report  io.Writer // likewise

	Progress func(Progress)            // may be nil; it is never called twice at once
	FileName func(*source.File) string // for a fault in the results; by default, the last element of its path

	Config  sim.Config
	Memory  int             // for each replication, as in [sim.Options]
	Workers int             // replications at once; by default, one for each core
	Seen    *check.Snapshot // what the user can read, if that is less than what runs
}

// Progress says how far the run of one model has come.
type Progress struct {
	Model        string  `json:"model"`
	Share        float64 `json:"share"` // of the whole study, from 0 to 1, or -1 if that is not known
	Time         float64 `json:"time"`  // of the first replication
	Replications int     `json:"replications,omitempty"`
}

// A study is a request while it is carried out.
type study struct {
	Request
	env     Env
	out     output // of the results
	results printer
	tracer  *tracer // nil without a trace
	trials  []*trial
}

// A trial is the part of a study that is about one model.
type trial struct {
	report.Run
	model   *sim.Model
	options sim.Options
	tally   tally
}

// Run carries out a request in a package that has no errors, and returns a
// sentence on how far each model came. If a run ends early, by a [*sim.Fault] or
// with ctx, the results so far are written too. The sentence is empty if nothing ran.
func Run(ctx context.Context, snap *check.Snapshot, pkg string, req Request, env Env) (summary string, err error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s := &study{Request: req, env: env}
	if err := s.prepare(ctx, snap, pkg); err != nil {
		return "", err
	}
	s.out = newOutput(env.Results, stop)
	if s.results, err = newPrinter(s); err != nil {
		return "", err
	}
	if req.Trace != "" {
		if s.tracer, err = newTracer(s, newOutput(env.Trace, stop)); err != nil {
			return "", err
		}
	}
	var runs []*report.Run
	var endings []string
	for i := 0; i < len(s.trials) && err == nil; i++ {
		t := s.trials[i]
		s.results.begin(t)
		err = s.replicate(ctx, i)
		s.results.end(t)
		if t.began() {
			runs, endings = append(runs, &t.Run), append(endings, t.Ending())
		}
	}
	var failed error
	if s.tracer != nil && len(runs) > 0 {
		failed = s.tracer.out.Flush()
	}
	s.results.finish(runs)
	failed = cmp.Or(failed, s.out.Flush())
	if req.Report && len(runs) > 0 {
		seen := cmp.Or(env.Seen, snap).WithContext(context.Background()) // a run that ends early has its report too
		failed = cmp.Or(failed, report.Write(env.Report, seen.Analyze(), runs...))
	}
	return strings.Join(endings, " "), cmp.Or(failed, err)
}

// began reports whether there are results, and not just a refusal.
func (t *trial) began() bool {
	fault, _ := errors.AsType[*sim.Fault](t.Err)
	return fault == nil || !math.IsNaN(fault.Time)
}

// prepare finds all that is wrong with a request before anything is written.
func (s *study) prepare(ctx context.Context, snap *check.Snapshot, pkg string) error {
	snap = snap.WithContext(ctx)
	if s.env.Seen != nil {
		s.env.Seen = s.env.Seen.WithContext(ctx)
	}
	seen := cmp.Or(s.env.Seen, snap).Analyze()
	if s.Replications < 0 || s.Replications > MaxReplications {
		return fmt.Errorf("the number of replications must be from 1 to %d", MaxReplications)
	}
	s.Replications = max(s.Replications, 1)
	if len(s.Models) == 0 {
		s.Models = []string{""}
	}
	for _, name := range s.Models {
		sym, err := instance.Select(seen, pkg, name)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(s.trials, func(t *trial) bool { return t.Symbol == sym }) {
			return fmt.Errorf("%s is named twice", sym.Name)
		}
		t, err := s.newTrial(snap, sym)
		if err != nil {
			return cmp.Or(snap.Err(), err)
		}
		s.trials = append(s.trials, t)
	}
	return nil
}

func (s *study) newTrial(snap *check.Snapshot, sym check.Symbol) (t *trial, err error) {
	t = &trial{Run: report.Run{Symbol: sym}}
	if s.env.Seen != nil { // first, so that a mistake is put in terms of what the user can read
		if _, _, err := instance.Override(s.env.Seen, sym, s.Sets); err != nil {
			return nil, err
		}
	}
	if snap, sym, err = instance.OverrideSealed(snap, sym, s.Sets, s.env.Config.Sealed); err != nil {
		return nil, err
	}
	config := s.env.Config
	config.Memory = cmp.Or(config.Memory, s.env.Memory)
	if t.model, err = sim.Compile(snap.Analyze(), sym, config); err != nil {
		return nil, err
	}
	t.options = t.model.Options()
	t.options.Memory = s.env.Memory
	if s.Seed != nil {
		t.options.Seed = *s.Seed
	}
	t.Seed = t.options.Seed
	if s.Until != "" {
		if t.options.Until, err = ParseTime(s.Until); err != nil {
			return nil, err
		}
	}
	if s.Events != nil {
		t.options.Events, err = events.Read(s.Events.Name, s.Events.Data, t.model.Inputs, t.model.EndOfTime())
	}
	return t, err
}
