package cdpp

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// scan returns the file's tokens, with its macros expanded. It reports false
// if they expand past the limit.
func (r *reader) scan(include Includer) (tokens []Token, ok bool) {
	macros := newMacros(r, include)
	text := r.file.Source
	for n := range text.Lines() {
		span := text.Line(n)
		line := Token{Text: text.Slice(span), Span: span}
		if at := strings.IndexByte(line.Text, '%'); at >= 0 {
			r.doc.Comments = append(r.doc.Comments, line.slice(at, len(line.Text)).Span)
			line = line.slice(0, at)
		}
		line = trim(line)
		if name, end, ok := directive(line, "#include"); ok {
			macros.include(name)
			line = line.slice(end, len(line.Text))
		}
		start := len(tokens)
		if tokens, ok = macros.expand(tokens, line); !ok {
			return nil, false
		}
		if len(tokens) > start {
			tokens[start].first = true
		}
	}
	return tokens, true
}

// isSpace includes what old editors and copying from a PDF leave behind: a
// no-break space, a DOS end-of-file mark, the byte order mark of a joined file.
func isSpace(c rune) bool {
	return unicode.IsSpace(c) || unicode.IsControl(c) || c == '\uFEFF'
}

func trim(t Token) Token {
	t = t.slice(0, len(strings.TrimRightFunc(t.Text, isSpace)))
	return t.slice(len(t.Text)-len(strings.TrimLeftFunc(t.Text, isSpace)), len(t.Text))
}

// split appends the tokens of a piece of one line.
func split(tokens []Token, piece Token) []Token {
	for piece = trim(piece); piece.Text != ""; {
		end := tokenEnd(piece.Text)
		tokens = append(tokens, piece.slice(0, end))
		piece = trim(piece.slice(end, len(piece.Text)))
	}
	return tokens
}

// tokenEnd returns the length of the token that text starts with.
func tokenEnd(text string) int {
	if text[0] == '[' {
		if end := strings.IndexAny(text[1:], "[]") + 1; end > 0 && text[end] == ']' {
			return end + 1
		}
	}
	number := true // no letter has come since the last punctuation
	for at, c := range text {
		switch {
		case isSpace(c):
			return at
		case c == ':':
			next, _ := utf8.DecodeRuneInString(text[at+1:])
			if time := number && at > 0 && isDigit(rune(text[at-1])) && isDigit(next); !time && next != '=' {
				return max(at, 1)
			}
		case !isDigit(c):
			number = c != '_' && !unicode.IsLetter(c)
		}
	}
	return len(text)
}

func isDigit(c rune) bool { return '0' <= c && c <= '9' }
