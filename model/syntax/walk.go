package syntax

import "sort"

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
