package syntax

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/model/source"
)

// Limits that keep every walk over a tree shallow.
const (
	maxNesting = 200
	maxChain   = 10_000 // operators in one expression, or branches of one if
)

// A parser parses one chunk at a time, with one method for each grammar rule.
// A rule that meets the wrong token calls fail, which unwinds to the nearest
// statement or declaration; recover.go says how parsing goes on from there.
type parser struct {
	*chunk
	tokens []Token // without comments
	i      int     // the current token
	tok    Token   // tokens[i]

	depth    int   // of nesting
	chain    int   // operators so far in this statement
	open     []int // the ( and [ tokens of this statement that are not yet closed
	unclosed int   // how many more { than } the chunk has, less those found so far
	faults   int   // syntax errors so far, reported or not
	quiet    int   // the offset before which another syntax error would be an echo
}

func (p *parser) parse(text string) *chunk {
	*p = parser{chunk: &chunk{text: text}, tokens: p.tokens[:0], open: p.open[:0]}
	p.scan()
	p.seek(0)
	p.declarations()
	return p.chunk
}

func (p *parser) scan() {
	for s := (scanner{text: p.text}); ; {
		t := s.next()
		switch t.Kind {
		case Comment:
			continue
		case LBrace:
			p.unclosed++
		case RBrace:
			p.unclosed--
		}
		p.tokens = append(p.tokens, t)
		if t.Kind == EOF {
			return
		}
	}
}

func (p *parser) seek(i int) {
	p.i = min(i, len(p.tokens)-1)
	p.tok = p.tokens[p.i]
}

// next returns the current token and moves past it.
func (p *parser) next() Token {
	t := p.tok
	p.seek(p.i + 1)
	return t
}

func (p *parser) peek(ahead int) Token { return p.tokens[min(p.i+ahead, len(p.tokens)-1)] }

func (p *parser) spelling(t Token) string { return p.text[t.Start:t.End] }

// from returns the span from start to the end of the last token taken.
func (p *parser) from(start int) At { return At{start, max(start, p.tokens[max(p.i-1, 0)].End)} }

// ended reports whether a line end has cut the current token off from the
// statement being parsed.
func (p *parser) ended() bool { return p.tok.First && len(p.open) == 0 }

// continues lets the statement go on over a line end, as it does after a comma,
// an arrow or an operator. But if the next line is plainly a statement of its
// own, this one is unfinished, and should not take its neighbour with it.
func (p *parser) continues() {
	if p.tok.First && p.tok.Kind != EOF && p.tok.Kind != RBrace && !p.startsOwnStatement() {
		p.tok.First = false
	}
}

func (p *parser) at(kind TokenKind) bool { return p.tok.Kind == kind && !p.ended() }

