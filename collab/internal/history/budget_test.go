package history

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// growing returns the history of a file that has a model of 100 lines, and gains a line with each further step.
func growing(adjust func(*budget)) *History {
	h := New(func(after uint64) ([]wire.Step, error) {
		change := tree.Change{File: "F", Text: ot.Op{{Insert: fmt.Sprintf("// %d\n\n", after)}}}
		if after == 0 {
			change = tree.Change{File: "F", Create: true, Path: "a.devs", Text: ot.Op{{Insert: "atomic A {" + strings.Repeat("\n", 99) + "}\n"}}}
		}
		return []wire.Step{{Mark: wire.Mark{Seq: after + 1}, Author: "ana", Changes: []tree.Change{change}}}, nil
	})
	h.spacing = 4
	adjust(&h.budget)
	return h
}

func wantRefusal(t *testing.T, err error, advice string) {
	t.Helper()
	if !errors.As(err, new(Refusal)) || !strings.Contains(err.Error(), advice) {
		t.Errorf("got %v, want a refusal with %q", err, advice)
	}
}

func TestEarlierStatesKeepToTheirBudget(t *testing.T) {
	for _, most := range []int{0, 3000} {
		h := growing(func(b *budget) { b.checkpoints = most })
		if err := h.Reach(120); err != nil || checkpointBytes(h.checkpoints) > most {
			t.Errorf("%d bytes of %d: %v", checkpointBytes(h.checkpoints), most, err)
		}
		for seq := uint64(2); seq <= 120; seq += 7 {
			if files, err := h.Files(seq); err != nil || !strings.HasPrefix(files[0].Text, fmt.Sprintf("// %d\n", seq-1)) {
				t.Fatalf("step %d: %v", seq, err)
			}
		}
	}
}

func TestALargeStepIsToldByItsFiles(t *testing.T) {
	for most, want := range map[int]string{50: "created a.devs", 500: "created a.devs, added atomic A"} {
		h := growing(func(b *budget) { b.parsed = most })
		reachErr := h.Reach(1)
		if entries, err := h.Entries(""); errors.Join(reachErr, err) != nil || entries[0].Summary != want {
			t.Errorf("within %d bytes: %+v, %v, %v", most, entries, reachErr, err)
		}
	}
}

func TestWhatIsPastItsBudgetIsRefused(t *testing.T) {
	h := growing(func(b *budget) { b.entries, b.answer = 100_000, 110*lineBytes })
	wantRefusal(t, h.Reach(10_000), "--raw")
	if size := h.Size(); size < 100_000 || size > 400_000 {
		t.Errorf("it holds %d bytes", size)
	}
	_, err := h.Entries("")
	wantRefusal(t, err, "--model")
	_, err = h.Blame("a.devs")
	wantRefusal(t, err, "one model")
	entries, entriesErr := h.Entries("A")
	blame, err := h.Blame("A")
	if len(entries) != 1 || len(blame.Lines) != 100 || AnswerSize(blame) < 100*lineBytes {
		t.Errorf("for one model: %d entries, %v; %d lines, %v", len(entries), entriesErr, len(blame.Lines), err)
	}
}
