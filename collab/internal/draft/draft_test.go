package draft

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

const (
	gate  = "// A gate.\natomic Gate {\n  in job\n  out pass\n}\n"
	sink  = "\natomic Sink {\n  in job\n}\n"
	farm  = "\ncoupled Farm {\n  part gate: Gate\n  part sink: Sink\n  gate.pass -> sink.job\n}\n"
	spare = "\natomic Spare {\n  in job\n}\n"
	start = gate + sink + farm + spare

	good = "\natomic Good {\n}\n"
	bad  = "\n// Unfinished.\natomic Bad {\n  in job: Nothing\n}\n"
)

// texts maps paths to texts. A file's identifier is its path's first letter.
type texts map[string]string

func (all texts) tree(t testing.TB) *tree.Tree {
	var files []tree.File
	for path, text := range all {
		files = append(files, tree.File{ID: tree.ID(path[:1]), Path: path, Text: text})
	}
	result, err := tree.New(files)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// split returns the master after the shares, which it holds to the laws of a split.
func split(t testing.TB, before, local texts) (after texts, drafts []Draft) {
	master, own := before.tree(t), local.tree(t)
	var work []Work
	for _, f := range own.Files() {
		if old := master.File(f.ID); f != old {
			work = append(work, Work{File: f, Op: ot.Diff(old.Text, f.Text)})
		}
	}
	for _, f := range master.Files() {
		if own.File(f.ID).Path == "" {
			work = append(work, Work{File: tree.File{ID: f.ID}})
		}
	}
	shares, drafts := Split(checker.New(), master, work)
	after = texts{}
	maps.Copy(after, before)
	for _, s := range shares {
		delete(after, master.File(s.ID).Path)
	}
	for _, s := range shares {
		if s.Path == "" {
			continue
		}
		shared, _ := s.Op.Apply(master.File(s.ID).Text)
		if whole, _ := s.Rest.Apply(shared); shared != s.Text || whole != own.File(s.ID).Text || s.Op.Check() != nil || s.Rest.Check() != nil {
			t.Fatalf("%+v leads to %q and %q", s, shared, whole)
		}
		after[s.Path] = s.Text
	}
	if errs := checker.Added(checker.New(master.Files()...).Errors(), checker.New(after.tree(t).Files()...).Errors()); len(errs) > 0 {
		t.Fatal(checker.Summarize(errs))
	}
	if maps.Equal(after, local) != (len(drafts) == 0) {
		t.Fatalf("%q is shared of %q, with the drafts %v", after, local, drafts)
	}
	return after, drafts
}

func with(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(start) }

func TestSplit(t *testing.T) {
	one := func(text string) texts { return texts{"a.devs": text} }
	renamed := []string{"out pass", "out done", "gate.pass", "gate.done"}
	for name, c := range map[string]struct {
		local, want texts // no want stands for the start
		drafts      string
	}{
		"a warning or an info passes": {local: one(start + "import \"std\"\n" + good), want: one(start + "import \"std\"\n" + good)},
		"one paste of two":            {one(start + bad + good), one(start + good), "Bad"},
		"a paste at the top":          {local: one(bad[1:] + "\n" + start), drafts: "Bad"},
		"a started word":              {one(with("in job\n  out", "in work\n  out") + "\nato"), one(with("in job\n  out", "in work\n  out")), "some text"},
		"two that need each other":    {one(with(renamed...) + bad), one(with(renamed...)), "Bad"},
		"the fault shows in another":  {one(with("out pass", "out done") + good), one(start + good), "Gate"},
		"the fault shows in an innocent change": {
			one(with("out pass", "out done", "  part gate", "  out more\n  part gate")), one(with("  part gate", "  out more\n  part gate")), "Gate"},
		"the fault shows in an innocent pair": {
			one(with(append(renamed, "Sink {\n  in job", "Sink {\n  in work")...)), one(with(renamed...)), "Sink"},
		"a user of a draft":       {local: one(with("  part sink", "  part bad: Bad\n  part sink") + bad), drafts: "Farm; Bad"},
		"deleting what is used":   {one(gate + farm), one(gate + sink + farm), "the deletion of Sink"},
		"a name in mid-word":      {local: one(with("Spare {", "Sp. {")), drafts: "Sp"},
		"a brace too many":        {local: one(with("Spare {", "Spare { }")), drafts: "Spare"},
		"a brace too few":         {one(with("  out pass\n}", "  out pass") + good), one(start + good), "Gate"},
		"a heading taken away":    {local: one(with("atomic Spare {\n", "")), drafts: "Farm"},
		"one cut in two":          {local: one(with("Spare {\n", "Spare {\natomic Half {\n")), drafts: "Spare"},
		"a second of one name":    {one(spare[1:] + "\n" + start + good), one(start + good), "Spare"},
		"a new file":              {texts{"a.devs": start, "b.devs": good + bad, "c.devs": "atomic {", "d.devs": ""}, texts{"a.devs": start, "b.devs": good, "d.devs": ""}, "Bad; some text"},
		"cut, pasted and damaged": {local: texts{"a.devs": gate + sink + farm, "b.devs": "atomic Spare {\n"}, drafts: "the deletion of Spare; Spare"},
		"a moved file":            {texts{"a/a.devs": start + bad, "n.md": "x"}, texts{"a/a.devs": start, "n.md": "x"}, "Bad"},
		"a CD++ file": {texts{"a.devs": start, "m.ma": "[top]\ncomponents : a@A\n\n[other\n"},
			texts{"a.devs": start, "m.ma": "[top]\ncomponents : a@A\n\n"}, "other"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.want == nil {
				c.want = one(start)
			}
			got, drafts := split(t, one(start), c.local)
			var what []string
			for _, d := range drafts {
				what = append(what, d.What)
			}
			if diff := cmp.Diff(c.want, got); diff != "" || strings.Join(what, "; ") != c.drafts {
				t.Errorf("drafts: %q\nthe master (-want +got):\n%s", drafts, diff)
			}
		})
	}
}

