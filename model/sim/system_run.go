package sim

import (
	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/sim/internal/doc"
	"github.com/codevs-lang/codevs/model/sim/internal/kernel"
)

// A running is a system in one run: a behaviour to the kernel, and a host to its components.
type running struct {
	*system
	run    *run
	engine *doc.System
	ended  []response // to be sent at once
	held   int        // how many of those have been counted as memory
	traced code.Value
}

type response struct {
	from    port
	seconds float64
}

// startSystems comes after the applications have their first states.
func (r *run) startSystems(until kernel.Time) {
	for _, plan := range r.systems {
		s := &running{system: plan, run: r}
		s.engine = doc.New(&plan.Plan, doc.Options{Host: s, Machine: r.machine, Clock: r.clock, Seed: r.options.Seed, Until: until, Gauge: r.options.Gauge})
		r.kernel.Start(plan.part, s, s.engine.Next(), !plan.secret)
		r.running = append(r.running, s)
	}
}

func (s *running) Output(kernel.Part) {
	s.run.machine.At(0)
	s.run.machine.Begin()
	for _, e := range s.ended {
		s.run.send(e.from, code.Real(e.seconds))
	}
	s.ended = s.ended[:0]
}

func (s *running) Transition(_ kernel.Part, _ bool, bag []kernel.Message) kernel.Time {
	r, turns := s.run, s.engine.Turns
	now := r.kernel.Now
	last, _ := r.kernel.Times(s.part)
	s.engine.Advance(now)
	for i := range bag {
		m := s.methods[bag[i].Port]
		s.engine.Request(int(m.app), int(m.slot))
	}
	if len(bag) > 0 {
		s.engine.Advance(now)
	} else if s.engine.Turns == turns && last != now && r.endless < 0 {
		r.excused++ // packets always come to an end, however many instants they take
	}
	if r.blamed = -1; len(s.ended) > 0 {
		return now
	}
	return s.engine.Next()
}

func (s *running) Blame(node int32) { s.run.blamed = node }

func (s *running) Load(p kernel.Part) { s.run.load(p) }

func (s *running) Arrived(app, method int) { s.trace(app, method, Input, code.Signal) }

func (s *running) Ran(app int) { s.run.traceState(s.Applications[app].Part, Internal) }

func (s *running) Ended(app, method int, seconds float64) {
	s.trace(app, method, Output, code.Real(seconds))
	if from := s.outputs + port(s.first[app]) + port(method); len(s.run.network.from(from)) > 0 {
		if s.ended = append(s.ended, response{from, seconds}); len(s.ended) > s.held {
			s.held++
			s.run.machine.Hold(messageSize)
		}
	}
}

// trace shows a job's arrival and its end as messages at a port with the method's name.
func (s *running) trace(app, method int, kind Kind, v code.Value) {
	if r, a := s.run, &s.Applications[app]; r.watched != nil && r.watched[a.Part] != nil && !a.Sealed {
		s.traced = v
		r.trace(a.Part, kind, a.Methods[method].Name, &s.traced)
	}
}
