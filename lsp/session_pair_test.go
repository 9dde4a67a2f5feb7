package lsp

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
)

// A partner is an editor that watches the status, and can be slow to take edits.
type partner struct {
	*fake.Editor
	*person
	status atomic.Pointer[sessionStatus]
	busy   atomic.Bool // it refuses edits
}

func (p *person) partner(utf8 bool) *partner {
	e := &partner{person: p}
	e.Editor = p.editor(fake.Config{UTF8: utf8, Handle: func(_ context.Context, req *jsonrpc2.Request) (any, error) {
		switch {
		case req.Method() == methodDidChangeSession:
			status, err := decode[sessionStatus](req.Params())
			e.status.Store(status)
			return nil, err
		case req.Method() == protocol.MethodWorkspaceApplyEdit && e.busy.Load():
			return &protocol.ApplyWorkspaceEditResult{}, nil
		}
		return nil, jsonrpc2.ErrNotHandled
	}})
	e.MustCall(methodSessionStatus, nil, nil)
	return e
}

// pair returns two editors that show one file. The first has text as it is, and counts UTF-16.
func (s *site) pair(text string) (ana, ben *partner) {
	host := s.host(shared, text)
	ana, ben = host.partner(false), s.newPerson().join(host).partner(true)
	for _, p := range []*partner{ana, ben} {
		p.Open(shared)
		p.awaitStatus(func(f folderStatus) bool { return f.State == collab.Synced && len(f.Documents) == 1 })
	}
	return ana, ben
}

func (p *partner) awaitStatus(ok func(folderStatus) bool) {
	p.Helper()
	p.Await(func() (bool, string) {
		status := p.status.Load()
		return status != nil && slices.ContainsFunc(status.Folders, ok), fmt.Sprintf("the status is %+v", status)
	})
}

func (p *partner) shows(want string) {
	p.Helper()
	p.Await(func() (bool, string) {
		return p.Text(shared) == want, fmt.Sprintf("the text is %q, want %q", p.Text(shared), want)
	})
}

// atOnce lets nothing through the network until the servers have all that edit does.
func atOnce(ana, ben *partner, edit func()) {
	ana.stalled.Lock()
	defer ana.stalled.Unlock()
	edit()
	handled(ana.Editor)
	handled(ben.Editor)
}

// after types text after the first occurrence of mark.
func (p *partner) after(mark, text string) {
	p.Edit(shared, func(all string) source.Edit {
		at := strings.Index(all, mark) + len(mark)
		return source.Edit{Span: source.Span{Start: at, End: at}, Text: text}
	})
}

func mixedLineEnds(s *site) {
	ana, ben := s.pair("one\r\ntwo\r\nthree\r\nfour\r\n")
	atOnce(ana, ben, func() {
		ana.after("one", "\r\nnew")
		ana.after("four", "!")
		ben.Replace(shared, "two\nthree", "two three")
		ben.after("fo", "\n")
	})
	ana.shows("one\r\nnew\r\ntwo three\r\nfo\r\nur!\r\n")
	ben.shows("one\nnew\ntwo three\nfo\nur!\n")
}

func emojiAndAccents(s *site) {
	ana, ben := s.pair("// 😀😀 caf, na\n")
	atOnce(ana, ben, func() {
		ana.after("😀", "😁") // the same first half in UTF-16
		ben.after("😀😀", "👩‍🔬")
		ben.after("// ", "😂")
		ana.after("caf", "´") // a dead key, which the letter replaces
		ben.after("na", "i")
	})
	awaitText(ben.Editor, shared, "caf´")
	atOnce(ana, ben, func() {
		ana.Replace(shared, "´", "é")
		ana.Replace(shared, "😁", "😃")
		ben.after("nai", "\u0308ve")
		ben.after("´", "s")
	})
	for _, p := range []*partner{ana, ben} {
		p.shows("// 😂😀😃😀👩‍🔬 cafés, nai\u0308ve\n")
	}
}

