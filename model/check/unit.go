package check

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/internal/spell"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A unit checks text of one declaration, in that declaration's scope.
type unit struct {
	*report
	Origin
	a    *Analysis
	sym  Symbol
	file *fileScope

	model     *Model // whose variables are in scope; nil outside models
	inherited bool   // the text is being checked again, for a specialization
	silent    bool   // it is only trying something out
	master    string // of the declaration; empty if it has no owner
	stmt      int    // where the statement being checked starts
	errors    int    // how many faults it has met, reported or not
	guesses   int    // how many names it has compared with unknown ones

	overrides *overrides // if the text is one of them, and stands in no file

	code routine // the expression or block being checked
}

func (a *Analysis) newUnit(sym Symbol) *unit {
	origin := a.origins.Get(sym)
	return &unit{report: &report{}, Origin: origin, a: a, sym: sym, file: a.scopes.Get(origin.Path), stmt: origin.Decl.Start}
}

// unitOf returns a unit for the text of m that adds to r.
func (a *Analysis) unitOf(m *Model, r *report) *unit {
	return &unit{report: r, Origin: m.Place.Origin, a: a, sym: m.Symbol, file: m.file, model: m, master: m.Master(), stmt: m.Place.Decl.Start}
}

func (u *unit) place(span source.Span) Place { return Place{u.Origin, span} }

func (u *unit) enter(s syntax.Stmt) { u.stmt = s.Span().Start }

func (u *unit) errorf(code source.Code, span source.Span, format string, args ...any) *finding {
	u.errors++
	return u.add(finding{at: u.place(span), stmt: u.stmt, code: code, message: fmt.Sprintf(format, args...)})
}

// mayGoOn charges for the work that the text at span is about to cause. If the
// budget refuses it, it reports that, and false.
func (u *unit) mayGoOn(span source.Span, steps, bytes int) bool {
	err := u.a.budget.Spend(steps, bytes)
	if err != nil {
		u.errors++
		u.stop(finding{at: u.place(span), stmt: u.stmt}, q(u.sym.Name), err)
	}
	return err == nil
}

func (u *unit) duplicate(span source.Span, what string, first Place) {
	where := ""
	if first.Origin != u.Origin && first.Decl != nil {
		where = ", inherited from " + q(first.Decl.Name.Name)
	}
	u.errorf(source.DuplicateName, span, "there is already %s%s", what, where).see(first, "the first one")
}

// once reports a member that may stand only once among those that seen has met.
func (u *unit) once(seen map[string]Place, what string, s syntax.Stmt) bool {
	first, again := seen[what]
	if again {
		u.duplicate(head(s), what, first)
	} else {
		seen[what] = u.place(head(s))
	}
	return !again
}

// head returns the span of a statement up to its block, if it has one.
func head(s syntax.Stmt) source.Span {
	if section, ok := s.(*syntax.Section); ok {
		return source.Span{Start: section.Start, End: max(section.Start+len(section.Keyword), section.Name.End)}
	}
	if blocks := syntax.Blocks(s); blocks != nil {
		return source.Span{Start: s.Span().Start, End: blocks[0].Start}
	}
	return s.Span()
}

func (u *unit) misplaced(s syntax.Stmt, place string) {
	if u.Decl.Body.Unclosed { // the missing brace may be all that put it here
		u.errors++
		return
	}
	what := s.Word()
	switch s.(type) {
	case *syntax.Assign:
		what = "an " + what
	case *syntax.Coupling, *syntax.Call:
		what = "a " + what
	default:
		what = q(what)
	}
	if home := homes[s.Word()]; home != "" && !strings.Contains(place, ", which") {
		place += "; it belongs in " + home
	}
	u.errorf(source.Misplaced, head(s), "%s cannot stand in %s", what, place)
}

var homes = map[string]string{
	"in": "an atomic, coupled or abstract model, or a system", "out": "an atomic, coupled or abstract model, or a system",
	"param": "the body of a model", "state": "an atomic model or an application", "part": "the body of a composite model, or an aspect",
	"coupling": "a composite model", "map": "a system", "aspect": "a coupled model",
	"phase": "an atomic model", "init": "an atomic model", "confluent": "an atomic model", "on": "an atomic model or one of its phases",
	"after": "a phase", "output": "a phase", "internal": "a phase", "emit": "a phase's `output`", "goto": "`init`, `internal` or `on`",
	"uses": "an application", "method": "an application", "threads": "an application", "start": "an application",
	"work": "a method", "wait": "a method", "reply": "a method", "call": "a method", "send": "a method",
	"choose": "an instance", "set": "an instance", "until": "an instance", "seed": "an instance", "resolution": "an instance",
	"return": "a function",
}

// object declares something at name.
func (u *unit) object(class Class, name syntax.Ident, t *ir.Type) Object {
	return Object{class, name.Name, u.place(name.Span()), t}
}

func (u *unit) recording() bool { return !u.a.reports() && !u.inherited && !u.silent }

func (u *unit) mention(name syntax.Ident, o *Object) {
	if u.recording() {
		u.a.mentions[u.Origin] = append(u.a.mentions[u.Origin], Mention{name.Span(), o})
	}
}

