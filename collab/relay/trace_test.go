package relay

import (
	"slices"
	"sync"
	"testing"

	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/testdata/traces"
)

// A typist has a replica that reads the log no further than it must, and sees
// of that only what the recorded person had seen.
type typist struct {
	*testing.T
	feed    *feed
	replica *replica.Replica
	inbox   []wire.Step
	unseen  []unseenStep
}

type unseenStep struct {
	seq uint64
	op  ot.Op
}

func (y *typist) Changed(_ *replica.File, op ot.Op) {
	y.unseen = append(y.unseen, unseenStep{y.replica.At().Seq, op})
}
func (y *typist) Revived(*replica.File)           {}
func (y *typist) Displaced(*replica.File, string) {}

// Conflicted does nothing, so a conflict shows as lost text.
func (y *typist) Conflicted(*replica.File, string, []merge.Conflict) {}

func (y *typist) readTo(seq uint64) {
	for y.replica.At().Seq < seq {
		if len(y.inbox) == 0 {
			page, err := y.feed.next(y.replica.At().Seq)
			must(y, err)
			y.inbox, err = decodeSteps(page, nothing)
			must(y, err)
		}
		must(y, y.replica.Receive(y.inbox[0]))
		y.inbox = y.inbox[1:]
	}
}

// The traces are ASCII, and in their order each typist has seen all of the
// others' transactions up to some point. So every patch is made on exactly the
// text that it was recorded on, if a step ends wherever someone else looked.
// The sequencer is called directly, as sockets and a disk would take most of the time.
func TestConcurrentTraces(t *testing.T) {
	t.Parallel()
	for _, name := range traces.Concurrent {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			trace, disk := traces.Read(t, name), new(memoryStore)
			s := newSession("S", disk, nil, zap.NewNop())
			var sequencer sync.WaitGroup
			sequencer.Go(s.run)
			stop := sync.OnceFunc(func() {
				close(s.turns)
				sequencer.Wait()
			})
			defer stop()
			start := wire.Snapshot{At: wire.Mark{Seq: 1}, Files: []tree.File{{ID: "F", Path: "a.devs"}}}
			must(t, s.do(func() error {
				return s.add(wire.Step{Changes: []tree.Change{{File: "F", Create: true, Path: "a.devs"}}, Act: &wire.Act{Members: map[string]wire.Role{"ana": wire.Host}}})
			}))
			var typists [3]*typist
			for i := range typists {
				y := &typist{T: t, feed: s.feed}
				var err error
				y.replica, err = replica.Load(nil, y)
				must(t, err)
				must(t, y.replica.Reset(start))
				typists[i] = y
			}
			looked := map[int]bool{len(trace.Transactions) - 1: true}
			for i, txn := range trace.Transactions {
				for _, before := range append(txn.Parents, max(i-1, 0)) {
					looked[before] = looked[before] || trace.Transactions[before].Agent != txn.Agent
				}
			}
			// past[i][a] is the latest step of typist a that transaction i knows of.
			past := make([][3]uint64, len(trace.Transactions))
			head, merged := start.At.Seq, 0
			for i, txn := range trace.Transactions {
				y := typists[txn.Agent]
				for _, parent := range txn.Parents {
					for a, seq := range past[parent] {
						past[i][a] = max(past[i][a], seq)
					}
				}
				others := past[i]
				others[txn.Agent] = 0
				seen := slices.Max(others[:])
				y.readTo(seen)
				y.unseen = slices.DeleteFunc(y.unseen, func(u unseenStep) bool { return u.seq <= seen })
				for _, p := range txn.Patches {
					op := ot.Replace(source.Span{Start: p.At, End: p.At + p.Delete}, p.Insert)
					for j := range y.unseen {
						y.unseen[j].op, op = ot.Transform(y.unseen[j].op, op)
					}
					must(t, y.replica.Edit(y.replica.Lookup("a.devs"), op))
				}
				if !looked[i] {
					continue
				}
				if sub, _ := y.replica.Next(); sub != nil {
					if sub.Base < head {
						merged++
					}
					must(t, s.do(func() error {
						verdict, err := s.decide("ana", *sub, tree.Check(sub.Changes))
						head = verdict.Seq
						return err
					}))
					y.readTo(head)
				}
				past[i][txn.Agent] = head
			}
			t.Logf("%d steps, of which the relay rebased %d", head, merged)
			for i, y := range typists {
				if y.readTo(head); y.replica.Lookup("a.devs").Text != trace.End {
					t.Errorf("typist %d ends with another text", i)
				}
			}
			stop()
			stored, err := loadMaster(t.Context(), disk, s.id)
			if must(t, err); stored.files.File("F").Text != trace.End || merged == 0 {
				t.Errorf("the relay ends with another text, after rebasing %d steps", merged)
			}
		})
	}
}
