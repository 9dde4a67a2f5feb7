package check

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/internal/spell"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An Override is a `set` that stands in no file, and wins over those that do.
type Override struct {
	Decl    *syntax.Decl // an instance whose one statement is the `set`
	Value   string       // as it was typed, which may serve as text or an enum's entry
	Problem string       // why Value is no expression, if it is not; Decl then has another
}

// An Objection says why overrides cannot be used.
type Objection struct {
	Culprits []int // among the overrides
	Message  string
	Cause    source.Location // the statement that they break; its File is nil if there is none to show
}

// overrides are kept as text, since types and values belong to one analysis.
type overrides struct {
	of     Symbol
	list   []Override
	sealed func(path string) bool
}

// Override returns a snapshot with the files of s, in which [Analysis.Root] binds
// the composite model or instance sym under these overrides alone. Their values
// are read in the scope of sym's file. They may name what is not published, except
// in the files for which sealed, which may be nil, is true.
func (s *Snapshot) Override(sym Symbol, list []Override, sealed func(path string) bool) (*Snapshot, *Objection) {
	next := *s
	next.overrides = &overrides{sym, list, sealed}
	a := newAnalysis(&next)
	a.graph.Fixed = true
	inst, objection := a.overridden()
	if objection == nil {
		if err := a.Budgeted(func() { objection = a.consequence(inst) }); err != nil {
			objection = tooCostly(sym, len(list), err)
		}
	}
	if objection != nil {
		return nil, objection
	}
	return &next, nil
}

// tooCostly blames all of n overrides. It does not say which declaration took the
// budget, since that may be a sealed one.
func tooCostly(sym Symbol, n int, refusal error) *Objection {
	if over, ok := errors.AsType[overBudgetError](refusal); ok {
		refusal = overBudgetError{limit: over.limit}
	}
	objection := &Objection{Message: stoppedAt(q(sym.Name), refusal), Culprits: make([]int, n)}
	for i := range objection.Culprits {
		objection.Culprits[i] = i
	}
	return objection
}

func (o *overrides) hides(path string) bool { return o.sealed != nil && o.sealed(path) }

// overridden returns what is overridden as an instance, whose last lines are the overrides.
func (a *Analysis) overridden() (*Instance, *Objection) {
	o := a.snap.overrides
	inst, tree := &Instance{}, &pruning{}
	if own := a.instances.Get(o.of); own != nil && !o.hides(a.kinds.Get(o.of).privateTo) {
		inst.Root, inst.lines = own.Root, slices.Clone(own.lines)
	} else if a.kinds.Get(o.of).kind.IsComposite() {
		inst.Root = o.of
	}
	if inst.Root == (Symbol{}) {
		return inst, &Objection{Culprits: []int{0}, Message: q(o.of.Name) + " has no composite model as its root"}
	}
	for _, l := range inst.lines {
		tree.add(l)
	}
	for i, override := range o.list {
		u := a.newUnit(o.of)
		if u.Decl, u.overrides = override.Decl, o; o.hides(u.Path) {
			u.file = &fileScope{} // its imports are private too
		}
		p := pruner{unit: u, inst: inst, tree: tree}
		if message := p.override(override, i+1); message != "" {
			return inst, &Objection{Culprits: []int{i}, Message: message}
		}
	}
	return inst, nil
}

// override keeps a line for o, or returns what is wrong with it.
func (p *pruner) override(o Override, rank int) string {
	s := o.Decl.Statements()[0].(*syntax.Set)
	l := p.target(s)
	if l == nil {
		return p.complaint("this names no parameter")
	}
	if o.Problem == "" {
		l.value = p.evaluate(p.measure(s.Value, l.param.Type, l.param.Name, l.param.quantity))
	}
	_, isWord := s.Value.(*syntax.Ident)
	t := l.param.Type
	entry, isEntry := t.Field(syntax.Unquote(o.Value))
	switch failed := l.value == nil || len(p.list) > 0; {
	case t.Kind == ir.EnumKind && isEntry:
		l.value = ir.Entry{Type: t, Index: entry}
	case !failed:
	case t == ir.String && !strings.Contains(o.Value, `"`), t == ir.Any && isWord:
		l.value = o.Value
	case t.Kind == ir.EnumKind && isWord:
		return noEntry(t, o.Value)
	default:
		return cmp.Or(o.Problem, p.complaint("this value is not known here"))
	}
	l.rank = rank
	p.keep(l)
	return ""
}

func (p *pruner) complaint(otherwise string) string {
	if len(p.list) == 0 {
		return otherwise
	}
	return p.list[0].message
}

func noEntry(t *ir.Type, word string) string {
	var names, quoted []string
	for _, f := range t.Fields {
		names, quoted = append(names, f.Name), append(quoted, q(f.Name))
	}
	message := fmt.Sprintf("%s has no entry %s", q(t.Name), q(word))
	if nearest := spell.Of(slices.Values(names)).Nearest(word, spell.Any); nearest != "" {
		return message + "; did you mean " + q(nearest) + "?"
	}
	return message + "; it has " + listed(quoted)
}

// consequence returns the first error that the overrides of inst bring about,
// and blames the last one without which it would not arise, or else all.
func (a *Analysis) consequence(inst *Instance) *Objection {
	o := a.snap.overrides
	errorsUnder := func(lines []*line) []finding {
		v := a.bindInstance(inst, lines).judge()
		return slices.DeleteFunc(slices.Concat(v.pruned, v.faults), func(f finding) bool { return f.code.Severity() != source.Error })
	}
	own := len(inst.lines) - len(o.list)
	found := errorsUnder(inst.lines)
	if len(found) > 0 {
		found = without(found, errorsUnder(inst.lines[:own]))
	}
	if len(found) == 0 {
		return nil
	}
	f := found[0]
	objection := &Objection{Message: f.message}
	objection.Cause, _ = a.snap.Locate(pick.If(f.context == "", f.at, f.related))
	if o.sealed != nil && (f.sealed || a.models.Get(inst.Root).Sealed()) {
		objection = &Objection{Message: fmt.Sprintf("this brings about a fault inside a sealed model [%s]", f.code)}
	}
	for i := len(o.list) - 1; i >= 0; i-- {
		if !has(errorsUnder(slices.Concat(inst.lines[:own+i], inst.lines[own+i+1:])), f) {
			objection.Culprits = []int{i}
			break
		}
		objection.Culprits = slices.Insert(objection.Culprits, 0, i)
	}
	return objection
}
