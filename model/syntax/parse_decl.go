package syntax

import (
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

func (p *parser) declarations() {
	for p.tok.Kind != EOF {
		switch {
		case p.tok.Kind == Semicolon:
			p.next()
		case declarationWords[p.spelling(p.tok)], declarationWords[strings.ToLower(p.spelling(p.tok))] && p.peek(1).Kind != LBrace:
			p.topLevel()
		case p.unclosed >= 0 && (p.startsWithKeyword() || p.arrowAhead()):
			p.strayStatement()
		default:
			p.junk()
		}
	}
}

func (p *parser) startsDeclaration() bool {
	next := p.peek(1)
	return declarationWords[p.spelling(p.tok)] && !next.First && (next.Kind == Name || next.Kind == Quoted)
}

// topLevel parses an import or a declaration, and keeps as much as parses.
func (p *parser) topLevel() {
	start, faults := p.i, p.faults
	d := &Decl{Text: p.text}
	ok := p.try(func() {
		p.declaration(d)
		p.endStatement()
	})
	if d.Name.Name == "" {
		p.lostImport = p.lostImport || !ok && p.spelling(p.tokens[start]) == "import"
		return
	}
	d.At, d.Broken = p.from(p.tokens[start].Start), p.faults > faults
	if d.Body != nil {
		d.End = max(d.End, d.Body.End)
	} else if !ok {
		d.Body = &Block{At: At{d.End, d.End}, List: []Stmt{p.bad(start)}}
	}
	p.decls = append(p.decls, d)
}

// strayStatement parses a member that stands outside any model. Only an owner
// line may.
func (p *parser) strayStatement() {
	switch s := p.statement().(type) {
	case *Owner:
		p.owners = append(p.owners, s)
	case *Bad:
	default:
		p.problems = append(p.problems, Problem{Span: s.Span(), Code: source.Misplaced,
			Message: "this " + s.Word() + " stands outside any model"})
	}
}

// junk skips to the next declaration, with one error for all that it passes.
func (p *parser) junk() {
	start := p.i
	p.try(func() {
		if p.unclosed < 0 && len(p.decls) > 0 {
			p.fail(p.tok.Span, "this stands after the end of `%s`, which has one `}` too many", p.decls[len(p.decls)-1].Name.Name)
		}
		p.unexpected("a declaration, such as `atomic`, `coupled`, `type` or `import`")
	})
	for p.tok.Kind != EOF && !p.startsDeclaration() {
		p.skipToken()
	}
	bad := p.bad(start)
	if name := p.tokens[start+1]; p.tokens[start].Kind == Name && name.Kind == Name && !name.First && p.unclosed >= 0 {
		// A misspelt keyword: those who use the name are not at fault.
		p.decls = append(p.decls, &Decl{At: bad.At, Name: Ident{At(name.Span), Unquote(p.spelling(name))}, Broken: true, Text: p.text})
	} else if n := len(p.decls); n > 0 && p.decls[n-1].Body != nil && p.unclosed < 0 {
		// One } too many: this was meant to be the rest of the last declaration.
		last := p.decls[n-1]
		last.Body.List = append(last.Body.List, bad)
		last.Broken = true
	}
}

func (p *parser) declaration(d *Decl) {
	start := p.tok.Start
	word := p.keyword()
	if word == "import" {
		p.importLine(start)
		return
	}
	if d.Sealed = word == "sealed"; d.Sealed {
		if !p.at(Name) || !kinds[strings.ToLower(p.spelling(p.tok))].IsModel() {
			p.expected("a kind of model")
		}
		word = p.keyword()
	}
	d.Kind = kinds[word]
	if d.Kind.Group() != Unknown && p.namesGroup() && p.acceptWord("group") {
		d.Kind = d.Kind.Group()
	}
	d.Name = p.name("a name")
	switch d.Kind {
	case TypeDecl:
		p.expect(Becomes)
		d.Type = p.typeDefinition()
	case Const:
		d.Type = p.optionalType()
		p.expect(Becomes)
		d.Value = p.expr()
	case Func:
		p.commaList(LParen, func() { d.Params = append(d.Params, p.field("a parameter's name")) })
		d.Type = p.optionalType()
		d.Body = p.block()
	case Instance:
		p.expectWord("of")
		d.Base = p.ref("a model")
		d.Body = p.block()
	default:
		if p.acceptWord("is") {
			d.Base = p.ref("a model")
		}
		d.Body = p.block()
	}
}

// namesGroup tells `link group Lans` from a link that is called group.
func (p *parser) namesGroup() bool {
	name, after := p.peek(1), p.peek(2)
	return name.Kind == Name && !name.First && (p.spelling(name) != "is" || after.Kind != Name || p.spelling(after) == "is")
}

func (p *parser) importLine(start int) {
	imp := &Import{}
	if p.at(Name) {
		imp.Alias = p.name("a name")
	}
	if !p.at(Quoted) {
		p.expected("a folder in quotes")
	}
	path := p.stringLiteral()
	imp.At, imp.Path, imp.PathSpan = p.from(start), path.Value, path.Span()
	p.imports = append(p.imports, imp)
}

func (p *parser) field(what string) Field {
	name := p.name(what)
	p.expect(Colon)
	return Field{name, p.typ()}
}

func (p *parser) optionalType() Type {
	if !p.accept(Colon) {
		return nil
	}
	return p.typ()
}

func (p *parser) typ() Type {
	r := p.ref("a type")
	if r.Package.Name != "" {
		return r
	}
	if name := r.Name.Name; (name == "enum" || name == "record") && p.at(LBrace) {
		p.fail(r.Span(), "each %s needs a declaration of its own: `type Name = %[1]s { … }`", name)
	}
	if r.Name.Name != "list" || !p.accept(Less) {
		return r
	}
	list := &ListType{}
	p.nested(func() { list.Elem = p.typ() })
	if p.at(AtLeast) { // list<int>= …
		list.At = At{r.Start, p.tok.Start + 1}
		p.tok.Kind, p.tok.Start = Becomes, p.tok.Start+1
		return list
	}
	p.expect(Greater)
	list.At = p.from(r.Start)
	return list
}

func (p *parser) typeDefinition() Type {
	start := p.tok.Start
	switch {
	case p.peek(1).Kind != LBrace:
		return p.typ()
	case p.acceptWord("enum"):
		t := &EnumType{}
		p.entries(func() { t.Entries = append(t.Entries, p.name("an entry's name")) })
		t.At = p.from(start)
		return t
	case p.acceptWord("record"):
		t := &RecordType{}
		p.entries(func() { t.Fields = append(t.Fields, p.field("a field's name")) })
		t.At = p.from(start)
		return t
	}
	p.expected("`enum` or `record` before the `{`")
	return nil
}

// entries parses a block of entries that commas or line ends separate.
func (p *parser) entries(entry func()) {
	p.braces(func() {
		p.try(func() {
			p.tok.First = false
			entry()
			if !p.accept(Comma) {
				p.endStatement()
			}
		})
	})
}

// braces calls item, which must make progress, until the block that opens here
// closes. It reports false for a block that is never closed.
func (p *parser) braces(item func()) (closed bool) {
	indent := p.indent(p.i)
	opener, faults := p.tok, p.faults
	p.nested(func() {
		p.openBrace()
		for p.tok.Kind != EOF && !p.leavesBlock(indent) && !p.outranksBlock() {
			switch p.tok.Kind {
			case RBrace:
				p.next()
				closed = true
				return
			case Semicolon:
				p.next()
			default:
				item()
			}
		}
	})
	if closed {
		return true
	}
	// The } may have gone with an unclosed string, or with an inner block.
	if p.faults == faults || p.unclosed > 0 && !p.lostBrace(opener.Start) {
		p.problems = append(p.problems, Problem{Span: opener.Span, Code: source.Syntax, Message: "this `{` is never closed"})
	}
	p.faults++
	p.unclosed--
	return false
}

// openBrace takes a {, which may stand on the next line. If it is missing and
// there is a } to spare, the block is read as if it were there.
func (p *parser) openBrace() {
	switch {
	case p.tok.Kind == LBrace:
		p.next()
	case p.unclosed < 0:
		p.unclosed++
		last := p.tokens[p.i-1]
		p.mend(last.Span, p.spelling(last)+" {", "expected `{` after `"+brief(p.spelling(last))+"`")
	default:
		p.expected("`{`")
	}
}

// lostBrace reports whether the last error after offset is at a token that ran
// to the end of its line, and took a } with it.
func (p *parser) lostBrace(offset int) bool {
	if len(p.problems) == 0 {
		return false
	}
	span := p.problems[len(p.problems)-1].Span
	return span.Start > offset && strings.LastIndexByte(p.text[span.Start:span.End], '}') > 0
}
