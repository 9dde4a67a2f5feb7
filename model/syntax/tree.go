package syntax

import (
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// At is the span of the node that embeds it.
type At source.Span

// Span returns the node's span.
func (a At) Span() source.Span { return source.Span(a) }

func (a At) shift(n int) At { return At(a.Span().Shift(n)) }

// An Ident is a name as it is compared: in NFC, and without backticks.
type Ident struct {
	At
	Name string
}

func (id Ident) shifted(n int) Ident { return Ident{id.shift(n), id.Name} }

// A Ref names a declaration, perhaps one of an imported package.
type Ref struct {
	At
	Package Ident // its Name is empty for the file's own package
	Name    Ident
}

// String returns r as it is written.
func (r *Ref) String() string {
	if r.Package.Name == "" {
		return Quote(r.Name.Name)
	}
	return Quote(r.Package.Name) + "." + Quote(r.Name.Name)
}

// A Decl declares one name in a package. Which fields it has depends on its
// kind, and any of them may be missing if it is broken.
type Decl struct {
	At
	Kind   Kind
	Name   Ident
	Sealed bool
	Broken bool   // some of its text did not parse, so what it lacks proves nothing
	Class  string // the C++ class of another tool's atomic model
	Text   string // the text that spans are relative to

	Base   *Ref    // what follows a model's `is` or an instance's `of`
	Type   Type    // a type's definition, a constant's type, a function's result
	Value  Expr    // of a constant
	Params []Field // of a function
	Body   *Block  // of a model, instance or function
}

// Statements returns the statements of d's body, if it has one.
func (d *Decl) Statements() []Stmt {
	if d.Body == nil {
		return nil
	}
	return d.Body.List
}

// A Field is a name with a type: a record's field or a function's parameter.
type Field struct {
	Name Ident
	Type Type
}

// A Type is a *Ref, *ListType, *EnumType or *RecordType.
type Type interface {
	Span() source.Span
	isType()
}

type (
	// ListType is list<Elem>.
	ListType struct {
		At
		Elem Type
	}
	// EnumType is enum { Entries }.
	EnumType struct {
		At
		Entries []Ident
	}
	// RecordType is record { Fields }.
	RecordType struct {
		At
		Fields []Field
	}
)

func (*Ref) isType()        {}
func (*ListType) isType()   {}
func (*EnumType) isType()   {}
func (*RecordType) isType() {}

// An Expr is an *Ident or one of the types below.
type Expr interface {
	Span() source.Span
	isExpr()
}

type (
	// Int is a whole number without a unit.
	Int struct {
		At
		Value int64
	}
	// Real is any other number, scaled by its unit, or inf.
	Real struct {
		At
		Value float64
		Unit  *Unit // nil if it has none
	}
	// String is a string literal.
	String struct {
		At
		Value string
	}
	// Bool is true or false.
	Bool struct {
		At
		Value bool
	}
	// List is [Items].
	List struct {
		At
		Items []Expr
	}
	// Unary is -X or !X.
	Unary struct {
		At
		Op TokenKind
		X  Expr
	}
	// Binary is X Op Y.
	Binary struct {
		At
		Op   TokenKind
		X, Y Expr
	}
	// Select is X.Name: a field, an enum's entry or a package's declaration.
	Select struct {
		At
		X    Expr
		Name Ident
	}
	// Index is X[Index].
	Index struct {
		At
		X, Index Expr
	}
	// Call is Fun(Args): a call, or the making of a record. It is also a statement.
	Call struct {
		At
		Fun  Expr
		Args []Arg
	}
)

func (*Ident) isExpr()  {}
func (*Int) isExpr()    {}
func (*Real) isExpr()   {}
func (*String) isExpr() {}
func (*Bool) isExpr()   {}
func (*List) isExpr()   {}
func (*Unary) isExpr()  {}
func (*Binary) isExpr() {}
func (*Select) isExpr() {}
func (*Index) isExpr()  {}
func (*Call) isExpr()   {}

// An Arg is `Name = Value`, or a value alone.
type Arg struct {
	At
	Name  Ident // its Name is empty for a value alone
	Value Expr
}

// A Path leads from a model to one of its ports, parts or parameters, or to
// theirs. It has at least one step.
type Path []Step

// A Step is one name of a path, perhaps with [Index] or [*].
type Step struct {
	At
	Name  Ident
	Self  bool // the word self; only a first step can be
	All   bool
	Index Expr
}

// Indexed reports whether s has brackets.
func (s *Step) Indexed() bool { return s.All || s.Index != nil }

// Span returns the span of the whole path.
func (p Path) Span() source.Span { return p[0].Span().To(p[len(p)-1].Span()) }

// String returns the names of p as they are written, without indexes.
func (p Path) String() string {
	names := make([]string, len(p))
	for i, step := range p {
		if names[i] = "self"; !step.Self {
			names[i] = Quote(step.Name.Name)
		}
	}
	return strings.Join(names, ".")
}
