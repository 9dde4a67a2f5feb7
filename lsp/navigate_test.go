package lsp

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
)

const (
	libText = "// Does *the* work.\r\nabstract `😀` { in job }\r\natomic Worker is `😀` { param rate = 1.0 }\r\n"
	appText = "import \"../lib\"\nimport \"std\"\ncoupled Top {\n  in `é😀`; part w: lib.Worker(rate = 2); part e: std.Echo\n  self.`é😀` -> w.job, e.in\n}\n"
)

// A shop is an editor with app/top.devs open, and lib/lib.devs only on disk.
type shop struct {
	*fake.Editor
	t *testing.T
}

func openShop(t *testing.T, config fake.Config) shop {
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} { // for the copy of the library
		t.Setenv(name, t.TempDir())
	}
	e := start(t, config, "lib/lib.devs", libText, "app/top.devs", appText)
	e.Open("app/top.devs")
	return shop{e, t}
}

// at returns the parameters of a request about the start of some text.
func (s shop) at(text string) fake.Object { return s.At("app/top.devs", strings.Index(appText, text)) }

func (s shop) file(uri string) *source.File {
	raw, err := os.ReadFile(diskPath(uri))
	must(s.t, err)
	return source.NewFile("", string(raw))
}

// show gives each location as "file:line text".
func (s shop) show(locations ...protocol.Location) (all []string) {
	for _, at := range locations {
		f, uri := s.file(string(at.URI)), string(at.URI)
		all = append(all, fmt.Sprintf("%s:%d %s", uri[strings.LastIndex(uri, "/")+1:], at.Range.Start.Line+1, f.Slice(s.Span(f, at.Range))))
	}
	return all
}

func (s shop) edited(uri string, edits []protocol.TextEdit) string {
	var converted []source.Edit
	for _, e := range edits {
		converted = append(converted, source.Edit{Span: s.Span(s.file(uri), e.Range), Text: e.NewText})
	}
	return source.Apply(s.file(uri).Text, converted...)
}

