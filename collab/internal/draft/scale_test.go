package draft

import (
	"fmt"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// A breakage is the replacing of a word in many declarations, some of which that breaks.
type breakage struct {
	name, old, word string
	models          string // with # for their number; the change of A# breaks the last line
}

var breakages = []breakage{
	{"fault inside", "old", "new", "atomic B# { in old }\natomic A# { in old, new }\n"},
	{"fault names it", "in old", "in new", "atomic A# { in old }\natomic B# { in old }\ncoupled C# { in x; part a: A#; self.x -> a.old }\n"},
	{"fault elsewhere", "old: int", "old: bool", "atomic A# { in old: int }\natomic B# { in old: int }\ncoupled C# { in x: int; part a: A#; self.x -> a.old }\n"},
}

// work returns a master with n copies of the declarations, in one file or a file each, and the replacement in it.
func (r breakage) work(t testing.TB, n int, apart bool) (master *tree.Tree, work []Work) {
	var pieces []string
	for i := range n {
		pieces = append(pieces, strings.ReplaceAll(r.models, "#", fmt.Sprint(i)))
	}
	if !apart {
		pieces = []string{strings.Join(pieces, "")}
	}
	var files []tree.File
	for i, text := range pieces {
		f := tree.File{ID: tree.ID(fmt.Sprint(i)), Path: fmt.Sprintf("%05d.devs", i), Text: text}
		files = append(files, f)
		f.Text = strings.ReplaceAll(text, r.old, r.word)
		if f.Text != text {
			work = append(work, Work{File: f, Op: ot.Diff(text, f.Text)})
		}
	}
	master, err := tree.New(files)
	if err != nil {
		t.Fatal(err)
	}
	return master, work
}

func TestManyCulpritsTakeFewTrials(t *testing.T) {
	const n = 100
	for _, r := range breakages {
		master, work := r.work(t, n, false)
		f := newFile(master.File(work[0].ID), work[0])
		trials := &trials{checker: checker.New(), master: master, files: []*file{f}}
		trials.choose(trials.fitting())
		drafts := f.drafts()
		if len(drafts) != n || trials.count > 40 {
			t.Fatalf("%s: %d drafts after %d trials", r.name, len(drafts), trials.count)
		}
		for i, d := range drafts {
			line := (i + 1) * strings.Count(r.models, "\n")
			if d.What != fmt.Sprint("A", i) || !strings.HasPrefix(d.Reason, fmt.Sprintf("00000.devs:%d:", line)) {
				t.Errorf("%s: draft %d is %v", r.name, i, d)
			}
		}
	}
}

func TestAnInnocentAmongManyCulpritsIsShared(t *testing.T) {
	var before, local string
	for i := range 2 * few {
		before += fmt.Sprintf("atomic A%d { in x }\n", i)
		local += fmt.Sprintf("atomic A%d { in x, x }\n", i)
	}
	innocent := []string{"  part gate", "  out more\n  part gate"}
	got, drafts := split(t, texts{"a.devs": before + start}, texts{"a.devs": local + with(append(innocent, "out pass", "out done")...)})
	if got["a.devs"] != before+with(innocent...) || len(drafts) != 2*few+1 {
		t.Errorf("%d drafts, and the master\n%s", len(drafts), got["a.devs"])
	}
}

func BenchmarkSplit(b *testing.B) {
	for _, r := range breakages {
		for _, layout := range []string{"one file", "many files"} {
			for _, n := range []int{50, 500} {
				b.Run(fmt.Sprint(r.name, "/", layout, "/", n), func(b *testing.B) {
					master, work := r.work(b, n, layout == "many files")
					for b.Loop() {
						if _, drafts := Split(checker.New(), master, work); len(drafts) != n {
							b.Fatalf("%d drafts: %v", len(drafts), drafts[:min(1, len(drafts))])
						}
					}
				})
			}
		}
	}
}
