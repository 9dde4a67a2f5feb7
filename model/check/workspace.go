// Package check finds the faults of models: in names, in types, and against the
// rules of DEVS, DEVS/DOC, families and ownership. It reads no disk.
//
// A [Workspace] takes parsed files and gives immutable snapshots. Between them
// it remembers each stage of each declaration (see [Analysis]) and what that
// stage read, so an edit costs what it reaches and no more.
package check

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/codevs-lang/codevs/model/internal/budget"
	"github.com/codevs-lang/codevs/model/internal/memo"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An Input is the new state of one file.
type Input struct {
	Path    string
	Syntax  *syntax.File // nil if the file is gone
	Package string       // files with the same key share a namespace

	// Imports gives the package key for each import path as it is written. An
	// import that is not here, or whose package has no files, is not found.
	Imports map[string]string
}

// A Workspace checks a changing set of files. It is not safe for concurrent
// use; its snapshots are.
type Workspace struct {
	analysis *Analysis // of the latest snapshot
	checks   *memo.Table[Symbol, struct{}]

	// pointing holds, for declarations whose diagnostics point into other files,
	// those files: moving text there changes the diagnostics with no new check.
	pointing map[Origin][]string

	changed map[string]bool // the files whose diagnostics may differ from the last update's
}

// NewWorkspace returns a workspace with no files.
func NewWorkspace() *Workspace { return workspaceFrom(&Snapshot{}) }

func workspaceFrom(snap *Snapshot) *Workspace {
	w := &Workspace{analysis: newAnalysis(snap), pointing: map[Origin][]string{}, changed: map[string]bool{}}
	w.checks = memo.NewTable(&w.analysis.graph, w.check, nil)
	return w
}

// Load takes in inputs without checking them, which is much quicker. The result
// serves every purpose but its diagnostics, which wait for Update.
func (w *Workspace) Load(inputs ...Input) *Snapshot {
	if len(inputs) > 0 {
		for _, sym := range w.apply(inputs).declared {
			w.checks.Pin(sym)
		}
	}
	return w.analysis.snap
}

// Update takes in inputs and checks. It returns the result, and the sorted paths
// of the files whose diagnostics may differ from those of the last update.
func (w *Workspace) Update(inputs ...Input) (snap *Snapshot, changed []string) {
	snap, changed, _ = w.update(inputs) // with no context, it cannot fail
	return snap, changed
}

// UpdateContext is like Update, but ends early with ctx, and then returns its
// cause. The inputs have been taken in, and the next update does what is left.
func (w *Workspace) UpdateContext(ctx context.Context, inputs ...Input) (snap *Snapshot, changed []string, err error) {
	w.analysis.budget.Context = ctx
	defer func() { w.analysis.budget.Context = nil }()
	return w.update(inputs)
}

func (w *Workspace) update(inputs []Input) (snap *Snapshot, changed []string, err error) {
	if w.Load(inputs...); len(w.changed) == 0 {
		return w.analysis.snap, nil, nil
	}
	for from, paths := range w.pointing {
		if slices.ContainsFunc(paths, func(path string) bool { return w.changed[path] }) {
			changed = append(changed, from.Path)
		}
	}
	if len(inputs) == 0 { // Load has given the snapshot away
		w.analysis.snap = w.analysis.snap.fork()
	}
	if err := w.settle(); err != nil {
		return nil, nil, err
	}
	changed, w.changed = slices.AppendSeq(changed, maps.Keys(w.changed)), map[string]bool{}
	slices.Sort(changed)
	return w.analysis.snap, slices.DeleteFunc(slices.Compact(changed), std.Holds), nil
}

// settle checks what has changed, and finishes what earlier checks could not.
func (w *Workspace) settle() error {
	a, c := w.analysis, &w.analysis.budget
	c.Limit = a.snap.budget()
	c.unfinished.Invalidate(cancelled)
	a.graph.Settle()
	// What is no longer needed has been refunded only now, and that may have made room.
	if c.Cancelled() == nil && (!c.Exhausted() || a.snap.Declaration(c.costliest).Decl == nil) {
		c.costliest = Symbol{}
		c.unfinished.Invalidate(overBudget)
		a.graph.Settle()
	}
	return c.Cancelled()
}

