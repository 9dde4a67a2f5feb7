package owners

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/seal"
	"github.com/codevs-lang/codevs/model/source"
)

// A desk has a table and its files. The host is hal.
type desk struct {
	testing.TB
	table Table
	files *tree.Tree
}

func newDesk(t testing.TB, author, text string) *desk {
	d := &desk{t, Table{}, new(tree.Tree)}
	d.must(author, tree.Change{File: "F", Create: true, Path: "m.devs", Text: ot.Diff("", text)})
	return d
}

func (d *desk) text() string { return d.files.File("F").Text }

// try makes a step, or returns the first objection.
func (d *desk) try(author string, changes ...tree.Change) string {
	d.Helper()
	updates, objections := d.table.Judge(d.files.File, changes, Actor{author, author == "hal"})
	if len(objections) > 0 {
		return objections[0].Reason
	}
	d.apply(changes, updates)
	return ""
}

func (d *desk) apply(changes []tree.Change, updates []Update) {
	d.Helper()
	if err := d.files.Apply(changes); err != nil {
		d.Fatal(err)
	}
	if err := d.table.Apply(changes, updates); err != nil {
		d.Fatal(err)
	}
}

func (d *desk) must(author string, changes ...tree.Change) {
	d.Helper()
	if why := d.try(author, changes...); why != "" {
		d.Fatalf("%s is refused: %s\n%s", author, why, d.text())
	}
}

// replace changes the first old into text in one step.
func (d *desk) replace(author, old, text string) string {
	d.Helper()
	at := strings.Index(d.text(), old)
	if at < 0 {
		d.Fatalf("no %q in\n%s", old, d.text())
	}
	head, tail := ot.Common(old, text)
	return d.try(author, tree.Change{File: "F", Text: ot.Replace(source.Span{Start: at + head, End: at + len(old) - tail}, text[head:len(text)-tail])})
}

// retype deletes the first old and types text, one key a step.
func (d *desk) retype(author, old, text string) string {
	head, tail := ot.Common(old, text)
	at := strings.Index(d.text(), old) + len(old) - tail
	for range len(old) - head - tail {
		if why := d.try(author, tree.Change{File: "F", Text: ot.Replace(source.Span{Start: at - 1, End: at}, "")}); why != "" {
			return why
		}
		at--
	}
	for i, key := range text[head : len(text)-tail] {
		if why := d.try(author, tree.Change{File: "F", Text: ot.Replace(source.Span{Start: at + i, End: at + i}, string(key))}); why != "" {
			return why
		}
	}
	return ""
}

func (d *desk) holdings() string {
	var all []string
	for _, h := range d.table.Holdings(d.files.Files()) {
		all = append(all, strings.TrimSuffix(fmt.Sprintf("%s:%s>%s", h.Name, strings.Join(h.Owners, ","), h.Offer), ">"))
	}
	return strings.Join(all, " ")
}

const (
	models = "atomic Free {\n  in x\n}\n\natomic Card {\n  owner ana, cy\n  pub param fee = 1\n  param cut = 2\n}\n\n// end\n"
	filed  = "owner ana\nimport \"std\"\n\nconst limit = 1\n\natomic Card {\n}\n// end\n"
	asIs   = "Card:ana,cy"
	asFile = ":ana limit:ana Card:ana"
)

func TestNobodyChangesWhatAnothersNameMeans(t *testing.T) {
	const (
		owned  = "const base = 1\n\natomic Card {\n  owner ana\n  param fee: real = min(base, 2)\n}\n"
		sealed = "func secret(): int { return 1 }\natomic Safe { param n = secret() }\n"
	)
	for name, c := range map[string]struct{ hers, path, text, refusal string }{
		"a built-in that she uses":      {"m.devs", "z.devs", "func min(a: real, b: real): real { return a }", "hide the built-in min from Card"},
		"a built-in type":               {"m.devs", "z.devs", "type real = int", "hide the built-in real from Card"},
		"one that she does not use":     {"m.devs", "z.devs", "const max = 1", ""},
		"in another package":            {"m.devs", "lib/z.devs", "const min = 1", ""},
		"a namesake that would win":     {"m.devs", "a.devs", "const base = 2", "hide the base of m.devs from Card"},
		"a namesake that would lose":    {"m.devs", "z.devs", "const base = 2", ""},
		"any built-in, beside a seal":   {"m.sealed.devs", "z.devs", "const max = 1", "from m.sealed.devs"},
		"a private name":                {"m.sealed.devs", "a.devs", "func secret(): int { return 2 }", "hide its own secret"},
		"a private name, with an owner": {"m.sealed.devs", "z.devs", "owner ben\nfunc secret(): int { return 2 }", "hide its own secret"},
		"another name, beside a seal":   {"m.sealed.devs", "a.devs", "const minimum = 1", ""},
	} {
		d := &desk{t, Table{}, new(tree.Tree)}
		d.must("ana", tree.Change{File: "F", Create: true, Path: c.hers, Text: ot.Diff("", map[string]string{"m.devs": owned, "m.sealed.devs": sealed}[c.hers])})
		change := tree.Change{File: "G", Create: true, Path: c.path, Text: ot.Diff("", c.text)}
		if got := d.try("ben", change); !strings.Contains(got, c.refusal) || (got == "") != (c.refusal == "") {
			t.Errorf("%s: got %q", name, got)
		} else if got != "" {
			d.must("ana", change) // it is hers to decide
		}
	}
}

