package ide

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Hover describes a name.
type Hover struct {
	Code  string   // in the model language
	Doc   string   // the author's comment, as Markdown
	Notes []string // plain sentences
}

// mostLines bounds the members that a hover lists.
const mostLines = 40

// Hover describes what the name means.
func (n *Name) Hover() Hover {
	a, o := n.a, n.objects[0]
	h := Hover{Code: declaration(a, o), Doc: documentation(a.Snapshot(), o)}
	m := modelOf(a, o)
	switch {
	case o.Class == check.ModelName:
		h.Code = face(a, m)
	case m != nil:
		h.Code += "\n\n" + face(a, m)
		h.Doc = cmp.Or(h.Doc, documentation(a.Snapshot(), &m.Object))
	}
	if o.Place.Decl == nil {
		return h
	}
	home, owned := a.Snapshot().Symbol(o.Place.Origin), m
	if o.Class > check.ModelName && o.Class != check.LocalVariable {
		h.Notes = append(h.Notes, fmt.Sprintf("%s of %s.", capitalised(strings.Trim(o.Class.String(), "`")), home.Name))
		owned = cmp.Or(m, a.Model(home))
	}
	switch {
	case o.Class == check.InstanceName:
		h.Notes = append(h.Notes, ownership(o.Name, a.Instance(home).Owners)...)
	case owned != nil:
		h.Notes = append(h.Notes, ownership(owned.Name, owned.Owners)...)
		if owned == m {
			h.Notes = append(h.Notes, protection(a, m)...)
		}
		if i := owned.Vars.Find(o.Name); i >= 0 && owned.Vars.List[i].Is(o) && !owned.Vars.List[i].Published {
			h.Notes = append(h.Notes, "It is not published.")
		}
	}
	return h
}

func capitalised(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

// declaration returns o as if it were declared alone, with its type spelt out.
func declaration(a *check.Analysis, o *check.Object) string {
	name, text := syntax.Quote(o.Name), heading(a.Snapshot(), o)
	switch o.Class {
	case check.PackageName:
		for imp := range a.Snapshot().Imports(o.Place.Path) {
			if imp.Name() == o.Name {
				return oneLine(a.Snapshot().File(o.Place.Path).Source.Text, imp.Span())
			}
		}
	case check.Constant:
		def := a.Definition(a.Snapshot().Symbol(o.Place.Origin))
		if def.Value != nil {
			return fmt.Sprintf("const %s: %s = %s", name, def.Type, ir.Abbreviate(def.Value, 200))
		}
	case check.Function:
		return cmp.Or(text, "func "+builtinHelp[o.Name].signature)
	case check.InputPort, check.OutputPort:
		return pick(o.Class == check.InputPort, "in ", "out ") + name + typeOf(o)
	case check.Parameter, check.StateVariable:
		return variable(o)
	case check.PartName:
		if s, ok := statementOf(o).(*syntax.Parts); ok && text != "" {
			return "part " + name + ": " + oneLine(o.Place.Decl.Text, s.Model.Span().To(s.Span()))
		}
		return "part " + name
	case check.EnumEntry:
		return syntax.Quote(o.Type.Name) + "." + name
	case check.FieldName, check.LocalVariable:
		return name + typeOf(o)
	}
	return cmp.Or(text, name)
}

// statementOf returns the innermost statement around the name that declares o.
func statementOf(o *check.Object) syntax.Stmt {
	if o.Place.Decl == nil {
		return nil
	}
	return innermost(o.Place.Decl, o.Place.Span.Start)
}

// typeOf returns ": T", with an alias as it is written.
func typeOf(o *check.Object) string {
	var written syntax.Type
	switch s := statementOf(o).(type) {
	case *syntax.Ports:
		written = s.Type
	case *syntax.Var:
		written = s.Type
	}
	switch {
	case written != nil:
		return ": " + oneLine(o.Place.Decl.Text, written.Span())
	case o.Type == nil || o.Type == ir.Invalid:
		return ""
	}
	return ": " + o.Type.String()
}

func variable(o *check.Object) string {
	text := pick(o.Class == check.Parameter, "param ", "state ") + syntax.Quote(o.Name) + typeOf(o)
	s, declared := statementOf(o).(*syntax.Var)
	if !declared {
		return text
	}
	if s.Value != nil {
		text += " = " + oneLine(o.Place.Decl.Text, s.Value.Span())
	}
	return pick(s.Pub, "pub ", "") + text
}

// face returns a model as its users see it, inherited members included.
func face(a *check.Analysis, m *check.Model) string {
	var lines []string
	add := func(o *check.Object, line string) {
		if from := o.Place.Decl; from != nil && from != m.Place.Decl {
			line += " // from " + from.Name.Name
		}
		lines = append(lines, "  "+line)
	}
	for _, port := range slices.Concat(m.Inputs.List, m.Outputs.List) {
		add(port, declaration(a, port))
	}
	for _, v := range m.Vars.List {
		line := declaration(a, &v.Object)
		if v.Value != nil { // it may be a setting's
			line, _, _ = strings.Cut(line, " = ")
			line += " = " + v.Written()
		}
		if v.Class != check.StateVariable || v.Published && (m.Master() != "" || m.Sealed()) {
			add(&v.Object, line)
		}
	}
	for _, o := range slices.Concat(m.Methods.List, m.Aspects.List, m.Phases.List) {
		add(o, o.Class.String()+" "+syntax.Quote(o.Name))
	}
	if len(lines) > mostLines {
		lines = append(lines[:mostLines], fmt.Sprintf("  // and %d more", len(lines)-mostLines))
	}
	head := cmp.Or(heading(a.Snapshot(), &m.Object), m.Kind.String()+" "+syntax.Quote(cmp.Or(m.Place.Decl.Class, m.Name)))
	if lines == nil {
		return head
	}
	return head + " {\n" + strings.Join(lines, "\n") + "\n}"
}
