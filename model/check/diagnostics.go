package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A finding is a diagnostic that holds wherever its declaration moves.
type finding struct {
	at   Place
	stmt int // where its statement starts; a statement gets each code once
	code source.Code

	context string // goes before the message, when that is about another model
	message string
	related Place
	note    string // on related
	fix     string // a replacement for the text at its place
	sealed  bool   // it arose inside a sealed part, of which its message may tell
}

// A fault tells findings apart: it is what must be reported only once.
type fault struct {
	Origin
	stmt int
	code source.Code
}

func (f *finding) fault() fault { return fault{f.at.Origin, f.stmt, f.code} }

func (f *finding) see(related Place, note string) { f.related, f.note = related, note }

// movedTo returns f as a finding about the use that brings it about.
func (f finding) movedTo(use Place, context string) finding {
	if f.context == "" {
		f.see(f.at, "this is where it goes wrong")
	}
	f.at, f.stmt, f.context, f.fix = use, use.Span.Start, context, ""
	return f
}

// A report gathers findings, one for each fault.
type report struct {
	list    []finding
	index   map[fault]bool // of a long list
	stopped bool           // the budget has refused some work, so the list may be incomplete
}

func (r *report) has(f fault) bool {
	if r.index != nil {
		return r.index[f]
	}
	return slices.ContainsFunc(r.list, func(g finding) bool { return g.fault() == f })
}

// add returns the finding as stored, which is valid until the next add.
func (r *report) add(f finding) *finding {
	if r.has(f.fault()) {
		return &finding{}
	}
	const short = 8
	if r.list = append(r.list, f); len(r.list) > short {
		if r.index == nil {
			r.index = map[fault]bool{}
		}
		for i := len(r.index); i < len(r.list); i++ {
			r.index[r.list[i].fault()] = true
		}
	}
	return &r.list[len(r.list)-1]
}

// stop adds the place of f as where the budget ran out, unless r has one already.
func (r *report) stop(f finding, subject string, refusal error) {
	if !r.stopped {
		f.code, f.message = source.Limit, stoppedAt(subject, refusal)
		r.add(f)
		r.stopped = true
	}
}

func (r *report) addAll(list []finding) {
	for _, f := range list {
		r.add(f)
	}
}

// without returns the findings of list whose faults are not among known.
func without(list, known []finding) []finding {
	if len(list) == 0 || len(known) == 0 {
		return list
	}
	var r report
	r.addAll(known)
	return slices.DeleteFunc(slices.Clone(list), func(f finding) bool { return r.has(f.fault()) })
}

// Diagnostics returns the faults of the file at path, in the order of its text.
func (s *Snapshot) Diagnostics(path string) []source.Diagnostic {
	f := s.files.Get(path)
	if f == nil {
		return nil
	}
	var all []source.Diagnostic
	for _, p := range f.syntax.Problems {
		d := source.Diagnostic{Location: source.Location{File: f.syntax.Source, Span: p.Span}, Code: p.Code, Message: p.Message, Related: p.Related}
		if p.Fix != nil {
			d.Fixes = []source.Fix{*p.Fix}
		}
		all = append(all, d)
	}
	for _, found := range s.importFindings(f) {
		all = append(all, s.diagnostic(f, found, 0))
	}
	for _, placed := range f.syntax.Decls {
		for _, found := range s.findings.Get(Origin{path, placed.Decl}) {
			all = append(all, s.diagnostic(f, found, placed.Offset))
		}
	}
	for i := range all {
		all[i].Severity = severity(all[i].Code, f.syntax.Dialect)
	}
	if f.syntax.Dialect == syntax.Native && strings.Contains(f.syntax.Source.Text, ignoreMark) {
		all = dropIgnored(all, f.syntax.Source)
	}
	slices.SortStableFunc(all, func(a, b source.Diagnostic) int {
		return cmp.Or(a.Span.Start-b.Span.Start, int(b.Severity-a.Severity), cmp.Compare(a.Code, b.Code))
	})
	return all
}

