package merge

import (
	"slices"
	"sort"
	"strings"
	"unicode"

	"github.com/codevs-lang/codevs/collab/internal/align"
)

// A hunk replaces the lines start to end of the base.
type hunk struct {
	start, end int
	lines      []string
}

// A lineMerger merges by lines. Hunks of the two sides that meet form a
// cluster, which is decided as one. Every other hunk is simply made.
type lineMerger struct {
	split                 splitter
	base                  []string
	sessionHad, committed [][]hunk
}

func mergeLines(v Versions, split splitter) (string, []Conflict) {
	if text, ok := pick(v.Base, v.Session, v.Yours); ok {
		return text, nil
	}
	if text, ok := typedOn(v); ok {
		return text, nil
	}
	m := lineMerger{split: split, base: lines(v.Base)}
	for _, text := range v.SessionHad {
		m.sessionHad = append(m.sessionHad, hunksOf(m.base, lines(text)))
	}
	if v.Committed != "" {
		m.committed = append(m.committed, hunksOf(m.base, lines(v.Committed)))
	}
	merged, conflicts := m.merge(hunksOf(m.base, lines(v.Session)), hunksOf(m.base, lines(v.Yours)))
	text := strings.Join(merged, "")
	if end, _ := pick(lastLineEnd(v.Base), lastLineEnd(v.Session), lastLineEnd(v.Yours)); end == "" {
		text = strings.TrimSuffix(text, "\n")
	}
	return text, conflicts
}

// typedOn returns the longer side, if the other stops in the middle of a new last line that it has too.
func typedOn(v Versions) (string, bool) {
	short, long := v.Session, v.Yours
	if len(short) > len(long) {
		short, long = long, short
	}
	return long, lastLineEnd(v.Base) != "" && lastLineEnd(short) == "" && strings.HasPrefix(short, v.Base) && strings.HasPrefix(long, short)
}

func lastLineEnd(text string) string {
	if text == "" || strings.HasSuffix(text, "\n") {
		return "\n"
	}
	return ""
}

// lines gives the last line an end too, so that more can follow it.
func lines(text string) []string {
	if lastLineEnd(text) == "" {
		text += "\n"
	}
	return slices.Collect(strings.Lines(text))
}

// hunksOf returns the changes from base to a side in one normal form, so that
// the same change is the same hunk on both sides.
func hunksOf(base, side []string) (hunks []hunk) {
	all := align.Hunks(base, side)
	for i, h := range all {
		gone, come := h.End-h.Start, h.NewEnd-h.NewStart
		if gone == come { // then a conflict costs only its own line
			for n := range gone {
				hunks = append(hunks, hunk{h.Start + n, h.Start + n + 1, side[h.NewStart+n:][:1]})
			}
			continue
		}
		limit := len(base)
		if i+1 < len(all) {
			limit = all[i+1].Start - 1
		}
		// Among equal lines, an insertion or a deletion could be at several places. It takes the last.
		for (gone == 0 || come == 0) && h.End < limit && base[h.Start] == side[h.NewStart] {
			h = align.Hunk{Start: h.Start + 1, End: h.End + 1, NewStart: h.NewStart + 1, NewEnd: h.NewEnd + 1}
		}
		hunks = append(hunks, hunk{h.Start, h.End, side[h.NewStart:h.NewEnd]})
	}
	return hunks
}

// meets reports whether two hunks of different sides cannot both be simply made.
func (h hunk) meets(other hunk) bool {
	if h.start < other.end && other.start < h.end || h.start == other.start && h.end == other.end {
		return true
	}
	if h.start != other.end && other.start != h.end {
		return false
	}
	// Neighbours that bring the same line may be one change, which would be made twice.
	brought := make(map[string]bool, len(h.lines))
	for _, line := range h.lines {
		brought[line] = hasWord(line)
	}
	return slices.ContainsFunc(other.lines, func(line string) bool { return brought[line] })
}

func hasWord(line string) bool {
	return strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxASCII || unicode.IsLetter(r) || unicode.IsDigit(r) })
}

