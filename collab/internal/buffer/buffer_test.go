package buffer

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// A dialect is how an editor treats requests.
type dialect struct {
	lineEnd      string
	echoFirst    bool // before the answer
	splits       bool // one report for each edit
	merges       bool // reports the echo with the next keystroke, as a whole text
	liesIfStale  bool // says that it applied what it dropped
	appliesStale bool
}

var dialects = map[string]dialect{
	"VS Code":           {lineEnd: "\r\n"},
	"VS Code in a race": {lineEnd: "\n", appliesStale: true},
	"Neovim":            {lineEnd: "\n", echoFirst: true, splits: true, liesIfStale: true},
	"Neovim, version 0": {lineEnd: "\r\n", echoFirst: true, splits: true, appliesStale: true},
	"Neovim, debounced": {lineEnd: "\n", splits: true, liesIfStale: true},
	"Eglot":             {lineEnd: "\n", merges: true},
}

// A pair is an editor and a shared file, with the messages between them.
type pair struct {
	*testing.T
	dialect
	buffer  *Buffer
	shared  string
	text    string // the editor's
	version int32
	request *Request // on its way to the editor
	reports []func() ot.Op
}

func newPair(t *testing.T, d dialect, text string) *pair {
	raw := source.WithLineEnd(text, d.lineEnd)
	return &pair{T: t, dialect: d, buffer: New(0, raw, source.CodeUnits), shared: text, text: raw}
}

func (p *pair) share(op ot.Op) {
	p.Helper()
	var err error
	if p.shared, err = op.Apply(p.shared); err != nil {
		p.Fatal(err)
	}
}

func (p *pair) remote(e source.Edit) {
	op := ot.Replace(e.Span, e.Text)
	p.share(op)
	p.buffer.Remote(op)
}

func (p *pair) edit(edits ...source.Edit) {
	for _, e := range edits {
		p.text = source.Apply(p.text, e)
	}
	p.version++
	version, text := p.version, p.text
	p.reports = append(p.reports, func() ot.Op { return p.buffer.Changed(version, text, edits) })
}

// answer deals with the request. An editor that merges adds typing to its echo.
func (p *pair) answer(typing func(text string) source.Edit) {
	request, stale := p.request, p.request.Version != p.version
	p.request = nil
	reply := func() {
		p.reports = append(p.reports, func() ot.Op { return p.buffer.Answered(!stale || p.liesIfStale || p.appliesStale) })
	}
	if p.echoFirst {
		defer reply()
	} else {
		reply()
	}
	if stale && !p.appliesStale {
		return
	}
	var edits []source.Edit
	file := source.NewFile("", p.text)
	for _, e := range slices.Backward(request.Edits) {
		span := source.Span{Start: file.Offset(e.Start, source.CodeUnits), End: file.Offset(e.End, source.CodeUnits)}
		edits = append(edits, source.Edit{Span: span, Text: e.Text})
	}
	switch {
	case p.splits:
		for _, e := range edits {
			p.edit(e)
		}
	case p.merges && typing != nil:
		text := source.Apply(p.text, edits...)
		p.edit(source.Edit{Span: source.Span{End: len(p.text)}, Text: source.Apply(text, typing(text))})
	default:
		p.edit(edits...)
	}
}

// serve takes one action of the server, and reports whether there was any. Time
// passes only when nothing is on its way.
func (p *pair) serve() bool {
	waiting, _ := p.buffer.Waiting()
	switch {
	case len(p.reports) > 0:
		p.share(p.reports[0]())
		p.reports = p.reports[1:]
	case p.request != nil:
		return false
	case waiting:
		p.share(p.buffer.GiveUp())
	default:
		p.request = p.buffer.Next()
		return p.request != nil
	}
	return true
}

func (p *pair) converge() {
	p.Helper()
	for range 100 {
		for p.serve() {
		}
		if p.request == nil {
			break
		}
		p.answer(nil)
	}
	if p.text != source.WithLineEnd(p.shared, p.lineEnd) {
		p.Fatalf("the editor has %q, and the session %q", p.text, p.shared)
	}
}

