// Package checker checks the files of a session from memory. It finds what
// `codevs check` finds in a joined folder, and reads no disk: an import or
// #include that leaves the session is not found.
package checker

import (
	"context"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Checker follows the files of one session, at the cost of what changes.
// Snapshots and diagnostics name files by their paths in the session. It is
// for one goroutine at a time.
type Checker struct {
	workspace *check.Workspace
	ctx       context.Context
	texts     map[string]string       // of all files, by path
	parsed    map[string]*syntax.File // of the models
	dirty     map[string]bool         // the paths to parse again
	includers map[string][]string     // for each .ma file, the folded paths that it looked for
	faulty    map[string]bool         // the files with errors, as of the last check
}

// New returns a checker that holds files.
func New(files ...tree.File) *Checker {
	c := &Checker{
		workspace: check.NewWorkspace(), ctx: context.Background(), texts: map[string]string{}, parsed: map[string]*syntax.File{},
		dirty: map[string]bool{}, includers: map[string][]string{}, faulty: map[string]bool{},
	}
	c.SetFiles(files)
	return c
}

// Under runs work, whose checks and snapshots end early with ctx. If it returns
// an error, which is the cause of that, what work has found is incomplete.
func (c *Checker) Under(ctx context.Context, work func()) error {
	c.ctx = ctx
	defer func() { c.ctx = context.Background() }()
	work()
	return context.Cause(ctx)
}

// SetFiles makes files all that the checker holds. Unchanged ones cost little.
func (c *Checker) SetFiles(files []tree.File) {
	kept := make(map[string]bool, len(files))
	for _, f := range files {
		kept[f.Path] = true
		c.Put(f.Path, f.Text)
	}
	for name := range c.texts {
		if !kept[name] {
			c.Remove(name)
		}
	}
}

// Put adds a file, or gives it another text.
func (c *Checker) Put(name, text string) {
	if old, ok := c.texts[name]; !ok || old != text {
		c.texts[name] = text
		c.touch(name)
	}
}

// Remove drops a file.
func (c *Checker) Remove(name string) {
	if _, ok := c.texts[name]; ok {
		delete(c.texts, name)
		c.touch(name)
	}
}

func (c *Checker) touch(name string) {
	c.dirty[name] = true
	folded := strings.ToLower(name)
	for user, included := range c.includers {
		if slices.Contains(included, folded) {
			c.dirty[user] = true
		}
	}
}

// Load returns the models as they stand, unchecked, which is much quicker. The
// result serves every purpose but its diagnostics.
func (c *Checker) Load() *check.Snapshot { return c.workspace.Load(c.inputs()...) }

// Check returns the models as they stand, with their diagnostics.
func (c *Checker) Check() *check.Snapshot {
	snap, changed, err := c.workspace.UpdateContext(c.ctx, c.inputs()...)
	if err != nil {
		return c.Load().WithContext(c.ctx)
	}
	for _, name := range changed {
		if delete(c.faulty, name); c.parsed[name] != nil && slices.ContainsFunc(snap.Diagnostics(name), isError) {
			c.faulty[name] = true
		}
	}
	return snap.WithContext(c.ctx)
}

// Errors checks, and returns the errors by path and place, without warnings and infos.
func (c *Checker) Errors() (errs []source.Diagnostic) {
	snap := c.Check()
	for _, name := range slices.Sorted(maps.Keys(c.faulty)) {
		for _, d := range snap.Diagnostics(name) {
			if isError(d) {
				errs = append(errs, d)
			}
		}
	}
	return errs
}

func isError(d source.Diagnostic) bool { return d.Severity == source.Error }

func (c *Checker) inputs() (inputs []check.Input) {
	for _, name := range slices.Sorted(maps.Keys(c.dirty)) {
		before, after := c.parsed[name], c.parse(name)
		if before == nil && after == nil {
			continue
		}
		in := check.Input{Path: name, Syntax: after, Package: PackageOf(name)}
		if delete(c.parsed, name); after != nil {
			c.parsed[name], in.Imports = after, imports(name, after)
		}
		inputs = append(inputs, in)
	}
	clear(c.dirty)
	return inputs
}

// parse returns nil for a file that is gone, or is no model.
func (c *Checker) parse(name string) *syntax.File {
	delete(c.includers, name)
	text, ok := c.texts[name]
	switch {
	case !ok || !project.IsModel(name):
		return nil
	case Native(name):
		return syntax.Parse(source.NewFile(name, text), c.parsed[name])
	}
	return formats.ByPath(name).Parse(source.NewFile(name, text), func(written string) (string, error) { return c.include(name, written) })
}

// Native reports whether a path names a .devs file.
func Native(name string) bool { return strings.EqualFold(path.Ext(name), project.NativeExt) }

// PackageOf returns the key of a file's package: for a .devs file its folder,
// and for any other a key of its own, to which no import leads.
func PackageOf(name string) string {
	if Native(name) {
		return path.Dir(name)
	}
	return name + "/"
}

func imports(name string, f *syntax.File) map[string]string {
	packages := map[string]string{}
	for _, imp := range f.Imports {
		if dir, inside := resolve(name, imp.Path); inside && imp.Path != "" && dir != std.Package {
			packages[imp.Path] = dir
		}
	}
	return packages
}

// resolve follows a path that is written in the file from.
func resolve(from, written string) (to string, inside bool) {
	written = strings.ReplaceAll(written, `\`, "/")
	to = path.Join(path.Dir(from), written)
	return to, !path.IsAbs(written) && to != ".." && !strings.HasPrefix(to, "../")
}

// include returns the text of a macro file, whose name may be in any letter case.
func (c *Checker) include(from, written string) (string, error) {
	name, inside := resolve(from, written)
	if !inside {
		return "", project.ErrLeavesSession
	}
	folded := strings.ToLower(name)
	c.includers[from] = append(c.includers[from], folded)
	if text, ok := c.texts[name]; ok {
		return text, nil
	}
	for other, text := range c.texts { // a session holds no two names that differ in case alone
		if path.Dir(other) == path.Dir(name) && strings.ToLower(other) == folded {
			return text, nil
		}
	}
	return "", project.ErrNotFound
}
