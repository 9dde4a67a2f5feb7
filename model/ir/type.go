// Package ir is checked code: types, values, and expressions and statements in
// which every name has become a slot and every conversion is spelt out. It
// evaluates what is constant, and knows nothing of text or models.
package ir

// A Kind is a class of types.
type Kind int

// The classes of types.
const (
	InvalidKind Kind = iota
	AnyKind
	BoolKind
	IntKind
	RealKind
	StringKind
	ListKind
	EnumKind
	RecordKind
	VoidKind
)

// A Type is a set of values. An alias is the type that it names; each enum and
// record is one pointer.
type Type struct {
	Kind    Kind
	Name    string // empty for a list
	Package string // that declares an enum or record
	Elem    *Type  // of a list
	Fields  []Field
	Partial bool // its declaration is broken, and may have more fields

	index map[string]int // of Fields
}

// A Field is a record's field, or an enum's entry, which has no Type.
type Field struct {
	Name string
	Type *Type
}

// The built-in types.
var (
	// Invalid is the type of what is already reported as wrong. It fits
	// everywhere, so that one fault gives one diagnostic.
	Invalid = &Type{Kind: InvalidKind, Name: "invalid"}
	Any     = &Type{Kind: AnyKind, Name: "any"}
	Bool    = &Type{Kind: BoolKind, Name: "bool"}
	Int     = &Type{Kind: IntKind, Name: "int"}
	Real    = &Type{Kind: RealKind, Name: "real"}
	String  = &Type{Kind: StringKind, Name: "string"}
	// Void is the type of a call that gives nothing. It fits nowhere.
	Void = &Type{Kind: VoidKind, Name: "nothing"}
)

// ListOf returns list<elem>.
func ListOf(elem *Type) *Type {
	if elem == Invalid {
		return Invalid
	}
	return &Type{Kind: ListKind, Elem: elem}
}

// Add gives an enum or record one more field, while it is being declared.
func (t *Type) Add(f Field) {
	if t.index == nil {
		t.index = map[string]int{}
	}
	t.index[f.Name] = len(t.Fields)
	t.Fields = append(t.Fields, f)
}

// Field returns the position of a field or entry.
func (t *Type) Field(name string) (int, bool) {
	i, ok := t.index[name]
	return i, ok
}

// String returns t as it is written.
func (t *Type) String() string {
	if t.Kind == ListKind {
		return "list<" + t.Elem.String() + ">"
	}
	return t.Name
}

// IsNumber reports whether t is int or real.
func (t *Type) IsNumber() bool { return t == Int || t == Real }

// Is reports whether t and u are the same type.
func (t *Type) Is(u *Type) bool {
	for t != u && t.Kind == ListKind && u.Kind == ListKind {
		t, u = t.Elem, u.Elem
	}
	return t == u
}

// Fits reports whether a value of type t may stand where want is wanted.
func (t *Type) Fits(want *Type) bool {
	if t == Invalid || want == Invalid {
		return true
	}
	return t != Void && (t == Any || want == Any || t == Int && want == Real || t.Is(want))
}
