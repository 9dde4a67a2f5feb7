package cdpp

import (
	"maps"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// MaxExpansion is how many bytes the macros of one file may add to it. Without
// a limit, a small file could grow with the square of its size.
const MaxExpansion = 4 << 20

// macros holds the definitions that a file has included so far.
type macros struct {
	*reader
	read     Includer
	included map[string]bool
	expanded int  // bytes
	lost     bool // an include was not found, and may define anything
}

// A Definition is a macro of an included file.
type Definition struct {
	Name    string
	Include Token    // the file's name in its #include
	Lines   []string // without comments
}

// Macro returns the macro of a name in any letter case.
func (d *Document) Macro(name string) (Definition, bool) {
	if b := d.macros[fold(name)]; b != nil {
		return b.Definition, true
	}
	return Definition{}, false
}

// Macros returns the macros of all included files, by name.
func (d *Document) Macros() (all []Definition) {
	for _, name := range slices.Sorted(maps.Keys(d.macros)) {
		all = append(all, d.macros[name].Definition)
	}
	return all
}

type body struct {
	Definition
	tokens []Token
	size   int
}

func newMacros(r *reader, read Includer) *macros {
	return &macros{reader: r, read: read, included: map[string]bool{}}
}

// directive matches `word(argument)` at the start of text, and returns the
// argument and the offset after the bracket.
func directive(text Token, word string) (argument Token, end int, ok bool) {
	if !hasPrefix(text.Text, word) {
		return Token{}, 0, false
	}
	rest := strings.TrimLeft(text.Text[len(word):], " \t")
	if !strings.HasPrefix(rest, "(") {
		return Token{}, 0, false
	}
	start := len(text.Text) - len(rest) + 1
	// Stopping at the next # keeps a line of unclosed directives linear.
	end = start + strings.IndexAny(text.Text[start:], "#)")
	if end < start || text.Text[end] != ')' {
		return Token{}, 0, false
	}
	return trim(text.slice(start, end)), end + 1, true
}

func hasPrefix(text, word string) bool {
	return len(text) >= len(word) && strings.EqualFold(text[:len(word)], word)
}

// include registers the macros of a file.
func (m *macros) include(name Token) {
	m.doc.Includes = append(m.doc.Includes, name)
	if m.included[name.Text] {
		return
	}
	m.included[name.Text] = true
	text, err := m.read(name.Text)
	if err != nil {
		m.fault(name.Span, source.ImportNotFound, "cannot include `%s`: %v", name.Text, err)
		m.lost = true
		return
	}
	var open *body
	for line := range strings.FieldsFuncSeq(text, func(c rune) bool { return c == '\n' || c == '\r' }) {
		line, _, _ = strings.Cut(line, "%")
		piece := trim(Token{Text: line, macro: true})
		if macro, _, ok := directive(piece, "#BeginMacro"); ok {
			open = &body{Definition: Definition{Name: macro.Text, Include: name}}
			m.doc.macros[fold(macro.Text)] = open
		} else if hasPrefix(piece.Text, "#EndMacro") {
			open = nil
		} else if open != nil && piece.Text != "" {
			start := len(open.tokens)
			open.tokens = split(open.tokens, piece)
			open.tokens[start].first = true
			open.Lines = append(open.Lines, piece.Text)
			open.size += len(piece.Text)
		}
	}
}

// expand appends the tokens of a line, with a macro's in place of each call.
func (m *macros) expand(tokens []Token, line Token) ([]Token, bool) {
	done := 0
	for at := 0; at < len(line.Text); at++ {
		if line.Text[at] != '#' {
			continue
		}
		name, length, ok := directive(line.slice(at, len(line.Text)), "#macro")
		if !ok {
			continue
		}
		tokens = split(tokens, line.slice(done, at))
		done = at + length
		call := line.slice(at, done).Span
		m.doc.calls = append(m.doc.calls, name)
		macro := m.doc.macros[fold(name.Text)]
		if macro == nil {
			if m.doc.incomplete = true; !m.lost {
				m.fault(name.Span, source.UnknownName, "no file included above defines the macro `%s`", name.Text)
			}
			continue
		}
		if m.expanded += macro.size; m.expanded > MaxExpansion {
			m.fault(call, source.Limit, "macros add more than %d MiB to this file", MaxExpansion>>20)
			return nil, false
		}
		for _, t := range macro.tokens {
			t.Span = call
			tokens = append(tokens, t)
		}
	}
	return split(tokens, line.slice(done, len(line.Text))), true
}
