package relay

import (
	"strings"
	"testing"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/sim/study"
)

// Copying a long string is charged many steps and takes little time.
const costlyElements = `func long(k: int): int { let s = "x"; for i in 0..22 { s = s + s }; return k }
atomic A { pub param k = 0; param n = long(k) }
coupled T { part a: A[1](k = index) }
`

func TestAnOperationThatIsTooCostlyToCheckIsRefused(t *testing.T) {
	for _, guarded := range []bool{false, true} {
		s := newSite(t, nil)
		s.share(costlyElements, guarded)
		var verdict wire.Verdict
		op := edit.Operation{Op: "set", Path: "a.devs", Model: "T", Name: "a", Value: "10000"}
		must(t, s.dial(s.token).call(wire.MethodOperate, wire.Operate{Session: s.session, ID: "SLIP", Base: 2, Operation: op}, &verdict))
		if verdict.Refusal == nil || !strings.Contains(verdict.Refusal.Message, "checking `T` stopped at the limit") || s.text() != costlyElements {
			t.Errorf("got %+v", verdict.Refusal)
		}
	}
}

func TestTheTimeOfARunCoversItsCheckAndCompiling(t *testing.T) {
	const spin = "func spin(k: int): int { let s = 0; for i in 0..10000 { s += k }; return s }\natomic A { param k = 0; param n = spin(k) }\n"
	for name, model := range map[string]string{
		"a check that would end at its budget": "coupled Slow { part a: A[1000000](k = index) }",
		"an hour of compiling":                 "coupled Row { part a: A[10](k = index) }\ncoupled Slow { part rows: Row[900000] }",
	} {
		t.Run(name, func(t *testing.T) {
			ana, _ := newLab(t, func(l *runLimits) { l.time, l.size = 200*time.Millisecond, 100_000_000 })
			ana.do(wire.MethodSubmit, ana.change("lab/lab.devs", "coupled Lab", spin+model+"\ncoupled Lab"))
			wantAll(t, ana.simulate(study.Request{Models: []string{"Slow"}, Until: "1"}), "takes at most 200ms")
		})
	}
}
