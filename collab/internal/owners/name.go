package owners

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// The checker lets an owned declaration keep its name against any that is not
// owned. Between two owned ones it knows only the order of the text, so a step
// must not put a newcomer first.

// contest notes that e, in a file with some owners, has a new name or place.
func (j *judge) contest(e Entry, fileOwners Names) {
	if e.Kind == Declaration && len(e.Owners)+len(fileOwners) > 0 {
		if j.contested == nil {
			j.contested = map[string]bool{}
		}
		j.contested[e.Name] = true
	}
}

// A bearer is an owned declaration with a contested name.
type bearer struct {
	file   tree.ID
	path   string
	span   source.Span
	owners Names
}

type fullName struct{ pkg, name string }

// bearers returns those of each contested name, in the checker's order.
func (j *judge) bearers(t Table, pathOf func(tree.ID) string) map[fullName][]bearer {
	all := map[fullName][]bearer{}
	for id, f := range t {
		for _, e := range f.Entries {
			if !j.contested[e.Name] || e.Kind != Declaration || e.Lost {
				continue
			}
			if owners := f.OwnersOf(e); len(owners) > 0 {
				name := fullName{checker.PackageOf(pathOf(id)), e.Name}
				all[name] = append(all[name], bearer{id, pathOf(id), e.Span(), owners})
			}
		}
	}
	for _, list := range all {
		slices.SortFunc(list, func(a, b bearer) int { return cmp.Or(cmp.Compare(a.path, b.path), a.span.Start-b.span.Start) })
	}
	return all
}

// A view is the table and the paths of the files, before a step or after it.
type view struct {
	table  Table
	pathOf func(tree.ID) string
	ops    map[tree.ID]ot.Op // that have led to it
}

func (j *judge) views(changes []tree.Change) (before, after view) {
	before = view{table: j.table, pathOf: func(id tree.ID) string { return j.files(id).Path }}
	moved := map[tree.ID]string{}
	after = view{Table{}, func(id tree.ID) string { return cmp.Or(moved[id], j.files(id).Path) }, map[tree.ID]ot.Op{}}
	maps.Copy(after.table, j.table)
	for _, c := range changes {
		after.table[c.File] = File{slices.Clone(j.table[c.File].Entries), j.table[c.File].Readers}
		moved[c.File], after.ops[c.File] = c.Path, c.Text
	}
	_ = after.table.Apply(changes, j.updates) // they were made for this table
	return before, after
}

func (j *judge) keepNames(before, after view) {
	if len(j.contested) == 0 {
		return
	}
	now := j.bearers(after.table, after.pathOf)
	for name, list := range j.bearers(before.table, before.pathOf) {
		first := list[0]
		same := func(b bearer) bool { return b.file == first.file && first.owners.Master().Has(b.owners[0]) }
		if j.foreign(first.owners) && slices.IndexFunc(now[name], same) > 0 {
			j.objections = append(j.objections, Objection{File: now[name][0].file, Clash: true, Cause: Cause{NewName, now[name][0].span},
				Reason: fmt.Sprintf("the name %s belongs to a declaration of %v in %s; give yours another", name.name, first.owners, first.path)})
		}
	}
}
