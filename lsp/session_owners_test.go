package lsp

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

const (
	anasShop = "coupled Shop {\n  owner ana\n  in  pay\n}\n"
	bensTill = "\natomic Till {\n  owner ben\n  in  cash\n  out cash\n}\n"
)

// twoOwners returns editors on a file in which ana owns Shop, and ben Till.
func (s *site) twoOwners() (ana, ben *partner) {
	ana, ben = s.pair(anasShop)
	appendText(ben.Editor, shared, bensTill)
	ana.awaitClaims("Shop 0-3 [ana] mine", "Till 5-9 [ben]")
	ben.awaitClaims("Shop 0-3 [ana]", "Till 5-9 [ben] mine")
	return ana, ben
}

// awaitClaims waits for those of the one open document, each with its first and last line.
func (p *partner) awaitClaims(want ...string) {
	p.Helper()
	p.awaitStatus(func(f folderStatus) bool {
		var got []string
		for _, doc := range f.Owned {
			for _, c := range doc.Claims {
				text := fmt.Sprintf("%s %d-%d %v", c.Name, c.Range.Start.Line, c.Range.End.Line, c.Owners)
				if c.Offer != "" {
					text += " to " + c.Offer
				}
				if c.Mine {
					text += " mine"
				}
				got = append(got, text)
			}
		}
		return slices.Equal(got, want)
	})
}

// inFolder makes a request about the editor's folder.
func inFolder[R any](e *fake.Editor, method string, params fake.Object) (result R) {
	params["folder"] = e.URI(".")
	e.MustCall(method, params, &result)
	return result
}

func openProposals(e *fake.Editor) []proposal {
	return inFolder[map[string][]proposal](e, methodProposals, fake.Object{})["proposals"]
}

func proposeFromMessage(s *site) {
	host := s.host(shared, anasShop)
	ana, answer := host.partner(false), make(chan struct{})
	ben := s.newPerson().join(host).editor(fake.Config{Handle: func(ctx context.Context, req *jsonrpc2.Request) (any, error) {
		if req.Method() != protocol.MethodWindowShowMessageRequest {
			return nil, jsonrpc2.ErrNotHandled
		}
		question, err := decode[protocol.ShowMessageRequestParams](req.Params())
		if err != nil || !strings.Contains(question.Message, "ana") {
			s.Errorf("the question is %+v: %v", question, err)
		}
		jsonrpc2.Async(ctx)
		<-answer
		return &question.Actions[0], nil
	}})
	ana.Open(shared)
	ben.Open(shared)
	appendText(ben, shared, "// one\n")
	awaitText(ana.Editor, shared, "// one")
	ben.Replace(shared, "pay\n", "pay, tip\n")
	awaitText(ben, shared, anasShop)

	// Work goes on while the question is open.
	appendText(ben, shared, "// two\n")
	ana.shows(anasShop + "// one\n// two\n")
	close(answer)
	awaitMessage(ben, "your change is proposal")
	awaitMessage(ana.Editor, "ben")

	open := openProposals(ana.Editor)
	if len(open) != 1 || open[0].Author != "ben" || !slices.Equal(open[0].Waiting, []string{"ana"}) || !strings.Contains(open[0].Files[0].After, "pay, tip") {
		s.Fatalf("the proposals are %+v", open)
	}
	inFolder[collab.Step](ana.Editor, methodReview, fake.Object{"number": open[0].Number, "accept": true})
	awaitText(ben, shared, "pay, tip", "// two")
}

func proposeFromCopy(s *site) {
	ana, ben := s.twoOwners()
	copies := inFolder[map[string][]proposalCopy](ben.Editor, methodCopies, fake.Object{"uri": ben.URI(shared)})["copies"]
	if len(copies) != 1 || copies[0].URI != ben.URI(shared) {
		s.Fatalf("the copies are %+v", copies)
	}
	name := strings.TrimPrefix(copies[0].Copy, ben.URI(".")+"/")
	var before treeResult
	ben.MustCall(methodTree, nil, &before)
	ben.Open(name)
	ben.Replace(name, "pay\n", "pay\n  part missing: Missing\n")
	ben.Save(name)
	ben.WantFaults()
	var symbols []protocol.SymbolInformation
	if ben.MustCall(protocol.MethodWorkspaceSymbol, fake.Object{"query": "Shop"}, &symbols); len(symbols) != 1 {
		s.Errorf("the workspace has %+v", symbols)
	}
	var after treeResult
	if ben.MustCall(methodTree, nil, &after); !reflect.DeepEqual(after, before) {
		s.Errorf("the tree is %+v, and was %+v", after, before)
	}

	step := inFolder[collab.Step](ben.Editor, methodPropose, fake.Object{"note": "a part"})
	open := openProposals(ana.Editor)
	if len(open) != 1 || open[0].Number != step.Seq || open[0].Note != "a part" || open[0].Files[0].Before != anasShop+bensTill || open[0].Files[0].After != ben.Text(name) {
		s.Fatalf("the proposals are %+v", open)
	}
	inFolder[collab.Step](ana.Editor, methodReview, fake.Object{"number": step.Seq, "accept": false})
	if open := openProposals(ben.Editor); len(open) != 0 || ana.Text(shared) != anasShop+bensTill {
		s.Errorf("declining left %+v and %q", open, ana.Text(shared))
	}
}

