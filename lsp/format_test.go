package lsp

import (
	"testing"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
)

func TestFormatting(t *testing.T) {
	e := start(t, fake.Config{})
	for _, test := range []struct {
		name, text, want string
		edits            int
	}{
		{"a.devs", "atomic `😀`{\r\n    in x \r\n}", "atomic `😀` {\r\n  in x\r\n}\r\n", 4},
		{"tidy.devs", "atomic A { }\n", "atomic A { }\n", 0},
		{"broken.devs", "atomic   B {", "atomic   B {", 0},
		{"top.ma", "[top]\ncomponents :   a@A", "[top]\ncomponents :   a@A", 0},
	} {
		e.OpenText(test.name, test.text)
		var answer []protocol.TextEdit
		e.MustCall(protocol.MethodTextDocumentFormatting, e.Document(test.name), &answer)
		var edits []source.Edit
		for _, edit := range answer {
			edits = append(edits, source.Edit{Span: e.Span(source.NewFile("", test.text), edit.Range), Text: edit.NewText})
		}
		if got := source.Apply(test.text, edits...); got != test.want || len(edits) != test.edits {
			t.Errorf("%s: %d edits give %q, want %d and %q", test.name, len(edits), got, test.edits, test.want)
		}
	}
}
