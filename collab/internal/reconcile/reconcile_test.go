package reconcile

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A bench runs a machine on a disk in memory, which ignores case as those of Windows and macOS do.
type bench struct {
	*testing.T
	*Machine
	disk    map[string]string
	journal map[string]string
	steps   int // that are left before a crash; negative for none
}

func (*bench) Changed(*Record, ot.Op)   {}
func (*bench) Absorbed(*Record, string) {}
func (*bench) Notify(Notice)            {}

func (b *bench) must(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func newBench(t *testing.T, disk map[string]string, session ...tree.File) *bench {
	b := &bench{T: t, disk: disk, journal: map[string]string{}, steps: -1}
	b.restart()
	b.must(b.Reset(wire.Snapshot{At: wire.Mark{Seq: 1}, Files: session}))
	b.round()
	return b
}

func (b *bench) restart() {
	var err error
	b.Machine, err = Load(maps.Clone(b.journal), b)
	b.must(err)
	b.steps = -1
}

func (b *bench) step() bool {
	if b.steps == 0 {
		return false
	}
	b.steps--
	return true
}

func (b *bench) commit() bool {
	if !b.step() {
		return false
	}
	b.must(b.Save(b.journal))
	maps.DeleteFunc(b.journal, func(_, value string) bool { return value == "" })
	return true
}

func (b *bench) spell(p string) string {
	for existing := range b.disk {
		if dir := path.Dir(existing); strings.EqualFold(dir, path.Dir(p)) {
			return path.Join(dir, path.Base(p))
		}
	}
	return p
}

// round reports whether it got to its end.
func (b *bench) round() bool {
	l := &Look{Files: map[string]Stamp{}, Folders: map[string]bool{}, Read: map[string]Reading{}}
	for p, text := range b.disk {
		l.Folders[path.Dir(p)] = true
		if tree.Shared(p) {
			l.Files[p], l.Read[p] = Stamp{Size: 1}, Reading{Content: Content{Path: p, Text: text}}
		}
	}
	_, faults := b.Decide(b.Survey(l), Facts{})
	b.must(errors.Join(faults...))
	for _, plan := range b.Phases() {
		actions := plan()
		if !b.commit() {
			return false
		}
		for _, a := range actions {
			if !b.step() {
				return false
			}
			c := a.Content
			if a.Kind == Remove || a.Kind == MoveAside {
				delete(b.disk, c.Path)
			}
			if a.Kind == CopyAside || a.Kind == MoveAside {
				c.Path += ".local"
			}
			if a.Kind != Remove {
				c.Path = b.spell(c.Path)
				b.disk[c.Path] = c.Text
			}
			b.Done(a, c)
		}
	}
	return b.commit()
}

func (b *bench) receive(changes ...tree.Change) {
	b.must(b.Receive(wire.Step{Mark: wire.Mark{Seq: b.Replica.At().Seq + 1}, Author: "ana", Changes: changes}))
	b.commit()
}

func (b *bench) hasUnsent(want ...string) {
	b.Helper()
	var got []string
	for _, f := range b.Replica.Ahead() {
		got = append(got, fmt.Sprintf("%s: %s", f.Path, f.Text))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		b.Errorf("unsent (-want +got):\n%s", diff)
	}
}

func TestTheDisksOwnSpellingIsNoRename(t *testing.T) {
	b := newBench(t, map[string]string{"lib/run.sh": ""}, tree.File{ID: "A", Path: "Lib/a.md", Text: "a\n"})
	b.restart()
	b.round()
	b.hasUnsent()

	delete(b.disk, "lib/a.md")
	b.disk["lib/b.md"], b.disk["lib/c.md"] = "a\n", "c\n"
	b.round()
	b.hasUnsent("Lib/b.md: a\n", "Lib/c.md: c\n")

	b.disk = map[string]string{"LIB/b.md": "a\n", "LIB/c.md": "c\n"}
	b.round()
	b.hasUnsent("LIB/b.md: a\n", "LIB/c.md: c\n")
}

func TestACrashAtAnyStepChangesNoResult(t *testing.T) {
	for steps, finished := 0, false; !finished; steps++ {
		b := newBench(t, map[string]string{},
			tree.File{ID: "A", Path: "a.md", Text: "a\n"}, tree.File{ID: "B", Path: "b.md", Text: "b\n"},
			tree.File{ID: "C", Path: "c.md", Text: "c 1\n"}, tree.File{ID: "D", Path: "d.md", Text: "d\n"}, tree.File{ID: "E", Path: "e.md", Text: "e\n"})
		b.receive(
			tree.Change{File: "A", Path: "b.md"}, tree.Change{File: "B", Path: "a.md", Text: ot.Op{{Insert: "swapped\n"}}},
			tree.Change{File: "C", Text: ot.Diff("c 1\n", "c 2\n")}, tree.Change{File: "D", Delete: true},
			tree.Change{File: "E", Text: ot.Op{{Insert: "hers\n"}}}, tree.Change{File: "F", Create: true, Path: "f.md", Text: ot.Op{{Insert: "f\n"}}})
		b.disk["c.md"], b.disk["e.md"], b.disk["f.md"] = "c 3\n", "e\nmine\n", "my f\n"
		b.steps = steps
		finished = b.round()
		b.restart()
		b.round()
		b.hasUnsent("e.md: hers\ne\nmine\n")
		want := map[string]string{
			"a.md": "swapped\nb\n", "b.md": "a\n", "c.md": "c 2\n", "c.md.local": "c 3\n", "e.md": "hers\ne\nmine\n", "f.md": "f\n", "f.md.local": "my f\n",
		}
		if diff := cmp.Diff(want, b.disk); diff != "" {
			t.Errorf("after a crash at step %d (-want +got):\n%s", steps, diff)
		}
	}
}
