package history

import (
	"cmp"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A member is one thing that a model holds. `part a, b: Q` holds two.
type member struct {
	aspect string // the one that it stands in, if any
	kind   string // "part", "link", "setting"…
	name   string // for a link or a mapping, "FROM to TO"
	detail string // the rest of what it says
	text   string // of its whole statement
}

// The kinds of members that name other things, and have no name of their own.
const kindLink, kindMapping, kindSetting, kindOwners = "link", "mapping", "setting", "owners"

func (m member) renamable() bool {
	return !slices.Contains([]string{kindLink, kindMapping, kindSetting, kindOwners}, m.kind) && m.name != ""
}

func (m member) label() string { return strings.TrimSpace(m.kind + " " + m.name) }

func (m member) added(model string) string {
	switch m.kind {
	case kindLink:
		return "linked " + m.name + " in " + model
	case kindMapping:
		return "mapped " + m.name + " in " + model
	case kindSetting, kindOwners:
		return m.changed(model)
	}
	return "added " + m.label() + " to " + model
}

func (m member) removed(model string) string {
	if m.kind == kindLink || m.kind == kindMapping {
		return "removed the " + m.kind + " from " + m.name + " in " + model
	}
	return "removed " + m.label() + " from " + model
}

func (m member) changed(model string) string {
	switch m.kind {
	case kindLink, kindMapping:
		return "changed the " + m.kind + " from " + m.name + " in " + model
	case kindSetting:
		return "set " + m.name + " to " + syntax.OneLine(m.detail) + " in " + model
	case kindOwners:
		return "gave " + model + " the " + syntax.OneLine(m.detail)
	}
	return "changed " + m.label() + " of " + model
}

// members returns those of d's statements that have words of their own.
func (d decl) members() []member { return d.membersOf("", d.Statements()) }

func (d decl) membersOf(aspect string, list []syntax.Stmt) (all []member) {
	for _, s := range list {
		text := d.text(s.Span())
		add := func(kind, name, detail string) { all = append(all, member{aspect, kind, name, detail, text}) }
		after := func(last source.Span) string { return d.text(source.Span{Start: last.End, End: s.Span().End}) }
		switch s := s.(type) {
		case *syntax.Parts:
			for _, name := range s.Names {
				add("part", name.Name, after(s.Names[len(s.Names)-1].Span()))
			}
		case *syntax.Ports:
			kind := "input"
			if s.Output {
				kind = "output"
			}
			for _, name := range s.Names {
				add(kind, name.Name, after(s.Names[len(s.Names)-1].Span()))
			}
		case *syntax.Coupling:
			for _, to := range s.To {
				add(kindLink, d.path(s.From)+" to "+d.path(to), after(s.To[len(s.To)-1].Span()))
			}
		case *syntax.Map:
			add(kindMapping, d.path(s.From)+" to "+d.path(s.To), "")
		case *syntax.Var:
			kind := "parameter"
			if s.State {
				kind = "state"
			}
			add(kind, s.Name.Name, after(s.Name.Span()))
		case *syntax.Uses:
			add("use", s.Name.Name, after(s.Name.Span()))
		case *syntax.Set:
			add(kindSetting, d.path(s.Path), value(after(s.Path.Span())))
		case *syntax.Choose:
			add(kindSetting, d.path(s.Path), value(after(s.Path.Span())))
		case *syntax.Assign:
			add(kindSetting, d.text(s.Target.Span()), value(after(s.Target.Span())))
		case *syntax.Owner:
			add(kindOwners, "", text)
		case *syntax.Section:
			switch {
			case s.Body == nil:
			case s.Keyword == "aspect":
				add(s.Keyword, s.Name.Name, "")
				all = append(all, d.membersOf(s.Name.Name, s.Body.List)...)
			case s.Keyword == "on":
				add("handler", s.Name.Name, d.text(s.Body.Span()))
			default:
				add(s.Keyword, s.Name.Name, d.text(s.Body.Span()))
			}
		}
	}
	return all
}

func value(assignment string) string { return strings.TrimLeft(assignment, " \t=") }

// path returns p as a .devs file would have it.
func (d decl) path(p syntax.Path) string {
	if slices.ContainsFunc(p, func(s syntax.Step) bool { return s.Indexed() }) {
		return syntax.OneLine(d.text(p.Span()))
	}
	return p.String()
}

// renames holds the new name for each old one.
type renames map[string]string

// canon returns what code says, whatever its layout and comments, and whether
// or not it has followed the renames.
func (r renames) canon(code string) string {
	var words strings.Builder
	for _, t := range syntax.Scan(code) {
		if word := code[t.Start:t.End]; t.Kind != syntax.Comment {
			words.WriteString(cmp.Or(r[word], word))
			words.WriteByte(' ')
		}
	}
	return words.String()
}

func (r renames) key(m member) string { return m.kind + " " + r.canon(m.aspect+" : "+m.name) }
