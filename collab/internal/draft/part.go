package draft

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/codevs-lang/codevs/collab/internal/align"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// A part is work that is shared whole or not at all.
type part struct {
	tied  *part // the part that it goes with, or nil
	taken bool
	why   string // it was left out
}

// whole returns the part that decides for p.
func (p *part) whole() *part {
	for p.tied != nil {
		if p.tied.tied != nil {
			p.tied = p.tied.tied
		}
		p = p.tied
	}
	return p
}

func (p *part) goes() bool { return p != nil && p.whole().taken }

func tie(a, b *part) {
	if a == nil || b == nil {
		return
	}
	if a, b = a.whole(), b.whole(); a != b {
		b.tied = a
	}
}

// A segment is some units as the master has them, and as they are here.
type segment struct {
	before, after []unit
	old, text     string
	oldAt, at     int   // where those start in the master's text, and in the local one
	part          *part // nil if the two are the same
}

// spacing reports whether nothing has changed but the space around the segment.
func (s *segment) spacing() bool { return strings.TrimSpace(s.old) == strings.TrimSpace(s.text) }

// A file is one that differs from the master's. A missing form has no path.
type file struct {
	before, after tree.File
	typed         ot.Op // from the one text to the other, as it was done
	place         *part // its move or deletion, or its creation if no segment changes
	segments      []segment
}

func newFile(before tree.File, work Work) *file {
	after := work.File
	f := &file{before: before, after: after, typed: work.Op}
	if after.Path == "" {
		f.place, f.after.Text = new(part), ""
		f.add(units(before.Path, before.Text), nil)
		tie(f.place, f.segments[0].part)
		return f
	}
	if before.Path == "" {
		f.before.Text = work.Deleted // it comes back whole, or two who bring it back would each add the rest
	}
	if before.Path != after.Path && (before.Path != "" || after.Text == f.before.Text) {
		f.place = new(part)
	}
	f.align(units(cmp.Or(before.Path, after.Path), f.before.Text), units(after.Path, after.Text))
	for i := 1; i < len(f.segments); i++ {
		if a, b := &f.segments[i-1], &f.segments[i]; inseparable(a, b) {
			tie(a.part, b.part)
		}
	}
	return f
}

func (f *file) add(before, after []unit) {
	s := segment{before: before, after: after, old: join(before), text: join(after)}
	if n := len(f.segments); n > 0 {
		last := &f.segments[n-1]
		s.oldAt, s.at = last.oldAt+len(last.old), last.at+len(last.text)
	}
	if s.old != s.text {
		s.part = new(part)
	}
	f.segments = append(f.segments, s)
}

func join(units []unit) string {
	texts := make([]string, len(units))
	for i, u := range units {
		texts[i] = u.text
	}
	return strings.Join(texts, "")
}

func keys(units []unit) []string {
	all := make([]string, len(units))
	for i, u := range units {
		all[i] = u.key()
	}
	return all
}

// newKeys returns the keys of after. If a declaration is still there as it was, then
// a second one of its name is a newcomer, and gets a key that nothing in before has.
func newKeys(before, after []unit) []string {
	old, unchanged := map[string]bool{}, map[string]bool{} // by text, and by name
	for _, u := range before {
		old[strings.TrimSpace(u.text)] = true
	}
	for _, u := range after {
		if u.name != "" && old[strings.TrimSpace(u.text)] {
			unchanged[u.name] = true
		}
	}
	all := keys(after)
	for i, u := range after {
		if unchanged[u.name] && !old[strings.TrimSpace(u.text)] {
			all[i] = "\n" + u.name
		}
	}
	return all
}

// align pairs units by name. Units that stand in the place of others go with
// them, so that a declaration is not deleted while its name is being retyped.
func (f *file) align(before, after []unit) {
	differ := func(gone, come []unit) {
		if len(gone) > 0 && len(come) > 0 && len(gone) != len(come) {
			f.add(gone, come)
			return
		}
		for i := range max(len(gone), len(come)) {
			f.add(gone[min(i, len(gone)):min(i+1, len(gone))], come[min(i, len(come)):min(i+1, len(come))])
		}
	}
	i, j := 0, 0
	if len(before) > 0 && len(after) > 0 {
		for _, h := range align.Hunks(keys(before), newKeys(before, after)) {
			differ(before[i:h.Start], after[j:h.NewStart])
			differ(before[h.Start:h.End], after[h.NewStart:h.NewEnd])
			i, j = h.End, h.NewEnd
		}
	}
	differ(before[i:], after[j:])
}

