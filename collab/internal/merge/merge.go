// Package merge joins two changed versions of one file. It does no I/O.
//
// The invariant: each piece of the result is a piece of the session's version
// or of yours, in the declaration where its author put it. A change of yours
// that the result lacks is reported as a [Conflict].
//
// It holds because a merge only chooses. A .devs file is cut into declarations,
// members and statements (node.go), and these are paired across the versions by
// name (pair.go). For each, the merge takes the side that changed it. If both
// did, it goes one level down, and at a single statement it keeps the session's
// and reports a conflict (model.go). Other text is merged by lines (lines.go).
// No step splices two versions of a statement or a line.
//
// For example, from `param rate = 10` one side makes 20 and the other 30. A
// merge of characters would give 2030. Here the result is 20, and a conflict.
package merge

import (
	"slices"
	"strings"
	"sync"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Versions are the texts of a file to merge. Session and Yours both come from Base.
type Versions struct {
	Base, Session, Yours string

	// SessionHad holds texts that are known to lie between Base and Session. They
	// show that a change was made on both sides, though the session has edited it since.
	SessionHad []string
	// Committed is a text between Base and Yours that git keeps, or "".
	Committed string
}

// A Conflict is a change of yours that the result lacks.
type Conflict struct {
	In    string // the declaration, if it is in one
	Prose bool   // it is in a comment, or in text that is no model
	InGit bool   // [Versions.Committed] has your version, so it needs no other copy
}

// Merge returns the text of the file at path with the changes of both sides.
// Where they conflict, it has the session's.
func Merge(path string, v Versions) (string, []Conflict) {
	if text, ok := pick(v.Base, v.Session, v.Yours); ok {
		return text, nil
	}
	if !checker.Native(path) {
		return mergeLines(v, splitWords)
	}
	base, session, yours := parseVersions(v)
	if !parses(base) || !parses(session) && !parses(yours) {
		return mergeLines(v, splitTokens)
	}
	text, conflicts := mergeModels(v, base, session, yours)
	if parses(session) && parses(yours) {
		if !parses(parse(text, nearerInSize(text, session, yours))) {
			return v.Session, []Conflict{{}}
		}
	} else if len(conflicts) > 0 { // a declaration whose first line is broken has no name to be paired by
		if byLines, others := mergeLines(v, splitTokens); len(others) == 0 {
			return byLines, nil
		}
	}
	return text, conflicts
}

// Keeps reports whether Yours has all that the session has changed since Base.
func Keeps(path string, v Versions) bool {
	text, conflicts := Merge(path, v)
	merged, yours := splitTokens(text).words, splitTokens(v.Yours).words
	slices.Sort(merged) // two additions at one place may have either order
	slices.Sort(yours)
	return len(conflicts) == 0 && slices.Equal(merged, yours)
}

// pick returns the result if at most one side has made a change, or both the same.
func pick(base, session, yours string) (result string, ok bool) {
	if session == base {
		return yours, true
	}
	return session, yours == base || yours == session
}

func parse(text string, like *syntax.File) *syntax.File {
	return syntax.Parse(source.NewFile("", text), like)
}

// parseVersions parses the three texts, side by side: in a large file that is half of a merge's time.
func parseVersions(v Versions) (base, session, yours *syntax.File) {
	var parsing sync.WaitGroup
	parsing.Go(func() { yours = parse(v.Yours, nil) })
	base = parse(v.Base, nil)
	session = parse(v.Session, base)
	parsing.Wait()
	return base, session, yours
}

// nearerInSize picks the file whose declarations a parse of text is likely to reuse. Only speed depends on it.
func nearerInSize(text string, a, b *syntax.File) *syntax.File {
	distance := func(f *syntax.File) int { return max(len(f.Source.Text)-len(text), len(text)-len(f.Source.Text)) }
	if distance(b) < distance(a) {
		return b
	}
	return a
}

func parses(f *syntax.File) bool {
	return !slices.ContainsFunc(f.Problems, func(p syntax.Problem) bool { return p.Code != source.BadEncoding })
}

// Declared returns a text that is the same for two .devs files if they have the
// same declarations, in any order. It is "" for a file without any.
func Declared(path, text string) string {
	if !checker.Native(path) {
		return ""
	}
	var names []string
	for _, placed := range parse(text, nil).Decls {
		if d := placed.Decl; d.Kind != syntax.Unknown && d.Name.Name != "" {
			names = append(names, d.Name.Name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, "\n")
}

// A Trail gathers texts for [Versions.SessionHad]. Of many it keeps the first
// and the last few. A text that is left out can only cost a conflict.
type Trail []string

// Add adds the latest text.
func (t *Trail) Add(text string) {
	const most = 8
	if len(*t) == most {
		*t = slices.Delete(*t, most/2, most/2+1)
	}
	*t = append(*t, text)
}