func undoOwnEdits(s *site) {
	ana, ben := s.pair("// \n")
	both := func(want string) { ana.shows(want); ben.shows(want) }
	call := func(p *partner, method string) (result undoResult) {
		p.MustCall(method, p.Document(shared), &result)
		return result
	}
	ana.after("// ", "ana")
	both("// ana\n")
	ben.after("// an", "BEN")
	both("// anBENa\n")
	call(ana, methodUndo)
	both("// BEN\n")
	if result := call(ana, methodUndo); result.Position != nil {
		s.Errorf("with nothing of her own left, ana undid something at %v", result.Position)
	}
	ben.after("", "\n")
	both("\n// BEN\n")
	if at := call(ana, methodRedo).Position; at == nil || *at != (protocol.Position{Line: 1, Character: 5}) {
		s.Errorf("the redoing is at %v", at)
	}
	both("\n// anBENa\n")
	call(ben, methodUndo)
	call(ben, methodUndo)
	both("// ana\n")
}

func undoOperation(s *site) {
	ana, ben := s.pair("coupled A {\n}\n")
	add := fake.Object{"uri": ana.URI(shared), "model": "A", "kind": "in", "name": "job"}
	ana.MustCall(protocol.MethodWorkspaceExecuteCommand, fake.Object{"command": "codevs.add", "arguments": []any{add}}, nil)
	awaitText(ben.Editor, shared, "in job")
	var result undoResult
	if ben.MustCall(methodUndo, ben.Document(shared), &result); result.Position != nil {
		s.Error("ben undid ana's operation")
	}
	ben.after("", "// ben\n")
	awaitText(ana.Editor, shared, "// ben")
	ana.MustCall(methodUndo, ana.Document(shared), nil)
	ben.shows("// ben\ncoupled A {\n}\n")
}

func revertAndClose(s *site) {
	const saved = "// saved\n"
	ana, ben := s.pair(saved)
	ana.after("saved", " by ana")
	ben.shows("// saved by ana\n")
	ben.Replace(shared, ben.Text(shared), saved)
	ben.Close(shared)
	handled(ben.Editor)
	ben.Open(shared)
	ben.after("", "//")
	ana.shows("//// saved by ana\n")
}

// format returns a function that makes the edits which the server gives now.
func (p *partner) format() func() {
	var edits []protocol.TextEdit
	p.MustCall(protocol.MethodTextDocumentFormatting, p.Document(shared), &edits)
	text := source.NewFile(shared, p.Text(shared))
	return func() {
		for _, e := range slices.Backward(edits) {
			p.Edit(shared, func(string) source.Edit { return source.Edit{Span: p.Span(text, e.Range), Text: e.NewText} })
		}
		p.Save(shared)
	}
}

func formatOnBothSides(s *site) {
	const messy = "atomic A{\nin   x:real\n\tout y:real\n}\natomic B{}\n"
	ana, ben := s.pair(messy)
	tidy := ""
	// Each mark follows its typist's formatting, and whatever they did to mend the other's.
	settle := func(marks string) {
		for i, p := range []*partner{ana, ben, ana} {
			p.after("", marks[i:i+1])
			awaitText(ana.Editor, shared, marks[i:i+1])
			awaitText(ben.Editor, shared, marks[i:i+1])
		}
		for _, p := range []*partner{ana, ben} {
			if got := p.Text(shared)[len(marks):]; got != tidy || tidy == messy {
				s.Fatalf("the text is %q, want %q", got, tidy)
			}
		}
	}
	atOnce(ana, ben, func() {
		ana.format()()
		ben.format()()
		tidy = ana.Text(shared)
	})
	settle("123")

	// Now ana's formatting has reached ben's server, and not his buffer.
	ana.Replace(shared, ana.Text(shared), messy)
	ben.shows(messy)
	ben.busy.Store(true)
	late := ben.format()
	ana.format()()
	ana.after("", "\n")
	ana.selects("atomic B", "")
	ben.awaitStatus(func(f folderStatus) bool { return len(f.Participants) == 1 && f.Participants[0].Model == "B" })
	late()
	ben.busy.Store(false)
	ben.shows("\n" + tidy)
	tidy = "\n" + tidy
	settle("456")
}

// selects selects text where it follows mark.
func (p *partner) selects(mark, text string) {
	at := strings.Index(p.Text(shared), mark+text) + len(mark)
	params := p.Document(shared)
	params["selections"] = []fake.Object{{"anchor": p.At(shared, at)["position"], "active": p.At(shared, at+len(text))["position"]}}
	p.Notify(methodDidSelect, params)
}

