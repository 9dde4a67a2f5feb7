package check

import (
	"maps"
	"slices"
	"sync"

	"github.com/codevs-lang/codevs/model/internal/memo"
	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/internal/spell"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An Analysis works out what the declarations of a snapshot mean, each stage
// when it is first asked for. It is not safe for concurrent use: a request
// takes its own from [Snapshot.Analyze], and pays only for what it looks at.
type Analysis struct {
	snap   *Snapshot
	graph  memo.Graph
	budget accountant

	// The checks read the snapshot only through these, which a workspace
	// invalidates as it changes.
	origins      *memo.Table[Symbol, Origin]
	scopes       *memo.Table[string, *fileScope]
	cyclic       *memo.Table[vertex, bool]
	dictionaries *memo.Table[string, spell.Dictionary[syntax.Kind]]

	kinds       *memo.Table[Symbol, presence]
	definitions *memo.Table[Symbol, *Definition]
	models      *memo.Table[Symbol, *Model]
	// faces are the models again, but their readers are not told of a change
	// that leaves the interface as it was. So a reader uses only what sameFace
	// compares, and keeps no pointer or place.
	faces     *memo.Table[Symbol, *Model]
	bodies    *memo.Table[Symbol, *Body]
	instances *memo.Table[Symbol, *Instance]
	relevance *memo.Table[Symbol, []bool]
	defaults  *memo.Table[Symbol, *defaults]
	verdicts  *memo.Table[use, verdict]
	faults    *memo.Table[Symbol, []finding] // of the verdict under the defaults, whatever its size
	choices   *memo.Table[Symbol, []finding] // the faults that an instance's choices and values bring about

	mentions map[Origin][]Mention // nil in a workspace, which has no use for them
	shared   *sync.Map            // verdicts under the defaults, by symbol, if other analyses work beside this one
	channels map[channel]pair     // scratch
	probe    *probe               // set while completing
	terse    bool                 // messages suggest no other names
}

type presence struct {
	declared  bool
	kind      syntax.Kind
	privateTo string // the sealed file that alone can name it, if any
}

// Analyze returns a new analysis of s.
func (s *Snapshot) Analyze() *Analysis {
	a := newAnalysis(s)
	a.graph.Fixed, a.mentions = true, map[Origin][]Mention{}
	return a
}

func newAnalysis(snap *Snapshot) *Analysis {
	a := &Analysis{snap: snap}
	g := &a.graph
	g.Meter.Limit, g.Meter.Context = snap.budget(), snap.ctx
	a.budget = accountant{Meter: &g.Meter, costs: a.costs}
	a.budget.unfinished = memo.NewTable(g, func(interruption) struct{} { return struct{}{} }, nil)
	a.origins = memo.NewTable(g, a.origin, memo.Equal)
	a.scopes = memo.NewTable(g, a.fileScope, (*fileScope).same)
	a.cyclic = memo.NewTable(g, func(v vertex) bool { return a.snap.cycles[v.graph].Together(v.sym, v.sym) },
		func(was, is bool) bool { return !was && !is }) // a cycle may have changed its members
	a.dictionaries = memo.NewTable(g, func(pkg string) spell.Dictionary[syntax.Kind] { return a.snap.dictionary(pkg) }, nil)
	a.kinds = memo.NewTable(g, a.presence, memo.Equal)
	a.definitions = memo.NewTable(g, a.define, nil)
	a.models = memo.NewTable(g, a.declare, nil)
	a.faces = memo.NewTable(g, a.models.Get, sameFace)
	a.bodies = memo.NewTable(g, a.checkBody, nil)
	a.instances = memo.NewTable(g, a.checkInstance, nil)
	a.relevance = memo.NewTable(g, a.relevantParams, slices.Equal[[]bool])
	a.defaults = memo.NewTable(g, a.judgeDefaults, nil)
	a.verdicts = memo.NewTable[use](g, nil, verdict.same)
	a.faults = memo.NewTable(g, func(sym Symbol) []finding { return a.verdict(sym, nil).faults }, slices.Equal[[]finding])
	a.choices = memo.NewTable(g, a.instanceFindings, nil)
	return a
}

// reports says whether anyone will see the findings: only a workspace keeps them.
func (a *Analysis) reports() bool { return a.mentions == nil }

func (a *Analysis) origin(sym Symbol) Origin {
	if a.probe != nil && sym == a.probe.symbol {
		return a.probe.Origin
	}
	return a.snap.Declaration(sym)
}

func (a *Analysis) presence(sym Symbol) presence {
	if o := a.origins.Get(sym); o.Decl != nil {
		return presence{true, o.Decl.Kind, pick.If(a.isPrivate(o), o.Path, "")}
	}
	return presence{}
}

// onCycle reports whether the edge from one declaration to another is on a cycle.
func (a *Analysis) onCycle(g graphKind, from, to Symbol) bool {
	return a.cyclic.Get(vertex{g, from}) && a.snap.cycles[g].Together(from, to)
}

// A fileScope is what a declaration takes from its file.
type fileScope struct {
	imports    map[string]string // the package for each name; empty if it is not found
	lostImport bool
	owners     []string
	dialect    syntax.Dialect

	publishedTypes map[string]bool // of a sealed file; nil for its interface, and for any other
}

func (a *Analysis) fileScope(path string) *fileScope {
	f := a.snap.File(path)
	if f == nil {
		return &fileScope{}
	}
	scope := &fileScope{imports: map[string]string{}, lostImport: f.LostImport, dialect: f.Dialect}
	for imp, key := range a.snap.Imports(path) {
		if _, taken := scope.imports[imp.Name()]; !taken {
			scope.imports[imp.Name()] = key
		}
	}
	if syntax.IsSealedPath(path) && !syntax.IsInterface(f.Source.Text) {
		scope.publishedTypes = f.PublishedTypes()
	}
	if f.Owner != nil {
		scope.owners = namesOf(f.Owner.Names)
	}
	return scope
}

func (s *fileScope) same(t *fileScope) bool {
	return maps.Equal(s.imports, t.imports) && s.lostImport == t.lostImport && slices.Equal(s.owners, t.owners) && s.dialect == t.dialect &&
		maps.Equal(s.publishedTypes, t.publishedTypes) && (s.publishedTypes == nil) == (t.publishedTypes == nil)
}

func namesOf(idents []syntax.Ident) []string {
	names := make([]string, len(idents))
	for i, id := range idents {
		names[i] = id.Name
	}
	return names
}

// Snapshot returns what is being analysed.
func (a *Analysis) Snapshot() *Snapshot { return a.snap }

// Definition returns the type, constant or function sym, or nil if it is none.
func (a *Analysis) Definition(sym Symbol) *Definition { return a.definitions.Get(sym) }

// Model returns the members of the model sym, or nil if it is none.
func (a *Analysis) Model(sym Symbol) *Model { return a.models.Get(sym) }

// Body returns the inside of the model sym, or nil if it is none.
func (a *Analysis) Body(sym Symbol) *Body { return a.bodies.Get(sym) }

// Instance returns the instance sym, or nil if it is none.
func (a *Analysis) Instance(sym Symbol) *Instance { return a.instances.Get(sym) }

// IsA reports whether the model sym is ancestor or a specialization of it.
func (a *Analysis) IsA(sym, ancestor Symbol) bool {
	for sym != ancestor {
		m := a.faces.Get(sym)
		_ = a.budget.Spend(memberSteps, 0) // the callers' loops stop if it is refused
		if m == nil {
			return false
		}
		sym = m.Parent
	}
	return true
}

// findings runs every check on a declaration.
func (a *Analysis) findings(sym Symbol) []finding {
	u := a.newUnit(sym)
	if sym.twin > 0 {
		first := a.origins.Get(Symbol{Package: sym.Package, Name: sym.Name})
		owned := hasOwnerLine(first.Decl) || a.scopes.Get(first.Path).owners != nil
		u.errorf(source.DuplicateName, u.Decl.Name.Span(), "%s is already declared in this package", q(sym.Name)).
			see(Place{first, first.Decl.Name.Span()}, pick.If(owned, "the owned declaration, which keeps the name", "the first declaration"))
	}
	switch kind := u.Decl.Kind; {
	case kind.IsModel():
		u.addAll(a.models.Get(sym).findings)
		u.addAll(a.modelFindings(sym))
	case kind == syntax.Instance:
		u.addAll(a.instances.Get(sym).findings)
		u.addAll(a.choices.Get(sym))
	case kind != syntax.Unknown:
		u.addAll(a.definitions.Get(sym).findings)
	}
	return u.list
}
