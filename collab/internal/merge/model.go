package merge

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/codevs-lang/codevs/model/syntax"
)

// A modelMerger merges three versions of a .devs file, list by list.
type modelMerger struct {
	in        string // the declaration that it is in
	added     bool   // both sides have added that declaration
	conflicts []Conflict
}

// evidence holds other versions of the list that is being merged: those of
// [Versions.SessionHad] and [Versions.Committed]. They are parsed only if they are needed.
type evidence struct{ sessionHad, committed versions }

type versions func() []*list

func mergeModels(v Versions, base, session, yours *syntax.File) (string, []Conflict) {
	files := func(texts ...string) versions {
		return sync.OnceValue(func() (all []*list) {
			for _, text := range texts {
				all = append(all, fileList(parse(text, session)))
			}
			return all
		})
	}
	var m modelMerger
	text := m.list(fileList(base), fileList(session), fileList(yours), evidence{files(v.SessionHad...), files(v.Committed)})
	return text, m.conflicts
}

// have reports whether any of the versions has n, as it is.
func (v versions) have(n *node) bool {
	return slices.ContainsFunc(v(), func(l *list) bool { return slices.ContainsFunc(l.find(n.key()), n.sameAs) })
}

// inside returns the versions of a block of n.
func (v versions) inside(n *node, block int) versions {
	return sync.OnceValue(func() (all []*list) {
		for _, l := range v() {
			if found := l.find(n.key()); len(found) == 1 && block < len(found[0].code.blocks) {
				all = append(all, found[0].code.blocks[block].inside())
			}
		}
		return all
	})
}

func (m *modelMerger) conflict(c Conflict) {
	c.In = m.in
	m.conflicts = append(m.conflicts, c)
}

func (m *modelMerger) list(base, session, yours *list, known evidence) string {
	entries, ok := order(pairLists(base, session, yours))
	if !ok && !base.top { // the order of declarations means nothing
		m.conflict(Conflict{})
	}
	out := newPrinter(base, session, yours)
	rejected := false // your version of the entry before
	for _, e := range entries {
		n := cmp.Or(e.session, e.yours)
		if base.top {
			m.in, m.added = strings.Join(n.names, ""), e.base == nil
		}
		conflicts := len(m.conflicts)
		switch {
		case e.session != nil && e.yours != nil:
			doc, code, trail := m.node(e, known)
			out.add(e, doc+code, trail)
		case e.base != nil:
			if m.survives(e, known) {
				out.add(e, n.doc+n.code.text(), n.trail)
			}
		case e.yours != nil && rejected && len(n.names) == 0 && session.ordered:
			continue // it is the rest of that change, and wrong without it
		case e.yours != nil && len(base.find(n.key())) == 0 && known.sessionHad.have(n):
			// Both added it, and the session has removed it since.
		default:
			out.add(e, n.doc+n.code.text(), n.trail)
		}
		if e.yours != nil {
			rejected = len(m.conflicts) > conflicts && len(e.yours.code.blocks) == 0
		}
	}
	return out.done()
}

// survives decides on a node that one side has deleted. If the other has changed it, the session's wish counts.
func (m *modelMerger) survives(e *entry, known evidence) bool {
	n := cmp.Or(e.session, e.yours)
	if n.sameAs(e.base) || e.yours != nil && known.sessionHad.have(n) || e.session != nil && known.committed.have(n) {
		return false
	}
	m.conflict(Conflict{Prose: n.kind == kindLine})
	return e.session != nil
}

// node merges an entry that both sides have.
func (m *modelMerger) node(e *entry, known evidence) (doc, code, trail string) {
	base, session, yours := cmp.Or(e.base, new(node)), e.session, e.yours
	trail, ok := splitter(splitTokens).pick(base.trail, session.trail, yours.trail)
	doc, conflicts := mergeDocs(base.doc, session.doc, yours.doc)
	if (!ok || len(conflicts) > 0) && !known.sessionHad.have(yours) {
		m.conflict(Conflict{Prose: true})
	}
	return doc, m.code(e, base.code, session.code, yours.code, known), trail
}

// mergeDocs merges comment lines, each of which is followed by the indentation of the next line.
func mergeDocs(base, session, yours string) (string, []Conflict) {
	if doc, ok := pick(base, session, yours); ok {
		return doc, nil
	}
	longest := cmp.Or(session, yours)
	indent := longest[strings.LastIndexByte(longest, '\n')+1:]
	unindent := func(doc string) string {
		var plain strings.Builder
		for line := range strings.Lines(doc) {
			plain.WriteString(strings.TrimLeft(line, " \t"))
		}
		return plain.String()
	}
	doc, conflicts := mergeLines(Versions{Base: unindent(base), Session: unindent(session), Yours: unindent(yours)}, splitTokens)
	return strings.ReplaceAll(doc, "\n", "\n"+indent), conflicts
}

// code merges what is left of an entry's code. The base is empty if both sides have added it.
func (m *modelMerger) code(e *entry, base, session, yours code, known evidence) string {
	if text, ok := pick(base.text(), session.text(), yours.text()); ok {
		return text
	}
	if e.base == nil && known.sessionHad.have(e.yours) {
		return session.text()
	}
	if e.base == nil && known.committed.have(e.session) {
		return yours.text()
	}
	if len(session.blocks) == 0 || len(yours.blocks) == 0 || len(base.blocks) == 0 && base.text() != "" {
		return m.statement(e, base.text(), session.text(), yours.text(), known)
	}
	n := len(e.session.code.blocks) - len(session.blocks)
	sessionList := session.blocks[0].inside()
	baseHead, baseList, baseRest := "", &list{closing: sessionList.closing}, code{}
	if len(base.blocks) > 0 {
		baseHead, baseList, baseRest = base.head(), base.blocks[0].inside(), base.rest()
	}
	within := evidence{known.sessionHad.inside(e.yours, n), known.committed.inside(e.yours, n)}
	return m.statement(e, baseHead, session.head(), yours.head(), known) +
		m.list(baseList, sessionList, yours.blocks[0].inside(), within) +
		m.code(e, baseRest, session.rest(), yours.rest(), known)
}

// statement merges text of an entry that is not cut any further.
func (m *modelMerger) statement(e *entry, base, session, yours string, known evidence) string {
	if text, ok := splitter(splitTokens).pick(base, session, yours); ok {
		return text
	}
	switch {
	case known.sessionHad.have(e.yours):
		return session
	case known.committed.have(e.session):
		return yours
	case e.session.broken || e.yours.broken:
		text, conflicts := mergeLines(Versions{Base: base, Session: session, Yours: yours}, splitTokens)
		if len(conflicts) > 0 {
			m.conflict(Conflict{})
		}
		return text
	}
	m.conflict(Conflict{Prose: e.session.kind == kindLine, InGit: m.added && known.committed.have(e.yours)})
	return session
}
