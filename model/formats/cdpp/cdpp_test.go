package cdpp_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats/cdpp"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

var macroFiles = map[string]string{
	"m.inc": "% macros\r\n#BeginMacro(Feed) % remark\r\nlink : in in@q\r\n#EndMacro\r\n" +
		"#beginmacro( Twice )\nlink : in in@q\nlink : in in@q\n#endmacro\n#BeginMacro(Nested)\n#macro(Nested)\n#EndMacro",
	"big.inc": "#BeginMacro(big)\n" + strings.Repeat(strings.Repeat("x", 1023)+"\n", 64) + "#EndMacro",
}

func parse(text string) *syntax.File {
	return cdpp.Parse(source.NewFile("a.ma", text), func(name string) (string, error) {
		if text, ok := macroFiles[name]; ok {
			return text, nil
		}
		return "", errors.New("there is no such file")
	})
}

func diagnose(f *syntax.File) []source.Diagnostic {
	snapshot, _ := check.NewWorkspace().Update(check.Input{Path: "a.ma", Package: "a.ma", Syntax: f})
	return snapshot.Diagnostics("a.ma")
}

// TestDiagnostics gives each fault as "line: level code `text at fault`".
func TestDiagnostics(t *testing.T) {
	const head = "[top]\ncomponents : q@Queue\nin : in\nout : out\n" // four lines
	for _, test := range []struct{ name, text, want string }{
		{"clean", head + "link : in in@q\nlink : out@q out", ""},
		{"letter case", "[TOP]\nCOMPONENTS:Q@Queue Sub\nIn:Job\nLINK:JOB IN@q job x@SUB\n[sub]\nin : X\ncomponents : r@R", ""},
		{"line ends mean nothing", "[top] components\n: q@Q in : a link : a\n a@q link : a link : b@q", ""},
		{"sections append", head + "[q]\nt : 00:00:10:000\n[Top]\nlink : in in@q", ""},
		{"odd spaces", "\uFEFF[ top ]\rcomponents\u00a0:\tq@Q\x1a", ""},
		{"own section", head + "link : in@top in@q", ""},
		{"port declared twice", head + "in : IN\nlink : in in@q", ""},
		{"unreached section", head + "[old]\ncomponents : gone\nlink : x", ""},
		{"hash among parameters", head + "[q]\n# a remark\n# k : 1", ""},

		{"one end", head + "link : in\nlink : out@q out", "5: error syntax `in`"},
		{"two with one end", head + "link : in\nlink : out@q out\nlink : x@q", "5: error syntax `in`; 7: error syntax `x@q`"},
		{"hash after link", head + "link : in in@q # the input\nlink : out@q out", "5: error syntax `#`"},
		{"slashes after link", head + "link : in in@q\n// the input\nlink : out@q out", "6: error syntax `//`"},
		{"link without colon", head + "link : in in@q\nLink out@q out", "6: error syntax `Link`"},
		{"first key without colon", "[top]\ncomponents q@Q\nin : a\nlink : a a@q", "2: error syntax `components`"},
		{"bad end", head + "link : in in@", "5: error syntax `in@`"},
		{"bad component", head + "components : r@\nlink : in in@r", "5: error syntax `r@`"},
		{"unclosed header", "[top\ncomponents : q@Q", "1: error syntax `[top`"},
		{"NUL", "[\x00t\x00", "1: error syntax `\x00`"},
		{"no top", "[main]\ncomponents : q@Q", "1: error unknown-model `[main]`"},
		{"no section", head + "components : sub\nlink : in in@SUB", "5: error unknown-model `sub`"},
		{"hash after components", "[top]\ncomponents : q@Q # the queue", "2: error unknown-model `#`"},
		{"unknown part", head + "link : in in@queue", "5: error unknown-part `queue`"},
		{"unknown own port", head + "link : job in@q", "5: error unknown-port `job`"},
		{"unknown part's port", head + "components : s\nlink : in x@s\n[s]\ncomponents : r@R", "6: error unknown-port `x`"},
		{"one name twice", head + "components : Q@Other\nlink : in in@q", "5: error duplicate-name `Q`"},
		{"names are global", "[s]\ncomponents : q@Q\n" + head + "components : s\nlink : in in@q", "4: error duplicate-name `q`"},
		{"coupled twice", "[top]\ncomponents : a b\n[a]\ncomponents : b\n[b]\ncomponents : q@Q\nin : i\nlink : i i@q", "4: error duplicate-name `b`"},
		{"cycle", "[top]\ncomponents : a\n[a]\ncomponents : A", "4: error containment-cycle `A`"},
		{"same link twice", head + "link : in in@q\nlink : IN In@Q", "6: error duplicate-coupling `IN In@Q`"},
		{"not a direct component", head + "components : s\nlink : in in@r\n[s]\ncomponents : r@R", "6: error crosses-hierarchy `in@r`"},
		{"against its direction", head + "link : out in@q", "5: warning wrong-direction `out in@q`"},
		{"to itself", head + "link : out@q done@q", "5: warning self-coupling `out@q done@q`"},

		{"cells", head + "components : c\nlink : in i@c in i@c(0,1) in i@c(0,2)\n[c]\ntype : cell\nin : i\nlink : i i@c(1,1)\n" +
			"initialvalue : [a]\nrule : { ~x := [top] } 100 { t }\nrule : { 1\n[top]\nlink : out@q out", ""},
		{"cell of an atomic", head + "link : in in@q(1,2)", "5: error bad-index `in@q(1,2)`"},

		{"macro", "#include (m.inc)\n" + head + "#Macro(FEED)\nk : #macro(Nested)", ""},
		{"fault in a macro", "#include(m.inc)\n" + head + "#macro(Twice)", "6: error duplicate-coupling `#macro(Twice)`"},
		{"unknown macro", "#include(m.inc)\n" + head + "link : in #macro(Fed)", "6: error unknown-name `Fed`"},
		{"unknown include", "#include(n.inc)\n" + head + "#macro(Feed)\nlink : x in@q", "1: error import-not-found `n.inc`"},
		{"macro blow-up", "#include(big.inc)\n" + head + strings.Repeat("k : #macro(big)\n", 100_000), "70: error limit `#macro(big)`"},
	} {
		t.Run(test.name, func(t *testing.T) {
			var got []string
			for _, d := range diagnose(parse(test.text)) {
				if d.Severity > source.Info {
					got = append(got, fmt.Sprintf("%d: %v %s `%s`", d.File.Position(d.Span.Start, source.Bytes).Line+1, d.Severity, d.Code, d.File.Slice(d.Span)))
				}
			}
			if got := strings.Join(got, "; "); got != test.want {
				t.Errorf("got  %s\nwant %s", got, test.want)
			}
		})
	}
}

