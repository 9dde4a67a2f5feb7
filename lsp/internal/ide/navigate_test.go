package ide

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// In these files, the names that are followed by the same digits are one thing,
// and the first of them in the order of the files declares it. The digits are not
// part of the text.
var linked = [][2]string{{"lib/lib.devs", `
type Job¹ = record { id²: int }
type Mode = enum { up³ }
const most⁴ = 2
func twice⁵(x⁶: int): int { let y = x⁶; return x⁶ + y }
abstract Base⁷ { in job⁸: Job¹; param rate⁹ = most⁴ }
`}, {"app/a.devs", `
import lib¹⁰ "../lib"
atomic P¹¹ is lib¹⁰.Base⁷ {
  out job¹²: lib¹⁰.Job¹
  state mode = lib¹⁰.Mode.up³
  rate⁹ = lib¹⁰.twice⁵(lib¹⁰.most⁴)
  phase idle¹³ {
    on job⁸(j¹⁴) { if j¹⁴.id² > rate⁹ { goto idle¹³ } }
    output { emit job¹²(lib¹⁰.Job¹(id² = 1)) }
  }
}
atomic Q is P¹¹ { phase idle¹³ { } }
application Srv¹⁵ { method get¹⁶ { } }
application Cli { uses srv¹⁷: Srv¹⁵; method m { call srv¹⁷.get¹⁶(1 B) } }
software Apps { part s¹⁸: Srv¹⁵; part c: Cli(srv¹⁷ = s¹⁸) }
`}, {"app/b.devs", `
coupled Top²² {
  in x¹⁹
  part p²⁰: P¹¹[2](rate⁹ = 1)
  self.x¹⁹ -> p²⁰[0].job⁸, inner²¹.job⁸
  p²⁰[1].job¹² ->
  aspect one²³ { part inner²¹: P¹¹ }
  aspect two { part inner²¹: Q }
}
instance I of Top²² { choose self = aspect one²³; set p²⁰[*].rate⁹ = 2 }
`}}

func loadLinked() (*check.Snapshot, map[string][]source.Location) {
	marks := regexp.MustCompile(`(\w+)([⁰¹²³⁴⁵⁶⁷⁸⁹]+)`)
	files := map[string]string{}
	for _, f := range linked {
		files[f[0]] = marks.ReplaceAllString(f[1], "$1")
	}
	snap, groups := load(files), map[string][]source.Location{}
	for _, f := range linked {
		dropped := 0
		for _, m := range marks.FindAllStringSubmatchIndex(f[1], -1) {
			key := f[1][m[0]:m[1]]
			groups[key] = append(groups[key], source.Location{File: snap.File(f[0]).Source, Span: source.Span{Start: m[2] - dropped, End: m[3] - dropped}})
			dropped += m[5] - m[4]
		}
	}
	return snap, groups
}

func lines(places []source.Location) (all []string) {
	for _, at := range places {
		all = append(all, lineOf(at))
	}
	slices.Sort(all)
	return all
}

func TestEveryMentionLeadsToAllTheOthers(t *testing.T) {
	snap, groups := loadLinked()
	for key, group := range groups {
		for _, at := range group {
			for _, offset := range []int{at.Span.Start, at.Span.End} {
				name := NameAt(snap, at.File.Path, offset)
				if name == nil {
					t.Fatalf("no name at %s", lineOf(at))
				}
				var found []source.Location
				for _, o := range name.References() {
					found = append(found, o.Location)
				}
				if diff := cmp.Diff(lines(group), lines(found)); diff != "" {
					t.Errorf("references from %s (-want +got):\n%s", lineOf(at), diff)
				}
				if got := name.Definition(); key != "inner²¹" && at != group[0] && !slices.Equal(got, group[:1]) {
					t.Errorf("%s is defined at %q", lineOf(at), lines(got))
				}
			}
		}
	}
}

func TestRenameChangesEveryMention(t *testing.T) {
	snap, groups := loadLinked()
	for _, group := range groups {
		for _, to := range []string{"fresh", "two words", "if"} {
			last, want := group[len(group)-1], edit.Changes{}
			for _, at := range group {
				want.Add(at.File.Path, source.Edit{Span: at.Span, Text: syntax.Quote(to)})
			}
			got, err := NameAt(snap, last.File.Path, last.Span.Start).Rename(to)
			if diff := cmp.Diff(applied(snap, want), applied(snap, got)); err != nil || diff != "" {
				t.Errorf("renaming %s: %v\n%s", lineOf(last), err, diff)
			}
		}
	}
}

