package check_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// mutate makes one random change to files, of the sorts that people make, and
// returns the names of the files that it touched.
func mutate(random *rand.Rand, files, original map[string]string) []string {
	names := slices.Sorted(maps.Keys(original))
	name, other := names[random.IntN(len(names))], names[random.IntN(len(names))]
	text := files[name]
	tokens, donors := syntax.Scan(text), syntax.Scan(original[other])
	tok, donor := tokens[random.IntN(len(tokens))], donors[random.IntN(len(donors))]
	for tries := 0; tries < 20 && donor.Kind != tok.Kind; tries++ {
		donor = donors[random.IntN(len(donors))]
	}
	lines, donorLines := strings.SplitAfter(text, "\n"), strings.SplitAfter(original[other], "\n")
	line := random.IntN(len(lines))
	switch random.IntN(12) {
	case 0:
		delete(files, name)
	case 1, 2:
		files[name] = original[name]
	case 3:
		files[name] = text[:tok.Start] + text[tok.End:]
	case 4:
		files[name] = strings.Join(slices.Delete(lines, line, line+1), "")
	case 5, 6:
		files[name] = strings.Join(slices.Insert(lines, line, donorLines[random.IntN(len(donorLines))]), "")
	case 7: // move the end of one file to another
		files[name] = strings.Join(lines[:line], "")
		files[other] += strings.Join(lines[line:], "")
		return []string{name, other}
	case 8:
		files[name] = text[:tok.Start] + "\n " + text[tok.Start:]
	default:
		files[name] = text[:tok.Start] + original[other][donor.Start:donor.End] + text[tok.End:]
	}
	return []string{name}
}

func followEdits(t *testing.T, c testCase, seed uint64, edits int) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	original := maps.Clone(c.files)
	original["0.devs"], original["z.devs"] = "", "" // for declarations to move to
	files := maps.Clone(c.files)
	w, snap := load(files)
	for range edits {
		var inputs []check.Input
		for _, name := range slices.Compact(mutate(random, files, original)) {
			if text, exists := files[name]; exists {
				inputs = append(inputs, input(name, text, snap.File(name)))
			} else {
				inputs = append(inputs, check.Input{Path: name})
			}
		}
		before := snap
		seen := map[string][]string{}
		for name := range original {
			seen[name] = describe(before, name)
		}
		var changed []string
		if random.IntN(2) == 0 { // in two steps, with a change between that is taken back
			w.Load(input("0.devs", original[slices.Max(slices.Collect(maps.Keys(c.files)))], nil))
			w.Load(inputs...)
			inputs = []check.Input{input("0.devs", files["0.devs"], nil)}
		}
		snap, changed = w.Update(inputs...)
		fresh := check.Once(inputsOf(files)...)
		for name := range original {
			got := describe(snap, name)
			if want := describe(fresh, name); !slices.Equal(want, got) {
				t.Fatalf("seed %d, %s (-fresh +incremental):\n%s\n%q", seed, name, cmp.Diff(want, got), files)
			}
			if !slices.Equal(got, seen[name]) && !slices.Contains(changed, name) {
				t.Fatalf("seed %d: the diagnostics of %s changed, but Update named only %v\n%q", seed, name, changed, files)
			}
			if !slices.Equal(describe(before, name), seen[name]) {
				t.Fatalf("seed %d: an update changed an earlier snapshot", seed)
			}
		}
	}
}

func TestIncrementalEqualsFresh(t *testing.T) {
	for i, c := range append(readCases(t), readExamples(t)...) {
		t.Run(c.name, func(t *testing.T) { followEdits(t, c, uint64(i), 60) })
	}
}

func FuzzIncrementalEqualsFresh(f *testing.F) {
	cases := append(readCases(f), readExamples(f)...)
	f.Add(uint64(1))
	f.Fuzz(func(t *testing.T, seed uint64) { followEdits(t, cases[seed%uint64(len(cases))], seed, 30) })
}

