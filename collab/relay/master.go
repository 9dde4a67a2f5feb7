package relay

import (
	"context"
	"fmt"
	"maps"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A master is all that a session's log comes to. It changes by steps alone, so
// that loading a session is the same as having run it.
type master struct {
	at      wire.Mark
	name    string
	members map[string]wire.Role
	files   *tree.Tree
	guarded bool
	frozen  bool

	baselines map[string]uint64

	checker *checker.Checker // nil until it is needed

	unsaved, unsavedBytes int // the steps since the last snapshot
}

// saved is a master as a snapshot in the store holds it.
type saved struct {
	wire.Snapshot
	Name    string               `json:"name"`
	Members map[string]wire.Role `json:"members"`
	Guarded bool                 `json:"guarded,omitzero"`
	Frozen  bool                 `json:"frozen,omitzero"`

	Baselines map[string]uint64 `json:"baselines,omitzero"`
}

// snapshotEvery bounds the steps that loading a session replays.
const snapshotEvery = 1000

func loadMaster(ctx context.Context, db store.Store, session string) (*master, error) {
	state := saved{Members: map[string]wire.Role{}}
	raw, err := db.Snapshot(ctx, session)
	if raw != nil && err == nil {
		err = wire.Unmarshal(raw, &state)
	}
	if err != nil {
		return nil, fmt.Errorf("snapshot of session %s: %w", session, err)
	}
	m := &master{at: state.At, name: state.Name, members: state.Members, guarded: state.Guarded, frozen: state.Frozen}
	m.baselines = map[string]uint64{}
	maps.Copy(m.baselines, state.Baselines)
	if m.files, err = tree.New(state.Files); err != nil {
		return nil, fmt.Errorf("%w: snapshot of session %s: %w", store.ErrDamaged, session, err)
	}
	for {
		page, err := db.Steps(ctx, session, m.at.Seq)
		if len(page) == 0 || err != nil {
			return m, err
		}
		steps, err := decodeSteps(page)
		for i := 0; i < len(steps) && err == nil; i++ {
			err = m.apply(steps[i], len(page[i]))
		}
		if err != nil {
			return nil, fmt.Errorf("%w: after step %d of session %s: %w", store.ErrDamaged, m.at.Seq, session, err)
		}
	}
}

func decodeSteps(page [][]byte) ([]wire.Step, error) {
	steps := make([]wire.Step, len(page))
	for i, raw := range page {
		if err := wire.Unmarshal(raw, &steps[i]); err != nil {
			return nil, err
		}
	}
	return steps, nil
}

// apply makes the next step, of size bytes in the log, or changes nothing.
func (m *master) apply(step wire.Step, size int) error {
	if err := m.files.Apply(step.Changes); err != nil {
		return err
	}
	if act := step.Act; act != nil {
		if act.Name != "" {
			m.name = act.Name
		}
		maps.Copy(m.members, act.Members)
		maps.DeleteFunc(m.members, func(_ string, role wire.Role) bool { return role == "" })
		m.guarded = m.guarded || act.Guarded
		if act.Baseline != "" {
			m.baselines[act.Baseline] = step.Seq
		}
		if act.Frozen != nil {
			m.frozen = *act.Frozen
		}
	}
	m.at = step.Mark
	m.unsaved++
	m.unsavedBytes += size
	return nil
}

// snapshotDue also counts bytes, for logs of a few large steps.
func (m *master) snapshotDue() bool {
	_, size := m.files.Size()
	return m.unsaved >= snapshotEvery || m.unsavedBytes > 1<<20+2*size
}

// save returns a copy that later steps leave alone. It shares the texts.
func (m *master) save() saved {
	m.unsaved, m.unsavedBytes = 0, 0
	return saved{wire.Snapshot{At: m.at, Files: m.files.Files()}, m.name, maps.Clone(m.members), m.guarded, m.frozen, maps.Clone(m.baselines)}
}
