package relay

import (
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/edit"
)

const unlinked = gate + "coupled Farm {\n  in job\n  part gate: Gate\n}\n"

var (
	linkGate = edit.Operation{Op: "link", Path: "a.devs", Model: "Farm", Source: "self.job", Target: "gate.job"}
	cutGate  = edit.Operation{Op: "cut", Path: "a.devs", Model: "Farm", Name: "gate"}
)

// inBothModes runs test on sessions that hold the unlinked farm after step 2.
func inBothModes(t *testing.T, test func(s *site, operate func(id string, op edit.Operation) wire.Verdict)) {
	for mode, guarded := range map[string]bool{"live": false, "guarded": true} {
		t.Run(mode, func(t *testing.T) {
			s := newSite(t, nil)
			s.share(unlinked, guarded)
			test(s, func(id string, op edit.Operation) (v wire.Verdict) {
				must(t, s.dial(s.token).call(wire.MethodOperate, wire.Operate{Session: s.session, ID: id, Base: 2, Operation: op}, &v))
				return v
			})
		})
	}
}

func TestLinkAndCutSentTogether(t *testing.T) {
	for first, ops := range map[string][2]edit.Operation{"link": {linkGate, cutGate}, "cut": {cutGate, linkGate}} {
		t.Run(first, func(t *testing.T) {
			inBothModes(t, func(s *site, operate func(string, edit.Operation) wire.Verdict) {
				one, two := operate("ONE", ops[0]), operate("TWO", ops[1])
				if one.Refusal != nil || (two.Refusal != nil) != (first == "cut") {
					s.Errorf("%+v, then %+v", one.Refusal, two.Refusal)
				}
				if got := s.text(); got != gate+"coupled Farm {\n  in job\n}\n" {
					s.Errorf("got %q", got)
				}
			})
		})
	}
}

func TestOperationSentTwiceIsAppliedOnce(t *testing.T) {
	inBothModes(t, func(s *site, operate func(string, edit.Operation) wire.Verdict) {
		first := operate("LINK", linkGate)
		operate("UNLINK", edit.Operation{Op: "remove", Path: "a.devs", Model: "Farm", Source: "self.job", Target: "gate.job"})
		s.restart()
		if again := operate("LINK", linkGate); again != first || !strings.HasPrefix(first.Summary, "linked ") || strings.Contains(s.text(), "->") {
			s.Errorf("%+v, then %+v, and the text %q", first, again, s.text())
		}
	})
}

func TestOperationsAreRefusedWithTheirReason(t *testing.T) {
	inBothModes(t, func(s *site, operate func(string, edit.Operation) wire.Verdict) {
		for want, op := range map[string]edit.Operation{
			"[unknown-port]": {Op: "link", Path: "a.devs", Model: "Farm", Source: "self.job", Target: "gate.none"},
			"no operation":   {Op: "shuffle", Path: "a.devs"},
			"a model file":   {Op: "add", Path: "../a.devs", Kind: "atomic", Name: "A"},
		} {
			if v := operate(tree.NewID(), op); v.Refusal == nil || v.Seq != 2 || !strings.Contains(v.Refusal.Message, want) {
				s.Errorf("want %q, got %+v", want, v.Refusal)
			}
		}
	})
}
