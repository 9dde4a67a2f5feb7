package relay

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// Each of the crowd has a step to send, which for half of them the relay had stored before it stopped.
func TestTwoHundredReconnectAtOnce(t *testing.T) {
	t.Parallel()
	const crowd = 200
	s := newSite(t, nil)
	c, start := s.join(wire.Mark{})
	subs, want := make([]wire.Submission, crowd), make([]string, crowd)
	for i := range subs {
		want[i] = fmt.Sprintf("%03d", i)
		subs[i] = wire.Submission{ID: tree.NewID(), Base: start.At.Seq, Changes: []tree.Change{insert(0, want[i]+" ")}}
		if i%2 == 0 {
			c.send(subs[i])
		}
	}
	s.restart()
	var all sync.WaitGroup
	for _, sub := range subs {
		all.Go(func() {
			c, snapshot := s.join(start.At)
			if v := c.send(sub); v.Refusal != nil || snapshot != nil {
				t.Errorf("%+v, %+v", v.Refusal, snapshot)
			}
			for seq := start.At.Seq; seq < start.At.Seq+crowd; {
				for _, step := range c.update().Steps {
					if seq++; step.Seq != seq {
						t.Errorf("step %d comes in place of %d", step.Seq, seq)
					}
				}
			}
		})
	}
	all.Wait()
	if got := slices.Sorted(strings.FieldsSeq(s.text())); !slices.Equal(got, want) {
		t.Errorf("the session has %q", got)
	}
}
