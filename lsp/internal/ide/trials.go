package ide

import (
	"time"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A trial may have to check a huge declaration again, and one request may want a
// hundred trials. So after some time it makes do with the fixes that it has.
const (
	trialPatience = 2 * time.Second
	sureTrials    = 3 // are made however long they take; they are enough for most faults
)

// trials checks what some changes of a snapshot would give, one after another.
// Only the first trial checks the whole file.
type trials struct {
	base     *check.Snapshot
	path     string // of the file that is always checked
	deadline time.Time

	next  func([]check.Input, []string) *check.Snapshot
	last  edit.Changes
	count int
}

func newTrials(base *check.Snapshot, path string, patience time.Duration) *trials {
	return &trials{base: base, path: path, deadline: time.Now().Add(patience), next: base.Trials()}
}

// late reports whether no more trials should be made.
func (t *trials) late() bool {
	return t.base.Err() != nil || t.count >= sureTrials && !time.Now().Before(t.deadline)
}

// try returns what the base would be after changes.
func (t *trials) try(changes edit.Changes) *check.Snapshot {
	var inputs []check.Input
	for path := range t.last {
		if _, again := changes[path]; !again {
			inputs = append(inputs, edit.Replacing(t.base, t.base.File(path)))
		}
	}
	for path, edits := range changes {
		old := t.base.File(path)
		inputs = append(inputs, edit.Replacing(t.base, syntax.Parse(source.NewFile(path, source.Apply(old.Source.Text, edits...)), old)))
	}
	t.last = changes
	t.count++
	return t.next(inputs, []string{t.path})
}
