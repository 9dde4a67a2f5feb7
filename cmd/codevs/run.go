package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/sim"
	"github.com/codevs-lang/codevs/model/sim/study"
	"github.com/codevs-lang/codevs/model/source"
)

// runFlags are a request, and the files that go with it.
type runFlags struct {
	study.Request
	events, trace, report string
}

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run PATH [MODEL...]",
		Short: "Simulate a model or instance, or compare several",
		Long: `Simulate a model or instance, or compare several.

MODEL may be left out as for tree. The run ends at --until, or when nothing is
left to happen. A fault ends it with status 1, and Ctrl-C with status 130; either
way, the results so far are written.`,
		Example: `  codevs run . Busy --until 8h --states
  codevs run . Farm --set n=8 --events jobs.csv --trace trace.csv --trace-path 'servers[*]'
  codevs run . Spread Packed --replications 20 --report study.html`,
		Args: cobra.MinimumNArgs(1),
	}
	var f runFlags
	flags := cmd.Flags()
	flags.StringVar(&f.Until, "until", "", "stop after the events at `TIME`, such as 90 or 8h (default: the instance's)")
	seed := flags.Int64("seed", 0, "draw random numbers from seed `N` (default: the instance's, or 1)")
	flags.StringArrayVar(&f.Sets, "set", nil, "give a parameter another value, as `PATH=VALUE`; may be repeated")
	flags.StringVar(&f.events, "events", "", "feed the root's inputs from a CSV or CD++ .ev `FILE`")
	flags.IntVar(&f.Replications, "replications", 1, "run `N` times with one seed after another, and give means and 95% intervals")
	flags.StringVar(&f.trace, "trace", "", "write all that the parts do to `FILE`, or with - to standard output")
	traceFormat := choiceFlag(cmd, "trace-format", "how to write the trace; auto goes by the file's extension", "auto", "csv", "jsonl")
	flags.StringArrayVar(&f.Paths, "trace-path", nil, "trace only the parts at or under `PATH`, in which * is any name or index; may be repeated")
	flags.StringVar(&f.report, "report", "", "write an HTML page of diagrams, plots and tables to `FILE`")
	flags.BoolVar(&f.States, "states", false, "show the final states too")
	format := choiceFlag(cmd, "format", "how to write the results", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if f.Models, f.Format, f.Trace = args[1:], *format, *traceFormat; flags.Changed("seed") {
			f.Seed = seed
		}
		if err := f.complete(); err != nil {
			return err
		}
		found, pkg, err := findPackage(args[0], cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		if err := found.refuseErrors(pkg, cmd.ErrOrStderr()); err != nil {
			return err
		}
		return f.run(cmd, found, pkg)
	}
	return cmd
}

// complete checks the flags, and reads the events.
func (f *runFlags) complete() (err error) {
	if f.Replications < 1 || f.Replications > study.MaxReplications {
		return fmt.Errorf("--replications must be from 1 to %d", study.MaxReplications)
	}
	if f.Until != "" {
		if _, err := study.ParseTime(f.Until); err != nil {
			return fmt.Errorf("--until: %w", err)
		}
	}
	if f.trace == "" && len(f.Paths) > 0 {
		return errors.New("--trace-path needs --trace")
	}
	f.Trace = traceFormat(f.trace, f.Trace)
	if err := f.checkTargets(); err != nil {
		return err
	}
	if f.Report = f.report != ""; f.Report {
		if err := project.CanWrite(f.report); err != nil {
			return err
		}
	}
	if f.events != "" {
		f.Events, err = readEvents(f.events)
	}
	return err
}

func (f *runFlags) run(cmd *cobra.Command, found *findings, pkg string) (err error) {
	if len(f.Models) == 0 {
		f.Models = []string{""}
	}
	for _, name := range f.Models { // as in the other commands, a wrong name is one of usage
		if _, err := instance.Select(found.snapshot.Analyze(), pkg, name); err != nil {
			return err
		}
	}
	var page bytes.Buffer
	bar := newProgressBar(cmd.ErrOrStderr())
	env := study.Env{
		Results: bar.clearing(cmd.OutOrStdout()), Report: &page, Progress: bar.show,
		FileName: func(file *source.File) string { return found.place(source.Location{File: file}).File },
	}
	switch f.trace {
	case "":
	case "-":
		env.Trace, env.Results = env.Results, bar.clearing(cmd.ErrOrStderr())
	default:
		file, failed := openTrace(f.trace)
		if failed != nil {
			return failed
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		env.Trace = file
	}
	ctx, stop := untilInterrupted(cmd)
	defer stop()
	_, err = study.Run(ctx, found.snapshot, pkg, f.Request, env)
	if errors.Is(err, sim.ErrInterface) {
		err = runOnRelay(ctx, cmd, client.Simulation{Models: found.snapshot, Package: pkg, Request: f.Request, Env: env}, err)
	}
	bar.clear()
	if page.Len() > 0 {
		if err := project.WriteFile(f.report, page.Bytes()); err != nil {
			return err
		}
	}
	return runVerdict(ctx, found, err)
}

// runVerdict gives the error of a study its place and its exit status.
func runVerdict(ctx context.Context, found *findings, err error) error {
	fault, _ := errors.AsType[*sim.Fault](err)
	switch {
	case err == nil, errors.As(err, new(*fs.PathError)), errors.As(err, new(relayError)):
		return err
	case fault != nil && fault.Location.File != nil:
		return wanting(fmt.Errorf("%s: %s", found.place(fault.Location), fault.What()))
	case fault == nil && ctx.Err() != nil:
		return errInterrupted
	}
	return wanting(err)
}
