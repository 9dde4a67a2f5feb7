package family

import (
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A catalogue knows the models that an instance in one package could choose.
type catalogue struct {
	a         *check.Analysis
	prefixes  map[string]string // by package: what goes before its names
	children  map[check.Symbol][]check.Symbol
	concretes map[check.Symbol][]check.Symbol
	shapers   map[check.Symbol][]bool
}

func newCatalogue(a *check.Analysis, root check.Symbol) *catalogue {
	c := &catalogue{a, map[string]string{root.Package: ""}, map[check.Symbol][]check.Symbol{}, map[check.Symbol][]check.Symbol{}, map[check.Symbol][]bool{}}
	snap, files := a.Snapshot(), map[string][]string{}
	for _, path := range slices.Sorted(maps.Keys(maps.Collect(snap.Files()))) {
		files[snap.Package(path)] = append(files[snap.Package(path)], path)
	}
	// The root's own file has the first say in what a package is called.
	files[root.Package] = append([]string{snap.Declaration(root).Path}, files[root.Package]...)
	for todo := []string{root.Package}; len(todo) > 0; todo = todo[1:] {
		for name, kind := range snap.Names(todo[0]) {
			if sym := (check.Symbol{Package: todo[0], Name: name}); kind.IsModel() {
				parent := a.Model(sym).Parent
				c.children[parent] = append(c.children[parent], sym)
			}
		}
		for _, path := range files[todo[0]] {
			for imp, pkg := range snap.Imports(path) {
				if _, seen := c.prefixes[pkg]; !seen {
					c.prefixes[pkg], todo = syntax.Quote(imp.Name())+".", append(todo, pkg)
				}
			}
		}
	}
	return c
}

func (c *catalogue) written(model check.Symbol) string {
	return c.prefixes[model.Package] + syntax.Quote(model.Name)
}

// concrete returns the models that a part of the declared one can be.
func (c *catalogue) concrete(declared check.Symbol) []check.Symbol {
	models, known := c.concretes[declared]
	if known {
		return models
	}
	for todo := []check.Symbol{declared}; len(todo) > 0; todo = todo[1:] {
		if c.a.Model(todo[0]).Kind != syntax.Abstract {
			models = append(models, todo[0])
		}
		todo = append(todo, c.children[todo[0]]...)
	}
	c.concretes[declared] = models
	return models
}

// shaping returns, by slot, whether a parameter of the declared model can reach
// a multiplicity, in it or in any specialization. Other arguments are not looked
// at, so `Cell[1000000](id = index)` is counted without being expanded.
func (c *catalogue) shaping(declared check.Symbol) []bool {
	if slots, known := c.shapers[declared]; known {
		return slots
	}
	slots := make([]bool, len(c.a.Model(declared).Vars.List))
	c.shapers[declared] = slices.Repeat([]bool{true}, len(slots)) // a safe answer inside a cycle
	for _, model := range c.concrete(declared) {
		for slot := range c.shapingIn(model) {
			if slot < len(slots) {
				slots[slot] = true
			}
		}
	}
	c.shapers[declared] = slots
	return slots
}

func (c *catalogue) shapingIn(model check.Symbol) map[int]bool {
	slots, vars := map[int]bool{}, c.a.Model(model).Vars.List
	var mark func(*ir.Expr)
	mark = func(e *ir.Expr) {
		if e.Op == ir.Param && !slots[e.Slot] {
			slots[e.Slot] = true
			vars[e.Slot].Value.Visit(mark)
		}
	}
	for _, layout := range c.a.Body(model).Layouts {
		for _, part := range layout.Parts.List {
			part.Count.Visit(mark)
			for _, arg := range part.Args {
				if part.Sound() && c.shaping(part.Model)[arg.Slot] {
					arg.Value.Visit(mark)
				}
			}
		}
	}
	return slots
}
