package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/codevs-lang/codevs/model/source"
)

// A TokenKind is a class of tokens.
type TokenKind uint8

// The classes of tokens.
const (
	EOF TokenKind = iota
	Illegal
	Comment
	Name     // plain or in backticks; most keywords are names too
	Reserved // a word that cannot be a name
	Number
	Quoted // a string

	LParen
	RParen
	LBracket
	RBracket
	LBrace
	RBrace
	Comma
	Colon
	Semicolon
	Dot
	DotDot
	Arrow
	BothWays

	Becomes
	AddTo
	SubtractFrom
	MultiplyBy

	Not
	Times
	Divide
	Modulo
	Plus
	Minus
	Equal
	NotEqual
	Less
	AtMost
	Greater
	AtLeast
	And
	Or
)

var spellings = [...]string{
	LParen: "(", RParen: ")", LBracket: "[", RBracket: "]", LBrace: "{", RBrace: "}",
	Comma: ",", Colon: ":", Semicolon: ";", Dot: ".", DotDot: "..", Arrow: "->", BothWays: "<->",
	Becomes: "=", AddTo: "+=", SubtractFrom: "-=", MultiplyBy: "*=",
	Not: "!", Times: "*", Divide: "/", Modulo: "%", Plus: "+", Minus: "-",
	Equal: "==", NotEqual: "!=", Less: "<", AtMost: "<=", Greater: ">", AtLeast: ">=", And: "&&", Or: "||",
}

// String returns the spelling of an operator or punctuation mark.
func (k TokenKind) String() string { return spellings[k] }

// IsAssignment reports whether k is = or one of its compounds.
func (k TokenKind) IsAssignment() bool { return k >= Becomes && k <= MultiplyBy }

// IsArrow reports whether k is -> or <->.
func (k TokenKind) IsArrow() bool { return k == Arrow || k == BothWays }

// Precedence returns how tightly a binary operator binds, or 0 for other tokens.
func (k TokenKind) Precedence() int {
	switch {
	case k == Or:
		return 1
	case k == And:
		return 2
	case k >= Equal && k <= AtLeast:
		return 3
	case k == Plus || k == Minus:
		return 4
	case k >= Times && k <= Modulo:
		return 5
	}
	return 0
}

// A Token is one word, literal, mark or comment.
type Token struct {
	source.Span
	Kind  TokenKind
	First bool // on its line
}

func isReserved(word string) bool {
	switch word {
	case "self", "true", "false", "inf", "if", "else", "for", "let", "break", "return":
		return true
	}
	return false
}

func inName(r rune) bool {
	if r < utf8.RuneSelf {
		return r == '_' || 'a' <= r|0x20 && r|0x20 <= 'z' || '0' <= r && r <= '9'
	}
	return unicode.In(r, unicode.L, unicode.M, unicode.Nd)
}

func startsName(r rune) bool { return inName(r) && !unicode.IsDigit(r) }

func normalize(name string) string { return norm.NFC.String(name) }

// Unquote returns the name that a Name token spells.
func Unquote(text string) string { return normalize(strings.Trim(text, "`")) }

// Quote returns name as it must be written: in backticks, unless it is plain.
func Quote(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	if startsName(first) && !isReserved(name) && !strings.ContainsFunc(name, func(r rune) bool { return !inName(r) }) {
		return name
	}
	return "`" + name + "`"
}
