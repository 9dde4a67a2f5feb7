package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/model/source"
)

// Scan returns the tokens of text, comments included, and then an EOF. Tokens
// do not depend on earlier lines, so text may start at any line.
func Scan(text string) []Token {
	var tokens []Token
	for s := (scanner{text: text}); ; {
		t := s.next()
		tokens = append(tokens, t)
		if t.Kind == EOF {
			return tokens
		}
	}
}

// A scanner cuts text into tokens. It judges nothing: an unclosed string or an
// arrow from a word processor becomes the token that was meant, and the parser
// says what is wrong with it.
type scanner struct {
	text    string
	at      int
	started bool
}

func (s *scanner) peek(ahead int) byte {
	if s.at+ahead < len(s.text) {
		return s.text[s.at+ahead]
	}
	return 0
}

func (s *scanner) next() Token {
	first := s.skipSpace() || !s.started
	s.started = true
	start := s.at
	kind := s.token()
	return Token{source.Span{Start: start, End: s.at}, kind, first || kind == EOF}
}

// skipSpace reports whether it passed a line end.
func (s *scanner) skipSpace() (lineEnd bool) {
	for s.at < len(s.text) {
		switch c := s.text[s.at]; {
		case c == '\n' || c == '\r':
			lineEnd = true
			s.at++
		case c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == 0x1A: // DOS ends files with 0x1A
			s.at++
		case c < utf8.RuneSelf:
			return lineEnd
		default:
			r, size := utf8.DecodeRuneInString(s.text[s.at:])
			if !unicode.IsSpace(r) && r != '\uFEFF' { // joined files have a BOM inside
				return lineEnd
			}
			s.at += size
		}
	}
	return lineEnd
}

func (s *scanner) token() TokenKind {
	if s.at == len(s.text) {
		return EOF
	}
	r, size := utf8.DecodeRuneInString(s.text[s.at:])
	switch {
	case isDigit(s.peek(0)):
		s.number()
		return Number
	case startsName(r):
		return s.word()
	case r == '/' && s.peek(1) == '/':
		s.until("")
		return Comment
	case r == '"':
		s.quoted()
		return Quoted
	}
	if kind, ok := s.mark(); ok {
		return kind
	}
	s.at += size
	switch r {
	case '`':
		s.until("`")
		return Name
	case '“', '”', '„':
		s.until(`“”"`)
		return Quoted
	case '‘', '’', '\'':
		s.until("‘’'")
		return Quoted
	case '→', '⟶':
		return Arrow
	case '↔', '⟷':
		return BothWays
	}
	return Illegal
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (s *scanner) digits() {
	for isDigit(s.peek(0)) {
		s.at++
	}
}

func (s *scanner) number() {
	s.digits()
	if s.peek(0) == '.' && isDigit(s.peek(1)) {
		s.at++
		s.digits()
	}
	if s.peek(0)|0x20 == 'e' {
		sign := 0
		if s.peek(1) == '+' || s.peek(1) == '-' {
			sign = 1
		}
		if isDigit(s.peek(1 + sign)) {
			s.at += 1 + sign
			s.digits()
		}
	}
}

func (s *scanner) word() TokenKind {
	start := s.at
	for s.at < len(s.text) {
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		if !inName(r) {
			break
		}
		s.at += size
	}
	if isReserved(s.text[start:s.at]) {
		return Reserved
	}
	return Name
}

// until moves past the first of closers, or else to the end of the line.
func (s *scanner) until(closers string) {
	for s.at < len(s.text) {
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		if r == '\n' || r == '\r' {
			return
		}
		s.at += size
		if strings.ContainsRune(closers, r) {
			return
		}
	}
}

func (s *scanner) quoted() {
	for s.at++; s.at < len(s.text); s.at++ {
		switch s.text[s.at] {
		case '\n', '\r':
			return
		case '"':
			s.at++
			return
		case '\\':
			if c := s.peek(1); c == '"' || c == '\\' {
				s.at++
			}
		}
	}
}

// marks holds, for each byte, the operators and punctuation that start with it.
var marks = func() (marks [256][]TokenKind) {
	for k := LParen; k <= Or; k++ {
		first := spellings[k][0]
		marks[first] = append(marks[first], k)
	}
	return marks
}()

// mark scans the longest operator or punctuation mark here.
func (s *scanner) mark() (kind TokenKind, ok bool) {
	for _, k := range marks[s.text[s.at]] {
		if len(spellings[k]) > len(spellings[kind]) && strings.HasPrefix(s.text[s.at:], spellings[k]) {
			kind, ok = k, true
		}
	}
	s.at += len(spellings[kind])
	return kind, ok
}

// OneLine returns some code without its comments and line ends, cut short if
// it is long.
func OneLine(text string) string {
	const longest = 200
	if len(text) <= longest && !strings.ContainsAny(text, "\r\n/") {
		return strings.TrimSpace(text)
	}
	var line strings.Builder
	end := 0
	for _, t := range Scan(text[:min(len(text), 10*longest)]) {
		if t.Kind == Comment || t.Kind == EOF {
			continue
		}
		if line.Len()+t.End-t.Start > longest {
			return line.String() + " …"
		}
		if t.Start > end && end > 0 {
			line.WriteByte(' ')
		}
		line.WriteString(text[t.Start:t.End])
		end = t.End
	}
	return line.String()
}
