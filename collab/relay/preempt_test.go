package relay

import (
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// busy occupies the session's sequencer until an urgent turn comes. Then it takes the turn that it was given.
func (s *site) busy(then func(*session) error) (done <-chan error) {
	session := s.acquire(s.session)
	begun, result := make(chan struct{}), make(chan error, 1)
	go func() {
		defer s.release(session)
		first := true
		result <- session.do(func() error {
			if first {
				first = false
				close(begun)
				select {
				case <-session.undisturbed.Done():
				case <-s.Context().Done():
				}
			}
			return then(session)
		})
	}()
	<-begun
	return result
}

func TestABusySessionHoldsUpNoListAndNoRemoval(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil)
	s.share("atomic A {}\n", true)
	other := s.newSession()
	for _, name := range []string{"ben", "cem"} {
		invite := s.invite(wire.Editor)
		token, err := s.login(name, "secret", invite)
		must(t, err)
		must(t, s.dial(token).call(wire.MethodAccept, wire.Secret{Secret: invite}, nil))
	}
	ana := s.dial(s.token)
	for _, test := range []struct {
		author, removed string
		lands           bool
	}{{"ben", "ben", false}, {"ana", "cem", true}} {
		var verdict wire.Verdict
		sub := wire.Submission{ID: tree.NewID(), Base: 2, Changes: []tree.Change{{File: "G", Create: true, Path: "b.devs"}}}
		done := s.busy(func(session *session) (err error) {
			verdict, err = session.decide(test.author, sub, nil)
			return err
		})
		var listed []wire.Session
		must(t, ana.call(wire.MethodList, nil, &listed))
		for _, method := range []string{wire.MethodMembers, wire.MethodLog, wire.MethodHistory} {
			must(t, ana.call(method, wire.Info{Session: s.session}, nil))
		}
		must(t, ana.call(wire.MethodFreeze, wire.Freeze{Session: other, Frozen: true}, nil))
		if len(listed) != 3 || len(done) > 0 {
			t.Fatalf("listed %+v, or the session was not busy", listed)
		}
		must(t, ana.call(wire.MethodRole, wire.SetRole{Session: s.session, Member: wire.Member{Name: test.removed}}, nil))
		if must(t, <-done); (verdict.Refusal == nil) != test.lands {
			t.Errorf("the step of %s, after %s was removed: %+v", test.author, test.removed, verdict.Refusal)
		}
	}
}

func TestAnInterruptedCheckPassesNoError(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil)
	s.share("atomic A {}\n", true)
	done := s.busy(func(session *session) error {
		step := wire.Step{Mark: wire.Mark{ID: tree.NewID()}, Author: "ana", Changes: []tree.Change{{File: "G", Create: true, Path: "b.devs", Text: insert(0, "coupled T { part a: Missing }").Text}}}
		return session.add(step)
	})
	must(t, s.dial(s.token).call(wire.MethodRole, wire.SetRole{Session: s.session, Member: wire.Member{Name: "ana", Role: wire.Host}}, nil))
	want := checker.Summarize(checker.New(tree.File{Path: "b.devs", Text: "coupled T { part a: Missing }"}).Errors())
	if err := <-done; err == nil || err.Error() != "the session is guarded, and this adds an error: "+want {
		t.Errorf("got %v", err)
	}
}
