package history

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A log is of one file, and counts the steps that are read.
type log struct {
	testing.TB
	*History
	steps []wire.Step
	text  string
	now   time.Time
	reads int
}

func newLog(t testing.TB, text string) *log {
	l := &log{TB: t}
	l.History = New(l.page)
	l.append("ana", false, tree.Change{Create: true, Path: "a.devs", Text: ot.Op{{Insert: text}}})
	return l
}

func (l *log) page(after uint64) ([]wire.Step, error) {
	page := l.steps[after:min(len(l.steps), int(after)+16)]
	l.reads += len(page)
	return page, nil
}

func (l *log) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func (l *log) append(author string, typed bool, c tree.Change) {
	var err error
	l.text, err = c.Text.Apply(l.text)
	l.must(err)
	c.File, l.now = "F", l.now.Add(100*time.Millisecond)
	l.steps = append(l.steps, wire.Step{Mark: wire.Mark{Seq: uint64(len(l.steps) + 1)}, Author: author, Time: l.now, Typed: typed, Changes: []tree.Change{c}})
	l.must(l.Reach(uint64(len(l.steps))))
}

func (l *log) typeBefore(author, mark, text string) {
	l.append(author, true, tree.Change{Text: ot.Op{{Keep: strings.Index(l.text, mark), Insert: text}}})
}

func (l *log) save(author, old, with string) {
	l.append(author, false, tree.Change{Text: ot.Diff(l.text, strings.ReplaceAll(l.text, old, with))})
}

func (l *log) wantEntries(model string, want ...string) {
	l.Helper()
	entries, err := l.Entries(model)
	l.must(err)
	var got []string
	for _, e := range entries {
		got = append(got, fmt.Sprint(e.Seq, " ", e.Author, " ", e.Summary))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		l.Error(diff)
	}
}

func TestTwoTypistsGetAnEntryEach(t *testing.T) {
	l := newLog(t, aircraft)
	const anas, bens = "  part wing: Wing\n", "  in doors: bool \n"
	for i := range anas {
		l.typeBefore("ana", "  self.go", anas[i:i+1])
		l.typeBefore("ben", "  out pressure", bens[i:i+1])
		_, err := l.Entries("") // asking in between changes nothing
		l.must(err)
	}
	l.now = l.now.Add(time.Minute)
	l.typeBefore("ana", "  self.go", "  out done\n")
	l.save("ben", "Cabin", "Hold")
	l.save("ben", "= 3", "= 4")
	l.wantEntries("", "1 ana created a.devs, added atomic Cabin, added coupled Aircraft",
		"36 ana added part wing to Aircraft", "37 ben added input doors to Cabin", "38 ana added output done to Aircraft",
		"39 ben renamed Cabin to Hold, followed the rename in Aircraft", "40 ben changed parameter volume of Hold")
	l.wantEntries("Hold", "1 ana added atomic Cabin", "37 ben added input doors to Cabin",
		"39 ben renamed Cabin to Hold", "40 ben changed parameter volume of Hold")

	shown, err := l.Show(4)
	l.must(err)
	if before, after := shown.Before[0].Text, shown.After[0].Text; shown.First != 2 || shown.Seq != 36 ||
		before == after || strings.Replace(after, anas, "", 1) != before {
		t.Errorf("step 4 shows %+v", shown)
	}
}

func (l *log) erase(author, text string) {
	l.append(author, true, tree.Change{Text: ot.Op{{Keep: strings.Index(l.text, text), Delete: len(text)}}})
}

func TestTheLogHidesNothingThatOthersSaw(t *testing.T) {
	l := newLog(t, aircraft)
	l.typeBefore("ana", "  self.go", "  out tax: real\n")
	l.erase("ben", "  out tax: real\n")
	l.typeBefore("ben", "  self.go", "  out tax: real\n")
	l.wantEntries("Aircraft", "1 ana added coupled Aircraft", "2 ana added output tax to Aircraft",
		"3 ben removed output tax from Aircraft", "4 ben added output tax to Aircraft")
	shown, err := l.Show(2)
	l.must(err)
	if !strings.Contains(shown.After[0].Text, "tax") || strings.Contains(shown.Before[0].Text, "tax") {
		t.Errorf("step 2 shows %+v", shown)
	}
}

