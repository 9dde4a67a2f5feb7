package client

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/git"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/model/project"
)

// checkouts asks git about the work trees that hold a folder or lie in it.
type checkouts struct {
	dir     string
	nested  []string        // as of the last listing
	ignored map[string]bool // git's answers for new files, until its rules may have changed
	added   map[string]bool // new files that the user shares all the same
}

// A gitState is where the checkout of a folder stands.
type gitState struct {
	dir string
	git.State
}

// A checkout is a repository, and its folder in the joined one.
type checkout struct {
	dir string
	*git.Repository
}

// all returns the outer checkouts first.
func (c *checkouts) all() (all []checkout) {
	if r := git.Around(c.dir); r != nil {
		all = append(all, checkout{".", r})
	}
	for _, dir := range c.nested {
		if r := git.At(filepath.Join(c.dir, filepath.FromSlash(dir))); r != nil {
			all = append(all, checkout{dir, r})
		}
	}
	return all
}

func (c *checkouts) states() (states []gitState) {
	for _, one := range c.all() {
		states = append(states, gitState{one.dir, one.State()})
	}
	return states
}

// divide gives each of paths to the innermost checkout that holds it, as a path from there.
func divide(all []checkout, paths []string) map[string][]string {
	divided := map[string][]string{}
	for _, p := range paths {
		for _, one := range slices.Backward(all) {
			if rest, inside := strings.CutPrefix(p, one.dir+"/"); inside || one.dir == "." {
				divided[one.dir] = append(divided[one.dir], rest)
				break
			}
		}
	}
	return divided
}

// shareable returns the new files to share. Those that git ignores and that are no models go into l as skipped.
func (c *checkouts) shareable(l *listing, fresh []string) []string {
	c.nested = l.checkouts
	unasked := slices.DeleteFunc(slices.Clone(fresh), func(p string) bool {
		_, asked := c.ignored[p]
		return asked || project.IsModel(p) || c.added[p]
	})
	unsure := map[string]bool{}
	if len(unasked) > 0 {
		all := c.all()
		divided := divide(all, unasked)
		for _, one := range all {
			c.ask(one, divided[one.dir], unsure, l)
		}
	}
	maps.DeleteFunc(c.ignored, func(p string, _ bool) bool {
		_, exists := l.Files[p]
		return !exists
	})
	return slices.DeleteFunc(fresh, func(p string) bool {
		if c.ignored[p] && !c.added[p] {
			l.ignored = append(l.ignored, p)
		}
		return (c.ignored[p] || unsure[p]) && !c.added[p]
	})
}

func (c *checkouts) ask(one checkout, paths []string, unsure map[string]bool, l *listing) {
	if len(paths) == 0 {
		return
	}
	ignored, err := one.Ignored(paths)
	for _, p := range paths {
		p = path.Join(one.dir, p)
		if err != nil {
			unsure[p] = true
			l.skipped = append(l.skipped, fmt.Errorf("not shared: git cannot say whether it ignores %s (%w); to share it, run codevs session add %[1]q", p, err))
		}
	}
	for _, p := range ignored {
		c.ignored[path.Join(one.dir, p)] = true
	}
}

// examine returns what git has done since the machine last went on. It reports
// false if git was at work while the folder was read, since half of a checkout says nothing.
func (c *checkouts) examine(m *reconcile.Machine, l *listing, s *reconcile.Survey, before []gitState) (facts []*reconcile.Checkout, steady bool) {
	all := c.all()
	changed := divide(all, s.Changed())
	for _, one := range all {
		now := one.State()
		if now.Locked || !slices.Contains(before, gitState{one.dir, now}) {
			return nil, false
		}
		recorded, known, first := m.Head(one.dir)
		if !known {
			recorded = now.Head
		}
		since := one.Since(recorded, now)
		since.Dir, facts = one.dir, append(facts, since)
		paths := changed[one.dir]
		if len(paths) > 0 && since.Busy == "" && one.HasConflicts() {
			since.Busy = "merge"
		}
		if len(paths) > 0 && (known || first) && !since.Switched && since.Busy == "" {
			// If git cannot be run, only its reflog is known, and any work that is taken back then counts.
			files, _ := one.Files(recorded.Commit, since, paths, func(p string) (string, bool) {
				found, ok := l.Read[path.Join(one.dir, p)]
				return found.Text, ok
			})
			since.Files = make(map[string]reconcile.GitFile, len(paths))
			for i, p := range paths {
				since.Files[path.Join(one.dir, p)] = files[i]
			}
		}
	}
	return facts, true
}
