package check

import (
	"cmp"
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An update is the work of taking in some inputs.
type update struct {
	*Workspace
	snap       *Snapshot
	names      map[Symbol][]entry // the names that it touches, with their new declarations
	order      []Symbol           // of names as the text has them, so that neighbours in memory are checked together
	packages   map[string]*packageUpdate
	importsStd bool
	declared   []Symbol // those that have new text
}

type packageUpdate struct {
	pkg
	add            map[string]syntax.Kind
	remove         map[string]bool
	importsChanged bool
}

// apply makes the next snapshot, all but its findings, and invalidates what read
// the old one.
func (w *Workspace) apply(inputs []Input) *update {
	w.analysis.snap = w.analysis.snap.fork()
	u := &update{Workspace: w, snap: w.analysis.snap, names: map[Symbol][]entry{}, packages: map[string]*packageUpdate{}}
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
	return u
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
	u.snap.size += next.size() - old.size()

	touch := func(f *file, d *syntax.Decl) Symbol {
		sym := Symbol{Package: f.pkg, Name: d.Name.Name}
		if _, touched := u.names[sym]; !touched {
			u.names[sym], u.order = slices.Clone(u.snap.entries.Get(sym)), append(u.order, sym)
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
	sources := reversal{}
	for _, sym := range u.order {
		old, entries := u.snap.entries.Get(sym), u.names[sym]
		slices.SortStableFunc(entries, entry.compare)
		if slices.EqualFunc(old, entries, entry.same) {
			continue
		}
		before, after := entryAt(old, 0), entryAt(entries, 0)
		for g := range graphs {
			if !slices.Equal(before.edges[g], after.edges[g]) {
				rewired[g] = append(rewired[g], sym)
				sources.note(vertex{g, sym}, before.edges[g], after.edges[g])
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
	sources.store(u.snap)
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
		u.declared = append(u.declared, sym)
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
