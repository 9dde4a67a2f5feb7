package history

import (
	"cmp"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// Revert returns the changes that take an entry out of the files as they are now.
// All later work stays. If some of it rests on the entry, nothing is reverted.
func Revert(now []tree.File, entry wire.Shown) ([]tree.Change, error) {
	byID, byPath := map[tree.ID]tree.File{}, map[string]tree.File{}
	for _, f := range now {
		byID[f.ID], byPath[f.Path] = f, f
	}
	var pairs []Pair
	for _, p := range Pairs(entry.Before, entry.After) {
		last := cmp.Or(p.After, p.Before)
		current := cmp.Or(byID[last.ID], byPath[last.Path])
		wanted, ok := reverted(p, current)
		if !ok {
			return nil, refuse("step %d cannot be reverted, because %s has been changed in the same place since; codevs session show %[1]d shows what to change by hand",
				entry.Seq, last.Path)
		}
		if wanted.Path != current.Path || wanted.Text != current.Text {
			pairs = append(pairs, Pair{current, wanted})
		}
	}
	return changes(pairs...), nil
}

// reverted returns what the file of a pair should be, given what it is now.
func reverted(p Pair, now tree.File) (wanted tree.File, ok bool) {
	switch {
	case p.Before.Path == "": // it was created
		return tree.File{}, now.Path == "" || now.Text == p.After.Text
	case p.After.Path == "" && now.Path == "":
		return p.Before, true
	case p.After.Path == "": // it is back already, or another file has its name
		return now, now.ID == p.Before.ID || now.Text == p.Before.Text
	case now.Path == "":
		return now, false
	}
	text, conflicts := merge.Merge(now.Path, merge.Versions{Base: p.After.Text, Session: now.Text, Yours: p.Before.Text})
	if now.Path == p.After.Path {
		now.Path = p.Before.Path
	}
	now.Text = text
	return now, len(conflicts) == 0
}
