package lsp

import (
	"io/fs"
	"os"
	"path"
	"testing"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
	"github.com/codevs-lang/codevs/testdata/examples"
)

const cdppExample = `[top]
components : q@Queue inner % both
in : job
link : job in@q
link : out@q in@inner
[inner]
components : cpu@CPU
in : in
link : in in@cpu
[q]
preparation : 00:00:10:000
`

// TestDamagedExamples types each example character by character, and then takes
// out each token in turn. The server must answer every time, without a panic
// (which fails the test through its log), and be back where it began.
func TestDamagedExamples(t *testing.T) {
	names, err := fs.Glob(examples.FS, "*/*.devs")
	must(t, err)
	for _, name := range append(names, "cdpp/line.ma") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			must(t, os.CopyFS(dir, examples.FS))
			e := start(t, fake.Config{Dir: dir, Folders: []string{path.Dir(name)}}, "cdpp/line.ma", cdppExample)
			e.Open(name)
			text := e.Text(name)
			replace := func(start, end int, with string) {
				e.Edit(name, func(string) source.Edit { return source.Edit{Span: source.Span{Start: start, End: end}, Text: with} })
			}
			ask := func(offset int) {
				e.MustCall(protocol.MethodTextDocumentCompletion, e.At(name, offset), nil)
				e.MustCall(protocol.MethodTextDocumentDocumentSymbol, e.Document(name), nil)
			}

			replace(0, len(text), "")
			for at, c := range text {
				ask(at)
				replace(at, at, string(c))
			}
			for _, token := range syntax.Scan(text) {
				replace(token.Start, token.End, "")
				ask(token.Start)
				replace(token.Start, token.Start, text[token.Start:token.End])
			}
			e.WantFaults()
		})
	}
}
