package syntax

func (p *parser) section(keyword string, start int) Stmt {
	s := &Section{Keyword: keyword}
	switch keyword {
	case "phase", "method", "aspect":
		s.Name = p.name("a name")
	case "on":
		s.Name = p.name("an input port")
		if p.at(LParen) {
			p.enclosed(LParen, func() { s.Var = p.name("a name for the message") })
		}
	case "output":
		if p.at(Name) && p.unclosed >= 0 {
			p.fail(p.tokens[p.i-1].Span, "`output` starts a phase's output block; output ports are declared with `out`")
		}
	}
	s.Body = p.block()
	s.At = At{start, s.Body.End}
	return s
}

func (p *parser) directive(keyword string, start int) Stmt {
	value := p.expr()
	return &Directive{p.from(start), keyword, value}
}

func (p *parser) confluent(_ string, start int) Stmt {
	s := &Confluent{InputsFirst: p.acceptWord("inputs")}
	if !s.InputsFirst && !p.acceptWord("internal") {
		p.expected("`inputs first` or `internal first`")
	}
	p.expectWord("first")
	s.At = p.from(start)
	return s
}

func (p *parser) threads(_ string, start int) Stmt {
	for _, mode := range []string{"none", "object", "method"} {
		if p.acceptWord(mode) {
			return &Threads{p.from(start), mode}
		}
	}
	p.expected("`none`, `object` or `method`")
	return nil
}

func (p *parser) startJobs(_ string, start int) Stmt {
	s := &Start{Method: p.name("a method")}
	if p.acceptWord("every") {
		s.Every = p.expr()
		if p.acceptWord("times") {
			s.Times = p.expr()
		}
	}
	s.At = p.from(start)
	return s
}

func (p *parser) let(_ string, start int) Stmt {
	s := &Let{Name: p.name("a name")}
	s.Type = p.optionalType()
	p.expect(Becomes)
	s.Value = p.expr()
	s.At = p.from(start)
	return s
}

// ifElse loops over `else if`, which is long but not deep to a reader.
func (p *parser) ifElse(_ string, start int) Stmt {
	branches := []*If{{At: At{Start: start}}}
	end := 0
	for {
		s := branches[len(branches)-1]
		p.chain = 0
		s.Cond = p.expr()
		s.Then = p.block()
		end = s.Then.End
		if !p.acceptElse() {
			break
		}
		at := At{Start: p.tok.Start}
		if !p.acceptWord("if") {
			s.Else = p.block()
			end = s.Else.End
			break
		}
		if len(branches) == maxChain {
			p.tooMuch("this `if` has more than %d branches", maxChain)
		}
		next := &If{At: at}
		s.Else = &Block{At: at, List: []Stmt{next}}
		branches = append(branches, next)
	}
	for _, s := range branches {
		if s.End = end; s.Else != nil {
			s.Else.End = end
		}
	}
	return branches[0]
}

// acceptElse takes an else, which may stand on the next line.
func (p *parser) acceptElse() bool {
	if p.tok.Kind == Reserved && p.spelling(p.tok) == "else" || p.peek(1).Kind == LBrace && p.spelling(p.tok) == "Else" {
		p.tok.First = false
	}
	return p.acceptWord("else")
}

func (p *parser) forIn(_ string, start int) Stmt {
	s := &For{Var: p.name("a name")}
	p.expectWord("in")
	s.From = p.expr()
	if p.accept(DotDot) {
		s.To = p.expr()
	}
	s.Body = p.block()
	s.At = At{start, s.Body.End}
	return s
}

func (p *parser) leave(keyword string, start int) Stmt {
	if keyword == "break" {
		return &Break{p.from(start)}
	}
	s := &Return{}
	if !p.ended() && p.tok.Kind != Semicolon && p.tok.Kind != RBrace {
		s.Value = p.expr()
	}
	s.At = p.from(start)
	return s
}

func (p *parser) emit(_ string, start int) Stmt {
	s := &Emit{Port: p.name("an output port")}
	s.Value = p.optionalOperand()
	s.At = p.from(start)
	return s
}

// optionalOperand parses `(e)`, `()` or nothing.
func (p *parser) optionalOperand() (e Expr) {
	if p.at(LParen) {
		p.enclosed(LParen, func() {
			if !p.at(RParen) {
				e = p.expr()
			}
		})
	}
	return e
}

func (p *parser) gotoPhase(_ string, start int) Stmt {
	phase := p.name("a phase")
	return &Goto{p.from(start), phase}
}

func (p *parser) message(keyword string, start int) Stmt {
	s := &Message{Waits: keyword == "call", Use: p.name("the name of a `uses`")}
	p.expect(Dot)
	s.Method = p.name("a method")
	s.Size = p.optionalOperand()
	s.At = p.from(start)
	return s
}
