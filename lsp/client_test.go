package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/lsp/internal/transport"
)

// emptyTables returns, for each object or list that a type can hold, a value in
// which just that one is the other kind of empty table.
func emptyTables(t reflect.Type) (values []any) {
	switch t.Kind() {
	case reflect.Pointer:
		return emptyTables(t.Elem())
	case reflect.Slice:
		return []any{fake.Object{}}
	case reflect.Interface:
		return []any{[]any{}}
	case reflect.Struct:
		values = []any{[]any{}}
		for field := range t.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if name == "" {
				continue
			}
			for _, value := range emptyTables(field.Type) {
				values = append(values, fake.Object{name: value})
			}
		}
	}
	return values
}

func TestEmptyTablesOfLua(t *testing.T) {
	all := emptyTables(reflect.TypeFor[initializeParams]())
	if len(all) < 100 {
		t.Fatalf("only %d tables were found", len(all))
	}
	for _, value := range all {
		raw, err := json.Marshal(value)
		must(t, err)
		if _, err := decode[initializeParams](raw); err != nil {
			t.Errorf("%s: %v", raw, err)
		}
	}

	e := fake.Connect(t, serve(t), fake.Config{Dir: t.TempDir()})
	e.MustCall(protocol.MethodInitialize, protocol.LSPAny(`{"capabilities": {"window": [], "general": {"positionEncodings": ["utf-8"]}}}`), &e.Server)
	if got := e.Server.Capabilities.PositionEncoding; got != protocol.PositionEncodingKindUTF8 {
		t.Errorf("the capabilities beside an empty one were lost: the columns are %s", got)
	}
	e.Notify(protocol.MethodInitialized, []any{})
	e.OpenText("a.devs", "atomic Till {}\ncoupled C { part a: Tll }")
	params := e.Document("a.devs")
	params["range"] = protocol.Range{End: protocol.Position{Line: 2}}
	for _, params["context"] = range []any{[]any{}, fake.Object{"diagnostics": fake.Object{}}} {
		var actions []protocol.CodeAction
		if e.MustCall(protocol.MethodTextDocumentCodeAction, params, &actions); len(actions) == 0 {
			t.Errorf("there is no fix with the context %v", params["context"])
		}
	}
	e.MustCall(methodTree, []any{}, nil)

	var answer protocol.ShowDocumentResult
	must(t, transport.Unmarshal([]byte("[]"), &answer))
}

func TestOperationsAskWhatTheEditorTakes(t *testing.T) {
	add := func(s shop) error {
		_, err := s.execute("add", fake.Object{"uri": s.URI("app/top.devs"), "model": "Top", "kind": "out", "name": "done"})
		return err
	}
	plain := openShop(t, fake.Config{})
	must(t, add(plain))
	plain.want(strings.Contains(plain.Text("app/top.devs"), "out done"), true)

	unable := openShop(t, editorWith(protocol.WorkspaceClientCapabilities{ApplyEdit: new(false)}))
	unable.wantRefusal(add(unable), "use codevs edit")
}

func editorWith(can protocol.WorkspaceClientCapabilities) fake.Config {
	return fake.Config{Capabilities: protocol.ClientCapabilities{Workspace: &can}}
}

func TestWhoTakesVersions(t *testing.T) {
	for offer, want := range map[string]bool{
		`{}`:                                 false,
		`{"documentChanges": true}`:          true,
		`{"resourceOperations": ["rename"]}`: true,
		`{"resourceOperations": ["rename"], "documentChanges": false}`: false,
	} {
		var c client
		must(t, protocol.Unmarshal([]byte(`{"workspace": {"workspaceEdit": `+offer+`}}`), &c.capabilities))
		if got := c.takesVersions(); got != want {
			t.Errorf("%s: got %v", offer, got)
		}
	}
}

// withoutApplyEdit has an editor whose buffer cannot follow the session.
func withoutApplyEdit(s *site) {
	ana := s.host(shared, "// one\n// two\n")
	ben := s.newPerson().join(ana)
	a, b := ana.editor(fake.Config{}), ben.editor(editorWith(protocol.WorkspaceClientCapabilities{ApplyEdit: new(false)}))
	a.Open(shared)
	b.Open(shared)
	a.Replace(shared, "one", "one, by Ana")
	awaitMessage(b, "the editor does not take the others' changes to a.devs")
	b.Replace(shared, "two", "two, by Ben")
	b.Save(shared)
	appendText(b, shared, "// unsaved\n")
	const want = "// one, by Ana\n// two, by Ben\n// unsaved\n"
	awaitText(a, shared, want)
	b.Close(shared)
	if b.Quit(); ben.read(shared) != want {
		s.Errorf("the closed file holds %q", ben.read(shared))
	}
}

