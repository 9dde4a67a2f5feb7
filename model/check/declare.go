package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A declarer gathers the members of one model.
type declarer struct {
	*unit
	seen     map[string]Place // the members that may stand only once
	vars     map[int]*syntax.Var
	settings []*syntax.Assign
}

func (a *Analysis) declare(sym Symbol) *Model {
	if !a.kinds.Get(sym).kind.IsModel() {
		return nil
	}
	d := declarer{unit: a.newUnit(sym), seen: map[string]Place{}}
	m := &Model{Object: d.object(ModelName, d.Decl.Name, nil), Symbol: sym, Kind: d.Decl.Kind, file: d.file, Owners: d.owners()}
	d.model, d.master = m, m.Master()
	if d.sealed() {
		m.sealedIn = d.Path
	}
	d.inherit()
	m.broken = m.broken || m.partial || d.Decl.Broken
	d.reserve()
	for _, s := range d.Decl.Statements() {
		d.member(s, "")
	}
	d.dropClashingParts()
	d.giveValues()
	m.findings = d.list
	return m
}

// reserve makes room for the members at once; growing would double the memory
// that the largest part of a model takes.
func (d *declarer) reserve() {
	parts, couplings := 0, 0
	for _, s := range d.Decl.Statements() {
		switch s := s.(type) {
		case *syntax.Parts:
			parts += len(s.Names)
		case *syntax.Coupling:
			couplings++
		}
	}
	m := d.model
	m.parts, m.wiring = slices.Grow(m.parts, parts), slices.Grow(m.wiring, couplings)
}

// owners returns those of the declaration's own line, or else of its file's.
func (u *unit) owners() []string {
	owners, seen := u.file.owners, map[string]Place{}
	for _, s := range u.Decl.Statements() {
		if line, ok := s.(*syntax.Owner); ok {
			if u.enter(s); u.once(seen, "an `owner` line", s) {
				owners = namesOf(line.Names)
			}
		}
	}
	u.stmt = u.Decl.Start
	return owners
}

func (d *declarer) inherit() {
	m, parent := d.model, d.parent()
	if parent != nil {
		m.replaces = parent.replacedBy(d.Decl)
		if !d.mayInherit(parent) {
			parent = nil
		}
	}
	if parent == nil {
		m.partial = d.Decl.Base != nil || d.Decl.Body != nil && d.Decl.Body.Start == d.Decl.Body.End
		for _, p := range docParams[m.Kind] {
			m.Vars.add(&Var{Object: Object{Class: Parameter, Name: p.name, Type: ir.Real},
				Value: literal(p.value, source.Span{}), Published: true, quantity: p.quantity, builtIn: p.written})
		}
		return
	}
	m.inherit(parent)
	if d.Decl.Sealed {
		m.withholdInherited()
	}
}

// mayInherit charges for what the model cannot share with its parent.
func (d *declarer) mayInherit(parent *Model) bool {
	if d.model.replaces {
		return d.mayCopy(parent.copyBytes()) && d.mayGoOn(d.Decl.Name.Span(), (len(parent.Phases.List)+len(parent.Inputs.List))*entrySteps, 0)
	}
	return !parent.room.taken && parent.hidden == nil && !d.Decl.Sealed || d.mayCopy(parent.copyBytes())
}

// mayCopy charges for copying inherited members.
func (d *declarer) mayCopy(bytes int) bool { return d.mayGoOn(d.Decl.Name.Span(), bytes/8, bytes) }

func (d *declarer) parent() *Model {
	ref, kind := d.Decl.Base, d.Decl.Kind
	if ref == nil {
		return nil
	}
	want := aModel
	want.prefer = func(parent syntax.Kind) bool { return canSpecialize(kind, parent) }
	if p := d.at(ref.Name); p != nil {
		below := d.a.snap.Specializes(p.original())
		p.Admits = func(sym Symbol) bool {
			parent := d.a.snap.Declaration(sym)
			return !below(sym) && (!parent.sealed() || parent.Path == d.Path)
		}
	}
	sym, parentKind := d.resolve(ref, want)
	switch {
	case parentKind == syntax.Unknown:
	case d.a.onCycle(defines, d.sym, sym):
		d.errorf(source.DefinitionCycle, ref.Span(), "%s is a specialization of itself%s", d.model.title(), pick.If(sym == d.sym, "", ", through "+q(sym.Name)))
	case !canSpecialize(kind, parentKind):
		d.errorf(source.BadSpecialization, ref.Span(), "%s is %s, so %s cannot specialize it; a specialization has its parent's kind%s",
			q(sym.Name), describe(parentKind), describe(kind), pick.If(parentKind == syntax.Abstract, ", or for an abstract parent is atomic or coupled", ""))
	default:
		parent := d.a.models.Get(sym)
		if !parent.sealedFrom(d.unit) {
			return parent
		}
		d.errorf(source.BadSpecialization, ref.Span(), "%s is sealed, and cannot be specialized from another file", parent.title())
	}
	return nil
}

func canSpecialize(kind, parent syntax.Kind) bool {
	return kind == parent || parent == syntax.Abstract && !kind.IsDOC()
}

