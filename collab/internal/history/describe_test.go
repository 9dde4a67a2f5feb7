package history

import (
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/tree"
)

const aircraft = `// The cabin.
atomic Cabin {
  out pressure: real
  param volume = 3
}

coupled Aircraft {
  in go
  part cabin: Cabin
  part controls: Controls
  self.go -> controls.go
}
`

func file(path, text string) tree.File { return tree.File{ID: "F", Path: path, Text: text} }

func TestDescribe(t *testing.T) {
	const link = "  self.go -> controls.go\n"
	cabin, _, _ := strings.Cut(aircraft, "coupled")
	for _, c := range []struct{ old, new, want string }{
		{link, link + "  cabin.pressure -> controls.cabin, a[*].in\n",
			"linked cabin.pressure to controls.cabin in Aircraft, linked cabin.pressure to a[*].in in Aircraft"},
		{link, "", "removed the link from self.go to controls.go in Aircraft"},
		{"controls.go", "controls.go where true", "changed the link from self.go to controls.go in Aircraft"},
		{"part cabin:", "part cabin, x:", "added part x to Aircraft"},
		{"  part cabin: Cabin\n", "", "removed part cabin from Aircraft"},
		{": Controls", ": Controls[2]", "changed part controls of Aircraft"},
		{"controls", "yoke", "renamed part controls to yoke in Aircraft"},
		{"Cabin", "Hold", "renamed Cabin to Hold, followed the rename in Aircraft"},
		{"pressure: real", "bar: real", "renamed output pressure to bar in Cabin"},
		{"= 3", "= 4", "changed parameter volume of Cabin"},
		{link, link + "  set cabin.volume = 5\n  owner ana\n", "set cabin.volume to 5 in Aircraft, gave Aircraft the owner ana"},
		{"  param volume = 3\n", "  param volume = 3\n  phase idle { after 1 }\n", "added phase idle to Cabin"},
		{"The cabin", "A cabin", "edited Cabin"},
		{"}\n\n", "}\n\n\n", "edited a.devs"},
		{"}\n\n", "}\nconst k = 1\n\n", "added const k"},
		{cabin, "", "deleted atomic Cabin"},

		// Broken text.
		{link, link + "  cabin.pre\n", "edited Aircraft"},
		{"-> controls.go", "->", "edited Aircraft"},
		{"  in go\n", "  in go (\n", "edited Aircraft"},
		{"3\n}", "3", "edited Cabin"},
		{"coupled Air", "couple Air", "edited Aircraft"},
		{link, link + "  part x: X\n  x.y ->\n", "added part x to Aircraft"},
		{"The cabin", "The \x00", "edited a.devs"},
	} {
		after := file("a.devs", strings.ReplaceAll(aircraft, c.old, c.new))
		if got := Summarize(Describe([]Pair{{file("a.devs", aircraft), after}})); got != c.want {
			t.Errorf("%q to %q:\n got %s\nwant %s", c.old, c.new, got, c.want)
		}
	}
}

func TestDescribeFiles(t *testing.T) {
	const top = "[top]\ncomponents : q@Queue\nin : job\n"
	cabin, rest, _ := strings.Cut(aircraft, "\n\n")
	for want, c := range map[string][2][]tree.File{
		"renamed a.devs to b.devs":              {{file("a.devs", aircraft)}, {file("b.devs", aircraft)}},
		"deleted a.devs, deleted atomic Cabin":  {{file("a.devs", cabin)}, nil},
		"edited a.md":                           {{file("a.md", "x")}, {file("a.md", aircraft)}},
		"linked self.job to q.in in top":        {{file("a.ma", top)}, {file("a.ma", top+"Link : job in@q\n")}},
		"created b.devs, moved Cabin to b.devs": {{file("a.devs", aircraft)}, {file("a.devs", rest), {ID: "G", Path: "b.devs", Text: cabin}}},
	} {
		if got := Summarize(Describe(Pairs(c[0], c[1]))); got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

// FuzzDescribe also restores each model, in texts that need not parse.
func FuzzDescribe(f *testing.F) {
	f.Add(aircraft, strings.ReplaceAll(aircraft, "controls", "yoke"))
	f.Add("coupled A { aspect x { choose a = B; map a -> b; uses u: U } }", "instance A of B { set a.b = 1; c = 2; on p(x) {} }")
	f.Add("[top]\ncomponents : q@Queue r\nLink : a in@q\n[r]\nin : a\n", "#include(x.inc)\n[top]\n#macro(m)\n[q]\nsize : 3\n")
	f.Fuzz(func(t *testing.T, before, after string) {
		for _, path := range []string{"a.devs", "a.ma"} {
			then, now := []tree.File{file(path, tree.Normalize(before))}, []tree.File{file(path, tree.Normalize(after))}
			if pairs := Pairs(then, now); len(pairs) > 0 && len(Describe(pairs)) == 0 {
				t.Error("a change has no description")
			}
			for _, m := range Models(then) {
				changes, _ := Restore(now, then, m.Name)
				files, err := tree.New(now)
				if err == nil {
					err = files.Apply(changes)
				}
				if err != nil {
					t.Error(err)
				}
			}
		}
	})
}