// exercise asks of a file all that the checker can be asked.
func exercise(t *testing.T, snap *check.Snapshot, name string) {
	t.Helper()
	describe(snap, name) // it slices the text by every span
	a := snap.Analyze()
	f := snap.File(name)
	for _, placed := range f.Decls {
		sym := snap.Symbol(check.Origin{Path: name, Decl: placed.Decl})
		for _, m := range a.Mentions(sym) {
			if text := syntax.Unquote(f.Source.Slice(m.Span.Shift(placed.Offset))); text != m.Object.Name {
				t.Fatalf("%q is taken for %q in %q", text, m.Object.Name, f.Source.Text)
			}
		}
	}
}

func TestBrokenExamples(t *testing.T) {
	for _, c := range readExamples(t) {
		w, snap := load(c.files)
		for name, text := range c.files {
			try := func(text string) {
				snap, _ = w.Update(input(name, text, snap.File(name)))
				exercise(t, snap, name)
			}
			for _, tok := range syntax.Scan(text) {
				try(text[:tok.Start] + text[tok.End:])
			}
			for end := range text {
				try(text[:end])
			}
			try(text)
		}
	}
}

func FuzzCheck(f *testing.F) {
	for _, c := range append(readCases(f), readExamples(f)...) {
		f.Add(strings.Join(slices.Sorted(maps.Values(c.files)), "\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, snap := load(map[string]string{"a.devs": strings.ToValidUTF8(text, "?")})
		exercise(t, snap, "a.devs")
	})
}

func TestAKeystrokeReachesOnlyWhatItChanges(t *testing.T) {
	const unit = "atomic Unit {\n in x\n phase a { after 1 }\n}"
	w, snap := load(map[string]string{"unit.devs": unit, "user.devs": "coupled User {\n in x\n part u: Unit\n self.x -> u.x\n}"})
	for _, edit := range []struct {
		old, new string
		want     []string
	}{
		{"after 1", "after 2", []string{"unit.devs"}},
		{"in x", "in y", []string{"unit.devs", "user.devs"}},
	} {
		var changed []string
		snap, changed = w.Update(input("unit.devs", strings.Replace(unit, edit.old, edit.new, 1), snap.File("unit.devs")))
		if !slices.Equal(changed, edit.want) {
			t.Errorf("%q changes %v, want %v", edit.new, changed, edit.want)
		}
	}
}

// chain returns n declarations, of which each but the first names the one before.
func chain(n int, first, next string) string {
	var text strings.Builder
	for i := n - 1; i > 0; i-- {
		fmt.Fprintf(&text, next+"\n", i, i-1)
	}
	return text.String() + first
}

func TestLargeModels(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want []source.Code
	}{
		"deepest hierarchy": {chain(10_001, "atomic M0 { }", "coupled M%d { part p: M%d }"), nil},
		"too deep":          {chain(12_000, "atomic M0 { }", "coupled M%d { part p: M%d }"), []source.Code{source.Limit}},
		"doubling":          {chain(80, "atomic M0 { }", "coupled M%d { part a, b: M%d }"), []source.Code{source.Limit}},
		"doubling with numbers": {chain(22, "atomic M0 { param n = 0 }",
			"coupled M%d { param n = 0; part a: M%[2]d(n = 2 * n); part b: M%[2]d(n = 2 * n + 1) }"), nil},
		"constants":       {chain(12_000, "const c0 = 1", "const c%d = c%d + 1"), nil},
		"doubling string": {chain(60, `const c0 = "ab"`, "const c%d = c%[2]d + c%[2]d"), []source.Code{source.Limit}},
		"deep calls":      {chain(2000, "func f0(): int { return 1 }\nconst c = f1999()", "func f%d(): int { return f%d() }"), []source.Code{source.Limit}},
	} {
		t.Run(name, func(t *testing.T) {
			snap := check.Once(input("a.devs", c.text, nil))
			var got []source.Code
			for _, d := range snap.Diagnostics("a.devs") {
				got = append(got, d.Code)
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("found %v, want %v", got, c.want)
			}
		})
	}
}
