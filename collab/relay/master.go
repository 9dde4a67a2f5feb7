package relay

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A master is all that a session's log comes to. It changes by steps alone, so
// that loading a session is the same as having run it.
type master struct {
	at      wire.Mark
	name    string
	members map[string]wire.Role // replaced, never changed, as rosters share it
	files   *tree.Tree
	guarded bool
	frozen  bool

	baselines  map[string]uint64
	owners     owners.Table
	proposals  map[uint64]proposal
	interfaces map[tree.ID]string // of the sealed files
	veiled     bool               // a file has been sealed, so members may have seen different logs

	checkers    map[string]*checker.Checker // by the files that they hold only the interfaces of
	undisturbed context.Context             // the checkers stop when it ends
	preempted   bool                        // one has stopped in this batch

	unsaved, unsavedBytes int // the steps since the last snapshot
}

// saved is a master as a snapshot in the store holds it.
type saved struct {
	wire.Snapshot
	Name    string               `json:"name"`
	Members map[string]wire.Role `json:"members"`
	Guarded bool                 `json:"guarded,omitzero"`
	Frozen  bool                 `json:"frozen,omitzero"`

	Baselines  map[string]uint64   `json:"baselines,omitzero"`
	Owners     owners.Table        `json:"owners,omitzero"`
	Proposals  map[uint64]proposal `json:"proposals,omitzero"`
	Interfaces map[tree.ID]string  `json:"interfaces,omitzero"`
	Veiled     bool                `json:"veiled,omitzero"`
}

// snapshotEvery bounds the steps that loading a session replays.
const snapshotEvery = 1000

// decodeMaster returns the master in a snapshot or, for nil, the one before the first step.
func decodeMaster(snapshot []byte) (m *master, err error) {
	state := saved{
		Members: map[string]wire.Role{}, Baselines: map[string]uint64{},
		Owners: owners.Table{}, Proposals: map[uint64]proposal{}, Interfaces: map[tree.ID]string{},
	}
	if snapshot != nil {
		if err := wire.Unmarshal(snapshot, &state); err != nil {
			return nil, fmt.Errorf("%w: %w", store.ErrDamaged, err)
		}
	}
	m = &master{
		at: state.At, name: state.Name, members: state.Members, guarded: state.Guarded, frozen: state.Frozen,
		baselines: state.Baselines, owners: state.Owners, proposals: state.Proposals, interfaces: state.Interfaces, veiled: state.Veiled,
		undisturbed: context.Background(),
	}
	if m.files, err = tree.New(state.Files); err != nil {
		return nil, fmt.Errorf("%w: %w", store.ErrDamaged, err)
	}
	return m, nil
}

func loadMaster(ctx context.Context, db store.Reader, session string) (m *master, err error) {
	raw, err := db.Snapshot(ctx, session)
	if err == nil {
		m, err = decodeMaster(raw)
	}
	if err != nil {
		return nil, fmt.Errorf("snapshot of session %s: %w", session, err)
	}
	if head, err := db.Head(ctx, session); err != nil {
		return nil, err
	} else if head < m.at.Seq { // no step could ever follow
		return nil, fmt.Errorf("%w: the log of session %s ends before its snapshot", store.ErrDamaged, session)
	}
	for {
		page, err := db.Steps(ctx, session, m.at.Seq)
		if len(page) == 0 || err != nil {
			return m, err
		}
		steps, err := decodeRecords(page)
		for i := 0; i < len(steps) && err == nil; i++ {
			err = m.apply(steps[i], len(page[i]))
		}
		if err != nil {
			return nil, fmt.Errorf("%w: after step %d of session %s: %w", store.ErrDamaged, m.at.Seq, session, err)
		}
	}
}

// apply makes the next step, of size bytes in the log, or changes nothing.
func (m *master) apply(r record, size int) error {
	step := r.whole()
	if step.Seq != m.at.Seq+1 {
		return fmt.Errorf("%w: step %d stands in the place of step %d", store.ErrDamaged, step.Seq, m.at.Seq+1)
	}
	if err := m.files.Apply(step.Changes); err != nil {
		return err
	}
	if err := errors.Join(m.owners.Apply(step.Changes, step.Owners), m.followInterfaces(r)); err != nil {
		return fmt.Errorf("%w: %w", store.ErrDamaged, err) // the relay made these itself
	}
	m.followProposals(r, step.Changes)
	if act := step.Act; act != nil {
		if act.Name != "" {
			m.name = act.Name
		}
		if len(act.Members) > 0 {
			m.members = maps.Clone(m.members)
			maps.Copy(m.members, act.Members)
			maps.DeleteFunc(m.members, func(_ string, role wire.Role) bool { return role == "" })
		}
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

// clone returns a master that changes apart from m. The checkers go by the text that they are given, and are shared.
func (m *master) clone() *master {
	c := *m
	c.files, c.baselines = m.files.Clone(), maps.Clone(m.baselines)
	c.owners, c.proposals, c.interfaces = m.owners.Copy(nil), maps.Clone(m.proposals), maps.Clone(m.interfaces)
	return &c
}

// snapshotDue also counts bytes, for logs of a few large steps.
func (m *master) snapshotDue() bool {
	_, size := m.files.Size()
	return m.unsaved >= snapshotEvery || m.unsavedBytes > 1<<20+2*size
}

// snapshotPays reports whether writing one costs less than replaying the steps since the last.
func (m *master) snapshotPays() bool {
	_, size := m.files.Size()
	return m.unsaved > 16+size>>14
}

// save returns a copy that later steps leave alone. It shares the texts.
func (m *master) save() saved {
	m.unsaved, m.unsavedBytes = 0, 0
	return saved{
		wire.Snapshot{At: m.at, Files: m.files.Files()}, m.name, maps.Clone(m.members), m.guarded, m.frozen,
		maps.Clone(m.baselines), m.owners.Copy(nil), maps.Clone(m.proposals), maps.Clone(m.interfaces), m.veiled,
	}
}
