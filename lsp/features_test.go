package lsp

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
)

// complete opens text, and returns each text that completion at its ¦ can give.
func complete(e *fake.Editor, text, trigger string) (results []string) {
	before, after, _ := strings.Cut(text, "¦")
	e.OpenText("new.devs", before+after)
	params := e.At("new.devs", len(before))
	if trigger != "" {
		params["context"] = fake.Object{"triggerKind": 2, "triggerCharacter": trigger}
	}
	var list protocol.CompletionList
	e.MustCall(protocol.MethodTextDocumentCompletion, params, &list)
	for _, item := range list.Items {
		edit := item.TextEdit.(*protocol.TextEdit)
		span := e.Span(source.NewFile("", before+after), edit.Range)
		results = append(results, source.Apply(before+after, source.Edit{Span: span, Text: edit.NewText}))
	}
	return results
}

func TestCompletion(t *testing.T) {
	e := start(t, fake.Config{}, "a.devs", "atomic A { in job; out done }\nprocessor P {}", "parts/queues/q.devs", "", "parts/.hidden/q.devs", "")
	for _, test := range []struct {
		name, text, trigger string
		want                []string // in place of the ¦
	}{
		{"targets", "coupled C {\r\n  in `😀`; part a: A\r\n  self.`😀` -> ¦", " ", []string{"a.job"}},
		{"ports", "coupled C { in `😀`; part a: A; self.`😀` -> a.¦ }", ".", []string{"job"}},
		{"models", "processor group G { part p: ¦", " ", []string{"P"}},
		{"folders", `import "parts/¦"`, "/", []string{"queues"}},
		{"any other space", "const a = 1\nconst b = ¦", " ", nil},
	} {
		var want []string
		for _, text := range test.want {
			want = append(want, strings.Replace(test.text, "¦", text, 1))
		}
		if diff := cmp.Diff(want, complete(e, test.text, test.trigger)); diff != "" {
			t.Errorf("%s: %s", test.name, diff)
		}
	}
}

func TestCompletionInsideText(t *testing.T) {
	e := start(t, fake.Config{}, "a.devs", "atomic A { in job }")
	const head = "coupled C { in x; part a: A; self.x "
	if got, want := complete(e, head+"-> a.¦jbo }", ""), []string{head + "-> a.job }"}; !slices.Equal(got, want) {
		t.Errorf("at the start of a word: got %q, want %q", got, want)
	}
	complete(e, head+"-¦> a.job }", "") // which must be answered
}

func TestSnippetsOnlyWhereSupported(t *testing.T) {
	for _, supported := range []bool{false, true} {
		e := start(t, fake.Config{Capabilities: protocol.ClientCapabilities{TextDocument: &protocol.TextDocumentClientCapabilities{
			Completion: &protocol.CompletionClientCapabilities{CompletionItem: &protocol.ClientCompletionItemOptions{SnippetSupport: &supported}},
		}}})
		results := complete(e, "cou¦", "")
		if got := slices.ContainsFunc(results, func(text string) bool { return strings.Contains(text, "$") }); len(results) == 0 || got != supported {
			t.Errorf("snippets supported: %v, and got %q", supported, results)
		}
	}
}

func TestDocumentSymbols(t *testing.T) {
	const text = "coupled `😀` { in x; part a: A }"
	e := start(t, fake.Config{Capabilities: protocol.ClientCapabilities{TextDocument: &protocol.TextDocumentClientCapabilities{
		DocumentSymbol: &protocol.DocumentSymbolClientCapabilities{HierarchicalDocumentSymbolSupport: new(true)},
	}}}, "a.devs", text, "notes.txt", "")
	var nested []protocol.DocumentSymbol
	e.MustCall(protocol.MethodTextDocumentDocumentSymbol, e.Document("a.devs"), &nested) // which is not even open
	file := source.NewFile("", text)
	var got []string
	for _, s := range append(nested, nested[0].Children...) {
		got = append(got, fmt.Sprintf("%s in %s", file.Slice(e.Span(file, s.SelectionRange)), file.Slice(e.Span(file, s.Range))))
	}
	if diff := cmp.Diff([]string{"`😀` in " + text, "x in in x", "a in part a: A"}, got); diff != "" {
		t.Error(diff)
	}
	var none []protocol.DocumentSymbol
	if e.MustCall(protocol.MethodTextDocumentDocumentSymbol, e.Document("notes.txt"), &none); none != nil {
		t.Errorf("a text file has the symbols %v", none)
	}

	e = start(t, fake.Config{}, "a.ma", "[top]\ncomponents : q@Queue")
	var flat []protocol.SymbolInformation
	e.MustCall(protocol.MethodTextDocumentDocumentSymbol, e.Document("a.ma"), &flat)
	if len(flat) < 2 || flat[1].Name != "q" || *flat[1].ContainerName != "top" {
		t.Errorf("a client without trees gets %+v", flat)
	}
}
