package check

import (
	"iter"
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/model/internal/graph"
	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// addVar reports whether the name was free.
func (d *declarer) addVar(v *Var, name syntax.Ident) bool {
	vars := &d.model.Vars
	if i := vars.Find(name.Name); i >= 0 {
		switch first := vars.List[i]; {
		case first.quantity == nil:
			d.duplicate(name.Span(), "a "+first.Class.String()+" "+q(name.Name), first.Place)
			return false
		case v.Class == Parameter: // hiding it would look like setting it, and do nothing
			d.errorf(source.DuplicateName, name.Span(), "%s is a built-in parameter of %s; to give it a value, write `%s = …`",
				q(name.Name), describe(d.model.Kind), name.Name)
			return false
		}
	}
	vars.add(v)
	d.mention(name, &v.Object)
	return true
}

func (d *declarer) declareVar(s *syntax.Var) {
	v := &Var{Object: d.object(pick.If(s.State, StateVariable, Parameter), s.Name, ir.Invalid), master: d.master, sealedIn: d.model.sealedIn}
	v.Published = s.Pub || d.master == "" && !syntax.IsSealedPath(d.Path)
	if s.Type != nil {
		v.Type = d.typ(s.Type)
	}
	if d.addVar(v, s.Name) && s.Value != nil {
		if d.vars == nil {
			d.vars = map[int]*syntax.Var{}
		}
		d.vars[len(d.model.Vars.List)-1] = s
	}
}

func (d *declarer) uses(s *syntax.Uses) {
	v := &Var{Object: d.object(UsedApplication, s.Name, nil), Published: true}
	want := aModel
	want.prefer = func(k syntax.Kind) bool { return k == syntax.Application }
	switch sym, kind := d.resolve(s.Model, want); kind {
	case syntax.Unknown:
	case syntax.Application:
		v.Model = sym
	default:
		d.errorf(source.TypeMismatch, s.Model.Span(), "`uses` needs an application, and %s is %s", q(sym.Name), describe(kind))
	}
	d.addVar(v, s.Name)
}

// settable returns the variables of m, of these classes, that this unit may name.
func (u *unit) settable(m *Model, classes ...Class) iter.Seq[*Object] {
	return func(yield func(*Object) bool) {
		for _, v := range m.Vars.List {
			if slices.Contains(classes, v.Class) && v.openTo(u) && !yield(&v.Object) {
				return
			}
		}
	}
}

// parameter finds the parameter of m that an argument, setting or `set` names.
func (u *unit) parameter(m *Model, name syntax.Ident) int {
	slot := m.seenBy(u, name.Name)
	if slot < 0 {
		code, format := source.UnknownName, "%s has no parameter %s"
		if m.sealedFrom(u) {
			code, format = source.Unpublished, "%s is sealed, and publishes no parameter %s"
		}
		u.unknown(code, name, m, among(u.settable(m, Parameter)), format, m.title(), q(name.Name))
		return -1
	}
	v := m.Vars.List[slot]
	u.mention(name, &v.Object)
	if !u.mayName(v, name) {
		return -1
	}
	if v.Class != Parameter {
		u.errorf(source.UnknownName, name.Span(), "%s is a %s of %s, not a parameter", q(v.Name), v.Class, m.title())
		return -1
	}
	return slot
}

// giveValues checks defaults, settings and states' first values. They may read
// each other in any order, so each is checked after those that it reads.
func (d *declarer) giveValues() {
	m, settings := d.model, d.gatherSettings()
	// Inherited variables keep their order, unless a setting has one read another.
	first, inherited := m.inherited.vars, slices.Sorted(maps.Keys(settings))
	inherited = slices.DeleteFunc(inherited, func(slot int) bool { return slot >= first })
	if len(inherited) > 0 && d.mayCopy(m.copyBytes()) {
		m.Vars.List, m.overrides = slices.Clone(m.Vars.List), true
		if slices.ContainsFunc(inherited, func(slot int) bool { return len(d.reads(slot, settings[slot])) > 0 }) &&
			d.mayGoOn(d.Decl.Name.Span(), first*entrySteps, 0) {
			first, inherited, m.order = 0, nil, nil
		}
		for _, slot := range inherited {
			if !d.stopped {
				d.giveValue(slot, settings[slot], false)
			}
		}
	}
	if first == len(m.Vars.List) {
		return
	}
	slots := make([]int, len(m.Vars.List)-first)
	for i := range slots {
		slots[i] = first + i
	}
	reads := func(slot int) []int {
		return slices.DeleteFunc(d.reads(slot, settings[slot]), func(read int) bool { return read < first })
	}
	graph.Components(slots, reads, func(component []int, cyclic bool) {
		for _, slot := range component {
			d.giveValue(slot, settings[slot], cyclic)
		}
		m.order = append(m.order, component...)
	})
}

func (d *declarer) gatherSettings() map[int]*syntax.Assign {
	settings := map[int]*syntax.Assign{}
	for _, s := range d.settings {
		d.enter(s)
		name, ok := s.Target.(*syntax.Ident)
		if !ok || s.Op != syntax.Becomes {
			d.misplaced(s, "the body of a model, unless it is a setting: `parameter = value`")
			continue
		}
		if slot := d.parameter(d.model, *name); slot >= 0 && d.once(d.seen, "a setting of "+q(name.Name), s) {
			settings[slot] = s
		}
	}
	return settings
}

// reads returns the variables that a variable's value reads.
func (d *declarer) reads(slot int, setting *syntax.Assign) (slots []int) {
	vars := &d.model.Vars
	free := freeNames{isPackage: func(string) bool { return false }, found: func(_, name string) {
		// A parameter that reads a state is at fault already, and is no cycle too.
		if i := vars.Find(name); i >= 0 && (vars.List[i].Class == Parameter || vars.List[slot].Class == StateVariable) {
			slots = append(slots, i)
		}
	}}
	if s := d.vars[slot]; s != nil && !d.withholds(s.Value) {
		free.expr(s.Value)
	}
	if setting != nil {
		if !d.withholds(setting.Value) {
			free.expr(setting.Value)
		}
		return slots
	}
	vars.List[slot].Value.Visit(func(e *ir.Expr) {
		if e.Op == ir.Param || e.Op == ir.State {
			slots = append(slots, e.Slot)
		}
	})
	return slots
}

func (d *declarer) giveValue(slot int, setting *syntax.Assign, cyclic bool) {
	v := d.model.Vars.List[slot]
	if !d.model.declares(&v.Object) && (setting != nil || cyclic) {
		inherited := *v
		v, d.model.Vars.List[slot] = &inherited, &inherited
	}
	give := func(s syntax.Stmt, value syntax.Expr, typed bool) {
		d.enter(s)
		d.begin(pick.If(v.Class == Parameter, constantCode, advanceCode))
		if v.Given = d.place(s.Span()); d.withholds(value) {
			v.Value = withheld(v.Type, value.Span())
		} else if typed {
			v.Value = d.measure(value, v.Type, v.Name, v.quantity)
		} else if v.Value = d.value(value, nil); !cyclic {
			v.Type = v.Value.Type
		}
		if cyclic {
			d.errorf(source.DefinitionCycle, s.Span(), "the value of %s depends on itself", q(v.Name))
		}
	}
	if s := d.vars[slot]; s != nil {
		give(s, s.Value, s.Type != nil)
	}
	if setting != nil {
		give(setting, setting.Value, true)
	}
	if cyclic {
		v.Value = broken(source.Span{})
	}
}

// ownSettings returns the inherited parameters to which m gives a new value.
func (m *Model) ownSettings() (slots []int) {
	for slot, v := range m.Vars.List {
		if !m.declares(&v.Object) && v.Given.Origin == m.Place.Origin {
			slots = append(slots, slot)
		}
	}
	slices.SortFunc(slots, func(a, b int) int { return m.Vars.List[a].Given.Span.Start - m.Vars.List[b].Given.Span.Start })
	return slots
}
