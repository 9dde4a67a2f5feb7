package merge

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/codevs-lang/codevs/model/format"
)

const (
	pump = "// Moves water.\natomic Pump {\n  in job\n  param rate = 10\n}\n"
	mill = "atomic Mill {\n  in job\n  param rate = 10\n}\n"
	kiln = "atomic Kiln {\n  in job\n  param rate = 10\n}\n"
	fan  = "atomic Fan {\n  in air\n  param speed = 1\n}\n"
	loop = "atomic Loop {\n  phase busy {\n    after 1\n    internal {\n      n += 1\n      if n > 3 {\n        pop(queue)\n      } else if n > 1 {\n        n = 0\n      }\n    }\n  }\n}\n"
	farm = "coupled Farm {\n  part a, b: Pump\n  a.out -> b.in\n}\n"
)

// with returns text after replacements, each of which must apply.
func with(text string, pairs ...string) string {
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			panic(fmt.Sprintf("%q lacks %q", text, pair[0]))
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return text
}

func file(decls ...string) string { return strings.Join(decls, "\n") }

type mergeCase struct {
	Versions
	want      string
	conflicts []Conflict
}

func sides(base, session, yours string) Versions {
	return Versions{Base: base, Session: session, Yours: yours}
}

func runCases(t *testing.T, path string, cases map[string]mergeCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			got, conflicts := Merge(path, c.Versions)
			if diff := cmp.Diff(c.want, got) + cmp.Diff(c.conflicts, conflicts); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestModels(t *testing.T) {
	inPump := []Conflict{{In: "Pump"}}
	sized, faster := with(pump, "in job\n", "in job\n  param size = 2\n"), with(fan, "1", "2")
	runCases(t, "a.devs", map[string]mergeCase{
		"one value twice": {sides(pump, with(pump, "10", "20"), with(pump, "10", "30")), with(pump, "10", "20"), inPump},
		"the rest is merged beside a conflict": {
			sides(file(pump, mill), file(with(pump, "10", "20"), mill), file(with(sized, "10", "30"), with(mill, "10", "5"))),
			file(with(sized, "10", "20"), with(mill, "10", "5")), inPump},
		"neighbouring members": {sides(pump, with(pump, "job", "work"), with(pump, "10", "30")), with(pump, "job", "work", "10", "30"), nil},
		"you reorder":          {sides(file(pump, mill, kiln), file(sized, mill, kiln), file(kiln, pump, mill)), file(kiln, sized, mill), nil},
		"the session reorders": {sides(file(pump, mill, kiln), file(mill, kiln, pump), file(sized, mill, kiln)), file(mill, kiln, sized), nil},
		"both reorder":         {sides(file(pump, mill, kiln), file(mill, kiln, pump), file(kiln, sized, mill)), file(mill, kiln, sized), nil},
		"both add a model":     {sides(pump, file(pump, mill), file(pump, kiln)), file(pump, mill, kiln), nil},
		"both add a part and a coupling": {
			sides(farm, with(farm, "Pump\n", "Pump\n  part c: Mill\n", "in\n", "in\n  b.out -> c.in\n"), with(farm, "Pump\n", "Pump\n  part d: Kiln\n", "in\n", "in\n  b.out -> d.in\n")),
			with(farm, "Pump\n", "Pump\n  part c: Mill\n  part d: Kiln\n", "in\n", "in\n  b.out -> c.in\n  b.out -> d.in\n"), nil},
		"both add on one line":       {sides("atomic A { in x }", "atomic A { in y; in x }", "atomic A { in z; in x }"), "atomic A { in y; in z; in x }", nil},
		"both add to an empty block": {sides("atomic A {}\n", "atomic A {\n  in y // why\n}\n", "atomic A { in z }\n"), "atomic A {\n  in y // why\n  in z\n}\n", nil},
		"both add a field":           {sides("type T = record { a: int }", "type T = record { a: int, b: int }", "type T = record { a: real, c: int }"), "type T = record { a: real, b: int, c: int }", nil},
		"an import stays on top":     {sides(pump, file(mill, pump), file("import \"std\"\n", pump)), file("import \"std\"\n", mill, pump), nil},
		"the same model, elsewhere":  {sides(file(pump, mill), file(fan, pump, mill), file(pump, mill, fan)), file(fan, pump, mill), nil},
		"the same model, edited since": {
			Versions{Base: pump, Session: file(pump, with(faster, "  in air\n", "")), Yours: file(sized, fan), SessionHad: []string{file(pump, fan)}},
			file(sized, with(faster, "  in air\n", "")), nil},
		"the same model, edited by you since": {Versions{Base: pump, Session: file(pump, fan), Yours: file(pump, faster), Committed: file(pump, fan)}, file(pump, faster), nil},
		"the same model, with the first version only in git": {
			Versions{Base: pump, Session: file(pump, faster), Yours: file(pump, fan), Committed: file(pump, fan)}, file(pump, faster), []Conflict{{In: "Fan", InGit: true}}},
		"the same model, with no evidence": {sides(pump, file(pump, faster), file(pump, fan)), file(pump, faster), []Conflict{{In: "Fan"}}},
		"the same value, edited since": {
			Versions{Base: pump, Session: with(pump, "10", "30"), Yours: with(sized, "10", "20"), SessionHad: []string{with(pump, "10", "20")}}, with(sized, "10", "30"), nil},
		"the same member, removed since": {Versions{Base: pump, Session: with(pump, "10", "30"), Yours: sized, SessionHad: []string{sized}}, with(pump, "10", "30"), nil},
		"a commit changes the session's value": {
			Versions{Base: pump, Session: with(pump, "10", "20"), Yours: with(pump, "10", "30"), Committed: with(pump, "10", "30")}, with(pump, "10", "20"), inPump},
		"you delete what the session changed": {sides(file(pump, mill), file(sized, mill), mill), file(sized, mill), inPump},
		"you change what the session deleted": {sides(file(pump, mill), mill, file(sized, mill)), mill, inPump},
		"a renamed model":                     {sides(pump, with(pump, "Pump", "Lift"), sized), with(sized, "Pump", "Lift"), nil},
		"another model in its place":          {sides(pump, fan, sized), fan, inPump},
		"two renames":                         {sides(pump, with(pump, "rate", "flow"), with(pump, "rate", "pace")), with(pump, "rate", "flow"), inPump},
		"one coupling twice":                  {sides(farm, with(farm, "b.in", "b.x"), with(farm, "b.in", "b.y")), with(farm, "b.in", "b.x"), []Conflict{{In: "Farm"}}},
		"a list of names twice":               {sides(farm, with(farm, "a, b", "b"), with(farm, "a, b", "c, a, b")), with(farm, "a, b", "b"), []Conflict{{In: "Farm"}}},
		"deep in behaviour": {
			sides(loop, with(loop, "n > 3", "n > 4", "n = 0", "n = 2"), with(loop, "pop(queue)", "pop(other)", "after 1", "after 2")),
			with(loop, "n > 3", "n > 4", "n = 0", "n = 2", "pop(queue)", "pop(other)", "after 1", "after 2"), nil},
		"one statement at two places": {
			sides(loop, with(loop, "      n += 1\n", "      tick()\n      n += 1\n"), with(loop, "      n += 1\n", "      n += 1\n      tick()\n")),
			with(loop, "      n += 1\n", "      tick()\n      n += 1\n      tick()\n"), nil},
		"half of your change is not taken": {
			sides(loop, with(loop, "pop(queue)", "pop(a)"), with(loop, "pop(queue)", "pop(b)\n        pop(c)")), with(loop, "pop(queue)", "pop(a)"), []Conflict{{In: "Loop"}}},
		"comments": {sides(pump, with(pump, "water.\n", "water.\n// Quickly.\n", "10", "10 // a second"), with(pump, "water", "oil", "10", "30")),
			with(pump, "water.\n", "oil.\n// Quickly.\n", "10", "30 // a second"), nil},
		"one comment twice": {sides(pump, with(pump, "water", "oil"), with(pump, "water", "milk")), with(pump, "water", "oil"), []Conflict{{In: "Pump", Prose: true}}},
		"white space and a value": {sides("atomic A{\nparam rate=10\nin  x\n}", "atomic A{\nparam rate=20\n}", "atomic A {\n  param rate = 10\n  in x\n}\n"),
			"atomic A {\n  param rate = 20\n}\n", nil},
		"the session is half typed": {
			sides(file(pump, mill, kiln), file(with(pump, "job", "job:"), mill, kiln), file(kiln, mill, with(pump, "10", "30"))),
			file(kiln, mill, with(pump, "job", "job:", "10", "30")), nil},
		"a broken first line": {sides(pump, with(pump, "atomic Pump", "atomi"), with(pump, "10", "30")), with(pump, "atomic Pump", "atomi", "10", "30"), nil},
	})
}

func TestLines(t *testing.T) {
	const abc = "a\nb\nc\n"
	prose := []Conflict{{Prose: true}}
	runCases(t, "notes.md", map[string]mergeCase{
		"apart":                      {sides(abc, "A\nb\nc\n", "a\nb\nC\n"), "A\nb\nC\n", nil},
		"neighbours":                 {sides(abc, "A\nb\nc\n", "a\nB\nc\n"), "A\nB\nc\n", nil},
		"one line":                   {sides("go slow\nb\n", "go fast\nb\n", "go swift\nB\n"), "go fast\nB\n", prose},
		"one place":                  {sides("a\n", "a\nours\n", "a\ntheirs\n"), "a\nours\ntheirs\n", nil},
		"the same, and more":         {sides(abc, "a\nnew\nb\nc\n", "a\nnew\nmore\nb\nc\nd\n"), "a\nnew\nmore\nb\nc\nd\n", nil},
		"the same, next to a change": {sides(abc, "a\nB\nnew\nc\n", "a\nb\nnew\nc\n"), "a\nB\nnew\nc\n", nil},
		"blocks that end alike":      {sides("", "[a]\nx\nend\n", "[b]\nx\nend\n"), "[a]\nx\nend\n[b]\nx\nend\n", nil},
		"in a deleted line":          {sides("a\nb c\nd\n", "a\nd\n", "a\nb new c\nd\n"), "a\nd\n", prose},
		"within deleted lines":       {sides(abc+"d\n", "a\nd\n", "a\nb\nnew\nc\nd\n"), "a\nd\n", prose},
		"white space":                {sides("a  b\nc\n", "a  B\nc\n", "  a b\n  c\n"), "  a B\n  c\n", nil},
		"no last line end":           {sides("a", "a\nb", "A"), "A\nb", nil},
		"a last line is typed on":    {sides("a\n", "a\nbef", "a\nbefore\n"), "a\nbefore\n", nil},
		"the same, edited since":     {Versions{Base: abc, Session: abc + "x 2\n", Yours: abc + "x 1\ny\n", SessionHad: []string{abc + "x 1\n"}}, abc + "x 2\ny\n", nil},
		"the same, removed since":    {Versions{Base: abc, Session: "A\nb\nc\n", Yours: abc + "x\n", SessionHad: []string{abc + "x\n"}}, "A\nb\nc\n", nil},
		"the same, edited by you":    {Versions{Base: abc, Session: abc + "x 1\n", Yours: abc + "x 2\n", Committed: abc + "x 1\n"}, abc + "x 2\n", nil},
	})
}

func messy(models int) string {
	var text strings.Builder
	for i := range models {
		fmt.Fprintf(&text, "atomic   M%d{\nin   job:real\n\tout done:real\n     param rate=%d\n}\n", i, i%7)
	}
	return text.String()
}

func formatted(t testing.TB, text string) string {
	tidy, err := format.Saved("a.devs", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return string(tidy)
}

func TestFormattingUndoesNothing(t *testing.T) {
	base := messy(1500)
	changed := with(base, "M700{\nin   job:real\n\tout done:real\n     param rate=0", "M700{\nin   job:real\n     param rate=99")
	for _, v := range []Versions{sides(base, changed, formatted(t, base)), sides(base, formatted(t, base), changed)} {
		if got, conflicts := Merge("a.devs", v); got != formatted(t, changed) || conflicts != nil {
			t.Errorf("%v\n%s", conflicts, cmp.Diff(formatted(t, changed), got))
		}
	}
}

// Each line is written once, and says which model it belongs in.
func TestEveryLineStaysInItsModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		next := 0
		member := func(model int) string {
			next++
			return fmt.Sprintf(rapid.SampledFrom([]string{"param m%d_%d = 1", "in m%d_%d", "m%d_%d.x -> self.y", "// m%d_%d"}).Draw(t, "kind"), model, next)
		}
		type model struct {
			n       int
			members []string
		}
		change := func(models []model, removed map[string]bool) []model {
			models = slices.Clone(models)
			for range rapid.IntRange(0, 6).Draw(t, "changes") {
				m := &models[rapid.IntRange(0, len(models)-1).Draw(t, "model")]
				m.members = slices.Clone(m.members)
				at := rapid.IntRange(0, len(m.members)).Draw(t, "at")
				switch kind := rapid.IntRange(0, 4).Draw(t, "change"); {
				case kind == 0:
					models = rapid.Permutation(models).Draw(t, "order")
				case kind == 1 && at < len(m.members):
					removed[m.members[at]] = true
					m.members = slices.Delete(m.members, at, at+1)
				default:
					m.members = slices.Insert(m.members, at, member(m.n))
				}
			}
			return models
		}
		text := func(models []model) (text string) {
			for _, m := range models {
				text += strings.Join(slices.Concat([]string{fmt.Sprintf("coupled M%d {", m.n)}, m.members), "\n  ") + "\n}\n\n"
			}
			return text
		}
		removed := map[string]bool{}
		base := change(change([]model{{n: 0}, {n: 1}, {n: 2}}, removed), removed)
		session, yours := change(base, removed), change(base, removed)
		got, conflicts := Merge("a.devs", sides(text(base), text(session), text(yours)))
		if !parses(parse(got, nil)) {
			t.Fatalf("it does not parse:\n%s", got)
		}
		wanted := session
		if conflicts == nil {
			wanted = slices.Concat(session, yours)
		}
		for _, m := range wanted {
			_, body, _ := strings.Cut(got, fmt.Sprintf("coupled M%d {", m.n))
			body, _, _ = strings.Cut(body, "}")
			for _, line := range m.members {
				if n := strings.Count(body, line+"\n"); n == 0 && !removed[line] || n > 1 && !strings.HasPrefix(line, "//") {
					t.Fatalf("%q is %d times in its model, with the conflicts %v:\n%s", line, n, conflicts, got)
				}
			}
		}
	})
}