func (p *parser) accept(kind TokenKind) bool {
	if !p.at(kind) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(kind TokenKind) {
	if !p.accept(kind) {
		p.expected("`" + kind.String() + "`")
	}
}

// acceptWord takes the keyword word, forgiving capitals.
func (p *parser) acceptWord(word string) bool {
	if p.ended() || !strings.EqualFold(p.spelling(p.tok), word) {
		return false
	}
	p.keyword()
	return true
}

func (p *parser) expectWord(word string) {
	if !p.acceptWord(word) {
		p.expected("`" + word + "`")
	}
}

// keyword takes the current token as a keyword.
func (p *parser) keyword() string {
	t := p.next()
	word := strings.ToLower(p.spelling(t))
	if word != p.spelling(t) {
		p.mend(t.Span, word, "keywords are in lower case: write `"+word+"`")
	}
	return word
}

func (p *parser) name(what string) Ident {
	if !p.at(Name) {
		if p.at(Reserved) {
			p.fail(p.tok.Span, "expected %s, but `%s` is a reserved word; put it in backticks to use it as a name", what, p.spelling(p.tok))
		}
		p.expected(what)
	}
	text := p.spelling(p.tok)
	if text[0] == '`' && (len(text) < 3 || text[len(text)-1] != '`') {
		p.fail(p.tok.Span, "a name in backticks needs some text and a closing backtick on the same line")
	}
	return Ident{At(p.next().Span), Unquote(text)}
}

func (p *parser) names(what string) []Ident {
	names := []Ident{p.name(what)}
	for p.accept(Comma) {
		p.continues()
		names = append(names, p.name(what))
	}
	return names
}

func (p *parser) ref(what string) *Ref {
	r := &Ref{Name: p.name(what)}
	r.At = r.Name.At
	if p.accept(Dot) {
		r.Package, r.Name = r.Name, p.name(what)
		r.End = r.Name.End
	}
	return r
}

// enclosed parses inside between a ( or [ and its partner.
func (p *parser) enclosed(opener TokenKind, inside func()) {
	p.expect(opener)
	p.open = append(p.open, p.i-1)
	p.nested(inside)
	p.expect(opener + 1)
	p.open = p.open[:len(p.open)-1]
}

// commaList parses items between a ( or [ and its partner.
func (p *parser) commaList(opener TokenKind, item func()) {
	p.enclosed(opener, func() {
		for !p.at(opener + 1) {
			item()
			if !p.accept(Comma) {
				return
			}
		}
	})
}

func (p *parser) nested(rule func()) {
	if p.depth++; p.depth > maxNesting {
		p.tooMuch("this is nested more than %d deep", maxNesting)
	}
	rule()
	p.depth--
}

// A failure unwinds the parser to the nearest statement or declaration.
type failure Problem

func (p *parser) fail(span source.Span, format string, args ...any) {
	panic(failure{Span: span, Code: source.Syntax, Message: fmt.Sprintf(format, args...)})
}

func (p *parser) tooMuch(format string, limit int) {
	panic(failure{Span: p.tok.Span, Code: source.Limit, Message: fmt.Sprintf(format, limit)})
}

// expected fails at the current token, which is not what was wanted.
func (p *parser) expected(what string) {
	if p.i > 0 && (p.ended() || p.tok.Kind == EOF) {
		last := p.tokens[p.i-1]
		p.fail(last.Span, "expected %s after `%s`, but the line ends", what, brief(p.spelling(last)))
	}
	p.unexpected(what)
}

// unexpected is like expected, for a token that may be first on its line.
func (p *parser) unexpected(what string) {
	rest, hint := p.text[p.tok.Start:], ""
	switch {
	case strings.HasPrefix(rest, "/*"), strings.HasPrefix(rest, "#"), strings.HasPrefix(rest, "%"):
		hint = "; comments start with // and run to the end of the line"
	case strings.HasPrefix(rest, "++"), strings.HasPrefix(rest, "--"), strings.HasPrefix(rest, "/="):
		hint = "; the assignments are =, +=, -= and *="
	case p.tok.Kind == Becomes && what == "`{`":
		hint = "; values are compared with =="
	case p.tok.Kind == Dot && len(rest) > 1 && isDigit(rest[1]):
		hint = "; a number starts with a digit, as in 0.5"
	case p.tok.Kind == Illegal && rest[0] >= utf8.RuneSelf:
		r, _ := utf8.DecodeRuneInString(rest)
		hint = fmt.Sprintf(" (%U)", r)
	}
	p.fail(p.tok.Span, "expected %s, found `%s`%s", what, brief(p.spelling(p.tok)), hint)
}

// brief shortens text for a message.
func brief(text string) string {
	if short := fmt.Sprintf("%.40s", text); short != text {
		return short + "…"
	}
	return text
}

// mend reports a slip whose meaning is plain, so that parsing simply goes on.
func (p *parser) mend(span source.Span, text, message string) {
	fix := &source.Fix{Title: "Change to " + brief(text), Edit: source.Edit{Span: span, Text: text}}
	p.problems = append(p.problems, Problem{Span: span, Code: source.Syntax, Message: message, Fix: fix})
}

// report records text that was lost. One report is enough for a line.
func (p *parser) report(problem Problem) {
	p.faults++
	if problem.Span.Start < p.quiet {
		return
	}
	p.problems = append(p.problems, problem)
	p.quiet = len(p.text) + 1
	if n := strings.IndexAny(p.text[problem.Span.Start:], "\r\n"); n >= 0 {
		p.quiet = problem.Span.Start + n
	}
}