func TestFilesThatOthersNeed(t *testing.T) {
	before := texts{"a.devs": gate + sink, "b.devs": farm}
	for what, local := range map[string]texts{
		"its deletion":         {"b.devs": farm},
		"its move from a.devs": {"a/a.devs": gate + sink, "b.devs": farm, "c/a.devs": ""},
	} {
		if got, drafts := split(t, before, local); got["a.devs"] != gate+sink || len(drafts) != 1 || drafts[0].What != what {
			t.Errorf("%s: %q, %v", what, got, drafts)
		}
	}
}

func TestDeletedFileComesBackWholeAndNotForADraft(t *testing.T) {
	for typed, want := range map[string]string{bad + good: start + good, bad: "", "": start} {
		work := Work{File: tree.File{ID: "a", Path: "a.devs", Text: start + typed}, Deleted: start}
		got := ""
		if shares, _ := Split(checker.New(), new(tree.Tree), []Work{work}); len(shares) > 0 {
			got, _ = shares[0].Op.Apply(start)
		}
		if got != want {
			t.Errorf("with %q it comes back as %q", typed, got)
		}
	}
}

func TestReasonsPointIntoTheLocalText(t *testing.T) {
	_, drafts := split(t, texts{"a.devs": start}, texts{"a.devs": bad + with("  part sink", "  part bad: Bad\n  part sink")})
	if len(drafts) != 2 || !strings.HasPrefix(drafts[0].Reason, "a.devs:4:11: error: ") ||
		!strings.HasPrefix(drafts[1].Reason, "it needs another draft; without that, a.devs:18:13: error: ") {
		t.Errorf("%q", drafts)
	}
}

func TestManyDraftsWhoseFaultsShowElsewhere(t *testing.T) {
	var before, local, want string
	for i := range 2 * few {
		number := strings.NewReplacer("Gate", fmt.Sprint("Gate", i), "Sink", fmt.Sprint("Sink", i), "Farm", fmt.Sprint("Farm", i)).Replace
		grown := strings.Replace(sink, "in job", "in job\n  out more", 1)
		before += number(gate + sink + farm)
		local += number(strings.Replace(gate, "out pass", "out done", 1) + grown + farm)
		want += number(gate + grown + farm)
	}
	if got, drafts := split(t, texts{"a.devs": before}, texts{"a.devs": local}); got["a.devs"] != want || len(drafts) != 2*few {
		t.Errorf("%d drafts, and the master\n%s", len(drafts), got["a.devs"])
	}
}

func TestErrorsOfTheMasterBlockNothing(t *testing.T) {
	if got, _ := split(t, texts{"a.devs": bad}, texts{"a.devs": bad + good}); got["a.devs"] != bad+good {
		t.Errorf("%q", got)
	}
}

func FuzzSplit(f *testing.F) {
	f.Add(start, with("out pass", "out done")+good+bad)
	f.Add("atomic A {} // é", "atomic A { } atomic B {}\n}\nimport \"x\"")
	f.Fuzz(func(t *testing.T, before, local string) {
		split(t, texts{"a.devs": tree.Normalize(before)}, texts{"a.devs": tree.Normalize(local)})
	})
}
