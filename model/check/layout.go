package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Layout is a composite model's parts and couplings under one aspect.
type Layout struct {
	Aspect string // empty if the model has none
	Parts  Namespace[*Part]
	Wires  []*Wire

	lostLink   bool // a coupling was at fault, or some text was lost
	lostSource bool // so was the application of a mapping

	extends        bool // it starts with the parts and wires of the parent's layout
	inheritedWires int  // if it does
}

// A Part is one part, or one array of parts.
type Part struct {
	Object
	*Spec
	Uses []Use // how its application's `uses` are bound

	decl   *partDecl
	number int // among the parts of all aspects
}

// Aspect returns the aspect that declares p, or "" if it belongs to all.
func (p *Part) Aspect() string { return p.decl.aspect }

// A Spec is what the parts of one statement share.
type Spec struct {
	At    Place // of the statement
	Model Symbol
	Kind  syntax.Kind // Unknown if the model is, or may not stand here
	Count *ir.Expr    // nil unless the parts are arrays
	Args  []Arg       // where index is the first local

	cyclic bool
	face   *Model // for use only while its container's body is being checked
}

// An Arg gives a value to a parameter of a part.
type Arg struct {
	Slot  int
	Value *ir.Expr
}

// sound reports whether the checks can go inside the part.
func (s *Spec) sound() bool { return s.Kind != syntax.Unknown && !s.cyclic }

// A wirer checks the structure of one composite model.
type wirer struct {
	*unit         // for the member at hand, which may be inherited
	own     *unit // for the model's own text
	layout  *Layout
	coupled *coupledPorts
	loops   []*ir.Stmt // around the statement at hand
}

func (u *unit) layouts() []*Layout {
	m, layouts, skipped := u.model, []*Layout{{}}, counts{}
	if parent := u.parentBody(); parent != nil {
		first, from := parent.room.take(), parent.Layouts[0]
		if first || u.mayGoOn(m.Place.Span, m.copyBytes()/8, m.copyBytes()) {
			layouts[0] = &Layout{Wires: shared(from.Wires, first), lostLink: from.lostLink, extends: true, inheritedWires: len(from.Wires)}
			layouts[0].Parts.inherit(&from.Parts, first)
			skipped = m.inherited
		}
	}
	declared, wiring := m.parts[skipped.parts:], m.wiring[skipped.wiring:]
	if m.Parent != (Symbol{}) && !u.mayGoOn(m.Place.Span, len(declared)*runSteps+len(wiring), len(declared)*partBytes) {
		return []*Layout{{lostLink: true, lostSource: true}}
	}
	w := &wirer{unit: u, own: u, coupled: &coupledPorts{marks: make([]portMark, 0, 2*len(wiring))}}
	parts := w.declare(declared, skipped.parts)
	if len(m.Aspects.List) > 0 {
		layouts = nil
		for _, aspect := range m.Aspects.List {
			layouts = append(layouts, &Layout{Aspect: aspect.Name})
		}
	}
	partsOf := byAspect(len(parts), func(i int) string { return declared[i].aspect })
	wiringOf := byAspect(len(wiring), func(i int) string { return wiring[i].aspect })
	for _, w.layout = range layouts {
		if u.stopped {
			w.layout.lostLink, w.layout.lostSource = true, true
			continue
		}
		w.addParts(parts, partsOf(w.layout.Aspect))
		w.addWires(wiring, wiringOf(w.layout.Aspect), w.layout != layouts[0])
	}
	w.unit = u
	if !u.stopped {
		w.unfinished(parts)
	}
	return layouts
}

// declare checks the statements of some parts, and numbers them from first.
func (w *wirer) declare(declared []partDecl, first int) []Part {
	parts := make([]Part, len(declared))
	for i := range declared {
		p := &declared[i]
		w.take(p.member)
		parts[i] = Part{Object: w.object(PartName, p.name, nil), decl: p, number: first + i}
		w.mention(p.name, &parts[i].Object)
		switch {
		case i > 0 && declared[i-1].stmt == p.stmt:
			parts[i].Spec = parts[i-1].Spec
		case w.mayRepeat(p.member, false):
			parts[i].Spec = w.spec(p.stmt.(*syntax.Parts))
		default:
			parts[i].Spec = &Spec{At: w.place(p.stmt.Span())}
		}
	}
	return parts
}

// take turns to a member, in the scope of the model that declares it.
func (w *wirer) take(member member) {
	if member.of == w.own.model {
		w.unit = w.own
	} else if member.of != w.model {
		w.unit = w.a.unitOf(member.of, w.report)
		w.inherited = true
	}
	w.enter(member.stmt)
	w.begin(constantCode)
}

// mayRepeat charges for a member that is checked more than once: it is inherited,
// or else an earlier aspect has had it too.
func (w *wirer) mayRepeat(member member, again bool) bool {
	statements := 0
	if span := member.stmt.Span(); again || member.of != w.own.model {
		statements = 1 + (span.End-span.Start)/statementLength
	}
	return w.own.mayGoOn(w.own.model.Place.Span, statements*statementSteps, statements*statementBytes)
}

