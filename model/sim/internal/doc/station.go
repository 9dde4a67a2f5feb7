package doc

import (
	"math"

	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/sim/internal/kernel"
)

// A message is a request or a reply on its way.
type message struct {
	route      []int32
	full, last float64 // the bytes of each packet but the last, and of that
	counted    float64 // its packets that count against [maxPackets]
}

// A train is consecutive packets of one message. They never overtake each other, so they need no numbers.
type train struct {
	job     *job
	packets int64
	hop     int32 // along the route
	ends    bool  // with the message's last packet
}

// transmit sends a job's request or reply from a processor, for the statement at hand. An empty route takes no time.
func (s *System) transmit(j *job, from *processor, route []int32, size float64) {
	packets, last := 1.0, size
	if len(route) > 0 && size > from.MTU {
		if packets = math.Ceil(size / from.MTU); packets > maxSize {
			s.blame(&from.Component)
			s.Machine.Fail("`mtu` is so small that a message has too many packets to count")
		}
		last = max(size-float64((packets-1)*from.MTU), 0)
	}
	j.message = message{route: route, full: from.MTU + from.Header, last: last + from.Header}
	if packets > 1 {
		s.admit(&j.message, packets-1, size)
	}
	s.forward(train{job: j, packets: int64(packets), ends: true})
}

// forward takes a train to the next element that holds it up, or else to its application.
func (s *System) forward(t train) {
	for route := t.job.route; int(t.hop) < len(route); t.hop++ {
		if st := s.stations[route[t.hop]]; st.Kind == Link || st.Delay > 0 {
			st.take(s, t)
			return
		}
	}
	if t.ends {
		s.ahead -= t.job.counted
		t.job.deliver(s)
	}
}

// A station is a nic, link or router: it serves one packet at a time.
type station struct {
	*Element
	timer       timer
	waiting     fifo[train]
	serving     train
	busy, queue level
	stream      code.Stream
	wire        wire
	booked      float64 // the second at which it should be done with the packets that [System.admit] has counted on it
}

func newStation(e *Element, rank int32, seed int64) *station {
	st := &station{Element: e, queue: gauged(&e.Component, "queue"), stream: e.Stream.Seeded(seed)}
	st.timer, st.wire.timer = timer{rank: rank, owner: st}, timer{rank: rank, owner: &st.wire}
	st.wire.link = &e.Component
	return st
}

func (st *station) take(s *System, t train) {
	if q := &st.waiting; q.n > 0 && q.at(q.n-1).job == t.job && !q.at(q.n-1).ends {
		tail := q.at(q.n - 1)
		tail.packets, tail.ends = tail.packets+t.packets, t.ends
	} else {
		q.push(s.Machine, t)
	}
	if st.queue.add(s, float64(t.packets)); st.busy.value == 0 {
		st.busy.set(s, 1)
		st.serve(s)
	}
}

// serve begins with the next packet, or with all of a train's that take less than a tick.
func (st *station) serve(s *System) {
	head := st.waiting.at(0)
	bytes := head.job.full
	if head.ends && head.packets == 1 {
		bytes = head.job.last
	}
	done := st.done(s, bytes)
	if done == s.now || head.packets == 1 {
		st.serving = st.waiting.pop()
	} else {
		st.serving = train{job: head.job, packets: 1, hop: head.hop}
		head.packets--
	}
	st.queue.add(s, -float64(st.serving.packets))
	s.set(&st.timer, done)
}

// service returns the seconds that a packet takes, if it is not spoilt.
func (st *station) service(bytes float64) float64 {
	if st.Kind == Link {
		return bytes * 8 / st.Bandwidth
	}
	return st.Delay
}

// done returns when the station would be done with a packet that it began now.
func (st *station) done(s *System, bytes float64) kernel.Time {
	done := s.after(&st.Component, st.service(bytes))
	if st.Kind == Link && st.ErrorRate > 0 && done != s.now {
		// The number of spoilt transmissions in a row is geometric, so one draw gives it.
		if spoilt := math.Floor(st.stream.Exponential(-1 / math.Log(st.ErrorRate))); spoilt > 0 {
			done = s.after(&st.Component, (1+spoilt)*s.Clock.Seconds(done-s.now))
		}
	}
	return done
}

func (st *station) ring(s *System) {
	s.blame(&st.Component)
	t := st.serving
	if t.hop++; st.Kind == Link && st.Delay > 0 {
		st.wire.carry(s, t, s.after(&st.Component, st.Delay))
	} else {
		s.forward(t)
	}
	if st.waiting.n > 0 {
		st.serve(s)
	} else {
		st.busy.set(s, 0)
	}
}

// A wire has the packets that a link has sent, and that have not yet arrived.
type wire struct {
	link    *Component
	timer   timer
	flights fifo[flight]
}

type flight struct {
	train
	arrives kernel.Time
}

func (w *wire) carry(s *System, t train, arrives kernel.Time) {
	if w.flights.push(s.Machine, flight{t, arrives}); w.flights.n == 1 {
		s.set(&w.timer, arrives)
	}
}

func (w *wire) ring(s *System) {
	s.blame(w.link)
	s.forward(w.flights.pop().train)
	if w.flights.n > 0 {
		s.set(&w.timer, w.flights.at(0).arrives)
	}
}
