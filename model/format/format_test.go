package format_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/format"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func parse(text string) *syntax.File { return syntax.Parse(source.NewFile("a.devs", text), nil) }

func formatted(text string) (string, error) {
	edits, err := format.Edits(parse(text))
	return source.Apply(text, edits...), err
}

func TestLayout(t *testing.T) {
	for text, want := range map[string]string{
		" \n\n":             "",
		"\n\n  atomic  A{}": "atomic A { }\n",
		"atomic A\n{\n\n\tin a ,b:int\n\n\n}\n\n": "atomic A {\n  in a, b: int\n}\n",
		"const a=1  //  x \r\n \r\n\r\n// y":      "const a = 1 //  x\r\n\r\n// y\r\n",
		"// a\r \nconst a = 1":                    "// a\r\r\nconst a = 1\r",
		"const a:list < list<int >>=[ [ - 1 ] ]":  "const a: list<list<int>> = [[-1]]\n",
		"const a=!b&&c<-d- -2s*f (x=1) [ i + 1 ]": "const a = !b && c < -d - -2 s * f(x = 1)[i+1]\n",
		"const a = 1 +\n// why\nf(\n2,\n)":        "const a = 1 +\n  // why\n  f(\n    2,\n  )\n",
		"type E = enum{\na,\nb\n}":                "type E = enum {\n  a,\n  b\n}\n",

		"coupled C{for i in(0) .. n - 1{p [ * ] . a->p[(i+1)%n].b where(x)as[1]}}": "coupled C { for i in (0)..n-1 { p[*].a -> p[(i + 1) % n].b where (x) as [1] } }\n",
		"coupled C {\na.b ->\nc.d,\ne.f\nin x\n}":                                  "coupled C {\n  a.b ->\n    c.d,\n    e.f\n  in x\n}\n",
		"atomic A { phase p { after(1) ;on in (x){emit after (x)} } }":             "atomic A { phase p { after (1); on in(x) { emit after(x) } } }\n",
		"func f() {\nif a &&\nb\n{\nreturn-1\n}\nelse\n{\n// no\n}\n}":             "func f() {\n  if a &&\n    b {\n    return -1\n  } else {\n    // no\n  }\n}\n",
		"func f() {\nif a { b() }\nelse { c() }\n}":                                "func f() {\n  if a { b() }\n  else { c() }\n}\n",
		"coupled C // why\n{ }\ncoupled D\n{ } // codevs:ignore empty-model":       "coupled C // why\n{ }\ncoupled D\n{ } // codevs:ignore empty-model\n",
	} {
		if got, err := formatted(text); got != want || err != nil {
			t.Errorf("%q became\n%q (%v), want\n%q", text, got, err, want)
		}
		holds(t, text)
	}
}

func TestSyntaxError(t *testing.T) {
	_, err := formatted("atomic  A {\n in }")
	if fault, ok := errors.AsType[*format.SyntaxError](err); !ok || fault.Span.Start != 16 {
		t.Errorf("got %#v, want the place of the }", err)
	}
}

func TestEncodingIsKept(t *testing.T) {
	for e := source.UTF8; e <= source.Windows1252; e++ {
		raw, _ := source.Encode("atomic\u00a0 Café{}\r\n", e)
		want, _ := source.Encode("atomic Café { }\r\n", e)
		if got, err := format.Saved("a.devs", raw); string(got) != string(want) || err != nil {
			t.Errorf("%v: got %q (%v), want %q", e, got, err, want)
		}
	}
	halfAPair := []byte("\xff\xfe/\x00/\x00\x00\xd8 \x00")
	if got, err := format.Saved("a.devs", halfAPair); err == nil {
		t.Errorf("a character was lost: %q", got)
	}
}

func readAll(t testing.TB, patterns ...string) (texts []string) {
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(pattern)
		if len(paths) == 0 {
			t.Fatal("nothing matches", pattern)
		}
		for _, path := range paths {
			raw, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			texts = append(texts, string(raw))
		}
	}
	return texts
}

func examples(t testing.TB) []string {
	return readAll(t, "../../testdata/examples/*/*.devs", "../std/*.devs")
}

func samples(t testing.TB) []string {
	cases := strings.Join(readAll(t, "../../testdata/cases/*.txt"), "\n=== \n")
	all := append(examples(t), regexp.MustCompile(`(?m)^(===|---) .*\n`).Split(cases, -1)...)
	return slices.DeleteFunc(all, func(text string) bool { return text == "" || len(parse(text).Problems) > 0 })
}

