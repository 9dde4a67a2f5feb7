package edit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// ModelKinds returns the words that declare each kind of model.
func ModelKinds() (words []string) {
	for kind := syntax.Abstract; kind <= syntax.System; kind++ {
		words = append(words, kind.String())
	}
	return words
}

// addable returns the kinds of members that can be added to a model of some kind.
func addable(kind syntax.Kind) []string {
	return slices.DeleteFunc([]string{"part", "in", "out"}, func(word string) bool { return !slices.Contains(check.Members(kind), word) })
}

func (p *planner) add() error {
	name, err := Name(p.Name)
	switch {
	case err != nil:
		return err
	case p.Model == "":
		return p.addModel(name)
	case !slices.Contains(addable(syntax.Coupled), p.Kind):
		return fmt.Errorf("what is added to a model is a `part`, an `in` or an `out`, not %q", p.Kind)
	}
	if err := p.findModel(); err != nil {
		return err
	}
	text, what, aspect := syntax.Quote(name), "part", p.Aspect
	var typ string
	if p.Kind == "part" {
		typ, _, err = p.modelOperand(p.Type)
	} else if what, aspect = memberKinds[p.Kind][0].String(), ""; p.Type != "" {
		typ, err = p.typeOperand(p.Type)
	}
	if err != nil {
		return err
	}
	block, err := p.block(aspect)
	if err != nil {
		return err
	}
	if typ != "" {
		text += ": " + typ
	}
	p.change(AddMember(p.subject.file, p.subject.offset, block, p.Kind, p.Kind+" "+text))
	p.summarize("added %s %s to %s", what, text, p.place(aspect))
	return nil
}

func (p *planner) addModel(name string) error {
	if !slices.Contains(ModelKinds(), p.Kind) {
		return fmt.Errorf("%q is not a kind of model: those are %s", p.Kind, strings.Join(ModelKinds(), ", "))
	}
	p.subject = declaration{Origin: check.Origin{Path: p.Path}, file: p.snap.File(p.Path)}
	if err := p.introduce(name); err != nil {
		return err
	}
	heading := p.Kind + " " + syntax.Quote(name)
	if p.Type != "" {
		parent, s, err := p.modelOperand(p.Type)
		if err != nil || s.End != s.Model.End {
			return fmt.Errorf("%q is not the name of a model to specialize", p.Type)
		}
		heading += " is " + parent
	}
	p.change(AddDeclaration(p.subject.file, heading+" { }"))
	p.summarize("added %s", heading)
	return nil
}

// introduce makes the operation one about a new declaration, whose name may hide
// a built-in one anywhere in the package.
func (p *planner) introduce(name string) error {
	p.sym = check.Symbol{Package: p.snap.Package(p.Path), Name: name}
	if first := p.snap.Declaration(p.sym); first.Decl != nil {
		at, _ := p.snap.Locate(check.Place{Origin: first, Span: first.Decl.Name.Span()})
		return &FaultError{Diagnostic: source.Diagnostic{Location: at, Severity: source.Error, Code: source.DuplicateName,
			Message: "`" + name + "` is already declared in this package"}}
	}
	for path, f := range p.snap.Files() {
		if p.snap.Package(path) == p.sym.Package && check.MayMention(f.Source.Text, name) {
			p.recheck = append(p.recheck, path)
		}
	}
	return nil
}

// Additions are what `add` takes in one place.
type Additions struct {
	Kinds  []string  `json:"kinds"`
	Models []Offered `json:"models"` // for a part
	Types  []string  `json:"types"`  // for a port
}

// Offered is a model as it is written in that place.
type Offered struct {
	Name string `json:"name"`
	Kind string `json:"kind"`
}

// Additions returns what can be added to op's model or, if it has none, to its
// file. The error says why nothing can.
func (op Operation) Additions(snap *check.Snapshot) (Additions, error) {
	op.Op = "add"
	p, err := op.planner(snap)
	if err == nil && op.Model == "" {
		return Additions{Kinds: ModelKinds()}, nil
	}
	if err == nil {
		err = p.findModel()
	}
	if err != nil {
		return Additions{}, err
	}
	container := p.subject.Decl.Kind
	all, admits := Additions{Kinds: addable(container)}, p.admitted()
	hasPorts := slices.Contains(all.Kinds, "in")
	if hasPorts {
		all.Types = []string{"any", "bool", "int", "real", "string"}
	}
	p.eachVisible(func(written string, sym check.Symbol, kind syntax.Kind) {
		if kind == syntax.TypeDecl && hasPorts {
			all.Types = append(all.Types, written)
		} else if check.CanHold(container, kind) && admits(sym) {
			all.Models = append(all.Models, Offered{written, kind.String()})
		}
	})
	return all, nil
}

// admitted asks the checker which models it would accept for a new part.
func (p *planner) admitted() func(check.Symbol) bool {
	d := p.subject
	e := AddMember(d.file, d.offset, d.Decl.Body, "part", "part "+check.Cursor+": "+check.Cursor)
	cursor := e.Span.Start + strings.LastIndex(e.Text, check.Cursor)
	placed, _ := syntax.Parse(source.NewFile(d.Path, source.Apply(d.file.Source.Text, e)), d.file).DeclAt(cursor)
	_, expected := p.snap.Expect(check.Query{Origin: check.Origin{Path: d.Path, Decl: placed.Decl}, Offset: cursor - placed.Offset})
	return func(sym check.Symbol) bool {
		return expected.Admits != nil && (sym.Package == std.Package || expected.Admits(sym))
	}
}

// eachVisible visits the declarations that the model's file can name. The library
// is among them even if it has yet to be imported.
func (p *planner) eachVisible(visit func(written string, sym check.Symbol, kind syntax.Kind)) {
	each := func(prefix, pkg string) {
		for name, kind := range p.snap.Names(pkg) {
			visit(prefix+syntax.Quote(name), check.Symbol{Package: pkg, Name: name}, kind)
		}
	}
	each("", p.sym.Package)
	library := std.Files()
	for imp, pkg := range p.snap.Imports(p.subject.Path) {
		each(syntax.Quote(imp.Name())+".", pkg)
		if pkg == std.Package || imp.Name() == "std" {
			library = nil
		}
	}
	for _, text := range library {
		for _, placed := range syntax.Parse(text, nil).Decls {
			visit("std."+placed.Decl.Name.Name, check.Symbol{Package: std.Package, Name: placed.Decl.Name.Name}, placed.Decl.Kind)
		}
	}
}
