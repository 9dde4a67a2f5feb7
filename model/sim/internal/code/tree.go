package code

import "github.com/codevs-lang/codevs/model/ir"

// A nesting says how far down in a value an item lies. It tells trees from other values.
//
// `a = [a, a]` doubles a value, so thirty turns of a loop would fill any memory.
// A low limit on all values would stop that early, but also the long queues and
// large tables that real models have. Those are shallow. A value can only double
// again and again if it gets deeper each time, through `any` or through a long chain
// of types. So a value with many deep lists and records is a tree, and the storage
// of all trees together has a limit of its own.
type nesting struct {
	depth int32
	anys  int32 // how many of those levels are items or fields of type any
}

const (
	deepAnys, deepLevels = 2, 12
	mostBranches         = 16 // deep lists and records in a value that is no tree, such as a packet in a frame
)

// below returns the nesting of item i of a list or record that lies at n.
func (n nesting) below(t *ir.Type, i int) nesting {
	item := t.Elem
	if t.Kind == ir.RecordKind {
		item = t.Fields[i].Type
	}
	if item == ir.Any {
		n.anys++
	}
	n.depth++
	return n
}

// descend comes before a list or record is stored.
func (m *Machine) descend(at nesting) {
	if at.anys >= deepAnys || at.depth >= deepLevels {
		m.branches++
	}
}

func (m *Machine) holdTree(bytes int) {
	m.trees += bytes
	if m.trees > MaxTrees {
		m.Fail("deeply nested lists and records have grown past the limit of %d MiB; a value that holds copies of itself, as in `a = [a, a]`, doubles each time", MaxTrees>>20)
	}
}
