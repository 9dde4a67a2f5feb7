package ide

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats/cdpp"
	"github.com/codevs-lang/codevs/model/source"
)

// The keys of each sort of section.
var (
	coupledKeys = []string{"components", "in", "out", "link"}
	ruleKeys    = []string{"rule", "else"}
	spaceKeys   = []string{
		"type", "dim", "width", "height", "delay", "defaultDelayTime", "border", "neighbors", "initialValue", "initialRowValue",
		"initialCellsValue", "localTransition", "portInTransition", "zone", "in", "out", "link",
	}
	spaceValues = map[string][]string{"type": {"cell"}, "delay": {"transport", "inertial"}, "border": {"wrapped", "nowrapped"}}
)

var (
	cdppWord  = regexp.MustCompile(`[^\s\pZ:\[\]()%]*$`)
	openMacro = regexp.MustCompile(`(?i)#macro\s*\(\s*$`)
)

type cdppCompleter struct {
	Completions
	*cdpp.Index
	file    *source.File
	cursor  int
	section *cdpp.Section
	entry   cdpp.Entry // up to the word at the cursor
	offered map[string]bool
}

// completeCDPP returns what could be typed at offset in a .ma file.
func completeCDPP(doc *cdpp.Document, f *source.File, offset int) Completions {
	line := f.Line(f.Position(offset, source.Bytes).Line)
	if offset > line.End || strings.Contains(f.Text[line.Start:offset], "%") {
		return Completions{}
	}
	typed := cdppWord.FindString(f.Text[line.Start:offset])
	c := &cdppCompleter{Index: doc.Index(), file: f, cursor: offset, offered: map[string]bool{}}
	c.Span = source.Span{Start: offset - len(typed), End: offset}
	after := f.Text[offset:line.End]
	rest := strings.IndexFunc(after+" ", func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(":[]()%", r) })
	c.Span.End, after = offset+rest, strings.TrimSpace(after[rest:])
	c.section, c.entry = doc.Before(c.Span.Start)

	switch before := strings.TrimSpace(f.Text[line.Start:c.Span.Start]); {
	case openMacro.MatchString(before):
		for _, macro := range doc.Macros() {
			c.add(Item{Label: macro.Name, Text: macro.Name + pick(strings.HasPrefix(after, ")"), "", ")"), Kind: check.Function, Detail: macro.Include.Text})
		}
	case before == "[":
		c.headers(pick(strings.HasPrefix(after, "]"), "", "]"))
	case c.section == nil || strings.HasSuffix(before, "("):
	case before == "" && !strings.Contains(typed, "@"):
		c.keys(pick(strings.HasPrefix(after, ":"), "", " : "))
	default:
		c.values(typed)
	}
	c.Incomplete = c.Incomplete || typed != ""
	return c.Completions
}

func (c *cdppCompleter) add(item Item) {
	switch key := strings.ToLower(item.Label); {
	case key == "" || c.offered[key] || !matches(c.file.Text[c.Span.Start:c.cursor], item.Label):
	case len(c.Items) == mostItems:
		c.Incomplete = true
	default:
		item.Text = cmp.Or(item.Text, item.Label)
		c.Items, c.offered[key] = append(c.Items, item), true
	}
}

// isTyped reports whether t is the word at the cursor, which proves nothing yet.
func (c *cdppCompleter) isTyped(t cdpp.Token) bool { return t.Span.Touches(c.cursor) }

// headers adds the names that lack a section.
func (c *cdppCompleter) headers(closer string) {
	offer := func(name string) {
		if s := c.Section(name); s == nil || c.isTyped(s.Headers[0]) {
			part, _ := c.Component(name)
			c.add(Item{Label: name, Text: name + closer, Kind: check.ModelName, Detail: part.Class.Text})
		}
	}
	offer(cdpp.Top)
	for _, m := range c.Mentions {
		if m.Name.Role == cdpp.Model && !c.isTyped(m.Token) {
			offer(m.Text)
		}
	}
}

func (c *cdppCompleter) keys(colon string) {
	own := c.section.Headers[0].Text
	part, isPart := c.Component(own)
	var keys []string
	switch {
	case part.Class.Text != "": // the parameters that others of its class have
		for _, other := range c.Components {
			if s := c.Section(other.Name.Text); s != nil && s != c.section && strings.EqualFold(other.Class.Text, part.Class.Text) {
				for _, entry := range s.Entries {
					keys = append(keys, entry.Key.Text)
				}
			}
		}
	case c.section.IsCellSpace():
		keys = spaceKeys
	case c.section == c.Section(cdpp.Top) || c.section.Values("components") != nil:
		keys = coupledKeys
	case isPart:
		keys = append(slices.Clip(coupledKeys), "type")
	case c.section.Values("rule") != nil:
		keys = ruleKeys
	default:
		keys = slices.Concat(coupledKeys, []string{"type"}, ruleKeys)
	}
	for _, key := range keys {
		c.add(Item{Label: key, Text: key + colon, Kind: Keyword})
	}
}