func (d *declarer) member(s syntax.Stmt, aspect string) {
	m := d.model
	d.enter(s)
	if bad, ok := s.(*syntax.Bad); ok {
		m.hide(bad.Names...)
		return
	}
	if !slices.Contains(members[m.Kind], s.Word()) || aspect != "" && !slices.Contains([]string{"part", "coupling", "for", "if"}, s.Word()) {
		d.reject(s, pick.If(aspect == "", describe(m.Kind), "an aspect"))
		return
	}
	switch s := s.(type) {
	case *syntax.Ports:
		d.ports(s)
	case *syntax.Var:
		d.declareVar(s)
	case *syntax.Uses:
		d.uses(s)
	case *syntax.Assign:
		d.settings = append(d.settings, s)
	case *syntax.Parts:
		for _, name := range s.Names {
			m.parts = append(m.parts, partDecl{member{s, m, aspect}, name})
		}
	case *syntax.Coupling, *syntax.Map, *syntax.For, *syntax.If:
		m.wiring = append(m.wiring, member{s, m, aspect})
		for _, b := range syntax.Blocks(s) {
			syntax.Walk(b.List, d.hideDeclared)
		}
	case *syntax.Section:
		d.declareSection(s)
	}
}

// reject reports a member that its place does not allow.
func (d *declarer) reject(s syntax.Stmt, place string) {
	m := d.model
	switch _, isPart := s.(*syntax.Parts); {
	case isPart && m.Kind == syntax.Atomic:
		d.errorf(source.AtomicHasParts, s.Span(), "%s is atomic, so it has no parts; declare it `coupled` to give it some", m.title())
	case isPart && m.Kind.IsDOC():
		d.errorf(source.DOCContainment, s.Span(), "%s holds no parts", describe(m.Kind))
	default:
		d.misplaced(s, place)
	}
	m.broken = true
	syntax.Walk([]syntax.Stmt{s}, d.hideDeclared)
}

// hideDeclared excuses the uses of what s declares in the wrong place.
func (d *declarer) hideDeclared(s syntax.Stmt) {
	var names []string
	switch s := s.(type) {
	case *syntax.Bad:
		names = s.Names
	case *syntax.Ports:
		names = namesOf(s.Names)
	case *syntax.Parts:
		names = namesOf(s.Names)
	case *syntax.Var:
		names = []string{s.Name.Name}
	case *syntax.Let:
		names = []string{s.Name.Name}
	case *syntax.Uses:
		names = []string{s.Name.Name}
	case *syntax.Section:
		names = pick.If(s.Keyword == "on", nil, []string{s.Name.Name})
	}
	if len(names) > 0 {
		d.model.hide(names...)
		d.model.broken = true
	}
}

func (d *declarer) ports(s *syntax.Ports) {
	ports, t := d.model.Ports(s.Output), d.typ(s.Type)
	for _, name := range s.Names {
		if i := ports.Find(name.Name); i >= 0 {
			d.duplicate(name.Span(), "an "+portClass(s.Output).String()+" "+q(name.Name), ports.List[i].Place)
			continue
		}
		port := d.object(portClass(s.Output), name, t)
		ports.add(&port)
		d.mention(name, &port)
	}
}

var sectionClasses = map[string]Class{"phase": PhaseName, "method": MethodName, "aspect": AspectName}

// declareSection adds a phase, method or aspect, or replaces an inherited one.
func (d *declarer) declareSection(s *syntax.Section) {
	class, named := sectionClasses[s.Keyword]
	if !named {
		return
	}
	m, name := d.model, s.Name.Name
	if !d.once(d.seen, an(class)+" "+q(name), s) {
		syntax.Walk(pick.If(class == AspectName, s.Body.List, nil), d.hideDeclared)
		return
	}
	sections, o := m.sections(class), d.object(class, s.Name, nil)
	i := sections.Find(name)
	if i < 0 {
		sections.add(&o)
		d.mention(s.Name, &o)
	} else {
		// It is the inherited one, said anew: they are renamed together.
		d.mention(s.Name, sections.List[i])
	}
	if class != AspectName {
		return
	}
	if i >= 0 && !d.mayCopy(m.copyBytes()) {
		m.partial, m.broken = true, true
		return
	}
	if i >= 0 {
		m.parts = slices.DeleteFunc(slices.Clone(m.parts), func(p partDecl) bool { return p.aspect == name })
		m.wiring = slices.DeleteFunc(slices.Clone(m.wiring), func(w member) bool { return w.aspect == name })
		m.partNames, m.inherited.parts, m.inherited.wiring = nil, 0, 0 // their positions have changed
	}
	for _, inner := range s.Body.List {
		d.member(inner, name)
	}
}

// dropClashingParts keeps the first part of each name that any aspect sees.
func (d *declarer) dropClashingParts() {
	type key struct{ name, aspect string }
	m := d.model
	sound := m.inherited.parts // so many cannot clash, among themselves or with the others
	if slices.ContainsFunc(m.parts[sound:], func(p partDecl) bool { return m.inheritsPart(p.name.Name) }) {
		if !d.mayCopy(m.copyBytes()) {
			m.parts, m.partial, m.broken = m.parts[:sound:sound], true, true
			return
		}
		m.parts, sound = slices.Clone(m.parts), 0
	}
	seen, inSomeAspect := make(map[key]int, len(m.parts)-sound), map[string]int{}
	kept := m.parts[:sound]
	for _, p := range m.parts[sound:] {
		name := p.name.Name
		first, clash := seen[key{name, ""}]
		if !clash && p.aspect != "" {
			first, clash = seen[key{name, p.aspect}]
		} else if !clash {
			first, clash = inSomeAspect[name]
		}
		if clash {
			d.enter(p.stmt)
			d.duplicate(p.name.Span(), "a part "+q(name), Place{kept[first].of.Place.Origin, kept[first].name.Span()})
			m.hide(name) // a coupling may mean either
			continue
		}
		if seen[key{name, p.aspect}] = len(kept); p.aspect != "" {
			inSomeAspect[name] = len(kept)
		}
		if m.partNames != nil {
			m.partNames.add(name, len(kept))
		}
		kept = append(kept, p)
	}
	m.parts = kept
}
