package history

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/seal"
	"github.com/codevs-lang/codevs/model/source"
)

// Restore returns the changes that make the files now what they were then: all
// of them if name is "", or else one file or one model.
func Restore(now, then []tree.File, name string) ([]tree.Change, error) {
	if name == "" {
		return changes(Pairs(now, then)...), nil
	}
	old, err := Find(then, name)
	if err != nil {
		return nil, err
	}
	file := Pair{Before: successor(now, old.File), After: old.File}
	if old.decl == nil {
		return changes(file), nil
	}
	if !checker.Native(old.File.Path) {
		return nil, refuse("a model of another tool's file depends on the rest of it; restore %s", old.File.Path)
	}
	text := old.File.Text[old.Span.Start:old.Span.End]
	edit := source.Edit{Span: source.Span{Start: len(file.Before.Text), End: len(file.Before.Text)}, Text: separator(file.Before.Text) + text + "\n"}
	if found := slices.Concat(named(now, old.decl.fullName()), named([]tree.File{file.Before}, old.decl.Name.Name)); len(found) > 0 {
		file.Before, edit = found[0].file, source.Edit{Span: found[0].documented(), Text: text}
	}
	if seal.Is(old.File.Path) && file.Before.Path != "" && !seal.Is(file.Before.Path) {
		return nil, refuse("%s was sealed then, and %s declares it now, which everyone reads; delete it there first, or restore %s",
			old.decl.Name.Name, file.Before.Path, old.File.Path)
	}
	if file.Before.Path != "" {
		file.After.Path = file.Before.Path
	}
	file.After.Text = source.Apply(file.Before.Text, edit)
	return changes(file), nil
}

// successor returns what has become of a file, or else the one in its place, or the zero File.
func successor(now []tree.File, old tree.File) (found tree.File) {
	for _, f := range now {
		if f.ID == old.ID || f.Path == old.Path && found.ID == "" {
			found = f
		}
	}
	return found
}

// separator returns what puts a blank line after text.
func separator(text string) string {
	switch {
	case text == "" || strings.HasSuffix(text, "\n\n"):
		return ""
	case strings.HasSuffix(text, "\n"):
		return "\n"
	}
	return "\n\n"
}

func changes(pairs ...Pair) (all []tree.Change) {
	for _, p := range pairs {
		c := tree.Change{File: p.Before.ID, Delete: p.After.Path == ""}
		if p.Before.Path == "" { // an ID is never used twice
			c.File, c.Create = tree.ID(tree.NewID()), true
		}
		if p.After.Path != p.Before.Path {
			c.Path = p.After.Path
		}
		if !c.Delete {
			c.Text = ot.Diff(p.Before.Text, p.After.Text)
		}
		if c.Delete || c.Path != "" || len(c.Text) > 0 {
			all = append(all, c)
		}
	}
	return all
}
