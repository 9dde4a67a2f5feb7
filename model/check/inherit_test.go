package check_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
)

// chains are lines of specializations that each add something.
var chains = map[string]struct{ first, next string }{
	"parameters": {"atomic M0 { param p0 = 0 }", "atomic M# is M@ { param p# = p@ + 1 }"},
	"behaviour":  {"atomic M0 { phase f0 { } }", "atomic M# is M@ { in x#; out y#; state s# = 0; phase f# { after 1; output { emit y# } }; on x# { goto f# } }"},
	"couplings":  {"atomic A { in x; out y }\ncoupled M0 { part p0: A }", "coupled M# is M@ { part p#: A; p@.y -> p#.x }"},
}

// The small budget would not cover a check of all that each model inherits.
func TestAChainOfSpecializationsCostsWhatItAdds(t *testing.T) {
	check.UseSmallBudget(t)
	for name, c := range chains {
		if found := errorsIn(check.Once(input("a.devs", c.first+"\n"+repeat(3000, c.next), nil)), "a.devs"); len(found) > 0 {
			t.Errorf("%s: %s", name, found[0])
		}
	}
}

func BenchmarkSpecializations(b *testing.B) {
	for name, c := range chains {
		for _, n := range []int{300, 3000} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				text := c.first + "\n" + repeat(n, c.next)
				b.ReportAllocs()
				for b.Loop() {
					check.Once(input("a.devs", text, nil))
				}
			})
		}
	}
}

// randomFamily returns coupled models that specialize each other, one statement
// to a line. Names repeat, so some clash and some are unknown.
func randomFamily(random *rand.Rand, inRoot, inEach string) string {
	text := "atomic A { in x; out y; param k = 1; param z = 6 / k }\ncoupled M0 {\n in i0; out o0; param p0 = 2; param spare = 0; part a0: A[2]\n" + inRoot + "\n}\n"
	own := [][]int{{0}} // the numbers in the names that each model has
	for m := 1; m < 8; m++ {
		parent := random.IntN(m)
		name := m + 10*random.IntN(2)
		if random.IntN(12) == 0 {
			name = random.IntN(8)
		}
		own = append(own, append(slices.Clone(own[parent]), name))
		some := func() int { return own[m][max(random.IntN(len(own[m])), random.IntN(len(own[m])))] }
		text += fmt.Sprintf("coupled M%d is M%d {\n%s\n in i%d\n out o%[4]d\n param p%[4]d = p0 + %d\n", m, parent, inEach, name, random.IntN(3)-1)
		text += fmt.Sprintf(" part a%d: A[p%d](k = p%d - 1)\n", name, some(), some())
		for range random.IntN(4) {
			from, to := fmt.Sprintf("a%d[%d].y", some(), random.IntN(5)/4), fmt.Sprintf("a%d[0].x", some())
			text += " " + []string{from + " -> " + to, fmt.Sprintf("self.i%d -> %s", some(), to), fmt.Sprintf("%s -> self.o%d", from, some())}[random.IntN(3)] + "\n"
		}
		text += "}\n"
	}
	return text
}

// An aspect and a setting have every inherited member checked again, and change no finding.
func TestTakingOverAParentsResultsChangesNoFinding(t *testing.T) {
	for seed := range uint64(150) {
		plain := randomFamily(rand.New(rand.NewPCG(seed, 0)), "", "")
		whole := randomFamily(rand.New(rand.NewPCG(seed, 0)), "aspect only { }", "spare = p0")
		want := describe(check.Once(input("a.devs", whole, nil)), "a.devs")
		if diff := cmp.Diff(want, describe(check.Once(input("a.devs", plain, nil)), "a.devs")); diff != "" {
			t.Fatalf("seed %d (-whole +plain):\n%s\n%s", seed, diff, plain)
		}
		if seed < 8 {
			followEdits(t, testCase{files: map[string]string{"a.devs": plain}}, seed, 20)
		}
	}
}

func TestSpecializationsOfOneParentKeepTheirOwnMembers(t *testing.T) {
	text := "atomic P {\n" + repeat(20, "in x#; param p# = #; phase f# { }") + "}\n" +
		"atomic L is P { in left; param q = 1; phase g { }; on left { goto g } }\n" +
		"atomic R is P { param right = 2; param q = 3; p1 = 7; phase f1 { after 1 } }\n" +
		"atomic LL is L { param right = 4 }\n"
	a := check.Once(input("a.devs", text, nil)).Analyze()
	var got []string
	for _, name := range []string{"LL", "R", "L", "P"} {
		b := a.Root(check.Symbol{Package: ".", Name: name})
		m := b.Model
		got = append(got, fmt.Sprint(name, " ", m.Inputs.Find("left"), m.Vars.Find("q"), m.Vars.Find("right"), b.Values[0], b.Values[20:],
			len(b.Body.Phases), len(b.Body.Handlers), b.Body.Phases[0].After != nil))
	}
	want := "LL 20 20 21 1 [1 4] 21 1 false\nR -1 21 20 7 [2 3] 20 0 true\nL 20 20 -1 1 [1] 21 1 false\nP -1 -1 -1 1 [] 20 0 false"
	if diff := cmp.Diff(want, strings.Join(got, "\n")); diff != "" {
		t.Error(diff)
	}
}