func TestExamplesAreFormatted(t *testing.T) {
	for _, text := range examples(t) {
		if got, err := formatted(text); got != text || err != nil {
			t.Error(err, cmp.Diff(text, got))
		}
	}
}

// meaning returns a file's tree without its places, its comments and its diagnostics.
func meaning(text string) (all []string) {
	f := parse(text)
	var walk func(reflect.Value)
	walk = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer, reflect.Interface:
			walk(v.Elem())
		case reflect.Slice:
			for i := range v.Len() {
				walk(v.Index(i))
			}
			all = append(all, "end")
		case reflect.Struct:
			all = append(all, v.Type().Name())
			for field, value := range v.Fields() {
				if !slices.Contains([]string{"At", "PathSpan", "Offset", "Text"}, field.Name) {
					walk(value)
				}
			}
		default:
			all = append(all, fmt.Sprint(v))
		}
	}
	walk(reflect.ValueOf([]any{f.Owner, f.Imports, f.Decls}))
	for _, t := range syntax.Scan(text) {
		if t.Kind == syntax.Comment {
			all = append(all, fmt.Sprint(t.First, strings.TrimSpace(f.Source.Slice(t.Span))))
		}
	}
	for _, d := range check.Once(check.Input{Path: "a.devs", Syntax: f, Package: "."}).Diagnostics("a.devs") {
		all = append(all, fmt.Sprint(d.Code, len(strings.Join(strings.Fields(text[:d.Span.Start]), ""))))
	}
	return all
}

// holds checks all that is promised of formatting text, which must parse.
func holds(t *testing.T, text string) string {
	t.Helper()
	once, err := formatted(text)
	if twice, again := formatted(once); twice != once || err != nil || again != nil {
		t.Fatalf("%q became %q (%v) and then %q (%v)", text, once, err, twice, again)
	}
	if before, after := meaning(text), meaning(once); !slices.Equal(before, after) {
		t.Fatalf("%q became %q, which differs:\n%s", text, once, cmp.Diff(before, after))
	}
	return once
}

// respace changes the gaps of text at random. With breaks, it also adds line
// ends and comments where they cannot end a statement.
func respace(r *rand.Rand, text string, breaks bool) string {
	var out strings.Builder
	var last syntax.Token
	pick := func(among ...string) { out.WriteString(among[r.IntN(len(among))]) }
	for _, t := range syntax.Scan(text) {
		gap := text[last.End:t.Start]
		switch {
		case t.First:
			pick("", " ", "\t")
			out.WriteString(strings.Trim(gap, " ") + " ")
		case breaks && (t.Kind == syntax.LBrace || slices.Contains([]syntax.TokenKind{syntax.LBrace, syntax.LParen, syntax.Comma, syntax.Arrow, syntax.Plus}, last.Kind)):
			pick(" ", " ", "\n ", "\r\n\n\n\t", " // note \n ", "\n// note\n ")
		case gap == "" || last.Kind >= syntax.LParen && t.Kind < syntax.LParen && t.Kind != syntax.Comment:
			pick("", "", " ")
		default:
			pick(" ", "   ", "\t", "\u00a0")
		}
		out.WriteString(text[t.Start:t.End])
		last = t
	}
	return out.String()
}

func TestRespacing(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, text := range samples(t) {
		if strings.Contains(text, "want: limit") {
			continue // slow to check
		}
		want := holds(t, text)
		if got := holds(t, respace(r, text, false)); got != want {
			t.Fatal("spacing changes the layout:", cmp.Diff(want, got))
		}
		if broken := respace(r, text, true); len(parse(broken).Problems) == 0 {
			holds(t, broken)
		}
	}
}

func FuzzFormat(f *testing.F) {
	for _, text := range samples(f) {
		if len(text) < 400 && !strings.Contains(text, "000") {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		// The places of diagnostics are counted in what strings.Fields leaves.
		if text = source.Decode([]byte(text)).Text; len(parse(text).Problems) == 0 && !strings.ContainsAny(text, "\x1a\uFEFF") {
			holds(t, text)
		}
	})
}

func BenchmarkFormat(b *testing.B) {
	text := respace(rand.New(rand.NewPCG(1, 2)), strings.Join(examples(b), ""), false)
	for _, copies := range []int{10, 1000} {
		raw := []byte(strings.Repeat(text, copies))
		b.Run(fmt.Sprint(copies), func(b *testing.B) {
			b.SetBytes(int64(len(raw)))
			for b.Loop() {
				if _, err := format.Saved("a.devs", raw); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