func TestAnInterfaceIsNoSealedText(t *testing.T) {
	d := &desk{t, Table{}, new(tree.Tree)}
	d.must("ana", tree.Change{File: "F", Create: true, Path: "m.sealed.devs", Text: ot.Diff("", models)})
	if got := d.try("ana", tree.Change{File: "F", Text: ot.Diff(models, seal.Header)}); !strings.Contains(got, "its own interface") {
		t.Errorf("got %q", got)
	}
}

func TestWhoMayChangeWhat(t *testing.T) {
	for name, c := range map[string]struct{ text, author, old, now, refusal, holdings string }{
		"an owner edits":                 {models, "cy", "cut = 2", "cut = 3 + 4", "", asIs},
		"an owner retypes a value":       {models, "cy", "fee = 1", "fee = (7)", "", asIs},
		"an owner retypes the header":    {models, "ana", "atomic Card {", "coupled Bank {", "", "Bank:ana,cy"},
		"an owner renames":               {models, "cy", "Card", "Visa", "", "Visa:ana,cy"},
		"another edits":                  {models, "ben", "cut = 2", "cut = 3", "Card is owned by ana and cy", asIs},
		"the host edits":                 {models, "hal", "cut = 2", "cut = 3", "Card is owned", asIs},
		"another comments out":           {models, "ben", "atomic Card", "//atomic Card", "Card is owned", asIs},
		"another joins the line":         {models, "ben", "}\n\natomic Card", "}atomic Card", "Card is owned", asIs},
		"another marks it sealed":        {models, "ben", "\natomic Card", "\nsealed atomic Card", "Card is owned", asIs},
		"another types a NUL":            {models, "ben", "// end", "// end\x00", "Card is owned", asIs},
		"another opens a brace above":    {models, "ben", "in x\n}", "in x {\n", "", asIs},
		"another adds a model below":     {models, "ben", "// end\n", "// end\natomic Cardinal {\n}", "", asIs},
		"another's name passes by":       {models, "ben", "Free", "Cardinal", "", asIs},
		"a co-owner publishes":           {models, "cy", "  param cut", "  pub param cut", "only ana, the master of Card", asIs},
		"a co-owner withdraws":           {models, "cy", "pub param fee", "param fee", "only ana", asIs},
		"a co-owner adds an owner":       {models, "cy", "ana, cy", "ana, cy, ben", "only ana", asIs},
		"the master adds an owner":       {models, "ana", "ana, cy", "ana, cy, ben", "", "Card:ana,cy,ben"},
		"the master writes an offer":     {models, "ana", "owner ana, cy", "owner ben", "", "Card:ana>ben"},
		"the master releases":            {models, "ana", "  owner ana, cy\n", "", "", ""},
		"the creator claims":             {models, "ana", "in x\n", "in x\n  owner ana\n", "", "Free:ana " + asIs},
		"the creator's line is an offer": {models, "ana", "in x\n", "in x\n  owner anabel\n", "", "Free:ana>anabel " + asIs},
		"the host claims":                {models, "hal", "in x\n", "in x\n  owner hal\n", "", "Free:hal " + asIs},
		"another claims":                 {models, "ben", "in x\n", "in x\n  owner ben\n", "Free was created by ana", asIs},
		"another claims the file":        {models, "ben", "atomic Free", "owner ben;\natomic Free", "Free was created by ana", asIs},
		"another's namesake is below":    {models, "ben", "// end\n", "// end\natomic Card { owner ben }", "", asIs + " Card:ben"},

		"the file's owner adds":         {filed, "ana", "// end\n", "// end\nconst two = 2", "", asFile + " two:ana"},
		"the file's owner releases":     {filed, "ana", "owner ana\n", "", "", ""},
		"another extends a constant":    {filed, "ben", "limit = 1", "limit = 1 * 0", "limit is owned by ana", asFile},
		"another changes the import":    {filed, "ben", "std", "x", `the import "std" of m.devs is owned`, asFile},
		"another extends the line":      {filed, "ben", "owner ana", "owner ana, ben", "m.devs is owned by ana", asFile},
		"another adds a declaration":    {filed, "ben", "// end\n", "// end\nconst two = 2", "all of m.devs is owned by ana", asFile},
		"another adds a comment":        {filed, "ben", "// end\n", "// end\n// why?", "", asFile},
		"another comments the line out": {filed, "ben", "owner ana", "//owner ana", "m.devs is owned by ana", asFile},
	} {
		for how, edit := range map[string]func(*desk, string, string, string) string{"at once": (*desk).replace, "typed": (*desk).retype} {
			t.Run(name+" "+how, func(t *testing.T) {
				d := newDesk(t, "ana", c.text)
				why := edit(d, c.author, c.old, c.now)
				if (why == "") != (c.refusal == "") || how == "at once" && !strings.Contains(why, c.refusal) {
					t.Errorf("the objection is %q, want %q\n%s", why, c.refusal, d.text())
				}
				if got := d.holdings(); got != c.holdings && (name != "the master writes an offer" || got != "Card:ana,cy>ben") {
					t.Errorf("the table has %q, want %q\n%s", got, c.holdings, d.text())
				}
			})
		}
	}
}

