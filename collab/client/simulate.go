package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/sim"
	"github.com/codevs-lang/codevs/model/sim/study"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
)

// A Simulation is the arguments of a [study.Run] that the relay is to make, since it has the sealed files.
type Simulation struct {
	Models  *check.Snapshot // the folder's, in which a fault is located
	Package string
	Request study.Request
	Env     study.Env // the relay has limits of its own, so only the writers and functions count
}

// Simulate runs models on the relay, with the results of [study.Run]. The folder is
// running, and its own work goes first. If ctx ends, it waits for the results so far.
func (f *Folder) Simulate(ctx context.Context, s Simulation) (summary string, err error) {
	f.sendOwnWork(ctx)
	if state := f.State(); state == Offline || state == Paused {
		return "", fmt.Errorf("a model with sealed parts runs on the relay, and the folder is %s", state)
	}
	var ahead []string
	f.await(ctx, func() bool {
		ahead = nil
		for _, file := range f.replica.Ahead() {
			ahead = append(ahead, file.Name())
		}
		return len(ahead) == 0
	})
	return f.session.simulate(ctx, s, ahead)
}

// Simulate is [Folder.Simulate] for a command, which first brings the folder in step.
func (s Session) Simulate(ctx context.Context, options Options, asked Simulation) (summary string, err error) {
	catchUp, release, err := s.borrow(options)
	if err != nil {
		return "", err
	}
	_, err = catchUp(ctx)
	if err = errors.Join(err, release()); err != nil { // an editor may want the folder during a long run
		return "", err
	}
	var unsent []string
	if err := s.inspect(func(f *Folder) { unsent = f.unsent() }); err != nil {
		return "", err
	}
	return s.simulate(ctx, asked, unsent)
}

func (s Session) simulate(ctx context.Context, asked Simulation, unsent []string) (string, error) {
	if i := slices.IndexFunc(unsent, project.IsModel); i >= 0 {
		return "", refusal{fmt.Errorf("the relay runs the session's text, which lacks your changes to %s; see codevs session status", unsent[i])}
	}
	request, err := s.runRequest(asked)
	if err != nil {
		return "", err
	}
	ended := make(chan wire.RunEnd, 1)
	var unwritten error // to be read once the connection has ended
	l, err := s.home.find(s.Relay)
	if err != nil {
		return "", err
	}
	c, err := l.listen(ctx, wire.MethodRunNews, decoding(func(news wire.RunNews) error {
		if unwritten = deliver(news, asked.Env); news.End != nil && len(ended) == 0 {
			ended <- *news.End
		}
		return unwritten
	}))
	if err != nil {
		return "", err
	}
	err = c.call(ctx, wire.MethodRun, request, nil)
	var end wire.RunEnd
	if err == nil {
		end, err = c.awaitRun(ctx, ended)
	}
	switch c.close(); {
	case unwritten != nil:
		return "", unwritten
	case err != nil:
		return "", err
	case end.Fault != nil:
		return end.Summary, s.fault(end.Fault, asked.Models)
	case end.Interrupted:
		return end.Summary, context.Canceled
	case end.Refusal != "":
		return end.Summary, refusal{errors.New(end.Refusal)}
	}
	return end.Summary, nil
}

func (s Session) runRequest(asked Simulation) (wire.Run, error) {
	pkg, err := filepath.Rel(s.Dir, asked.Package)
	request := wire.Run{Session: s.ID, Package: filepath.ToSlash(pkg), Request: asked.Request, Names: map[string]string{}}
	for key, f := range asked.Models.Files() {
		if path, err := filepath.Rel(s.Dir, key); err == nil && filepath.IsLocal(path) && asked.Env.FileName != nil {
			request.Names[filepath.ToSlash(path)] = asked.Env.FileName(f.Source)
		}
	}
	return request, err
}

func deliver(news wire.RunNews, env study.Env) (err error) {
	write := func(w io.Writer, b []byte) {
		if w != nil && len(b) > 0 && err == nil {
			_, err = w.Write(b)
		}
	}
	write(env.Results, news.Results)
	write(env.Trace, news.Trace)
	write(env.Report, news.Report)
	if news.Progress != nil && env.Progress != nil {
		env.Progress(*news.Progress)
	}
	return err
}

func (c *conn) awaitRun(ctx context.Context, ended <-chan wire.RunEnd) (wire.RunEnd, error) {
	var late <-chan time.Time
	for interrupt := ctx.Done(); ; {
		select {
		case end := <-ended:
			return end, nil
		case <-interrupt:
			interrupt, late = nil, time.After(wire.Patience)
			_ = c.call(context.WithoutCancel(ctx), wire.MethodInterrupt, struct{}{}, nil) // the other cases notice a failure
		case <-late:
			return wire.RunEnd{}, errors.New("the relay has not answered the interruption")
		case <-c.rpc.Done():
			if len(ended) == 0 {
				return wire.RunEnd{}, c.lost(nil)
			}
		}
	}
}

// fault returns one of the relay's as if the run had been here.
func (s Session) fault(told *wire.Fault, models *check.Snapshot) *sim.Fault {
	f := &sim.Fault{Message: told.Message, Path: told.Part, Time: math.NaN(), Endless: told.Endless}
	if told.Time != nil {
		f.Time = *told.Time
	}
	if told.File == "" || told.Start < 0 || told.Start > told.End || told.End > len(told.Text) {
		return f
	}
	path := told.File
	if !std.Holds(path) {
		path = s.abs(path)
	}
	ran := source.NewFile(path, told.Text)
	f.Location = source.Location{File: ran, Span: source.Span{Start: told.Start, End: told.End}}
	if here := models.File(path); here != nil && source.WithLineEnd(here.Source.Text, "\n") == told.Text {
		move := func(offset int) int { return here.Source.Offset(ran.Position(offset, source.Bytes), source.Bytes) }
		f.Location = source.Location{File: here.Source, Span: source.Span{Start: move(told.Start), End: move(told.End)}}
	}
	return f
}
