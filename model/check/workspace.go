// Package check finds the faults of models: in names, in types, and against the
// rules of DEVS, DEVS/DOC, families and ownership. It reads no disk.
//
// A [Workspace] takes parsed files and gives immutable snapshots. Between them
// it remembers each stage of each declaration (see [Analysis]) and what that
// stage read, so an edit costs what it reaches and no more.
package check

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/internal/memo"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An Input is the new state of one file.
type Input struct {
	Path    string
	Syntax  *syntax.File // nil if the file is gone
	Package string       // files with the same key share a namespace

	// Imports gives the package key for each import path as it is written. An
	// import that is not here, or whose package has no files, is not found.
	Imports map[string]string
}

// A Workspace checks a changing set of files. It is not safe for concurrent
// use; its snapshots are.
type Workspace struct {
	analysis *Analysis // of the latest snapshot
	checks   *memo.Table[Symbol, struct{}]

	// pointing holds, for declarations whose diagnostics point into other files,
	// those files: moving text there changes the diagnostics with no new check.
	pointing map[Origin][]string

	changed map[string]bool // during an update, the files whose diagnostics may differ
}

// NewWorkspace returns a workspace with no files.
func NewWorkspace() *Workspace {
	w := &Workspace{analysis: newAnalysis(&Snapshot{}), pointing: map[Origin][]string{}}
	w.checks = memo.NewTable(&w.analysis.graph, w.check, nil)
	return w
}

// Update applies inputs, and returns the result along with the sorted paths of
// the files whose diagnostics may differ from the last snapshot's.
func (w *Workspace) Update(inputs ...Input) (snap *Snapshot, changed []string) {
	w.analysis.snap, w.changed = w.analysis.snap.fork(), map[string]bool{}
	u := update{Workspace: w, snap: w.analysis.snap, names: map[Symbol][]entry{}, packages: map[string]*packageUpdate{}}
	for _, in := range inputs {
		u.replaceFile(in)
	}
	if u.importsStd && u.snap.packages.Get(std.Package) == nil {
		for _, text := range std.Files() {
			u.replaceFile(Input{Path: text.Path, Syntax: syntax.Parse(text, nil), Package: std.Package})
		}
	}
	u.settleNames()
	u.settlePackages()
	for from, paths := range w.pointing {
		if slices.ContainsFunc(paths, func(path string) bool { return w.changed[path] }) {
			u.moved = append(u.moved, from.Path)
		}
	}
	w.analysis.graph.Settle()
	for _, path := range u.moved {
		w.changed[path] = true
	}
	return u.snap, slices.DeleteFunc(slices.Sorted(maps.Keys(w.changed)), std.Holds)
}

// check stores a declaration's findings in the snapshot that is being made.
func (w *Workspace) check(sym Symbol) struct{} {
	snap, origin := w.analysis.snap, w.analysis.origins.Get(sym)
	found := w.analysis.findings(sym)
	if slices.Equal(found, snap.findings.Get(origin)) {
		return struct{}{}
	}
	w.forget(origin)
	w.changed[origin.Path] = true
	snap.findings.Set(origin, found)
	for _, f := range found {
		if to := f.related.Path; to != "" && to != origin.Path && !slices.Contains(w.pointing[origin], to) {
			w.pointing[origin] = append(w.pointing[origin], to)
		}
	}
	return struct{}{}
}

func (w *Workspace) forget(origin Origin) {
	if snap := w.analysis.snap; snap.findings.Get(origin) != nil {
		snap.findings.Delete(origin)
		delete(w.pointing, origin)
	}
}

// An update is the work of one call of Update.
type update struct {
	*Workspace
	snap       *Snapshot
	names      map[Symbol][]entry // the names that it touches, with their new declarations
	packages   map[string]*packageUpdate
	importsStd bool
	moved      []string // files whose related information has moved
}

type packageUpdate struct {
	pkg
	add            map[string]syntax.Kind
	remove         map[string]bool
	importsChanged bool
}

func (u *update) pkg(key string) *packageUpdate {
	p := u.packages[key]
	if p == nil {
		p = &packageUpdate{add: map[string]syntax.Kind{}, remove: map[string]bool{}}
		if old := u.snap.packages.Get(key); old != nil {
			p.pkg = *old
		}
		u.packages[key] = p
	}
	return p
}

