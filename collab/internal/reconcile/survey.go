package reconcile

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// A Stamp says when a file need not be read again. It proves nothing: a file is
// also read after [Machine.Doubt], and before it is overwritten.
type Stamp struct{ Size, Modified int64 }

// A Reading is a file as it was found on disk.
type Reading struct {
	Content
	Stamp Stamp // zero if the file is so new that a change could keep its stamp
}

// A Look is what the caller has found in the folder.
type Look struct {
	Now     time.Time
	Files   map[string]Stamp
	Folders map[string]bool
	// Unseen holds the links and unreadable folders. Files at or below them are neither there nor deleted.
	Unseen map[string]bool
	// Read holds those of [Machine.Unread] that could be read, less the new files that are not to be shared.
	Read map[string]Reading
}

func (l *Look) hides(p string) bool { return l.Unseen[p] || p != "." && l.hides(path.Dir(p)) }

// Doubt has the file at a path read again, whatever its stamp. The path "" stands for all files.
func (m *Machine) Doubt(path string) {
	if r := m.onDisk[path]; r != nil {
		r.stamp = Stamp{}
	} else if path == "" {
		for _, r := range m.onDisk {
			r.stamp = Stamp{}
		}
	}
}

// Unread returns the files of l that must be read: those that the session has, and those that would be new to it.
func (m *Machine) Unread(l *Look) (known, unknown []string) {
	for p, stamp := range l.Files {
		switch r := m.onDisk[p]; {
		case r != nil && r.stamp == stamp && r.pending == nil:
		case r != nil, m.Replica.Lookup(m.Replica.Respell(p)) != nil:
			known = append(known, p)
		default:
			unknown = append(unknown, p)
		}
	}
	slices.Sort(known)
	slices.Sort(unknown)
	return known, unknown
}

// A change is a record's file, and what was found in its place or where it has moved to.
type change struct {
	*Record
	found  Reading
	result *merged // once it has been needed
}

// A Survey is how the folder differs from the records.
type Survey struct {
	look    *Look
	same    []*change // read, and found as recorded or as we were writing it
	edited  []*change
	moved   []*change
	arrived []*change // in the place of a file that the session has, and that we have not written yet
	missing []*Record
	removed []*Record // gone, as the session wants it
	fresh   []Reading
}

// Survey compares a look with the records. It changes nothing.
func (m *Machine) Survey(l *Look) *Survey {
	s := &Survey{look: l}
	gone := map[*Record]bool{}
	for p, r := range m.onDisk {
		if _, listed := l.Files[p]; !listed && !l.hides(p) {
			gone[r] = true
		}
	}
	leaving := map[string]bool{}
	for _, a := range m.asides {
		leaving[a.Content.Path] = leaving[a.Content.Path] || a.Move
	}
	var strangers []Reading
	for _, p := range slices.Sorted(maps.Keys(l.Read)) {
		switch found, r := l.Read[p], m.onDisk[p]; {
		case leaving[p]:
		case r == nil:
			strangers = append(strangers, found)
		case found.Text == r.Disk.Text || r.wrote(found):
			s.same = append(s.same, &change{Record: r, found: found})
		default:
			s.edited = append(s.edited, &change{Record: r, found: found})
		}
	}
	// After a crash, a file may be where we were writing it.
	strangers = slices.DeleteFunc(strangers, func(found Reading) bool {
		r := m.expected(found.Path)
		if r == nil || !r.wrote(found) {
			return false
		}
		s.same = append(s.same, &change{Record: r, found: found})
		return true
	})
	for _, r := range sorted(gone) {
		if r.pending != nil && r.pending.Path == "" {
			s.removed = append(s.removed, r)
		} else {
			s.missing = append(s.missing, r)
		}
	}
	s.findMoves(strangers)
	s.missing = slices.DeleteFunc(s.missing, func(r *Record) bool {
		if r.name != r.File.Path {
			s.removed = append(s.removed, r)
		}
		return r.name != r.File.Path
	})
	s.fresh = slices.DeleteFunc(s.fresh, func(found Reading) bool {
		r := m.expected(found.Path)
		if r != nil {
			s.arrived = append(s.arrived, &change{Record: r, found: found})
		}
		return r != nil
	})
	return s
}

// wrote reports whether a reading shows that the write under way was completed.
func (r *Record) wrote(found Reading) bool {
	return r.pending != nil && found.Text == r.pending.Text && tree.Fold(found.Path) == tree.Fold(r.pending.Path)
}

// expected returns the record whose file is to be written at a path, or nil.
func (m *Machine) expected(p string) *Record {
	file := m.Replica.Lookup(m.Replica.Respell(p))
	if file == nil {
		return nil
	}
	if r := m.Record(file); r.Disk.Path == "" || r.name != file.Path && tree.Fold(r.Disk.Path) != tree.Fold(p) {
		return r
	}
	return nil
}

// findMoves pairs missing files with new ones, and leaves the others in
// s.missing and s.fresh. A pair must be the only one that its evidence allows.
func (s *Survey) findMoves(strangers []Reading) {
	s.fresh = strangers
	for _, key := range []func(Content) string{
		func(c Content) string { return tree.Fold(c.Path) },
		func(c Content) string { return fmt.Sprint(path.Base(c.Path), "/", hashOf(c.Text)) },
		func(c Content) string { return hashOf(c.Text) },
		func(c Content) string { return merge.Declared(c.Path, c.Text) },
	} {
		if len(s.missing) == 0 || len(s.fresh) == 0 {
			return
		}
		type group struct {
			gone []*Record
			come []Reading
		}
		groups, keys := map[string]*group{}, []string{}
		for _, r := range s.missing {
			k := key(r.Disk)
			if groups[k] == nil {
				groups[k], keys = new(group), append(keys, k)
			}
			groups[k].gone = append(groups[k].gone, r)
		}
		for _, found := range s.fresh {
			if g := groups[key(found.Content)]; g != nil {
				g.come = append(g.come, found)
			}
		}
		from, to := map[*Record]bool{}, map[string]bool{}
		for _, k := range keys {
			if g := groups[k]; k != "" && len(g.gone) == 1 && len(g.come) == 1 {
				s.moved = append(s.moved, &change{Record: g.gone[0], found: g.come[0]})
				from[g.gone[0]], to[g.come[0].Path] = true, true
			}
		}
		s.missing = slices.DeleteFunc(s.missing, func(r *Record) bool { return from[r] })
		s.fresh = slices.DeleteFunc(s.fresh, func(found Reading) bool { return to[found.Path] })
	}
}

// Changed returns the paths whose change on disk the replica lacks, in order.
func (s *Survey) Changed() (paths []string) {
	for _, c := range s.edited {
		if !c.editor.seen.hasUnsaved(c.found.Text) {
			paths = append(paths, c.found.Path)
		}
	}
	for _, c := range s.moved {
		paths = append(paths, c.Disk.Path, c.found.Path)
	}
	for _, c := range s.arrived {
		if c.found.Text != c.File.Text {
			paths = append(paths, c.found.Path)
		}
	}
	for _, r := range s.missing {
		paths = append(paths, r.Disk.Path)
	}
	for _, found := range s.fresh {
		paths = append(paths, found.Path)
	}
	slices.Sort(paths)
	return paths
}