func (s shop) want(got any, want any) {
	s.t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		s.t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestNavigation(t *testing.T) {
	for _, utf8 := range []bool{false, true} {
		s := openShop(t, fake.Config{UTF8: utf8})
		locations := func(method string, params fake.Object) []string {
			var found []protocol.Location
			s.MustCall(method, params, &found)
			return s.show(found...)
		}
		s.want(locations(protocol.MethodTextDocumentDefinition, s.at("job,")), []string{"lib.devs:2 job"})
		s.want(locations(protocol.MethodTextDocumentTypeDefinition, s.at("w.job")), []string{"lib.devs:3 Worker"})
		s.want(locations(protocol.MethodTextDocumentDefinition, s.at("coupled")), []string(nil))
		if got := locations(protocol.MethodTextDocumentDefinition, s.at("Echo")); len(got) != 1 || !strings.HasSuffix(got[0], " Echo") {
			t.Errorf("the library's model is at %q", got)
		}
		params := s.at("job,")
		params["context"] = fake.Object{"includeDeclaration": false}
		s.want(locations(protocol.MethodTextDocumentReferences, params), []string{"top.devs:5 job"})
		params["context"] = fake.Object{"includeDeclaration": true}
		s.want(locations(protocol.MethodTextDocumentReferences, params), []string{"top.devs:5 job", "lib.devs:2 job"})

		var highlights []protocol.DocumentHighlight
		s.MustCall(protocol.MethodTextDocumentDocumentHighlight, s.at("w.job"), &highlights)
		if len(highlights) != 2 || highlights[0].Kind != protocol.DocumentHighlightKindWrite {
			t.Errorf("highlights are %+v", highlights)
		}
		var symbols []protocol.SymbolInformation
		s.MustCall(protocol.MethodWorkspaceSymbol, fake.Object{"query": "worker"}, &symbols)
		s.want(s.show(symbols[0].Location), []string{"lib.devs:3 Worker"})
	}
}

func TestTypeHierarchy(t *testing.T) {
	s := openShop(t, fake.Config{})
	var items []protocol.TypeHierarchyItem
	s.MustCall(protocol.MethodTextDocumentPrepareTypeHierarchy, s.at("Worker"), &items)
	for _, step := range [][2]string{{protocol.MethodTypeHierarchySupertypes, "lib.devs:2 `😀`"}, {protocol.MethodTypeHierarchySubtypes, "lib.devs:3 Worker"}} {
		from := items[0]
		s.MustCall(step[0], fake.Object{"item": &from}, &items)
		s.want(s.show(protocol.Location{URI: items[0].URI, Range: items[0].SelectionRange}), step[1:])
	}
}

func TestDescriptions(t *testing.T) {
	s := openShop(t, fake.Config{})
	var hover protocol.Hover
	s.MustCall(protocol.MethodTextDocumentHover, s.at("job,"), &hover)
	s.want(hover.Contents.(*protocol.MarkupContent).Value, "```devs\nin job: any\n```\n\nInput of 😀.")

	var help protocol.SignatureHelp
	s.MustCall(protocol.MethodTextDocumentSignatureHelp, s.at("2);"), &help)
	s.want(help.Signatures[0].Label, "Worker(rate: real = 1.0)")

	var hints []protocol.InlayHint
	params := s.Document("lib/lib.devs")
	params["range"] = protocol.Range{End: protocol.Position{Line: 9}}
	s.MustCall(protocol.MethodTextDocumentInlayHint, params, &hints)
	s.want([]any{hints[0].Position, hints[0].Label}, []any{protocol.Position{Line: 2, Character: 34}, protocol.String(": real")})

	var folds []protocol.FoldingRange
	s.MustCall(protocol.MethodTextDocumentFoldingRange, s.Document("app/top.devs"), &folds)
	s.want(folds, []protocol.FoldingRange{{StartLine: 0, EndLine: 1, Kind: "imports"}, {StartLine: 2, EndLine: 4}})

	var selections []protocol.SelectionRange
	params = s.at("job,")
	params["positions"] = []any{params["position"]}
	s.MustCall(protocol.MethodTextDocumentSelectionRange, params, &selections)
	text := s.file(s.URI("app/top.devs"))
	s.want(text.Slice(s.Span(text, selections[0].Parent.Range)), "w.job")
}

func TestSemanticTokens(t *testing.T) {
	s := openShop(t, fake.Config{})
	var tokens protocol.SemanticTokens
	params := s.Document("app/top.devs")
	params["range"] = protocol.Range{Start: protocol.Position{Line: 4}, End: protocol.Position{Line: 4, Character: 21}}
	s.MustCall(protocol.MethodTextDocumentSemanticTokensRange, params, &tokens)
	text, types := s.file(s.URI("app/top.devs")), s.Server.Capabilities.SemanticTokensProvider.(*protocol.SemanticTokensOptions).Legend.TokenTypes
	var got []string
	var at protocol.Position
	for token := range slices.Chunk(tokens.Data, 5) {
		if at.Line += token[0]; token[0] > 0 {
			at.Character = 0
		}
		at.Character += token[1]
		end := protocol.Position{Line: at.Line, Character: at.Character + token[2]}
		got = append(got, text.Slice(s.Span(text, protocol.Range{Start: at, End: end}))+" "+types[token[3]])
	}
	s.want(got, []string{"self keyword", "`é😀` event", "-> operator", "w property", "job event"})
}

func TestRename(t *testing.T) {
	s := openShop(t, fake.Config{})
	var prepared protocol.PrepareRenamePlaceholder
	s.MustCall(protocol.MethodTextDocumentPrepareRename, s.at("`é😀` ->"), &prepared)
	s.want(prepared.Placeholder, "é😀")
	if err := s.Call(protocol.MethodTextDocumentPrepareRename, s.at("Echo"), nil); err == nil || !strings.Contains(err.Error(), "built in") {
		t.Errorf("renaming the library gives %v", err)
	}

	var result protocol.WorkspaceEdit
	params := s.at("job,")
	params["newName"] = "task"
	s.MustCall(protocol.MethodTextDocumentRename, params, &result)
	s.want(len(result.Changes), 2)
	for uri, edits := range result.Changes {
		s.want(s.edited(string(uri), edits), strings.Replace(s.file(string(uri)).Text, "job", "task", 1))
	}
	params = s.at("w.job")
	params["newName"] = "e"
	if err := s.Call(protocol.MethodTextDocumentRename, params, nil); err == nil || !strings.Contains(err.Error(), "already a part `e`") {
		t.Errorf("a clash gives %v", err)
	}
}

func TestRenamedFolder(t *testing.T) {
	s := openShop(t, fake.Config{Capabilities: protocol.ClientCapabilities{Workspace: &protocol.WorkspaceClientCapabilities{
		WorkspaceEdit: &protocol.WorkspaceEditClientCapabilities{DocumentChanges: new(true)},
	}}})
	var result protocol.WorkspaceEdit
	s.MustCall(protocol.MethodWorkspaceWillRenameFiles, fake.Object{"files": []fake.Object{{"oldUri": s.URI("lib"), "newUri": s.URI("parts")}}}, &result)
	change := result.DocumentChanges[0].(*protocol.TextDocumentEdit)
	var edits []protocol.TextEdit
	for _, e := range change.Edits {
		edits = append(edits, *e.(*protocol.TextEdit))
	}
	s.want(s.edited(string(change.TextDocument.URI), edits), strings.ReplaceAll(appText, "lib", "parts"))
	s.want(change.TextDocument.Version != nil, true)
}

func TestQuickFixInAnotherFile(t *testing.T) {
	s := openShop(t, fake.Config{})
	s.Replace("app/top.devs", "w.job", "w.order")
	params := s.at("job,")
	params["range"], params["context"] = fake.Object{"start": params["position"], "end": params["position"]}, fake.Object{"diagnostics": []any{}, "only": []string{"quickfix"}}
	var actions []protocol.CodeAction
	s.MustCall(protocol.MethodTextDocumentCodeAction, params, &actions)
	s.want([]any{len(actions), actions[0].Title, actions[0].Diagnostics[0].Code}, []any{1, "Add the input order to Worker", protocol.String("unknown-port")})
	for uri, edits := range actions[0].Edit.Changes {
		s.want(s.edited(string(uri), edits), strings.Replace(libText, "{ param", "{ in order; param", 1))
	}
}

func TestNeedlessTextIsTagged(t *testing.T) {
	e := start(t, fake.Config{}, "a.devs", "atomic A { phase a { }; phase b { } }")
	e.WantFaults("a.devs:1 unreachable-phase")
	if tags := e.Published("a.devs").Diagnostics[0].Tags.Slice(); !slices.Equal(tags, []protocol.DiagnosticTag{protocol.DiagnosticTagUnnecessary}) {
		t.Errorf("the tags are %v", tags)
	}
}
