package sim

import (
	"fmt"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// load checks some files, given as a path and a text by turns.
func load(t testing.TB, files ...string) *check.Analysis {
	t.Helper()
	var inputs []check.Input
	for i := 0; i < len(files); i += 2 {
		inputs = append(inputs, check.Input{Path: files[i], Syntax: syntax.Parse(source.NewFile(files[i], files[i+1]), nil), Package: "."})
	}
	snap := check.Once(inputs...)
	for _, in := range inputs {
		for _, d := range snap.Diagnostics(in.Path) {
			if d.Severity == source.Error {
				t.Fatalf("%s:%d: %s", in.Path, d.File.Position(d.Span.Start, source.Bytes).Line+1, d.Message)
			}
		}
	}
	return snap.Analyze()
}

var top = check.Symbol{Package: ".", Name: "Top"}

// compile returns the model Top of one file.
func compile(t testing.TB, text string) *Model {
	t.Helper()
	m, err := Compile(load(t, "a.devs", text), top, Config{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// states returns those of all parts, as in "p.x=1 p.y=2".
func states(result *Result) string {
	var all []string
	for s := range result.States() {
		for i, v := range s.Part.States {
			all = append(all, fmt.Sprintf("%s.%s=%s", s.Part.Path, v.Name, ir.Format(s.Get(i))))
		}
	}
	return strings.Join(all, " ")
}

// Each case is the `init` of a part, and what it leaves in the state out, or the fault that it meets.
func TestValueSemantics(t *testing.T) {
	const prelude = `type Mode = enum { a, b }
type R = record { n: int, l: list<int>, s: string, m: Mode, x: any }
func sum(l: list<int>): int { let s = 0; for x in l { s += x }; return s }
func grown(l: list<int>): list<int> { push(l, 9); return l }
func pair(a: int, b: int): list<int> { return [a, b] }
func first(l: list<int>, other: int): int { return l[0] }
coupled Top { part p: P }
atomic P { state out: any; param fixed = [1, 2]
  init { let l = [1, 2, 3]; let r = R(n = 1, l = l)
`
	for code, want := range map[string]string{
		"l[0] = 7; out = r":                                                         `R(n = 1, l = [1, 2, 3], s = "", m = Mode.a, x = ())`,
		"let k = l; push(k, 4); out = l":                                            "[1, 2, 3]",
		"out = [grown(l), l, grown(fixed), fixed]":                                  "[[1, 2, 3, 9], [1, 2, 3], [1, 2, 9], [1, 2]]",
		"out = pair(sum(pair(1, 2)), sum(pair(3, 4)))":                              "[3, 7]",
		"out = first(l, pop(l))":                                                    "1",
		"for x in l { push(l, x); x = 0 }; out = l":                                 "[1, 2, 3, 1, 2, 3]",
		"for i in 0..9 { if i == 2 { break }; i = 5; push(l, i) }; out = l":         "[1, 2, 3, 5, 5]",
		"for i in 0..7 { push(l, pop(l)) }; insert(l, 1, 8); out = l":               "[2, 8, 3, 1]",
		"push(l, 4); push(l, 5); out = [remove(l, 1), remove(l, 2), sum(l), l[1]]":  "[2, 4, 9, 3]",
		"let a: list<any> = [1]; push(a, a); a[0] = a; out = a":                     "[[1, [1]], [1]]",
		"r.x = r; r.n = 2; r.l = pair(r.l[2], r.l[0]); out = [r.n, r.l[0], r.l[1]]": "[2, 3, 1]",
		"let ll = [[1], [2]]; push(ll, pop(ll)); push(ll, ll[0]); out = ll":         "[[2], [1], [2]]",
		"let ll = [[1], [2], [3]]; push(ll[1], len(remove(ll, 1))); out = ll":       "[[1], [3]]",
		`r.s += "é" + str(1.0) + str(Mode.b); out = [r.s, str(len(r.s))]`:           `["é1.0Mode.b", "10"]`,
		"r.x = 1; out = [r.x == 1.0, r.x == l, r.l == l, r != r]":                   "[true, false, true, false]",
		"r.x = 2; let y: real = r.x; out = y / 4":                                   "0.5",
		"out = [-7 % 3, abs(-2), min(3, 1, 2), round(-2.5), floor(1.9)]":            "[2, 2, 1, -3, 1]",

		"out = l[3]":                               "a.devs:10: p, at time 0: index 3 is outside a list of 3",
		"l = []; pop(l)":                           "pop of an empty list",
		"out = first([], 0)":                       "a.devs:6: p, at time 0: index 0",
		"out = 1 / (r.n - 1)":                      "division by zero",
		"for i in 0..70 { r.n *= 2 }":              "integer overflow",
		`r.x = "a"; r.n = r.x`:                     `"a" is not of type int`,
		"r.n = r.x":                                "the empty signal is not of type int",
		"out = randint(2, r.n)":                    "randint(2, 1) has no number",
		`r.s = "a"; for i in 0..30 { r.s += r.s }`: "past the limit of 16 MiB",
		"for i in 0..2000 { r.x = [r.x] }":         "nested past the limit",
		"for i in 0..1000000 { push(l, i) }":       "past the limit on memory",
	} {
		m := compile(t, prelude+code+" } }")
		options := m.Options()
		options.Memory = 1 << 20
		if strings.Contains(want, "MiB") {
			options.Memory = 0
		}
		result, err := m.Run(t.Context(), options)
		if got := states(result); err == nil && got != "p.out="+want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %s, %v; want %s", code, got, err, want)
		}
	}
}

func TestAnOrdinaryEventAllocatesNothing(t *testing.T) {
	m := compile(t, `import "std"
coupled Top {
  part source: std.Generator(random = true)
  part deal: std.RoundRobin
  part servers: std.Server[2](random = true)
  part meter: std.Transducer
  source.out -> deal.in, meter.arrived
  for i in 0..2 { deal.out -> servers[i].in where value.to == i as value.message }
  servers[*].out -> meter.solved
}`)
	allocations := func(until float64) float64 {
		return testing.AllocsPerRun(1, func() {
			if result, err := m.Run(t.Context(), Options{Until: until, Seed: 1}); err != nil || result.Transitions.Internal < int64(until) {
				t.Fatal(result, err)
			}
		})
	}
	if short, long := allocations(1000), allocations(20_000); long > short+50 {
		t.Errorf("%v allocations in a short run, and %v in one twenty times as long", short, long)
	}
}

func TestParametersCountTowardsTheLimitOnMemory(t *testing.T) {
	const text = `func count(): list<int> { let l = [0]; for i in 0..1000 { push(l, i) }; return l }
const table = count()
atomic A { param id = 0; param copy = table }
coupled Top { part a: A[100000](id = %s) }`
	config := Config{Memory: 1 << 20}
	if _, err := Compile(load(t, "a.devs", fmt.Sprintf(text, "1")), top, config); err != nil {
		t.Errorf("parts that share their parameters: %v", err)
	}
	if _, err := Compile(load(t, "a.devs", fmt.Sprintf(text, "index")), top, config); err == nil || !strings.Contains(err.Error(), "limit on memory, which is 1 MiB") {
		t.Errorf("parts that each have a copy: %v", err)
	}
}