// Choices are the names that could stand at some place.
type Choices struct {
	Objects []iter.Seq[*Object]
	Package string                 // whose declarations could, if Kinds is set
	Kinds   func(syntax.Kind) bool // which of them
	Imports bool                   // whether the name of an import could
}

func among(objects ...iter.Seq[*Object]) Choices { return Choices{Objects: objects} }

// unknown reports a name that means nothing, with the nearest one that would.
// It says nothing if broken text in scope may have been meant to declare it.
func (u *unit) unknown(code source.Code, name syntax.Ident, scope *Model, choices Choices, format string, args ...any) {
	if p := u.at(name); p != nil {
		if p.offer(choices); isDefinition(u.Decl.Kind) {
			p.Admits = not(u.a.snap.leadsTo(defines, p.original()))
		}
	}
	if scope != nil && scope.mayHide(name.Name) {
		u.errors++
		return
	}
	nearest := u.nearest(name.Name, choices)
	f := u.errorf(code, name.Span(), format, args...)
	if nearest != "" {
		f.message += "; did you mean " + q(nearest) + "?"
		f.fix = syntax.Quote(nearest)
	} else if u.file.dialect == syntax.Native && choices.Kinds == nil && len(choices.Objects) == 1 && !strings.Contains(f.message, ": ") {
		f.message += available(choices.Objects[0])
	}
}

func available(objects iter.Seq[*Object]) string {
	var names []string
	for o := range objects {
		if names = append(names, q(o.Name)); len(names) > mostListed {
			break
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "; there " + pick.If(len(names) == 1, "is ", "are ") + listed(names)
}

// mayGuess reports whether it is worth looking for what a name was meant to be.
// A large model with many unknown names must not take the product of the two.
func (u *unit) mayGuess() bool {
	return u.guesses < 100_000 && !u.silent && !u.a.terse && u.a.reports()
}

func (u *unit) nearest(word string, choices Choices) string {
	if !u.mayGuess() {
		return ""
	}
	names := map[string]bool{}
	for _, objects := range choices.Objects {
		for o := range objects {
			names[o.Name] = true
		}
	}
	if choices.Imports {
		for name := range u.file.imports {
			names[name] = true
		}
	}
	if u.guesses += len(names); choices.Kinds != nil {
		name := u.a.dictionaries.Get(choices.Package).Nearest(word, choices.Kinds)
		if name != "" && u.presence(Symbol{Package: choices.Package, Name: name}).declared {
			names[name] = true
		}
	}
	return spell.Of(maps.Keys(names)).Nearest(word, spell.Any)
}

// imported returns the package that the file knows by name. It reports false if
// there is no such import, and an empty key if the package is not found.
func (u *unit) imported(name syntax.Ident) (key string, ok bool) {
	if key, ok = u.file.imports[name.Name]; ok && u.recording() {
		f := u.a.snap.files.Get(u.Path)
		u.mention(name, importObject(u.Path, f.syntax.Imports[f.importNamed(name.Name)]))
	}
	return key, ok
}

// A wanted is the sort of declaration that some place needs.
type wanted struct {
	what     string
	code     source.Code
	kinds    func(syntax.Kind) bool
	prefer   func(syntax.Kind) bool // the kinds worth suggesting, if not all
	builtins []*Object
}

var aModel = wanted{what: "model", code: source.UnknownModel, kinds: syntax.Kind.IsModel}

// resolve finds the declaration that ref names. If there is none of a wanted
// kind, it reports that, unless another fault is the cause, and returns Unknown.
func (u *unit) resolve(ref *syntax.Ref, want wanted) (Symbol, syntax.Kind) {
	sym := Symbol{Package: u.sym.Package, Name: ref.Name.Name}
	choices := Choices{Objects: []iter.Seq[*Object]{slices.Values(want.builtins)}, Imports: true}
	where := ""
	if pkg := ref.Package; pkg.Name != "" {
		key, ok := u.imported(pkg)
		if !ok && !u.file.lostImport {
			u.unknown(want.code, pkg, nil, Choices{Imports: true}, "this file imports no package %s", q(pkg.Name))
		}
		if key == "" {
			u.errors++
			return sym, syntax.Unknown
		}
		sym.Package, choices, where = key, Choices{}, " in package "+q(pkg.Name)
	}
	found := u.presence(sym)
	switch {
	case !found.declared:
		choices.Package, choices.Kinds = sym.Package, pick.If(want.prefer == nil, want.kinds, want.prefer)
		u.unknown(want.code, ref.Name, nil, choices, "there is no %s %s%s", want.what, q(sym.Name), where)
	case found.kind == syntax.Unknown:
		u.errors++
	case !want.kinds(found.kind):
		u.errorf(want.code, ref.Span(), "%s is %s, not a %s", q(sym.Name), an(ClassOf(found.kind)), want.what)
	default:
		if u.recording() {
			u.mention(ref.Name, u.a.Object(sym))
		}
		return sym, found.kind
	}
	return sym, syntax.Unknown
}