func transferOwnership(s *site) {
	ana, ben := s.twoOwners()
	inFolder[collab.Step](ben.Editor, methodTransfer, fake.Object{"target": "Till", "account": "ana"})
	ana.awaitClaims("Shop 0-3 [ana] mine", "Till 5-9 [ben] to ana")
	got := inFolder[ownersResult](ana.Editor, methodOwners, fake.Object{})
	want := ownersResult{"ana", []holding{
		{"./Shop", "Shop", shared, ana.URI(shared), 0, []string{"ana"}, ""}, {"./Till", "Till", shared, ana.URI(shared), 5, []string{"ben"}, "ana"},
	}, []sealedFile{}}
	if !reflect.DeepEqual(got, want) {
		s.Errorf("the owners are %+v, want %+v", got, want)
	}
	inFolder[collab.Step](ana.Editor, methodAnswer, fake.Object{"target": got.Holdings[1].Target, "accept": true})
	ben.shows(anasShop + strings.Replace(bensTill, "ben", "ana", 1))
	ben.after("", "// above\n\n")
	ben.awaitClaims("Shop 2-5 [ana]", "Till 7-11 [ana]")
}

func sealAndGrant(s *site) {
	const sealed = "card.sealed.devs"
	ana, ben := s.pair("coupled Bank { part card: Card }\n")
	ana.WantFaults(shared + ":1 unknown-model")
	ben.write(sealed, "atomic Card {\n  owner ben\n  param fee = 19\n}\n")
	ana.AwaitFaults() // the interface has come to her disk
	ana.Open(sealed)
	sealedBy := func(name string) {
		ana.awaitStatus(func(f folderStatus) bool { return len(f.Owned) == 1 && f.Owned[0].SealedBy == name })
	}
	sealedBy("ben")
	inFolder[collab.Step](ben.Editor, methodGrant, fake.Object{"target": sealed, "account": "ana", "read": true})
	awaitText(ana.Editor, sealed, "fee = 19")
	sealedBy("")
	inFolder[collab.Step](ben.Editor, methodGrant, fake.Object{"target": sealed, "account": "ana", "read": false})
	awaitText(ana.Editor, sealed, "sealed atomic Card")
	sealedBy("ben")
}

func renameAmongOwners(s *site) {
	ana, ben := s.twoOwners()
	ana.after("pay\n", "  part till: Till\n  self.pay -> till.cash\n")
	awaitText(ben.Editor, shared, "till.cash")
	rename := func(p *partner, at, to string) error {
		params := p.At(shared, strings.Index(p.Text(shared), at))
		params["newName"] = to
		var left protocol.WorkspaceEdit
		err := p.Call(protocol.MethodTextDocumentRename, params, &left)
		if len(left.Changes) > 0 {
			s.Errorf("the editor is left to make %+v", left.Changes)
		}
		return err
	}
	must(s, rename(ben, "Till {", "Register"))
	must(s, rename(ben, "cash\n  out", "coins")) // the input, and not the output of that name
	for _, p := range []*partner{ana, ben} {
		awaitText(p.Editor, shared, "till: Register", "atomic Register", "till.coins", "in  coins", "out cash")
	}
	if err := rename(ana, "Register\n", "Till"); err == nil || !strings.Contains(err.Error(), "ben") {
		s.Errorf("renaming another's model gave %v", err)
	}
	s.killRelay()
	ben.awaitStatus(func(f folderStatus) bool { return f.State == collab.Offline })
	if err := rename(ben, "Register {", "Till"); err == nil || !strings.Contains(err.Error(), "ana owns") {
		s.Errorf("renaming offline gave %v", err)
	}
}

func formatAmongOwners(s *site) {
	_, ben := s.twoOwners()
	var edits []protocol.TextEdit
	if ben.MustCall(protocol.MethodTextDocumentFormatting, ben.Document(shared), &edits); len(edits) != 1 || edits[0].Range.Start.Line != 7 {
		s.Errorf("the edits are %+v, want one in Till", edits)
	}
}

func typeInAnothersModel(s *site) {
	ana, ben := s.twoOwners()
	point := func(mark string) {
		at := ben.At(shared, strings.Index(ben.Text(shared), mark)+len(mark))
		at["selections"] = []fake.Object{{"anchor": at["position"], "active": at["position"]}}
		ben.Notify(methodDidSelect, at)
	}
	point("in  pay")
	for _, word := range [][2]string{{"in  pay", "in  pa"}, {"in  pa", "in  p"}, {"in  p", "in  pe"}, {"in  pe", "in  pen"}} {
		ben.Replace(shared, word[0], word[1])
		ben.awaitStatus(func(f folderStatus) bool { return f.State == collab.Draft && len(f.Unproposed) == 1 })
	}
	point("out cash")
	ben.shows(anasShop + bensTill)
	point("owner ana")
	ben.Replace(shared, "owner ana\n", "owner ana\n  out tip\n")
	inFolder[collab.Step](ben.Editor, methodPropose, fake.Object{})
	if open := openProposals(ana.Editor); len(open) != 1 || !strings.Contains(open[0].Files[0].After, "owner ana\n  out tip\n  in  pen\n}") {
		s.Errorf("the proposals are %+v", open)
	}
	ben.shows(anasShop + bensTill)

	ben.Replace(shared, "pay", "cost")
	ben.awaitStatus(func(f folderStatus) bool { return len(f.Unproposed) == 1 })
	inFolder[any](ben.Editor, methodDrop, fake.Object{})
	ben.awaitStatus(func(f folderStatus) bool { return len(f.Unproposed) == 0 })
	ben.shows(anasShop + bensTill)
	ana.shows(anasShop + bensTill)
}
