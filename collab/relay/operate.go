package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
)

func (p *peer) operate(_ context.Context, o wire.Operate) (verdict wire.Verdict, err error) {
	if !tree.ValidID(o.ID) || o.Base == 0 {
		return verdict, jsonrpc2.NewError(jsonrpc2.InvalidParams, "an operation needs an id and a base")
	}
	err = p.asMember(o.Session, func(s *session) (err error) {
		verdict, err = s.operate(p.account, o)
		return err
	})
	return verdict, err
}

// operate makes an operation the next step, or refuses it.
func (s *session) operate(author string, o wire.Operate) (wire.Verdict, error) {
	return s.once(author, o.ID, o.Base, func([][]tree.Change) (stale bool, err error) {
		m := s.master
		plan, err := m.planFor(author, o.Operation)
		if err != nil {
			return false, err
		}
		ids := map[string]tree.ID{}
		for _, f := range m.files.Files() {
			ids[f.Path] = f.ID
		}
		step := wire.Step{Mark: wire.Mark{ID: o.ID}, Author: author, Summary: plan.Summary, Operation: o.Operation.Op, Changes: changesOf(plan, ids)}
		if err := tree.Check(step.Changes); err != nil { // operands end up in the text
			return false, err
		}
		// An owner's rename reaches into other people's models, where it changes only references.
		if at := plan.Renamed; at.File != nil && m.owners[ids[at.File.Path]].Owns(author, at.Span.Start) {
			step.Owners, _ = m.judge(author, step.Changes)
			return false, s.enact(author, step)
		}
		if i := slices.IndexFunc(step.Changes, func(c tree.Change) bool { return m.owners[c.File].Hidden(author) }); i >= 0 {
			id := step.Changes[i].File
			return false, fmt.Errorf("that would also change %s, which is sealed by %s", m.files.File(id).Path, m.owners[id].Readers[0])
		}
		return false, s.add(step)
	})
}

// planFor resolves op first in what an account may see, so that no refusal tells it more.
func (m *master) planFor(account string, op edit.Operation) (edit.Plan, error) {
	seen, err := m.planIn(account, op)
	if fault, ok := errors.AsType[*edit.FaultError](err); ok {
		d := fault.Diagnostic
		d.Message = err.Error()
		err = errors.New(checker.Describe(d))
	}
	follows := op.Op == "rename" && errors.Is(err, edit.ErrSealed) // an interface has the name, and the file behind it can follow
	if err != nil && !follows || m.state().hiddenFrom(account) == nil {
		return seen, err
	}
	plan, err := m.planIn(everything, op)
	if err != nil {
		return plan, errors.New("that would break a sealed file, which you cannot read")
	}
	plan.Summary = seen.Summary
	return plan, nil
}

func (m *master) planIn(view string, op edit.Operation) (plan edit.Plan, err error) {
	interrupted := m.examine(m.state(), view, func(models *checker.Checker) { plan, err = op.Plan(models.Check()) })
	return plan, cmp.Or(interrupted, err)
}

func changesOf(plan edit.Plan, ids map[string]tree.ID) (changes []tree.Change) {
	for _, path := range slices.Sorted(maps.Keys(plan.Changes)) {
		edits := slices.SortedStableFunc(slices.Values(plan.Changes[path]), func(a, b source.Edit) int {
			return cmp.Or(a.Span.Start-b.Span.Start, a.Span.End-b.Span.End)
		})
		changes = append(changes, tree.Change{File: ids[path], Text: ot.FromEdits(edits)})
	}
	return changes
}
