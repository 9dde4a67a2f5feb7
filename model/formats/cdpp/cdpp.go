// Package cdpp reads the .ma files of the CD++ simulator.
//
// It is a front end to the checker: a file becomes the declarations that the
// same model would have in a .devs file, with spans in the .ma text. It reports
// only what belongs to the format (its syntax, macros, and names being global);
// the rules of DEVS are the checker's. It does not touch the disk.
package cdpp

import (
	"fmt"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Top is the name of the section that holds the root model.
const Top = "top"

// A Document is all that a .ma file says, including what has no bearing on
// structure: parameters, Cell-DEVS rules and comments.
type Document struct {
	Sections []*Section    // in the order of the text
	Includes []Token       // the file names of #include
	Comments []source.Span // each from its % to the end of its line

	byName map[string]*Section
	blocks []block          // in the order of the text
	macros map[string]*body // by folded name
	calls  []Token          // the names of #macro

	// incomplete is set if a macro could not be expanded, so that what the file
	// seems to lack proves nothing.
	incomplete bool
}

// A block is one header of a section, and the words under it.
type block struct {
	span    source.Span
	section *Section
}

// A Section is all the entries under one name, even if its header is repeated.
type Section struct {
	Span    source.Span // from its first header to the last token under that header
	Headers []Token     // the name, without brackets, each time that it opens
	Entries []Entry
}

// An Entry is `Key : Values`. A key may be repeated.
type Entry struct {
	Key    Token
	Values []Token
}

// A Token is a word as it is written. One that comes from a macro has the span
// of the #macro that it replaces.
type Token struct {
	Text  string
	Span  source.Span
	first bool // nothing comes before it on its line
	macro bool
}

// An Includer returns the text of a macro file, or an error that tells the
// user why there is none.
type Includer func(name string) (string, error)

// Parse reads a .ma file. Like [syntax.Parse] it never fails.
func Parse(text *source.File, include Includer) *syntax.File {
	doc := &Document{byName: map[string]*Section{}, macros: map[string]*body{}}
	r := &reader{doc: doc, file: &syntax.File{Source: text, Dialect: syntax.CDPP, Origin: doc}}
	if at := strings.IndexByte(text.Text, 0); at >= 0 {
		r.fault(source.Span{Start: at, End: at + 1}, source.Syntax,
			"the file holds a NUL character, as binary files and UTF-16 without a byte order mark do; save it as UTF-8")
		return r.file
	}
	if tokens, ok := r.scan(include); ok {
		r.group(tokens)
		r.declare()
	}
	return r.file
}

// DocumentOf returns the document that [Parse] made f from, or nil.
func DocumentOf(f *syntax.File) *Document {
	doc, _ := f.Origin.(*Document)
	return doc
}

// IsMaya reports whether text is the start of an Autodesk Maya scene, which has
// the same extension as a CD++ model.
func IsMaya(text string) bool { return strings.HasPrefix(text, "//Maya ASCII") }

// Section returns the section called name in any letter case, or nil.
func (d *Document) Section(name string) *Section { return d.byName[fold(name)] }

// Values returns the values of all the entries with a key, in any letter case.
// A nil section has none.
func (s *Section) Values(key string) (values []Token) {
	for _, entry := range s.entries(key) {
		values = append(values, entry.Values...)
	}
	return values
}

func (s *Section) entries(key string) (entries []Entry) {
	if s == nil {
		return nil
	}
	for _, entry := range s.Entries {
		if entry.Key.is(key) {
			entries = append(entries, entry)
		}
	}
	return entries
}

// IsCellSpace reports whether s describes a Cell-DEVS space.
func (s *Section) IsCellSpace() bool {
	kind := s.Values("type")
	return len(kind) > 0 && (kind[0].is("cell") || kind[0].is("flat"))
}

// fold returns the form in which names are compared.
func fold(name string) string { return strings.ToLower(name) }

func (t Token) is(word string) bool { return strings.EqualFold(t.Text, word) }

// slice returns the part of t between two offsets in its text.
func (t Token) slice(start, end int) Token {
	t.Text = t.Text[start:end]
	if !t.macro {
		t.Span = source.Span{Start: start, End: end}.Shift(t.Span.Start)
	}
	return t
}

// A reader holds the state of one call of [Parse].
type reader struct {
	doc  *Document
	file *syntax.File

	components map[string]*component // by folded name
	parts      map[*Section][]*component
}

func (r *reader) fault(span source.Span, code source.Code, format string, args ...any) {
	r.file.Problems = append(r.file.Problems, syntax.Problem{Span: span, Code: code, Message: fmt.Sprintf(format, args...)})
}
