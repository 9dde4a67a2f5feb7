// Package ot is operational transformation of plain text.
//
// Offsets count bytes of UTF-8 and never split a character. The relay puts all
// operations in one order, so [Transform] needs to converge for pairs only.
package ot

import (
	"errors"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/model/source"
)

// A Hunk passes over Keep bytes, inserts text, and then deletes Delete bytes.
type Hunk struct {
	Keep   int    `json:"keep,omitzero"`
	Insert string `json:"insert,omitzero"`
	Delete int    `json:"delete,omitzero"`
	// Past counts the bytes that Insert was typed right after, and that someone
	// else has deleted meanwhile. What is typed in their place belongs before it.
	Past int `json:"past,omitzero"`
}

// An Op changes a text from left to right, and keeps what follows its last
// hunk. Ops are immutable. The empty Op changes nothing.
type Op []Hunk

// Errors of operations that come from elsewhere.
var (
	ErrMalformed = errors.New("malformed text operation")
	ErrMisfit    = errors.New("text operation does not fit the text")
)

// Replace returns the Op that puts text in place of span.
func Replace(span source.Span, text string) Op {
	var b builder
	b.keep(span.Start)
	b.insert(text)
	b.delete(span.End - span.Start)
	return b.done()
}

// Check reports whether op has the one form that this package gives it: no
// hunk is empty, and no two touch. Other functions assume so.
func (op Op) Check() error {
	room := math.MaxInt32
	for i, h := range op {
		if h.Keep < 0 || h.Delete < 0 || h.Keep > room || h.Delete > room-h.Keep ||
			h.Keep == 0 && i > 0 || h.Delete == 0 && h.Insert == "" || !utf8.ValidString(h.Insert) {
			return ErrMalformed
		}
		if h.Past < 0 || h.Past > math.MaxInt32 || h.Past > 0 && h.Insert == "" {
			return ErrMalformed
		}
		room -= h.Keep + h.Delete
	}
	return nil
}

// Size returns the number of bytes that op inserts and deletes.
func (op Op) Size() (inserted, deleted int) {
	for _, h := range op {
		inserted += len(h.Insert)
		deleted += h.Delete
	}
	return inserted, deleted
}

// Apply returns text after op.
func (op Op) Apply(text string) (string, error) {
	if len(op) == 0 {
		return text, nil
	}
	inserted, deleted := op.Size()
	var out strings.Builder
	out.Grow(max(len(text)+inserted-deleted, 0))
	for _, h := range op {
		end := h.Keep + h.Delete
		if !isBoundary(text, h.Keep) || !isBoundary(text, end) {
			return "", ErrMisfit
		}
		out.WriteString(text[:h.Keep])
		out.WriteString(h.Insert)
		text = text[end:]
	}
	out.WriteString(text)
	return out.String(), nil
}

func isBoundary(text string, at int) bool {
	return at == len(text) || at < len(text) && utf8.RuneStart(text[at])
}

// Edits returns op as replacements in the text that it applies to.
func (op Op) Edits() []source.Edit {
	edits := make([]source.Edit, len(op))
	at := 0
	for i, h := range op {
		at += h.Keep
		edits[i] = source.Edit{Span: source.Span{Start: at, End: at + h.Delete}, Text: h.Insert}
		at += h.Delete
	}
	return edits
}

// FromEdits is the inverse of [Op.Edits]. The edits are in order and disjoint.
func FromEdits(edits []source.Edit) Op {
	var b builder
	at := 0
	for _, e := range edits {
		b.keep(e.Span.Start - at)
		b.insert(e.Text)
		b.delete(e.Span.End - e.Span.Start)
		at = e.Span.End
	}
	return b.done()
}

// Invert returns the Op that takes back op, which applies to text.
func (op Op) Invert(text string) Op {
	inverse := make(Op, len(op))
	for i, h := range op {
		end := h.Keep + h.Delete
		inverse[i] = Hunk{Keep: h.Keep, Insert: text[h.Keep:end], Delete: len(h.Insert)}
		text = text[end:]
	}
	return inverse
}

// A builder makes an Op that passes [Op.Check].
type builder struct {
	op                  Op
	kept, deleted, past int      // of the hunk in the making
	inserted            []string // joined once, so that many small pieces cost no more than one
}

func (b *builder) keep(n int) {
	if n > 0 {
		b.flush()
		b.kept += n
	}
}

func (b *builder) insert(text string) { b.insertPast(text, 0) }

func (b *builder) insertPast(text string, past int) {
	if text == "" {
		return
	}
	if len(b.inserted) == 0 {
		b.past = min(past, math.MaxInt32)
	}
	b.inserted = append(b.inserted, text)
}

func (b *builder) delete(n int) { b.deleted += n }

func (b *builder) flush() {
	if b.deleted > 0 || len(b.inserted) > 0 {
		b.op = append(b.op, Hunk{b.kept, strings.Join(b.inserted, ""), b.deleted, b.past})
		b.kept, b.deleted, b.past, b.inserted = 0, 0, 0, b.inserted[:0]
	}
}

func (b *builder) done() Op {
	b.flush()
	return b.op
}
