package lsp

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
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
	reportTimes(b, times)
}

func reportTimes(b *testing.B, times []time.Duration) {
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1e3, "median-ms")
	b.ReportMetric(times[len(times)*99/100].Seconds()*1e3, "p99-ms")
}

// BenchmarkCompletion times an edit and the completion that follows it at once.
func BenchmarkCompletion(b *testing.B) {
	dir := b.TempDir()
	must(b, workload.Write(dir, 2000))
	e := start(b, fake.Config{Dir: dir})
	for _, c := range []struct{ name, file, typed string }{
		{"target", "plant7.devs", "p1.z -> "},
		{"model", "plant7.devs", "part new: "},
		{"model-prefix", "plant7.devs", "part new: Plant19"},
		{"in-2000-parts", "top.devs", "p1.y -> "},
	} {
		b.Run(c.name, func(b *testing.B) {
			e.Open(c.file)
			defer e.Close(c.file)
			e.Settle()
			at := strings.Index(e.Text(c.file), "  part ")
			var times []time.Duration
			for b.Loop() {
				began := time.Now()
				e.Edit(c.file, func(string) source.Edit {
					return source.Edit{Span: source.Span{Start: at, End: at}, Text: c.typed + "\n"}
				})
				var list protocol.CompletionList
				e.MustCall(protocol.MethodTextDocumentCompletion, e.At(c.file, at+len(c.typed)), &list)
				if times = append(times, time.Since(began)); len(list.Items) == 0 {
					b.Fatal("nothing is offered")
				}
				e.Replace(c.file, c.typed+"\n", "")
				e.Settle()
			}
			reportTimes(b, times)
		})
	}
}
