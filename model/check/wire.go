package check

import (
	"iter"
	"slices"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Wire is a statement that makes couplings or mappings: either Links, or a
// for or if around more wires.
type Wire struct {
	At Place

	Links   []Link   // one for each target that is not at fault
	Filter  *Filter  // may be nil
	Control *Control // nil if it has links
}

// A Filter is a coupling's where and as. Either may be nil.
type Filter struct {
	Where, As *ir.Expr // they read the loops' variables too
	Value     int      // the local that holds the message
}

// A Control is a for or an if around wires.
type Control struct {
	*ir.Stmt   // a Count, Each or If without a body
	Body, Else []*Wire
}

// branches returns the wires directly inside w.
func (w *Wire) branches() []*Wire {
	if w.Control == nil {
		return nil
	}
	return slices.Concat(w.Control.Body, w.Control.Else)
}

// A LinkKind says what a link joins.
type LinkKind string

// The kinds of links, by their names in JSON.
const (
	ExternalInput  LinkKind = "eic"
	Internal       LinkKind = "ic"
	ExternalOutput LinkKind = "eoc"
	DOCCoupling    LinkKind = "doc"
	Mapping        LinkKind = "map"
)

// A Link joins two ends, each of which may stand for many elements.
type Link struct {
	Kind     LinkKind
	From, To End
}

// An End leads from a model down through its parts, perhaps to a port or method.
type End struct {
	Span source.Span // of its path
	Hops []Hop       // none for the model itself
	Port string      // empty for an end of a DOC coupling or a mapping
	Slot int         // of Port, among the inputs, outputs or methods

	typ      *ir.Type    // of a port
	kind     syntax.Kind // of the elements of a DOC end
	reversed bool        // the port is used against its direction, as CD++ allows
}

// written quotes an end for a message. One that is only being tried has no text.
func (e *End) written(in *Wire) string {
	return q(in.At.Decl.Text[min(e.Span.Start, e.Span.End):e.Span.End])
}

// A Hop goes into a part.
type Hop struct {
	Part  int // in its container's layout
	Index *ir.Expr
	All   bool
	Span  source.Span
}

// wire appends the wire that s makes, if it makes one.
func (w *wirer) wire(wires []*Wire, s syntax.Stmt) []*Wire {
	w.enter(s)
	wire := &Wire{At: w.place(head(s))}
	switch s := s.(type) {
	case *syntax.Bad:
	case *syntax.For:
		w.loop(s, func(loop *ir.Stmt) {
			w.loops = append(w.loops, loop)
			wire.Control = &Control{Stmt: loop, Body: w.wires(s.Body)}
			w.loops = w.loops[:len(w.loops)-1]
		})
	case *syntax.If:
		wire.Control = &Control{&ir.Stmt{Action: ir.If, Value: w.fit(s.Cond, ir.Bool)}, w.wires(s.Then), w.wires(s.Else)}
	case *syntax.Coupling:
		errors := w.errors
		w.coupling(wire, s)
		w.layout.lostLink = w.layout.lostLink || w.errors > errors
	case *syntax.Map:
		if w.model.Kind == syntax.System {
			w.mapping(wire, s)
		} else {
			w.misplaced(s, describe(w.model.Kind))
		}
	default:
		w.misplaced(s, "a `for` or `if` of a model's structure, which encloses only couplings")
	}
	probed := w.a.probe != nil && w.Origin == w.a.probe.Origin && w.a.probe.tryEnds(w, wire, s)
	if wire.Links == nil && wire.Control == nil && !probed {
		return wires
	}
	return append(wires, wire)
}

func (w *wirer) wires(b *syntax.Block) (wires []*Wire) {
	if b != nil {
		for _, s := range b.List {
			wires = w.wire(wires, s)
		}
	}
	return wires
}

// hop resolves one step of a path among parts, which belong to m.
func (u *unit) hop(m *Model, parts *Namespace[*Part], step *syntax.Step) (Hop, *Part) {
	hop := Hop{Part: parts.Find(step.Name.Name), All: step.All, Span: step.Span()}
	if step.Index != nil {
		hop.Index = u.fit(step.Index, ir.Int)
	}
	if hop.Part < 0 {
		u.unknown(source.UnknownPart, step.Name, m, among(parts.Objects()), "%s has no part %s%s", m.title(), q(step.Name.Name), u.whyNoPart(m, step.Name.Name))
		return hop, nil
	}
	part := parts.List[hop.Part]
	u.mention(step.Name, &part.Object)
	switch {
	case part.Kind == syntax.Unknown, hop.Index != nil && hop.Index.Type == ir.Invalid:
		u.errors++
	case part.Count != nil && !step.Indexed():
		u.errorf(source.BadIndex, step.Span(), "%s is an array, so it needs an index, or [*] for every element", q(part.Name))
	case part.Count == nil && step.Indexed():
		u.errorf(source.BadIndex, step.Span(), "%s is a single part, and only an array takes an index", q(part.Name))
	default:
		return hop, part
	}
	return hop, nil
}

func (u *unit) whyNoPart(m *Model, name string) string {
	if !u.mayGuess() {
		return ""
	}
	u.guesses += len(m.parts)
	if i := slices.IndexFunc(m.parts, func(p partDecl) bool { return p.name.Name == name }); i >= 0 {
		return " here: it belongs to the aspect " + q(m.parts[i].aspect)
	}
	if m.Inputs.Find(name) >= 0 || m.Outputs.Find(name) >= 0 {
		return ": its own port is `self." + syntax.Quote(name) + "`"
	}
	return ""
}

// ownHop is a hop into a part of the model that is being checked.
func (w *wirer) ownHop(step *syntax.Step) (Hop, *Part) {
	hop, part := w.hop(w.own.model, &w.layout.Parts, step)
	if part == nil || part.Place.Origin == w.Origin {
		return hop, part
	}
	if master := part.decl.of.Master(); master != "" && master != w.master && !w.inherited {
		w.errorf(source.Unpublished, step.Span(), "%s is inherited from %s, so only what %s owns may couple to it", q(part.Name), part.decl.of.title(), master)
		return hop, nil
	}
	return hop, part
}

// written quotes a path for a message, with its indexes.
func (u *unit) written(path syntax.Path) string {
	if u.file.dialect != syntax.Native || u.silent {
		return q(path.String())
	}
	return q(u.Decl.Text[path.Span().Start:path.Span().End])
}

// plain reports whether a step that is no part has, rightly, no index.
func (u *unit) plain(step *syntax.Step) bool {
	if step.Indexed() {
		u.errorf(source.BadIndex, step.Span(), "%s is not an array of parts, and only those take an index", q(step.Name.Name))
	}
	return !step.Indexed()
}

// Links returns every link of wires and of the wires within, with its wire.
func Links(wires []*Wire) iter.Seq2[*Wire, *Link] {
	var walk func(wires []*Wire, yield func(*Wire, *Link) bool) bool
	walk = func(wires []*Wire, yield func(*Wire, *Link) bool) bool {
		for _, wire := range wires {
			for i := range wire.Links {
				if !yield(wire, &wire.Links[i]) {
					return false
				}
			}
			if !walk(wire.branches(), yield) {
				return false
			}
		}
		return true
	}
	return func(yield func(*Wire, *Link) bool) { walk(wires, yield) }
}
