package ide

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// portLine returns the member that declares a port in the file at path, with its
// type if that can be named there.
func (x *fixer) portLine(path string, output bool, name string, t *ir.Type) string {
	line := pick(output, "out ", "in ") + syntax.Quote(name)
	if text, ok := x.typeText(path, t); ok && t != ir.Any {
		line += ": " + text
	}
	return line
}

func (x *fixer) typeText(path string, t *ir.Type) (string, bool) {
	switch {
	case t == nil || t == ir.Invalid:
		return "", false
	case t.Kind == ir.ListKind:
		elem, ok := x.typeText(path, t.Elem)
		return "list<" + elem + ">", ok
	case t.Package == "":
		return t.Name, true
	}
	prefix, ok := qualifier(x.snap, path, t.Package)
	return prefix + syntax.Quote(t.Name), ok
}

// carried returns the type that the other end of a coupling gives its i-th path.
func (x *fixer) carried(s *syntax.Coupling, i int) *ir.Type {
	other := pick(i == 0, s.To[0], s.From)
	if o := x.meaning(other[len(other)-1].Name.Span()); o != nil && s.As == nil {
		return o.Type
	}
	return nil
}

func (x *fixer) declarePort() {
	m, output := x.a.Model(x.sym), x.stmt != nil && x.stmt.Word() == "emit"
	var t *ir.Type
	if s, ok := x.stmt.(*syntax.Coupling); ok {
		paths := syntax.Paths(s)
		i := slices.IndexFunc(paths, func(p syntax.Path) bool { return len(p) == 2 && p[1].Name.Span() == x.at() })
		if i < 0 {
			return
		}
		output, t = (i == 0) != paths[i][0].Self, x.carried(s, i)
		if part := x.meaning(paths[i][0].Name.Span()); part != nil {
			m = modelOf(x.a, part)
		}
	}
	if m != nil {
		x.offerIf(x.lessens, x.addTo(m.Place.Origin, pick(output, "out", "in"), x.portLine(m.Place.Path, output, x.name(), t)),
			"Add the %s %s to %s", pick(output, "output", "input"), x.name(), m.Name)
	}
}

// declareSection adds the phase or method that a statement names.
func (x *fixer) declareSection() {
	m, word := x.a.Model(x.sym), ""
	switch s := x.stmt.(type) {
	case *syntax.Goto:
		word = "phase"
	case *syntax.Start:
		word = pick(s.Method.Span() == x.at(), "method", "")
	case *syntax.Message:
		if use := x.meaning(s.Use.Span()); use != nil && s.Method.Span() == x.at() {
			m, word = modelOf(x.a, use), "method"
		}
	}
	if m != nil && word != "" {
		x.offerIf(x.lessens, x.addTo(m.Place.Origin, word, word+" "+syntax.Quote(x.name())+" { }"), "Add the %s %s to %s", word, x.name(), m.Name)
	}
}

// declareModel adds a model of each kind that could stand where its name does.
func (x *fixer) declareModel() {
	d := x.placed.Decl
	ref, fits, members := d.Base, func(k syntax.Kind) bool { return k == d.Kind || k == syntax.Abstract && !d.Kind.IsDOC() }, ""
	switch s := x.stmt.(type) {
	case nil:
		if d.Kind == syntax.Instance {
			fits = func(k syntax.Kind) bool { return k == syntax.Coupled }
		}
	case *syntax.Uses:
		ref, fits = s.Model, func(k syntax.Kind) bool { return k == syntax.Application }
	case *syntax.Parts:
		ref, members = s.Model, x.portsUsed(s)
		fits = func(k syntax.Kind) bool {
			return check.CanHold(d.Kind, k) && (d.Kind != syntax.Coupled || k == syntax.Atomic || k == syntax.Coupled)
		}
	default:
		return
	}
	for kind := syntax.Abstract; kind <= syntax.System; kind++ {
		if ref != nil && ref.Span() == x.at() && fits(kind) {
			text := kind.String() + " " + ref.String() + " {" + pick(members == "", " ", members+"\n") + "}"
			x.offerIf(x.lessens, x.here(edit.AddDeclaration(x.file, text)), "Declare %s %s", kind, ref.Name.Name)
		}
	}
}

