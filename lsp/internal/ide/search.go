package ide

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Found is a symbol somewhere in the workspace.
type Found struct {
	Symbol
	File      *source.File
	Container string // the name of its declaration, if it is a member

	rank int
}

// Search returns the declarations and members whose names match a query, the
// best first. With a dot, the query is matched against Model.member.
func Search(snap *check.Snapshot, query string) (found []Found) {
	query = strings.TrimSpace(query)
	var visit func(f *syntax.File, container string, symbols []Symbol)
	visit = func(f *syntax.File, container string, symbols []Symbol) {
		for _, s := range symbols {
			name := s.Name
			if strings.Contains(query, ".") {
				name = container + "." + name
			}
			if s.Kind != Handler && matches(query, name) {
				found = append(found, Found{s, f.Source, container, closeness(query, name)*2 + pick(container == "", 0, 1)})
			}
			if query != "" {
				visit(f, cmp.Or(container, s.Name), s.Children)
			}
		}
	}
	for _, f := range snap.Files() {
		visit(f, "", Outline(f))
	}
	slices.SortFunc(found, func(a, b Found) int {
		return cmp.Or(a.rank-b.rank, strings.Compare(a.Name, b.Name), strings.Compare(a.File.Path, b.File.Path), a.Span.Start-b.Span.Start)
	})
	return found[:min(len(found), mostItems)]
}

func closeness(query, name string) int {
	switch {
	case strings.EqualFold(query, name):
		return 0
	case hasPrefixFold(name, query):
		return 1
	case strings.Contains(strings.ToLower(name), strings.ToLower(query)):
		return 2
	}
	return 3
}

// found describes a declaration.
func found(snap *check.Snapshot, origin check.Origin) Found {
	at, _ := snap.Locate(check.Place{Origin: origin})
	return Found{Symbol: outliner{snap.File(origin.Path), at.Span.Start}.declaration(origin.Decl), File: at.File}
}

// Model returns the model that the name is, or is a part or instance of.
func (n *Name) Model() []Found {
	if m := modelOf(n.a, n.objects[0]); m != nil {
		return []Found{found(n.a.Snapshot(), m.Place.Origin)}
	}
	return nil
}

// Parent returns the model that the name's model specializes, if any.
func (n *Name) Parent() []Found {
	if m := modelOf(n.a, n.objects[0]); m != nil && n.a.Model(m.Parent) != nil {
		return []Found{found(n.a.Snapshot(), n.a.Model(m.Parent).Place.Origin)}
	}
	return nil
}

// Children returns the direct specializations of the name's model.
func (n *Name) Children() []Found {
	return n.descendants(func(m, child *check.Model) bool { return child.Parent == m.Symbol })
}

// Specializations returns those of the name's model at any depth.
func (n *Name) Specializations() []Found {
	return n.descendants(func(_, _ *check.Model) bool { return true })
}

func (n *Name) descendants(wanted func(m, child *check.Model) bool) (all []Found) {
	m := modelOf(n.a, n.objects[0])
	if m == nil {
		return nil
	}
	for _, child := range specializations(n.a, m) {
		if wanted(m, child) {
			all = append(all, found(n.a.Snapshot(), child.Place.Origin))
		}
	}
	return all
}

// specializations returns those of m at any depth, by name.
func specializations(a *check.Analysis, m *check.Model) (all []*check.Model) {
	snap := a.Snapshot()
	may := snap.Specializes(m.Symbol)
	for path, f := range snap.Files() {
		for _, placed := range f.Decls {
			if d := placed.Decl; d.Base == nil || !d.Kind.IsModel() {
				continue
			}
			if sym := snap.Symbol(check.Origin{Path: path, Decl: placed.Decl}); sym != m.Symbol && may(sym) && a.IsA(sym, m.Symbol) {
				all = append(all, a.Model(sym))
			}
		}
	}
	slices.SortFunc(all, func(a, b *check.Model) int {
		return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Place.Path, b.Place.Path))
	})
	return all
}

// matches reports whether the letters of query are in label, in order, starting
// at the start of one of its words. Editors do the finer sorting.
func matches(query, label string) bool {
	typed := query
	previous := ' '
	for _, r := range label {
		want, size := utf8.DecodeRuneInString(typed)
		startsWord := !unicode.IsLetter(previous) || unicode.IsUpper(r) && !unicode.IsUpper(previous)
		if size > 0 && unicode.ToLower(r) == unicode.ToLower(want) && (startsWord || len(typed) < len(query)) {
			typed = typed[size:]
		}
		previous = r
	}
	return typed == ""
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}
