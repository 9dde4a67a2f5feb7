package lsp

import (
	"testing"
	"time"
)

func TestAWarningThatRepeatsIsShownOnce(t *testing.T) {
	var filter repeatFilter
	for second := range int64(100) {
		if got := filter.isNews("the disk is full", time.Unix(second, 0)); got != (second == 0) {
			t.Errorf("at %d s: got %v", second, got)
		}
	}
	if !filter.isNews("another", time.Unix(100, 0)) || !filter.isNews("the disk is full", time.Unix(110, 0)) {
		t.Error("another warning, or the same one later, was not shown")
	}
}