// portsUsed returns the lines that declare what the couplings expect of some parts.
func (x *fixer) portsUsed(parts *syntax.Parts) string {
	var lines [2][]string // inputs, then outputs
	seen, declared := map[[2]string]bool{}, map[string]bool{}
	for _, name := range parts.Names {
		declared[name.Name] = true
	}
	syntax.Walk(x.placed.Decl.Statements(), func(s syntax.Stmt) {
		coupling, ok := s.(*syntax.Coupling)
		for i, path := range pick(ok && !coupling.BothWays, syntax.Paths(s), nil) {
			if key := [2]string{pick(i == 0, "out", "in"), path[len(path)-1].Name.Name}; declared[path[0].Name.Name] && len(path) == 2 && !seen[key] {
				seen[key] = true
				lines[pick(i == 0, 1, 0)] = append(lines[pick(i == 0, 1, 0)], x.portLine(x.path, i == 0, key[1], x.carried(coupling, i)))
			}
		}
	})
	return strings.Join(slices.Concat([]string{""}, lines[0], lines[1]), "\n\t")
}

// libraryNames are known even while nothing imports the library.
var libraryNames = sync.OnceValue(func() map[string]bool {
	names := map[string]bool{}
	for _, text := range std.Files() {
		for _, placed := range syntax.Parse(text, nil).Decls {
			names[placed.Decl.Name.Name] = true
		}
	}
	return names
})

// addImport offers each package that has the unknown name, or is called so.
func (x *fixer) addImport() {
	name, home := x.name(), x.snap.Package(x.path)
	qualifies := strings.HasPrefix(x.file.Source.Text[x.fault.Span.End:], ".")
	packages := map[string]bool{std.Package: true}
	for path, f := range x.snap.Files() {
		if pkg := x.snap.Package(path); f.Dialect == syntax.Native && pkg != home && filepath.IsAbs(pkg) == filepath.IsAbs(home) {
			packages[pkg] = true
		}
	}
	for _, pkg := range slices.Sorted(maps.Keys(packages)) {
		imp := &syntax.Import{Path: edit.ImportPath(home, pkg)}
		prefix, imported := qualifier(x.snap, x.path, pkg)
		qualify := source.Edit{Span: source.Span{Start: x.fault.Span.Start, End: x.fault.Span.Start}, Text: prefix}
		switch {
		case qualifies && imp.Name() == name:
			x.offerIf(x.lessens, x.here(edit.AddImport(x.file, imp.Path)), "Import %q", imp.Path)
		case x.snap.Declaration(check.Symbol{Package: pkg, Name: name}).Decl == nil && (pkg != std.Package || !libraryNames()[name]):
		case imported:
			x.offerIf(x.lessens, x.here(qualify), "Change to %s%s", prefix, name)
		default:
			qualify.Text = syntax.Quote(imp.Name()) + "."
			x.offerIf(x.lessens, x.here(edit.AddImport(x.file, imp.Path), qualify), "Import %q and use %s%s", imp.Path, qualify.Text, name)
		}
	}
}

// addChoice offers the concrete specializations for an instance's first abstract part.
func (x *fixer) addChoice() {
	path, abstract := x.a.Root(x.sym).FirstAbstract()
	if path == "" {
		return
	}
	offered := len(x.actions)
	for _, m := range specializations(x.a, abstract) {
		if prefix, visible := qualifier(x.snap, x.path, m.Symbol.Package); visible && m.Kind != syntax.Abstract && len(x.actions) < offered+mostChoices {
			line := "choose " + path + " = " + prefix + syntax.Quote(m.Name)
			x.offer(x.addTo(x.snap.Declaration(x.sym), "choose", line), "Add `%s`", line)
		}
	}
}