func (u *update) replaceFile(in Input) {
	old, next := u.snap.files.Get(in.Path), newFile(in)
	u.changed[in.Path] = true
	u.analysis.scopes.Invalidate(in.Path)
	if next == nil {
		u.snap.files.Delete(in.Path)
	} else {
		u.snap.files.Set(in.Path, next)
	}
	u.countFile(old, next)

	touch := func(f *file, d *syntax.Decl) Symbol {
		sym := Symbol{Package: f.pkg, Name: d.Name.Name}
		if _, touched := u.names[sym]; !touched {
			u.names[sym] = slices.Clone(u.snap.entries.Get(sym))
		}
		return sym
	}
	dropped := map[Symbol]bool{}
	for _, d := range old.decls() {
		if sym := touch(old, d.Decl); !dropped[sym] {
			dropped[sym] = true
			u.names[sym] = slices.DeleteFunc(u.names[sym], func(e entry) bool { return e.Path == in.Path })
		}
		if _, kept := next.offset(d.Decl); !kept {
			u.forget(Origin{in.Path, d.Decl})
		}
	}
	for _, d := range next.decls() {
		sym := touch(next, d.Decl)
		u.names[sym] = append(u.names[sym], next.entry(d.Decl))
	}
}

// countFile keeps the packages' counts of files and imports.
func (u *update) countFile(old, next *file) {
	if old != nil && next != nil && old.pkg == next.pkg && slices.Equal(old.imports, next.imports) {
		return
	}
	count := func(f *file, n int) {
		if f == nil {
			return
		}
		p := u.pkg(f.pkg)
		p.files += n
		for _, key := range f.imports {
			if !p.importsChanged {
				p.importsChanged, p.imports = true, maps.Collect(maps.All(p.imports))
			}
			if p.imports[key] += n; p.imports[key] == 0 {
				delete(p.imports, key)
			}
			u.importsStd = u.importsStd || key == std.Package
		}
	}
	count(old, -1)
	count(next, 1)
}

// settleNames stores the touched names, and finds the cycles among them anew.
func (u *update) settleNames() {
	var rewired [graphs][]Symbol
	for sym, entries := range u.names {
		old := u.snap.entries.Get(sym)
		slices.SortStableFunc(entries, func(a, b entry) int { return strings.Compare(a.Path, b.Path) })
		if slices.EqualFunc(old, entries, entry.same) {
			continue
		}
		before, after := entryAt(old, 0), entryAt(entries, 0)
		for g := range graphs {
			if !slices.Equal(before.edges[g], after.edges[g]) {
				rewired[g] = append(rewired[g], sym)
			}
		}
		if after.Decl == nil {
			u.snap.entries.Delete(sym)
			u.pkg(sym.Package).remove[sym.Name] = true
		} else {
			u.snap.entries.Set(sym, entries)
			if before.Decl == nil || before.Decl.Kind != after.Decl.Kind {
				u.pkg(sym.Package).add[sym.Name] = after.Decl.Kind
			}
		}
		for sym.twin = 0; sym.twin < max(len(old), len(entries)); sym.twin++ {
			if now := entryAt(entries, sym.twin).Origin; now != entryAt(old, sym.twin).Origin {
				u.redeclare(sym, now)
			}
		}
	}
	for g := range graphs {
		var affected []Symbol
		u.snap.cycles[g], affected = u.snap.cycles[g].Update(rewired[g], func(sym Symbol) []Symbol { return u.snap.entry(sym).edges[g] })
		for _, sym := range affected {
			u.analysis.cyclic.Invalidate(vertex{g, sym})
		}
	}
}

func (u *update) redeclare(sym Symbol, now Origin) {
	u.analysis.origins.Invalidate(sym)
	if now.Decl == nil {
		u.checks.Unpin(sym)
	} else {
		u.checks.Pin(sym)
	}
}

// settlePackages stores the touched packages. If one came or went, or a cycle
// of imports did, any import may be affected; that is rare.
func (u *update) settlePackages() {
	var rewired []string
	cameOrWent := false
	for key, p := range u.packages {
		cameOrWent = cameOrWent || (u.snap.packages.Get(key) == nil) != (p.files == 0)
		if len(p.add)+len(p.remove) > 0 {
			p.names = p.names.With(p.add, p.remove)
			u.analysis.dictionaries.Invalidate(key)
		}
		if stored := p.pkg; p.files == 0 {
			u.snap.packages.Delete(key)
		} else {
			u.snap.packages.Set(key, &stored)
		}
		if p.importsChanged {
			rewired = append(rewired, key)
		}
	}
	var affected []string
	u.snap.importCycles, affected = u.snap.importCycles.Update(rewired, func(key string) []string {
		return slices.Collect(maps.Keys(cmp.Or(u.snap.packages.Get(key), &pkg{}).imports))
	})
	if !cameOrWent && len(affected) == 0 {
		return
	}
	for path, f := range u.snap.files.All() {
		if len(f.imports) > 0 {
			u.changed[path] = true
			u.analysis.scopes.Invalidate(path)
		}
	}
}
