package lsp

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/edit"
)

func openVersionedShop(t *testing.T) shop {
	can := &protocol.WorkspaceClientCapabilities{WorkspaceEdit: &protocol.WorkspaceEditClientCapabilities{DocumentChanges: new(true)}}
	return openShop(t, fake.Config{Capabilities: protocol.ClientCapabilities{Workspace: can}})
}

func (s shop) execute(op string, operands fake.Object) (string, error) {
	var result commandResult
	err := s.Call(protocol.MethodWorkspaceExecuteCommand, fake.Object{"command": "codevs." + op, "arguments": []any{operands}}, &result)
	return result.Summary, err
}

func (s shop) wantRefusal(err error, text string) {
	s.t.Helper()
	refused, ok := errors.AsType[*jsonrpc2.Error](err)
	if !ok || refused.Code != jsonrpc2.Code(protocol.LSPErrorCodesRequestFailed) || !strings.Contains(refused.Message, text) {
		s.t.Errorf("got %v, want a refusal with %q", err, text)
	}
}

func TestOperationsChangeTheBuffers(t *testing.T) {
	s := openVersionedShop(t)
	s.Open("lib/lib.devs")
	app, lib := s.URI("app/top.devs"), s.URI("lib/lib.devs")
	steps := []fake.Object{
		{"op": "add", "uri": app, "model": "Top", "kind": "out", "name": "done"},
		{"op": "link", "uri": app, "model": "Top", "source": "e.out", "target": "self.done"},
		{"op": "copy", "uri": app, "model": "Top", "name": "w", "newName": "v"},
		{"op": "set", "uri": app, "model": "Top", "name": "v", "parameter": "rate", "value": "3"},
		{"op": "rename", "uri": lib, "model": "Worker", "newName": "Hand"},
		{"op": "remove", "uri": lib, "model": "😀", "kind": "in", "name": "job"},
		{"op": "cut", "uri": app, "model": "Top", "name": "w"},
	}
	for _, step := range steps {
		_, err := s.execute(step["op"].(string), step)
		must(t, err)
	}
	s.want(s.Text("app/top.devs"), "import \"../lib\"\nimport \"std\"\ncoupled Top {\n  in `é😀`; out done; part v: lib.Hand(rate = 3); part e: std.Echo\n"+
		"  self.`é😀` -> e.in\n  e.out -> self.done\n}\n")
	summary, err := s.execute("delete", fake.Object{"uri": lib, "model": "Hand"})
	must(t, err)
	s.want([]string{summary, s.Text("lib/lib.devs")}, []string{"deleted Hand and cut 1 part that used it", "// Does *the* work.\r\nabstract `😀` { }\r\n"})
	s.WantFaults()
	for _, op := range edit.Operations() {
		s.want(slices.Contains(s.Server.Capabilities.ExecuteCommandProvider.Commands, "codevs."+op), true)
	}
}

func TestOperationsAreRefused(t *testing.T) {
	s := openVersionedShop(t)
	app := s.URI("app/top.devs")
	_, err := s.execute("link", fake.Object{"uri": app, "model": "Top", "source": "e.out", "target": "e.in"})
	s.wantRefusal(err, "an input of the same part")
	_, err = s.execute("delete", fake.Object{"uri": s.URI("lib/lib.devs"), "model": "Worker"}) // this editor changes only open files
	s.wantRefusal(err, "did not apply")
	echo := s.diagram(s.at("coupled")).Items["part:e"].Model
	_, err = s.execute("delete", fake.Object{"uri": echo.URI, "model": echo.Name})
	s.wantRefusal(err, "built-in library")
	if _, err = s.execute("paste", fake.Object{"uri": app}); err == nil {
		t.Error("an unknown command was accepted")
	}
	s.want(s.Text("app/top.devs"), appText)
}

func TestQuestionsAboutOperations(t *testing.T) {
	s := openShop(t, fake.Config{})
	app := s.URI("app/top.devs")
	var plan struct {
		Cuts int `json:"cuts"`
		Edit struct {
			Changes map[string][]protocol.TextEdit `json:"changes"`
		} `json:"edit"`
	}
	s.MustCall(methodPlan, fake.Object{"op": "delete", "uri": s.URI("lib/lib.devs"), "model": "Worker"}, &plan)
	s.want([]any{plan.Cuts, len(plan.Edit.Changes), strings.Contains(s.edited(app, plan.Edit.Changes[app]), "w.job")}, []any{1, 2, false})
	s.want(s.Text("app/top.devs"), appText)

	var targets targetsResult
	s.MustCall(methodTargets, fake.Object{"model": modelRef{app, "Top"}, "source": "e.out", "targets": []string{"w.job", "e.in"}}, &targets)
	s.want([]any{len(targets.Refusals), strings.Contains(targets.Refusals["e.in"], "same part")}, []any{1, true})

	var all edit.Additions
	s.MustCall(methodAdditions, fake.Object{"uri": app, "model": "Top"}, &all)
	s.want([]any{all.Kinds, all.Models[0]}, []any{[]string{"part", "in", "out"}, edit.Offered{Name: "lib.Worker", Kind: "atomic"}})
	var raw fake.Object
	s.MustCall(methodAdditions, fake.Object{"uri": app}, &raw)
	s.want([]any{raw["kinds"].([]any)[0], raw["models"], raw["types"]}, []any{"abstract", []any{}, []any{}})
}
