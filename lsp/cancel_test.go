package lsp

import (
	"fmt"
	"strings"
	"testing"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

// slip takes the whole budget of a check, which is seconds. A check of it that ran
// to its end would publish an error, so a test can tell that none has.
const slip = `func spin(k: int): int { let s = 0; for i in 0..1000000 { s += k }; return s }
atomic A { pub param k = 0; param sum = spin(k) }
coupled T { part a: A[10000](k = index) }
`

func TestRequestsAreAnsweredDuringACheckAndAnEditEndsIt(t *testing.T) {
	e := start(t, fake.Config{}, "a.devs", strings.Replace(slip, "10000]", "1]", 1))
	e.Open("a.devs")
	e.WantFaults()
	before := e.Publishes()
	e.Replace("a.devs", "A[1]", "A[10000]")
	settled := make(chan error)
	go func() { settled <- e.Call(MethodSettle, nil, nil) }()
	for range 20 {
		var hover map[string]any
		e.MustCall(protocol.MethodTextDocumentHover, e.At("a.devs", strings.Index(slip, "A[")), &hover)
		if !strings.Contains(fmt.Sprint(hover), "atomic A") || e.Publishes() != before {
			t.Fatalf("hover gave %v, after %d diagnostics", hover, e.Publishes()-before)
		}
	}
	e.Replace("a.devs", "A[10000]", "B[2]")
	must(t, <-settled)
	e.WantFaults("a.devs:3 unknown-model")
	if n := e.Publishes() - before; n != 1 {
		t.Errorf("diagnostics were published %d times, so the older check was finished", n)
	}
}

func TestCancellingARequestEndsItsCheck(t *testing.T) {
	c := newRawClient(t)
	const document = `"textDocument":{"uri":"untitled:1"}`
	c.send(fmt.Sprintf(`"method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:1","text":%q}}`, slip))
	// Code actions are about this very text, so the edit alone would not end their check.
	c.send(`"id":2,"method":"textDocument/codeAction","params":{` + document + `}`)
	c.send(`"id":3,"method":"textDocument/foldingRange","params":{` + document + `}`)
	must(t, c.answer())
	c.send(`"method":"textDocument/didChange","params":{` + document + `,"contentChanges":[{"text":""}]}`)
	c.send(`"method":"$/cancelRequest","params":{"id":2}`)
	wantCode(t, c.answer(), protocol.CodeRequestCancelled)
	c.send(`"id":4,"method":"codevs/settle"`)
	must(t, c.answer())
	if heard := strings.Join(c.heard, "\n"); strings.Contains(heard, "limit") {
		t.Errorf("the check was finished: %s", heard)
	}
	c.leave()
}

func typeDuringACheck(s *site) {
	ana := s.host("a.devs", "// notes:")
	ben := s.newPerson().join(ana)
	a, b := ana.editor(fake.Config{}), ben.editor(fake.Config{})
	a.Open("a.devs")
	b.Open("a.devs")
	a.Replace("a.devs", "// notes:", slip+"// notes:")
	awaitText(b, "a.devs", "10000")
	appendText(b, "a.devs", " typed")
	awaitText(a, "a.devs", "notes: typed")
	if faults := b.Faults(); len(faults) > 0 {
		s.Errorf("the typing waited for the check, which found %v", faults)
	}
	a.Replace("a.devs", "A[10000]", "B[1]")
	b.AwaitFaults("a.devs:3 unknown-model")
}
