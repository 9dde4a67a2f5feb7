package ide

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

var library = map[string]string{
	"lib/lib.devs": "type Mode = enum { up, down }\natomic Far { in x }\nprocessor Remote { }",
	"app/parts.devs": `
type Job = record { id: int, size: real }
const most = 3
func twice(x: int): int { return 2 * x }
abstract Base { in x: int }
// Does the work.
atomic P is Base { in name: string; out y: int; param rate = 1.0; param n = 0; state s = 0 }
coupled Outer { part middle: Middle }
coupled Middle { part top: Top }
processor Cpu { }
nic Card { }
link Wire { }
application Srv { method get { }; method put { } }
processor group Cpus { part a: Cpu; part b: Cpu[2] }
nic group Cards { part c: Card }
link group Wires { part w: Wire }
software Apps { part srv: Srv }
hardware Net { part cpus: Cpus; part cards: Cards }
coupled Shop { param open = true; part tills: Base[2]; aspect small { part p: P }; aspect large { part q: P } }
`,
}

func folders(parent string) []string { return map[string][]string{"../": {"app", "lib"}}[parent] }

func labels(list Completions) (all []string) {
	for _, item := range list.Items {
		all = append(all, item.Label)
	}
	return all
}

func TestComplete(t *testing.T) {
	const top = "coupled Top {\n in a: int\n out z: int\n out text: string\n part p, q: P\n "
	const atomic = "atomic A {\n in job: Job\n out done: Job\n param rate = 1.0\n state n = 0\n phase idle { }\n phase busy {\n "
	const hardware = "hardware H {\n part cpus: Cpus\n part cards: Cards\n part wires: Wires\n "
	const system = "system S {\n in query\n out time: real\n part sw: Apps\n part hw: Net\n "
	// In want, "…" at the end allows further items, but none that starts with "!".
	for _, c := range []struct{ text, want string }{
		{top + "p.y -> ‸\n}", "self.z q.x"},
		{top + "p.y -> ‸", "self.z q.x"},
		{top + "p.y ->‸\n q.y -> p.x\n}", "self.z q.x"},
		{top + "p.y ->\n ‸\n}", "self.z q.x"},
		{top + "p.y -> ‸\n p.y -> q.x\n}", "self.z"},
		{top + "p.y -> q.x, ‸ }", "self.z"},
		{top + "self.a -> ‸\n}", "p.x q.x"},
		{top + "p.y -> q.‸\n}", "x"},
		{top + "p.y -> p.‸\n}", ""},
		{top + "p.y -> se‸\n}", "self.z"},
		{top + "p.y -> ‸ as str(value)\n}", "self.text q.name"},
		{top + "p.‸\n}", "y"},
		{top + "self.‸ -> p.x\n}", "a"},
		{top + "‸\n}", "self.a p.y q.y in out part for if aspect param pub owner"},
		{top + "p.y -> q.x ‸\n}", "where as"},
		{top + "p.y -> q.x where va‸\n}", "value"},
		{top + "part r: P[2]\n r[0].y -> r‸\n}", "r[1].x"},
		{top + "part r: P[2]\n part s: P[3]\n r[*].y -> s‸\n}", "self.z s[0].x s[1].x s[2].x"},
		{top + "part r: P[2]\n for i in 0..2 { p.y -> r[i].‸ }\n}", "x"},
		{top + "part r: P[2]\n for i in 0..2 { p.y -> r‸ }\n}", "r[i].x"},
		{top + "aspect one { part r, s: P }\n aspect two { part r: P }\n self.a -> ‸\n}", "p.x q.x r.x"},

		{top + "part x: ‸\n}", "Base P Shop"},
		{top + "part x:‸", "Base P Shop"},
		{top + "part x: S‸[2]\n}", "Shop"},
		{"import \"../lib\"\n" + top + "part x: ‸\n}", "Base P Shop lib.Far"},
		{"import \"../lib\"\n" + top + "part x: lib.‸\n}", "Far"},
		{"node N { part x: ‸ }", "Card Cpu"},
		{"node N { part cpu: Cpu; part x: ‸ }", "Card"},
		{"hardware H { part x: ‸ }", "Cards Cpus Wires"},
		{top + "part x: P(‸\n}", "rate n"},
		{top + "part x: P(rate = 1, ‸)\n}", "n"},
		{top + "part x: P[2](n = ‸\n}", "index most …"},

		{hardware + "cpus <-> ‸\n}", "cards cards.c"},
		{hardware + "cards.c <-> cpus.a\n cards <-> ‸\n}", "cpus.b[*] cpus.b[0] cpus.b[1] wires wires.w"},
		{system + "map ‸\n}", "sw.srv"},
		{system + "map sw.srv -> ‸\n}", "hw.cpus.a hw.cpus.b[0] hw.cpus.b[1]"},
		{system + "map sw.srv -> hw.‸\n}", "cpus.a cpus.b[0] cpus.b[1]"},
		{system + "self.query -> ‸\n}", "sw.srv.get sw.srv.put"},

		{"‸", "abstract atomic coupled …"},
		{"atomic A { }\nco‸", "coupled const"},
		{"atomic A ‸", "is"},
		{"atomic A is ‸", "Base P"},
		{"link ‸", "group"},
		{"instance I of Sh‸ { }", "Shop"},
		{"type T = record { a: ‸ }", "bool int real string any list Job"},
		{"func f(a: J‸", "Job"},
		{"atomic A { in x: list<J‸ }", "Job"},
		{"atomic ‸", ""},
		{"atomic A { in ‸ }", ""},
		{"processor C { ‸ }", "speed memory swapPenalty mtu header param pub owner"},
		{"processor C { speed = 3 ‸ }", "Hz kHz MHz GHz"},
		{"processor C { memory = 3G‸ }", "GB GiB"},
		{"processor C { speed = 3‸ }", ""},

		{atomic + "‸\n }\n}", "after output internal on"},
		{atomic + "on ‸\n }\n}", "job"},
		{atomic + "after 2 ‸\n }\n}", "ps ns us ms s min h"},
		{atomic + "output { emit ‸ }\n }\n}", "done"},
		{atomic + "output { em‸ }\n }\n}", "emit"},
		{atomic + "internal { em‸ }\n }\n}", ""},
		{atomic + " internal { goto ‸", "idle busy"},
		{atomic + "on job(j) { n = j.‸ }\n }\n}", "id size"},
		{atomic + "on job(j) { if j.size > ‸\n }\n }\n}", "rate n elapsed now …"},
		{atomic + "on job(j) { let k = 1; n = twice(‸ }\n }\n}", "k n most …"},
		{atomic + "output { emit done(Job(id = 1, ‸ }\n }\n}", "size"},
		{"atomic A { state s = 0; param p = ‸ }", "p … !s !now !exponential"},
		{"import \"../lib\"\nconst m: lib.Mode = ‸", "lib.Mode.up lib.Mode.down …"},
		{"import \"../lib\"\nconst m = lib.Mode.‸", "up down"},
		{"application C { uses s: Srv; method m { call ‸ } }", "s"},
		{"application C { uses s: Srv; method m { call s.‸ } }", "get put"},
		{"application C { uses s: ‸ }", "C Srv"},
		{"application C { method m { }; start m ‸ }", "every"},
		{"application C { uses s: Srv }\nsoftware W { part a, b: Srv; part c: C(s = ‸) }", "a b"},

		{"instance I of Shop { ‸ }", "choose set until seed resolution owner"},
		{"instance I of Shop { set ‸ }", "open tills p"},
		{"instance I of Shop { choose self = aspect large; set q.‸ }", "rate n"},
		{"instance I of Shop { set tills[0].‸\n choose tills[*] = P }", "rate n"},
		{"instance I of Shop { choose tills[*] = ‸ }", "aspect P"},
		{"instance I of Shop { choose self = aspect ‸ }", "small large"},

		{`import "‸`, "std ../"},
		{`import "../l‸"`, "lib"},
		{`const s = "‸"`, ""},
		{"// atomic ‸", ""},
		{"a\x00t\x00‸", ""},
		{"coupled C { } // codevs:ignore em‸", "empty-model"},
	} {
		snap, offset := marked(c.text, library)
		got := labels(Complete(snap, mainFile, offset, folders))
		first, absent, open := strings.Cut(c.want, " …")
		want := strings.Fields(first)
		if open && len(got) > len(want) && !slices.ContainsFunc(got, func(label string) bool { return strings.Contains(absent+" ", "!"+label+" ") }) {
			got = got[:len(want)]
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s\ngives %q, want %s", c.text, got, c.want)
		}
	}
}

