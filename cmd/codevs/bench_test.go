package main

import (
	"fmt"
	"io"
	"testing"

	"github.com/codevs-lang/codevs/testdata/workload"
)

// BenchmarkCheck times `codevs check`, all but the start of the process.
func BenchmarkCheck(b *testing.B) {
	for _, files := range []int{200, 2000} {
		b.Run(fmt.Sprint("files=", files), func(b *testing.B) {
			dir := b.TempDir()
			if err := workload.Write(dir, files); err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				root := newRootCommand()
				root.SetArgs([]string{"check", dir})
				root.SetOut(io.Discard)
				if err := root.Execute(); err != nil {
					b.Fatalf("the workload does not pass: %v", err)
				}
			}
		})
	}
}
