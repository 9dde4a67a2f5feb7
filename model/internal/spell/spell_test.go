package spell

import (
	"maps"
	"slices"
	"testing"
)

func TestNearest(t *testing.T) {
	d := Of(slices.Values([]string{"Generator", "Generators", "Gate", "Queue", "x", "y", "pressure", "GeneratorOfLongJobs"}))
	for word, want := range map[string]string{
		"Genertor": "Generator", "generator": "Generator", "Qeueu": "Queue", "Gaet": "Gate", "yy": "y", "X": "x",
		"presure": "pressure", "Generator": "Generators", "z": "", "Router": "", "": "",
	} {
		if got := d.Nearest(word, Any); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestWith(t *testing.T) {
	d := Dictionary[int]{}.With(map[string]int{"ab": 1, "Ac": 2, "ad": 3}, nil)
	after := d.With(map[string]int{"aa": 4, "ad": 5}, map[string]bool{"ab": true, "ad": true, "zz": true})
	if got := maps.Collect(after.All()); !maps.Equal(got, map[string]int{"aa": 4, "Ac": 2, "ad": 5}) {
		t.Errorf("holds %v", got)
	}
	if got := d.Nearest("ax", func(tag int) bool { return tag > 1 }); got != "Ac" {
		t.Errorf("Nearest = %q, want the first with a wanted tag", got)
	}
}
