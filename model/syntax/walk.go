package syntax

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
