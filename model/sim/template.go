package sim

import (
	"slices"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/sim/internal/code"
	"github.com/codevs-lang/codevs/model/sim/internal/doc"
)

// A template is the compiled behaviour of one model, which all its parts share.
type template struct {
	model       *check.Model
	scope       *code.Scope
	first, init *code.Routine // the states' first values, and then `init`
	phases      []phase       // a model without any has one that is passive
	inputsFirst bool
	handlers    []*code.Routine // by input, for the phases that have none
	application *doc.Behaviour  // nil for any other kind

	// The elements of an array mostly share one binding, and then these too.
	binding  *check.Binding
	params   []code.Value
	restless bool
}

type phase struct {
	name             string
	after            *code.Routine // nil if it is passive
	transient        bool          // after is 0 as written, and need not run
	output, internal *code.Routine
	handlers         []handler // by their inputs, in order
}

type handler struct {
	port int32
	code *code.Routine
}

func newTemplate(program *code.Program, b *check.Binding) *template {
	scope, body := program.Scope(b.Model), b.Body
	t := &template{model: b.Model, scope: scope, first: scope.FirstStates(), init: scope.Block(body.Init, 0), inputsFirst: body.InputsFirst}
	t.handlers = make([]*code.Routine, len(b.Model.Inputs.List))
	for _, h := range body.Handlers {
		t.handlers[h.Port] = scope.Block(h.Routine, 1)
	}
	t.phases = make([]phase, max(len(body.Phases), 1))
	for i, p := range body.Phases {
		origin := p.Place.Origin
		t.phases[i] = phase{
			name: b.Model.Phases.List[i].Name, after: scope.Expr(origin, p.After, 0), transient: isZero(p.After),
			output:   scope.Block(check.Routine{Origin: origin, Body: p.Output}, 0),
			internal: scope.Block(check.Routine{Origin: origin, Body: p.Internal}, 0),
		}
		for _, h := range p.Handlers {
			t.phases[i].handlers = append(t.phases[i].handlers, handler{int32(h.Port), scope.Block(h.Routine, 1)})
		}
		slices.SortFunc(t.phases[i].handlers, func(a, b handler) int { return int(a.port - b.port) })
	}
	return t
}

func isZero(e *ir.Expr) bool {
	if e != nil && e.Op == ir.Convert {
		e = e.Args[0]
	}
	return e != nil && e.Op == ir.Literal && (e.Value == int64(0) || e.Value == 0.0)
}

// handler returns what takes a message in a phase, or nil.
func (t *template) handler(phase int, port int32) *code.Routine {
	if own := t.phases[phase].handlers; len(own) > 0 {
		if i, found := slices.BinarySearchFunc(own, port, func(h handler, port int32) int { return int(h.port - port) }); found {
			return own[i].code
		}
	}
	return t.handlers[port]
}
