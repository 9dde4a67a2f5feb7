// Package family counts and lists the instances that a model can be pruned to.
//
// A family is a graph of sums and products: a part is any one of its options,
// and an option is all of its parts. Parts that cannot differ share a node, so
// the work follows the size of the templates, and not that of the family.
package family

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/codevs-lang/codevs/model/check"
)

// MaxDigits is the length of the longest count that is worked out exactly.
const MaxDigits = 2_000_000

// A Family is the instances that a model can be pruned to, or that an instance
// leaves open.
type Family struct {
	Count    *big.Int // nil if it is infinite or has over [MaxDigits] digits
	Infinite bool
	Log10    float64 // of the count, roughly

	root *choice
}

// A choice is all that one element can be.
type choice struct {
	options []*option

	viable   bool // it can be pruned to something finite
	measured bool
	log10    float64  // of its count; +Inf if it leads to a cycle
	few      int      // its count, or math.MaxInt if that is more
	silent   bool     // it has one member, which needs no line
	count    *big.Int // once it is asked for
}

// An option is one model under one aspect.
type option struct {
	picks []string // what follows the = of the lines that choose it
	runs  []run
	few   int
}

// A run is consecutive elements of a part that have the same choice.
type run struct {
	*choice
	part         string // as it is written
	first, n     int
	array, whole bool
}

// Of returns the family of a model or instance. The specializations in it are
// those of sym's package and of all that this imports at any depth.
func Of(a *check.Analysis, sym check.Symbol) (f *Family, err error) {
	if refusal := a.Budgeted(func() { f, err = grow(a, sym) }); refusal != nil {
		return nil, fmt.Errorf("counting the family of %s stopped at %w", sym.Name, refusal)
	}
	return f, err
}

func grow(a *check.Analysis, sym check.Symbol) (*Family, error) {
	b := a.Root(sym)
	if b == nil || !b.Model.Kind.IsComposite() {
		return nil, fmt.Errorf("%s has no composite model as its root, so it has no instances", sym.Name)
	}
	g := grower{catalogue: newCatalogue(a, sym), known: map[string]*choice{}}
	root := &choice{}
	if err := g.addOptions(root, b, nil, 0); err != nil {
		return nil, err
	}
	dropDeadEnds(append(g.finished, root))
	root.measure()
	f := &Family{Infinite: math.IsInf(root.log10, 1), Log10: root.log10, root: root}
	if f.Log10 < MaxDigits {
		f.Count = root.exact()
	}
	return f, nil
}

func (o *option) viable() bool {
	return !slices.ContainsFunc(o.runs, func(r run) bool { return !r.viable })
}

// dropDeadEnds removes the options that hold a part for which nothing can be
// chosen. It puts first an option that does not need its own choice again, so
// that following first options always comes to an end.
func dropDeadEnds(all []*choice) {
	for again := true; again; {
		again = false
		for _, c := range all {
			if i := slices.IndexFunc(c.options, (*option).viable); !c.viable && i >= 0 {
				c.options[0], c.options[i] = c.options[i], c.options[0]
				c.viable, again = true, true
			}
		}
	}
	for _, c := range all {
		c.options = slices.DeleteFunc(c.options, func(o *option) bool { return !o.viable() })
	}
}

// measure works out the size of c roughly, which is cheap however large it is.
func (c *choice) measure() {
	if c.measured {
		return
	}
	c.measured, c.log10, c.few = true, math.Inf(1), math.MaxInt // for whoever meets c inside c
	sum, few, silent := math.Inf(-1), 0, len(c.options) == 1
	for _, o := range c.options {
		product := 0.0
		o.few, silent = 1, silent && len(o.picks) == 0
		for _, r := range o.runs {
			r.measure()
			product, silent = product+float64(r.n)*r.log10, silent && r.silent
			for i := 0; i < r.n && r.few > 1 && o.few < math.MaxInt; i++ {
				if o.few > math.MaxInt/r.few {
					o.few = math.MaxInt
				} else {
					o.few *= r.few
				}
			}
		}
		few += min(o.few, math.MaxInt-few)
		low := min(sum, product)
		if sum = max(sum, product); !math.IsInf(sum, 0) {
			sum += math.Log10(1 + math.Pow(10, low-sum))
		}
	}
	c.log10, c.few, c.silent = sum, few, silent
}

func (c *choice) exact() *big.Int {
	if c.count != nil {
		return c.count
	}
	c.count = new(big.Int)
	for _, o := range c.options {
		elements := map[*choice]int64{}
		for _, r := range o.runs {
			elements[r.choice] += int64(r.n)
		}
		factors := []*big.Int{big.NewInt(1)}
		for inner, n := range elements {
			factors = append(factors, new(big.Int).Exp(inner.exact(), big.NewInt(n), nil))
		}
		for len(factors) > 1 { // in pairs, which keeps the operands of one size
			factors = append(factors[2:], new(big.Int).Mul(factors[0], factors[1]))
		}
		c.count.Add(c.count, factors[0])
	}
	return c.count
}
