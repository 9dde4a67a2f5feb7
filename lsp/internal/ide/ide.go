// Package ide holds the features of the editor, as functions of a snapshot. It
// speaks in byte offsets, and knows nothing of the protocol that carries them.
package ide

import (
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Kind says which icon a thing gets. The classes of the checker are kinds,
// and these are the others.
type Kind = check.Class

// The kinds of things that have no name of their own.
const (
	Keyword Kind = -1 - iota
	Snippet
	Unit
	Folder
	Handler
	Comment
	Number
	String
	Arrow
)

// innermost returns the smallest statement of d around offset, or nil.
func innermost(d *syntax.Decl, offset int) syntax.Stmt {
	return syntax.Innermost(d.Statements(), offset)
}

// heading returns the text that declares o, on one line and without its block.
func heading(snap *check.Snapshot, o *check.Object) string {
	d := o.Place.Decl
	if d == nil || snap.File(o.Place.Path).Dialect != syntax.Native {
		return ""
	}
	span := d.Span()
	if d.Body != nil && d.Body.Start > span.Start {
		span.End = min(span.End, d.Body.Start)
	}
	if s := innermost(d, o.Place.Span.Start); s != nil {
		if span = s.Span(); syntax.Blocks(s) != nil {
			span.End = max(syntax.Blocks(s)[0].Start, o.Place.Span.End)
		}
	}
	return oneLine(d.Text, span)
}

func oneLine(text string, span source.Span) string { return syntax.OneLine(text[span.Start:span.End]) }

// documentation returns the comment above o's declaration, or what there is to
// say of something built in.
func documentation(snap *check.Snapshot, o *check.Object) string {
	at, located := snap.Locate(o.Place)
	switch f := snap.File(o.Place.Path); {
	case f == nil:
		return builtinHelp[o.Name].text
	case f.Dialect != syntax.Native:
		return ""
	case located:
		return syntax.Doc(f.Source.Text, at.Span.Start)
	}
	return syntax.Doc(o.Place.Decl.Text, o.Place.Span.Start) // completion's own copy
}
