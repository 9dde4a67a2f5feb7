package check_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
)

// The tables of A cost about a twentieth of the small budget each.
const tables = `func f(k: int): list<int> { let l = [k]
  for i in 0..13 { for x in l { push(l, x) } }
  return l }
atomic A { pub param k = 0; param table = f(k) }
`

func tablesIn(n int) string { return fmt.Sprintf("coupled T { part a: A[%d](k = index) }\n", n) }

// repeat returns n lines, with their numbers for #, and those before them for @.
func repeat(n int, line string) string {
	var text strings.Builder
	for i := 1; i <= n; i++ {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "@", fmt.Sprint(i-1)).Replace(line) + "\n")
	}
	return text.String()
}

func errorsIn(snap *check.Snapshot, name string) (lines []string) {
	return slices.DeleteFunc(describe(snap, name), func(line string) bool { return !strings.Contains(line, ": error: ") })
}

func TestTheBudgetNamesTheCostlyDeclaration(t *testing.T) {
	check.UseSmallBudget(t)
	want := []string{"a.devs:5:13+27: error: checking `T` stopped at the limit of 2 million steps for all declarations together; the most costly is `A` [limit]"}
	// With many declarations, Once shares them out.
	for _, others := range []int{0, 500} {
		files := map[string]string{"a.devs": tables + tablesIn(10_000) + repeat(others, "atomic B# { param p = # }")}
		_, snap := load(files)
		for _, snap := range []*check.Snapshot{snap, check.Once(inputsOf(files)...)} {
			if diff := cmp.Diff(want, errorsIn(snap, "a.devs")); diff != "" {
				t.Errorf("beside %d others (-want +got):\n%s", others, diff)
			}
		}
	}
}

func TestEveryKindOfWorkHasABudget(t *testing.T) {
	check.UseSmallBudget(t)
	const cell = "atomic C { in x; out y; param id = 0 }\n"
	const spin = "func spin(k: int): int { let s = 0; for i in 0..30000 { s += k }; return s }\n"
	const hosts = "application P { }\nprocessor U { }\nprocessor group G { part u: U[100000] }\nhardware H { part g: G }\n"
	for name, c := range map[string]struct{ text, lacking string }{
		"constants that are kept":    {tables + repeat(40, "const c# = f(#)"), ""},
		"constants that take long":   {spin + repeat(40, "const c# = spin(#)"), "steps"},
		"values at many levels":      {tables + "coupled L0 { param k = 0 }\n" + repeat(40, "coupled L# { param k = 0; param t = f(k); part p: L@(k = k + 1) }"), ""},
		"arguments that are large":   {tables + "atomic B { param t = [0]; param n = t[0] }\ncoupled T { part b: B[100](t = f(index)) }", ""},
		"a string that items share":  {"func s(): list<string> { let s = \"x\"; for i in 0..16 { s = s + s }; let l = [s]; for i in 0..1000 { push(l, s) }; return l }\n" + "atomic B { param t = [\"\"]; param n = t[0] }\ncoupled T { part b: B(t = s()) }", "memory"},
		"one long expression":        {"func g(k: int): int { let s = 0; for i in 0..5000 { s = k" + strings.Repeat(" + k", 999) + " }; return s }\nconst c = g(1)", "steps"},
		"time advances":              {spin + repeat(40, "atomic B# { phase p { after spin(#) } }"), "steps"},
		"turns of loops":             {cell + "coupled T { part a, b: C[900]; for i in 0..900 { for j in 0..900 { a[i].y -> b[j].x } } }", "steps"},
		"couplings out of order":     {cell + "coupled T { part a, b: C[900]; for j in 0..900 { a[*].y -> b[j].x } }", ""},
		"uses that all differ":       {"atomic B { param id = 1; param z = 1 / id }\ncoupled R { param r = 0; part b: B[900](id = 1 + r * 900 + index) }\ncoupled T { part r: R[900](r = index) }", "memory"},
		"couplings in every aspect":  {cell + "coupled T {\n" + repeat(300, "part p#: C; self.x -> p#.x") + repeat(300, "aspect s# { }") + "in x }", ""},
		"parts with many parameters": {"atomic B {\n" + repeat(1200, "param p# = 0") + "}\ncoupled T {\n" + repeat(1200, "part b#: B") + "}", "steps"},
		"settings down a chain":      {"atomic M0 { param p0 = 0 }\n" + repeat(1500, "atomic M# is M@ { param p# = 0; p0 = # }"), ""},
		"instances":                  {cell + "coupled T { param n = 1; part a, b: C[9000]; for i in 0..9000 { a[i].y -> b[i].x } }\n" + repeat(40, "instance I# of T { set n = # }"), "steps"},
		"mappings":                   {hosts + "software S { part p: P[100000] }\nsystem Y { part s: S; part h: H; map s.p[*] -> h.g.u[*] }", ""},
	} {
		t.Run(name, func(t *testing.T) {
			found := errorsIn(check.Once(input("a.devs", c.text, nil)), "a.devs")
			if len(found) == 0 || !strings.Contains(found[0], c.lacking+" for all declarations together") {
				t.Fatalf("found %q", found)
			}
			for _, line := range found {
				if !strings.Contains(line, "[limit]") {
					t.Fatalf("work that was left undone gave a false error: %s", line)
				}
			}
		})
	}
}

