package syntax

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/source"
)

func parse(text string) *File { return Parse(source.NewFile("a.devs", text), nil) }

func examples(t testing.TB) []string {
	paths, _ := filepath.Glob("../../testdata/examples/*/*.devs")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	var texts []string
	for _, path := range paths {
		raw, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts = append(texts, string(raw))
	}
	return texts
}

// outline lists what was kept of a file: each declaration with its statements.
func outline(f *File) string {
	var decls []string
	for _, d := range f.Decls {
		var words []string
		Walk(d.Decl.Statements(), func(s Stmt) { words = append(words, strings.Fields(s.Word())[0]) })
		decls = append(decls, fmt.Sprintf("%s %s%v", d.Decl.Kind, d.Decl.Name.Name, words))
	}
	return strings.Join(decls, " ")
}

func faults(f *File) string {
	var all []string
	for _, p := range f.Problems {
		all = append(all, fmt.Sprintf("%d:%s:%s", f.Source.Position(p.Span.Start, source.Bytes).Line+1, p.Code, f.Source.Slice(p.Span)))
	}
	return strings.Join(all, " ")
}

func TestParse(t *testing.T) {
	for _, c := range []struct{ name, text, outline, faults string }{
		{"keywords are names", "coupled C { in in; part part: P; part.in -> map.out; state = 1 }", "coupled C[in part coupling assignment]", ""},
		{"groups", "link group G { }\nlink group { }\nlink group is L { }", "link group G[] link group[] link group[]", ""},
		{"continued lines", "coupled C\n{\n in a,\n  b\n a.x ->\n  b.y,\n  c.z where 1 +\n 2 > 0\n part p: P(\n a = 1,\n )\n}", "coupled C[in coupling part]", ""},
		{"list types end a line", "atomic A {\n state l: list<list<int>>\n state m: list<int>= []\n}", "atomic A[state state]", ""},
		{"else on the next line", "func f() {\n if a { }\n else if b { }\n else\n { break }\n}", "func f[if if break]", ""},
		{"operands in brackets", "application A { method m { work (1 + 2) * 3; start(1); wait -x } }", "application A[method work function wait]", ""},
		{"no-break spaces and CR", "atomic\u00a0A {\r in\u00a0x\r out y }", "atomic A[in out]", ""},
		{"unclosed model", "atomic A {\n in x\natomic B { }", "atomic A[in] atomic B[]", "1:syntax:{"},
		{"unclosed indented model", "  atomic A {\n    in x\n  atomic B { }", "atomic A[in] atomic B[]", "1:syntax:{"},
		{"unclosed phase", "atomic A {\n phase a {\n  after 1\n phase b { }\n}", "atomic A[phase after phase]", "2:syntax:{"},
		{"unclosed last phase", "atomic A {\n phase a {\n  after 1\n}", "atomic A[phase after]", "2:syntax:{"},
		{"unclosed bracket", "coupled C {\n part a: P(x = 1\n part b: P\n}", "coupled C[broken part]", "2:syntax:("},
		{"missing comma", "coupled C {\n part a: P(x = 1\n  y = 2)\n part b: P\n}", "coupled C[broken part]", "3:syntax:y"},
		{"unclosed string", "atomic A { state s = \"abc }\natomic B { }", "atomic A[broken] atomic B[]", "1:syntax:\"abc }"},
		{"unfinished coupling", "coupled C {\n a.x ->\n b.y -> c.z\n}", "coupled C[broken coupling]", "2:syntax:->"},
		{"unfinished list", "atomic A {\n in a,\n out b\n}", "atomic A[broken out]", "2:syntax:,"},
		{"broken header", "atomic A {\n phase { after 1 }\n in x\n}", "atomic A[broken in]", "2:syntax:{"},
		{"one brace too many", "atomic A { in x }\n in y\n in z\n}\natomic B { }", "atomic A[in broken] atomic B[]", "2:syntax:in"},
		{"misspelt keyword", "atomc A {\n in x\n}", "declaration A[]", "1:syntax:atomc"},
		{"capitals", "Atomic A { In x }", "atomic A[in]", "1:syntax:Atomic 1:syntax:In"},
		{"typography", "coupled C {\n a.x → b.y as “s”\n}", "coupled C[coupling]", "2:syntax:→ 2:syntax:“s”"},
		{"not a unit", "const a = 3 sec\nconst b = 2x", "const a[broken] const b[broken]", "1:syntax:sec 2:syntax:x"},
		{"member outside", "part p: P\nowner ana", "", "1:misplaced:part p: P"},
		{"late owner", "atomic A { }\nowner ana", "atomic A[]", "2:misplaced:owner ana"},
		{"declaration inside", "coupled C {\n atomic A { in x }\n}", "coupled C[broken]", "2:misplaced:atomic"},
		{"UTF-16 with no mark", "a\x00t\x00", "", "1:syntax:\x00"},
		{"deep brackets", "const a = " + strings.Repeat("(", 300) + "1" + strings.Repeat(")", 300), "const a[broken]", "1:limit:("},
		{"deep to the end", "atomic A { f" + strings.Repeat("(", 200), "atomic A[broken]", "1:limit: 1:syntax:{"},
		{"long chain", "const a = 1" + strings.Repeat("+1", 20_000), "const a[broken]", "1:limit:+"},
		{"long list", "const a = [" + strings.Repeat("1+1,", 20_000) + "]", "const a[]", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := parse(c.text)
			if got := outline(f); got != c.outline {
				t.Errorf("kept %q, want %q", got, c.outline)
			}
			if got := faults(f); got != c.faults {
				t.Errorf("found %q, want %q", got, c.faults)
			}
		})
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]float64{"0.1 ms": 0.0001, "2min": 120, "1e6 s": 1e6, "1.5 KiB": 1536, "3 GHz": 3e9, "5 us": 5e-6, "2E-1": 0.2} {
		if got := parse("const a = " + text).Decls[0].Decl.Value.(*Real).Value; got != want {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestNamesAreCompared(t *testing.T) {
	if got := parse("atomic `Va\u0301lvula 1` { }").Decls[0].Decl.Name.Name; got != "Válvula 1" {
		t.Errorf("name = %q", got)
	}
	for name, want := range map[string]string{"a1": "a1", "流量": "流量", "1a": "`1a`", "if": "`if`", "a b": "`a b`"} {
		if got := Quote(name); got != want {
			t.Errorf("Quote(%q) = %s, want %s", name, got, want)
		}
	}
}

func TestFixesMendTheText(t *testing.T) {
	f := parse("type T = int\nCoupled C { a.x → b.y Where value == “s” }")
	var edits []source.Edit
	for _, p := range f.Problems {
		edits = append(edits, p.Fix.Edit)
	}
	if got, want := source.Apply(f.Source.Text, edits...), "type T = int\ncoupled C { a.x -> b.y where value == \"s\" }"; got != want {
		t.Errorf("mended to %q, want %q", got, want)
	}
}

func TestUnchangedDeclarationsAreReused(t *testing.T) {
	before := parse("atomic A { }\natomic B { }\n")
	after := Parse(source.NewFile("a.devs", "atomic A { in x }\natomic B { }\natomic B { }\n"), before)
	if after.Decls[0].Decl == before.Decls[0].Decl || after.Decls[1].Decl != before.Decls[1].Decl || after.Decls[2].Decl == after.Decls[1].Decl {
		t.Error("want a new A, the old B, and a new second B")
	}
	if got := after.Source.Slice(after.Decls[1].Span()); got != "atomic B { }" {
		t.Errorf("the moved declaration spans %q", got)
	}
}

// checkParse holds what must be true of any text.
func checkParse(t *testing.T, text string, previous *File) {
	t.Helper()
	f := parse(text)
	inside := func(s source.Span) {
		if s.Start < 0 || s.Start > s.End || s.End > len(text) {
			t.Fatalf("span %v lies outside %q", s, text)
		}
	}
	for _, p := range f.Problems {
		inside(p.Span)
	}
	for _, d := range f.Decls {
		inside(d.Span())
		Walk(d.Decl.Statements(), func(s Stmt) { inside(s.Span().Shift(d.Offset)) })
		if d.Decl.Broken && len(f.Problems) == 0 {
			t.Fatalf("%q is broken, but has no problem", text)
		}
	}
	if again := Parse(f.Source, previous); !reflect.DeepEqual(again, f) {
		t.Fatalf("%q parses differently as an edit", text)
	}
}

func TestBrokenExamples(t *testing.T) {
	for _, text := range examples(t) {
		whole := parse(text)
		if len(whole.Problems) > 0 {
			t.Errorf("an example has the faults %s", faults(whole))
		}
		for end := range text {
			checkParse(t, text[:end], whole)
		}
		for _, tok := range Scan(text) {
			checkParse(t, text[:tok.Start]+text[tok.End:], whole)
		}
	}
}

func TestOneDeletionIsOneFault(t *testing.T) {
	for _, text := range examples(t) {
		for _, tok := range Scan(text) {
			f := parse(text[:tok.Start] + text[tok.End:])
			if len(f.Problems) > 1 {
				line := f.Source.Position(tok.Start, source.Bytes).Line
				t.Errorf("line %d, %q: %s", line+1, f.Source.Slice(f.Source.Line(line)), faults(f))
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	texts := examples(f)
	for _, text := range texts {
		f.Add(text)
	}
	previous := parse(texts[0])
	f.Fuzz(func(t *testing.T, text string) { checkParse(t, text, previous) })
}