// sees waits until the other's selection holds text.
func (p *partner) sees(name, model, text string) {
	p.Helper()
	p.awaitStatus(func(f folderStatus) bool {
		if len(f.Participants) != 1 || len(f.Participants[0].Selections) != 1 {
			return false
		}
		other, file := f.Participants[0], source.NewFile(shared, p.Text(shared))
		span := p.Span(file, protocol.Range{Start: other.Selections[0].Anchor, End: other.Selections[0].Active})
		return other.Name == name && other.URI == p.URI(shared) && other.Model == model && file.Slice(span) == text
	})
}

func presence(s *site) {
	ana, ben := s.pair("atomic Gate {}\r\natomic Till { in pay: real } // 😀 here\r\n")
	atOnce(ana, ben, func() {
		ana.after("", "// one\r\n")
		ana.selects("in ", "pay")
		ben.after("Till {", " out sum: real;")
		ben.selects("atomic ", "Gate")
	})
	ben.sees("ana", "Till", "pay")
	ana.sees("ben", "Gate", "Gate")
	ben.after("Ga", "teTo")
	ana.sees("ben", "Gate", "GateTote")
	if who := ana.run("session", "who"); !strings.Contains(who, "ana (host)  a.devs:3  in Till") || !strings.Contains(who, "ben (editor)  a.devs:2") {
		s.Errorf("who says %q", who)
	}

	s.killRelay()
	ana.awaitStatus(func(f folderStatus) bool { return f.State == collab.Offline && len(f.Participants) == 0 })
	ben.selects("😀 ", "here")
	s.startRelay()
	ana.sees("ben", "Till", "here")
	ben.Quit()
	ana.awaitStatus(func(f folderStatus) bool { return f.State == collab.Synced && len(f.Participants) == 0 })
}

// typeWithoutPause has each key follow the last as soon as the server has read that.
func typeWithoutPause(s *site) {
	ana, ben := s.pair("// \n")
	for _, mark := range []string{"A", "B", "C"} {
		ben.after("", mark)
		for keys := 0; !strings.Contains(ana.Text(shared), mark); keys++ {
			if keys == 50_000 {
				s.Fatalf("%s has not come after %d keys", mark, keys)
			}
			ana.after("// ", "x")
			handled(ana.Editor)
		}
	}
}

// reopenBehind restarts the server under a buffer that an editor has restored from a moment ago.
func reopenBehind(s *site) {
	ana, ben := s.pair("// notes\n")
	ana.after("notes", " one")
	ben.shows("// notes one\n")
	ana.after("one", " two")
	ben.shows("// notes one two\n")
	appendText(ben.Editor, shared, "// his\n")
	ana.shows("// notes one two\n// his\n")
	must(s, ben.server.Kill())
	_ = ben.Exited() // it reports the kill
	ben = ben.partner(true)
	ben.OpenText(shared, "// notes one\n")
	ben.shows("// notes one two\n// his\n")
	ben.after("", "//")
	ana.shows("//// notes one two\n// his\n")
}

// answerPause has an editor that knows nothing of pauses choose what to do about one.
func answerPause(s *site) {
	host := s.host(shared, "// one\n")
	host.write("b.devs", "// two\n")
	host.run("session", "sync")
	guest := s.newPerson().join(host)
	ben := guest.editor(fake.Config{Handle: func(_ context.Context, req *jsonrpc2.Request) (any, error) {
		if req.Method() != protocol.MethodWindowShowMessageRequest {
			return nil, jsonrpc2.ErrNotHandled
		}
		question, err := decode[protocol.ShowMessageRequestParams](req.Params())
		if err != nil || !strings.Contains(question.Message, "all its 2 files have vanished") || len(question.Actions) != 2 {
			s.Errorf("the question is %+v: %v", question, err)
		}
		return &protocol.MessageActionItem{Title: takeAction}, nil
	}})
	must(s, errors.Join(os.Remove(ben.Path(shared)), os.Remove(ben.Path("b.devs"))))
	awaitMessage(ben, "no longer paused")
	if guest.read(shared)+guest.read("b.devs") != "// one\n// two\n" {
		s.Error("the files are not back")
	}
}
