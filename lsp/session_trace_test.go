package lsp

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/testdata/traces"
)

// A longBuffer stands in for the fake editor's, which reads the whole text for
// each keystroke. It has no character beyond U+FFFF, so columns count code points.
type longBuffer struct {
	editor  *fake.Editor
	mu      sync.Mutex
	lines   [][]rune
	version int32
	changes []longChange // not reported yet
}

type longChange struct {
	Range protocol.Range `json:"range"`
	Text  string         `json:"text"`
}

const longFile = "long.md"

func (b *longBuffer) text() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	var text strings.Builder
	for _, line := range b.lines {
		text.WriteString(string(line) + "\n")
	}
	return strings.TrimSuffix(text.String(), "\n")
}

// replace makes one change. mu is held.
func (b *longBuffer) replace(r protocol.Range, text string) {
	whole := string(b.lines[r.Start.Line][:r.Start.Character]) + text + string(b.lines[r.End.Line][r.End.Character:])
	var lines [][]rune
	for line := range strings.SplitSeq(whole, "\n") {
		lines = append(lines, []rune(line))
	}
	b.lines = slices.Replace(b.lines, int(r.Start.Line), int(r.End.Line)+1, lines...)
	b.changes = append(b.changes, longChange{r, text})
}

// report tells the server of the changes. mu is held.
func (b *longBuffer) report() {
	b.version++
	b.editor.Notify(protocol.MethodTextDocumentDidChange, fake.Object{
		"textDocument":   fake.Object{"uri": b.editor.URI(longFile), "version": b.version},
		"contentChanges": b.changes,
	})
	b.changes = nil
}

// burst types into the section that starts after a heading, and reports it all as one version.
func (b *longBuffer) burst(heading rune, txns []traces.Transaction) {
	b.mu.Lock()
	defer b.mu.Unlock()
	at := longCursor{line: 1 + slices.IndexFunc(b.lines, func(line []rune) bool { return len(line) == 1 && line[0] == heading })}
	for _, txn := range txns {
		for _, p := range txn.Patches {
			end := at.seek(b.lines, p.At+p.Delete)
			b.replace(protocol.Range{Start: at.seek(b.lines, p.At), End: end}, p.Insert)
		}
	}
	b.report()
}

// A longCursor is a line and its offset in a section. The next patch is mostly near.
type longCursor struct{ line, offset int }

func (c *longCursor) seek(lines [][]rune, offset int) protocol.Position {
	for ; offset < c.offset; c.line-- {
		c.offset -= len(lines[c.line-1]) + 1
	}
	for ; offset > c.offset+len(lines[c.line]); c.line++ {
		c.offset += len(lines[c.line]) + 1
	}
	return protocol.Position{Line: uint32(c.line), Character: uint32(offset - c.offset)}
}

func (b *longBuffer) handle(ctx context.Context, req *jsonrpc2.Request) (any, error) {
	var params bufferEditParams
	if req.Method() != protocol.MethodWorkspaceApplyEdit || protocol.Unmarshal(req.Params(), &params) != nil {
		return nil, jsonrpc2.ErrNotHandled
	}
	jsonrpc2.Async(ctx)
	b.mu.Lock()
	defer b.mu.Unlock()
	change := params.Edit.DocumentChanges[0]
	if change.TextDocument.Version != b.version {
		return &protocol.ApplyWorkspaceEditResult{}, nil
	}
	for _, e := range slices.Backward(change.Edits) {
		b.replace(e.Range, e.NewText)
	}
	b.report()
	return &protocol.ApplyWorkspaceEditResult{Applied: true}, nil
}

// replayTraces types two traces at once, in two editors, into two sections of
// one file, and the third after the shorter. The relay is killed half way.
func replayTraces(s *site) {
	headings := []rune("①②③")
	var all []traces.Trace
	var start, want string
	for i, name := range traces.Sequential {
		all = append(all, traces.Read(s, name))
		start += fmt.Sprintf("%c\n\n", headings[i])
		want += fmt.Sprintf("%c\n%s\n", headings[i], all[i].End)
	}
	ana := s.host(longFile, start)
	var buffers []*longBuffer
	var typists sync.WaitGroup
	halfWay := make(chan struct{})
	for i, p := range []*person{ana, s.newPerson().join(ana)} {
		b := &longBuffer{version: 1}
		for line := range strings.SplitSeq(start, "\n") {
			b.lines = append(b.lines, []rune(line))
		}
		b.mu.Lock()
		b.editor = p.editor(fake.Config{Handle: b.handle})
		b.editor.OpenText(longFile, start)
		b.mu.Unlock()
		buffers = append(buffers, b)
		typists.Go(func() {
			for section := i; section < len(all); section += 2 {
				bursts := slices.Collect(slices.Chunk(all[section].Transactions, 25))
				for n, txns := range bursts {
					b.burst(headings[section], txns)
					if handled(b.editor); section == 1 && n == len(bursts)/2 {
						close(halfWay)
					}
				}
			}
		})
	}
	<-halfWay
	s.killRelay()
	s.startRelay()
	typists.Wait()
	for _, b := range buffers {
		b.editor.Await(func() (bool, string) {
			got := b.text()
			return got == want, fmt.Sprintf("%d bytes, want %d", len(got), len(want))
		})
	}
	if s.newPerson().join(ana).read(longFile) != want {
		s.Error("the relay has another text")
	}
}
