package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// coupledPorts are the ports that a model's couplings name, in any aspect.
type coupledPorts struct {
	marks   []portMark
	excused map[excuse]bool
}

// A portMark is a part's number (-1 for self), a direction and a slot.
type portMark int64

func markOf(part int, output bool, slot int) portMark {
	return portMark(part)<<32 | pick.If[portMark](output, 1<<31, 0) | portMark(slot)
}

// An excuse stands for the ports that a faulty end may have been meant for: all
// those of one part ("" is self), or if anyPart, all those of one name.
type excuse struct {
	name    string
	anyPart bool
}

func (w *wirer) markCoupled(end End, output bool) {
	part := -1
	if len(end.Hops) > 0 {
		part = w.layout.Parts.List[end.Hops[0].Part].number
	}
	w.coupled.marks = append(w.coupled.marks, markOf(part, output != end.reversed, end.Slot))
}

func (w *wirer) excuse(path syntax.Path) {
	e := excuse{name: pick.If(path[0].Self, "", path[0].Name.Name)}
	if !path[0].Self && w.layout.Parts.Find(e.name) < 0 {
		e = excuse{path[len(path)-1].Name.Name, true}
	}
	if w.coupled.excused == nil {
		w.coupled.excused = map[excuse]bool{}
	}
	w.coupled.excused[e] = true
}

func (c *coupledPorts) has(mark portMark, part, port string) bool {
	_, marked := slices.BinarySearch(c.marks, mark)
	return marked || c.excused[excuse{part, false}] || c.excused[excuse{port, true}]
}

// unfinished notes what is legitimate, but is likely still to be done.
func (w *wirer) unfinished(parts []Part) {
	m := w.model
	if m.broken || w.Decl.Sealed || !w.a.reports() {
		return
	}
	w.stmt = w.Decl.Start
	if !m.HasParts() && (m.Kind == syntax.Coupled || m.Kind == syntax.Hardware || m.Kind.IsGroup()) {
		w.errorf(source.EmptyModel, m.Place.Span, "%s has no parts yet", m.title())
	}
	if m.Kind != syntax.Coupled {
		return
	}
	slices.Sort(w.coupled.marks)
	var loose []string
	var first *Part // of its statement to have a loose port
	for i := range parts {
		p := &parts[i]
		if len(loose) == 0 {
			first = p
		}
		if p.sound() && m.declares(&p.Object) && !m.hidden[p.Name] {
			loose = w.loosePorts(loose, p)
		}
		if len(loose) > 0 && (i+1 == len(parts) || parts[i+1].Spec != p.Spec) {
			w.stmt = p.At.Span.Start
			w.unconnected(first.Place.Span, loose)
			loose = loose[:0]
		}
	}
	for _, s := range w.Decl.Statements() {
		if s, ok := s.(*syntax.Ports); ok {
			w.ownPorts(s)
		}
	}
}

// loosePorts appends as many of a part's uncoupled ports as a message can use.
func (w *wirer) loosePorts(loose []string, part *Part) []string {
	m := w.faceOf(part.Spec)
	for _, output := range [...]bool{false, true} {
		for slot, port := range m.Ports(output).List {
			if len(loose) > mostListed {
				return loose
			}
			if !w.coupled.has(markOf(part.number, output, slot), part.Name, port.Name) {
				loose = append(loose, q(part.Name+"."+port.Name))
			}
		}
	}
	return loose
}

func (w *wirer) ownPorts(s *syntax.Ports) {
	var loose []string
	var at source.Span
	for _, name := range s.Names {
		if !w.coupled.has(markOf(-1, s.Output, w.model.Ports(s.Output).Find(name.Name)), "", name.Name) {
			at = pick.If(loose == nil, name.Span(), at)
			loose = append(loose, q("self."+name.Name))
		}
	}
	if loose != nil {
		w.enter(s)
		w.unconnected(at, loose)
	}
}

func (w *wirer) unconnected(at source.Span, ports []string) {
	w.errorf(source.UnconnectedPort, at, "%s %s no coupling in %s", listed(ports), pick.If(len(ports) == 1, "has", "have"), w.model.title())
}