func (s *Snapshot) diagnostic(f *file, found finding, offset int) source.Diagnostic {
	span := found.at.Span.Shift(offset)
	d := source.Diagnostic{Location: source.Location{File: f.syntax.Source, Span: span}, Code: found.code, Message: found.context + found.message}
	if related, ok := s.Locate(found.related); ok {
		d.Related = []source.Related{{Location: related, Message: found.note}}
	}
	if f.syntax.Dialect != syntax.Native {
		// Other formats have no backticks, and the span may be that of a macro.
		if found.fix = syntax.Unquote(found.fix); strings.ContainsAny(f.syntax.Source.Slice(span), "#(") {
			return d
		}
		// PowerDEVS has numbers where we have names, and XML would need escapes.
		if f.syntax.Dialect == syntax.PowerDEVS || f.syntax.Dialect == syntax.VLE && strings.ContainsAny(found.fix, "<&\"'\t\r\n") {
			return d
		}
	}
	if found.fix != "" {
		d.Fixes = []source.Fix{{Title: "Change to " + found.fix, Edit: source.Edit{Span: span, Text: found.fix}}}
	}
	return d
}

// softened has the errors that are warnings in other tools' files: what those let
// pass when they run a model, and faults of parameters, which leave the structure whole.
var softened = [...][]source.Code{
	syntax.CDPP:      {source.SelfCoupling, source.WrongDirection},
	syntax.VLE:       {source.SelfCoupling, source.TypeMismatch, source.UnknownName},
	syntax.PowerDEVS: {source.SelfCoupling, source.TypeMismatch},
}

func severity(code source.Code, dialect syntax.Dialect) source.Severity {
	if slices.Contains(softened[dialect], code) {
		return source.Warning
	}
	return code.Severity()
}

const ignoreMark = "codevs:ignore"

// dropIgnored removes the warnings and infos that their line's comment silences.
func dropIgnored(all []source.Diagnostic, text *source.File) []source.Diagnostic {
	silenced := map[int][]string{} // by line
	for _, t := range syntax.Scan(text.Text) {
		if _, codes, ok := strings.Cut(text.Slice(t.Span), ignoreMark); ok && t.Kind == syntax.Comment {
			codes, _, _ = strings.Cut(codes, "//") // another remark
			silenced[text.Position(t.Start, source.Bytes).Line] = strings.Fields(strings.ReplaceAll(codes, ",", " "))
		}
	}
	return slices.DeleteFunc(all, func(d source.Diagnostic) bool {
		return d.Severity != source.Error && slices.Contains(silenced[text.Position(d.Span.Start, source.Bytes).Line], string(d.Code))
	})
}

// importFindings is too little work to be worth remembering.
func (s *Snapshot) importFindings(f *file) []finding {
	var r report
	first := map[string]Place{}
	for imp, key := range s.Imports(f.path) {
		at := Place{Origin{Path: f.path}, imp.Span()}
		add := func(code source.Code, format string, args ...any) *finding {
			return r.add(finding{at: at, stmt: imp.Start, code: code, message: fmt.Sprintf(format, args...)})
		}
		switch {
		case key == "":
			add(source.ImportNotFound, "no package at %q: an import names a folder of .devs files, relative to this file's folder", imp.Path)
		case key == f.pkg:
			add(source.ImportCycle, "%q is this file's own package, whose names need no import", imp.Path)
		case s.importCycles.Together(f.pkg, key):
			add(source.ImportCycle, "%q imports this package in turn, directly or through others; move what both need into a third package", imp.Path)
		}
		if earlier, ok := first[imp.Name()]; ok {
			add(source.DuplicateName, "two imports are called %s; name one, as in `import other %q`", q(imp.Name()), imp.Path).see(earlier, "the first import")
		} else {
			first[imp.Name()] = at
		}
	}
	return r.list
}

// q quotes a name for a message.
func q(name string) string { return "`" + name + "`" }

// an puts the indefinite article before a kind or class.
func an(what fmt.Stringer) string {
	text := what.String()
	if strings.ContainsRune("aeiou", rune(text[0])) {
		return "an " + text
	}
	return "a " + text
}

const mostListed = 4

// listed joins the first few of names for a message.
func listed(names []string) string {
	if len(names) > mostListed {
		return strings.Join(names[:mostListed-1], ", ") + " and more"
	}
	if n := len(names) - 1; n > 0 {
		return strings.Join(names[:n], ", ") + " and " + names[n]
	}
	return strings.Join(names, "")
}