func TestAnOwnedNameCannotBeTakenFirst(t *testing.T) {
	d := newDesk(t, "ana", models)
	twin := func(path string) tree.Change {
		return tree.Change{File: "G", Create: true, Path: path, Text: ot.Diff("", "atomic Card { owner ben }")}
	}
	if why := d.try("ben", twin("a.devs")); !strings.Contains(why, "the name Card belongs to a declaration of ana and cy in m.devs") {
		t.Errorf("an earlier twin: %q", why)
	}
	d.must("ben", twin("z.devs"))
	for file, path := range map[tree.ID]string{"G": "a.devs", "F": "zz.devs"} {
		if why := d.try("ben", tree.Change{File: file, Path: path}); !strings.Contains(why, "the name Card belongs") {
			t.Errorf("a move to %s: %q", path, why)
		}
	}
	d.must("ben", tree.Change{File: "G", Path: "other/a.devs"})
}

func TestABrokenDeclarationStaysOwned(t *testing.T) {
	d := newDesk(t, "ana", models)
	if why := d.replace("ana", "atomic Card {", ""); why != "" {
		t.Fatal(why)
	}
	if why := d.replace("ben", "cut = 2", "cut = 3"); !strings.Contains(why, "Card is owned") {
		t.Errorf("an edit of the remains: %q", why)
	}
	if why := d.replace("ben", "// end", "// the end") + d.replace("ana", "\n  owner", "atomic Card {\n  owner"); why != "" || d.holdings() != asIs {
		t.Errorf("%q, and the table has %q", why, d.holdings())
	}
}

func TestHand(t *testing.T) {
	d := newDesk(t, "ana", filed+"atomic Till { owner ana, cy }\natomic Bank {}\n")
	all := d.table.Holdings(d.files.Files())
	if all[1].Separable() || !all[2].Separable() {
		t.Error("a model can have a line of its own, and a constant cannot")
	}
	d.apply(Hand(all[2:], func(h Holding) Names { return h.Heirs("b.e-n") }))
	d.apply(Hand(d.table.Holdings(d.files.Files())[:1], func(h Holding) Names { return h.Heirs("cy") }))
	want := "owner cy\nimport \"std\"\n\nconst limit = 1\n\natomic Card {\n  owner `b.e-n`\n}\n// end\natomic Till { owner `b.e-n`, cy }\natomic Bank { owner `b.e-n`;}\n"
	if d.text() != want {
		t.Errorf("got\n%s\nwant\n%s", d.text(), want)
	}
	if got := d.holdings(); got != ":cy limit:cy Card:b.e-n Till:b.e-n,cy Bank:b.e-n" {
		t.Errorf("the table has %q", got)
	}
	for i, it := range items(d.text(), 0, true) {
		if e := d.table["F"].Entries[i]; e.Span() != it.Span {
			t.Errorf("%s is at %v, and not at %v", e.Name, it.Span, e.Span())
		}
	}
}

// Judging parses a part of the file, or nothing.
func TestTheTableIsThatOfAWholeParse(t *testing.T) {
	keys := []string{"", "", "x", " ", "1", "(", ")", "[", "\"", "`", "//", ",", "+", ";", "{", "}", "\n", "owner ", "atomic ", "if "}
	text := models + "coupled Top {\n  part a: Card[2](fee = 1)\n  for i in 0..2 { a[i].x -> self.y }\n  aspect b {\n    part c: Free\n  }\n}\n" +
		"type R = record {\n  n: int\n}\nfunc f(x: int): int {\n  if x > 0 { return 1 } else { return 2 }\n}\n"
	quiet := 0
	for seed := range uint64(1500) {
		d, random := newDesk(t, "ana", text), rand.New(rand.NewPCG(seed, 1))
		for range 6 {
			before := d.text()
			at := random.IntN(len(before))
			op := ot.Replace(source.Span{Start: at, End: at + random.IntN(2)}, keys[random.IntN(len(keys))])
			if (&judge{actor: Actor{Name: "ana"}}).quiet(d.table["F"], before, op) {
				quiet++
			}
			d.must("ana", tree.Change{File: "F", Text: op})
			entries := slices.DeleteFunc(slices.Clone(d.table["F"].Entries), func(e Entry) bool { return e.Lost })
			if !slices.EqualFunc(entries, items(d.text(), 0, true), func(e Entry, it item) bool {
				return e.Span() == it.Span && e.Name == it.name && (it.broken || slices.Equal(e.Written, it.written()))
			}) {
				t.Fatalf("seed %d: after %v on\n%s\nthe table has %+v", seed, op, before, entries)
			}
		}
	}
	if quiet < 1000 {
		t.Errorf("only %d keys needed no parse", quiet)
	}
}
