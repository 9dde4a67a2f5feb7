package check

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Model is the members that a model declares and inherits. It is known
// without looking at any other model but its parent.
type Model struct {
	Object
	Symbol Symbol
	Kind   syntax.Kind
	Parent Symbol   // zero if it has none, or one that is at fault
	Owners []string // the first is the master

	Inputs, Outputs          Namespace[*Object]
	Vars                     Namespace[*Var] // built-in parameters first
	Phases, Methods, Aspects Namespace[*Object]

	file   *fileScope
	order  []int      // of Vars, each after those that its value reads
	parts  []partDecl // of all aspects
	wiring []member   // couplings and mappings, and the for and if around them

	inherited counts
	overrides bool       // it gives an inherited variable another value
	replaces  bool       // it may say anew an inherited phase, method or handler
	partNames *nameIndex // of parts; nil unless it has a parent or a specialization
	room      room

	sealedIn string // its file, if it is sealed

	partial bool            // it may have any member at all: its heading or parent is at fault
	hidden  map[string]bool // names that broken or misplaced members may declare
	broken  bool            // some text of it or of a parent was lost

	findings []finding
}

// A Var is a parameter, a state or a `uses`.
type Var struct {
	Object
	Value     *ir.Expr // the default or latest setting, or a state's first value; may be nil
	Given     Place    // the statement that gives Value
	Published bool
	Model     Symbol // the application of a `uses`; zero if it is at fault

	master   string    // of the model that declares it
	sealedIn string    // and that model's file, if it is sealed
	quantity *quantity // of a built-in parameter
	builtIn  string    // and its default
}

// A member is a statement of a model's structure, kept as text because it
// means something only among the parts of one aspect.
type member struct {
	stmt   syntax.Stmt
	of     *Model // that declares it
	aspect string // empty if it belongs to all
}

type partDecl struct {
	member
	name syntax.Ident
}

// Master returns the first owner, or "" if m has none.
func (m *Model) Master() string {
	if len(m.Owners) == 0 {
		return ""
	}
	return m.Owners[0]
}

// Order returns the slots of m's variables, each after those that its value reads.
func (m *Model) Order() []int { return m.order }

// HasParts reports whether m has a part, under any aspect.
func (m *Model) HasParts() bool { return len(m.parts) > 0 }

// Ports returns the outputs or the inputs.
func (m *Model) Ports(output bool) *Namespace[*Object] { return pick.If(output, &m.Outputs, &m.Inputs) }

func (m *Model) sections(class Class) *Namespace[*Object] {
	switch class {
	case PhaseName:
		return &m.Phases
	case MethodName:
		return &m.Methods
	}
	return &m.Aspects
}

// title names m in a message.
func (m *Model) title() string { return q(m.Name) }

func (m *Model) declares(o *Object) bool { return o.Place.Origin == m.Place.Origin }

func (m *Model) mayHide(name string) bool { return m.partial || m.hidden[name] }

func (m *Model) hide(names ...string) {
	if m.hidden == nil {
		m.hidden = map[string]bool{}
	}
	for _, name := range names {
		m.hidden[name] = true
	}
}

// Written returns the text of v's value, on one line, or "" if it has none.
func (v *Var) Written() string {
	if v.Given.Decl == nil {
		return v.builtIn
	}
	text := v.Given.Decl.Text[v.Given.Span.Start:v.Given.Span.End]
	for _, t := range syntax.Scan(text) {
		if t.Kind == syntax.Becomes || t.Kind == syntax.AtLeast { // the last as in list<int>= []
			return syntax.OneLine(text[t.End:])
		}
	}
	return ""
}

// Required reports whether each use of the model must give v a value.
func (v *Var) Required() bool { return v.Class == Parameter && v.Value == nil }

// sameFace reports whether nothing that the users of a model check against has
// changed: typing in its couplings or behaviour does not reach them.
func sameFace(a, b *Model) bool {
	if a == nil || b == nil {
		return a == b
	}
	same := func(x, y *Object) bool {
		return x.Name == y.Name && x.Class == y.Class && (x.Type == y.Type || x.Type != nil && y.Type != nil && x.Type.Is(y.Type))
	}
	sameVar := func(x, y *Var) bool {
		return same(&x.Object, &y.Object) && x.Required() == y.Required() && x.Published == y.Published &&
			x.Model == y.Model && x.master == y.master && x.sealedIn == y.sealedIn && x.quantity == y.quantity
	}
	return a.Kind == b.Kind && a.Parent == b.Parent && a.sealedIn == b.sealedIn && a.partial == b.partial && maps.Equal(a.hidden, b.hidden) &&
		slices.EqualFunc(a.Inputs.List, b.Inputs.List, same) && slices.EqualFunc(a.Outputs.List, b.Outputs.List, same) &&
		slices.EqualFunc(a.Methods.List, b.Methods.List, same) && slices.EqualFunc(a.Vars.List, b.Vars.List, sameVar)
}

// Members returns the words of the statements that a declaration of this kind
// may hold: keywords, and "coupling" and "assignment" for those that have none.
func Members(kind syntax.Kind) []string { return members[kind] }

var members = func() map[syntax.Kind][]string {
	all := map[syntax.Kind][]string{syntax.Instance: {"choose", "set", "until", "seed", "resolution", "owner"}}
	for kind := syntax.Abstract; kind <= syntax.System; kind++ {
		var words []string
		if !kind.IsDOC() || kind == syntax.System {
			words = append(words, "in", "out")
		}
		if kind.IsComposite() {
			words = append(words, "part", "coupling", "for", "if")
		}
		words = append(words, map[syntax.Kind][]string{
			syntax.Atomic:      {"state", "phase", "on", "init", "confluent"},
			syntax.Coupled:     {"aspect"},
			syntax.Application: {"state", "uses", "method", "start", "threads"},
			syntax.System:      {"map"},
		}[kind]...)
		all[kind] = append(words, "param", "assignment", "owner")
	}
	return all
}()

// A docParam is a built-in parameter.
type docParam struct {
	name     string
	value    float64
	written  string
	quantity *quantity
}

// The slots of the built-in parameters that the checks read.
const (
	sizeSlot   = 0 // of an application
	memorySlot = 1 // of a processor
)

var docParams = map[syntax.Kind][]docParam{
	syntax.Application: {sizeSlot: {"size", 0, "0 B", aSize}},
	syntax.Processor: {
		{"speed", 1e9, "1 GHz", aFrequency}, memorySlot: {"memory", math.Inf(1), "inf", aSize},
		{"swapPenalty", 2, "2", aNumber}, {"mtu", 1460, "1460 B", aSize}, {"header", 40, "40 B", aSize},
	},
	syntax.NIC:    {{"delay", 0, "0 s", aTime}},
	syntax.Link:   {{"bandwidth", 100e6, "100 Mbps", aBitRate}, {"delay", 0, "0 s", aTime}, {"errorRate", 0, "0", aNumber}},
	syntax.Router: {{"delay", 0, "0 s", aTime}},
}

// describe names a kind of model for a message, with its article.
func describe(kind syntax.Kind) string {
	return an(kind) + cmp.Or(pick.If(kind.IsDOC(), "", " model"), pick.If(kind == syntax.Software || kind == syntax.Hardware, " layer", ""))
}
