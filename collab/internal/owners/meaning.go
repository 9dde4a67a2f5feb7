package owners

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/syntax"
)

// The files of a package share their names. So a new declaration can change what
// a name means in someone else's text: it hides a built-in, or it wins over
// another declaration of that name. A `func min` would be handed the private
// arguments of each call of min in a sealed model. Such a step is refused.
//
// Of a file that the actor cannot read, every built-in counts as used. Otherwise a
// refusal would tell what the file uses, and a client could not foresee it.

// declared returns the names that a step may have brought into a package, or moved up in it.
func (j *judge) declared(changes []tree.Change) (names map[string]bool) {
	note := func(entries []Entry) {
		for _, e := range entries {
			if e.Kind == Declaration {
				if names == nil {
					names = map[string]bool{}
				}
				names[e.Name] = true
			}
		}
	}
	for _, u := range j.updates {
		note(u.Entries)
		if slices.ContainsFunc(u.Entries, func(e Entry) bool { return e.Kind == Line }) {
			note(j.table[u.File].Entries)
		}
	}
	for _, c := range changes {
		if c.Path != "" {
			note(j.table[c.File].Entries)
		}
	}
	return names
}

// A namesake is one of the declarations of a name in a package.
type namesake struct {
	Entry
	file  tree.ID
	path  string
	loose int // 0 if it has an owner, and else 1
}

// namesakes returns the declarations of some names. The one that the checker takes comes first.
func (v view) namesakes(names map[string]bool) map[fullName][]namesake {
	all := map[fullName][]namesake{}
	for id, f := range v.table {
		for _, e := range f.Entries {
			if names[e.Name] && e.Kind == Declaration && !e.Lost {
				path := v.pathOf(id)
				name := fullName{checker.PackageOf(path), e.Name}
				all[name] = append(all[name], namesake{e, id, path, 1 - min(len(f.OwnersOf(e)), 1)})
			}
		}
	}
	for _, list := range all {
		slices.SortFunc(list, func(a, b namesake) int { return cmp.Or(a.loose-b.loose, cmp.Compare(a.path, b.path), a.Start-b.Start) })
	}
	return all
}

func (j *judge) keepMeanings(names map[string]bool, before, after view) {
	was := before.namesakes(names)
	for name, now := range after.namesakes(names) {
		var means, user string
		switch old := was[name]; {
		case len(old) == 0 && check.Predeclared(name.name):
			means, user = "the built-in "+name.name, j.user(name, before, true)
		case len(old) == 0 || old[0].loose == 0 || !after.displaces(old[0], now):
		case j.foreign(j.table[old[0].file].Readers.Master()):
			means, user = "its own "+name.name, old[0].path
		default: // anyone may edit that declaration, so a sealed file gains nothing by counting here
			means, user = "the "+name.name+" of "+old[0].path, j.user(name, before, false)
		}
		if user != "" {
			j.objections = append(j.objections, Objection{File: now[0].file, Clash: true, Cause: Cause{NewName, now[0].Span()},
				Reason: fmt.Sprintf("your %s in %s would hide %s from %s, which is someone else's; give yours another name", name.name, now[0].path, means, user)})
		}
	}
}

// displaces reports whether old is still among the declarations of its name, and no longer the first.
func (v view) displaces(old namesake, now []namesake) bool {
	moved := []Entry{old.Entry}
	shift(moved, v.ops[old.file])
	return slices.IndexFunc(now, func(n namesake) bool { return n.file == old.file && overlap(n.Span(), moved[0].Span()) > 0 }) > 0
}

// user names an owned declaration or a sealed file of someone else's that may use a name, or returns "".
// Files that the actor cannot read count all, or not at all.
func (j *judge) user(name fullName, v view, hidden bool) string {
	for _, id := range slices.Sorted(maps.Keys(v.table)) {
		f, file := v.table[id], j.files(id)
		switch {
		case checker.PackageOf(file.Path) != name.pkg, f.Hidden(j.actor.Name) && !hidden:
		case f.Hidden(j.actor.Name), j.foreign(f.Readers.Master()) && mentions(file.Text, name.name):
			return file.Path
		default:
			for _, e := range f.Entries {
				if e.Kind == Declaration && j.foreign(f.OwnersOf(e)) && mentions(cut(file.Text, e.Span()), name.name) {
					return e.Name
				}
			}
		}
	}
	return ""
}

// mentions reports whether code has a name, other than after a dot.
func mentions(code, name string) bool {
	if !check.MayMention(code, name) {
		return false
	}
	tokens := syntax.Scan(code)
	for i, t := range tokens {
		if t.Kind == syntax.Name && syntax.Unquote(code[t.Start:t.End]) == name && (i == 0 || tokens[i-1].Kind != syntax.Dot) {
			return true
		}
	}
	return false
}
