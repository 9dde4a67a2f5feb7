package lsp

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
)

const (
	defines = "atomic A { in x }\n"
	uses    = "coupled C { part a: A }\n"
)

// start writes files, given as names and texts in turn, and starts an editor on them.
func start(t testing.TB, config fake.Config, files ...string) *fake.Editor {
	t.Helper()
	if config.Dir == "" {
		config.Dir = t.TempDir()
	}
	e := fake.Connect(t, serve(t), config)
	for pair := range slices.Chunk(files, 2) {
		e.WriteFile(pair[0], pair[1])
	}
	e.Initialize()
	return e
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// marked returns the text under the first error of an open file.
func marked(t *testing.T, e *fake.Editor, name string) string {
	t.Helper()
	e.Settle()
	text := source.NewFile(name, e.Text(name))
	for _, d := range e.Published(name).Diagnostics {
		if d.Severity == protocol.DiagnosticSeverityError {
			return text.Slice(e.Span(text, d.Range))
		}
	}
	t.Fatalf("%s has no error", name)
	return ""
}

func TestEditsReachOtherFiles(t *testing.T) {
	e := start(t, fake.Config{}, "a.devs", defines, "b.devs", uses, "sub/c.devs", uses, "scene.ma", "//Maya ASCII 2024 scene\n")
	e.WantFaults("sub/c.devs:1 unknown-model")
	e.Open("scene.ma")
	e.Open("a.devs")
	e.Replace("a.devs", "A", "B")
	e.WantFaults("b.devs:1 unknown-model", "sub/c.devs:1 unknown-model")
	if version := e.Published("a.devs").Version; version == nil || *version != 2 {
		t.Errorf("published for version %v, want 2", version)
	}

	before := e.Publishes()
	e.Replace("a.devs", "in x", "in y")
	e.Settle()
	if n := e.Publishes() - before; n != 1 {
		t.Errorf("%d files were published, want only the one that was edited", n)
	}

	e.Close("a.devs") // unsaved
	e.WantFaults("sub/c.devs:1 unknown-model")
	e.Quit()
}

func TestColumns(t *testing.T) {
	const text = "atomic A { in x }\r\ncoupled C { in `😀é`; part a: A; self.`😀é` -> a.x }\r\n"
	for _, utf8 := range []bool{false, true} {
		e := start(t, fake.Config{UTF8: utf8}, "a.devs", source.BOM+text)
		if got := e.Server.Capabilities.PositionEncoding == protocol.PositionEncodingKindUTF8; got != utf8 {
			t.Errorf("offered UTF-8: %v, but got %s", utf8, e.Server.Capabilities.PositionEncoding)
		}
		e.WantFaults()
		e.Open("a.devs")
		e.Replace("a.devs", "a.x", "a.`y😀`")
		if got := marked(t, e, "a.devs"); got != "`y😀`" {
			t.Errorf("UTF-8 %v: %q is marked", utf8, got)
		}
		// A few editors leave the mark in the buffer, and count it.
		e.OpenText("b.devs", source.BOM+"coupled D { part n: Nil }")
		if got := marked(t, e, "b.devs"); got != "Nil" {
			t.Errorf("UTF-8 %v: %q is marked after a BOM", utf8, got)
		}
	}
}

func TestFormsOfChange(t *testing.T) {
	e := start(t, fake.Config{})
	e.OpenText("a.devs", "?")
	change := func(changes string) {
		e.Notify(protocol.MethodTextDocumentDidChange, fake.Object{"textDocument": fake.Object{"uri": e.URI("a.devs"), "version": 2}, "contentChanges": protocol.LSPAny(changes)})
	}
	change(`[{"range": null, "text": "atomic A {}"}]`)
	e.WantFaults()
	change(`[{"range": {"start": "here"}, "text": "?"}]`)
	e.WantFaults()
	change(`[{"text": "atomic A {}"}, {"range": {"start": {"line": 0, "character": 99}, "end": {"line": 9, "character": 0}}, "text": "\natomic A {} // \ud83d"}]`)
	e.WantFaults("a.devs:2 duplicate-name")
	if related := e.Published("a.devs").Diagnostics[0].RelatedInformation; len(related) != 1 || related[0].Location.Range.Start.Line != 0 {
		t.Errorf("related information is %+v", related)
	}
	// From last to first, as "replace all" sends them, and then in the text that those have made.
	at := func(line, from, to int, text string) string {
		return fmt.Sprintf(`{"range": {"start": {"line": %d, "character": %d}, "end": {"line": %[1]d, "character": %[3]d}}, "text": %q}`, line, from, to, text)
	}
	change(`[{"text": "atomic A {}\natomic A {}\natomic A {}"}]`)
	change("[" + strings.Join([]string{at(2, 7, 8, "C"), at(1, 7, 8, "B"), at(0, 7, 8, "Z {}\natomic Long"), at(1, 7, 11, "C"), at(0, 99, 99, "\n")}, ",") + "]")
	e.WantFaults("a.devs:5 duplicate-name")
}

func TestChangesOnDisk(t *testing.T) {
	e := start(t, fake.Config{Folders: []string{"w"}}, "w/b.devs", uses)
	e.WantFaults("w/b.devs:1 unknown-model")
	e.WriteFile("w/a.devs", defines)
	e.AwaitFaults()
	e.WriteFile("w/new/deep/c.devs", uses)
	e.AwaitFaults("w/new/deep/c.devs:1 unknown-model")
	must(t, os.Rename(e.Path("w/new"), e.Path("w/old")))
	e.AwaitFaults("w/old/deep/c.devs:1 unknown-model")
	e.WriteFile("w/old/deep/c.devs", "import \"../../../lib/parts\"\ncoupled C { part a: parts.A }")
	e.AwaitFaults("w/old/deep/c.devs:1 import-not-found")
	e.WriteFile("lib/parts/a.devs", "atomic B {}")
	e.AwaitFaults("w/old/deep/c.devs:2 unknown-model")
	must(t, os.RemoveAll(e.Path("w/old")))
	must(t, os.Rename(e.Path("w/a.devs"), e.Path("w/a.txt")))
	e.AwaitFaults("w/b.devs:1 unknown-model")
	must(t, os.RemoveAll(e.Path("w")))
	e.AwaitFaults()
	e.WriteFile("w/a.ma", "#include(m.inc)\n[top]")
	e.AwaitFaults("w/a.ma:1 import-not-found")
	e.WriteFile("w/m.inc", "")
	e.AwaitFaults()
}

func TestClientReportsChangesOnDisk(t *testing.T) {
	e := start(t, fake.Config{}, "b.devs", uses)
	e.WantFaults("b.devs:1 unknown-model")
	e.WriteFile("a.devs", defines)
	e.Notify(protocol.MethodWorkspaceDidChangeWatchedFiles, fake.Object{"changes": []fake.Object{{"uri": e.URI("a.devs"), "type": 1}}})
	e.WantFaults()
}

func TestBufferOutlivesItsFile(t *testing.T) {
	e := start(t, fake.Config{}, "a.devs", defines, "b.devs", uses, "c.devs", "?")
	e.Open("a.devs")
	e.WantFaults("c.devs:1 syntax")
	must(t, os.Remove(e.Path("a.devs")))
	must(t, os.Remove(e.Path("c.devs")))
	e.AwaitFaults()
	e.Close("a.devs")
	e.WantFaults("b.devs:1 unknown-model")
}

func TestWithoutWorkspace(t *testing.T) {
	e := start(t, fake.Config{Folders: []string{}}, "a.devs", defines+"?", "b.devs", uses+"?", "notes.txt", "?")
	e.Open("b.devs")
	e.Open("notes.txt")
	e.OpenText("untitled:Untitled-1", uses)
	e.OpenText("untitled:Untitled-2", defines)
	e.OpenText("untitled:x.ma", "[top]\nlink : a")
	e.WantFaults("b.devs:2 syntax", "untitled:Untitled-1:1 unknown-model", "untitled:x.ma:2 syntax")
	for _, name := range []string{"b.devs", "untitled:Untitled-1", "untitled:x.ma"} {
		e.Close(name)
	}
	e.WantFaults()
}

func TestSeveralRoots(t *testing.T) {
	e := start(t, fake.Config{Folders: []string{"a", "b"}}, "a/x.devs", "?", "b/x.devs", "?", "c/x.devs", "?")
	e.WantFaults("a/x.devs:1 syntax", "b/x.devs:1 syntax")
	e.ChangeFolders([]string{"c", "b"}, []string{"a"})
	e.WantFaults("b/x.devs:1 syntax", "c/x.devs:1 syntax")
}

func TestSymlinkedRoot(t *testing.T) {
	dir := t.TempDir()
	if err := os.Symlink("real", dir+"/link"); err != nil {
		t.Skip(err)
	}
	e := start(t, fake.Config{Dir: dir, Folders: []string{"link"}}, "real/a.devs", defines+"?", "real/b.devs", uses)
	e.WantFaults("link/a.devs:2 syntax")
	e.Open("real/a.devs") // as an editor that resolves links names it
	e.WantFaults("real/a.devs:2 syntax")
	e.Open("link/a.devs")
	e.Replace("link/a.devs", "A", "B")
	e.WantFaults("link/a.devs:2 syntax", "link/b.devs:1 unknown-model", "real/a.devs:2 syntax")
	e.Close("link/a.devs")
	e.Close("real/a.devs")
	e.WriteFile("real/a.devs", defines)
	e.AwaitFaults()
}

func TestURIsAreEchoed(t *testing.T) {
	dir := t.TempDir()
	root := (&fake.Editor{Config: fake.Config{Dir: dir}}).URI(".") + "/%61%20(1)"
	e := start(t, fake.Config{Dir: dir, Folders: []string{root}}, "a (1)/é #.devs", "?")
	closed := strings.TrimPrefix(root, e.URI(".")+"/") + "/%C3%A9%20%23.devs:1 syntax"
	e.WantFaults(closed)

	const upper, escaped = "file:///C:/none/a.devs", "file:///c%3A/none/a.devs"
	e.OpenText(upper, uses)
	e.WantFaults(upper+":1 unknown-model", closed)
	e.OpenText("file:///c%3A/none/b.devs", defines)
	e.WantFaults(closed)
	e.Notify(protocol.MethodTextDocumentDidChange, fake.Object{"textDocument": fake.Object{"uri": escaped, "version": 2}, "contentChanges": []fake.Object{{"text": "?"}}})
	e.WantFaults(upper+":1 syntax", closed)
}

func TestChangesKeepTheirOrder(t *testing.T) {
	e := start(t, fake.Config{})
	e.OpenText("a.devs", "coupled C { part p: M }")
	for i := range 1000 {
		e.Replace("a.devs", " }", string(rune('a'+i%26))+" }")
	}
	name := marked(t, e, "a.devs")
	if len(name) != 1001 || !strings.Contains(string(e.Published("a.devs").Diagnostics[0].Message.(protocol.String)), name) {
		t.Errorf("the server's text is not the editor's %q", name)
	}
}
