package lsp

import (
	"context"
	"os"
	"sync/atomic"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/project"
)

const usesParts = "import \"../vendor/v1/parts\"\ncoupled C { part a: parts.A }"

func TestFolderAboveAnImportIsRenamed(t *testing.T) {
	t.Parallel()
	e := start(t, fake.Config{Folders: []string{"w"}}, "w/b.devs", usesParts, "vendor/v1/parts/a.devs", defines, "next/v1/parts/a.devs", "atomic B {}")
	e.WantFaults()
	must(t, os.Rename(e.Path("vendor"), e.Path("old")))
	e.AwaitFaults("w/b.devs:1 import-not-found")
	must(t, os.Rename(e.Path("next"), e.Path("vendor")))
	e.AwaitFaults("w/b.devs:2 unknown-model")
	e.WriteFile("vendor/v1/parts/a.devs", defines)
	e.AwaitFaults()
}

func TestFolderAboveTheWorkspaceIsRenamed(t *testing.T) {
	t.Parallel()
	e := start(t, fake.Config{Folders: []string{"up/w"}}, "up/w/b.devs", uses)
	e.WantFaults("up/w/b.devs:1 unknown-model")
	must(t, os.Rename(e.Path("up"), e.Path("away")))
	e.AwaitFaults()
	must(t, os.Rename(e.Path("away"), e.Path("up")))
	e.AwaitFaults("up/w/b.devs:1 unknown-model")
}

// onWindows returns an analysis of the folder w that watches as it does on Windows.
func onWindows(t *testing.T, config fake.Config) (*analysis, *fake.Editor) {
	config.Dir = t.TempDir()
	a, e := bareAnalysis(t, config)
	e.WriteFile("w/b.devs", usesParts)
	e.WriteFile("w/sub/c.devs", uses)
	e.WriteFile("vendor/v1/parts/a.devs", defines)
	swapped := make(chan *watcher)
	a.tasks.put(func() {
		a.watcher = newWatcherOn("windows", a)
		a.project = project.New(a.watcher)
		swapped <- a.watcher
	})
	w := <-swapped
	t.Cleanup(w.close)
	if w.notifier != nil {
		t.Error("the system's watches are used, which keep folders from being renamed")
	}
	a.foldersChanged([]folder{{e.URI("w"), e.Path("w")}}, nil)
	e.AwaitFaults("w/sub/c.devs:1 unknown-model")
	return a, e
}

func TestWindowsPollsForAnEditorThatCannotWatch(t *testing.T) {
	t.Parallel()
	_, e := onWindows(t, fake.Config{})
	must(t, os.Rename(e.Path("w/sub"), e.Path("w/other")))
	e.AwaitFaults("w/other/c.devs:1 unknown-model")
	e.WriteFile("w/other/c.devs", defines+uses)
	e.AwaitFaults()
	if told := e.Messages(); told != nil {
		t.Errorf("the user was told %q", told)
	}
}

func TestWindowsHasTheEditorWatch(t *testing.T) {
	t.Parallel()
	var asked atomic.Bool
	config := editorWith(protocol.WorkspaceClientCapabilities{
		DidChangeWatchedFiles: &protocol.DidChangeWatchedFilesClientCapabilities{DynamicRegistration: new(true)},
	})
	config.Handle = func(_ context.Context, req *jsonrpc2.Request) (any, error) {
		if req.Method() == protocol.MethodClientRegisterCapability {
			asked.Store(true)
		}
		return nil, jsonrpc2.ErrNotHandled
	}
	a, e := onWindows(t, config)
	e.Await(func() (bool, string) { return asked.Load(), "the editor was not asked to watch" })
	e.WriteFile("w/sub/a.devs", defines)
	a.diskChanged(e.Path("w/sub/a.devs"))
	e.AwaitFaults()
	e.WriteFile("vendor/v1/parts/a.devs", "atomic B {}") // which is outside the editor's workspace
	e.AwaitFaults("w/b.devs:2 unknown-model")
}
