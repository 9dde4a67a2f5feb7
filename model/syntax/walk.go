package syntax

import (
	"slices"
	"sort"
)

// Blocks returns the blocks that s holds directly.
func Blocks(s Stmt) []*Block {
	switch s := s.(type) {
	case *Section:
		return []*Block{s.Body}
	case *For:
		return []*Block{s.Body}
	case *If:
		if s.Else == nil {
			return []*Block{s.Then}
		}
		return []*Block{s.Then, s.Else}
	}
	return nil
}

// Walk calls visit for each statement of list and of the blocks within, in the
// order of the text.
func Walk(list []Stmt, visit func(Stmt)) {
	for _, s := range list {
		visit(s)
		for _, b := range Blocks(s) {
			Walk(b.List, visit)
		}
	}
}

// Enclosing returns the statements of list, and of the blocks within, whose spans
// touch offset, the outermost first.
func Enclosing(list []Stmt, offset int) []Stmt {
	i := sort.Search(len(list), func(i int) bool { return list[i].Span().Start > offset })
	if i == 0 || !list[i-1].Span().Touches(offset) {
		return nil
	}
	path := list[i-1 : i : i]
	for _, b := range Blocks(path[0]) {
		path = append(path, Enclosing(b.List, offset)...)
	}
	return path
}

// Innermost returns the last of the statements that [Enclosing] gives, or nil.
func Innermost(list []Stmt, offset int) Stmt {
	if path := Enclosing(list, offset); path != nil {
		return path[len(path)-1]
	}
	return nil
}

// Paths returns the paths of s; of a coupling or mapping, the source first.
func Paths(s Stmt) []Path {
	switch s := s.(type) {
	case *Coupling:
		return append([]Path{s.From}, s.To...)
	case *Map:
		return []Path{s.From, s.To}
	case *Choose:
		return []Path{s.Path}
	case *Set:
		return []Path{s.Path}
	}
	return nil
}

// Exprs returns the expressions that s holds directly.
func Exprs(s Stmt) (all []Expr) {
	switch s := s.(type) {
	case *Var:
		all = []Expr{s.Value}
	case *Parts:
		all = []Expr{s.Count}
		for _, arg := range s.Args {
			all = append(all, arg.Value)
		}
	case *Coupling:
		all = []Expr{s.Where, s.As}
	case *Set:
		all = []Expr{s.Value}
	case *Directive:
		all = []Expr{s.Value}
	case *Start:
		all = []Expr{s.Every, s.Times}
	case *Let:
		all = []Expr{s.Value}
	case *Assign:
		all = []Expr{s.Target, s.Value}
	case *Call:
		all = []Expr{s}
	case *If:
		all = []Expr{s.Cond}
	case *For:
		all = []Expr{s.From, s.To}
	case *Return:
		all = []Expr{s.Value}
	case *Emit:
		all = []Expr{s.Value}
	case *Message:
		all = []Expr{s.Size}
	}
	for _, step := range slices.Concat(Paths(s)...) {
		all = append(all, step.Index)
	}
	return slices.DeleteFunc(all, func(e Expr) bool { return e == nil })
}

// WalkExpr calls visit for e, unless it is nil, and for its operands at any depth.
func WalkExpr(e Expr, visit func(Expr)) {
	if e != nil {
		visit(e)
	}
	for _, operand := range Operands(e) {
		WalkExpr(operand, visit)
	}
}

// Operands returns the expressions that e holds directly.
func Operands(e Expr) []Expr {
	switch e := e.(type) {
	case *List:
		return e.Items
	case *Unary:
		return []Expr{e.X}
	case *Binary:
		return []Expr{e.X, e.Y}
	case *Select:
		return []Expr{e.X}
	case *Index:
		return []Expr{e.X, e.Index}
	case *Call:
		all := []Expr{e.Fun}
		for _, arg := range e.Args {
			all = append(all, arg.Value)
		}
		return all
	}
	return nil
}