func (c *cdppCompleter) values(typed string) {
	port, _, qualified := strings.Cut(typed, "@")
	if qualified {
		c.Span.Start += len(port) + 1
	}
	switch key := strings.ToLower(c.entry.Key.Text); {
	case c.IsAtomic(c.section.Headers[0].Text):
	case key == "link":
		c.ends(port, qualified)
	case key == "components" && qualified:
		for _, part := range c.Components {
			if !c.isTyped(part.Class) {
				c.add(Item{Label: part.Class.Text, Kind: check.TypeName, Detail: "class"})
			}
		}
	case key == "components":
		c.sections(func(s *cdpp.Section) bool {
			part, used := c.Component(s.Headers[0].Text)
			return (!used || c.isTyped(part.Name)) && s != c.Section(cdpp.Top) && s.Values("rule") == nil
		})
	case key == "localtransition", key == "else", key == "zone" && len(c.entry.Values) == 0, key == "portintransition" && len(c.entry.Values)%2 == 1:
		c.sections(func(s *cdpp.Section) bool { return s.Values("rule") != nil })
	default:
		for _, word := range spaceValues[key] {
			c.add(Item{Label: word, Kind: check.EnumEntry})
		}
	}
}

func (c *cdppCompleter) sections(wanted func(*cdpp.Section) bool) {
	for _, s := range c.Sections {
		if s != c.section && wanted(s) {
			c.add(Item{Label: s.Headers[0].Text, Kind: check.ModelName, Doc: commentAbove(c.file, s.Headers[0].Span.Start)})
		}
	}
}

// ends adds the legal ends of a link or, after `port@`, their models.
func (c *cdppCompleter) ends(port string, qualified bool) {
	// The `@` is passed over, so that a port being typed is not taken for a known one.
	ports := c.Ports(pick(qualified, c.Span.Start-1, c.cursor))
	isSource, from := len(c.entry.Values)%2 == 0, ""
	if !isSource {
		from = c.entry.Values[len(c.entry.Values)-1].Text
	}
	linked := map[string]bool{}
	for _, entry := range c.section.Entries {
		for pair := range slices.Chunk(entry.Values, 2) {
			if len(pair) == 2 && strings.EqualFold(entry.Key.Text, "link") && strings.EqualFold(pair[0].Text, from) && !c.isTyped(pair[1]) {
				linked[strings.ToLower(pair[1].Text)] = true
			}
		}
	}
	offer := func(end, label string, output bool, detail string) {
		if !linked[strings.ToLower(end)] {
			c.add(Item{Label: label, Kind: pick(qualified, check.PartName, pick(output, check.OutputPort, check.InputPort)), Detail: detail})
		}
	}
	ofClass := map[string][]cdpp.Mention{} // an atomic has the ports of all its class
	for _, part := range c.Components {
		class := strings.ToLower(part.Class.Text)
		for _, p := range ports[cdpp.ModelName(part.Name.Text)] {
			same := func(q cdpp.Mention) bool { return q.Output == p.Output && strings.EqualFold(q.Text, p.Text) }
			if class != "" && len(ofClass[class]) < mostItems && !slices.ContainsFunc(ofClass[class], same) {
				ofClass[class] = append(ofClass[class], p)
			}
		}
	}
	_, fromModel, _ := strings.Cut(from, "@")
	for _, part := range c.Components {
		name, class := part.Name.Text, part.Class.Text
		if part.In != c.section || strings.EqualFold(name, fromModel) {
			continue
		}
		var fit []string
		for _, p := range slices.Concat(ports[cdpp.ModelName(name)], ofClass[strings.ToLower(class)]) {
			if p.Output == isSource {
				fit = append(fit, p.Text)
			}
		}
		if qualified {
			if class != "" || port == "" || slices.ContainsFunc(fit, func(p string) bool { return strings.EqualFold(p, port) }) {
				offer(port+"@"+name, name, isSource, class)
			}
			continue
		}
		if fit == nil && class != "" {
			fit = []string{pick(isSource, "out", "in")} // by custom; only its C++ knows
		}
		for _, p := range fit {
			offer(p+"@"+name, p+"@"+name, isSource, class)
		}
	}
	own := c.section.Headers[0].Text
	switch {
	case qualified && c.section.IsCellSpace():
		c.add(Item{Label: own, Kind: check.PartName, Detail: "cells"})
	case !qualified && (isSource || fromModel != ""):
		for _, p := range ports[cdpp.ModelName(own)] {
			if p.Output != isSource {
				offer(p.Text, p.Text, p.Output, own)
			}
		}
	}
}
