// Package instance expands a template to the parts and couplings of one
// instance. The tree is never held whole: a node makes its parts as they are
// asked for.
package instance

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/codevs-lang/codevs/model/check"
)

// A Node is one model in an instance.
type Node struct {
	Name string // in its container, such as servers[0]; for the root, its own
	*check.Binding
}

// A Coupling joins two ends, named from the node that holds it.
type Coupling struct {
	From, To string
	Kind     check.LinkKind
}

// Root returns the root of a model or instance. What is at fault is left out of
// the tree, but one past the limits on size is refused.
func Root(a *check.Analysis, sym check.Symbol) (Node, error) {
	b := a.Root(sym)
	switch {
	case b == nil:
		return Node{}, fmt.Errorf("%s has no composite model as its root", sym.Name)
	case b.OverLimit():
		return Node{}, fmt.Errorf("%s is too large to expand", sym.Name)
	}
	return Node{sym.Name, b}, nil
}

// ModelName returns the name of n's model, or for another tool's atomic, its class.
func (n Node) ModelName() string { return cmp.Or(n.Model.Place.Decl.Class, n.Model.Name) }

// Parts returns n's parts in the order of their declaration, arrays expanded.
func (n Node) Parts() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for at := range n.Spots() {
			if b := n.Element(at); b != nil && !yield(Node{n.ElementName(at), b}) {
				return
			}
		}
	}
}

// Couplings returns n's couplings and mappings, arrays and loops expanded.
func (n Node) Couplings() iter.Seq[Coupling] {
	return func(yield func(Coupling) bool) {
		for run := range n.Runs() {
			for from, to := range run.Pairs() {
				if to.Depth == 0 && run.Kind == check.Mapping {
					continue // its host is at fault
				}
				if !yield(Coupling{n.Path(from, run.From.Port), n.Path(to, run.To.Port), run.Kind}) {
					return
				}
			}
		}
	}
}
