package tree

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/ot"
)

// A Change is what one step does to one file.
type Change struct {
	File   ID     `json:"file"`
	Create bool   `json:"create,omitzero"` // Text then applies to the empty text
	Delete bool   `json:"delete,omitzero"`
	Path   string `json:"path,omitzero"` // where the file is created or moved to
	Text   ot.Op  `json:"text,omitzero"`
}

// Check reports what is wrong with changes, whatever tree they are meant for.
func Check(changes []Change) error {
	seen := make(map[ID]bool, len(changes))
	for _, c := range changes {
		if seen[c.File] {
			return errors.New("a step changes one file twice")
		}
		seen[c.File] = true
		if err := c.check(); err != nil {
			return err
		}
	}
	return nil
}

func (c Change) check() error {
	switch {
	case !ValidID(string(c.File)):
		return errors.New("a change has no valid file identifier")
	case c.Create && c.Path == "", c.Delete && (c.Path != "" || len(c.Text) > 0):
		return errors.New("a change contradicts itself")
	case slices.ContainsFunc(c.Text, func(h ot.Hunk) bool { return strings.Contains(h.Insert, "\r") }):
		return errors.New("a session's text holds no carriage return")
	}
	if c.Path != "" {
		if err := CheckPath(c.Path); err != nil {
			return err
		}
	}
	return c.Text.Check()
}

// Meet reports whether two steps change the text of one file.
func Meet(a, b []Change) bool {
	edited := make(map[ID]bool, len(a))
	for _, c := range a {
		edited[c.File] = len(c.Text) > 0
	}
	return slices.ContainsFunc(b, func(c Change) bool { return len(c.Text) > 0 && edited[c.File] })
}

// Rebase returns changes as they apply after each of earlier, which they were
// made without. It merges text, and a move with typing. Other meetings on one
// file are for the author to settle, who has the text that is at stake.
func Rebase(changes []Change, earlier ...[]Change) ([]Change, error) {
	if len(earlier) == 0 {
		return changes, nil
	}
	changes = slices.Clone(changes)
	byFile := make(map[ID]*Change, len(changes))
	for i := range changes {
		byFile[changes[i].File] = &changes[i]
	}
	for _, step := range earlier {
		for _, e := range step {
			c := byFile[e.File]
			if c == nil {
				continue
			}
			if c.Create || c.Delete || e.Create || e.Delete || c.Path != "" && e.Path != "" {
				return nil, fmt.Errorf("someone else changed file %s first", c.File)
			}
			_, c.Text = ot.Transform(e.Text, c.Text)
		}
	}
	return changes, nil
}
