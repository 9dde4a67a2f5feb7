// Package buffer keeps an editor's buffer in step with a shared file, knowing
// of the editor only that it reports changes and can be asked to make some.
// It does no I/O and has no clock.
//
// The editor's reports are the only truth about the buffer. They hold both the
// user's typing and the echoes of our own requests, and the hard part is to
// tell which is which. So one request is under way at a time, and the changes
// reported meanwhile are held until its answer and their texts explain them.
package buffer

import (
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// An Edit replaces a range of lines and columns.
type Edit struct {
	Start, End source.Position
	Text       string
}

// A Request asks the editor to make edits, if its buffer still has a version.
// The edits are in order and disjoint, and all refer to that version.
type Request struct {
	Version int32
	Edits   []Edit
}

// A Buffer is not safe for concurrent use. Methods that return an Op return
// the user's typing, as it applies to the shared file; the caller applies it.
type Buffer struct {
	unit    source.Unit
	version int32
	raw     string // as the editor has it, with its line ends

	text   string   // normalized, and before the held changes
	held   []change // reported, and not yet explained
	behind ot.Op    // takes text to the shared file; with a flight, takes what that makes there

	flight *flight
	ghost  []Edit // a request that the editor said it applied, and has not echoed

	meeting *Meeting
}

// A Meeting is typing in a buffer that was behind.
type Meeting struct {
	Text          string // of the buffer before it
	Behind, Typed ot.Op  // from there to the shared file, and to the buffer's text
}

// Met returns the meeting, if the typing that was last returned had one.
func (b *Buffer) Met() *Meeting { return b.meeting }

type change struct {
	op   ot.Op
	text string // after op
}

type flight struct {
	edits    []Edit
	op       ot.Op // the same, on text
	answered bool  // the editor says that it applied the edits
}

// New returns a buffer that agrees with the shared file. Its editor counts columns in unit.
func New(version int32, raw string, unit source.Unit) *Buffer {
	return &Buffer{unit: unit, version: version, raw: raw, text: tree.Normalize(raw)}
}

// Afresh returns a buffer with the editor's latest text, which knows of no request and no shared file.
func (b *Buffer) Afresh() *Buffer { return New(b.version, b.raw, b.unit) }

// Raw returns the latest text that the editor reported, with its line ends.
func (b *Buffer) Raw() string { return b.raw }

// InStep reports whether the editor has all the changes of the shared file.
func (b *Buffer) InStep() bool { return b.flight == nil && len(b.behind) == 0 }

// Version returns the latest version that the editor reported.
func (b *Buffer) Version() int32 { return b.version }

// Text returns the latest text that the editor reported, normalized.
func (b *Buffer) Text() string { return b.textAfter(len(b.held)) }

// Settled returns the latest text whose typing is all in the shared file.
func (b *Buffer) Settled() string { return b.text }

func (b *Buffer) textAfter(changes int) string {
	if changes == 0 {
		return b.text
	}
	return b.held[changes-1].text
}

// Remote says that something other than this buffer changed the shared file.
func (b *Buffer) Remote(op ot.Op) { b.behind = ot.Compose(b.behind, op) }

// Changed takes a report of the editor: its new text, and the edits that led
// there, each of which applies to the result of the one before.
func (b *Buffer) Changed(version int32, raw string, edits []source.Edit) ot.Op {
	text := tree.Normalize(raw)
	b.held = append(b.held, change{normalizeEdits(b.raw, b.Text(), text, edits), text})
	b.version, b.raw = version, raw
	if b.flight != nil && !b.flight.answered {
		b.meeting = nil
		return nil
	}
	return b.settle(false)
}

// Next returns the request that brings the buffer up to date, or nil if none is
// needed or one is under way. The editor's answer goes to [Buffer.Answered].
func (b *Buffer) Next() *Request {
	if b.flight != nil || len(b.behind) == 0 {
		return nil
	}
	if want, _ := b.behind.Apply(b.text); want == b.text {
		b.behind = nil // some editors would not echo it
		return nil
	}
	file, lineEnd := source.NewFile("", b.text), source.LineEnd(b.raw)
	edits := make([]Edit, len(b.behind))
	for i, e := range b.behind.Edits() {
		edits[i] = Edit{file.Position(e.Span.Start, b.unit), file.Position(e.Span.End, b.unit), source.WithLineEnd(e.Text, lineEnd)}
	}
	b.flight, b.behind = &flight{edits: edits, op: b.behind}, nil
	return &Request{b.version, edits}
}

// Answered takes the editor's answer to the request. An error counts as a refusal.
func (b *Buffer) Answered(applied bool) ot.Op {
	if applied {
		b.flight.answered = true
	} else {
		b.recall()
	}
	return b.settle(false)
}

// Waiting reports whether a request is under way, and whether typing may be held up by it.
func (b *Buffer) Waiting() (waiting, holding bool) { return b.flight != nil, len(b.held) > 0 }

// GiveUp stops waiting for an answer or an echo. Neovim says that it applied a
// stale request which it dropped, so only time tells that no echo will come.
func (b *Buffer) GiveUp() ot.Op { return b.settle(true) }

// recall counts the flight as not applied.
func (b *Buffer) recall() { b.behind, b.flight = ot.Compose(b.flight.op, b.behind), nil }

func (b *Buffer) settle(giveUp bool) (typed ot.Op) {
	b.meeting = nil
	var dropped []Edit
	if f := b.flight; f != nil {
		if e, ok := b.findEcho(f.edits, true); ok {
			return b.takeEcho(e)
		}
		if !giveUp {
			return nil
		}
		dropped = f.edits
		b.recall()
	}
	if e, ok := b.findEcho(b.ghost, false); ok {
		return b.takeEcho(e)
	}
	if len(b.held) > 0 || dropped != nil {
		b.ghost = dropped
	}
	return b.takeTyping(len(b.held))
}

// takeTyping counts the first n held changes as the user's. There is no flight.
func (b *Buffer) takeTyping(n int) (typed ot.Op) {
	met := Meeting{Text: b.text, Behind: b.behind}
	for _, c := range b.held[:n] {
		if len(met.Behind) > 0 {
			met.Typed = ot.Compose(met.Typed, c.op)
		}
		var op ot.Op
		b.behind, op = ot.Transform(b.behind, c.op)
		b.text, typed = c.text, ot.Compose(typed, op)
	}
	b.held, b.meeting = append(b.held[:0], b.held[n:]...), nil
	if len(met.Typed) > 0 {
		b.meeting = &met
	}
	return typed
}

// takeEcho counts the held changes around an echo as the user's.
func (b *Buffer) takeEcho(e echo) (typed ot.Op) {
	if b.flight == nil || e.first > 0 {
		// The edits went into another text than they were made for, perhaps in
		// the wrong place. The next request mends that.
		if b.flight != nil {
			b.recall()
		}
		typed = b.takeTyping(e.first)
		shared, _ := b.behind.Apply(b.text)
		b.behind = ot.Diff(e.text, shared)
	}
	b.flight, b.ghost, b.text = nil, nil, e.text
	b.held = b.held[e.last-e.first:]
	b.held[0].op = ot.Diff(e.text, b.held[0].text)
	rest := b.takeTyping(len(b.held))
	if len(typed) > 0 {
		b.meeting = nil // it would not be about all the typing
	}
	return ot.Compose(typed, rest)
}