func TestDocumentKeepsParametersAndComments(t *testing.T) {
	f := parse("% the model\n[top]\ncomponents : q@Queue % a part\n[Q]\npreparation:00:00:10:000 state1:1\nrule : ~a:=1\n[q]\nSTATE1 : 2")
	doc := cdpp.DocumentOf(f)
	got := map[string][]string{}
	for _, key := range []string{"preparation", "state1", "rule"} {
		for _, value := range doc.Section("q").Values(key) {
			got[key] = append(got[key], f.Source.Slice(value.Span))
		}
	}
	for _, comment := range doc.Comments {
		got["comments"] = append(got["comments"], f.Source.Slice(comment))
	}
	for _, d := range f.Decls {
		got["models"] = append(got["models"], fmt.Sprintf("%v %s(%s)", d.Decl.Kind, d.Decl.Name.Name, d.Decl.Class))
	}
	want := map[string][]string{
		"preparation": {"00:00:10:000"}, "state1": {"1", "2"}, "rule": {"~a:=1"},
		"comments": {"% the model", "% a part"},
		"models":   {"coupled top()", "atomic q(Queue)"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("#include(m.inc)\n[top]\ncomponents : q@Queue s c\nin : in\nout : out\n#macro(Feed)\nlink : out@q in@s o@c(0,0) out\n" +
		"[s]\ncomponents : r@R\nin : in\nlink : in in@r % é\n[c]\ntype : cell\ninitialvalue : [1,2]\nrule : { ~a := 1 } 00:00:01:000 { t }\n")
	f.Add("[top] components : a b top [a] components : b a link : x@a y@b [b] components : a@A")
	f.Fuzz(func(t *testing.T, raw string) {
		text := source.Decode([]byte(raw)).Text
		for _, d := range diagnose(parse(text)) {
			if d.Span.Start < 0 || d.Span.Start > d.Span.End || d.Span.End > len(text) {
				t.Errorf("%s has the span %v in %d bytes", d.Code, d.Span, len(text))
			}
		}
	})
}
