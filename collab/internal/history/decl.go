package history

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Refusal says why a request about the past makes no sense.
type Refusal struct{ error }

func refuse(format string, args ...any) error { return Refusal{fmt.Errorf(format, args...)} }

// A decl is a declaration in a file.
type decl struct {
	*syntax.Decl
	file   tree.File
	parsed *syntax.File
	span   source.Span // in the file
}

// A parser remembers the latest parse of a few files, so that of their next
// versions only the edited declarations are parsed. The nil parser remembers none.
type parser map[tree.ID]*syntax.File

func (p parser) parse(id tree.ID, text *source.File) *syntax.File {
	const most, mostBytes = 16, 2 << 20
	parsed := syntax.Parse(text, p[id])
	if p[id] == nil && len(p) == most || p.size() > mostBytes {
		clear(p)
	}
	if p != nil {
		p[id] = parsed
	}
	return parsed
}

// size returns the length of the texts that are remembered.
func (p parser) size() (size int) {
	for _, parsed := range p {
		size += len(parsed.Source.Text)
	}
	return size
}

// declarations parses files, broken or not. Macros stay unexpanded, so that a
// file's meaning here depends on no other.
func (p parser) declarations(files ...tree.File) (all []decl) {
	for _, f := range files {
		var parsed *syntax.File
		if text := source.NewFile(f.Path, f.Text); checker.Native(f.Path) {
			parsed = p.parse(f.ID, text)
		} else if foreign := formats.ByPath(f.Path); foreign != nil {
			parsed = foreign.Parse(text, func(string) (string, error) { return "", nil })
		}
		if parsed == nil {
			continue
		}
		for _, d := range parsed.Decls {
			if d.Decl.Name.Name != "" {
				all = append(all, decl{d.Decl, f, parsed, d.Span()})
			}
		}
	}
	return all
}

// text returns the text of a span that is relative to d.
func (d decl) text(s source.Span) string {
	end := min(s.End, len(d.Text))
	return d.Text[min(s.Start, end):end]
}

// fullName tells d from its namesakes in other packages.
func (d decl) fullName() string {
	return path.Clean(checker.PackageOf(d.file.Path)) + "/" + d.Name.Name
}

// documented returns d's span in its file, with the comment lines directly above.
func (d decl) documented() source.Span {
	span := d.span
	for strings.HasSuffix(d.file.Text[:span.Start], "\n") {
		above := strings.LastIndexByte(d.file.Text[:span.Start-1], '\n') + 1
		if !strings.HasPrefix(d.file.Text[above:], "//") {
			break
		}
		span.Start = above
	}
	return span
}

// named returns the declarations that a name, or a full name, stands for.
func named(files []tree.File, name string) (found []decl) {
	for _, f := range files { // one at a time, so that only the trees with a match stay in memory
		found = append(found, slices.DeleteFunc(parser(nil).declarations(f), func(d decl) bool { return d.Name.Name != name && d.fullName() != name })...)
	}
	return found
}

// A Target is a file, or a declaration in one.
type Target struct {
	File tree.File
	Span source.Span
	decl *decl // nil for a whole file
}

// Find returns the file with a path, or else the one declaration with a name.
func Find(files []tree.File, name string) (Target, error) {
	if i := slices.IndexFunc(files, func(f tree.File) bool { return f.Path == name }); i >= 0 {
		return Target{File: files[i], Span: source.Span{End: len(files[i].Text)}}, nil
	}
	found := named(files, name)
	if len(found) == 0 {
		return Target{}, refuse("the session has no file or model %.100q at that step", name)
	}
	var names []string
	for _, d := range found {
		names = append(names, d.fullName())
	}
	if slices.Sort(names); names[0] != names[len(names)-1] {
		return Target{}, refuse("several models are called %s; say %s", name, strings.Join(slices.Compact(names), " or "))
	}
	return Target{found[0].file, found[0].documented(), &found[0]}, nil
}

// A Model is a model or an instance in a session's files.
type Model struct {
	Name   string   `json:"name"`
	Kind   string   `json:"kind"`
	File   string   `json:"file"`
	Line   int      `json:"line"`
	Owners []string `json:"owners"`
	Uses   []string `json:"uses"` // the models that it names, as they are written
}

// Models lists the models and instances of files, in the order of the text.
func Models(files []tree.File) (models []Model) {
	for _, d := range parser(nil).declarations(files...) {
		if !d.Kind.IsModel() && d.Kind != syntax.Instance {
			continue
		}
		m := Model{d.Name.Name, d.Kind.String(), d.file.Path, d.parsed.Source.Position(d.span.Start, source.Bytes).Line + 1, []string{}, []string{}}
		owner, refs := d.parsed.Owner, []*syntax.Ref{d.Base}
		syntax.Walk(d.Statements(), func(s syntax.Stmt) {
			switch s := s.(type) {
			case *syntax.Owner:
				owner = s
			case *syntax.Parts:
				refs = append(refs, s.Model)
			case *syntax.Uses:
				refs = append(refs, s.Model)
			case *syntax.Choose:
				if !s.Aspect {
					refs = append(refs, s.Choice)
				}
			}
		})
		if owner != nil {
			for _, name := range owner.Names {
				m.Owners = append(m.Owners, name.Name)
			}
		}
		for _, ref := range refs {
			if ref != nil {
				m.Uses = append(m.Uses, ref.String())
			}
		}
		slices.Sort(m.Uses)
		m.Uses = slices.Compact(m.Uses)
		models = append(models, m)
	}
	return models
}