func TestCompletionReplacesTheWord(t *testing.T) {
	snap, offset := marked("atomic `Step 1` { }\ncoupled C { part s: `St‸ }", library)
	list := Complete(snap, mainFile, offset, folders)
	got := source.Apply(snap.File(mainFile).Source.Text, source.Edit{Span: list.Span, Text: list.Items[0].Text})
	if want := "coupled C { part s: `Step 1` }"; !strings.HasSuffix(got, want) {
		t.Errorf("completed to %q, want %q", got, want)
	}
}

func TestCompletionDescribes(t *testing.T) {
	snap, offset := marked("coupled C { part s: P‸ }", library)
	item := Complete(snap, mainFile, offset, folders).Items[0]
	if item.Detail != "atomic P is Base" || item.Doc != "Does the work." {
		t.Errorf("described as %q, %q", item.Detail, item.Doc)
	}
}

// Whatever name an example has, completion must offer it where it is used, with
// nothing typed of it and nothing after it on the line.
func TestCompletionOffersEveryNameOfTheExamples(t *testing.T) {
	for _, files := range examples(t) {
		whole := load(files)
		for name, text := range files {
			for _, span := range uses(whole, name) {
				f, broken := whole.File(name).Source, maps.Clone(files)
				line := f.Line(f.Position(span.Start, source.Bytes).Line)
				rest := text[span.End:line.End]
				broken[name] = text[:span.Start] + strings.Repeat("}", max(0, strings.Count(rest, "}")-strings.Count(rest, "{"))) + text[line.End:]
				got := labels(Complete(load(broken), name, span.Start, folders))
				if !slices.ContainsFunc(got, func(label string) bool { return label[:syntax.Scan(label)[0].End] == f.Slice(span) }) {
					t.Errorf("after %q, %s is not among %q", text[line.Start:span.Start], f.Slice(span), got)
				}
			}
		}
	}
}

// uses returns where a file names something that is declared elsewhere.
func uses(snap *check.Snapshot, path string) (spans []source.Span) {
	a := snap.Analyze()
	for _, placed := range snap.File(path).Decls {
		for _, m := range a.Mentions(snap.Symbol(check.Origin{Path: path, Decl: placed.Decl})) {
			if m.Object.Place.Decl != placed.Decl || m.Object.Place.Span != m.Span {
				spans = append(spans, m.Span.Shift(placed.Offset))
			}
		}
	}
	return spans
}
