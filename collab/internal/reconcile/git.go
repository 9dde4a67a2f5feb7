package reconcile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/merge"
)

// A Head is where a git checkout stands.
type Head struct {
	Branch string `json:"branch,omitzero"` // "" if HEAD is detached
	Commit string `json:"commit,omitzero"`
	Reflog int64  `json:"reflog,omitzero"` // its size
}

// A Checkout says what git has done to a work tree since its [Head] was recorded.
type Checkout struct {
	Dir      string // in the folder, or "." if it holds the whole folder
	Head     Head
	Switched bool   // it is on another branch, and did not get there by staying at one commit
	Rewrote  bool   // its reflog has a command that changes files, such as reset or pull
	Busy     string // what is in progress, such as "merge"
	Files    map[string]GitFile
}

// A GitFile is what git knows of a path that has changed on disk.
type GitFile struct {
	Tracked   bool // the index or the recorded commit has the path
	Staged    bool // the file is exactly what the index has
	Past      bool // that is what it was in the recorded commit, or in one before
	Elsewhere bool // that is what it is in some other commit that git has

	Fork      *string // its text in the last commit that leads to both the recorded and the present one
	Committed string  // its text in the present commit, if git has moved there from the recorded one
}

// Head returns the recorded head of the checkout in a folder, if there is one.
// first says that git has not been looked at before, though files have been written.
func (m *Machine) Head(dir string) (head Head, recorded, first bool) {
	head, recorded = m.folder.Heads[dir]
	return head, recorded, m.folder.Heads == nil && len(m.onDisk) > 0
}

type checkouts []*Checkout

// of returns the innermost checkout that holds a path, and what it knows of the file.
func (all checkouts) of(path string) (*Checkout, GitFile) {
	for _, c := range slices.Backward(all) {
		if c.Dir == "." || strings.HasPrefix(path, c.Dir+"/") {
			return c, c.Files[path]
		}
	}
	return new(Checkout), GitFile{}
}

func (m *Machine) recordHeads(all checkouts) {
	heads := map[string]Head{}
	for _, c := range all {
		heads[c.Dir] = c.Head
	}
	if m.folder.Heads == nil || !maps.Equal(heads, m.folder.Heads) {
		m.folder.Heads, m.dirty = heads, true
	}
}

// judge returns the pause that git's doings call for, if any.
//
// The heads are recorded only when the folder goes on. So during a pause the
// same question is asked again at each look, and the pause ends with its reason.
func (m *Machine) judge(s *Survey, git checkouts) Pause {
	changed := s.Changed()
	for _, c := range git {
		inside := func(path string) bool { in, _ := git.of(path); return in == c }
		switch {
		case c.Busy != "" && (c.Switched || slices.ContainsFunc(changed, inside)):
			return Pause{ByGit, fmt.Sprintf("a git %s is in progress", c.Busy)}
		case c.Switched:
			name := func(h Head) string { return cmp.Or(h.Branch, fmt.Sprintf("the commit %.7s", h.Commit)) }
			return Pause{ByGit, fmt.Sprintf("git has switched from %s to %s", name(m.folder.Heads[c.Dir]), name(c.Head))}
		}
	}
	paths := m.takenBack(s, git)
	if len(paths) == 0 {
		return Pause{}
	}
	slices.Sort(paths)
	what := "git has changed " + listed(paths)
	if c, _ := git.of(paths[0]); !c.Rewrote { // git restore and git clean leave no trace, and look like the same done by hand
		what = "git, or an edit to the same effect, has changed " + listed(paths)
	}
	return Pause{ByGit, what + ", and " + takesBack}
}

// takenBack returns the files that git has changed so that they lack some of the session's work.
func (m *Machine) takenBack(s *Survey, git checkouts) (paths []string) {
	// Evidence can go, as when the user edits a file after git has. It counts until the pause ends.
	byGit := func(c *Checkout, file GitFile) bool {
		return c.Files != nil && (c.Rewrote || file.Staged && file.Elsewhere || m.folder.Pause.Cause == ByGit)
	}
	for _, c := range slices.Concat(s.edited, s.moved) {
		checkout, file := git.of(c.found.Path)
		_, before := git.of(c.Disk.Path)
		if c.editor.seen.hasUnsaved(c.found.Text) || checkout.Files == nil {
			continue
		}
		text := c.merged(git).text
		switch {
		case c.found.Path != c.Disk.Path && file.Staged && file.Past && c.File.Path != c.found.Path:
		case text == c.File.Text:
			continue
		case file.Staged && (file.Past || c.editor.seen.Has(c.found.Text)):
		case byGit(checkout, file) && !merge.Keeps(c.found.Path, merge.Versions{Base: deref(before.Fork), Session: c.File.Text, Yours: text, Committed: file.Committed}):
		default:
			continue
		}
		paths = append(paths, c.found.Path)
	}
	for _, found := range s.fresh { // the session has deleted or renamed it
		if _, file := git.of(found.Path); file.Staged && file.Past {
			paths = append(paths, found.Path)
		}
	}
	// git clean leaves no trace but the files that are gone. One file alone looks just like a deletion by hand.
	var cleaned []*Record
	for _, r := range s.missing {
		switch checkout, file := git.of(r.Disk.Path); {
		case byGit(checkout, file) && (file.Fork == nil || *file.Fork != r.Disk.Text):
			paths = append(paths, r.Disk.Path)
		case checkout.Files != nil && !file.Tracked:
			cleaned = append(cleaned, r)
		}
	}
	if len(cleaned) > 1 && slices.ContainsFunc(cleaned, func(r *Record) bool { return r.others }) {
		for _, r := range cleaned {
			paths = append(paths, r.Disk.Path)
		}
	}
	return paths
}

func deref(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}
