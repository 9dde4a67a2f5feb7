package doc

import "math"

// maxPackets bounds the packets on their way that the run would have to serve
// one by one. So many take minutes, and a slip in a size or an `mtu` would take years.
const maxPackets = 1_000_000_000

// admit counts the full packets of a new message, and fails if there are too many.
//
// Only those count that would cost an event. A station that takes less than a tick
// serves a whole train at once, and a run that ends soon serves only the first packets
// of a long message. No later station serves more of them than the first that takes time.
func (s *System) admit(m *message, packets, size float64) {
	start := s.Clock.Seconds(s.now)
	for _, element := range m.route {
		st := s.stations[element]
		ticks, err := s.Clock.After(0, st.service(m.full))
		if err != nil {
			return // the station reports it
		}
		if ticks > 0 {
			m.counted = st.book(start, s.Clock.Span(float64(s.Until)), packets, s.Clock.Span(float64(ticks)))
			break
		}
		start += st.Delay
	}
	s.ahead += m.counted
	if s.ahead > maxPackets {
		s.Machine.Fail("with this message of %g bytes, the packets on their way pass the limit of %d billion; send less, raise `mtu`, or end the run sooner",
			size, maxPackets/1_000_000_000)
	}
}

// book queues packets that come at start and take so many seconds each. It returns how many are served by end.
func (st *station) book(start, end, packets, each float64) float64 {
	if st.Kind == Link {
		each /= 1 - st.ErrorRate
	}
	start = max(start, st.booked)
	st.booked = start + packets*each
	if start >= end {
		return 0
	}
	return min(packets, math.Floor((end-start)/each))
}