func TestRevert(t *testing.T) {
	l := newLog(t, aircraft)
	l.save("ben", "= 3", "= 4")
	l.save("cy", "  in go\n", "  in go\n  in stop\n")
	revert := func(seq uint64) error {
		shown, err := l.Show(seq)
		l.must(err)
		changes, err := Revert(l.files.Files(), shown)
		for _, c := range changes {
			l.append("ana", false, c)
		}
		return err
	}
	want := strings.ReplaceAll(l.text, "= 4", "= 3")
	l.must(errors.Join(revert(2), revert(2)))
	if l.text != want || len(l.steps) != 4 {
		t.Errorf("after %d steps: %s", len(l.steps), l.text)
	}
	l.save("ben", "= 3", "= 5")
	for _, seq := range []uint64{1, 2} {
		if err := revert(seq); !errors.As(err, new(Refusal)) {
			t.Errorf("step %d has later work on top of it: %v", seq, err)
		}
	}
}

func TestBlame(t *testing.T) {
	l := newLog(t, aircraft)
	l.typeBefore("ben", "  part cabin", "  out done\n")
	l.typeBefore("cy", "\n  self.go", "\n  part x: X")
	l.save("dan", "controls", "yoke")
	l.typeBefore("fay", "Aircraft", " ")
	l.save("eve", "  in go\n", "")
	blame, err := l.Blame("Aircraft")
	l.must(err)
	var got []string
	for _, line := range blame.Lines {
		got = append(got, fmt.Sprint(line.Line, line.Author))
	}
	if want := []string{"7fay", "8ben", "9ana", "10dan", "11cy", "12dan", "13ana"}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAQueryReadsLittleOfTheLog(t *testing.T) {
	l := newLog(t, "\n")
	for range 9000 {
		l.typeBefore("ana", "\n", "x")
	}
	for _, seq := range []uint64{1, 511, 512, 513, 8191, 8999, 9001} {
		l.reads = 0
		files, err := l.Files(seq)
		l.must(err)
		if _, err = l.Entries(""); err != nil || len(files[0].Text) != int(seq) || l.reads > 2*len(l.steps)/maxCheckpoints {
			t.Errorf("step %d: %d bytes from %d steps, %v", seq, len(files[0].Text), l.reads, err)
		}
	}
}

func TestRestore(t *testing.T) {
	then := []tree.File{file("a.devs", aircraft), {ID: "G", Path: "b.md", Text: "b"}}
	cabin, rest, _ := strings.Cut(aircraft, "\n\n")
	edited := strings.Replace(rest, "go", "start", 1)
	now := []tree.File{file("c.devs", edited), {ID: "H", Path: "d.md"}}
	for name, want := range map[string]map[string]string{
		"":         {"a.devs": aircraft, "b.md": "b"},
		"a.devs":   {"a.devs": aircraft, "d.md": ""},
		"b.md":     {"b.md": "b", "c.devs": edited, "d.md": ""},
		"Aircraft": {"c.devs": rest, "d.md": ""},
		"Cabin":    {"c.devs": edited + "\n" + cabin + "\n", "d.md": ""},
	} {
		files, err := tree.New(now)
		if err != nil {
			t.Fatal(err)
		}
		changes, err := Restore(now, then, name)
		if err != nil || tree.Check(changes) != nil || files.Apply(changes) != nil {
			t.Fatalf("%q: %+v, %v", name, changes, err)
		}
		got := map[string]string{}
		for _, f := range files.Files() {
			got[f.Path] = f.Text
		}
		if again, _ := Restore(files.Files(), then, name); !cmp.Equal(got, want) || len(again) > 0 {
			t.Errorf("%q: got %q, and then %+v", name, got, again)
		}
	}
}

// BenchmarkFirstQuery reads 100,000 keystrokes, in runs of 50, in a file of 1,300 lines.
func BenchmarkFirstQuery(b *testing.B) {
	var text strings.Builder
	for i := range 108 {
		text.WriteString(strings.NewReplacer("Cabin", fmt.Sprint("Cabin", i), "Aircraft", fmt.Sprint("Aircraft", i)).Replace(aircraft))
	}
	l := newLog(b, text.String())
	for run := range 2000 {
		l.now = l.now.Add(time.Minute)
		for range 50 {
			if run%2 == 0 {
				l.typeBefore("ana", "go\n", "x")
			} else {
				l.append("ana", true, tree.Change{Text: ot.Op{{Keep: strings.Index(l.text, "xgo\n"), Delete: 1}}})
			}
		}
	}
	for b.Loop() {
		l.must(New(l.page).Reach(uint64(len(l.steps))))
	}
}
