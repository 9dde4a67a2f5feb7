package draft

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// An ownedFile is the one file of a session, in which ben works.
type ownedFile struct {
	master *tree.Tree
	table  owners.Table
	trials int
}

// newOwnedFile has each of some declarations added by its owner, or else by ana.
func newOwnedFile(t *testing.T, path string, declarations []string) *ownedFile {
	o := &ownedFile{master: new(tree.Tree), table: owners.Table{}}
	step := func(author string, c tree.Change) {
		changes := []tree.Change{c}
		updates, objections := o.table.Judge(o.master.File, changes, owners.Actor{Name: author})
		if len(objections) > 0 || o.master.Apply(changes) != nil || o.table.Apply(changes, updates) != nil {
			t.Fatalf("cannot make %v: %v", c, objections)
		}
	}
	step("ana", tree.Change{File: "a", Create: true, Path: path})
	for _, d := range declarations {
		author, text := "ana", o.master.File("a").Text
		if strings.Contains(d, "owner ben") {
			author = "ben"
		}
		step(author, tree.Change{File: "a", Text: ot.Op{{Keep: len(text), Insert: d}}})
	}
	return o
}

func (o *ownedFile) judge(changes []tree.Change) []owners.Objection {
	o.trials++
	_, objections := o.table.Judge(o.master.File, changes, owners.Actor{Name: "ben"})
	return objections
}

// blindJudge gives no causes, so that they are all found by halving.
func (o *ownedFile) blindJudge(changes []tree.Change) []owners.Objection {
	objections := o.judge(changes)
	for i := range objections {
		objections[i].Cause = owners.Cause{}
	}
	return objections
}

// divide returns the text that is allowed of ben's.
func (o *ownedFile) divide(local string, judge Judge) string {
	f := o.master.File("a")
	work := Work{File: tree.File{ID: f.ID, Path: f.Path, Text: local}, Op: ot.Diff(f.Text, local)}
	if going, _ := Divide(o.master.File, []Work{work}, judge); len(going) > 0 {
		return going[0].Text
	}
	return f.Text
}

func TestManyObjectionsTakeTwoTrials(t *testing.T) {
	const mine = "atomic B#_old { owner ben }\n"
	for name, c := range map[string]struct{ path, allowed, refused, unchanged, old, word string }{
		"someone else's":      {allowed: mine, refused: "atomic A# { owner ana; in old }\n"},
		"their name":          {allowed: mine, refused: "atomic A#_old { owner ana }\n"},
		"what they publish":   {allowed: mine, refused: "atomic A# { owner ana, ben; pub param old = 1 }\n"},
		"a name that clashes": {allowed: mine, refused: "atomic A#_old { owner ben }\n", unchanged: "atomic A#_new { owner ana }\n"},
		"a claim":             {allowed: "// in old\n" + mine, refused: "atomic A# { in old }\n", old: "in old", word: "owner ben"},
		"a sealed file":       {path: "a.sealed.devs", refused: "atomic A# { in old }\n"},
	} {
		if c.old == "" {
			c.old, c.word = "old", "new"
		}
		if c.path == "" {
			c.path = "a.devs"
		}
		var declarations []string
		var want strings.Builder
		for i := range 150 { // more changes than a plain search for differences can align
			number := strings.NewReplacer("#", fmt.Sprint(i)).Replace
			declarations = append(declarations, number(c.allowed), number(c.refused), number(c.unchanged))
			want.WriteString(number(strings.ReplaceAll(c.allowed, c.old, c.word) + c.refused + c.unchanged))
		}
		o := newOwnedFile(t, c.path, slices.DeleteFunc(declarations, func(d string) bool { return d == "" }))
		got := o.divide(strings.ReplaceAll(o.master.File("a").Text, c.old, c.word), o.judge)
		if diff := cmp.Diff(want.String(), got); diff != "" || o.trials != 2 {
			t.Errorf("%s: after %d trials (-want +got):\n%.500s", name, o.trials, diff)
		}
	}
}

func TestCausesGiveWhatHalvingGives(t *testing.T) {
	lines := []string{"  owner ana\n", "  owner ben\n", "  owner ana, ben\n", ""}
	edits := [][2]string{
		{"in x", "in y"}, {"param p", "pub param p"}, {"// Its use.", "// More."}, {"atomic M", "atomic N"}, {"\n}", ""}, {"{", "{ }"},
		{"  in x", "  owner ben\n  in x"}, {"  owner ana\n", ""}, {"owner ana", "owner ben"}, {"}\n", "}\n\natomic M0 { owner ben }\n"},
	}
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		var declarations, local []string
		for i := range 2 + r.IntN(8) {
			d := fmt.Sprintf("\n// Its use.\natomic M%d {\n%s  in x\n  param p = %d\n}\n", i, lines[r.IntN(len(lines))], i)
			declarations = append(declarations, d)
			if n := r.IntN(2 * len(edits)); n < len(edits) {
				d = strings.Replace(d, edits[n][0], edits[n][1], 1)
			} else if n == len(edits) {
				d = ""
			}
			local = append(local, d)
		}
		o, text := newOwnedFile(t, "a.devs", declarations), strings.Join(local, "")
		if diff := cmp.Diff(o.divide(text, o.blindJudge), o.divide(text, o.judge)); diff != "" {
			t.Errorf("seed %d, of\n%s\n(-halving +causes):\n%s", seed, text, diff)
		}
	}
}
