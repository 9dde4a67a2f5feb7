package relay

import (
	"cmp"
	"context"
	"errors"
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
		step, err := s.master.resolve(o.Operation)
		if err == nil {
			step.ID, step.Author = o.ID, author
			err = s.add(step)
		}
		return false, err
	})
}

// resolve returns the step that op comes to in the master as it is now.
func (m *master) resolve(op edit.Operation) (wire.Step, error) {
	plan, err := op.Plan(m.models(m.files).Check())
	if fault, ok := errors.AsType[*edit.FaultError](err); ok {
		d := fault.Diagnostic
		d.Message = err.Error()
		return wire.Step{}, errors.New(checker.Describe(d))
	} else if err != nil {
		return wire.Step{}, err
	}
	ids := map[string]tree.ID{}
	for _, f := range m.files.Files() {
		ids[f.Path] = f.ID
	}
	step := wire.Step{Summary: plan.Summary, Operation: op.Op}
	for _, path := range slices.Sorted(maps.Keys(plan.Changes)) {
		edits := slices.SortedStableFunc(slices.Values(plan.Changes[path]), func(a, b source.Edit) int {
			return cmp.Or(a.Span.Start-b.Span.Start, a.Span.End-b.Span.End)
		})
		step.Changes = append(step.Changes, tree.Change{File: ids[path], Text: ot.FromEdits(edits)})
	}
	return step, tree.Check(step.Changes) // operands end up in the text
}
