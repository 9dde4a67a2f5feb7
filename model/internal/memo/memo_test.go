package memo

import "testing"

func TestOnlyWhatAChangeReachesIsComputed(t *testing.T) {
	var g Graph
	numbers := map[string]int{"a": 1, "b": 2}
	input := NewTable(&g, func(k string) int { return numbers[k] }, Equal)
	odd := NewTable(&g, func(k string) bool { return input.Get(k)%2 == 1 }, Equal)
	runs := 0
	picked := NewTable(&g, func(k string) int {
		runs++
		if odd.Get(k) {
			return 0
		}
		return input.Get("b")
	}, nil)
	picked.Pin("a")

	for _, step := range []struct {
		key                    string
		to, want, runs, inputs int
	}{
		{"a", 1, 0, 1, 1},
		{"a", 3, 0, 1, 1}, // still odd
		{"a", 4, 2, 2, 2},
		{"b", 7, 7, 3, 2},
		{"a", 5, 0, 4, 1}, // b is forgotten
		{"b", 8, 0, 4, 1},
	} {
		numbers[step.key] = step.to
		input.Invalidate(step.key)
		g.Settle()
		if runs != step.runs || picked.Get("a") != step.want || len(input.cells) != step.inputs {
			t.Errorf("after %+v: %d runs, value %d, %d inputs", step, runs, picked.Get("a"), len(input.cells))
		}
	}
	picked.Unpin("a")
	g.Settle()
	if n := len(input.cells) + len(odd.cells) + len(picked.cells); n != 0 {
		t.Errorf("%d values outlive their last reader", n)
	}
}

func TestLongChain(t *testing.T) {
	var g Graph
	var length *Table[int, int]
	length = NewTable(&g, func(n int) int {
		if n == 0 {
			return 0
		}
		return 1 + length.Get(n-1)
	}, Equal)
	if got := length.Get(35_000); got != 35_000 {
		t.Errorf("length = %d", got)
	}
}
