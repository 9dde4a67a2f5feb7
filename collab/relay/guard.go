package relay

import (
	"errors"
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/model/source"
)

// maxCheckers bounds the views of one session that are kept checked.
const maxCheckers = 4

// models returns a checker that holds a state as an account sees it. Only the
// sequencer uses it, so a costly check takes no time from another session.
func (m *master) models(s state, account string) *checker.Checker {
	key := fmt.Sprint(s.hiddenFrom(account))
	if m.checkers[key] == nil {
		if m.checkers == nil || len(m.checkers) == maxCheckers {
			m.checkers = map[string]*checker.Checker{}
		}
		m.checkers[key] = checker.New()
	}
	m.checkers[key].SetFiles(s.seenBy(account))
	return m.checkers[key]
}

// fault describes to an account the errors that a state has beyond those of an
// earlier one, if any. They count with the sealed files and with their interfaces.
func (m *master) fault(account string, before, after state) string {
	views := []string{account}
	if len(after.interfaces) > 0 {
		views = append(views, nothing, everything)
	}
	for _, view := range views {
		var errs []source.Diagnostic
		err := m.examine(after, view, func(models *checker.Checker) { errs = models.Errors() })
		if err == nil && len(errs) > 0 && before.files != nil {
			err = m.examine(before, view, func(models *checker.Checker) { errs = checker.Added(models.Errors(), errs) })
		}
		switch {
		case err != nil:
			return err.Error()
		case len(errs) == 0:
		case view == everything:
			return "there is one in a sealed file, which you cannot read"
		default:
			return checker.Summarize(errs)
		}
	}
	return ""
}

// guard refuses a step that would add an error to a guarded master. Errors that
// a newer codevs finds in the master as it is must not lock the session.
func (m *master) guard(asker string, r record) error {
	if !m.guarded || len(r.Changes) == 0 {
		return nil
	}
	after, err := m.stateAfter(r)
	if err != nil {
		return err
	}
	if fault := m.fault(asker, m.state(), after); fault != "" {
		return errors.New("the session is guarded, and this adds an error: " + fault)
	}
	return nil
}
