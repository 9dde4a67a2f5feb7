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
	index *nameIndex // made once a long list is searched
}

// shortList is the longest that is searched without an index.
const shortList = 12

// Find returns the position of the last object called name, or -1.
func (n *Namespace[T]) Find(name string) int {
	if n.indexed() {
		return n.index.find(name, func(i int) bool { return i < len(n.List) && n.List[i].object().Name == name })
	}
	for i := len(n.List) - 1; i >= 0; i-- {
		if n.List[i].object().Name == name {
			return i
		}
	}
	return -1
}

// indexed gives a long list its index, and reports whether n has one.
func (n *Namespace[T]) indexed() bool {
	if n.index == nil && len(n.List) > shortList {
		n.index = newNameIndex(len(n.List))
		for i, item := range n.List {
			n.index.add(item.object().Name, i)
		}
	}
	return n.index != nil
}

func (n *Namespace[T]) add(item T) {
	if n.index != nil {
		n.index.add(item.object().Name, len(n.List))
	}
	n.List = append(n.List, item)
}

func (n *Namespace[T]) inherit(parent *Namespace[T], first bool) {
	parent.indexed()
	n.List, n.index = shared(parent.List, first), parent.index
}

// A nameIndex says where a name may be in a list. A model shares one with all its
// specializations, whose lists differ, so each position is only a candidate.
type nameIndex struct {
	first  map[string]int
	others map[string][]int
}

func newNameIndex(size int) *nameIndex { return &nameIndex{first: make(map[string]int, size)} }

func (x *nameIndex) add(name string, position int) {
	first, known := x.first[name]
	if !known {
		x.first[name] = position
		return
	}
	if i, listed := slices.BinarySearch(x.others[name], position); !listed && position != first {
		if x.others == nil {
			x.others = map[string][]int{}
		}
		x.others[name] = slices.Insert(x.others[name], i, position)
	}
}

// find returns the last position of name that holds confirms, or -1.
func (x *nameIndex) find(name string, holds func(position int) bool) int {
	found := -1
	if first, known := x.first[name]; known && holds(first) {
		found = first
	}
	for _, position := range slices.Backward(x.others[name]) {
		if holds(position) {
			return max(found, position)
		}
	}
	return found
}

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
