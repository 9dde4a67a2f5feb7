package cdpp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// A Role is a sort of named thing.
type Role int

// The roles.
const (
	Model    Role = iota // a component, or any section
	Port                 // of a model
	CellPort             // of the cells of a Cell-DEVS space
	Class                // in C++
	Macro
)

// A Name is what a word means, whatever its letter case.
type Name struct {
	Role  Role
	owner string // of a port
	text  string
}

// ModelName returns the name of a component or section.
func ModelName(text string) Name { return Name{Role: Model, text: fold(text)} }

// Owner returns the model that a port belongs to.
func (n Name) Owner() Name { return Name{Role: Model, text: n.owner} }

// A Mention is a word that is a name.
type Mention struct {
	Token
	Name     Name
	Declares bool
	Output   bool // it is a port, declared or used as an output of its model
}

// FromMacro reports whether t is written in a macro file, and not where its span is.
func (t Token) FromMacro() bool { return t.macro }

// A Component is a word of `components`.
type Component struct {
	Name, Class Token // the class has no text unless it is an atomic
	In          *Section
}

// An Index holds the names of a document. Unlike the declarations, it covers
// faulty text and sections that [top] does not reach.
type Index struct {
	*Document
	Components []Component
	Mentions   []Mention // in the order of the text

	components map[Name]Component // the first of each name
}

// Index finds the names of d.
func (d *Document) Index() *Index {
	x := &Index{Document: d, components: map[Name]Component{}}
	for _, s := range d.Sections {
		for _, t := range words(s.Values("components")) {
			c := Component{In: s}
			c.Name, c.Class, _ = t.cut("@")
			if _, again := x.Component(c.Name.Text); !again {
				x.components[ModelName(c.Name.Text)] = c
			}
			x.Components = append(x.Components, c)
			x.add(c.Name, Model, "", c.Class.Text != "", false)
			x.add(c.Class, Class, "", false, false)
		}
	}
	for _, s := range d.Sections {
		x.section(s)
	}
	x.rules()
	for _, t := range d.calls {
		x.add(t, Macro, "", false, false)
	}
	slices.SortStableFunc(x.Mentions, func(a, b Mention) int { return a.Span.Start - b.Span.Start })
	return x
}

// Component returns the component of a name in any letter case.
func (x *Index) Component(name string) (Component, bool) {
	c, ok := x.components[ModelName(name)]
	return c, ok
}

// IsAtomic reports whether name is that of a component with a class.
func (x *Index) IsAtomic(name string) bool { return x.components[ModelName(name)].Class.Text != "" }

// Of returns the mentions of a name.
func (x *Index) Of(name Name) (all []Mention) {
	for _, m := range x.Mentions {
		if m.Name == name {
			all = append(all, m)
		}
	}
	return all
}

// Ports returns the ports of each model, each direction once: those that it
// declares or, for an atomic, those that are linked. The word at except, which
// is being typed, does not count.
func (x *Index) Ports(except int) map[Name][]Mention {
	ports, seen := map[Name][]Mention{}, map[Mention]bool{}
	for _, m := range x.Mentions {
		key := Mention{Name: m.Name, Output: m.Output}
		if m.Name.Role == Port && !seen[key] && !m.Span.Touches(except) && (m.Declares || x.IsAtomic(m.Name.owner)) {
			seen[key], ports[m.Name.Owner()] = true, append(ports[m.Name.Owner()], m)
		}
	}
	return ports
}

func (x *Index) add(t Token, role Role, owner string, declares, output bool) {
	if t.Text != "" {
		x.Mentions = append(x.Mentions, Mention{t, Name{role, fold(owner), fold(t.Text)}, declares, output})
	}
}

func (x *Index) section(s *Section) {
	own := s.Headers[0].Text
	for _, t := range s.Headers {
		x.add(t, Model, "", !x.IsAtomic(own), false)
	}
	if x.IsAtomic(own) {
		return // its keys are parameters, whatever they are called
	}
	for _, entry := range s.Entries {
		key := fold(entry.Key.Text)
		for i, t := range words(entry.Values) {
			switch {
			case key == "link", key == "portintransition" && i%2 == 0:
				x.end(own, t, key == "link" && i%2 == 0)
			case key == "in", key == "out":
				x.add(t, Port, own, true, key == "out")
			case key == "zone" && i == 0:
				t, _, _ = t.cut("{")
				fallthrough
			case key == "select", key == "localtransition", key == "portintransition", key == "else":
				t, _, _ = t.cut("(")
				x.add(t, Model, "", false, false)
			}
		}
	}
}

func (x *Index) end(own string, t Token, isSource bool) {
	port, model, qualified := t.cut("@")
	if !qualified {
		x.add(port, Port, own, false, !isSource)
		return
	}
	model, _, cell := model.cut("(")
	x.add(model, Model, "", false, false)
	if cell {
		x.add(port, CellPort, model.Text, false, isSource)
	} else {
		x.add(port, Port, model.Text, false, isSource != model.is(own))
	}
}

var (
	ruleWord = regexp.MustCompile(`[\pL\pN_]+|\S`)
	portUses = []string{"portvalue", "send"} // the functions whose first argument is a cell's port
)

// rules adds the ports of cells that rules name, unless several spaces have one
// of that name: they may share the rules.
func (x *Index) rules() {
	owners := map[string]string{}
	for _, m := range x.Mentions {
		if m.Name.Role != CellPort {
			continue
		}
		if owner, seen := owners[m.Name.text]; !seen {
			owners[m.Name.text] = m.Name.owner
		} else if owner != m.Name.owner {
			owners[m.Name.text] = ""
		}
	}
	if len(owners) == 0 {
		return
	}
	all := x.ruleWords()
	for i, t := range all {
		if owner := owners[fold(t.Text)]; owner != "" && i >= 2 && all[i-1].Text == "(" && slices.ContainsFunc(portUses, all[i-2].is) {
			x.add(t, CellPort, owner, false, all[i-2].is("send"))
		}
	}
}

// ruleWords returns the words and signs of all rules, and of what they share.
func (x *Index) ruleWords() (all []Token) {
	for _, s := range x.Sections {
		for _, t := range slices.Concat(s.Values("rule"), s.Values("neighborports")) {
			for _, at := range ruleWord.FindAllStringIndex(t.Text, -1) {
				all = append(all, t.slice(at[0], at[1]))
			}
		}
	}
	return all
}

// cut is [strings.Cut] for a token.
func (t Token) cut(separator string) (before, after Token, found bool) {
	at := strings.Index(t.Text, separator)
	if at < 0 {
		return t, Token{}, false
	}
	return t.slice(0, at), t.slice(at+len(separator), len(t.Text)), true
}

// words returns values without their remarks.
func words(values []Token) []Token {
	kept, _ := cutRemarks(values)
	return kept
}

// Extents returns the text under each header, up to its last word, in order.
func (d *Document) Extents() (spans []source.Span) {
	for _, b := range d.blocks {
		spans = append(spans, b.span)
	}
	return spans
}

// Before returns the section that offset is in, or nil, and its last entry with
// only those words that end by offset.
func (d *Document) Before(offset int) (section *Section, last Entry) {
	var in block
	for _, b := range d.blocks {
		if b.span.Start < offset {
			in = b
		}
	}
	if in.section == nil {
		return nil, last
	}
	for _, entry := range in.section.Entries {
		if in.span.Start <= entry.Key.Span.Start && entry.Key.Span.End <= offset {
			last = entry
		}
	}
	last.Values = slices.DeleteFunc(words(last.Values), func(t Token) bool { return t.Span.End > offset })
	return in.section, last
}
