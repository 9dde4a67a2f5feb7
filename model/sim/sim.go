// Package sim runs models: Parallel DEVS, on an instance that is flattened to its
// atomic parts, with behaviour that is compiled once for each template.
//
// A run is one goroutine, and depends on nothing but its [Model] and [Options].
package sim

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/sim/internal/kernel"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Model is an instance that is ready to run. It is immutable, so any number of runs can share it.
type Model struct {
	Name            string
	Inputs, Outputs []*check.Object // of its root
	Until           float64         // as the instance says; NaN if it does not
	Seed            int64           // likewise, or 1

	snap    *check.Snapshot
	place   check.Place // of the instance, or else of the root
	program *code.Program
	clock   kernel.Clock
	nodes   []node
	leaves  []leaf // by part
	states  int    // of all leaves
	network network
	systems []*system
	endless int32 // a node that never comes to rest, or -1
}

// Config says what may be compiled, and what may be told of it.
type Config struct {
	// Sealed says of a file whether it is one that the user cannot read. Of a part
	// whose model stands there, a run tells only outputs and published states.
	Sealed func(path string) bool
	// MaxSize bounds the parts and couplings together. Without it, the checker's limits do.
	MaxSize int
	// Memory bounds the bytes of the parts' parameters; 0 stands for [DefaultMemory].
	Memory int
}

// A node is a part at any level. The first is the root.
type node struct {
	name   string
	index  int32 // in its array, or -1
	parent int32
	stream code.Stream
	shell  int32 // the outermost sealed node that it is or is in, or -1
}

// A leaf is a part that the kernel schedules.
type leaf struct {
	template *template
	params   []code.Value
	node     int32
	states   int32 // its first, among those of the run
	outputs  port  // its first
}

// Compile readies a model or instance, whose packages have no errors. It ends
// early with the context of the analysis's snapshot.
func Compile(a *check.Analysis, sym check.Symbol, config Config) (*Model, error) {
	m, err := newModel(a, sym, config)
	if err := cmp.Or(a.Snapshot().Err(), err); err != nil {
		return nil, err
	}
	return m, nil
}

func newModel(a *check.Analysis, sym check.Symbol, config Config) (*Model, error) {
	root, err := instance.Root(a, sym)
	if err != nil {
		return nil, err
	}
	m := &Model{
		Name: sym.Name, Inputs: root.Model.Inputs.List, Outputs: root.Model.Outputs.List, Until: math.NaN(), Seed: 1,
		snap: a.Snapshot(), place: root.Model.Place, program: code.NewProgram(a.Snapshot()), clock: kernel.NewClock(1e-9), endless: -1,
	}
	if inst := a.Instance(sym); inst != nil {
		m.place = inst.Place
		if err := m.settle(inst); err != nil {
			return nil, err
		}
	}
	if err := flatten(m, root.Binding, config); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Model) settle(inst *check.Instance) error {
	if seed, ok := inst.Seed.(int64); ok {
		m.Seed = seed
	}
	if until, ok := inst.Until.(float64); ok {
		if m.Until = until; !(until >= 0) {
			return m.refusal(inst.Place, "`until` is %g, and cannot be negative", until)
		}
	}
	if tick, ok := inst.Resolution.(float64); ok {
		if m.clock = kernel.NewClock(tick); !(tick > 0) || math.IsInf(tick, 0) || math.IsInf(1/tick, 0) {
			return m.refusal(inst.Place, "`resolution` is %g, and must be a time above 0", tick)
		}
	}
	return nil
}

// EndOfTime returns the seconds at which the ticks' range ends.
func (m *Model) EndOfTime() float64 { return m.clock.Seconds(kernel.Never - 1) }

// refusal says why a model cannot run at all.
func (m *Model) refusal(at check.Place, format string, args ...any) *Fault {
	f := &Fault{Message: fmt.Sprintf(format, args...), Time: math.NaN()}
	f.Location, _ = m.snap.Locate(at)
	return f
}

// path names a node from the root, which has its model's name if it stands alone.
func (m *Model) path(n int32) string {
	if n == 0 {
		return m.Name
	}
	var names []string
	for ; n > 0; n = m.nodes[n].parent {
		names = append(names, m.nodes[n].title())
	}
	slices.Reverse(names)
	return strings.Join(names, ".")
}

func (n node) title() string {
	if n.index < 0 {
		return n.name
	}
	return n.name + "[" + strconv.Itoa(int(n.index)) + "]"
}

// inside reports whether a node is in a sealed one, so that a run tells nothing of it.
func (m *Model) inside(n int32) bool { return m.nodes[n].shell >= 0 && m.nodes[n].shell != n }

// A Part is an atomic part, as a run tells of it.
type Part struct {
	Number int // the same in every run, and in the order of the instance
	Path   string
	Model  *check.Model
	States []*check.Var // only the published ones, if it is sealed
	Sealed bool

	indexes []int // of States, among all
}

// Parts returns those that a run can tell of, in their order.
func (m *Model) Parts() iter.Seq[*Part] {
	return func(yield func(*Part) bool) {
		for p := range m.leaves {
			if part := m.part(kernel.Part(p)); part != nil && !yield(part) {
				return
			}
		}
	}
}

// part returns nil for one that is inside a sealed part, and for a system, whose applications stand for it.
func (m *Model) part(p kernel.Part) *Part {
	l := &m.leaves[p]
	if m.inside(l.node) || l.template.model.Kind == syntax.System {
		return nil
	}
	part := &Part{Number: int(p), Path: m.path(l.node), Model: l.template.model, Sealed: m.nodes[l.node].shell >= 0}
	for i, slot := range l.template.scope.States {
		if v := part.Model.Vars.List[slot]; v.Published || !part.Sealed {
			part.States, part.indexes = append(part.States, v), append(part.indexes, i)
		}
	}
	return part
}