// inseparable reports whether a change of a is only a side of that of b, which follows it, or the other way round.
func inseparable(a, b *segment) bool {
	if a.part == nil || b.part == nil {
		return false
	}
	beheaded := b.text == "" && len(a.after) > 0 && a.after[len(a.after)-1].stray
	unended := a.old != "" && !strings.HasSuffix(a.old, "\n")
	return a.spacing() && b.old == "" || b.spacing() && (a.old == "" || a.text == "") || beheaded || unended || passes(a, b) || passes(b, a)
}

// passes reports whether a line has gone from one segment to another, as when a
// declaration is cut in two, or two are joined.
func passes(from, to *segment) bool {
	lost := surplus(from.old, from.text)
	maps.DeleteFunc(lost, func(line string, _ bool) bool { return !hasLetter(line) })
	gained := slices.DeleteFunc(slices.Collect(maps.Keys(surplus(from.text, from.old))), func(line string) bool { return !hasLetter(line) })
	if len(gained) >= len(lost) { // its lines were edited, and a neighbour may well have one like them
		return false
	}
	for line := range surplus(to.text, to.old) {
		if lost[line] {
			return true
		}
	}
	return false
}

func hasLetter(line string) bool { return strings.ContainsFunc(line, unicode.IsLetter) }

// surplus returns the lines that text has and other has not.
func surplus(text, other string) map[string]bool {
	lines := map[string]bool{}
	for line := range strings.Lines(text) {
		lines[line] = true
	}
	for line := range strings.Lines(other) {
		delete(lines, line)
	}
	return lines
}

// tieMoves keeps a declaration that is cut here and pasted there in one part.
func tieMoves(files []*file) {
	lost, gained := map[string]*part{}, map[string]*part{}
	note := func(into map[string]*part, p *part, units, others []unit) {
		kept := map[string]bool{"": true}
		for _, u := range others {
			kept[u.name] = true
		}
		for _, u := range units {
			if !kept[u.name] {
				into[u.name] = p
			}
		}
	}
	for _, f := range files {
		for _, s := range f.segments {
			note(lost, s.part, s.before, s.after)
			note(gained, s.part, s.after, s.before)
		}
	}
	for name, p := range lost {
		tie(p, gained[name])
	}
}

// shared returns the segment's text with the parts that are taken.
func (s *segment) shared() string {
	if s.part.goes() {
		return s.text
	}
	return s.old
}

// shared returns the file with the parts that are taken, and whether it has any.
func (f *file) shared() (now tree.File, changed bool) {
	now, changed = tree.File{ID: f.after.ID, Path: f.before.Path}, f.place.goes()
	var text strings.Builder
	for _, s := range f.segments {
		text.WriteString(s.shared())
		changed = changed || s.part.goes()
	}
	if now.Text = text.String(); f.place.goes() || changed && now.Path == "" {
		now.Path = f.after.Path
	}
	return now, changed
}

// locate finds an offset of the shared text: the part that is taken there, if
// any, and the same place in the local text.
func (f *file) locate(offset int) (p *part, local int) {
	for i, s := range f.segments {
		if size := len(s.shared()); offset >= size && i < len(f.segments)-1 {
			offset, local = offset-size, local+len(s.text)
			continue
		}
		switch {
		case s.part.goes():
			return s.part.whole(), local + offset
		case s.part == nil:
			return nil, local + offset
		}
		break
	}
	return nil, local
}

// title names what the segment changes.
func (s *segment) title() string {
	units := s.after
	if !slices.ContainsFunc(units, func(u unit) bool { return u.key() != "" }) {
		units = s.before
	}
	named := slices.DeleteFunc(keys(units), func(key string) bool { return key == "" })
	if len(named) > 0 && s.text == "" {
		return "the deletion of " + strings.Join(named, ", ")
	}
	return cmp.Or(strings.Join(named, ", "), "some text")
}
