package spell

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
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

func TestManyPages(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var d Dictionary[bool]
	want := map[string]bool{}
	for round := range 40 {
		add, remove := map[string]bool{}, map[string]bool{}
		for range 400 {
			name := fmt.Sprint("name", random.IntN(3000))
			if delete(want, name); round%8 < 5 {
				add[name], want[name] = true, true
			} else {
				remove[name] = true
			}
		}
		d = d.With(add, remove)
		var got []string
		for name := range d.All() {
			got = append(got, name)
		}
		if !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
			t.Fatalf("round %d: holds %d names, want %d in order", round, len(got), len(want))
		}
		if last := got[len(got)-1]; d.Nearest(strings.ToUpper(last), Any) != last {
			t.Fatalf("round %d: %s is not found", round, last)
		}
	}
}
