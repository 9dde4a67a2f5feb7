package check

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"sync"

	"github.com/codevs-lang/codevs/model/internal/cow"
	"github.com/codevs-lang/codevs/model/internal/graph"
	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/internal/spell"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Symbol is a name in a package. Declarations refer to each other only by
// symbol, which stays the same while the text changes.
type Symbol struct {
	Package, Name string

	twin int // how many declarations of this name come before it among the entries; only the first is ever meant
}

// An Origin is a declaration's text.
type Origin struct {
	Path string
	Decl *syntax.Decl
}

// A Place is a span of a declaration or, if Decl is nil, of a file. The zero
// Place is that of what is built in.
type Place struct {
	Origin
	Span source.Span
}

// A Snapshot is the files of a workspace at one moment, with their diagnostics.
// It is immutable.
type Snapshot struct {
	files    cow.Map[string, *file]
	packages cow.Map[string, *pkg]
	entries  cow.Map[Symbol, []entry] // the owned first, then by file name and line
	findings cow.Map[Origin, []finding]

	sources      cow.Map[vertex, []Symbol] // the declarations that have an edge to each
	cycles       [graphs]graph.Cycles[Symbol]
	importCycles graph.Cycles[string]

	size int // of the files' text, in bytes

	overrides *overrides      // nil unless it comes from Override; an update drops them
	ctx       context.Context // nil unless it comes from WithContext, or is a trial of one that does
}

type pkg struct {
	files   int
	imports map[string]int // how often its files import each package
	names   spell.Dictionary[syntax.Kind]
}

// An entry is one declaration of a name.
type entry struct {
	Origin
	owned bool
	edges [graphs][]Symbol
}

func (e entry) same(o entry) bool {
	return e.Origin == o.Origin && e.owned == o.owned && slices.EqualFunc(e.edges[:], o.edges[:], slices.Equal)
}

// compare puts an owned declaration first, so that nobody can take its name.
func (e entry) compare(o entry) int {
	return cmp.Or(pick.If(e.owned, 0, 1)-pick.If(o.owned, 0, 1), cmp.Compare(e.Path, o.Path))
}

func hasOwnerLine(d *syntax.Decl) bool {
	return d.Kind >= syntax.Instance && slices.ContainsFunc(d.Statements(), func(s syntax.Stmt) bool {
		_, is := s.(*syntax.Owner)
		return is
	})
}

// Owned reports whether a declaration has an owner, by its own line or its file's.
func (s *Snapshot) Owned(sym Symbol) bool { return s.entry(sym).owned }

type file struct {
	path, pkg string
	syntax    *syntax.File
	imports   []string // the package of each import; empty if it has none

	index   sync.Once
	offsets map[*syntax.Decl]int
}

func newFile(in Input) *file {
	if in.Syntax == nil {
		return nil
	}
	f := &file{path: in.Path, pkg: in.Package, syntax: in.Syntax}
	for _, imp := range in.Syntax.Imports {
		key := in.Imports[imp.Path]
		if imp.Path == "std" {
			key = std.Package
		}
		f.imports = append(f.imports, key)
	}
	return f
}

func (f *file) decls() []syntax.Placed {
	if f == nil {
		return nil
	}
	return f.syntax.Decls
}

func (f *file) size() int {
	if f == nil {
		return 0
	}
	return len(f.syntax.Source.Text)
}

func (f *file) offset(d *syntax.Decl) (int, bool) {
	if f == nil {
		return 0, false
	}
	f.index.Do(func() {
		f.offsets = make(map[*syntax.Decl]int, len(f.syntax.Decls))
		for _, placed := range f.syntax.Decls {
			f.offsets[placed.Decl] = placed.Offset
		}
	})
	offset, ok := f.offsets[d]
	return offset, ok
}

// importNamed returns the position of the first import with this name, or -1.
func (f *file) importNamed(name string) int {
	return slices.IndexFunc(f.syntax.Imports, func(imp *syntax.Import) bool { return imp.Name() == name })
}

