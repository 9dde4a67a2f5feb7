package view

import (
	"cmp"
	"encoding/json"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// The roles of nodes, beside ModelRole and PartRole.
const (
	SectionRole        Role = "section"
	InstanceRole       Role = "instance"
	AspectRole         Role = "aspect"
	SpecializationRole Role = "specialization"
)

// A Node is one row of the tree.
type Node struct {
	ID           string // unique in the tree, and stable while the text changes
	Role         Role
	Name         string
	Kind         syntax.Kind  // of its model
	ModelName    string       // as it is written
	Model        check.Symbol // what a diagram of it would show; zero for none
	Container    check.Symbol // of a part or aspect
	Aspect       string       // that it is, or that the part belongs to
	Multiplicity string       // as it is written
	Owners       []string
	Worst        source.Severity // of the diagnostics in it and below it
	HasChildren  bool
	Place        check.Place
}

// A key is what an id holds: enough to list a node's children.
type key struct {
	Above   uint64 // a hash of the parent's id, since one model shows in many places
	Role    Role
	Name    string
	Aspect  string
	Package string // and
	Model   string // the model whose parts are its children
}

var sections = []string{"DEVS models", "Software", "Hardware", "Systems", "Instances"}

func sectionOf(kind syntax.Kind) string {
	switch {
	case kind == syntax.Instance:
		return sections[4]
	case kind == syntax.System:
		return sections[3]
	case kind >= syntax.Processor:
		return sections[2]
	case kind.IsDOC():
		return sections[1]
	}
	return sections[0]
}

// A Tree lists the models of a snapshot. Every model that nothing uses is a root,
// so those that stand alone or are unfinished show too.
type Tree struct {
	a        *check.Analysis
	faults   []faults
	parts    map[check.Symbol][]check.Symbol // what each is made of
	children map[check.Symbol][]check.Symbol // direct specializations
	roots    []check.Symbol
	worst    map[check.Symbol]source.Severity
}

// NewTree returns the tree of the files that shown accepts. Faults are taken from
// the snapshot, and from latest too, of which it may be an older version.
func NewTree(snap, latest *check.Snapshot, shown func(path string) bool) *Tree {
	t := &Tree{
		a: snap.Analyze(), faults: []faults{newFaults(snap, source.Info), newFaults(latest, source.Info)},
		parts: map[check.Symbol][]check.Symbol{}, children: map[check.Symbol][]check.Symbol{}, worst: map[check.Symbol]source.Severity{},
	}
	var all []check.Symbol
	used := map[check.Symbol]bool{}
	for path, f := range snap.Files() {
		for _, placed := range f.Decls {
			if d := placed.Decl; d.Kind.IsModel() || d.Kind == syntax.Instance {
				sym := snap.Symbol(check.Origin{Path: path, Decl: d})
				t.index(sym, path, d, pick.If(shown(path), used, map[check.Symbol]bool{}))
				all = append(all, pick.If(shown(path), []check.Symbol{sym}, nil)...)
			}
		}
	}
	t.findRoots(all, used)
	return t
}

// index reads off the text which models a declaration is made of. That is much
// quicker than checking it, and the roots need every one.
func (t *Tree) index(sym check.Symbol, path string, d *syntax.Decl, used map[check.Symbol]bool) {
	snap := t.a.Snapshot()
	if d.Base != nil {
		base := snap.Resolve(path, d.Base)
		if t.parts[sym] = append(t.parts[sym], base); d.Kind != syntax.Instance {
			t.children[base] = append(t.children[base], sym)
		}
	}
	syntax.Walk(pick.If(d.Kind.IsComposite(), d.Statements(), nil), func(s syntax.Stmt) {
		if s, ok := s.(*syntax.Parts); ok {
			model := snap.Resolve(path, s.Model)
			t.parts[sym], used[model] = append(t.parts[sym], model), true
		}
	})
}

// findRoots takes the unused models, and then enough others to reach those that
// only contain each other.
func (t *Tree) findRoots(all []check.Symbol, used map[check.Symbol]bool) {
	reached := make(map[check.Symbol]bool, len(all))
	take := func(candidates []check.Symbol) {
		slices.SortFunc(candidates, byName)
		for _, root := range candidates {
			if used[root] && reached[root] {
				continue
			}
			t.roots, reached[root] = append(t.roots, root), true
			for todo := []check.Symbol{root}; len(todo) > 0; todo = todo[1:] {
				for _, part := range t.parts[todo[0]] {
					if !reached[part] {
						reached[part], todo = true, append(todo, part)
					}
				}
			}
		}
	}
	take(slices.DeleteFunc(slices.Clone(all), func(sym check.Symbol) bool { return used[sym] }))
	take(slices.DeleteFunc(all, func(sym check.Symbol) bool { return reached[sym] }))
	slices.SortFunc(t.roots, byName)
}

func byName(a, b check.Symbol) int {
	return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Package, b.Package))
}

// worstIn returns the worst diagnostic of a model and of all that it is made of.
func (t *Tree) worstIn(sym check.Symbol) source.Severity {
	worst, known := t.worst[sym]
	if known {
		return worst
	}
	for _, f := range t.faults {
		worst = max(worst, worstOf(f.of(f.snap.Declaration(sym))))
	}
	t.worst[sym] = worst // which ends a cycle
	for _, part := range t.parts[sym] {
		worst = max(worst, t.worstIn(part))
	}
	t.worst[sym] = worst
	return worst
}