func TestEveryEditorConvergesWithEveryCharacterOnce(t *testing.T) {
	const first = 0x1F300 // emoji, of two code units each
	for name, d := range dialects {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(60) {
				random, p := rand.New(rand.NewPCG(seed, 0)), newPair(t, d, "one\ntwo\n")
				last, removed := rune(first), map[rune]bool{}
				typing := func(lineEnd string, deletes bool) func(string) source.Edit {
					return func(text string) source.Edit {
						file := source.NewFile("", text)
						at := source.Position{Line: random.IntN(file.Lines()), Column: random.IntN(8)}
						span := source.Span{Start: file.Offset(at, source.CodePoints)}
						if deletes && random.IntN(4) == 0 {
							at.Column += 2
						}
						span.End = file.Offset(at, source.CodePoints)
						for _, r := range file.Slice(span) {
							removed[r] = true
						}
						last++
						return source.Edit{Span: span, Text: string(last) + strings.Repeat(lineEnd, random.IntN(6)/5)}
					}
				}
				for range 200 {
					switch n := random.IntN(8); {
					case n == 0:
						p.remote(typing("\n", true)(p.shared))
					case n == 1:
						p.edit(typing(d.lineEnd, true)(p.text))
					case n == 2 && p.request != nil:
						p.answer(typing(d.lineEnd, false))
					default:
						p.serve()
					}
				}
				p.converge()
				for r := rune(first + 1); r <= last; r++ {
					if n := strings.Count(p.shared, string(r)); n > 1 || n == 0 && !removed[r] {
						t.Fatalf("seed %d: %c is %d times in %q", seed, r, n, p.shared)
					}
				}
			}
		})
	}
}

func insert(at int, text string) source.Edit {
	return source.Edit{Span: source.Span{Start: at, End: at}, Text: text}
}

func TestTypingThatLooksLikeTheEchoOfARefusedRequest(t *testing.T) {
	p := newPair(t, dialects["VS Code"], "ab")
	p.remote(insert(1, "x"))
	p.serve()
	p.edit(insert(1, "x"))
	if p.converge(); p.shared != "axxb" {
		t.Errorf("got %q", p.shared)
	}
}

func TestEchoThatComesAfterWeGaveUp(t *testing.T) {
	p := newPair(t, dialects["VS Code"], "ab")
	p.remote(insert(1, "x"))
	p.serve()
	p.answer(nil)
	echo := p.reports[1]
	p.reports = p.reports[:1]
	for p.serve() { // the answer, the wait, and the request once more
	}
	p.reports = append(p.reports, echo)
	if p.converge(); p.shared != "axb" {
		t.Errorf("got %q", p.shared)
	}
}

func TestEditorThatEndsItsLastLine(t *testing.T) {
	p := newPair(t, dialects["Neovim"], "a\n")
	p.remote(insert(2, "b"))
	p.serve()
	p.request.Edits = slices.Clone(p.request.Edits)
	p.request.Edits[0].Text += "\n"
	if p.converge(); p.shared != "a\nb\n" {
		t.Errorf("got %q", p.shared)
	}
}

func TestEditBetweenCarriageReturnAndLineFeed(t *testing.T) {
	p := newPair(t, dialects["VS Code"], "a\nb")
	p.edit(insert(2, "x"))
	if p.serve(); p.shared != tree.Normalize(p.text) {
		t.Errorf("got %q for %q", p.shared, p.text)
	}
}

func TestManyEditsInOneReport(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		raw := strings.Repeat([]string{"aaa\n", "aaa\r\n"}[seed%2], 12)
		together, apart := New(0, raw, source.Bytes), New(0, raw, source.Bytes)
		var edits []source.Edit
		var want ot.Op
		for range 8 { // in any order, so that some runs go backwards
			at := source.NewFile("", raw).Offset(source.Position{Line: r.IntN(12), Column: r.IntN(4)}, source.Bytes)
			e := source.Edit{Span: source.Span{Start: at, End: at}, Text: "a"} // no difference of two texts finds its place
			raw, edits = source.Apply(raw, e), append(edits, e)
			want = ot.Compose(want, apart.Changed(0, raw, []source.Edit{e}))
		}
		if got := together.Changed(1, raw, edits); !slices.Equal(got, want) {
			t.Fatalf("%v gives %v, want %v", edits, got, want)
		}
	}
}
