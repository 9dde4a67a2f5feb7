package check

import (
	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/source"
)

// A channel is all couplings from one port of an array to one of another.
type channel struct{ from, to terminal }

// A terminal is an address without its last index, and a port. It is small,
// because every coupling of every model is looked up by it.
type terminal struct {
	path [2*addressDepth - 1]int32 // each part's position plus 1, and between them the indexes
	port int32
}

func terminalOf(a *Address, end *End) terminal {
	t := terminal{port: int32(pick.If(end.reversed, ^end.Slot, end.Slot))}
	for i, spot := range a.Spots[:a.Depth] {
		if t.path[2*i] = int32(spot.Part + 1); i+1 < a.Depth {
			t.path[2*i+1] = int32(spot.Index)
		}
	}
	return t
}

// A pair is one coupling of a channel, by its two indexes.
type pair struct{ from, to int }

func (p pair) before(o pair) bool { return p.from < o.from || p.from == o.from && p.to < o.to }

// channel returns where r lies, with a DOC coupling turned so that it is the
// same whichever way round it is written.
func (r *Run) channel() (c channel, first, step pair) {
	c = channel{terminalOf(&r.FromAt, &r.From), terminalOf(&r.ToAt, &r.To)}
	first, step = pair{r.FromAt.index(), r.ToAt.index()}, pair{r.FromStep, r.ToStep}
	if r.Kind == DOCCoupling && r.From.kind > r.To.kind {
		return channel{c.to, c.from}, pair{first.to, first.from}, pair{step.to, step.from}
	}
	return c, first, step
}

// couplingRules counts the couplings, and finds those that join a part to itself
// or repeat another.
//
// Most channels are filled in rising order, and then can hold no repeat. Only
// the others have their couplings looked at one by one.
func (j *judge) couplingRules(wires []*Wire) {
	latest := j.a.emptyChannels()
	var unordered map[channel]map[pair]*Wire
	j.expand(wires, func(r *Run) bool {
		if j.grow(r.Wire.At, size{couplings: r.Count}, 1); r.Kind == Mapping {
			return !j.over
		}
		j.selfCoupling(r)
		c, first, step := r.channel()
		last, met := latest[c]
		if !met {
			j.afford(r.Wire.At, entrySteps, 3*entryBytes)
		} else if !last.before(first) && unordered[c] == nil {
			if unordered == nil {
				unordered = map[channel]map[pair]*Wire{}
			}
			unordered[c] = map[pair]*Wire{}
		}
		latest[c] = pair{first.from + (r.Count-1)*step.from, first.to + (r.Count-1)*step.to}
		return !j.over
	})
	if unordered == nil || j.over {
		return
	}
	j.expand(wires, func(r *Run) bool {
		c, p, step := r.channel()
		made := unordered[c]
		if made == nil || r.Kind == Mapping {
			return true
		}
		for k := 0; k < r.Count && j.afford(r.Wire.At, entrySteps, entryBytes); k++ {
			if earlier := made[p]; earlier == nil {
				made[p] = r.Wire
			} else if j.fresh(source.DuplicateCoupling, r.Wire) {
				j.duplicate(r, k, earlier)
			}
			p = pair{p.from + step.from, p.to + step.to}
		}
		return true
	})
}

// emptyChannels returns a map for couplingRules, which never runs twice at once.
func (a *Analysis) emptyChannels() map[channel]pair {
	if a.channels == nil || len(a.channels) > 100 { // clearing a large one is slow
		a.channels = map[channel]pair{}
	}
	clear(a.channels)
	return a.channels
}

// fresh reports whether a wire has yet to be given this code.
func (b *Binding) fresh(code source.Code, wire *Wire) bool {
	return !b.faults.has(fault{wire.At.Origin, wire.At.Span.Start, code})
}

// ends names the two ends of r's k-th coupling.
func (b *Binding) ends(r *Run, k int) (from, to string) {
	return q(b.Path(r.FromAt.plus(k*r.FromStep), r.From.Port)), q(b.Path(r.ToAt.plus(k*r.ToStep), r.To.Port))
}

func (j *judge) duplicate(r *Run, k int, earlier *Wire) {
	from, to := j.ends(r, k)
	f := j.errorf(source.DuplicateCoupling, r.Wire.At, r.Wire.At.Span, "%s and %s are coupled twice; at most one coupling may join them", from, to)
	if earlier != r.Wire {
		f.see(earlier.At, "the first coupling")
	}
}

func (j *judge) selfCoupling(r *Run) {
	if r.Kind != Internal || r.FromAt.Spots[0].Part != r.ToAt.Spots[0].Part || r.From.Hops[0].Index == nil && r.To.Hops[0].Index == nil {
		return // the last needs no values, and has been reported
	}
	k := r.ToAt.index() - r.FromAt.index()
	if r.FromStep < r.ToStep {
		k = -k
	}
	if k >= 0 && k < r.Count && j.fresh(source.SelfCoupling, r.Wire) {
		from, to := j.ends(r, k)
		j.errorf(source.SelfCoupling, r.Wire.At, r.Wire.At.Span, selfCoupling, from, to)
	}
}
