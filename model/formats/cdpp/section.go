package cdpp

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/model/source"
)

// structuralKeys are the keys of a coupled model that are not parameters.
var structuralKeys = []string{"components", "in", "out", "link"}

// group sorts tokens into sections and entries.
func (r *reader) group(tokens []Token) {
	var (
		section *Section
		entry   *Entry // the last of section, unless a header came after it
		braces  int
	)
	for i := 0; i < len(tokens); i++ {
		t, next := tokens[i], Token{first: true}
		if i+1 < len(tokens) {
			next = tokens[i+1]
		}
		tuple := braces > 0 || entry != nil && entry.Key.is("initialvalue") && len(entry.Values) == 0
		if name, ok := r.header(t, tuple, t.first && next.first); ok {
			section, entry, braces = r.open(name, t.Span), nil, 0
			continue
		}
		switch {
		case section == nil:
			continue
		case next.Text == ":" && t.Text != ":" && !isNumber(t.Text):
			section.Entries = append(section.Entries, Entry{Key: t})
			entry, braces = &section.Entries[len(section.Entries)-1], 0
			i++
		case entry != nil:
			entry.Values = append(entry.Values, t)
			braces = max(0, braces+strings.Count(t.Text, "{")-strings.Count(t.Text, "}"))
		}
		r.doc.blocks[len(r.doc.blocks)-1].span.End = tokens[i].Span.End
		if len(section.Headers) == 1 {
			section.Span.End = tokens[i].Span.End
		}
		// Anywhere else, a word that has lost its colon may be a port's name.
		if entry == nil && t.first && slices.ContainsFunc(structuralKeys, t.is) {
			r.missingColon(t)
			section.Entries = append(section.Entries, Entry{Key: t})
			entry = &section.Entries[len(section.Entries)-1]
		}
	}
}

func (r *reader) missingColon(key Token) {
	r.fault(key.Span, source.Syntax, "`%s` needs a `:` after it", key.Text)
}

// header returns the name of the section that t opens, if it opens one. Where a
// tuple may stand, only a name that is alone on its line does, so that an
// unclosed brace harms one section only.
func (r *reader) header(t Token, tuple, alone bool) (Token, bool) {
	if t.Text[0] != '[' {
		return Token{}, false
	}
	inside, closed := strings.CutSuffix(t.Text[1:], "]")
	name := trim(t.slice(1, 1+len(inside)))
	initial, _ := utf8.DecodeRuneInString(name.Text)
	if name.Text == "" || strings.Contains(name.Text, ",") || (tuple || !closed) && (!alone || !unicode.IsLetter(initial)) {
		return Token{}, false
	}
	if !closed {
		r.fault(t.Span, source.Syntax, "the section's name needs a `]` after it")
	}
	return name, true
}

func (r *reader) open(name Token, header source.Span) *Section {
	section := r.doc.Section(name.Text)
	if section == nil {
		section = &Section{Span: header}
		r.doc.byName[fold(name.Text)] = section
		r.doc.Sections = append(r.doc.Sections, section)
	}
	r.doc.blocks = append(r.doc.blocks, block{header, section})
	section.Headers = append(section.Headers, name)
	return section
}

// isNumber reports whether text is a number or the start of a time.
func isNumber(text string) bool {
	text = text[strings.LastIndexByte(text, ':')+1:]
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.ContainsFunc(text, isDigit) // `inf` and `nan` may be keys
}

// withoutRemarks returns values without the words from a `#` or `//` to the
// end of their line, and reports each such remark: its author took it for a
// comment, which CD++ does not.
func (r *reader) withoutRemarks(values []Token, code source.Code, noun string) []Token {
	kept, remarks := cutRemarks(values)
	for _, t := range remarks {
		r.fault(t.Span, code, "`%s` does not start a comment, so CD++ takes these words for %s; start a comment with `%%`", remarkMark(t), noun)
	}
	return kept
}

// cutRemarks returns the values outside remarks, and the first word of each remark.
func cutRemarks(values []Token) (kept, remarks []Token) {
	inRemark := false
	for _, t := range values {
		if inRemark = inRemark && !t.first; inRemark {
			continue
		}
		if inRemark = remarkMark(t) != ""; inRemark {
			remarks = append(remarks, t)
		} else {
			kept = append(kept, t)
		}
	}
	return kept, remarks
}

func remarkMark(t Token) string {
	for _, mark := range []string{"#", "//"} {
		if strings.HasPrefix(t.Text, mark) {
			return mark
		}
	}
	return ""
}
