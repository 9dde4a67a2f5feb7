package ide

import (
	"fmt"
	"strings"
	"testing"
)

func TestOutline(t *testing.T) {
	snap, _ := marked(`
type Job = record { id: int }
atomic Server is Base {
  in a, b: list<Job>
  param
  state n = 0
  phase idle { on a(j) { } }
coupled Farm { aspect one { part s: Server[2 * n] } }
instance I of Farm { }`, nil)
	var lines []string
	var add func(indent string, symbols []Symbol)
	add = func(indent string, symbols []Symbol) {
		for _, s := range symbols {
			lines = append(lines, fmt.Sprintf("%s%s (%s) at %s", indent, s.Name, s.Detail, snap.File(mainFile).Source.Slice(s.NameSpan)))
			add(indent+"  ", s.Children)
		}
	}
	add("", Outline(snap.File(mainFile)))
	want := `Job (record) at Job
  id (int) at id
Server (atomic is Base) at Server
  a (in list<Job>) at a
  b (in list<Job>) at b
  n (state) at n
  idle (phase) at idle
    on a () at on a
Farm (coupled) at Farm
  one (aspect) at one
    s (Server[2 * n]) at s
I (instance of Farm) at I`
	if got := strings.Join(lines, "\n"); got != want {
		t.Errorf("outline:\n%s\nwant:\n%s", got, want)
	}
}
