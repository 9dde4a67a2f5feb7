package syntax

import (
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// A statementRule parses what follows a keyword, which began at start.
type statementRule func(p *parser, keyword string, start int) Stmt

var statementRules map[string]statementRule

func init() { // in a function, because the rules refer back to the table
	statementRules = map[string]statementRule{
		"in": (*parser).ports, "out": (*parser).ports,
		"pub": (*parser).variable, "param": (*parser).variable, "state": (*parser).variable,
		"part": (*parser).parts, "map": (*parser).mapping, "uses": (*parser).uses, "owner": (*parser).owner,
		"phase": (*parser).section, "method": (*parser).section, "aspect": (*parser).section, "on": (*parser).section,
		"init": (*parser).section, "output": (*parser).section, "internal": (*parser).section,
		"confluent": (*parser).confluent, "threads": (*parser).threads, "start": (*parser).startJobs,
		"choose": (*parser).choose, "set": (*parser).set,
		"let": (*parser).let, "if": (*parser).ifElse, "for": (*parser).forIn,
		"break": (*parser).leave, "return": (*parser).leave,
		"emit": (*parser).emit, "goto": (*parser).gotoPhase, "call": (*parser).message, "send": (*parser).message,
	}
	for word := range directives {
		statementRules[word] = (*parser).directive
	}
}

var directives = map[string]bool{
	"after": true, "work": true, "wait": true, "reply": true, "until": true, "seed": true, "resolution": true,
}

// IsKeyword reports whether word has a meaning of its own somewhere.
func IsKeyword(word string) bool {
	switch word {
	case "is", "of", "group", "enum", "record", "where", "as", "every", "times", "inputs", "first", "none", "object":
		return true
	}
	return statementRules[word] != nil || declarationWords[word] || isReserved(word)
}

func (p *parser) block() *Block {
	b, start := &Block{}, p.tok.Start
	b.Unclosed = !p.braces(func() { b.List = append(b.List, p.statement()) })
	if b.At = p.from(start); b.Unclosed {
		b.End = p.tok.Start
	}
	return b
}

func (p *parser) statement() (s Stmt) {
	start := p.i
	ok := p.try(func() {
		p.tok.First = false
		s = p.statementProper()
		p.endStatement()
	})
	if !ok {
		return p.bad(start)
	}
	return s
}

func (p *parser) endStatement() {
	if !p.tok.First && p.tok.Kind != Semicolon && p.tok.Kind != RBrace {
		p.expected("the end of the statement")
	}
}

func (p *parser) statementProper() Stmt {
	start := p.tok.Start
	if rule := p.keywordRule(); rule != nil {
		return rule(p, p.keyword(), start)
	}
	switch next := p.peek(1); {
	case p.startsDeclaration():
		return p.nestedDeclaration()
	case p.tok.Kind == Name && !next.First && (next.Kind == Name || next.Kind == LBrace):
		p.fail(p.tok.Span, "`%s` is not a keyword that starts a member or statement%s", brief(p.spelling(p.tok)), keywordHint(p.spelling(p.tok)))
	case p.arrowAhead() || p.spelling(p.tok) == "self":
		return p.coupling()
	case p.tok.Kind != Name:
		p.expected("a member or statement")
	}
	target := p.postfix()
	if call, ok := target.(*Call); ok {
		return call
	}
	if !p.tok.Kind.IsAssignment() || p.ended() {
		p.expected("`=`, or in a coupling `->`")
	}
	s := &Assign{Target: target, Op: p.next().Kind}
	s.Value = p.expr()
	s.At = p.from(start)
	return s
}

func keywordHint(word string) string {
	switch word {
	case "while":
		return "; there is no `while`, so that every transition ends: use `for`"
	case "input", "inputs":
		return "; input ports are declared with `in`"
	case "var":
		return "; use `state` or `let`"
	}
	return ""
}

// keywordRule returns the rule for the keyword here, or nil if the token is
// used as a name.
func (p *parser) keywordRule() statementRule {
	text, next := p.spelling(p.tok), p.peek(1)
	if p.tok.Kind == Reserved {
		return statementRules[text]
	}
	word := strings.ToLower(text)
	switch {
	case next.First && next.Kind != LBrace:
		return statementRules[text]
	case next.Kind == Dot, next.Kind == LBracket, next.Kind.IsArrow(), next.Kind.IsAssignment():
		return nil
	case next.Kind == LParen && !directives[text]:
		return nil
	}
	return statementRules[word]
}

func (p *parser) nestedDeclaration() Stmt {
	start, imports := p.i, len(p.imports)
	word := p.tok
	p.nested(func() { p.declaration(&Decl{}) })
	p.imports = p.imports[:imports]
	p.report(Problem{Span: word.Span, Code: source.Misplaced,
		Message: "`" + p.spelling(word) + "` starts a declaration, which cannot stand inside another; move it out"})
	return p.bad(start)
}

func (p *parser) ports(keyword string, start int) Stmt {
	s := &Ports{Output: keyword == "out", Names: p.names("a port's name")}
	s.Type = p.optionalType()
	s.At = p.from(start)
	return s
}

func (p *parser) variable(keyword string, start int) Stmt {
	s := &Var{Pub: keyword == "pub", State: keyword == "state"}
	if s.Pub && !p.acceptWord("param") {
		if s.State = p.acceptWord("state"); !s.State {
			p.expected("`param` or `state`")
		}
	}
	s.Name = p.name("a name")
	s.Type = p.optionalType()
	if p.accept(Becomes) {
		s.Value = p.expr()
	} else if s.Type == nil {
		p.expected("a type (`: real`) or a value (`= 0`)")
	}
	s.At = p.from(start)
	return s
}

func (p *parser) parts(_ string, start int) Stmt {
	s := &Parts{Names: p.names("a part's name")}
	p.expect(Colon)
	s.Model = p.ref("a model")
	if p.at(LBracket) {
		p.enclosed(LBracket, func() { s.Count = p.expr() })
	}
	if p.at(LParen) {
		p.commaList(LParen, func() {
			if !p.at(Name) || p.peek(1).Kind != Becomes {
				p.expected("`parameter = value`")
			}
			s.Args = append(s.Args, p.argument())
		})
	}
	s.At = p.from(start)
	return s
}

func (p *parser) path(what string) Path {
	path := make(Path, 0, 2)
	for len(path) == 0 || p.accept(Dot) {
		var step Step
		if len(path) == 0 && p.at(Reserved) && p.spelling(p.tok) == "self" {
			step.Self, step.Name = true, Ident{At(p.next().Span), "self"}
		} else {
			step.Name = p.name(what)
		}
		if p.at(LBracket) {
			p.enclosed(LBracket, func() {
				if step.All = p.accept(Times); !step.All {
					step.Index = p.expr()
				}
			})
		}
		step.At = p.from(step.Name.Start)
		path, what = append(path, step), "a name"
	}
	return path
}

func (p *parser) arrow() TokenKind {
	if p.ended() || !p.tok.Kind.IsArrow() {
		p.expected("`->`")
	}
	t := p.next()
	if want := t.Kind.String(); p.spelling(t) != want {
		p.mend(t.Span, want, "`"+p.spelling(t)+"` is a typographic arrow; write `"+want+"`")
	}
	p.continues()
	return t.Kind
}

func (p *parser) coupling() Stmt {
	s := &Coupling{From: p.path("a source")}
	s.BothWays = p.arrow() == BothWays
	s.To = []Path{p.path("a target")}
	for p.accept(Comma) {
		p.continues()
		s.To = append(s.To, p.path("a target"))
	}
	if !s.BothWays && p.acceptWord("where") {
		s.Where = p.expr()
	}
	if !s.BothWays && p.acceptWord("as") {
		s.As = p.expr()
	}
	s.At = p.from(s.From[0].Start)
	return s
}

func (p *parser) mapping(_ string, start int) Stmt {
	s := &Map{From: p.path("an application")}
	if p.at(BothWays) {
		p.expected("`->`")
	}
	p.arrow()
	s.To = p.path("a processor or node")
	s.At = p.from(start)
	return s
}

func (p *parser) uses(_ string, start int) Stmt {
	s := &Uses{Name: p.name("a name")}
	p.expect(Colon)
	s.Model = p.ref("an application")
	s.At = p.from(start)
	return s
}

func (p *parser) owner(_ string, start int) Stmt {
	names := p.names("an account's name")
	return &Owner{p.from(start), names}
}

func (p *parser) choose(_ string, start int) Stmt {
	s := &Choose{Path: p.path("a part")}
	p.expect(Becomes)
	if next := p.peek(1); next.Kind == Name && !next.First && p.acceptWord("aspect") {
		name := p.name("an aspect")
		s.Aspect, s.Choice = true, &Ref{At: name.At, Name: name}
	} else {
		s.Choice = p.ref("a model or `aspect`")
	}
	s.At = p.from(start)
	return s
}

func (p *parser) set(_ string, start int) Stmt {
	s := &Set{Path: p.path("a parameter's path")}
	p.expect(Becomes)
	s.Value = p.expr()
	s.At = p.from(start)
	return s
}
