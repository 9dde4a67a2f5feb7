package sim

import (
	"cmp"
	"errors"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/source"
)

// faultOf runs a model that must fail, and returns the fault and the text of its line.
func faultOf(t *testing.T, text string) (*Fault, string) {
	t.Helper()
	m := compile(t, text)
	_, err := m.Run(t.Context(), m.Options())
	return faultIn(t, err)
}

// faultIn returns the fault that err is, and the text of its line.
func faultIn(t *testing.T, err error) (*Fault, string) {
	t.Helper()
	var f *Fault
	if !errors.As(err, &f) || f.Location.File == nil {
		t.Fatalf("got %v, want a fault with a place", err)
	}
	file := f.Location.File
	return f, strings.Split(file.Text, "\n")[file.Position(f.Location.Span.Start, source.Bytes).Line]
}

// Each case is the members of a phase that box.parts[1] enters at 2.5, with the line at fault marked.
func TestAFaultHasItsPathTimeAndLine(t *testing.T) {
	const model = `func third(l: list<int>): int {
  return l[2] // in a function
}
atomic Part {
  in in: int
  out out
  param wait: real
  state zero = 0
  state l: list<int>
  state x: any = "a"
  phase waiting { after wait; internal { goto trying } }
  phase trying {
    MEMBERS
  }
}
coupled Box {
  part parts: Part[2](wait = 5 - 2.5 * index)
  parts[1].out -> parts[0].in where value != 0 // in a coupling
}
coupled Top { part box: Box }`
	internal := func(statement string) string {
		return "after 0\ninternal {\nzero = 0\n" + statement + " // here\nzero = 0 }"
	}
	for _, c := range []struct{ members, message, path, line string }{
		{members: "after zero - 1 // here", message: "the time advance is negative: -1"},
		{members: "after zero - 1e-12 // here", message: "the time advance is negative"},
		{members: "after sqrt(zero - 1) // here", message: "NaN"},
		{members: "after 1e10 // here", message: "beyond the ticks' range"},
		{members: "after 9223372035 // here", message: "beyond the ticks' range"},
		{members: "after 1 / zero // here", message: "division by zero"},
		{members: "after 0\noutput { emit out(l[0]) } // here", message: "index 0 is outside a list of 0"},
		{members: internal("pop(l)"), message: "pop of an empty list"},
		{members: internal("l[zero - 1] = 1"), message: "index -1 is outside"},
		{members: internal("insert(l, 1, 1)"), message: "index 1 is outside"},
		{members: internal("remove(l, 0)"), message: "index 0 is outside"},
		{members: internal("zero = 1 % zero"), message: "division by zero"},
		{members: internal("zero = 9223372036854775807 + (zero + 1)"), message: "integer overflow"},
		{members: internal("zero = -(zero - 9223372036854775807 - 1)"), message: "integer overflow"},
		{members: internal("zero = floor(1e19 + zero)"), message: "not in the range of an int"},
		{members: internal("zero = x"), message: `"a" is not of type int`},
		{members: internal("zero = third([1, 2, 3]) % zero"), message: "division by zero"},
		{members: internal("zero = third(l)"), message: "index 2 is outside", line: "// in a function"},
		{members: internal(`let s = "a"; for i in 0..25 { s += s }`), message: "a string has grown past the limit"},
		{members: internal(`let s = "a"; for i in 0..23 { s += s }; for i in 0..1000 { let same = s == s }`), message: "more than the limit of 100 million steps"},
		{members: "after 0\noutput { emit out(x) }", message: `"a" is not of type int`, path: "box", line: "// in a coupling"},
		{members: "after 0\noutput {\nemit out(1)\nemit out(l[0]) // here\n}", message: "index 0 is outside"},
		{members: "after zero", message: "a zero-time loop of box.parts[1]", line: "atomic Part {"},
	} {
		f, line := faultOf(t, strings.Replace(model, "MEMBERS", c.members, 1))
		if !strings.Contains(f.Message, c.message) || f.Path != cmp.Or(c.path, "box.parts[1]") || f.Time != 2.5 || !strings.HasSuffix(line, cmp.Or(c.line, "// here")) {
			t.Errorf("%s: got %q, on the line %q", c.members, f, line)
		}
	}
}

func TestAZeroTimeLoopNamesItsPartsAndNoOthers(t *testing.T) {
	f, _ := faultOf(t, `import "std"
coupled Top {
  part source: std.Generator(count = 1)
  part ping, pong, aside: std.Echo
  source.out -> ping.in, aside.in
  ping.out -> pong.in
  pong.out -> ping.in
}`)
	if f.Time != 1 || !strings.HasSuffix(f.Message, "a zero-time loop of ping, pong") {
		t.Error(f)
	}
}
