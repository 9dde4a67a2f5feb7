package relay

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// maxLag bounds the steps that the relay rebases a submission over. A client
// that is further behind rebases at its own cost.
const maxLag = 4096

// decide makes a submission the next step, or refuses it.
func (s *session) decide(author string, sub wire.Submission, malformed error) (wire.Verdict, error) {
	return s.once(author, sub.ID, sub.Base, func(earlier [][]tree.Change) (stale bool, err error) {
		if malformed != nil {
			return false, malformed
		}
		if sub.Whole && tree.Meet(sub.Changes, slices.Concat(earlier...)) {
			return true, errors.New("someone else has edited one of the files since")
		}
		changes, err := tree.Rebase(sub.Changes, earlier...)
		if err == nil {
			err = s.add(wire.Step{Mark: wire.Mark{ID: sub.ID}, Author: author, Typed: sub.Typed, Summary: summarize(s.master.files, changes), Changes: changes})
		}
		return len(earlier) > 0, err
	})
}

// once lets add make an editor's step, unless it has been made or refused
// before. It gets the changes since base, and its error is the refusal.
//
// A step can stand only after its base, so the steps that a submission must be
// rebased over are also all that can be an earlier copy of it.
func (s *session) once(author, id string, base uint64, add func(earlier [][]tree.Change) (stale bool, err error)) (wire.Verdict, error) {
	head := s.master.at.Seq
	refuse := func(stale bool, reason error) (wire.Verdict, error) {
		s.refused.add(id)
		s.cluster.tell(hint{Kind: hintRefused, Session: s.id, ID: id})
		return wire.Verdict{Seq: head, Refusal: &wire.Refusal{Stale: stale, Message: reason.Error()}}, nil
	}
	switch {
	case base > head:
		return refuse(false, fmt.Errorf("the log has no step %d", base))
	case head-base > maxLag:
		return refuse(true, errors.New("the step is too far behind the log"))
	}
	var earlier [][]tree.Change
	for at := base; at < head; {
		steps, err := s.feed.decided(at)
		if err != nil {
			return wire.Verdict{}, err
		}
		for _, r := range steps {
			step := r.seenBy(author)
			if step.ID == id && step.Author == author {
				return accepted(step), nil
			}
			earlier, at = append(earlier, step.Changes), step.Seq
		}
	}
	switch {
	case !s.master.members[author].Edits():
		return refuse(false, errors.New("a viewer cannot change the session"))
	case s.refused.has(id):
		return refuse(true, errors.New("the step was refused before"))
	}
	if stale, err := add(earlier); s.master.preempted {
		return wire.Verdict{}, errPreempted
	} else if err != nil {
		return refuse(stale, err)
	}
	steps, err := s.feed.decided(head)
	if err != nil {
		return wire.Verdict{}, err
	}
	return accepted(steps[0].seenBy(author)), nil
}

func accepted(step wire.Step) wire.Verdict {
	if step.Operation == "" && step.Act == nil {
		return wire.Verdict{Seq: step.Seq}
	}
	return wire.Verdict{Seq: step.Seq, Summary: step.Summary}
}

// refusals remembers the latest refused IDs. A client sends refused work again
// under a new ID, so a copy of the old submission that was held up on a dying
// connection must not pass later.
type refusals struct {
	mu           sync.Mutex // as other relays' refusals are added too
	newer, older map[string]bool
}

func (r *refusals) has(id string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.newer[id] || r.older[id]
}

func (r *refusals) add(id string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.newer == nil || len(r.newer) >= maxLag {
		r.newer, r.older = map[string]bool{}, r.newer
	}
	r.newer[id] = true
}

// summarize says in a line what changes do to files.
func summarize(files *tree.Tree, changes []tree.Change) string {
	const most = 5
	var parts []string
	for _, c := range changes[:min(len(changes), most)] {
		switch old := files.File(c.File).Path; {
		case c.Create:
			parts = append(parts, "created "+c.Path)
		case c.Delete:
			parts = append(parts, "deleted "+old)
		case c.Path != "" && len(c.Text) > 0:
			parts = append(parts, "renamed "+old+" to "+c.Path+" and edited it")
		case c.Path != "":
			parts = append(parts, "renamed "+old+" to "+c.Path)
		default:
			parts = append(parts, "edited "+old)
		}
	}
	if len(changes) > most {
		parts = append(parts, fmt.Sprintf("and %d more", len(changes)-most))
	}
	return strings.Join(parts, ", ")
}
