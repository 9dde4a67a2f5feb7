// Package workload writes the workspace that benchmarks run on.
package workload

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write fills dir with one package: plant0.devs and so on, each with 49 parts
// and 100 couplings, and top.devs, which holds every plant. A third of the
// parts of each stage are models from other files.
func Write(dir string, plants int) error {
	random := rand.New(rand.NewPCG(1, 1))
	top := bytes.NewBufferString("coupled Top {\n")
	for f := range plants {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("plant%d.devs", f)), plant(f, plants, random), 0o666); err != nil {
			return err
		}
		fmt.Fprintf(top, "  part p%d: Plant%[1]d\n", f)
	}
	top.WriteString("}\n")
	return os.WriteFile(filepath.Join(dir, "top.devs"), top.Bytes(), 0o666)
}

func plant(f, plants int, random *rand.Rand) []byte {
	var text []byte
	line := func(format string, args ...any) { text = fmt.Appendf(text, format+"\n", args...) }
	for a := range 3 {
		line("atomic Unit%d_%d {\n  in a, b: real\n  out y, z: real\n}", f, a)
	}
	for c := range 7 {
		line("coupled Stage%d_%d {\n  in x: real\n  out y: real", f, c)
		for p := range 6 {
			from := f
			if p >= 4 {
				from = random.IntN(plants)
			}
			line("  part p%d: Unit%d_%d", p, from, p%3)
		}
		line("  self.x -> p0.a\n  p5.y -> self.y")
		for p := range 5 {
			line("  p%d.y -> p%d.a", p, p+1)
		}
		for p := range 6 {
			line("  p%d.z -> p%d.b", p, (p+2)%6)
		}
		line("}")
	}
	line("coupled Plant%d {\n  in x: real\n  out y: real", f)
	for c := range 7 {
		line("  part s%d: Stage%d_%[1]d", c, f)
	}
	line("  self.x -> s0.x\n  s6.y -> self.y\n  s6.y -> s0.x")
	for c := range 6 {
		line("  s%d.y -> s%d.x", c, c+1)
	}
	line("}")
	return text
}