// withoutVersions has an editor that applies an edit to a later text than it was made for.
func withoutVersions(s *site) {
	ana := s.host(shared, "// one two three\n")
	var race sync.Once
	var b *fake.Editor
	config, started := editorWith(protocol.WorkspaceClientCapabilities{}), make(chan struct{})
	config.Handle = func(_ context.Context, req *jsonrpc2.Request) (any, error) {
		if req.Method() == protocol.MethodWorkspaceApplyEdit {
			<-started
			race.Do(func() { b.Replace(shared, "one", "one by Ben,") })
		}
		return nil, jsonrpc2.ErrNotHandled
	}
	b = s.newPerson().join(ana).editor(config)
	close(started)
	a := ana.editor(fake.Config{})
	a.Open(shared)
	b.Open(shared)
	a.Replace(shared, "two", "2")
	const want = "// one by Ben, 2 three\n"
	awaitText(b, shared, want)
	appendText(b, shared, "// end\n")
	for _, e := range []*fake.Editor{a, b} {
		if awaitText(e, shared, "end"); e.Text(shared) != want+"// end\n" {
			s.Errorf("an editor has %q", e.Text(shared))
		}
	}
}

// The clock of this test is simulated.
func TestEditsWithoutVersionsWaitForAPause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var keys typing
		keys.changed(1)
		time.AfterFunc(typingPause/2, func() { keys.changed(2) })
		for _, when := range []string{"during", "before"} {
			if keys.pausesAt(t.Context(), 1) {
				t.Errorf("an edit may go to a buffer that has changed %s the wait", when)
			}
		}
		if !keys.pausesAt(t.Context(), 2) {
			t.Error("an edit may not go in a pause")
		}
	})
}

// idleProcess starts a process that stands for an editor. It waits for input until it is killed.
func idleProcess(s *site) *exec.Cmd {
	cmd := s.newPerson().command("lsp")
	_, err := cmd.StdinPipe()
	must(s, err)
	must(s, cmd.Start())
	s.Cleanup(func() {
		_ = cmd.Process.Kill() // the test may have done so
		_ = cmd.Wait()
	})
	return cmd
}

// endWithEditor keeps the server's input open after its editor has been killed.
func endWithEditor(s *site) {
	editor := idleProcess(s)
	ana := s.host(shared, "")
	b := s.newPerson().join(ana).editor(fake.Config{})
	b.Open(shared)
	a := ana.editor(fake.Config{ProcessID: editor.Process.Pid})
	a.Open(shared)
	appendText(a, shared, "// unsaved")
	awaitText(b, shared, "// unsaved")
	must(s, editor.Process.Kill())
	if exit, ok := errors.AsType[*exec.ExitError](a.Exited()); !ok || exit.ExitCode() != 1 {
		s.Errorf("the server ended with %v, want status 1", a.Exited())
	}
	ana.run("session", "sync") // the folder is free
}

// endWhileWriting has a server that waits to write, since nobody reads its output.
func endWhileWriting(s *site) {
	editor := idleProcess(s)
	server := s.newPerson().command("lsp", "--clientProcessId", strconv.Itoa(editor.Process.Pid))
	input, err := server.StdinPipe()
	must(s, err)
	output, err := server.StdoutPipe()
	must(s, err)
	must(s, server.Start())
	_, err = io.WriteString(input, frames(`{"jsonrpc":"2.0","method":"x","id":"`+strings.Repeat("x", 1<<20)+`"}`))
	must(s, err)
	_, err = output.Read(make([]byte, 1))
	must(s, err)
	must(s, editor.Process.Kill())
	if err := server.Wait(); server.ProcessState.ExitCode() < 1 {
		s.Errorf("the server ended with %v", err)
	}
}

func TestEditorThatIsNotVisible(t *testing.T) {
	gone := exec.Command(os.Args[0], "-test.list", "^$")
	must(t, gone.Run())
	for _, id := range []int{gone.Process.Pid, -1, 1 << 30} {
		e := start(t, fake.Config{ProcessID: id}, "a.devs", uses)
		e.WantFaults("a.devs:1 unknown-model")
		e.Quit()
	}
}
