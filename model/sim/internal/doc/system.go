package doc

import (
	"container/heap"

	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/sim/internal/kernel"
)

// A Host is the run that a system is a part of.
type Host interface {
	// Blame says whose a fault would be from now on.
	Blame(node int32)
	// Load turns the machine to an application's parameters, states and stream.
	Load(kernel.Part)
	// Arrived, Ran and Ended tell of a job that has come, of some of its statements, and of its end.
	Arrived(app, method int)
	Ran(app int)
	Ended(app, method int, response float64)
}

// Options are those of one run.
type Options struct {
	Host    Host
	Machine *code.Machine
	Clock   kernel.Clock
	Seed    int64
	Until   kernel.Time                                          // of the run's last event, at the latest
	Gauge   func(time float64, path, name string, value float64) // may be nil
}

// A System is one run of a [Plan]. Its faults are those of the machine, or a [kernel.Loop].
type System struct {
	Options
	Turns int64 // how often a job has run some statements

	now        kernel.Time
	agenda     agenda
	serial     uint64
	apps       []application
	processors []*processor // by element; nil for any other kind
	stations   []*station   // likewise
	spare      *job         // those that have ended, for the next to come
	ahead      float64      // the sum of [message.counted], for those on their way
	changed    []*level     // since the gauges were last read
}

// New returns a system at time 0. At one instant its hardware acts before its
// applications, and each in the order of the plan.
func New(plan *Plan, options Options) *System {
	n := len(plan.Elements)
	s := &System{Options: options, apps: make([]application, len(plan.Applications)), processors: make([]*processor, n), stations: make([]*station, n)}
	for i := range plan.Elements {
		if e := &plan.Elements[i]; e.Kind == Processor {
			s.processors[i] = newProcessor(e, int32(i))
		} else {
			s.stations[i] = newStation(e, int32(i), s.Seed)
		}
	}
	rank := int32(n)
	for i := range s.apps {
		a := &s.apps[i]
		a.init(&plan.Applications[i], i, rank)
		a.processor = s.processors[a.Processor]
		for j := range a.Starts {
			rank++
			st := &starter{Start: &a.Starts[j], app: a, left: -1}
			st.timer = timer{rank: rank, owner: st}
			s.set(&st.timer, 0)
		}
		rank++
	}
	return s
}

// Next returns the time of the next event, or [kernel.Never].
func (s *System) Next() kernel.Time {
	if len(s.agenda) == 0 {
		return kernel.Never
	}
	return s.agenda[0].time
}

// Advance has all happen that is due now, which is no later than [System.Next].
func (s *System) Advance(now kernel.Time) {
	for s.now = now; s.Next() == now; {
		if s.Machine.Interrupted() {
			panic(code.Interruption{})
		}
		heap.Pop(&s.agenda).(*timer).owner.ring(s)
	}
	s.readGauges()
}

// Request brings a job from outside, at the time of the last [System.Advance]. The next one runs it.
func (s *System) Request(app, method int) {
	a := &s.apps[app]
	s.blame(&a.Component)
	a.arrive(s, s.newJob(a, method))
}

func (s *System) blame(c *Component) {
	s.Host.Blame(c.Node)
	s.Machine.At(c.Site)
}

// after returns the tick that is some seconds from now, for which c answers.
func (s *System) after(c *Component, seconds float64) kernel.Time {
	time, err := s.Clock.After(s.now, seconds)
	if err != nil {
		s.blame(c)
		s.Machine.Fail("%v", err)
	}
	return time
}
