package cow

import (
	"maps"
	"testing"
)

func TestForkLeavesTheOriginalAlone(t *testing.T) {
	var m Map[string, int]
	m.Set("a", 1)
	m.Set("b", 2)
	fork := m.Fork()
	fork.Set("a", 3)
	fork.Delete("b")
	if got := maps.Collect(m.All()); !maps.Equal(got, map[string]int{"a": 1, "b": 2}) {
		t.Errorf("the original holds %v", got)
	}
	if got := maps.Collect(fork.All()); !maps.Equal(got, map[string]int{"a": 3}) {
		t.Errorf("the fork holds %v", got)
	}
}
