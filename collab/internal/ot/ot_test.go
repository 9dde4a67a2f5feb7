package ot

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/codevs-lang/codevs/model/source"
)

// TestMain fixes the seed, unless the command line gives another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

var texts = rapid.StringOfN(rapid.RuneFrom([]rune("ab \né😀")), 0, 12, -1)

// opOn draws an Op that fits text.
func opOn(t *rapid.T, text string) Op {
	var b builder
	for _, r := range text + "." {
		if rapid.IntRange(0, 3).Draw(t, "insert") == 0 {
			b.insertPast(texts.Draw(t, "inserted"), rapid.IntRange(0, 2).Draw(t, "past"))
		}
		if r != '.' && rapid.IntRange(0, 2).Draw(t, "delete") == 0 {
			b.delete(utf8.RuneLen(r))
		} else {
			b.keep(utf8.RuneLen(r))
		}
	}
	return b.done()
}

func apply(t rapid.TB, text string, ops ...Op) string {
	t.Helper()
	for _, op := range ops {
		err := op.Check()
		if err == nil {
			text, err = op.Apply(text)
		}
		if err != nil {
			t.Fatalf("%+v: %v", op, err)
		}
	}
	return text
}

// laws checks all that holds of two Ops on one text.
func laws(t rapid.TB, text string, a, b Op) {
	t.Helper()
	aAfter, bAfter := Transform(a, b)
	merged := apply(t, text, a, bAfter)
	if other := apply(t, text, b, aAfter); other != merged {
		t.Fatalf("the two orders give %q and %q", merged, other)
	}
	for _, h := range slices.Concat(a, b) {
		if !strings.Contains(merged, h.Insert) {
			t.Fatalf("%q has lost %q", merged, h.Insert)
		}
	}
	if got := apply(t, text, Compose(a, bAfter)); got != merged {
		t.Fatalf("composed: %q, want %q", got, merged)
	}
	if got := apply(t, text, a, a.Invert(text)); got != text {
		t.Fatalf("inverted: %q, want %q", got, text)
	}
	if got := apply(t, text, Diff(text, merged)); got != merged {
		t.Fatalf("by diff: %q, want %q", got, merged)
	}
	if got := source.Apply(text, a.Edits()...); got != apply(t, text, FromEdits(a.Edits())) {
		t.Fatalf("by edits: %q", got)
	}
}

func TestLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			text := texts.Draw(t, "text")
			laws(t, text, opOn(t, text), opOn(t, text))
		}
	})
}

func TestComposeIsAssociative(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := texts.Draw(t, "text")
		a := opOn(t, text)
		b := opOn(t, apply(t, text, a))
		c := opOn(t, apply(t, text, a, b))
		if left, right := Compose(Compose(a, b), c), Compose(a, Compose(b, c)); !slices.Equal(left.Edits(), right.Edits()) {
			t.Fatalf("%+v and %+v", left, right)
		}
	})
}

func TestEarlierInsertComesFirst(t *testing.T) {
	early, late := Op{{Keep: 4, Insert: "1"}}, Op{{Keep: 4, Insert: "2"}}
	_, lateAfter := Transform(early, late)
	if got := apply(t, "😀😀", early, lateAfter); got != "😀12😀" {
		t.Errorf("got %q", got)
	}
}

// One typist replaces a full stop while the other goes on after it.
func TestInsertsThatMeetByADeletionKeepTheirOrder(t *testing.T) {
	deletion, replacement := Op{{Keep: 2, Delete: 1}}, Op{{Keep: 2, Insert: ", too!"}}
	_, sequel := Transform(deletion, Op{{Keep: 3, Insert: " Then"}})
	_, replacement = Transform(sequel, replacement)
	if got := apply(t, "Me.", deletion, sequel, replacement); got != "Me, too! Then" {
		t.Errorf("got %q", got)
	}
}

func TestBadOpsAreRefused(t *testing.T) {
	for _, op := range []Op{{{}}, {{Keep: 1}}, {{Keep: -1, Delete: 1}}, {{Delete: -1}}, {{Delete: 1, Past: 1}}, {{Insert: "\xff"}},
		{{Delete: 1}, {Delete: 1}}, {{Keep: 1 << 30, Delete: 1 << 30}}} {
		if op.Check() == nil {
			t.Errorf("%+v passes", op)
		}
	}
	for _, op := range []Op{{{Keep: 1, Insert: "x"}}, {{Delete: 2}}, {{Keep: 5, Insert: "x"}}, {{Delete: 5}}} {
		if _, err := op.Apply("😀"); err == nil {
			t.Errorf("%+v applies to one emoji", op)
		}
	}
}

func TestDiffOfAFormattingChangesOnlySpace(t *testing.T) {
	before := strings.Repeat("atomic A{in x\n\tout  y}\n", 5000)
	after := strings.Repeat("atomic A {\n  in x\n  out y\n}\n", 5000)
	for _, e := range Diff(before, after).Edits() {
		if changed := before[e.Span.Start:e.Span.End] + e.Text; strings.TrimSpace(changed) != "" {
			t.Fatalf("it changes %.40q", changed)
		}
	}
}

func TestDiffOfManyChangesStaysSmall(t *testing.T) {
	var before, after strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&before, "part p%d: Queue\n", i)
		fmt.Fprintf(&after, "part p%d: Queue%s\n", i, strings.Repeat("s", i%5/4))
	}
	if inserted, deleted := Diff(before.String(), after.String()).Size(); inserted != 400 || deleted != 0 {
		t.Errorf("inserts %d bytes and deletes %d, want 400 and 0", inserted, deleted)
	}
}

func FuzzOps(f *testing.F) {
	f.Add("a😀b\n", `[{"keep":1,"insert":"x","delete":4}]`, `[{"keep":1,"insert":"é"},{"keep":4,"delete":1}]`)
	f.Fuzz(func(t *testing.T, text, first, second string) {
		var ops [2]Op
		for i, raw := range []string{first, second} {
			if json.Unmarshal([]byte(raw), &ops[i]) != nil || ops[i].Check() != nil {
				return
			}
		}
		// The relay transforms before it knows whether an Op fits.
		if _, late := Transform(ops[0], ops[1]); !utf8.ValidString(text) {
			_, _ = late.Apply(text)
			return
		}
		for _, op := range ops {
			if _, err := op.Apply(text); err != nil {
				return
			}
		}
		laws(t, text, ops[0], ops[1])
	})
}

func FuzzDiff(f *testing.F) {
	f.Add("a b\nc\n", "a é b\nc\n", "a b\n😀\n")
	f.Fuzz(func(t *testing.T, base, ours, theirs string) {
		if utf8.ValidString(base) && utf8.ValidString(ours) && utf8.ValidString(theirs) {
			laws(t, base, Diff(base, ours), Diff(base, theirs))
			if got := apply(t, base, Diff(base, ours)); got != ours {
				t.Errorf("got %q", got)
			}
		}
	})
}

func TestDiffSplicesNoWordFromTwo(t *testing.T) {
	if got, want := Diff("go p12 q4", "go p14"), (Op{{Keep: 3, Insert: "p14", Delete: 6}}); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
