package relay

import (
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// models returns the master's checker, holding files. Only the sequencer uses
// it, so a costly check takes no time from another session.
func (m *master) models(files *tree.Tree) *checker.Checker {
	if m.checker == nil {
		m.checker = checker.New()
	}
	m.checker.SetFiles(files.Files())
	return m.checker
}

// guard refuses changes that would add an error to a guarded master.
func (m *master) guard(changes []tree.Change) error {
	if !m.guarded || len(changes) == 0 {
		return nil
	}
	trial := m.files.Clone()
	if err := trial.Apply(changes); err != nil {
		return err
	}
	errs := m.models(trial).Errors()
	if len(errs) > 0 { // a newer codevs may find errors in the master, which must not lock the session
		errs = checker.Added(m.models(m.files).Errors(), errs)
	}
	if len(errs) > 0 {
		return fmt.Errorf("the session is guarded, and this adds an error: %s", checker.Summarize(errs))
	}
	return nil
}
