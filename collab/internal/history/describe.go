package history

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Change is one thing that was done, in words.
type Change struct {
	Text  string
	Model string // the declaration that it was done to, if any
	Was   string // the name which that had before, if another
}

// Summarize puts the first few of changes on one line.
func Summarize(changes []Change) string {
	const most = 8
	var parts []string
	for _, c := range changes[:min(len(changes), most)] {
		parts = append(parts, c.Text)
	}
	if len(changes) > most {
		parts = append(parts, fmt.Sprintf("and %d more", len(changes)-most))
	}
	return strings.Join(parts, ", ")
}

// A Pair is a file before and after. The side on which it does not exist is the zero File.
type Pair struct{ Before, After tree.File }

// Pairs returns the files that differ, by path. A file is the one with its ID,
// or else the one that has taken its place.
func Pairs(before, after []tree.File) (pairs []Pair) {
	same, replaced := func(f tree.File) string { return string(f.ID) }, func(f tree.File) string { return f.Path }
	for _, key := range []func(tree.File) string{same, replaced} {
		before, after = match(before, after, key, func(a, b tree.File) {
			if a.Path != b.Path || a.Text != b.Text {
				pairs = append(pairs, Pair{a, b})
			}
		})
	}
	for _, f := range before {
		pairs = append(pairs, Pair{Before: f})
	}
	for _, f := range after {
		pairs = append(pairs, Pair{After: f})
	}
	slices.SortFunc(pairs, func(a, b Pair) int {
		return cmp.Compare(cmp.Or(a.After.Path, a.Before.Path), cmp.Or(b.After.Path, b.Before.Path))
	})
	return pairs
}

// match calls both for the elements that share a key, and returns the others.
func match[T any](before, after []T, key func(T) string, both func(a, b T)) (gone, fresh []T) {
	waiting, matched := map[string][]int{}, make([]bool, len(before))
	for i, a := range before {
		k := key(a)
		waiting[k] = append(waiting[k], i)
	}
	for _, b := range after {
		k := key(b)
		if list := waiting[k]; len(list) > 0 {
			waiting[k], matched[list[0]] = list[1:], true
			both(before[list[0]], b)
		} else {
			fresh = append(fresh, b)
		}
	}
	for i, a := range before {
		if !matched[i] {
			gone = append(gone, a)
		}
	}
	return gone, fresh
}

// A description is the changes found so far.
type description struct {
	changes   []Change
	renames   renames
	explained map[tree.ID]bool // the files whose edits a change accounts for
}

func (s *description) say(d decl, text string) {
	s.changes = append(s.changes, Change{Text: text, Model: strings.Clone(d.Name.Name)}) // or each entry would pin a whole old text
	s.explained[d.file.ID] = true
}

// Describe says what happened to files, in model terms where it can. Of text
// that does not parse it claims no more than that it was edited.
func Describe(pairs []Pair) []Change { return describe(parser(nil).declarations, pairs) }

func describe(declarations func(...tree.File) []decl, pairs []Pair) []Change {
	s := description{renames: renames{}, explained: map[tree.ID]bool{}}
	var before, after []decl
	earlier, later := map[tree.ID]tree.File{}, map[tree.ID]tree.File{} // the other side of each file
	for _, p := range pairs {
		switch {
		case p.Before.Path == "":
			s.changes = append(s.changes, Change{Text: "created " + p.After.Path})
		case p.After.Path == "":
			s.changes = append(s.changes, Change{Text: "deleted " + p.Before.Path})
		case p.Before.Path != p.After.Path:
			s.changes = append(s.changes, Change{Text: "renamed " + p.Before.Path + " to " + p.After.Path})
		}
		before, after = append(before, declarations(p.Before)...), append(after, declarations(p.After)...)
		later[p.Before.ID], earlier[p.After.ID] = p.After, p.Before
	}
	gone, fresh := s.compareAll(before, after)
	for _, d := range fresh {
		if d.Kind == syntax.Unknown || hides(earlier[d.file.ID], d) {
			s.say(d, "edited "+d.Name.Name)
		} else {
			s.say(d, fmt.Sprintf("added %v %s", d.Kind, d.Name.Name))
		}
	}
	for _, d := range gone {
		if d.Kind != syntax.Unknown && !hides(later[d.file.ID], d) {
			s.say(d, fmt.Sprintf("deleted %v %s", d.Kind, d.Name.Name))
		}
	}
	for _, p := range pairs {
		if p.Before.Path != "" && p.After.Path != "" && p.Before.Text != p.After.Text && !s.explained[p.After.ID] && !s.explained[p.Before.ID] {
			s.changes = append(s.changes, Change{Text: "edited " + p.After.Path})
		}
	}
	return s.changes
}

