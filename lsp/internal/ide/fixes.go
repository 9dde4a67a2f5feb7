package ide

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An Action is a change that an editor can offer.
type Action struct {
	Title     string
	Changes   edit.Changes
	Fixes     *source.Diagnostic // nil if it is not about one
	Preferred bool               // it is surely what was meant
}

// mostChoices bounds the fixes that differ only in what they pick.
const mostChoices = 8

// A fixer finds the actions at one place of a .devs file.
type fixer struct {
	a      *check.Analysis
	snap   *check.Snapshot
	path   string
	file   *syntax.File
	placed syntax.Placed // the declaration; its Decl is nil outside any
	sym    check.Symbol
	stmt   syntax.Stmt // the innermost; may be nil

	meanings map[source.Span]*check.Object // of the declaration's names; nil until one is needed

	trials *trials
	counts map[source.Code]int // of the file's diagnostics

	fault   *source.Diagnostic
	actions []Action
}

var remedies = map[source.Code][]func(*fixer){
	source.UnknownPort:       {(*fixer).declarePort},
	source.UnknownModel:      {(*fixer).addImport, (*fixer).declareModel},
	source.UnknownName:       {(*fixer).addImport, (*fixer).declareSection},
	source.WrongDirection:    {(*fixer).reverse},
	source.DuplicateCoupling: {(*fixer).dropCoupling},
	source.DuplicateName:     {(*fixer).dropRepeat},
	source.UnresolvedChoice:  {(*fixer).addChoice},
	source.Unmapped:          {(*fixer).addMapping},
	source.Unpublished:       {(*fixer).publish},
}

// Actions returns the fixes for the diagnostics on the lines of a span, and what
// else can be done there.
func Actions(snap *check.Snapshot, path string, span source.Span) []Action {
	return actionsWithin(trialPatience, snap, path, span)
}

func actionsWithin(patience time.Duration, snap *check.Snapshot, path string, span source.Span) []Action {
	x := &fixer{a: snap.Analyze(), snap: snap, path: path, file: snap.File(path), trials: newTrials(snap, path, patience)}
	text := x.file.Source
	if syntax.IsInterface(text.Text) {
		return nil // it is read-only
	}
	all := snap.Diagnostics(path)
	x.counts = countCodes(all)
	byFault := map[int][]Action{}
	for _, i := range faultsAt(all, text, span) {
		byFault[i] = x.fix(&all[i])
	}
	x.fault, x.actions = nil, nil
	for _, i := range slices.Sorted(maps.Keys(byFault)) {
		x.actions = append(x.actions, byFault[i]...)
	}
	if x.goTo(span.Start) && !x.trials.late() {
		x.coupleByName()
	}
	return x.actions
}

// faultsAt returns the indexes of the diagnostics to fix: those that a span
// touches, and then the others on its lines.
func faultsAt(all []source.Diagnostic, text *source.File, span source.Span) []int {
	const mostFaults = 20
	lines := text.Line(text.Position(span.Start, source.Bytes).Line).To(text.Line(text.Position(span.End, source.Bytes).Line))
	var touched, others []int
	for i, d := range all {
		if overlap(d.Span, span) {
			touched = append(touched, i)
		} else if overlap(d.Span, lines) {
			others = append(others, i)
		}
	}
	faults := slices.Concat(touched, others)
	return faults[:min(len(faults), mostFaults)]
}

// fix returns the actions for one diagnostic.
func (x *fixer) fix(fault *source.Diagnostic) []Action {
	x.fault, x.actions = fault, nil
	for _, fix := range fault.Fixes {
		x.actions = append(x.actions, Action{fix.Title, edit.Changes{x.path: {fix.Edit}}, fault, true})
	}
	if x.goTo(fault.Span.Start) && !x.trials.late() {
		for _, remedy := range remedies[fault.Code] {
			remedy(x)
		}
	}
	return x.actions
}

func countCodes(all []source.Diagnostic) map[source.Code]int {
	counts := map[source.Code]int{}
	for i := range all {
		counts[all[i].Code]++
	}
	return counts
}

// goTo reports whether offset is in a declaration of a .devs file.
func (x *fixer) goTo(offset int) bool {
	placed, ok := x.file.DeclAt(offset)
	if !ok || !placed.Span().Touches(offset) || x.file.Dialect != syntax.Native {
		return false
	}
	if placed.Decl != x.placed.Decl {
		x.meanings = nil
	}
	x.placed, x.sym = placed, x.snap.Symbol(check.Origin{Path: x.path, Decl: placed.Decl})
	x.stmt = innermost(placed.Decl, offset-placed.Offset)
	return true
}

