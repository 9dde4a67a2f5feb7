package owners

import (
	"cmp"
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/seal"
	"github.com/codevs-lang/codevs/model/source"
)

// An Actor is the author of a step.
type Actor struct {
	Name string
	Host bool
}

// An Objection is a reason to refuse a step.
type Objection struct {
	File   tree.ID
	Reason string
	Owners Names // whose consent would lift it; none if nobody's can
	Clash  bool  // it is about a name, which may only be half typed
	Cause  Cause
}

// A Cause says which of the changes to a file an objection is about.
type Cause struct {
	Kind CauseKind
	Span source.Span
}

// A CauseKind says how to read a [Cause].
type CauseKind int

// The kinds of cause.
const (
	UnknownCause CauseKind = iota
	OldText                // the change of what was at the span before the step
	NewText                // what is at the span after the step
	NewName                // the name of the declaration that is at the span after the step, if that is new there
	Place                  // the file's move or deletion
	AnyChange
)

func (o Objection) Error() string { return o.Reason }

// Files gives the files that changes apply to.
type Files func(tree.ID) tree.File

// A judge weighs one step.
type judge struct {
	table      Table
	files      Files
	actor      Actor
	updates    []Update
	objections []Objection
	contested  map[string]bool // names whose owned declaration may be another one now
}

// Judge returns what changes, which have passed [tree.Check], do to the table,
// and why actor may not make them. The updates are those of a step that is
// made all the same, as one is with its owners' consent.
func (t Table) Judge(files Files, changes []tree.Change, actor Actor) ([]Update, []Objection) {
	j := &judge{table: t, files: files, actor: actor}
	for _, c := range changes {
		j.change(c)
	}
	if declared := j.declared(changes); len(j.contested)+len(declared) > 0 {
		before, after := j.views(changes)
		j.keepNames(before, after)
		j.keepMeanings(declared, before, after)
	}
	return j.updates, j.objections
}

func (j *judge) object(file tree.ID, cause Cause, owners Names, format string, args ...any) {
	j.objections = append(j.objections, Objection{File: file, Cause: cause, Owners: owners, Reason: fmt.Sprintf(format, args...)})
}

// foreign reports whether there are owners, and the actor is not one.
func (j *judge) foreign(owners Names) bool { return len(owners) > 0 && !owners.Has(j.actor.Name) }

func (j *judge) change(c tree.Change) {
	old, f := j.files(c.File), j.table[c.File]
	path := cmp.Or(c.Path, old.Path)
	j.keepSeal(c, old, f)
	if c.Delete || !c.Create && c.Path != "" && checker.PackageOf(path) != checker.PackageOf(old.Path) {
		so := "stays in its package"
		if c.Delete {
			so = "cannot be deleted"
		}
		for _, e := range f.Entries {
			if owners := f.OwnersOf(e); j.foreign(owners) {
				j.object(c.File, Cause{Kind: Place}, owners, "%s is owned by %v, so %s %s", e.Title(old.Path), owners, old.Path, so)
			}
		}
	}
	switch {
	case c.Delete:
	case !checker.Native(path):
		if len(f.Entries) > 0 {
			j.updates = append(j.updates, Update{File: c.File, To: len(f.Entries)})
		}
	default:
		if !checker.Native(old.Path) || len(c.Text) > 0 && !j.quiet(f, old.Text, c.Text) {
			j.revise(c, old, path)
		}
		if c.Path != "" {
			for _, e := range f.Entries {
				j.contest(e, f.Owners())
			}
		}
	}
}

func (j *judge) keepSeal(c tree.Change, old tree.File, f File) {
	switch sealed := c.Path != "" && seal.Is(c.Path); {
	case f.Hidden(j.actor.Name):
		j.object(c.File, Cause{Kind: AnyChange}, nil, "%s is sealed by %s, and you have only its interface, which is read-only", old.Path, f.Readers[0])
	case c.Create && sealed:
		if text, _ := c.Text.Apply(""); seal.IsInterface(text) {
			j.object(c.File, Cause{}, nil, "%s is only the interface of a sealed file", c.Path)
		}
		j.updates = append(j.updates, Update{File: c.File, Readers: Names{j.actor.Name}})
	case f.Readers != nil && becomesInterface(old.Text, c.Text):
		j.object(c.File, Cause{}, nil, "%s would be overwritten with its own interface", old.Path)
	case c.Create, c.Path == "":
	case sealed && f.Readers == nil:
		j.object(c.File, Cause{Kind: Place}, nil, "%s has been shared, so it cannot be sealed by renaming: the session's history has its text", old.Path)
	case !sealed && f.Readers != nil:
		j.object(c.File, Cause{Kind: Place}, nil, "%s stays sealed under any name; to publish it, put its text into a new file", old.Path)
	}
}

func becomesInterface(text string, op ot.Op) bool {
	if len(op) == 0 || op[0].Keep > len(seal.Header) {
		return false
	}
	after, _ := op.Apply(text) // the tree refuses one that does not fit
	return seal.IsInterface(after) && !seal.IsInterface(text)
}
