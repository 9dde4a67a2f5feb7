// Package view computes what shows a model's structure: the tree and the block
// diagram. A view is a pure function of the models and holds no layout of its
// own, so everyone who has the same text sees the same picture.
package view

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Diagram is the picture of one model.
type Diagram struct {
	Model   *check.Model // for an instance, its root
	Aspect  string       // the one shown
	Items   []*Item      // in the order in which they are painted
	Sources []string     // the paths of the files that it was drawn from

	size      point
	junctions []point
}

// A Role says what an item of a diagram stands for.
type Role string

// The roles.
const (
	ModelRole      Role = "model"
	PartRole       Role = "part"
	PortRole       Role = "port"
	CouplingRole   Role = "coupling" // or mapping
	CallRole       Role = "call"
	PhaseRole      Role = "phase"
	TransitionRole Role = "transition"
	MethodRole     Role = "method"
	ParameterRole  Role = "parameter"
)

// An Item is something in a diagram that can be pointed at.
type Item struct {
	ID    string // unique, and stable while the model changes
	Role  Role
	Name  string
	Place check.Place // zero if it is not in the text

	Model          check.Symbol // of a part; for a port, the one that declares it
	Container      check.Symbol // that declares a part
	Direction      string       // of a port: "in" or "out"
	End            string       // its name as the end of a link, if it can be one
	Starts         bool         // a link can start at it
	Source, Target string       // of a coupling, as they are written
	Couplings      []string     // the ids of those that touch it

	title []string // what to show on hover
	worst source.Severity
	figure
}

// Draw lays out a model or instance, under an aspect if it has one of that name.
// It returns nil if sym is neither, or if the context of the analysis's snapshot
// has ended.
func Draw(a *check.Analysis, sym check.Symbol, aspect string) *Diagram {
	var d *drawing
	_ = a.Budgeted(func() { d = gather(a, sym, aspect) }) // a size that is too costly to compute is shown as written
	if d == nil {
		return nil
	}
	for _, step := range []func(){d.arrange, d.markFaults, d.sort} {
		if a.Snapshot().Err() != nil {
			return nil
		}
		step()
	}
	return d.Diagram
}

// maxPorts is how many ports the parts of a diagram may have. A short text can ask for
// millions: a thousand parts of a model with a thousand ports.
const maxPorts = 200_000

// gather makes the items of a diagram, without their places.
func gather(a *check.Analysis, sym check.Symbol, aspect string) *drawing {
	b := a.Root(sym)
	if b == nil {
		return nil
	}
	b.Choose(aspect)
	d := &drawing{
		a: a, Diagram: &Diagram{Model: b.Model, Aspect: b.Layout.Aspect}, root: b, pruned: sym != b.Model.Symbol,
		ids: make(map[string]int, 8*len(b.Counts)+len(b.Layout.Wires)), byPins: make(map[[2]*pin]*wire, len(b.Layout.Wires)),
	}
	d.frame = d.item(ModelRole, sym.Name, a.Object(sym).Place)
	d.frame.Model = b.Model.Symbol
	if d.owned = ownership(b.Model.Owners, b.Model.Sealed()); d.pruned {
		d.owned = ownership(a.Instance(sym).Owners, false)
	}
	d.ownPorts()
	switch kind := b.Model.Kind; {
	case d.portsInside(b, levelsShown(kind), maxPorts) > maxPorts:
		d.note(fmt.Sprintf("The parts have over %d ports, which is too many to draw.", maxPorts))
	case kind == syntax.Atomic:
		d.phases()
	case kind == syntax.Application:
		d.methods()
	case kind == syntax.Hardware:
		d.hardware(b, "")
	case kind == syntax.System:
		d.system()
	default:
		d.parts()
	}
	return d
}

// levelsShown returns how many levels of parts the diagram of a model has.
func levelsShown(kind syntax.Kind) int {
	switch kind {
	case syntax.System:
		return 3 // layers, groups and their members
	case syntax.Hardware:
		return 2
	}
	return 1
}

