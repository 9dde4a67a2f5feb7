package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/sim/internal/kernel"
)

// An Event is a message at a port of the root.
type Event struct {
	Time  float64
	Port  int // among [Model.Inputs] or [Model.Outputs]
	Value ir.Value
}

// Options are those of one run. Its functions may be nil, and are called as it goes.
type Options struct {
	Until  float64 // events at this time still happen; NaN for none, and infinity for "however long it takes"
	Seed   int64
	Events []Event // for the root's inputs; those of one time keep their order
	Memory int     // bytes for states, messages and jobs; 0 stands for [DefaultMemory]

	Output   func(Event)
	Watch    func(*Part) bool // which parts are traced; all if it is nil
	Trace    func(*Record)
	Progress func(time float64, transitions int64) // every few milliseconds of work

	// Gauge gets the "response" time of each job, and each change in an application's
	// "jobs", a hardware element's "queue" and a processor's "memory".
	Gauge func(time float64, path, name string, value float64)
}

// Options returns those that the instance gives.
func (m *Model) Options() Options { return Options{Until: m.Until, Seed: m.Seed} }

// DefaultMemory stops a queue that grows for ever before the machine must.
const DefaultMemory = min(8<<30, math.MaxInt)

// A run without `until` is stopped after so many instants, or if a part is
// known never to rest, as soon as it has had a chance to show a fault.
const patience, brief = 20_000_000, 10_000

// Counts are numbers of transitions. A confluent one is neither of the others.
type Counts = kernel.Counts

// A Result is where a run has come to.
type Result struct {
	Time        float64 // of its last event
	Transitions Counts  // but for those in sealed parts

	Applications []Application // of its systems, but for what is inside sealed parts
	Hardware     []Element     // likewise

	run *run
}

// A run has all that changes while a model runs.
type run struct {
	*Model
	options Options
	kernel  *kernel.Kernel
	machine *code.Machine

	statuses      []status     // by part
	values        []code.Value // the states of all parts
	filterStreams []code.Stream
	started       kernel.Part // how many parts have their first state
	blamed        int32       // the node whose coupling is at work, or -1

	keeping        []code.Value // copies of this step's messages, and storage from earlier ones
	kept           int
	hops, hopsHeld int
	filtered       code.Value

	running []*running
	excused int64 // instants that do not count towards "for ever"

	watched []*Part // by part; nil without a trace
	record  Record
}

// An arrival is an event from outside, in the kernel's terms.
type arrival struct {
	time  kernel.Time
	port  port
	value code.Value
}

// Run simulates m. With the error of a [*Fault], or that of ctx, it also returns the result so far.
func (m *Model) Run(ctx context.Context, options Options) (*Result, error) {
	if math.IsNaN(options.Until) && m.endless >= 0 { // nobody wants the outputs of a run that is refused
		options.Output, options.Trace = nil, nil
	}
	r := &run{
		Model: m, options: options, kernel: kernel.New(len(m.leaves)), blamed: -1,
		machine:  code.NewMachine(m.program, cmp.Or(options.Memory, DefaultMemory)),
		statuses: make([]status, len(m.leaves)), values: make([]code.Value, m.states),
	}
	r.machine.Emit = r.emit
	defer context.AfterFunc(ctx, r.machine.Interrupt)()
	err := r.simulate(ctx)
	result := &Result{Time: r.machine.Now, Transitions: r.kernel.Counts, run: r}
	for _, s := range r.running {
		s.measure(result)
	}
	return result, err
}

func (r *run) arrivals() ([]arrival, error) {
	all := make([]arrival, len(r.options.Events))
	for i, e := range r.options.Events {
		time, err := r.clock.After(0, e.Time)
		if err != nil || e.Port < 0 || e.Port >= len(r.Inputs) || !ir.TypeOf(e.Value).Fits(r.Inputs[e.Port].Type) || e.Value == nil {
			return nil, fmt.Errorf("event %d is not at a time within the ticks' range, or does not suit an input of %s", i+1, r.Name)
		}
		all[i] = arrival{time, port(e.Port), code.Import(e.Value)}
	}
	slices.SortStableFunc(all, func(a, b arrival) int { return cmp.Compare(a.time, b.time) })
	return all, nil
}

func (r *run) start() {
	r.watch()
	for _, n := range r.network.streams {
		r.filterStreams = append(r.filterStreams, r.nodes[n].stream.Seeded(r.options.Seed))
	}
	for k := r.kernel; int(r.started) < len(r.leaves); r.started++ {
		p := r.started
		n := &r.nodes[r.leaves[p].node]
		k.Current, r.statuses[p].stream = p, n.stream.Seeded(r.options.Seed)
		k.Start(p, atomics{r}, atomics{r}.start(p), n.shell < 0)
	}
}

// limits returns the last time at which something may happen, and at how many.
func (r *run) limits() (until kernel.Time, instants int64, err error) {
	switch seconds := r.options.Until; {
	case seconds < 0:
		return 0, 0, fmt.Errorf("a run cannot end at %g, before it begins", seconds)
	case !math.IsNaN(seconds):
		if until, err = r.clock.After(0, seconds); err != nil {
			until = kernel.Never
		}
		return until, math.MaxInt64, nil
	case r.endless >= 0:
		return kernel.Never, brief, nil
	}
	return kernel.Never, patience + int64(len(r.options.Events)), nil
}

func (r *run) simulate(ctx context.Context) (err error) {
	defer func() {
		switch cause := recover(); cause.(type) {
		case nil:
		case code.Interruption:
			err = context.Cause(ctx)
		default:
			err = r.fault(cause)
		}
	}()
	until, instants, err := r.limits()
	if err != nil {
		return err
	}
	arrivals, err := r.arrivals()
	if err != nil {
		return err
	}
	r.start()
	r.startSystems(until)
	for k, work := r.kernel, 0; !r.machine.Interrupted(); {
		next := k.Next()
		if len(arrivals) > 0 {
			next = min(next, arrivals[0].time)
		}
		if next == kernel.Never || next > until {
			return nil
		}
		if next != k.Now {
			if instants--; instants < -r.excused {
				return r.forEver()
			}
			k.Now, r.machine.Now = next, r.clock.Seconds(next)
		}
		for r.kept, r.hops = 0, 0; len(arrivals) > 0 && arrivals[0].time == next; arrivals = arrivals[1:] {
			r.arrive(arrivals[0])
		}
		if work += 1 + k.Step(); work > 1<<16 && r.options.Progress != nil {
			r.options.Progress(r.machine.Now, k.Counts.Internal+k.Counts.External+k.Counts.Confluent)
			work = 0
		}
	}
	return context.Cause(ctx)
}

func (r *run) arrive(a arrival) {
	r.blamed = 0
	r.machine.At(0)
	r.machine.Begin()
	r.send(a.port, r.machine.Fit(a.value, r.Inputs[a.port].Type))
	r.blamed = -1
}

func (r *run) leave(output int, v code.Value) {
	if r.options.Output != nil {
		r.options.Output(Event{r.machine.Now, output, v.Export()})
	}
}

func (r *run) forEver() error {
	if r.endless < 0 {
		return &Fault{Time: r.machine.Now, Endless: true, Message: fmt.Sprintf(
			"%s has no `until`, and seems to run for ever: it is still going after %d million instants; give --until, which may be inf", r.Name, patience/1_000_000)}
	}
	f := r.refusal(r.place, "%s would run for ever, as %s never comes to rest; give --until, or `until` in an instance", r.Name, r.path(r.endless))
	f.Endless = true
	return f
}
