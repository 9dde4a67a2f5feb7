package syntax

import (
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// try runs rule and reports whether it succeeded. If not, the failure is
// recorded and the parser is past the broken statement, having moved by at
// least one token.
func (p *parser) try(rule func()) (ok bool) {
	start, depth := p.i, p.depth
	defer func() {
		if ok {
			return
		}
		cause := recover()
		f, failed := cause.(failure)
		if !failed {
			panic(cause)
		}
		p.resume(start, Problem(f))
		p.depth, p.open = depth, p.open[:0]
	}()
	p.chain = 0
	rule()
	return true
}

// resume reports problem and skips the rest of the statement that began at start.
func (p *parser) resume(start int, problem Problem) {
	if len(p.open) > 0 && problem.Code == source.Syntax {
		if closer, ok := p.closerOf(p.open[0]); ok {
			p.seek(closer)
		} else {
			problem = p.unclosedBracket(problem)
		}
	}
	p.report(problem)
	if p.i == start {
		p.skipToken()
	}
	for p.tok.Kind != EOF && p.tok.Kind != RBrace && p.tok.Kind != Semicolon {
		if p.tok.First && !p.carriesOn() {
			return
		}
		p.skipToken()
	}
}

// carriesOn reports whether the line that starts here belongs to the last one.
func (p *parser) carriesOn() bool {
	last := p.tokens[p.i-1].Kind
	return p.tok.Kind == LBrace || p.spelling(p.tok) == "else" ||
		(last == Comma || last.IsArrow() || last.Precedence() > 0 && last != Greater) && !p.startsOwnStatement()
}

// skipToken moves past one token, or past a whole block.
func (p *parser) skipToken() {
	if p.tok.Kind != LBrace {
		p.next()
		return
	}
	indent := p.indent(p.i)
	p.next()
	for depth := 1; depth > 0 && p.tok.Kind != EOF; p.next() {
		if p.leavesBlock(indent) {
			p.unclosed -= depth
			return
		}
		switch p.tok.Kind {
		case LBrace:
			depth++
		case RBrace:
			depth--
		}
	}
}

// closerOf finds the partner of the bracket at token i. Brackets never hold a
// brace or a statement, so the search ends at one.
func (p *parser) closerOf(i int) (int, bool) {
	defer p.seek(p.i)
	depth := 0
	for p.seek(i); ; p.next() {
		switch p.tok.Kind {
		case LParen, LBracket:
			depth++
		case RParen, RBracket:
			if depth--; depth == 0 {
				return p.i, true
			}
		case LBrace, RBrace, EOF:
			return 0, false
		}
		if p.tok.First && (p.startsWithKeyword() || p.arrowAhead()) {
			return 0, false
		}
	}
}

// unclosedBracket blames a bracket that is never closed for having swallowed
// the lines below it, and gives those lines back.
func (p *parser) unclosedBracket(problem Problem) Problem {
	for i := p.open[0] + 1; i <= p.i; i++ {
		if p.tokens[i].First && p.tokens[i-1].Kind != Comma || p.tokens[i].First && i == p.i {
			p.seek(i)
			opener := p.tokens[p.open[0]]
			return Problem{Span: opener.Span, Code: source.Syntax, Message: "this `" + opener.Kind.String() + "` is never closed"}
		}
	}
	return problem
}

// indent returns the width in bytes of the indentation of token i's line.
func (p *parser) indent(i int) int {
	if p.unclosed <= 0 {
		return 0 // nobody will ask
	}
	// A line of many blocks is not indented by hand, and not worth the walk.
	for limit := i - 100; !p.tokens[i].First; i-- {
		if i == limit {
			return 0
		}
	}
	start := p.tokens[i].Start
	return start - strings.LastIndexAny(p.text[:start], "\r\n") - 1
}

// leavesBlock guesses, when some block lacks its }, whether it is the one whose
// first line has this indentation, and should have ended before here.
func (p *parser) leavesBlock(indent int) bool {
	if p.unclosed <= 0 || !p.tok.First {
		return false
	}
	here := p.indent(p.i)
	if p.tok.Kind == RBrace {
		return here < indent
	}
	return here <= indent && (indent > 0 || p.startsDeclaration())
}

// outranksBlock is like leavesBlock for text with no indentation: it reports
// whether a line starts with what can stand only directly in a model.
func (p *parser) outranksBlock() bool {
	word := p.spelling(p.tok)
	return p.unclosed > 0 && p.depth > 1 && p.tok.First && (word == "phase" || word == "method" || word == "aspect") && p.startsWithKeyword()
}

// startsOwnStatement reports whether the line that starts here cannot be the
// rest of another statement.
func (p *parser) startsOwnStatement() bool {
	if p.startsWithKeyword() {
		return true
	}
	return len(p.open) == 0 && (p.arrowAhead() || p.peek(1).Kind.IsAssignment())
}

// startsWithKeyword reports whether a keyword here is followed by its operand.
func (p *parser) startsWithKeyword() bool {
	word, next := p.spelling(p.tok), p.peek(1)
	if _, ok := statementRules[word]; !ok {
		return false
	}
	if p.tok.Kind == Reserved {
		return true
	}
	switch p.spelling(next) {
	case "where", "as", "times":
		return false
	}
	return !next.First && (next.Kind == Name || next.Kind == Number || next.Kind == Reserved || next.Kind == LBrace && !p.inHeader())
}

// inHeader reports whether the last line ended in an operator, so that a name
// and a { here end the condition of an if.
func (p *parser) inHeader() bool { return p.i > 0 && p.tokens[p.i-1].Kind.Precedence() > 0 }

// arrowAhead reports whether a path and then an arrow start here.
func (p *parser) arrowAhead() bool {
	depth := 0
	for i := p.i; ; i++ {
		t := p.tokens[i]
		switch {
		case t.Kind == EOF, t.Kind == LBrace, t.Kind == RBrace, t.Kind == Semicolon:
			return false
		case t.First && i > p.i && (depth == 0 || i > p.i+maxNesting):
			return false
		case t.Kind.IsArrow():
			return true
		case t.Kind == LBracket:
			depth++
		case t.Kind == RBracket:
			depth--
		}
	}
}

// bad returns the statement that stands for the tokens from start up to here.
func (p *parser) bad(start int) *Bad {
	b := &Bad{At: p.from(p.tokens[start].Start)}
	for i := start; i < p.i; i++ {
		t := p.tokens[i]
		// A name beside a dot, or after a colon, is being used and not declared.
		used := p.tokens[i+1].Kind == Dot || i > start && (p.tokens[i-1].Kind == Dot || p.tokens[i-1].Kind == Colon)
		if t.Kind == Name && !used {
			b.Names = append(b.Names, Unquote(p.spelling(t)))
		}
	}
	return b
}
