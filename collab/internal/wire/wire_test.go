package wire

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/tree"
)

func TestParseLink(t *testing.T) {
	pin := strings.Repeat("0f", 32)
	for text, want := range map[string]Link{
		"http://127.0.0.1:7420":                 {"http://127.0.0.1:7420", "", ""},
		"http://LOCALHOST:1/\n":                 {"http://localhost:1", "", ""},
		"http://[::1]:7420/invite/ABC":          {"http://[::1]:7420", "ABC", ""},
		"https://relay.example/a/invite/ABC/":   {"https://relay.example/a", "ABC", ""},
		"https://relay.example/invite/A#" + pin: {"https://relay.example", "A", pin},
		"https://relay.example#" + pin[2:]:      {},
		"http://127.0.0.1:7420#" + pin:          {},
		"http://relay.example/invite/ABC":       {},
		"http://127.0.0.1.example/invite/ABC":   {},
		"http://127.0.0.1:7420/invite/":         {},
		"http://127.0.0.1:7420/invite/../../x":  {},
		"127.0.0.1:7420":                        {},
		"":                                      {},
	} {
		if got, err := ParseLink(text); got != want || (err != nil) != (want == Link{}) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

// The form of a step is also that of the stored log, which must stay readable.
func TestStepFormat(t *testing.T) {
	const stored = `{"seq":7,"id":"S","author":"ana","time":"2026-01-02T03:04:05Z","summary":"edited a.devs",` +
		`"changes":[{"file":"F","text":[{"keep":1,"insert":"😀","delete":2}]},{"file":"G","create":true,"path":"b.devs"}],` +
		`"act":{"members":{"ben":"viewer"}}}`
	var step Step
	if err := Unmarshal([]byte(stored), &step); err != nil {
		t.Fatal(err)
	}
	if raw, err := Marshal(step); string(raw) != stored {
		t.Errorf("got %s, %v", raw, err)
	}
}

// FuzzDecode takes a frame the way that a submission goes through the relay.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(`{"jsonrpc":"2.0","id":1,"method":"session/submit","params":{"id":"S","base":2,"changes":[` +
		`{"file":"F","path":"b/c.md","text":[{"keep":1,"insert":"\ud83d\ude00","delete":2}]},{"file":"G","create":true,"path":"a.devs"}]}}`))
	f.Add([]byte(`{"jsonrpc":"2.0","method":"session/update","params":{"snapshot":{"at":{"seq":1,"id":"S"},` +
		`"files":[{"id":"F","path":"a.devs","text":"x"}]},"steps":[{"seq":2,"time":"2026-01-02T03:04:05Z"}]}}`))
	f.Fuzz(func(t *testing.T, frame []byte) {
		msg, err := jsonrpc2.DecodeMessage(frame)
		request, ok := msg.(interface{ Params() jsonrpc2.RawMessage })
		if err != nil || !ok {
			return
		}
		var update Update
		if Unmarshal(request.Params(), &update) == nil && update.Snapshot != nil {
			_, _ = tree.New(update.Snapshot.Files)
		}
		var sub Submission
		if Unmarshal(request.Params(), &sub) != nil || tree.Check(sub.Changes) != nil {
			return
		}
		files, err := tree.New([]tree.File{{ID: "F", Path: "a.devs", Text: "aé😀\n"}})
		if err != nil {
			t.Fatal(err)
		}
		if files.Apply(sub.Changes) != nil {
			return
		}
		if _, err := tree.New(files.Files()); err != nil {
			t.Errorf("a step made a tree that no snapshot can hold: %v", err)
		}
		for _, file := range files.Files() {
			if !utf8.ValidString(file.Text) {
				t.Errorf("a step made %q", file.Text)
			}
		}
	})
}

func TestTheExampleInTheDocs(t *testing.T) {
	page, err := os.ReadFile("../../../docs/protocol.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "```json")
	example, _, _ = strings.Cut(example, "```")
	var sub Submission
	files, err := tree.New([]tree.File{{ID: "A", Path: "a.devs", Text: "part p: Queue"}, {ID: "C", Path: "c.devs"}, {ID: "D", Path: "d.devs"}})
	if err = errors.Join(err, Unmarshal([]byte(example), &sub), tree.Check(sub.Changes), files.Apply(sub.Changes)); err != nil {
		t.Fatal(err)
	}
	want := []tree.File{{ID: "A", Path: "a.devs", Text: "part p: Gate"}, {ID: "B", Path: "lib/b.devs", Text: "atomic B {}\n"}, {ID: "C", Path: "renamed.devs"}}
	if got := files.Files(); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
