package ide

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
)

// faultyMembers are members of a coupled model with an error each, in which # is their number.
var faultyMembers = []struct{ code, text string }{
	{"unknown-model", "part n#: Novel#"},
	{"unknown-port", "p.y -> q.in#"},
	{"wrong-direction", "part r#: P; r#.x -> p.y"},
	{"duplicate-coupling", "out z#; p.y -> self.z#; p.y -> self.z#"},
	{"duplicate-name", "in a#, a#"},
}

// faultyFile returns a file with n such members: in a declaration each, in one declaration, or on one line.
func faultyFile(member, layout string, n int) string {
	head, each, tail := "coupled C {\n  part p, q: P\n", "  "+member+"\n", "}\n"
	switch layout {
	case "declarations":
		head, each, tail = "", strings.Replace(head, "C", "C#", 1)+each+tail, ""
	case "line":
		head, each = "coupled C { part p, q: P", "; "+member
	}
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.ReplaceAll(each, "#", fmt.Sprint(i)))
	}
	return "atomic P { in x; out y }\n" + head + text.String() + tail
}

// titles returns those of the actions, each with the text of its fault.
func titles(actions []Action) (all []string) {
	for _, a := range actions {
		if a.Fixes != nil {
			all = append(all, a.Title+" @"+a.Fixes.File.Slice(a.Fixes.Span))
		}
	}
	return all
}

func TestTheFaultAtTheCursorIsFixedFirst(t *testing.T) {
	text := faultyFile("p.y -> q.in#", "line", 100)
	snap, at := load(map[string]string{mainFile: text}), strings.Index(text, "in70")
	const want = "Add the input in70 to P @in70"
	all := titles(actionsWithin(time.Hour, snap, mainFile, source.Span{Start: at, End: at}))
	if len(all) < 10 || all[len(all)-1] != want {
		t.Errorf("got %q", all)
	}
	if got := titles(actionsWithin(0, snap, mainFile, source.Span{Start: at, End: at})); len(got) != sureTrials || got[len(got)-1] != want {
		t.Errorf("with no time, got %q", got)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if !newTrials(snap.WithContext(ctx), mainFile, time.Hour).late() {
		t.Error("a cancelled request goes on with its trials")
	}
}

// Each trial goes on from the last, which may have changed another file, or added an import.
func TestTrialsDoNotDependOnThoseBefore(t *testing.T) {
	var text strings.Builder
	for i, member := range []string{"part q: Queue", "part s: Shop; self.a -> s.order", "part n: Novel", "part f: lib.Far", "part p, q: P; q.x -> p.y"} {
		fmt.Fprintf(&text, "coupled C%d { in a; %s }\ncoupled D%d { in a; %s }\n", i, member, i, member)
	}
	snap, _ := marked(text.String(), library)
	var alone []string
	for line := range snap.File(mainFile).Source.Lines() {
		alone = append(alone, titles(Actions(snap, mainFile, snap.File(mainFile).Source.Line(line)))...)
	}
	var together []string
	x := &fixer{a: snap.Analyze(), snap: snap, path: mainFile, file: snap.File(mainFile), trials: newTrials(snap, mainFile, time.Hour)}
	x.counts = countCodes(snap.Diagnostics(mainFile))
	for _, d := range snap.Diagnostics(mainFile) {
		for _, a := range x.fix(&d) {
			together = append(together, titles([]Action{a})...)
			if diff := cmp.Diff(places(a.Changes.Try(snap, mainFile)), places(x.trials.try(a.Changes))); diff != "" {
				t.Errorf("%s (-alone +after others):\n%s", a.Title, diff)
			}
		}
	}
	if diff := cmp.Diff(alone, together); diff != "" || len(alone) < 14 {
		t.Errorf("of %d actions (-alone +together):\n%s", len(alone), diff)
	}
}

func places(snap *check.Snapshot) (all []string) {
	for _, d := range snap.Diagnostics(mainFile) {
		all = append(all, fmt.Sprint(d.Code, d.Span))
	}
	return all
}

// BenchmarkActions makes every trial, however long that takes.
func BenchmarkActions(b *testing.B) {
	for _, member := range faultyMembers {
		for _, layout := range []string{"declarations", "declaration", "line"} {
			for _, where := range []string{"cursor", "file"} {
				for _, n := range []int{1000, 10_000} {
					b.Run(fmt.Sprint(member.code, "/", layout, "/", where, "/", n), func(b *testing.B) {
						text := faultyFile(member.text, layout, n)
						snap, span := load(map[string]string{mainFile: text}), source.Span{End: len(text)}
						if all := snap.Diagnostics(mainFile); where == "cursor" {
							for _, d := range all[:len(all)/2] {
								if string(d.Code) == member.code {
									span = source.Span{Start: d.Span.Start, End: d.Span.Start}
								}
							}
						}
						actions := 0
						for b.Loop() {
							actions = len(actionsWithin(time.Hour, snap, mainFile, span))
						}
						b.ReportMetric(float64(actions), "actions")
					})
				}
			}
		}
	}
}
