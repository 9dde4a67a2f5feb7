package replica

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// A world is a log, and replicas that get to it late. Each character typed in it is unique.
type world struct {
	*testing.T
	rand     *rand.Rand
	truth    tree.Tree
	log      []wire.Step
	typed    rune
	released bool          // the relay is one that merges whole work as keystrokes
	removed  map[rune]bool // by someone who saw it, or kept aside
}

type member struct {
	*world
	*Replica
	saved    map[string]string
	sub      *wire.Submission
	accepted uint64 // the step that the last submission became
	refused  uint64 // the step at which sub was refused
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) remove(text string) {
	for _, r := range text {
		w.removed[r] = true
	}
}

func (m *member) Changed(*File, ot.Op)        {}
func (m *member) Revived(*File)               {}
func (m *member) Displaced(f *File, _ string) { m.remove(f.Text) }

func (m *member) Conflicted(_ *File, yours string, _ []merge.Conflict) { m.remove(yours) }

// restart goes on from what was saved, as after a crash.
func (m *member) restart() {
	m.must(m.Save(m.saved))
	maps.DeleteFunc(m.saved, func(_, value string) bool { return value == "" })
	var err error
	m.Replica, err = Load(m.saved, m)
	m.must(err)
}

func (m *member) work() {
	paths := []string{"a.devs", "A.devs", "b.devs", "b.devs/c.devs", "d.devs", "e.devs"}
	path := paths[m.rand.IntN(len(paths))]
	f := m.Lookup(paths[m.rand.IntN(len(paths))])
	m.typed++
	switch n := m.rand.IntN(10); {
	case f == nil:
		if _, err := m.Create(path, string(m.typed)); err != nil {
			m.typed--
		}
	case n == 0:
		m.typed--
		m.remove(f.Text)
		m.must(m.Move(f, ""))
		m.Forget(f)
	case n <= 2:
		m.typed--
		_ = m.Move(f, path) // it may collide
	default:
		runes := []rune(f.Text)
		at := m.rand.IntN(len(runes) + 1)
		span := source.Span{Start: len(string(runes[:at])), End: len(string(runes[:min(at+n%2, len(runes))]))}
		m.remove(f.Text[span.Start:span.End])
		m.must(m.Edit(f, ot.Replace(span, string(m.typed))))
	}
}

// exchange takes one of the actions of a connection, and reports whether there was any.
func (m *member) exchange() bool {
	behind := m.At().Seq < uint64(len(m.log))
	switch {
	case m.refused > 0 && m.At().Seq >= m.refused:
		m.Refused()
		m.refused = 0
	case behind && (m.sub == nil || m.rand.IntN(2) == 0):
		m.must(m.Receive(m.log[m.At().Seq]))
	case m.sub != nil:
		m.decide()
	default:
		return m.send()
	}
	return true
}

func (m *member) send() bool {
	if m.flight != nil || m.sub != nil || m.refused > 0 || m.At().Seq < m.accepted {
		return false
	}
	m.SendWhole(!m.released)
	m.sub, _ = m.Next()
	return m.sub != nil
}

func (m *member) decide() {
	var earlier [][]tree.Change
	for _, step := range m.log[m.sub.Base:] {
		earlier = append(earlier, step.Changes)
	}
	m.must(tree.Check(m.sub.Changes))
	changes, err := tree.Rebase(m.sub.Changes, earlier...)
	if m.sub.Whole && tree.Meet(m.sub.Changes, slices.Concat(earlier...)) {
		err = errors.New("it is whole")
	}
	if err == nil {
		err = m.truth.Apply(changes)
	}
	switch {
	case err == nil:
		m.log = append(m.log, wire.Step{Mark: wire.Mark{Seq: uint64(len(m.log) + 1), ID: m.sub.ID}, Changes: changes})
		m.accepted = uint64(len(m.log))
	case len(earlier) == 0:
		m.Fatalf("a submission on the latest step is refused: %v", err)
	default:
		m.refused = uint64(len(m.log))
	}
	m.sub = nil
}

func TestReplicasConvergeAndLoseNothing(t *testing.T) {
	const first = 0x4E00 // the characters from here on have three bytes
	for seed := range uint64(300) {
		w := &world{T: t, rand: rand.New(rand.NewPCG(seed, 0)), typed: first, released: seed%2 == 1, removed: map[rune]bool{}}
		w.log = []wire.Step{{Mark: wire.Mark{Seq: 1}}}
		var members []*member
		for range 3 {
			m := &member{world: w, saved: map[string]string{}}
			var err error
			m.Replica, err = Load(nil, m)
			w.must(err)
			w.must(m.Reset(wire.Snapshot{At: w.log[0].Mark}))
			members = append(members, m)
		}
		for range 400 {
			switch m, n := members[w.rand.IntN(3)], w.rand.IntN(20); {
			case n == 0:
				m.restart()
			case n < 7:
				m.work()
			case n < 10:
				m.send()
			default:
				m.exchange()
			}
		}
		for slices.ContainsFunc(members, (*member).exchange) {
		}

		var all string
		for _, want := range w.truth.Files() {
			all += want.Text
			for _, m := range members {
				if f := m.Lookup(want.Path); f == nil || f.Text != want.Text || len(m.byPath) != len(w.truth.Files()) {
					t.Fatalf("seed %d: a replica has %+v for %+v", seed, f, want)
				}
			}
		}
		for r := rune(first + 1); r <= w.typed; r++ {
			if n := strings.Count(all, string(r)); n != 1 && !w.removed[r] {
				t.Fatalf("seed %d: %c is there %d times", seed, r, n)
			}
		}
	}
}

func TestLargeWorkGoesInSeveralSteps(t *testing.T) {
	m := &member{world: &world{T: t, log: []wire.Step{{}}}}
	var err error
	m.Replica, err = Load(nil, m)
	m.must(err)
	m.must(m.Reset(wire.Snapshot{At: wire.Mark{Seq: 1}}))
	for path, size := range map[string]int{"a.csv": stepBudget, "b.csv": tree.MaxFileSize + 1, "c.csv": stepBudget} {
		_, err := m.Create(path, strings.Repeat("x", size))
		m.must(err)
	}
	for m.exchange() {
	}
	if _, held := m.Next(); len(m.log) != 3 || len(m.truth.Files()) != 2 || len(held) != 1 {
		t.Errorf("%d steps made %d files, and held back %v", len(m.log)-1, len(m.truth.Files()), held)
	}
}
