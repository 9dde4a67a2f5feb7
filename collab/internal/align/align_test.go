package align

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestHunksLeadFromOneListToTheOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		item := rapid.Map(rapid.IntRange(0, rapid.IntRange(1, 300).Draw(t, "kinds")), func(n int) string { return fmt.Sprint(n) })
		list := rapid.SliceOfN(item, rapid.IntRange(0, 150).Draw(t, "least"), 200)
		before, after := list.Draw(t, "before"), list.Draw(t, "after")
		var got []string
		at := 0
		for i, h := range Hunks(before, after) {
			if i > 0 && h.Start == at {
				t.Fatalf("%+v touches the hunk before it", h)
			}
			got, at = slices.Concat(got, before[at:h.Start], after[h.NewStart:h.NewEnd]), h.End
		}
		got = append(got, before[at:]...)
		if !slices.Equal(got, after) {
			t.Fatalf("got %q", got)
		}
		for j, i := range Matches(before, after) {
			if i >= 0 && before[i] != after[j] {
				t.Fatalf("%q is matched with %q", before[i], after[j])
			}
		}
	})
}

func TestEachOfManyChangesIsAHunk(t *testing.T) {
	var before, after []string
	for i := range 20_000 {
		before = append(before, fmt.Sprint("model ", i), "value 1", "end")
		after = append(after, fmt.Sprint("model ", i), "value 2", "end")
	}
	if got := len(Hunks(before, after)); got != 20_000 {
		t.Errorf("got %d hunks", got)
	}
}
