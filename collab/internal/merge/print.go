package merge

import (
	"cmp"
	"strings"
)

// A printer joins merged nodes. Each keeps the space that its authors put
// before it, unless it has a new neighbour that it would run into.
type printer struct {
	base, session, yours *list
	before               map[*node]*node // the neighbour of each node of a side

	out       strings.Builder
	last      *entry
	commented bool // the text so far ends in a comment
	opening   string
}

func newPrinter(base, session, yours *list) *printer {
	p := &printer{base: base, session: session, yours: yours, before: make(map[*node]*node, len(session.nodes)+len(yours.nodes))}
	for _, l := range []*list{session, yours} {
		for i := 1; i < len(l.nodes); i++ {
			p.before[l.nodes[i]] = l.nodes[i-1]
		}
	}
	opening := func(l *list) *string {
		if len(l.nodes) == 0 {
			return nil
		}
		return &l.nodes[0].lead
	}
	p.opening, _ = pickSpace(opening(base), opening(session), opening(yours))
	return p
}

// pickSpace merges the versions of a gap that exist. It reports false if neither side has one.
func pickSpace(base, session, yours *string) (string, bool) {
	switch {
	case session == nil && yours == nil:
		return "", false
	case session == nil, yours != nil && base != nil && *session == *base:
		return *yours, true
	}
	return *session, true
}

// lead returns the space between n and its neighbour in l, or nil if it has none there.
func lead(l *list, n *node) *string {
	if n == nil || n == l.nodes[0] {
		return nil
	}
	return &n.lead
}

func (p *printer) add(e *entry, text, trail string) {
	n, space := cmp.Or(e.session, e.yours), p.opening
	if p.last != nil {
		var known bool
		space, known = pickSpace(lead(p.base, e.base), lead(p.session, e.session), lead(p.yours, e.yours))
		neighbours := func(a, b *node) bool { return a != nil && p.before[b] == a && b.lead == space }
		divides := strings.ContainsAny(space, "\n;,") || neighbours(p.last.session, e.session) || neighbours(p.last.yours, e.yours)
		if !known || !divides || n.kind == kindLine && !strings.Contains(space, "\n") {
			space = p.separator(n)
		}
	}
	p.space(space)
	p.out.WriteString(text)
	p.out.WriteString(trail)
	p.last, p.commented = e, trail != "" || n.kind == kindLine
}

// separator returns space to put before a node that its authors have put first.
func (p *printer) separator(n *node) string {
	switch at := strings.LastIndexByte(p.opening, '\n'); {
	case p.session.top && strings.Contains(n.code.text(), "\n"):
		return "\n\n"
	case at >= 0:
		return p.opening[at:]
	case p.session.top, n.kind == kindLine:
		return "\n"
	}
	return p.session.separator
}

// space writes a gap. After a comment, it starts with the end of that line.
func (p *printer) space(gap string) {
	if p.commented {
		if at := strings.IndexByte(gap, '\n'); at >= 0 {
			gap = gap[at:]
		} else {
			gap = "\n" + strings.TrimLeft(gap, ";,")
		}
	}
	p.out.WriteString(gap)
}

func (p *printer) done() string {
	closing, _ := pickSpace(&p.base.closing, &p.session.closing, &p.yours.closing)
	if p.last == nil {
		closing = strings.TrimLeft(closing, ";,")
	}
	if closing != "" || !p.session.top {
		p.space(closing)
	}
	return p.out.String()
}
