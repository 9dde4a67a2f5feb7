package lsp

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
)

func (s shop) children(parent string) (result treeResult) {
	s.MustCall(methodTree, fake.Object{"parent": parent}, &result)
	return result
}

func (s shop) diagram(params fake.Object) (result *diagramResult) {
	s.MustCall(methodDiagram, params, &result)
	return result
}

func TestTree(t *testing.T) {
	s := openShop(t, fake.Config{})
	var sections treeResult
	s.MustCall(methodTree, nil, &sections)
	roots := s.children(sections.Nodes[0].ID).Nodes
	s.want([]string{sections.Nodes[0].Name, roots[0].Name, roots[1].Name, fmt.Sprint(len(roots))}, []string{"DEVS models", "Top", "😀", "2"})

	parts := s.children(roots[0].ID).Nodes
	s.want(s.show(*parts[0].Location), []string{"top.devs:4 w"})
	s.want([]any{*parts[0].Model, parts[0].Container.Name, parts[0].Kind}, []any{modelRef{s.URI("lib/lib.devs"), "Worker"}, "Top", "atomic"})
	if d := s.diagram(fake.Object{"model": parts[1].Model}); d == nil || d.Editable || !strings.Contains(d.SVG, ">passing<") {
		t.Errorf("the library's model is drawn as %+v", d)
	}
}

func TestViewsKeepTheLastGoodStructure(t *testing.T) {
	var changes atomic.Int32
	s := openShop(t, fake.Config{Handle: func(_ context.Context, req *jsonrpc2.Request) (any, error) {
		if req.Method() == methodDidChangeViews {
			changes.Add(1)
		}
		return nil, jsonrpc2.ErrNotHandled
	}})
	const coupling = "coupling:self.`é😀` -> w.job"
	whole := s.diagram(s.at("coupled"))
	s.want([]any{whole.Stale, whole.Editable, whole.Items[coupling].Target, whole.Items["part:w"].Couplings}, []any{false, true, "w.job", []string{coupling}})

	s.Replace("app/top.devs", "part w: lib.Worker", "part\n  w lib.Worker")
	broken := s.diagram(fake.Object{"model": whole.Model})
	s.want([]any{broken.Stale, broken.SVG, changes.Load() > 0}, []any{true, whole.SVG, true})
	text := source.NewFile("", s.Text("app/top.devs"))
	s.want(text.Slice(s.Span(text, broken.Items[coupling].Location.Range)), "self.`é😀` -> w.job, e.in")
	tree := s.children("")
	s.want([]any{tree.Stale, tree.Nodes[0].Worst}, []any{true, "error"})

	s.Replace("app/top.devs", "part\n  w lib.Worker", "part w, v: lib.Worker")
	mended := s.diagram(s.at("coupled"))
	s.want([]any{mended.Stale, mended.Items["part:v"].Name}, []any{false, "v"})
	s.want(s.diagram(s.at("import")) == nil, true)
}

func TestDiagramFollowsTheCursor(t *testing.T) {
	const aspects = "coupled C { aspect a { }; aspect b { } }"
	const cdpp = "[Top]\ncomponents : inner q@Queue\n[inner]\ncomponents : p@Cpu\n[q]\nsize : 1"
	s := shop{start(t, fake.Config{}, "a.devs", aspects, "b.ma", cdpp), t}
	s.Open("a.devs")
	s.Open("b.ma")
	d := s.diagram(s.At("a.devs", strings.Index(aspects, "b {")))
	s.want([]any{d.Aspect, d.Aspects}, []any{"b", []string{"a", "b"}})
	for text, want := range map[string]string{"p@Cpu": "inner", "q@Queue": "Top", "size": "Top"} {
		d := s.diagram(s.At("b.ma", strings.Index(cdpp, text)))
		s.want([]any{d.Model.Name, d.Editable}, []any{want, false})
	}
}