// Children returns those of the node with an id, or for "", the sections that
// have models. A node that is gone has none.
func (t *Tree) Children(id string) (nodes []Node) {
	_ = t.a.Budgeted(func() { nodes = t.childrenOf(id) }) // a size that is too costly to compute is shown as written
	return nodes
}

func (t *Tree) childrenOf(id string) []Node {
	var parent key
	if id != "" && json.Unmarshal([]byte(id), &parent) != nil {
		return nil
	}
	var nodes []Node
	switch sym := (check.Symbol{Package: parent.Package, Name: parent.Model}); parent.Role {
	case "":
		nodes = t.sections()
	case SectionRole:
		for _, root := range t.roots {
			if sectionOf(t.a.Snapshot().Declaration(root).Decl.Kind) == parent.Name {
				nodes = append(nodes, t.model(ModelRole, root))
			}
		}
	default:
		nodes = t.inside(sym, parent)
	}
	above, twins := fnv.New64a(), map[key]uint64{}
	above.Write([]byte(id))
	for i := range nodes {
		n := &nodes[i]
		k := key{above.Sum64(), n.Role, n.Name, n.Aspect, n.Model.Package, n.Model.Name}
		twins[k]++ // two declarations may have one name
		k.Above += twins[k]
		raw, _ := json.Marshal(k) // strings and a number
		n.ID = string(raw)
	}
	return nodes
}

func (t *Tree) sections() (nodes []Node) {
	found := map[string]source.Severity{}
	for _, root := range t.roots {
		name := sectionOf(t.a.Snapshot().Declaration(root).Decl.Kind)
		found[name] = max(found[name], t.worstIn(root))
	}
	for _, name := range sections {
		if worst, ok := found[name]; ok {
			nodes = append(nodes, Node{Role: SectionRole, Name: name, Worst: worst, HasChildren: true})
		}
	}
	return nodes
}

// model returns the node of a model or instance, which may be missing.
func (t *Tree) model(role Role, sym check.Symbol) Node {
	n, m := Node{Role: role, Name: sym.Name, ModelName: sym.Name, Worst: t.worstIn(sym)}, t.a.Model(sym)
	if inst := t.a.Instance(sym); inst != nil && role == ModelRole {
		n.Role, n.Model, n.Place, n.Owners = InstanceRole, sym, inst.Place, inst.Owners
		if root := t.a.Model(inst.Root); root != nil {
			n.Kind, n.ModelName, n.HasChildren = root.Kind, root.Name, len(t.parts[inst.Root]) > 0
		}
	} else if m != nil {
		n.Model, n.Place, n.Owners, n.Kind, n.ModelName = sym, m.Place, m.Owners, m.Kind, cmp.Or(m.Place.Decl.Class, m.Name)
		n.HasChildren = m.HasParts() || len(m.Aspects.List)+len(t.children[sym]) > 0
	}
	return n
}

// inside lists a model's parts, aspects and specializations; or one aspect's
// parts; or the parts that an instance has chosen.
func (t *Tree) inside(sym check.Symbol, parent key) (nodes []Node) {
	b := t.a.Root(sym)
	if b == nil {
		return nil
	}
	aspect := pick.If(parent.Role == AspectRole, parent.Aspect, "")
	b.Choose(aspect)
	for i, part := range b.Layout.Parts.List {
		model := part.Model
		if parent.Role == InstanceRole {
			if chosen := b.Element(check.Spot{Part: i, Index: check.EveryElement}); chosen != nil {
				model = chosen.Model.Symbol
			}
		} else if part.Aspect() != aspect {
			continue
		}
		nodes = append(nodes, t.part(part, model))
	}
	if parent.Role == InstanceRole || parent.Role == AspectRole {
		return nodes
	}
	for i, o := range b.Model.Aspects.List {
		n := Node{Role: AspectRole, Name: o.Name, Aspect: o.Name, Kind: b.Model.Kind, Model: sym, Container: sym, Place: o.Place, Worst: t.worstAt(o.Place)}
		for _, part := range b.Body.Layouts[i].Parts.List {
			if part.Aspect() == o.Name {
				n.HasChildren, n.Worst = true, max(n.Worst, t.worstIn(part.Model))
			}
		}
		nodes = append(nodes, n)
	}
	for _, child := range slices.SortedFunc(slices.Values(t.children[sym]), byName) {
		if t.a.Model(child).Parent == sym {
			nodes = append(nodes, t.model(SpecializationRole, child))
		}
	}
	return nodes
}

func (t *Tree) part(part *check.Part, model check.Symbol) Node {
	n := t.model(PartRole, model)
	n.Name, n.Place, n.Aspect, n.Container = part.Name, part.Place, part.Aspect(), t.a.Snapshot().Symbol(part.Place.Origin)
	n.Worst = max(n.Worst, worstOf(t.faults[0].in(part.At)))
	if part.Count != nil {
		n.Multiplicity = syntax.OneLine(part.At.Decl.Text[part.Count.Span.Start:part.Count.Span.End])
	}
	return n
}

func (t *Tree) worstAt(name check.Place) source.Severity {
	if s := statementAt(name); s != nil {
		name.Span = s.Span()
	}
	return worstOf(t.faults[0].in(name))
}