// at returns the fault's span in its declaration.
func (x *fixer) at() source.Span { return x.fault.Span.Shift(-x.placed.Offset) }

func (x *fixer) name() string { return syntax.Unquote(x.file.Source.Slice(x.fault.Span)) }

func (x *fixer) text(span source.Span) string { return x.placed.Decl.Text[span.Start:span.End] }

// meaning returns what the name at a span of the declaration means, or nil.
func (x *fixer) meaning(span source.Span) *check.Object {
	if x.meanings == nil {
		x.meanings = map[source.Span]*check.Object{}
		for _, m := range slices.Backward(x.a.Mentions(x.sym)) {
			x.meanings[m.Span] = m.Object
		}
	}
	return x.meanings[span]
}

func (x *fixer) here(edits ...source.Edit) edit.Changes { return edit.Changes{x.path: edits} }

// addTo returns the change that adds a member to a declaration, or nil if that
// cannot be edited.
func (x *fixer) addTo(origin check.Origin, word, text string) edit.Changes {
	at, ok := x.snap.Locate(check.Place{Origin: origin})
	body := origin.Decl.Body
	if !ok || std.Holds(origin.Path) || origin.Decl.Sealed || body == nil || origin.Decl.Text[min(body.Start, len(origin.Decl.Text)-1)] != '{' {
		return nil
	}
	return edit.Changes{origin.Path: {edit.AddMember(x.snap.File(origin.Path), at.Span.Start, body, word, text)}}
}

// offer adds an action, unless changes is nil or would add an error.
func (x *fixer) offer(changes edit.Changes, format string, args ...any) {
	x.offerIf(x.harmless(changes), changes, format, args...)
}

// offerIf is like offer, with another test of the result.
func (x *fixer) offerIf(passes func(after *check.Snapshot) bool, changes edit.Changes, format string, args ...any) {
	if changes != nil && !x.trials.late() && passes(x.trials.try(changes)) {
		x.actions = append(x.actions, Action{Title: fmt.Sprintf(format, args...), Changes: changes, Fixes: x.fault})
	}
}

func (x *fixer) harmless(changes edit.Changes) func(after *check.Snapshot) bool {
	return func(after *check.Snapshot) bool {
		_, worse := changes.NewError(x.snap, after, x.path)
		return !worse
	}
}

// lessens is the test for a fix that makes a name known, which may bring to light
// what else is wrong with its use.
func (x *fixer) lessens(after *check.Snapshot) bool {
	counts := countCodes(after.Diagnostics(x.path))
	more := func(code source.Code) int { return counts[code] - x.counts[code] }
	return more(x.fault.Code) < 0 && more(source.Syntax) <= 0 && more(source.ImportCycle) <= 0 && more(source.DuplicateName) <= 0
}

// publish puts pub before the parameter or state that the fault is about.
func (x *fixer) publish() {
	declared := source.Location{}
	if o := x.meaning(x.at()); o != nil && (o.Class == check.Parameter || o.Class == check.StateVariable) {
		declared, _ = x.snap.Locate(o.Place)
	} else if len(x.fault.Related) > 0 {
		declared = x.fault.Related[0].Location
	}
	if declared.File == nil {
		return
	}
	placed, _ := x.snap.File(declared.File.Path).DeclAt(declared.Span.Start)
	if v, ok := innermost(placed.Decl, declared.Span.Start-placed.Offset).(*syntax.Var); ok {
		at := v.Start + placed.Offset
		x.offer(edit.Changes{declared.File.Path: {{Span: source.Span{Start: at, End: at}, Text: "pub "}}}, "Publish the %s %s", pick(v.State, "state", "parameter"), v.Name.Name)
	}
}

// dropRepeat removes a member that says the same as an earlier one.
func (x *fixer) dropRepeat() {
	if x.stmt == nil || len(x.fault.Related) == 0 {
		return
	}
	var names []syntax.Ident
	switch s := x.stmt.(type) {
	case *syntax.Ports:
		names = s.Names
	case *syntax.Parts:
		names = s.Names
	}
	spans := make([]source.Span, len(names))
	for i, name := range names {
		spans[i] = name.Span().Shift(x.placed.Offset)
	}
	switch i := slices.Index(spans, x.fault.Span); {
	case i >= 0 && len(spans) > 1:
		x.offer(x.here(edit.DropItem(spans, i)), "Remove the duplicate")
	case i >= 0, x.stmt.Span() == x.at(), x.stmt.Word() == "param", x.stmt.Word() == "state", x.stmt.Word() == "uses":
		x.offer(x.here(edit.Drop(x.file.Source, x.stmt.Span().Shift(x.placed.Offset))), "Remove the duplicate")
	}
}
