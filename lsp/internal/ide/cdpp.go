package ide

import (
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/formats/cdpp"
	"github.com/codevs-lang/codevs/model/source"
)

// A Subject is a name in a file of any dialect.
type Subject interface {
	Place() source.Location
	Hover() Hover
	Definition() []source.Location
	References() []check.Occurrence
	Highlights() []check.Occurrence
	PrepareRename() (string, error)
	Rename(to string) (edit.Changes, error)
}

// SubjectAt returns the name at offset, or nil if there is none or it is unknown.
func SubjectAt(snap *check.Snapshot, path string, offset int) Subject {
	f := snap.File(path)
	if doc := cdpp.DocumentOf(f); doc != nil {
		x := doc.Index()
		for _, m := range x.Mentions {
			if n := (&cdppName{x, f.Source, m}); m.Span.Touches(offset) && !m.FromMacro() && n.Definition() != nil {
				return n
			}
		}
	} else if n := NameAt(snap, path, offset); n != nil {
		return n
	}
	return nil
}

// Place returns where the name is written.
func (n *Name) Place() source.Location { return n.Location }

// A cdppName is a name in a .ma file. The checker sees only a part of such a
// file, so the reader's index says what its names mean.
type cdppName struct {
	index *cdpp.Index
	file  *source.File
	cdpp.Mention
}

func (n *cdppName) locate(t cdpp.Token) source.Location {
	return source.Location{File: n.file, Span: t.Span}
}

func (n *cdppName) Place() source.Location { return n.locate(n.Token) }

// declaration returns where the name is declared or, if that is in C++ or in
// another file, what stands for that here.
func (n *cdppName) declaration() (cdpp.Token, bool) {
	if n.Name.Role == cdpp.Macro {
		macro, ok := n.index.Macro(n.Text)
		return macro.Include, ok
	}
	all := n.index.Of(n.Name)
	if i := slices.IndexFunc(all, func(m cdpp.Mention) bool { return m.Declares }); i >= 0 {
		return all[i].Token, true
	}
	switch n.Name.Role {
	case cdpp.Model:
		c, ok := n.index.Component(n.Text)
		return c.Name, ok
	case cdpp.Port:
		return all[0].Token, n.index.IsAtomic(n.owner())
	}
	return all[0].Token, true
}

// owner returns the name of a port's model.
func (n *cdppName) owner() string {
	if all := n.index.Of(n.Name.Owner()); all != nil {
		return all[0].Text
	}
	return ""
}

func (n *cdppName) Definition() []source.Location {
	if t, ok := n.declaration(); ok {
		return []source.Location{n.locate(t)}
	}
	return nil
}

func (n *cdppName) References() (all []check.Occurrence) {
	for _, m := range n.index.Of(n.Name) {
		all = append(all, check.Occurrence{Location: n.locate(m.Token), Declares: m.Declares})
	}
	return slices.Compact(all) // a macro may hold it many times
}

func (n *cdppName) Highlights() []check.Occurrence { return n.References() }

func (n *cdppName) PrepareRename() (string, error) { return n.Text, n.index.CanRename(n.Mention) }

func (n *cdppName) Rename(to string) (edit.Changes, error) {
	edits, err := n.index.Rename(n.Mention, to)
	if err != nil {
		return nil, err
	}
	return edit.Changes{n.file.Path: edits}, nil
}

func (n *cdppName) Hover() Hover {
	declared, _ := n.declaration()
	h := Hover{Code: declared.Text, Doc: commentAbove(n.file, declared.Span.Start)}
	switch n.Name.Role {
	case cdpp.Model:
		n.describeModel(&h)
	case cdpp.Port, cdpp.CellPort:
		output := n.Output
		ports := slices.DeleteFunc(n.index.Ports(-1)[n.Name.Owner()], func(m cdpp.Mention) bool { return m.Name != n.Name })
		if len(ports) == 1 { // it may be used against its direction
			output = ports[0].Output
		}
		h.Code = pick(output, "out : ", "in : ") + declared.Text
		h.Notes = []string{fmt.Sprintf("%s of %s%s.", pick(output, "Output", "Input"), pick(n.Name.Role == cdpp.CellPort, "a cell of ", ""), n.owner())}
		if c, _ := n.index.Component(n.owner()); c.Class.Text != "" {
			h.Doc, h.Notes = "", append(h.Notes, fmt.Sprintf("The C++ class %s declares it.", c.Class.Text))
		}
	case cdpp.Class:
		h.Doc, h.Notes = "", []string{"The C++ class of an atomic model."}
	case cdpp.Macro:
		macro, _ := n.index.Macro(n.Text)
		h.Code, h.Doc, h.Notes = shortened(macro.Lines), "", []string{fmt.Sprintf("Macro of %s.", declared.Text)}
	}
	return h
}

func (n *cdppName) describeModel(h *Hover) {
	c, isPart := n.index.Component(n.Text)
	section, atomic := n.index.Section(n.Text), c.Class.Text != ""
	lines := []string{pick(atomic, h.Code+"@"+c.Class.Text, "["+h.Code+"]")}
	var in, out []string
	for _, p := range n.index.Ports(-1)[n.Name] {
		list := pick(p.Output, &out, &in)
		*list = append(*list, p.Text)
	}
	for i, names := range [][]string{in, out} {
		if names != nil {
			lines = append(lines, pick(i == 0, "in : ", "out : ")+strings.Join(names[:min(len(names), mostLines)], " ")+pick(len(names) > mostLines, " …", ""))
		}
	}
	if section != nil {
		for _, entry := range section.Entries {
			if atomic || !slices.Contains([]string{"in", "out", "link", "portintransition"}, strings.ToLower(entry.Key.Text)) {
				words := []string{entry.Key.Text, ":"}
				for _, t := range entry.Values[:min(len(entry.Values), mostLines)] {
					words = append(words, t.Text)
				}
				lines = append(lines, strings.Join(words, " ")+pick(len(entry.Values) > mostLines, " …", ""))
			}
		}
		if above := commentAbove(n.file, section.Headers[0].Span.Start); atomic && above != "" {
			h.Doc = strings.TrimSpace(h.Doc + "\n\n" + above)
		}
	}
	if h.Code = shortened(lines); isPart {
		h.Notes = []string{fmt.Sprintf("Component of %s.", c.In.Headers[0].Text)}
	}
}

func shortened(lines []string) string {
	return strings.Join(lines[:min(len(lines), mostLines)], "\n") + pick(len(lines) > mostLines, "\n…", "")
}

// commentAbove returns the `%` comments on the lines right above an offset.
func commentAbove(f *source.File, offset int) string {
	var lines []string
	for n := f.Position(offset, source.Bytes).Line - 1; n >= 0; n-- {
		line := strings.TrimSpace(f.Slice(f.Line(n)))
		if !strings.HasPrefix(line, "%") {
			break
		}
		lines = append(lines, strings.TrimSpace(strings.Trim(line, "%")))
	}
	slices.Reverse(lines)
	return strings.TrimSpace(strings.Join(lines, "\n"))
}
