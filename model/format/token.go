package format

import (
	"sort"
	"strings"
	"unicode"

	"github.com/codevs-lang/codevs/model/syntax"
)

// A token is one of the scanner's, with what only the tree can tell of it.
type token struct {
	syntax.Token
	binary  bool // an operator between two operands: no sign, [*] or list<T>
	tight   bool // a binary operator without spaces, as in 0..n-1
	keyword bool // a name such as `after` that an expression follows
	entries bool // the brace of an enum or record, in which a comma ends an entry
}

func (t token) opens() bool {
	return t.Kind == syntax.LParen || t.Kind == syntax.LBracket || t.Kind == syntax.LBrace
}

func (t token) closes() bool {
	return t.Kind == syntax.RParen || t.Kind == syntax.RBracket || t.Kind == syntax.RBrace
}

// spaced reports whether a space stands between two tokens of one line.
func spaced(a, b token) bool {
	switch b.Kind {
	case syntax.Comment, syntax.RBrace:
		return true
	case syntax.RParen, syntax.RBracket, syntax.Comma, syntax.Colon, syntax.Semicolon, syntax.Dot, syntax.DotDot:
		return false
	case syntax.Less, syntax.Greater:
		return b.binary
	}
	switch a.Kind {
	case syntax.LParen, syntax.LBracket, syntax.Dot, syntax.DotDot:
		return false
	case syntax.Not, syntax.Minus, syntax.Less:
		return a.binary && !a.tight
	case syntax.Name, syntax.RParen, syntax.RBracket:
		if b.Kind == syntax.LParen || b.Kind == syntax.LBracket {
			return a.keyword
		}
	}
	return !a.tight && !b.tight
}

// A classifier marks the tokens of one declaration at a time.
type classifier struct {
	tokens []token
	offset int // of the declaration
}

// classify returns the tokens of a file that parses.
func classify(f *syntax.File) []token {
	scanned := syntax.Scan(f.Source.Text)
	c := classifier{tokens: make([]token, len(scanned))}
	for i, t := range scanned {
		if t.Kind == syntax.Comment {
			t.End = t.Start + len(strings.TrimRightFunc(f.Source.Slice(t.Span), unicode.IsSpace))
		}
		c.tokens[i].Token = t
	}
	for _, d := range f.Decls {
		c.offset = d.Offset
		c.declaration(d.Decl)
	}
	tokens := make([]token, 0, len(c.tokens))
	for _, t := range c.tokens {
		if t.Kind == syntax.AtLeast && !t.binary { // list<int>= …
			closer := t
			closer.Kind, closer.End = syntax.Greater, t.Start+1
			t.Kind, t.Start, t.First = syntax.Becomes, closer.End, false
			tokens = append(tokens, closer)
		}
		tokens = append(tokens, t)
	}
	return tokens
}

// find returns the token at or after an offset, or with a step of -1 the one
// before it. It passes over comments and tokens of the kind skipped.
func (c *classifier) find(offset, step int, skipped syntax.TokenKind) *token {
	i := sort.Search(len(c.tokens), func(i int) bool { return c.tokens[i].Start >= c.offset+offset }) + min(step, 0)
	for c.tokens[i].Kind == skipped || c.tokens[i].Kind == syntax.Comment {
		i += step
	}
	return &c.tokens[i]
}

func (c *classifier) operator(e *syntax.Binary) *token {
	return c.find(e.X.Span().End, 1, syntax.RParen)
}

func (c *classifier) declaration(d *syntax.Decl) {
	switch d.Type.(type) {
	case *syntax.EnumType, *syntax.RecordType:
		c.find(d.Type.Span().Start, 1, syntax.Name).entries = true
	}
	c.expr(d.Value)
	syntax.Walk(d.Statements(), c.statement)
}

func (c *classifier) statement(s syntax.Stmt) {
	for _, e := range syntax.Exprs(s) {
		c.expr(e)
	}
	for _, path := range syntax.Paths(s) {
		for _, step := range path {
			c.index(step.Index)
		}
	}
	switch s := s.(type) {
	case *syntax.Parts:
		c.index(s.Count)
	case *syntax.Directive:
		c.afterKeyword(s.Value)
	case *syntax.Coupling:
		c.afterKeyword(s.Where, s.As)
	case *syntax.Start:
		c.afterKeyword(s.Every, s.Times)
	case *syntax.For:
		if c.afterKeyword(s.From); s.To != nil {
			c.bound(s.From)
			c.bound(s.To)
		}
	}
}

func (c *classifier) afterKeyword(all ...syntax.Expr) {
	for _, e := range all {
		if e != nil {
			c.find(e.Span().Start, -1, syntax.LParen).keyword = true
		}
	}
}

func (c *classifier) expr(e syntax.Expr) {
	syntax.WalkExpr(e, func(e syntax.Expr) {
		switch e := e.(type) {
		case *syntax.Binary:
			c.operator(e).binary = true
		case *syntax.Index:
			c.index(e.Index)
		}
	})
}

// index closes up a single operation, as in cells[i+1].
func (c *classifier) index(e syntax.Expr) {
	if b, ok := e.(*syntax.Binary); ok {
		_, left := b.X.(*syntax.Binary)
		_, right := b.Y.(*syntax.Binary)
		if !left && !right {
			c.bound(b)
		}
	}
}

// bound closes up arithmetic, or `0..n - 1` would look as if .. bound tighter.
func (c *classifier) bound(e syntax.Expr) {
	if b, ok := e.(*syntax.Binary); ok && b.Op.Precedence() >= syntax.Plus.Precedence() {
		_, signed := b.Y.(*syntax.Unary)
		c.operator(b).tight = !signed
		c.bound(b.X)
		c.bound(b.Y)
	}
}
