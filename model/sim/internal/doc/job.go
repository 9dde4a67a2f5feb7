package doc

import (
	"math"
	"unsafe"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/sim/internal/kernel"
)

// A job is one call of a method. Before it arrives it is its own request, and after it ends its own reply.
type job struct {
	code.Job
	message
	timer   timer
	app     *application
	method  int
	arrived kernel.Time
	done    float64   // the service that its processor will have given each job when its `work` ends
	reply   float64   // bytes
	replied code.Site // the statement that set those, or else its application

	caller *job      // that waits for its reply
	back   []int32   // the route to that
	callee *job      // whose reply it waits for; of a spare job, the next
	call   code.Site // where it does
	queued bool      // for a thread
	ended  bool
}

// jobSize has room for a job's places in the agenda and a processor, which grow by copying.
const jobSize = int(unsafe.Sizeof(job{})) + 48

func (s *System) newJob(a *application, method int) *job {
	s.count(&a.created)
	j := s.spare
	if j == nil {
		s.Machine.Hold(jobSize)
		j = new(job)
	}
	s.spare = j.callee
	*j = job{Job: j.Job, app: a, method: method, replied: a.Site, timer: timer{rank: a.rank, owner: j}}
	j.Restart()
	return j
}

func (s *System) release(j *job) { j.callee, s.spare = s.spare, j }

func (j *job) wake(s *System) { s.set(&j.timer, s.now) }

// ring runs the method until it has to wait for something, or ends.
func (j *job) ring(s *System) {
	a := j.app
	a.enter(s)
	s.Turns++
	s.count(&a.turns)
	pause := s.Machine.Resume(a.Methods[j.method].Code, &j.Job)
	for pause.Action != ir.Return && j.carryOut(s, pause) {
		pause = s.Machine.Resume(a.Methods[j.method].Code, &j.Job)
	}
	s.Host.Ran(a.number)
	if pause.Action != ir.Return {
		return
	}
	a.finish(s, j)
	if j.ended = true; j.caller == nil {
		s.release(j)
	} else {
		s.Machine.At(j.replied)
		s.transmit(j, a.processor, j.back, j.reply)
	}
}

// carryOut reports whether the job goes on at once.
func (j *job) carryOut(s *System, p code.Pause) bool {
	a := j.app
	switch p.Action {
	case ir.Work:
		return !a.processor.work(s, j, s.amount("`work`", p.Amount))
	case ir.Wait:
		until := s.afterWritten("`wait`", p.Amount)
		if until != s.now {
			s.set(&j.timer, until)
		}
		return until == s.now
	case ir.Reply:
		j.reply, j.replied = s.size(p.Amount), p.Site
		return true
	}
	size, peer := s.size(p.Amount), a.Peers[p.Use]
	request := s.newJob(&s.apps[peer], p.Method)
	var there []int32
	if routes := a.Routes[peer]; routes != nil {
		there, request.back = routes.There, routes.Back
	}
	if p.Action == ir.Request {
		request.caller, j.callee, j.call = j, request, p.Site
	}
	s.transmit(request, a.processor, there, size)
	return p.Action == ir.Send
}

// deliver is called when the last packet of a job's request, or of its reply, has arrived.
func (j *job) deliver(s *System) {
	if !j.ended {
		j.app.arrive(s, j)
		return
	}
	j.caller.callee = nil
	j.caller.wake(s)
	s.release(j)
}

// amount returns a number that a statement has given, if that makes sense.
func (s *System) amount(what string, x float64) float64 {
	if !(x >= 0) {
		s.Machine.Fail("%s is %s, and must be 0 or more", what, ir.Format(x))
	}
	return x
}

// maxSize keeps the bytes of a message exact.
const maxSize = 1 << 53

func (s *System) size(bytes float64) float64 {
	if s.amount("the size of the message", bytes) > maxSize {
		s.Machine.Fail("the size of the message is %s, and the limit is %.0f PB", ir.Format(bytes), math.Floor(maxSize/1e15))
	}
	return bytes
}

// afterWritten is [System.after] for a time that the statement at hand has given.
func (s *System) afterWritten(what string, seconds float64) kernel.Time {
	time, err := s.Clock.After(s.now, s.amount(what, seconds))
	if err != nil {
		s.Machine.Fail("%v", err)
	}
	return time
}
