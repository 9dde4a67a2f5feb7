package family

import (
	"fmt"
	"slices"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/syntax"
)

// maxChoices bounds a family whose parameters give ever new shapes.
const maxChoices = 500_000

// A grower builds the graph of a family.
type grower struct {
	*catalogue
	known    map[string]*choice // by likeness
	finished []*choice          // each after those that it holds, cycles aside
}

// addOptions gives c an option for each open aspect of b.
func (g *grower) addOptions(c *choice, b *check.Binding, picks []string, depth int) error {
	aspects := b.Aspects()
	for _, b := range aspects {
		o := &option{picks: picks}
		if len(aspects) > 1 || b.Layout != b.Body.Layouts[0] && !b.AspectChosen() {
			o.picks = slices.Concat(picks, []string{"aspect " + syntax.Quote(b.Layout.Aspect)})
		}
		for i := range b.Counts {
			if err := g.addRuns(o, b, i, depth); err != nil {
				return err
			}
		}
		c.options = append(c.options, o)
	}
	return nil
}

func (g *grower) addRuns(o *option, b *check.Binding, i, depth int) error {
	part, total := b.Layout.Parts.List[i], b.Counts[i]
	switch {
	case !part.Sound():
		return nil
	case total < 0:
		return fmt.Errorf("the multiplicity of %s in %s has no value, or a negative one; `set` its parameters in an instance, and name that", part.Name, b.Model.Name)
	case total > check.MaxParts:
		return fmt.Errorf("%s in %s has more than %d elements", part.Name, b.Model.Name, check.MaxParts)
	}
	for at := (check.Spot{Part: i}); at.Index < total; {
		key, n := b.Likeness(at, g.shaping(part.Model))
		c, err := g.choice(key, b, at, depth+1)
		if err != nil {
			return err
		}
		if at.Index == 0 || o.runs[len(o.runs)-1].choice != c {
			o.runs = append(o.runs, run{choice: c, part: syntax.Quote(part.Name), first: at.Index, array: part.Count != nil})
		}
		r := &o.runs[len(o.runs)-1]
		r.n, at.Index = r.n+n, at.Index+n
		r.whole = r.n == total
	}
	return nil
}

func (g *grower) choice(key string, b *check.Binding, at check.Spot, depth int) (*choice, error) {
	if c := g.known[key]; c != nil {
		return c, nil
	}
	part := b.Layout.Parts.List[at.Part]
	if depth > check.MaxDepth || len(g.known) == maxChoices {
		return nil, fmt.Errorf("the family is too large to count, and may be infinite: %s in %s keeps taking new shapes, past %d levels or %d shapes",
			part.Name, b.Model.Name, check.MaxDepth, maxChoices)
	}
	c, models := &choice{}, g.concrete(part.Model)
	g.known[key] = c
	chosen, fixed := b.Chosen(at)
	if fixed {
		models = []check.Symbol{chosen}
	}
	for _, model := range models {
		var picks []string
		if !fixed && (len(models) > 1 || model != part.Model) {
			picks = []string{g.written(model)}
		}
		if err := g.addOptions(c, b.ElementAs(at, model), picks, depth); err != nil {
			return nil, err
		}
	}
	g.finished = append(g.finished, c)
	return c, nil
}
