package ide

import (
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Coloured is a token with what it is. None crosses a line end.
type Coloured struct {
	Span     source.Span
	Kind     Kind
	Declares bool
	BuiltIn  bool
}

var tokenKinds = map[syntax.TokenKind]Kind{
	syntax.Comment: Comment, syntax.Reserved: Keyword, syntax.Number: Number, syntax.Quoted: String,
	syntax.Arrow: Arrow, syntax.BothWays: Arrow,
}

// Colours classifies the tokens of a .devs file that touch a span. Most keywords
// can be names, so only the checker can say which a word is.
func Colours(snap *check.Snapshot, path string, within source.Span) (all []Coloured) {
	f := snap.File(path)
	if f.Dialect != syntax.Native {
		return nil
	}
	meanings := map[source.Span]*check.Object{}
	for _, m := range snap.Analyze().MentionsIn(path, func(p syntax.Placed) bool { return overlap(p.Span(), within) }) {
		meanings[m.Span] = m.Object
	}
	tokens := syntax.Scan(f.Source.Text)
	for i, t := range tokens[:len(tokens)-1] {
		if !overlap(t.Span, within) {
			continue
		}
		c := Coloured{Span: t.Span}
		kind, known := tokenKinds[t.Kind]
		if o := meanings[t.Span]; o != nil && t.Kind == syntax.Name {
			declared, _ := snap.Locate(o.Place)
			kind, known = o.Class, true
			c.Declares, c.BuiltIn = declared == source.Location{File: f.Source, Span: t.Span}, o.Place.Path == "" || std.Holds(o.Place.Path)
		} else if t.Kind == syntax.Name {
			kind, known = wordKind(f.Source.Slice(t.Span), tokens[max(i-1, 0)], t, tokens[i+1])
		}
		if c.Kind = kind; known {
			all = append(all, c)
		}
	}
	return all
}

func overlap(a, b source.Span) bool { return a.Start <= b.End && b.Start <= a.End }

// wordKind classifies a word that names nothing known.
func wordKind(word string, before, t, after syntax.Token) (Kind, bool) {
	switch {
	case word == "list" && after.Kind == syntax.Less:
		return check.TypeName, true
	case before.Kind == syntax.Dot, after.Kind == syntax.Dot, after.Kind == syntax.Colon, after.Kind.IsAssignment():
		return 0, false
	case syntax.IsKeyword(word):
		return Keyword, true
	}
	return Number, before.Kind == syntax.Number && !t.First // a unit
}