// byAspect returns a function that lists, in order, which of n members an aspect sees.
func byAspect(n int, aspectOf func(int) string) func(aspect string) []int {
	common, own := make([]int, 0, n), map[string][]int{}
	for i := range n {
		if aspect := aspectOf(i); aspect == "" {
			common = append(common, i)
		} else {
			own[aspect] = append(own[aspect], i)
		}
	}
	return func(aspect string) []int {
		if own[aspect] == nil {
			return common
		}
		return slices.Sorted(slices.Values(slices.Concat(common, own[aspect])))
	}
}

func (w *wirer) addParts(all []Part, positions []int) {
	l, m := w.layout, w.own.model
	l.lostLink, l.lostSource = l.lostLink || m.broken, m.broken
	l.Parts.List = slices.Grow(l.Parts.List, len(positions))
	for _, i := range positions {
		l.Parts.add(&all[i])
	}
	w.own.mayGoOn(m.Place.Span, len(positions)*memberSteps, len(positions)*entryBytes)
	if m.Kind == syntax.Software {
		w.bindUses()
	}
}

// addWires is told whether an earlier aspect has had the members that belong to all.
func (w *wirer) addWires(all []member, positions []int, again bool) {
	l := w.layout
	l.Wires = slices.Grow(l.Wires, len(positions))
	for _, i := range positions {
		if !w.mayRepeat(all[i], again && all[i].aspect == "") {
			l.lostLink, l.lostSource = true, true
			return
		}
		w.take(all[i])
		l.Wires = w.wire(l.Wires, all[i].stmt)
	}
}

var holdable = func() (tests [syntax.System + 1]func(syntax.Kind) bool) {
	for container := range tests {
		tests[container] = func(k syntax.Kind) bool { return CanHold(syntax.Kind(container), k) }
	}
	return tests
}()

func (w *wirer) spec(s *syntax.Parts) *Spec {
	container, spec := w.model.Kind, &Spec{At: w.place(s.Span())}
	want := aModel
	want.prefer = holdable[container]
	if p := w.at(s.Model.Name); p != nil {
		p.admitParts(w)
	}
	spec.Model, spec.Kind = w.resolve(s.Model, want)
	switch {
	case spec.Kind == syntax.Unknown:
	case !CanHold(container, spec.Kind):
		w.errorf(source.DOCContainment, s.Span(), "%s is %s, and %s holds %s", q(spec.Model.Name), describe(spec.Kind), describe(container), holds(container))
		spec.Kind = syntax.Unknown
	case w.a.onCycle(contains, w.sym, spec.Model):
		spec.cyclic = true
		w.errorf(source.ContainmentCycle, s.Span(), "%s would contain itself%s, and no model may at any depth",
			w.model.title(), pick.If(spec.Model == w.sym, "", " through "+q(spec.Model.Name)))
	}
	if s.Count != nil {
		spec.Count = w.fit(s.Count, ir.Int)
		w.imply("index", ir.Int)
	}
	if spec.Kind != syntax.Unknown && (s.Args != nil || w.a.reports()) {
		w.arguments(spec, s, w.faceOf(spec))
	}
	return spec
}

func (w *wirer) faceOf(spec *Spec) *Model {
	if spec.face == nil {
		spec.face = w.a.faces.Get(spec.Model)
	}
	return spec.face
}

func (w *wirer) arguments(spec *Spec, s *syntax.Parts, m *Model) {
	given, misnamed := map[string]Place{}, false
	for _, arg := range s.Args {
		name := arg.Name
		if p := w.at(name); p != nil {
			p.offer(among(w.settable(m, Parameter, UsedApplication)))
		}
		if first, again := given[name.Name]; again {
			w.duplicate(name.Span(), "an argument "+q(name.Name), first)
			continue
		}
		given[name.Name] = w.place(name.Span())
		if slot := m.Vars.Find(name.Name); slot >= 0 && m.Vars.List[slot].Class == UsedApplication {
			continue // see bindUses
		}
		if slot := w.parameter(m, name); slot >= 0 {
			v := m.Vars.List[slot]
			spec.Args = append(spec.Args, Arg{slot, w.measure(arg.Value, v.Type, v.Name, v.quantity)})
		} else {
			misnamed = misnamed || m.seenBy(w.unit, name.Name) < 0
		}
	}
	if !w.mayGoOn(s.Span(), len(m.Vars.List)*memberSteps, 0) {
		return
	}
	var missing []string
	for _, v := range m.Vars.List {
		if _, ok := given[v.Name]; v.Required() && !ok && !m.mayHide(v.Name) {
			missing = append(missing, q(v.Name))
		}
	}
	if len(missing) > 0 && !misnamed {
		w.errorf(source.MissingArgument, s.Span(), "%s has no default for %s; give %s in brackets after the model's name",
			m.title(), listed(missing), pick.If(len(missing) == 1, "it a value", "them values"))
	}
}