func TestRenameRefuses(t *testing.T) {
	others := map[string]string{"app/other.devs": "atomic Child is P { in late }\nconst size = max(1, 2)\natomic Taken { }"}
	for _, c := range []struct{ text, to, want string }{
		{"atomic ‸P { }", "Taken", "would clash at other.devs:3: `Taken` is already declared"},
		{"atomic P { in ‸a; in b }", "b", "there is already an input `b`"},
		{"atomic P { in ‸a }", "late", "would clash at other.devs:1"},
		{"atomic P { }\nfunc ‸f(a: int, b: int): int { return a }", "max", "would change what `max` means at other.devs:2"},
		{"const c = 1\natomic P { param ‸p = 2; param q = c }", "c", "would change what `c` means at main.devs:2"},
		{"atomic P { state ‸s = 0; init { let v = 1; v = s } }", "v", "would change what `s` means"},
		{"atomic P { state s = ‸min(1, 2) }", "least", "`min` is built in"},
		{"import \"std\"\natomic P { in x: std.‸Job }", "Task", "`Job` is built in"},
		{"atomic ‸P { }", " ", "a name is one line"},
		{"atomic ‸P { }", "a`b", "no backtick"},
	} {
		snap, offset := marked(c.text, others)
		if _, err := NameAt(snap, mainFile, offset).Rename(c.to); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("renaming to %q in %q gives %v, want %q", c.to, c.text, err, c.want)
		}
	}
}

func TestRenameNamesAnImport(t *testing.T) {
	snap, offset := marked("import \"../lib\"\ncoupled C { part f: ‸lib.Far }", library)
	changes, err := NameAt(snap, mainFile, offset).Rename("l")
	if got, want := applied(snap, changes)[mainFile], "import l \"../lib\"\ncoupled C { part f: l.Far }"; err != nil || got != want {
		t.Errorf("renamed to %q, %v; want %q", got, err, want)
	}
}

func TestImportsFollowAMove(t *testing.T) {
	files := map[string]string{
		"lib/a.devs":       "import \"../base\"\natomic A is base.B { }",
		"lib/inner/i.devs": "import \"..\"",
		"base/b.devs":      "abstract B { }",
		"app/plain.devs":   "import \"../lib\"\ncoupled C { part a: lib.A }",
		"app/named.devs":   "import l \"../lib\"\ncoupled D { part a: l.A }",
		"app/taken.devs":   "import \"../lib\"\nimport parts \"../base\"\ncoupled E { part a: lib.A }",
	}
	snap := load(files)
	want := map[string]string{
		"lib/a.devs":     "import \"../../base\"\natomic A is base.B { }",
		"app/plain.devs": "import \"../shop/parts\"\ncoupled C { part a: parts.A }",
		"app/named.devs": "import l \"../shop/parts\"\ncoupled D { part a: l.A }",
		"app/taken.devs": "import lib \"../shop/parts\"\nimport parts \"../base\"\ncoupled E { part a: lib.A }",
	}
	if diff := cmp.Diff(want, applied(snap, edit.Move(snap.Analyze(), map[string]string{"lib": "shop/parts"}))); diff != "" {
		t.Error(diff)
	}
	want = map[string]string{"app/plain.devs": "import \"lib\"\ncoupled C { part a: lib.A }"}
	if diff := cmp.Diff(want, applied(snap, edit.Move(snap.Analyze(), map[string]string{"app/plain.devs": "plain.devs"}))); diff != "" {
		t.Error(diff)
	}
}

func TestOtherWaysToGo(t *testing.T) {
	names := func(found []Found) (all []string) {
		for _, f := range found {
			all = append(all, f.Name)
		}
		return all
	}
	at := func(text string) *Name {
		snap, offset := marked(text, library)
		return NameAt(snap, mainFile, offset)
	}
	const family = "atomic R is P { }\ncoupled C { part ‸b: Base }"
	for _, c := range []struct{ got, want []string }{
		{names(at(family).Model()), []string{"Base"}},
		{names(at(family).Children()), []string{"P"}},
		{names(at(family).Specializations()), []string{"P", "R"}},
		{names(at("atomic ‸R is P { }").Parent()), []string{"P"}},
		{names(at(family).Parent()), nil},
		{lines(at(family).TypeDefinition()), []string{"abstract «Base» { in x: int }"}},
		{lines(at("atomic A { in ‸jobs: list<Job> }").TypeDefinition()), []string{"type «Job» = record { id: int, size: real }"}},
		{lines(at(`import "../l‸ib"`).Definition()), []string{"«»type Mode = enum { up, down }"}},
		{names(Search(load(library), "cp")), []string{"Cpu", "Cpus", "cpus"}},
		{names(Search(load(library), "Srv.p")), []string{"put"}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

// Renaming any name of an example and back must give the example again.
func TestRenameInTheExamples(t *testing.T) {
	for _, files := range examples(t) {
		snap := load(files)
		for path := range files {
			for _, span := range uses(snap, path) {
				name := NameAt(snap, path, span.Start)
				old, err := name.PrepareRename()
				if err != nil {
					continue // it is built in
				}
				changes, err := name.Rename("renamed")
				if err != nil {
					t.Fatalf("%s: %v", lineOf(name.Location), err)
				}
				after := changes.Try(snap)
				back, err := NameAt(after, path, changes.Mover()(path, span.Start)).Rename(old)
				got := maps.Clone(files)
				if maps.Copy(got, applied(after, back)); err != nil || len(back) != len(changes) || !maps.Equal(got, files) {
					t.Errorf("%s does not come back: %v", lineOf(name.Location), err)
				}
			}
		}
	}
}