func (s *Snapshot) fork() *Snapshot {
	return &Snapshot{s.files.Fork(), s.packages.Fork(), s.entries.Fork(), s.findings.Fork(), s.sources.Fork(), s.cycles, s.importCycles, s.size, nil, s.ctx}
}

func (s *Snapshot) entry(sym Symbol) entry {
	return entryAt(s.entries.Get(Symbol{Package: sym.Package, Name: sym.Name}), sym.twin)
}

func entryAt(entries []entry, i int) entry {
	if i >= len(entries) {
		return entry{}
	}
	return entries[i]
}

// File returns the file at path, or nil.
func (s *Snapshot) File(path string) *syntax.File {
	if f := s.files.Get(path); f != nil {
		return f.syntax
	}
	return nil
}

// Files returns every file by its path, in no particular order. The built-in
// library is among them once it has been imported.
func (s *Snapshot) Files() iter.Seq2[string, *syntax.File] {
	return func(yield func(string, *syntax.File) bool) {
		for path, f := range s.files.All() {
			if !yield(path, f.syntax) {
				return
			}
		}
	}
}

// Package returns the key of the package of the file at path.
func (s *Snapshot) Package(path string) string {
	if f := s.files.Get(path); f != nil {
		return f.pkg
	}
	return ""
}

// Imports returns the imports of the file at path, each with its package's key,
// which is empty if it is not found.
func (s *Snapshot) Imports(path string) iter.Seq2[*syntax.Import, string] {
	return func(yield func(*syntax.Import, string) bool) {
		f := s.files.Get(path)
		for i := 0; f != nil && i < len(f.imports); i++ {
			key := f.imports[i]
			if s.packages.Get(key) == nil {
				key = ""
			}
			if !yield(f.syntax.Imports[i], key) {
				return
			}
		}
	}
}

// Names returns the names that a package declares, in alphabetical order.
func (s *Snapshot) Names(pkg string) iter.Seq2[string, syntax.Kind] { return s.dictionary(pkg).All() }

func (s *Snapshot) dictionary(key string) spell.Dictionary[syntax.Kind] {
	if p := s.packages.Get(key); p != nil {
		return p.names
	}
	return spell.Dictionary[syntax.Kind]{}
}

// Resolve returns the symbol that a reference in the file at path stands for,
// whether or not anything declares it.
func (s *Snapshot) Resolve(path string, ref *syntax.Ref) Symbol {
	sym, _ := s.files.Get(path).resolve(ref.Package.Name, ref.Name.Name)
	return sym
}

func (f *file) resolve(pkg, name string) (Symbol, bool) {
	if pkg == "" {
		return Symbol{Package: f.pkg, Name: name}, true
	}
	if i := f.importNamed(pkg); i >= 0 {
		return Symbol{Package: f.imports[i], Name: name}, true
	}
	return Symbol{}, false
}

// Declaration returns the declaration of sym. Its Decl is nil if there is none.
func (s *Snapshot) Declaration(sym Symbol) Origin { return s.entry(sym).Origin }

// Symbol is the inverse of [Snapshot.Declaration].
func (s *Snapshot) Symbol(origin Origin) Symbol {
	sym := Symbol{Package: s.Package(origin.Path), Name: origin.Decl.Name.Name}
	sym.twin = max(0, slices.IndexFunc(s.entries.Get(sym), func(e entry) bool { return e.Origin == origin }))
	return sym
}

// Locate returns where a place is in its file. It reports false for what is
// built in.
func (s *Snapshot) Locate(p Place) (source.Location, bool) {
	f := s.files.Get(p.Path)
	offset, ok := f.offset(p.Decl)
	if !ok && (f == nil || p.Decl != nil) {
		return source.Location{}, false
	}
	return source.Location{File: f.syntax.Source, Span: p.Span.Shift(offset)}, true
}
