package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/codevs-lang/codevs/model/internal/budget"
	"github.com/codevs-lang/codevs/model/internal/memo"
	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
)

// checkBudget is what a check of all declarations together may cost. Each byte
// of their text adds perByte, so that no workspace is refused for its size alone.
var (
	checkBudget = budget.Cost{Steps: 250_000_000, Bytes: 192 << 20}
	perByte     = budget.Cost{Steps: 25, Bytes: 16}
)

// What some work costs, in steps or bytes. Work that is done once for each piece
// of text is not counted; work that a short text can ask for many times is.
const (
	bindSteps       = 30  // to bind a model, without its parameters and parts
	memberSteps     = 2   // to pass over a parameter, a part or a wire
	failureSteps    = 100 // to unwind an evaluation that has failed
	runSteps        = 12  // to make a run of couplings, and look at it
	entrySteps      = 20  // to put a coupling or an application in a map
	entryBytes      = 48
	partBytes       = 160
	statementSteps  = 100 // to check a statement again, for another model or aspect
	statementBytes  = 320
	statementLength = 32  // a longer text counts as several statements
	verdictSteps    = 100 // to remember a verdict, without its arguments
	verdictBytes    = 640
	keyBytes        = 4 // for each byte of the text of those arguments
)

// An accountant charges the work of one analysis to its budget.
//
// Work that is refused leaves a result unfinished, with a `limit` error in place
// of what is missing. Such a result is remembered like any other, and depends on
// an entry of unfinished. Invalidating that entry has it computed again.
type accountant struct {
	*budget.Meter
	unfinished *memo.Table[interruption, struct{}]
	costs      iter.Seq2[Symbol, budget.Cost] // of all that is remembered
	costliest  Symbol                         // zero until the budget has run out
}

// An interruption is why work was refused.
type interruption int

const (
	overBudget interruption = iota
	cancelled
)

// An overBudgetError refuses work that would pass the budget.
type overBudgetError struct {
	limit     string
	costliest Symbol
}

func (e overBudgetError) Error() string {
	text := "the limit of " + e.limit + " for all declarations together"
	if e.costliest != (Symbol{}) {
		text += "; the most costly is " + q(e.costliest.Name)
	}
	return text
}

// Spend implements [ir.Budget].
func (c *accountant) Spend(steps, bytes int) error {
	if err := c.Meter.Spend(steps, bytes); err != nil {
		return c.refuse(err)
	}
	return nil
}

// refusal returns why the task has stopped, or nil if it may go on.
func (c *accountant) refusal() error { return c.Spend(0, 0) }

func (c *accountant) refuse(cause error) error {
	lacksSteps := errors.Is(cause, budget.ErrSteps)
	if !lacksSteps && !errors.Is(cause, budget.ErrMemory) {
		c.unfinished.Get(cancelled)
		return context.Canceled // verdicts compare errors, and not every cause can be compared
	}
	c.unfinished.Get(overBudget)
	if c.costliest == (Symbol{}) {
		c.costliest = c.findCostliest(lacksSteps)
	}
	if lacksSteps {
		return overBudgetError{fmt.Sprintf("%d million steps", checkBudget.Steps/1_000_000), c.costliest}
	}
	return overBudgetError{fmt.Sprintf("%d MiB of memory", checkBudget.Bytes>>20), c.costliest}
}

func (c *accountant) findCostliest(bySteps bool) (costliest Symbol) {
	sums := map[Symbol]int{}
	for sym, cost := range c.costs {
		sums[sym] += pick.If(bySteps, cost.Steps, cost.Bytes)
	}
	for sym, sum := range sums {
		if cmp.Or(sum-sums[costliest], cmp.Compare(costliest.Name, sym.Name)) > 0 {
			costliest = sym
		}
	}
	return costliest
}

// costs returns what each remembered result has cost, by its declaration.
func (a *Analysis) costs(yield func(Symbol, budget.Cost) bool) {
	for use, cost := range a.verdicts.Costs() {
		if !yield(use.model, cost) {
			return
		}
	}
	for _, table := range []iter.Seq2[Symbol, budget.Cost]{
		a.definitions.Costs(), a.models.Costs(), a.bodies.Costs(), a.instances.Costs(), a.relevance.Costs(), a.defaults.Costs(), a.choices.Costs(),
	} {
		for sym, cost := range table {
			if !yield(sym, cost) {
				return
			}
		}
	}
}

// stoppedAt says that the check of subject has been refused more work.
func stoppedAt(subject string, refusal error) string {
	return "checking " + subject + " stopped at " + refusal.Error()
}

func (s *Snapshot) budget() budget.Cost {
	return budget.Cost{Steps: checkBudget.Steps + s.size*perByte.Steps, Bytes: checkBudget.Bytes + s.size*perByte.Bytes}
}

// constant returns the value of an expression that reads no variable.
func (a *Analysis) constant(e *ir.Expr) (ir.Value, error) {
	return (&ir.Evaluator{Budget: &a.budget}).Eval(e)
}

// Budgeted runs work under the budget of a check, and says why if it was cut
// short: the values that it asked for are then unknown. Outside it, only the
// stages of a declaration have a budget, and binding does not, since expanding
// a sound model may take as long as the model is large.
func (a *Analysis) Budgeted(work func()) error {
	var account budget.Cost
	defer a.budget.Leave(a.budget.Enter(&account))
	work()
	err := cmp.Or(a.budget.Cancelled(), a.budget.refusal())
	if err == nil {
		a.budget.Refund(&account)
	}
	return err
}

// WithContext returns a copy of s whose analyses and trials end early when ctx
// does. What they give is then incomplete, and must be dropped.
func (s *Snapshot) WithContext(ctx context.Context) *Snapshot {
	bound := *s
	bound.ctx = ctx
	return &bound
}

// Err returns the cause once the context of [Snapshot.WithContext] has ended,
// and otherwise nil.
func (s *Snapshot) Err() error {
	if s.ctx == nil || s.ctx.Err() == nil {
		return nil
	}
	return context.Cause(s.ctx)
}