func TestOtherDeclarationsAreCheckedBesideACostlyOne(t *testing.T) {
	check.UseSmallBudget(t)
	w, _ := load(map[string]string{"a.devs": tables + tablesIn(10_000)})
	snap, _ := w.Update(input("b.devs", "atomic C { in x; out y }\ncoupled R { part c: C[50]; for i in 0..50 { c[i].y -> c[i + 1].x } }", nil))
	if found := snap.Diagnostics("b.devs"); len(found) != 1 || found[0].Code != source.BadIndex {
		t.Errorf("found %q", describe(snap, "b.devs"))
	}
}

func TestMendingTheSlipGivesTheBudgetBack(t *testing.T) {
	check.UseSmallBudget(t)
	w, _ := load(map[string]string{"a.devs": tables, "t.devs": tablesIn(1)})
	for round := range 6 { // together, far more than one budget
		w.Update(input("t.devs", tablesIn(10_000), nil))
		snap, _ := w.Update(input("b.devs", fmt.Sprintf("const c = len(f(%d))\nconst d = 1 %% (c - c)", round), nil))
		if found := errorsIn(snap, "b.devs"); len(found) != 1 || !strings.Contains(found[0], "stopped at the limit") {
			t.Fatalf("round %d, beside the slip: %q", round, found)
		}
		snap, changed := w.Update(input("t.devs", tablesIn(2+round%3), nil))
		found := slices.Concat(errorsIn(snap, "t.devs"), errorsIn(snap, "b.devs"))
		if len(found) != 1 || !strings.Contains(found[0], "division by zero") || !slices.Contains(changed, "b.devs") {
			t.Fatalf("round %d, mended: %q, and changes in %v", round, found, changed)
		}
	}
}

func TestSmallEditsCannotAddUpPastTheBudget(t *testing.T) {
	check.UseSmallBudget(t)
	w, snap := load(map[string]string{"a.devs": tables})
	for i := range 40 {
		snap, _ = w.Update(input(fmt.Sprint(i, ".devs"), fmt.Sprintf("const c%d = f(%[1]d)", i), nil))
	}
	if len(errorsIn(snap, "0.devs")) > 0 || len(errorsIn(snap, "39.devs")) == 0 {
		t.Errorf("the first has %q, and the last %q", errorsIn(snap, "0.devs"), errorsIn(snap, "39.devs"))
	}
}

func TestAnArrayOfManyValuesNeedsLittleMemory(t *testing.T) {
	check.UseSmallBudget(t)
	text := "atomic B { param id = 0; param z = 1 % (id - 11999) }\ncoupled T { part b: B[12000](id = index) }"
	if found := errorsIn(check.Once(input("a.devs", text, nil)), "a.devs"); len(found) != 1 || !strings.Contains(found[0], "division by zero") {
		t.Errorf("found %q", found)
	}
}

// A countdown is a context that ends when it has been asked some number of times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestACancelledCheckIsFinishedByTheNext(t *testing.T) {
	files := map[string]string{
		"a.devs": tables + tablesIn(3) + "const c = len(f(1))\nconst d = 1 % (c - c)\ncoupled U is T { part b: A[0 - c] }\ninstance I of T { set a[3].k = 1 }",
		"b.devs": "atomic C { in x; out y }\ncoupled R { part c: C[5000]; for i in 0..5000 { c[i].y -> c[i + 1].x } }",
	}
	fresh, cancellations := check.Once(inputsOf(files)...), 0
	for after := 0; cancellations*3 == after; after += 3 {
		w, left := check.NewWorkspace(), after
		snap, changed, err := w.UpdateContext(countdown{context.Background(), &left}, inputsOf(files)...)
		if errors.Is(err, context.Canceled) {
			cancellations++
			if early := strings.Join(describe(w.Load(), "a.devs"), "\n"); strings.Contains(early, "[limit]") {
				t.Fatalf("cancelled after %d: %s", after, early)
			}
			snap, changed = w.Update()
		}
		for name := range files {
			if diff := cmp.Diff(describe(fresh, name), describe(snap, name)); diff != "" || !slices.Contains(changed, name) {
				t.Fatalf("cancelled after %d, %s is among %v, with (-want +got):\n%s", after, name, changed, diff)
			}
		}
	}
	if cancellations*3 < 40 { // there are only 10 declarations
		t.Errorf("the check can be cancelled at only %d points", cancellations*3)
	}
}

func TestAnalysesEndWithTheirSnapshotsContext(t *testing.T) {
	_, snap := load(map[string]string{"a.devs": tables})
	ctx, cancel := context.WithCancel(t.Context())
	bound := snap.WithContext(ctx)
	table := func(s *check.Snapshot) any { return s.Analyze().Root(check.Symbol{Package: ".", Name: "A"}).Values[1] }
	if table(bound) == nil || bound.Err() != nil {
		t.Error("it has ended too early")
	}
	cancel()
	if table(bound) != nil || table(snap) == nil {
		t.Error("only the copy should have ended")
	}
	if trial := bound.Try([]check.Input{input("t.devs", tablesIn(10_000), nil)}, nil); !errors.Is(trial.Err(), context.Canceled) {
		t.Errorf("the trial ended with %v", trial.Err())
	}
}
