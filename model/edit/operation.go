package edit

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An Operation is a structural change in the terms of the model. It holds no
// place in any text, so it can be resolved against a later snapshot than the one
// that its author saw. docs/view-protocol.md says which fields each one takes.
type Operation struct {
	Op        string `json:"op"`
	Path      string `json:"path"` // a file of the package; a new model goes into this one
	Model     string `json:"model,omitzero"`
	Aspect    string `json:"aspect,omitzero"`
	Kind      string `json:"kind,omitzero"`
	Name      string `json:"name,omitzero"`
	Type      string `json:"type,omitzero"`
	Source    string `json:"source,omitzero"`
	Target    string `json:"target,omitzero"`
	NewName   string `json:"newName,omitzero"`
	Parameter string `json:"parameter,omitzero"`
	Value     string `json:"value,omitzero"`
}

// A Plan is what an operation comes to in one snapshot.
type Plan struct {
	Changes Changes
	Summary string // such as "linked cabin.pressure to controls.cabin in Aircraft"
	Cuts    int    // the parts that go with a deleted model

	Renamed source.Location // where what a rename in a .devs file renames is declared
}

// A FaultError is the error that an operation would add. Its place is in the
// text that the operation would give.
type FaultError struct {
	source.Diagnostic
	Victim string // the declaration that has it, unless that is the operation's model
}

func (e *FaultError) Error() string {
	if e.Victim == "" {
		return e.Message
	}
	return fmt.Sprintf("that would break `%s`: %s", e.Victim, e.Message)
}

var operations = map[string]func(*planner) error{
	"add": (*planner).add, "link": (*planner).link, "remove": (*planner).remove, "cut": (*planner).cut,
	"delete": (*planner).deleteModel, "copy": (*planner).duplicate, "rename": (*planner).rename, "set": (*planner).set,
}

// Operations returns the values that [Operation.Op] can have.
func Operations() []string { return slices.Sorted(maps.Keys(operations)) }

// A planner resolves one operation.
type planner struct {
	Operation
	snap *check.Snapshot
	a    *check.Analysis

	sym        check.Symbol  // of the operation's model
	subject    declaration   // its text
	dependants []declaration // see users

	plan    Plan
	recheck []string // files that the plan can affect, besides those of the model's users
	checked bool     // the plan is known to add no error
}

// Plan resolves op against a checked snapshot. Any error is a refusal, and a
// [*FaultError] if the reason is an error that op would add.
func (op Operation) Plan(snap *check.Snapshot) (Plan, error) {
	resolve := operations[op.Op]
	if resolve == nil {
		return Plan{}, fmt.Errorf("there is no operation %q", op.Op)
	}
	p, err := op.planner(snap)
	if err == nil {
		err = resolve(p)
	}
	if err == nil && !p.checked {
		err = p.verify()
	}
	if err := cmp.Or(snap.Err(), err); err != nil { // a check that ended early proves nothing
		return Plan{}, err
	}
	return p.plan, p.plan.Changes.readOnly(snap)
}

var errLibrary = errors.New("the built-in library cannot be changed; specialize its models with `is`")

// readOnly says why nothing is changed in another tool's file.
func readOnly(f *syntax.File) error {
	return fmt.Errorf("%s is a %s file, which is read but not rewritten; edit its text, or import it", filepath.Base(f.Source.Path), formats.Of(f).Tool)
}

func (op Operation) planner(snap *check.Snapshot) (*planner, error) {
	switch f := snap.File(op.Path); {
	case std.Holds(op.Path):
		return nil, errLibrary
	case f == nil:
		return nil, errors.New("an operation needs a model file to work on")
	case f.Dialect != syntax.Native && f.Dialect != syntax.CDPP:
		return nil, readOnly(f)
	case f.Dialect == syntax.CDPP && op.Op != "rename":
		return nil, fmt.Errorf("%s is a CD++ file, where the only operation is rename; edit its text", filepath.Base(op.Path))
	}
	return &planner{Operation: op, snap: snap, a: snap.Analyze(), plan: Plan{Changes: Changes{}}}, nil
}

// change adds edits of the file that has the operation's model.
func (p *planner) change(edits ...source.Edit) { p.plan.Changes.Add(p.subject.Path, edits...) }

func (p *planner) summarize(format string, args ...any) {
	p.plan.Summary = fmt.Sprintf(format, args...)
}

// affected returns the files in which the plan could bring about an error.
func (p *planner) affected() []string {
	paths := slices.Clone(p.recheck)
	for _, user := range p.users() {
		paths = append(paths, user.Path)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func (p *planner) verify() error {
	paths := p.affected()
	after := p.plan.Changes.Try(p.snap, paths...)
	d, found := p.plan.Changes.NewError(p.snap, after, paths...)
	if !found {
		return nil
	}
	fault := &FaultError{Diagnostic: d}
	at, ok := after.File(d.File.Path).DeclAt(d.Span.Start)
	if ok && (after.Package(d.File.Path) != p.sym.Package || at.Decl.Name.Name != p.sym.Name) {
		fault.Victim = at.Decl.Name.Name
	}
	return fault
}

// users returns the operation's model, and every declaration that holds,
// specializes, uses or chooses it at any remove.
func (p *planner) users() (all []declaration) {
	if p.subject.Decl == nil {
		return nil
	}
	if p.dependants != nil {
		return p.dependants
	}
	namers := map[check.Symbol][]check.Origin{}
	for path, f := range p.snap.Files() {
		for _, placed := range f.Decls {
			eachModelRef(placed.Decl, func(ref *syntax.Ref) {
				sym := p.snap.Resolve(path, ref)
				namers[sym] = append(namers[sym], check.Origin{Path: path, Decl: placed.Decl})
			})
		}
	}
	all, met := []declaration{p.subject}, map[check.Origin]bool{p.subject.Origin: true}
	for i := 0; i < len(all); i++ {
		for _, origin := range namers[p.snap.Symbol(all[i].Origin)] {
			if !met[origin] {
				met[origin], all = true, append(all, p.declaration(origin))
			}
		}
	}
	slices.SortFunc(all, declaration.compare)
	p.dependants = all
	return all
}

func eachModelRef(d *syntax.Decl, visit func(*syntax.Ref)) {
	if d.Base != nil {
		visit(d.Base)
	}
	syntax.Walk(d.Statements(), func(s syntax.Stmt) {
		switch s := s.(type) {
		case *syntax.Parts:
			visit(s.Model)
		case *syntax.Uses:
			visit(s.Model)
		case *syntax.Choose:
			if !s.Aspect {
				visit(s.Choice)
			}
		}
	})
}