// Try returns what s would be after inputs, and leaves s as it is. It checks
// their files and those in recheck; the diagnostics of the others are those of s.
func (s *Snapshot) Try(inputs []Input, recheck []string) *Snapshot {
	return workspaceFrom(s).try(inputs, recheck)
}

// Trials returns a function that is like [Snapshot.Try], for one goroutine. Each call
// goes on from the result of the one before, and checks only what its inputs reach.
// The diagnostics that it finds suggest no other names, which is most of their cost.
func (s *Snapshot) Trials() func(inputs []Input, recheck []string) *Snapshot {
	w := workspaceFrom(s)
	w.analysis.terse = true
	return w.try
}

func (w *Workspace) try(inputs []Input, recheck []string) *Snapshot {
	trial := w.Load(inputs...)
	for _, path := range slices.AppendSeq(slices.Clip(recheck), maps.Keys(w.changed)) {
		w.changed[path] = true
		for _, placed := range trial.files.Get(path).decls() {
			w.checks.Pin(trial.Symbol(Origin{path, placed.Decl}))
		}
	}
	_, _, _ = w.update(nil) // the trial's Err tells of an early end
	return w.analysis.snap
}

// Once checks files that will not change, and gives what a new workspace would.
// With nothing to remember, it can use every core.
func Once(inputs ...Input) *Snapshot {
	u := NewWorkspace().apply(inputs)
	workers := min(runtime.GOMAXPROCS(0), len(u.declared)/batch+1)
	// Which declaration meets the limit must not depend on how the work was shared
	// out. So several workers give up well before it, and leave all to one.
	found, within := [][]finding(nil), false
	if workers > 1 {
		found, within = checkAll(u, workers, u.snap.budget().Over(4*workers))
	}
	if !within {
		found, _ = checkAll(u, 1, u.snap.budget())
	}
	for i, sym := range u.declared {
		if found[i] != nil {
			u.snap.findings.Set(u.snap.Declaration(sym), found[i])
		}
	}
	return u.snap
}

// batch is how many declarations a worker takes at once. Neighbours tend to use the same models.
const batch = 64

// checkAll returns the findings of each declaration, and whether every worker
// stayed within limit. If one of several does not, the findings are incomplete.
func checkAll(u *update, workers int, limit budget.Cost) (found [][]finding, within bool) {
	found = make([][]finding, len(u.declared))
	var (
		next      atomic.Int64
		exhausted atomic.Bool
		verdicts  sync.Map
		group     sync.WaitGroup
	)
	for range workers {
		group.Go(func() {
			a := newAnalysis(u.snap)
			a.graph.Fixed, a.shared, a.budget.Limit = true, &verdicts, limit
			for first := 0; first < len(found) && (workers == 1 || !exhausted.Load()); {
				first = int(next.Add(batch)) - batch
				for i := first; i < min(first+batch, len(found)); i++ {
					outer := a.budget.Enter(new(budget.Cost))
					found[i] = a.findings(u.declared[i])
					a.budget.Leave(outer)
				}
				if a.budget.Exhausted() {
					exhausted.Store(true)
				}
			}
		})
	}
	group.Wait()
	return found, !exhausted.Load()
}

// check stores a declaration's findings in the snapshot that is being made.
func (w *Workspace) check(sym Symbol) struct{} {
	snap, origin := w.analysis.snap, w.analysis.origins.Get(sym)
	found := w.analysis.findings(sym)
	if w.analysis.budget.Cancelled() != nil { // they may be incomplete
		w.analysis.budget.unfinished.Get(cancelled)
		return struct{}{}
	}
	if slices.Equal(found, snap.findings.Get(origin)) {
		return struct{}{}
	}
	w.forget(origin)
	w.changed[origin.Path] = true
	snap.findings.Set(origin, found)
	for _, f := range found {
		if to := f.related.Path; to != "" && to != origin.Path && !slices.Contains(w.pointing[origin], to) {
			w.pointing[origin] = append(w.pointing[origin], to)
		}
	}
	return struct{}{}
}

func (w *Workspace) forget(origin Origin) {
	if snap := w.analysis.snap; snap.findings.Get(origin) != nil {
		snap.findings.Delete(origin)
		delete(w.pointing, origin)
	}
}
