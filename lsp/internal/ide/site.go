package ide

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A site is the place where someone is typing, as tokens show it. Half-typed
// text has no tree to ask.
type site struct {
	text   string // of the declaration, and whatever is parsed with it
	base   int    // of text in the file
	cursor int    // in text

	word   source.Span    // the name being typed; empty if none is
	typed  string         // as much of it as lies before the cursor
	within syntax.Token   // the comment or string that holds the cursor, if one does
	before []syntax.Token // of this statement, before the word
	after  []syntax.Token // of the rest of the text
	open   []int          // the positions in before of the brackets that are not closed
	depth  int            // of braces
}

// isText reports whether offset is in .devs text, and not in another format or a
// binary file.
func isText(f *syntax.File, offset int) bool {
	return f.Dialect == syntax.Native && f.Around(offset).Touches(offset)
}

func newSite(f *syntax.File, offset int) *site {
	around := f.Around(offset)
	s := &site{text: f.Source.Slice(around), base: around.Start, cursor: min(offset, around.End) - around.Start}
	s.word = source.Span{Start: s.cursor, End: s.cursor}
	tokens := syntax.Scan(s.text)
	for len(tokens) > 1 && tokens[0].Start < s.cursor {
		t := tokens[0]
		if (t.Kind == syntax.Name || t.Kind == syntax.Reserved) && s.cursor <= t.End {
			break
		}
		if s.holds(t) {
			s.within = t
			break
		}
		if tokens = tokens[1:]; t.Kind != syntax.Comment {
			s.take(t, tokens[0])
		}
	}
	if t := tokens[0]; t.Start < s.cursor && t.Kind != syntax.EOF || t.Start == s.cursor && t.Kind == syntax.Name {
		s.word, tokens = t.Span, tokens[1:]
		if s.text[t.Start] == '`' && !strings.HasSuffix(s.text[t.Start+1:t.End], "`") {
			s.word.End = s.cursor // the rest of the line is not part of the name
		}
	}
	if n := len(s.before); n > 0 && strings.ContainsAny(s.text[min(s.before[n-1].End, s.word.Start):s.word.Start], "\r\n") && !s.continues() {
		s.before = nil
	}
	s.after, s.typed = tokens, syntax.Unquote(s.text[s.word.Start:s.cursor])
	return s
}

// holds reports whether the cursor is inside a comment or string.
func (s *site) holds(t syntax.Token) bool {
	closed := t.Kind == syntax.Quoted && t.End-t.Start > 1 && s.text[t.End-1] == '"'
	return (t.Kind == syntax.Comment || t.Kind == syntax.Quoted) && (s.cursor < t.End || s.cursor == t.End && !closed)
}

func (s *site) take(t, next syntax.Token) {
	// Two names in a row start a statement, whatever the last line left open.
	starts := t.Kind == syntax.Name && next.Kind == syntax.Name && !next.First && s.spelling(next) != "where" && s.spelling(next) != "as"
	if t.First && (starts || !s.continues()) {
		s.before, s.open = nil, nil
	}
	switch t.Kind {
	case syntax.LBrace, syntax.RBrace, syntax.Semicolon:
		s.depth += map[syntax.TokenKind]int{syntax.LBrace: 1, syntax.RBrace: -1}[t.Kind]
		s.before, s.open = nil, nil
		return
	case syntax.LParen, syntax.LBracket:
		s.open = append(s.open, len(s.before))
	case syntax.RParen, syntax.RBracket:
		s.open = s.open[:max(len(s.open)-1, 0)]
	}
	s.before = append(s.before, t)
}

// continues reports whether a line end after the tokens so far leaves their
// statement open.
func (s *site) continues() bool {
	last := s.last().Kind
	return len(s.open) > 0 || last == syntax.Comma || last.IsArrow() || last.Precedence() > 0 && last != syntax.Greater
}

// last returns the token before the word, which is an EOF at a statement's start.
func (s *site) last() syntax.Token {
	if len(s.before) == 0 {
		return syntax.Token{}
	}
	return s.before[len(s.before)-1]
}

func (s *site) spelling(t syntax.Token) string { return s.text[t.Start:t.End] }

// words returns the text of the statement's tokens before the word.
func (s *site) words() []string {
	words := make([]string, len(s.before))
	for i, t := range s.before {
		words[i] = s.spelling(t)
	}
	return words
}

// closers returns what closes the open brackets.
func (s *site) closers() (text string) {
	for _, i := range slices.Backward(s.open) {
		text += (s.before[i].Kind + 1).String()
	}
	return text
}

// endings finish each sort of statement from wherever a name can stand in it.
var endings = []string{"", " = x", ">", " {}", " -> self", ".m", ">>"}

// mended returns the declaration with filler in place of the word, and with the
// statement made whole if need be. It returns nil if no ending does that.
func (s *site) mended(filler string) *syntax.Decl {
	head := s.text[:s.word.Start] + filler
	if d := s.parse(head + s.text[s.word.End:]); d != nil {
		return d
	}
	i := slices.IndexFunc(s.after, func(t syntax.Token) bool {
		return t.First || t.Kind == syntax.LBrace || t.Kind == syntax.RBrace || t.Kind == syntax.Semicolon
	})
	rest := pick(s.after[i].First, "\n", " ") + s.text[s.after[i].Start:]
	for _, inner := range endings[:pick(len(s.open) > 0, 3, 1)] {
		for _, outer := range endings {
			if d := s.parse(head + inner + s.closers() + outer + rest); d != nil {
				return d
			}
		}
	}
	return nil
}

// parse returns the declaration of text that holds the word, if that parsed.
func (s *site) parse(text string) *syntax.Decl {
	placed, ok := syntax.Parse(source.NewFile("", text), nil).DeclAt(s.word.Start)
	if !ok || placed.Offset != 0 || placed.Decl.End < s.word.Start {
		return nil
	}
	d := placed.Decl
	if d.Base != nil && d.Base.Name.Name == check.Cursor {
		return d
	}
	switch s := innermost(d, s.word.Start).(type) {
	case *syntax.Bad:
		return nil
	case *syntax.Assign: // in a composite, `part.` starts a coupling
		_, isSetting := s.Target.(*syntax.Ident)
		return pick(isSetting || !d.Kind.IsComposite(), d, nil)
	}
	return d
}