func (m *lineMerger) merge(session, yours []hunk) (merged []string, conflicts []Conflict) {
	at := 0
	for len(session)+len(yours) > 0 {
		s, y := nextCluster(session, yours)
		start, end := len(m.base), 0
		for _, h := range slices.Concat(session[:s], yours[:y]) {
			start, end = min(start, h.start), max(end, h.end)
		}
		result, ok := m.text(session[:s], start, end), true
		if y > 0 {
			result, ok = m.decide(start, end, result, m.text(yours[:y], start, end))
		}
		if !ok {
			conflicts = append(conflicts, Conflict{Prose: true})
		}
		merged = append(append(merged, m.base[at:start]...), result...)
		at, session, yours = end, session[s:], yours[y:]
	}
	return append(merged, m.base[at:]...), conflicts
}

// nextCluster returns how many hunks of each side belong to the first cluster.
func nextCluster(session, yours []hunk) (s, y int) {
	if len(yours) == 0 || len(session) > 0 && (session[0].start < yours[0].start || session[0].start == yours[0].start && session[0].end <= yours[0].end) {
		s = 1
	} else {
		y = 1
	}
	for {
		switch {
		case s > 0 && y < len(yours) && (yours[y].start < session[s-1].end || yours[y].meets(session[s-1])):
			y++
		case y > 0 && s < len(session) && (session[s].start < yours[y-1].end || session[s].meets(yours[y-1])):
			s++
		default:
			return s, y
		}
	}
}

// text returns what hunks make of the lines start to end of the base, which hold them all.
func (m *lineMerger) text(hunks []hunk, start, end int) (text []string) {
	for _, h := range hunks {
		text, start = append(append(text, m.base[start:h.start]...), h.lines...), h.end
	}
	return append(text, m.base[start:end]...)
}

// between returns, the latest first, what other versions have in the place of
// the lines start to end, if that is a change which side has too.
func (m *lineMerger) between(versions [][]hunk, start, end int, side []string) (found [][]string) {
	for _, hunks := range slices.Backward(versions) {
		from := sort.Search(len(hunks), func(i int) bool { return hunks[i].end > start || hunks[i].start >= start })
		to := sort.Search(len(hunks), func(i int) bool { return hunks[i].start >= end && hunks[i].end > end })
		if from >= to || hunks[from].start < start || hunks[to-1].end > end {
			continue
		}
		if text := m.text(hunks[from:to], start, end); slices.Equal(text, side) || len(text) > 0 && contains(side, text) {
			found = append(found, text)
		}
	}
	return found
}

// decide returns the lines of a cluster, and whether they have your change.
func (m *lineMerger) decide(start, end int, session, yours []string) ([]string, bool) {
	join := func(lines []string) string { return strings.Join(lines, "") }
	for _, shared := range slices.Concat(m.between(m.sessionHad, start, end, yours), m.between(m.committed, start, end, session)) {
		if text, conflicts := mergeLines(Versions{Base: join(shared), Session: join(session), Yours: join(yours)}, m.split); len(conflicts) == 0 {
			return lines(text), true
		}
	}
	base := m.base[start:end]
	if len(base) == 0 {
		return union(session, yours), true
	}
	if text, ok := m.split.pick(join(base), join(session), join(yours)); ok {
		return lines(text), true
	}
	// Take away the new lines that both have at either end. The rest may be one side's alone.
	head, tail := commonLines(session, yours)
	if head+tail == 0 {
		return session, false
	}
	restS, restY := session[head:len(session)-tail], yours[head:len(yours)-tail]
	switch {
	case slices.Equal(restY, base), len(restY) == 0 && !sharesLine(restS, base):
		return session, true
	case slices.Equal(restS, base), len(restS) == 0 && !sharesLine(restY, base):
		return yours, true
	}
	return session, false
}

// union returns the lines that both sides have inserted at one place.
func union(session, yours []string) []string {
	switch {
	case contains(session, yours):
		return session
	case contains(yours, session):
		return yours
	}
	// An equal end is not shared: two new models both end in a brace, and each needs its own.
	head, _ := commonLines(session, yours)
	if !slices.ContainsFunc(yours[:head], hasWord) {
		head = 0
	}
	return slices.Concat(session, yours[head:])
}

// contains reports whether all has the lines of some, in their order.
func contains(all, some []string) bool {
	for _, line := range all {
		if len(some) > 0 && line == some[0] {
			some = some[1:]
		}
	}
	return len(some) == 0
}

func sharesLine(a, b []string) bool {
	return slices.ContainsFunc(align.Matches(a, b), func(i int) bool { return i >= 0 })
}

func commonLines(a, b []string) (head, tail int) {
	n := min(len(a), len(b))
	for head < n && a[head] == b[head] {
		head++
	}
	for head+tail < n && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	return head, tail
}