// portsInside counts the parts and their ports down to some depth, and stops soon after most.
func (d *drawing) portsInside(b *check.Binding, depth, most int) (n int) {
	for i := 0; depth > 0 && i < len(b.Counts) && n <= most; i++ {
		n++
		m := d.a.Model(b.Layout.Parts.List[i].Model)
		if d.pruned || depth > 1 {
			if inner := b.Element(check.Spot{Part: i, Index: check.EveryElement}); inner != nil {
				m = inner.Model
				n += d.portsInside(inner, depth-1, most-n)
			}
		}
		if m != nil {
			n += len(m.Inputs.List) + len(m.Outputs.List) + len(m.Methods.List)
		}
	}
	return n
}

// note puts a sentence in place of the model's inside.
func (d *drawing) note(text string) {
	item := d.item(ParameterRole, text, check.Place{})
	item.title = []string{text}
	d.stages = append(d.stages, &stage{w: item.write(point{0, rowHeight / 2}, text, portFont), h: rowHeight, items: []*Item{item}})
}

func (d *drawing) sort() {
	var layers [4][]*Item
	for _, item := range d.Items {
		layers[item.layer()] = append(layers[item.layer()], item)
	}
	d.Items = slices.Concat(layers[:]...)
	slices.Sort(d.Sources)
	d.Sources = slices.Compact(d.Sources)
}

// A drawing is a diagram in the making: stages for the diagonal, the pins of the
// frame, and the wires between all their pins.
type drawing struct {
	*Diagram
	a      *check.Analysis
	root   *check.Binding
	pruned bool   // it shows an instance, whose parts may have other models
	owned  string // what the frame says of owners
	ids    map[string]int
	spare  []Item // allocated together, since a large diagram has thousands

	frame           *Item
	inputs, outputs []*pin
	stages          []*stage
	wires           []*wire
	byPins          map[[2]*pin]*wire
	layers          []layer
}

func (d *drawing) item(role Role, name string, place check.Place) *Item {
	return d.itemAs(string(role)+":"+name, role, name, place)
}

func (d *drawing) itemAs(id string, role Role, name string, place check.Place) *Item {
	if d.ids[id]++; d.ids[id] > 1 {
		id += "#" + strconv.Itoa(d.ids[id])
	}
	if len(d.spare) == 0 {
		d.spare = make([]Item, 64)
	}
	item := &d.spare[0]
	item.ID, item.Role, item.Name, item.Place, d.spare = id, role, name, place, d.spare[1:]
	d.Items = append(d.Items, item)
	if n := len(d.Sources); place.Path != "" && (n == 0 || d.Sources[n-1] != place.Path) {
		d.Sources = append(d.Sources, place.Path)
	}
	return item
}

// layer orders painting: frames, then lines, then blocks, then pins.
func (item *Item) layer() int {
	switch {
	case len(item.shapes) > 0 && item.shapes[0].class == frameClass:
		return 0
	case item.route != nil:
		return 1
	case item.Role == PortRole:
		return 3
	}
	return 2
}

// connect joins two pins. Statements that join the same two share one line.
func (d *drawing) connect(from, to *pin, style string, item func() *Item) *Item {
	w := d.byPins[[2]*pin{from, to}]
	if w != nil {
		return w.item
	}
	w = &wire{item(), from, to}
	w.item.style = style
	d.byPins[[2]*pin{from, to}], d.wires = w, append(d.wires, w)
	for _, touched := range []*Item{from.item, from.owner, to.item, to.owner} {
		if touched != nil && (len(touched.Couplings) == 0 || touched.Couplings[len(touched.Couplings)-1] != w.item.ID) {
			touched.Couplings = append(touched.Couplings, w.item.ID)
		}
	}
	return w.item
}

// written returns the text at a place, or otherwise if that is in another format.
func (d *drawing) written(at check.Place, otherwise string) string {
	if at.Decl == nil || d.a.Snapshot().File(at.Path).Dialect != syntax.Native {
		return otherwise
	}
	return syntax.OneLine(at.Decl.Text[at.Span.Start:at.Span.End])
}
