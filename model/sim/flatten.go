package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A flattener walks an instance, depth first, and so numbers its parts in their order.
type flattener struct {
	*Model
	config    Config
	templates map[*check.Model]*template
	filters   map[*check.Filter]*filter
	sites     map[*check.Wire]code.Site
	ports     port
	restless  []restless
	links     []link
	details   int // of systems: methods, couplings and the hops of routes
	held      int // the bytes of the lists, records and strings among the parameters
}

// A placed is a part as its container's couplings reach it.
type placed struct {
	model   *check.Model
	part    int32 // the leaf that it is, or -1
	inputs  port  // the first, unless it is a leaf
	outputs port
}

func (p placed) input(slot int) edge {
	if p.part >= 0 {
		return edge{to: p.part, input: int32(slot)}
	}
	return edge{to: int32(p.inputs) + int32(slot), input: toPort}
}

func flatten(m *Model, root *check.Binding, config Config) error {
	f := &flattener{
		Model: m, config: config,
		templates: map[*check.Model]*template{}, filters: map[*check.Filter]*filter{}, sites: map[*check.Wire]code.Site{},
	}
	f.newPorts(len(m.Inputs))
	if err := f.runnable(root, f.newNode(-1, "", -1, root)); err != nil {
		return err
	}
	top, err := f.place(root, 0)
	if err != nil {
		return err
	}
	for i := range m.Inputs {
		f.links = append(f.links, link{port(i), top.input(i)})
	}
	for i := range m.Outputs {
		f.links = append(f.links, link{top.outputs + port(i), edge{to: int32(i), input: toOutside}})
	}
	m.network.lay(int(f.ports), f.links)
	f.findEndless()
	return nil
}

// roomy doubles a slice that is full. append would add a quarter, and so copy a large model five times over.
func roomy[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return slices.Grow(s, len(s)+1)
}

func (f *flattener) newPorts(n int) port {
	f.ports += port(n)
	return f.ports - port(n)
}

func (f *flattener) newNode(parent int32, name string, index int, b *check.Binding) int32 {
	n, number := node{name: name, index: int32(index), parent: parent, shell: -1}, int32(len(f.nodes))
	if parent >= 0 {
		n.stream, n.shell = f.nodes[parent].stream.Name(n.title()), f.nodes[parent].shell
	}
	if n.shell < 0 && f.config.Sealed != nil && f.config.Sealed(b.Model.Place.Path) {
		n.shell = number
	}
	f.nodes = append(roomy(f.nodes), n)
	return number
}

// element adds the node of an element of a binding's part, and binds it.
func (f *flattener) element(b *check.Binding, parent int32, at check.Spot) (*check.Binding, int32, error) {
	part, inner, index := b.Layout.Parts.List[at.Part], b.Element(at), at.Index
	if inner == nil {
		return nil, 0, f.cannot(parent, part.Place, "has a part that is at fault")
	}
	if part.Count == nil {
		index = -1
	}
	n := f.newNode(parent, part.Name, index, inner)
	return inner, n, f.runnable(inner, n)
}

// cannot says why a node keeps the model from running.
func (f *flattener) cannot(n int32, at check.Place, format string, args ...any) error {
	if shell := f.nodes[n].shell; shell >= 0 {
		return f.refusal(check.Place{}, "the sealed part %s cannot run", f.path(shell))
	}
	return f.refusal(at, "%s %s", f.path(n), fmt.Sprintf(format, args...))
}

func (f *flattener) fits() error {
	const most = 1 << 30 // of what an int32 numbers
	if limit := f.config.MaxSize; limit > 0 && len(f.nodes)+len(f.links)+int(f.ports)/8+f.states/8+f.details/8 > limit {
		return f.refusal(check.Place{}, "%s has more than the limit of %d parts and couplings", f.Name, limit)
	}
	if limit := cmp.Or(f.config.Memory, DefaultMemory); f.held > limit {
		return f.refusal(check.Place{}, "the parameters of the parts of %s are past the limit on memory, which is %d MiB", f.Name, limit>>20)
	}
	if f.ports > most || f.states > most || f.details > most {
		return f.refusal(check.Place{}, "%s has more than %d ports or states", f.Name, most)
	}
	return f.snap.Err()
}

// params returns those of a binding, and counts their memory unless the last part shares them.
func (f *flattener) params(t *template, b *check.Binding) []code.Value {
	if t.binding != b {
		t.binding, t.params = b, t.scope.Bind(b)
		for _, v := range b.Values {
			f.held += ir.Size(v, math.MaxInt)
		}
	}
	return t.params
}

