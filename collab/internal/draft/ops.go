package draft

import (
	"sort"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/model/source"
)

// ops returns what leads from the master's text to the shared one, and from there to the local one.
func (f *file) ops() (op, rest ot.Op) {
	typed := replacements(f.typed)
	var sent, kept []source.Edit
	shared := 0 // where the segment starts in that text
	for _, s := range f.segments {
		into, at := &kept, shared
		if s.part.goes() {
			into, at = &sent, s.oldAt
		}
		for _, e := range s.op(typed).Edits() {
			*into = append(*into, source.Edit{Span: e.Span.Shift(at), Text: e.Text})
		}
		shared += len(s.shared())
	}
	return ot.FromEdits(sent), ot.FromEdits(kept)
}

// A replacement is a hunk, by its spans in the texts before and after.
type replacement struct{ gone, come source.Span }

func replacements(op ot.Op) (all []replacement) {
	shift := 0
	for _, e := range op.Edits() {
		start := e.Span.Start + shift
		all = append(all, replacement{e.Span, source.Span{Start: start, End: start + len(e.Text)}})
		shift += len(e.Text) - (e.Span.End - e.Span.Start)
	}
	return all
}

// op returns the change of a segment. It is what was typed there if that fits, since
// a difference may make one declaration of the remains of another, which merges badly.
func (s *segment) op(typed []replacement) ot.Op {
	if s.part == nil {
		return nil
	}
	clip := func(span source.Span, start int, text string) source.Span {
		span = span.Shift(-start)
		return source.Span{Start: min(max(span.Start, 0), len(text)), End: min(max(span.End, 0), len(text))}
	}
	var edits []source.Edit
	for _, r := range typed[sort.Search(len(typed), func(i int) bool { return typed[i].gone.End >= s.oldAt }):] {
		if r.gone.Start > s.oldAt+len(s.old) {
			break
		}
		come := clip(r.come, s.at, s.text)
		edits = append(edits, source.Edit{Span: clip(r.gone, s.oldAt, s.old), Text: s.text[come.Start:come.End]})
	}
	op := ot.FromEdits(edits)
	if text, err := op.Apply(s.old); err == nil && text == s.text {
		return op
	}
	return ot.Diff(s.old, s.text)
}