func FuzzMerge(f *testing.F) {
	f.Add(pump, with(pump, "10", "20"), file(mill, pump), loop)
	f.Add(loop, with(loop, "n = 0", "n = 1; x()"), with(loop, "} else if n > 1 {", "} else {"), farm)
	f.Add("type T = enum { a, // x\n b }", "type T = enum { b }", "owner a\ntype T = enum { a, c }", "")
	f.Fuzz(func(t *testing.T, base, session, yours, other string) {
		if all := base + "." + session + "." + yours + "." + other; !utf8.ValidString(all) || strings.Contains(all, "\r") {
			return // a session holds no such text
		}
		for path, split := range map[string]splitter{"a.devs": splitTokens, "a.md": splitWords} {
			got, _ := Merge(path, Versions{base, session, yours, []string{other}, other})
			for _, word := range split(got).words {
				if word != ";" && word != "," && !strings.Contains(session, word) && !strings.Contains(yours, word) && !strings.Contains(base, word) && !strings.Contains(other, word) {
					t.Errorf("%s: nobody wrote %q in %q", path, word, got)
				}
			}
		}
	})
}

// BenchmarkMerge merges a formatting of a whole file with a change of every tenth model.
func BenchmarkMerge(b *testing.B) {
	for _, size := range []int{400 << 10, 4000 << 10} {
		base := messy(size / 72)
		v := sides(base, strings.ReplaceAll(base, "0{\nin   job:real", "0{\nin   job:int\nin more"), formatted(b, base))
		for _, path := range []string{"a.devs", "a.md"} {
			b.Run(fmt.Sprintf("%s/%dKiB", path, size>>10), func(b *testing.B) {
				if path == "a.md" {
					v.Yours = strings.ReplaceAll(base, "rate=", "pace=")
				}
				for b.Loop() {
					if _, conflicts := Merge(path, v); conflicts != nil {
						b.Fatal(conflicts[0])
					}
				}
			})
		}
	}
}