func (f *flattener) runnable(b *check.Binding, n int32) error {
	m := b.Model
	switch {
	case m.Kind == syntax.Abstract:
		return f.cannot(n, m.Place, "is the abstract %s; run an instance that chooses one of its specializations", m.Name)
	case m.Place.Decl.Sealed:
		return fmt.Errorf("%s is the sealed %s, %w", f.path(n), m.Name, ErrInterface)
	case f.snap.File(m.Place.Path).Dialect != syntax.Native:
		return f.cannot(n, m.Place, "is another tool's model, whose behaviour is not in its file")
	}
	for slot, v := range m.Vars.List {
		if v.Class == check.Parameter && b.Values[slot] == nil {
			return f.cannot(n, v.Place, "has no value for %s", v.Name)
		}
	}
	return f.fits()
}

func (f *flattener) place(b *check.Binding, n int32) (placed, error) {
	switch b.Model.Kind {
	case syntax.Atomic:
		return f.atomic(b, n), nil
	case syntax.Coupled:
		return f.coupled(b, n)
	case syntax.System:
		return f.system(b, n)
	}
	return placed{}, f.cannot(n, b.Model.Place, "runs only as a part of a system")
}

func (f *flattener) template(b *check.Binding) *template {
	if f.templates[b.Model] == nil {
		f.templates[b.Model] = newTemplate(f.program, b)
	}
	return f.templates[b.Model]
}

func (f *flattener) atomic(b *check.Binding, n int32) placed {
	t := f.template(b)
	if t.binding != b {
		t.restless = endless(b, nil)
	}
	if t.restless && f.nodes[n].shell < 0 && len(f.restless) < mostRestless {
		f.restless = append(f.restless, restless{int32(len(f.leaves)), b})
	}
	l := leaf{t, f.params(t, b), n, int32(f.states), f.newPorts(len(b.Model.Outputs.List))}
	f.leaves, f.states = append(roomy(f.leaves), l), f.states+len(t.scope.States)
	return placed{model: b.Model, part: int32(len(f.leaves) - 1), outputs: l.outputs}
}

func (f *flattener) coupled(b *check.Binding, n int32) (placed, error) {
	self := placed{b.Model, -1, f.newPorts(len(b.Model.Inputs.List)), f.newPorts(len(b.Model.Outputs.List))}
	parts := make([][]placed, len(b.Counts))
	for at := range b.Spots() {
		inner, node, err := f.element(b, n, at)
		var p placed
		if err == nil {
			p, err = f.place(inner, node)
		}
		if err != nil {
			return self, err
		}
		parts[at.Part] = append(parts[at.Part], p)
	}
	for run := range b.Runs() {
		rule := int32(-1)
		for from, to := range run.Pairs() {
			l, sent, wanted := link{self.inputs + port(run.From.Slot), edge{to: int32(self.outputs) + int32(run.To.Slot), input: toPort}}, &b.Model.Inputs, &b.Model.Outputs
			if at := from.Spots[0]; from.Depth > 0 {
				p := parts[at.Part][at.Index]
				l.from, sent = p.outputs+port(run.From.Slot), &p.model.Outputs
			}
			if at := to.Spots[0]; to.Depth > 0 {
				p := parts[at.Part][at.Index]
				l.edge, wanted = p.input(run.To.Slot), &p.model.Inputs
			}
			if rule < 0 { // the elements of an array have the ports of one model
				rule = f.rule(b, n, run, sent.List[run.From.Slot].Type, wanted.List[run.To.Slot].Type)
			}
			l.rule = rule
			f.links = append(roomy(f.links), l)
			if err := f.fits(); err != nil {
				return self, err
			}
		}
	}
	return self, nil
}

// rule returns that of some couplings of a node, between ports of two types.
func (f *flattener) rule(b *check.Binding, n int32, run *check.Run, sent, wanted *ir.Type) int32 {
	r, written, net := rule{node: n}, run.Wire.Filter, &f.network
	if written != nil {
		t := f.template(b)
		if f.filters[written] == nil {
			origin, params := run.Wire.At.Origin, written.Value+1
			f.filters[written] = &filter{t.scope.Expr(origin, written.Where, params), t.scope.Expr(origin, written.As, params), written.Value}
		}
		if last := len(net.streams) - 1; last < 0 || net.streams[last] != n {
			net.streams = append(net.streams, n)
		}
		r.filter, r.params, r.stream = f.filters[written], f.params(t, b), int32(len(net.streams)-1)
		for _, v := range run.Locals[:min(len(run.Locals), written.Value)] {
			r.locals = append(r.locals, code.Import(v))
		}
		if written.As != nil {
			sent = written.As.Type
		}
	}
	if wanted != ir.Any && !sent.Is(wanted) {
		r.fit = wanted
	} else if written == nil {
		return 0
	}
	if f.sites[run.Wire] == 0 {
		f.sites[run.Wire] = f.program.Site(run.Wire.At)
	}
	r.site = f.sites[run.Wire]
	net.rules = append(net.rules, r)
	return int32(len(net.rules))
}
