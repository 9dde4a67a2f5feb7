package ide

import (
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/source"
)

// Each fix is given by all titles at the ‸, and by some text of the first one's result.
var fixes = []struct{ text, titles, result string }{
	{"coupled C { part p: ‸Shpo }", "Change to Shop | Declare atomic Shpo | Declare coupled Shpo", "part p: Shop }"},
	{"coupled C { part p, q: P; p.y ‸→ q.x }", "Change to ->", "p.y -> q.x"},

	{"coupled C {\n  in a: Job\n  part s: Shop\n  self.a -> s.‸order\n}", "Add the input order to Shop", "coupled Shop { in order: Job; param open"},
	{"coupled C {\r\n\tin a // first\r\n\tpart p: P\r\n\tp.y -> self.‸sum\r\n}", "Add the output sum to C", "\tin a // first\r\n\tout sum: int\r\n\tpart"},
	{"atomic A {\n  state s = 0\n  phase a { output { emit ‸done } }\n}", "Add the output done to A", "atomic A {\n  out done\n  state"},
	{"atomic E { }\ncoupled C { in a; part e: E; self.a -> e.‸job }", "Add the input job to E", "atomic E {\n  in job\n}\n"},
	{"import \"std\"\ncoupled C { in a; part e: std.Echo; self.a -> e.‸job }", "", ""},
	{"atomic A {\n  phase a { internal { goto ‸busy } }\n  on x { }\n}", "Add the phase busy to A", "goto busy } }\n  phase busy { }\n  on"},
	{"application A { uses s: Srv; method m { call s.‸erase(1 B) } }", "Add the method erase to Srv", "method put { }; method erase { } }"},
	{"coupled C {\n  in a: Job\n  part p: P\n  part n: ‸Novel\n  n.out -> p.x\n  self.a -> n.in\n}", "Declare atomic Novel | Declare coupled Novel",
		"}\n\natomic Novel {\n  in in: Job\n  out out: int\n}\n"},
	{"node N { part c: Cpu; part n: ‸Radio }\n", "Declare processor Radio | Declare nic Radio", "}\n\nprocessor Radio { }\n"},

	{"// About C.\ncoupled C { part f: ‸lib.Far }", `Import "../lib"`, "import \"../lib\"\n\n// About C.\n"},
	{"import \"std\"\ncoupled C { part f: ‸Far }", `Import "../lib" and use lib.Far | Declare atomic Far | Declare coupled Far`, "import \"std\"\nimport \"../lib\"\ncoupled C { part f: lib.Far }"},
	{"const m = ‸Mode.up", `Import "../lib" and use lib.Mode`, "import \"../lib\"\n\nconst m = lib.Mode.up"},
	{"coupled C { part q: ‸std.Queue }", `Import "std"`, "import \"std\"\n"},
	{"import s \"std\"\ncoupled C { part q: ‸Queue }", "Change to s.Queue | Declare atomic Queue | Declare coupled Queue", "part q: s.Queue"},

	{"coupled C { part p, q: P; ‸q.x -> p.y }", "Reverse the coupling", "p.y -> q.x"},
	{"coupled C { part p, q: P; ‸q.x -> p.x }", "", ""},
	{"coupled C {\n  part p, q: P\n  p.y -> q.x\n  ‸p.y -> q.x // again\n}", "Remove the duplicate coupling", "  p.y -> q.x\n}"},
	{"coupled C { out z; part p, q: P; p.y -> q.x; ‸p.y -> q.x, self.z }", "Remove the duplicate coupling", "p.y -> q.x; p.y -> self.z }"},
	{"coupled C { part p: P; part q: P[2]; p.y -> q[0].x; ‸p.y -> q[*].x }", "Remove the duplicate coupling", "P[2]; p.y -> q[*].x }"},
	{"atomic A { in a, b, ‸a }", "Remove the duplicate", "in a, b }"},
	{"atomic A { param p = 1; param ‸p = 2 }", "Remove the duplicate", "{ param p = 1 }"},

	{"instance ‸I of Shop {\n  seed 1\n}", "Add `choose tills[*] = P`", "{\n  choose tills[*] = P\n  seed 1"},
	{"instance ‸I of Shop { choose tills[0] = P }", "Add `choose tills[1] = P`", "= P; choose tills[1] = P }"},
	{"system ‸S {\n  part sw: Apps\n  part hw: Net\n}", "Add `map sw.srv -> hw.cpus.a` | Add `map sw.srv -> hw.cpus.b[0]` | Add `map sw.srv -> hw.cpus.b[1]`",
		"Net\n  map sw.srv -> hw.cpus.a\n}"},
	{"atomic A { owner ana; out y; state s = 0; phase a { output { let v = s; emit y(‸v) } } }", "Publish the state s", "pub state s"},
	{"atomic A { owner ana; param p = 0 }\ncoupled C { part a: A(‸p = 1) }", "Publish the parameter p", "pub param p"},

	{"atomic A { in y: int; in x: string; out z }\ncoupled ‸C {\n  in x: int\n  out y, z\n  part p: P\n  part a: A[2]\n  a[0].z -> self.z\n}",
		"Couple the ports that have the same name", "self.z\n  self.x -> p.x\n  p.y -> a[*].y\n  p.y -> self.y\n}"},
	{"atomic A { in y }\ncoupled ‸C { part p: P[3]; part a: A[2] }", "", ""},
}

func TestActions(t *testing.T) {
	for _, c := range fixes {
		snap, offset := marked(c.text, library)
		actions := Actions(snap, mainFile, source.Span{Start: offset, End: offset})
		actions = slices.DeleteFunc(actions, func(a Action) bool { return a.Fixes != nil && !a.Fixes.Span.Touches(offset) })
		var titles []string
		for _, action := range actions {
			titles = append(titles, action.Title)
		}
		if got := strings.Join(titles, " | "); got != c.titles {
			t.Errorf("%q\noffers %q, want %q", c.text, got, c.titles)
			continue
		}
		for _, action := range actions[:min(1, len(actions))] {
			for _, got := range applied(snap, action.Changes) {
				if !strings.Contains(got, c.result) {
					t.Errorf("%q\nbecomes %q, which lacks %q", c.text, got, c.result)
				}
			}
		}
	}
}