// hides reports whether f has d's text though it does not declare it, as when
// the line before it is broken.
func hides(f tree.File, d decl) bool {
	return strings.Contains("\n"+f.Text, "\n"+d.text(d.Span()))
}

// compareAll describes the declarations that both sides have, and returns the others.
func (s *description) compareAll(before, after []decl) (gone, fresh []decl) {
	var kept [][2]decl
	keep := func(a, b decl) { kept = append(kept, [2]decl{a, b}) }
	gone, fresh = match(before, after, decl.fullName, keep)
	gone, fresh = match(gone, fresh, func(d decl) string { return d.Name.Name }, keep)
	gone, fresh = match(gone, fresh, func(d decl) string {
		return checker.PackageOf(d.file.Path) + renames{d.Name.Name: "_"}.canon(d.text(d.Span()))
	}, func(a, b decl) {
		s.renames[a.Name.Name] = b.Name.Name
		s.say(b, "renamed "+a.Name.Name+" to "+b.Name.Name)
		s.changes[len(s.changes)-1].Was = strings.Clone(a.Name.Name)
	})
	var edited [][2]decl
	for _, k := range kept {
		a, b := k[0], k[1]
		if a.file.ID != b.file.ID && a.file.Path != b.file.Path || a.fullName() != b.fullName() {
			s.say(b, "moved "+b.Name.Name+" to "+b.file.Path)
			s.explained[a.file.ID] = true
		}
		if spanA, spanB := a.documented(), b.documented(); a.file.Text[spanA.Start:spanA.End] != b.file.Text[spanB.Start:spanB.End] {
			edited = append(edited, k)
			s.findRenames(a, b)
		}
	}
	for _, k := range edited { // once all renames are known
		s.compare(k[0], k[1])
	}
	return gone, fresh
}

// findRenames notes the members that differ from the one in their place by name alone.
func (s *description) findRenames(a, b decl) {
	before, after := a.members(), b.members()
	if len(before) != len(after) {
		return
	}
	var plain renames
	count := map[string]int{}
	for _, m := range slices.Concat(before, after) {
		count[plain.key(m)]++
	}
	for i, m := range before {
		n := after[i]
		if m.renamable() && m.kind == n.kind && m.kind != "handler" && count[plain.key(m)] == 1 && count[plain.key(n)] == 1 &&
			(renames{m.name: n.name}).canon(m.detail) == plain.canon(n.detail) {
			s.renames[m.name] = n.name
			s.say(b, "renamed "+m.label()+" to "+n.name+" in "+b.Name.Name)
		}
	}
}

func (s *description) compare(a, b decl) {
	name, said := b.Name.Name, len(s.changes)
	gone, fresh := match(a.members(), b.members(), s.renames.key, func(m, n member) {
		if m.detail != n.detail && s.renames.canon(m.detail) != s.renames.canon(n.detail) {
			s.say(b, n.changed(name))
		}
	})
	// What a broken declaration seems to lack may only be hidden.
	for _, m := range fresh {
		if !a.Broken || !strings.Contains(a.text(a.Span()), m.text) {
			s.say(b, m.added(name))
		}
	}
	for _, m := range gone {
		if !b.Broken || a.Broken && !strings.Contains(b.text(b.Span()), m.text) {
			s.say(b, m.removed(name))
		}
	}
	if len(s.changes) > said {
		return
	}
	var plain renames
	textA, textB := a.text(a.Span()), b.text(b.Span())
	switch {
	case plain.canon(textA) == plain.canon(textB) || s.renames.canon(textA) != s.renames.canon(textB):
		s.say(b, "edited "+name)
	case !slices.ContainsFunc(s.changes, func(c Change) bool { return c.Model == name }):
		s.say(b, "followed the rename in "+name)
	}
}
