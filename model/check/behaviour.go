package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Behaviour is what an atomic model or an application does.
type Behaviour struct {
	Init        Routine
	Phases      []*Phase  // as in the model's Phases
	Handlers    []Handler // for phases that have none for the port
	InputsFirst bool

	Methods []Routine // as in the model's Methods
	Starts  []Start
	Threads string // none, object or method; empty means none

	lostGoto bool // a goto was at fault, so a phase may only seem unreachable
}

// A Routine is a block, and the declaration that has its text, which may be a parent's.
type Routine struct {
	Origin
	Body []*ir.Stmt
}

// A Phase is one phase of an atomic model.
type Phase struct {
	Place            Place    // of its name, in the model that last said it
	After            *ir.Expr // nil if it is passive
	Output, Internal []*ir.Stmt
	Handlers         []Handler
}

// A Handler takes the messages of one input. The message is its first local.
type Handler struct {
	Port int
	Routine
}

// A Start makes jobs for a method.
type Start struct {
	At           Place
	Method       int
	Every, Times *ir.Expr // either may be nil
}

func (u *unit) behaviour() Behaviour {
	m := u.model
	var b Behaviour
	first := true
	if parent := u.a.bodies.Get(m.Parent); parent != nil {
		b, first = parent.Behaviour, parent.room.take()
	}
	if m.replaces {
		b.Phases, b.Methods, b.Handlers = slices.Clone(b.Phases), slices.Clone(b.Methods), slices.Clone(b.Handlers)
	}
	b.Phases, b.Methods = grown(shared(b.Phases, first), len(m.Phases.List)), grown(shared(b.Methods, first), len(m.Methods.List))
	b.Handlers, b.Starts = shared(b.Handlers, first), shared(b.Starts, first)
	seen := map[string]Place{}
	for _, s := range u.Decl.Statements() {
		if u.enter(s); !m.stands(s) {
			continue
		}
		switch s := s.(type) {
		case *syntax.Section:
			u.behaviourSection(&b, s, seen)
		case *syntax.Confluent:
			u.once(seen, "a `confluent` line", s)
			b.InputsFirst = s.InputsFirst
		case *syntax.Threads:
			u.once(seen, "a `threads` line", s)
			b.Threads = s.Mode
		case *syntax.Start:
			b.Starts = append(b.Starts, u.start(s))
		}
	}
	u.checkPhases(&b, pick.If(m.replaces, 0, m.inherited.phases))
	return b
}

// grown returns list with length n.
func grown[T any](list []T, n int) []T { return append(list, make([]T, n-len(list))...) }

func (u *unit) behaviourSection(b *Behaviour, s *syntax.Section, seen map[string]Place) {
	// The declarer has reported a second phase or method of a name; its inside
	// is checked all the same.
	_, again := seen[s.Keyword+" "+s.Name.Name]
	seen[s.Keyword+" "+s.Name.Name] = Place{}
	switch s.Keyword {
	case "init":
		u.once(seen, "an `init`", s)
		b.Init = Routine{u.Origin, u.routine(transitionCode, s.Body)}
	case "on":
		b.Handlers = u.handler(b.Handlers, s, seen)
	case "phase":
		if phase := u.phase(s); !again {
			b.Phases[u.model.Phases.Find(s.Name.Name)] = phase
		}
	case "method":
		if body := u.routine(methodCode, s.Body); !again {
			b.Methods[u.model.Methods.Find(s.Name.Name)] = Routine{u.Origin, body}
		}
	}
}

func (u *unit) routine(kind codeKind, b *syntax.Block) []*ir.Stmt {
	u.begin(kind)
	return u.block(b)
}

// handler adds s to handlers, in place of an inherited one for its port.
func (u *unit) handler(handlers []Handler, s *syntax.Section, seen map[string]Place) []Handler {
	port, t := u.ownPort(s, s.Name, false)
	first := u.once(seen, "a handler for "+q(s.Name.Name), s)
	if u.begin(transitionCode); s.Var.Name != "" {
		u.declareLocal(s.Var, t)
	} else {
		u.newLocal(Object{})
	}
	h := Handler{port, Routine{u.Origin, u.block(s.Body)}}
	if port < 0 || !first {
		return handlers
	}
	if port < u.model.inherited.inputs {
		handlers = slices.DeleteFunc(handlers, func(old Handler) bool { return old.Port == port })
	}
	return append(handlers, h)
}

func (u *unit) phase(s *syntax.Section) *Phase {
	p, seen := &Phase{Place: u.place(s.Name.Span())}, map[string]Place{}
	for _, s := range s.Body.List {
		u.enter(s)
		switch section, _ := s.(*syntax.Section); s.Word() {
		case "after":
			u.once(seen, "an `after`", s)
			u.begin(advanceCode)
			p.After = u.measure(s.(*syntax.Directive).Value, ir.Real, "after", aDuration)
		case "output":
			u.once(seen, "an `output`", s)
			p.Output = u.routine(outputCode, section.Body)
			u.checkEmits(p.Output)
		case "internal":
			u.once(seen, "an `internal`", s)
			p.Internal = u.routine(transitionCode, section.Body)
		case "on":
			p.Handlers = u.handler(p.Handlers, section, seen)
		default:
			if _, bad := s.(*syntax.Bad); !bad {
				u.misplaced(s, "a phase, which holds `after`, `output`, `internal` and `on`")
			}
		}
	}
	return p
}

func (u *unit) start(s *syntax.Start) Start {
	start := Start{At: u.place(s.Span()), Method: u.section(u.model, MethodName, s.Method)}
	if u.begin(advanceCode); s.Every != nil {
		start.Every = u.measure(s.Every, ir.Real, "every", aDuration)
	}
	if s.Times != nil {
		start.Times = u.fit(s.Times, ir.Int)
	}
	return start
}
