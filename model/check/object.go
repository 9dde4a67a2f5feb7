package check

import (
	"iter"
	"slices"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Class is a sort of named thing.
type Class int

// The classes.
const (
	PackageName Class = iota
	TypeName
	Constant
	Function
	InstanceName
	ModelName
	InputPort
	OutputPort
	Parameter
	StateVariable
	UsedApplication
	PartName
	PhaseName
	MethodName
	AspectName
	FieldName
	EnumEntry
	LocalVariable
)

// String returns what messages call the class.
func (c Class) String() string {
	return [...]string{
		"package", "type", "constant", "function", "instance", "model", "input", "output", "parameter", "state",
		"`uses`", "part", "phase", "method", "aspect", "field", "entry", "variable",
	}[c]
}

// ClassOf returns the class of what a declaration of this kind declares.
func ClassOf(kind syntax.Kind) Class {
	switch kind {
	case syntax.TypeDecl:
		return TypeName
	case syntax.Const:
		return Constant
	case syntax.Func:
		return Function
	case syntax.Instance:
		return InstanceName
	}
	return ModelName
}

// An Object is a named thing. Its place, that of the name where it is declared,
// is its identity.
type Object struct {
	Class Class
	Name  string
	Place Place
	Type  *ir.Type // of its value or messages; nil if it has none
}

func (o *Object) object() *Object { return o }

// A Namespace is objects in the order of their declaration, inherited ones
// first. A position in it stays valid in every specialization.
type Namespace[T interface{ object() *Object }] struct {
	List  []T
	index map[string]int // made once a long list is searched
}

// Find returns the position of the last object called name, or -1.
func (n *Namespace[T]) Find(name string) int {
	const short = 12
	if len(n.List) <= short {
		for i := len(n.List) - 1; i >= 0; i-- {
			if n.List[i].object().Name == name {
				return i
			}
		}
		return -1
	}
	if n.index == nil {
		n.index = make(map[string]int, len(n.List))
		for i, item := range n.List {
			n.index[item.object().Name] = i
		}
	}
	if i, ok := n.index[name]; ok {
		return i
	}
	return -1
}

func (n *Namespace[T]) add(item T) {
	if n.index != nil {
		n.index[item.object().Name] = len(n.List)
	}
	n.List = append(n.List, item)
}

func (n *Namespace[T]) inherit(parent *Namespace[T]) { n.List = slices.Clone(parent.List) }

// Objects returns the objects in order.
func (n *Namespace[T]) Objects() iter.Seq[*Object] {
	return func(yield func(*Object) bool) {
		for _, item := range n.List {
			if !yield(item.object()) {
				return
			}
		}
	}
}

// Object returns what the declaration of sym declares, or nil if there is none.
func (a *Analysis) Object(sym Symbol) *Object {
	origin := a.origin(sym) // only a request asks, so there is no read to record
	if origin.Decl == nil {
		return nil
	}
	return &Object{Class: ClassOf(origin.Decl.Kind), Name: sym.Name, Place: Place{origin, origin.Decl.Name.Span()}}
}
