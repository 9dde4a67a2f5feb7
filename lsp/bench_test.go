package lsp

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/testdata/workload"
)

// BenchmarkKeystroke times a character, from its being typed until the editor
// has every diagnostic that follows. Each one makes or mends a fault: between
// declarations, in a coupling, in a port that other files use, or in the name
// of their model.
func BenchmarkKeystroke(b *testing.B) {
	for _, files := range []int{200, 2000} {
		b.Run(fmt.Sprint("files=", files), func(b *testing.B) {
			dir := b.TempDir()
			must(b, workload.Write(dir, files))
			e := start(b, fake.Config{Dir: dir})
			e.Open("plant7.devs")
			e.WantFaults()
			for _, edit := range []struct{ name, right, wrong string }{
				{"stray", "\natomic Unit7_1", "?\natomic Unit7_1"},
				{"coupling", "p2.a\n", "p2.ax\n"},
				{"port", "Unit7_1 {\n  in a", "Unit7_1 {\n  in ax"},
				{"name", "atomic Unit7_1", "atomic Unit7_1x"},
			} {
				b.Run(edit.name, func(b *testing.B) { benchmarkTyping(b, e, "plant7.devs", edit.right, edit.wrong) })
			}
		})
	}
}

func benchmarkTyping(b *testing.B, e *fake.Editor, name, right, wrong string) {
	var times []time.Duration
	for b.Loop() {
		began := time.Now()
		if len(times)%2 == 0 {
			e.Replace(name, right, wrong)
		} else {
			e.Replace(name, wrong, right)
		}
		e.Settle()
		times = append(times, time.Since(began))
	}
	if len(times)%2 == 0 {
		e.Replace(name, right, wrong)
	}
	if e.Settle(); len(e.Faults()) == 0 {
		b.Error("the edit makes no fault")
	}
	e.Replace(name, wrong, right)
	e.WantFaults()

	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1e3, "median-ms")
	b.ReportMetric(times[len(times)*99/100].Seconds()*1e3, "p99-ms")
}
