package check

import (
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Cursor is a name that nobody declares. Completion puts it where the user is
// typing, and asks the checker what it would have accepted there.
const Cursor = "ˍcursorˍ"

// An Expectation is what could stand in the place of [Cursor].
type Expectation struct {
	Choices
	Type      *ir.Type          // of the value that is wanted, if one is
	Dimension syntax.Dimension  // of the quantity that the cursor is part of, if any
	Replaces  Symbol            // in a `choose`, the part's model
	Parts     *Namespace[*Part] // in a `set`, those through which the path could go on
}

type probe struct {
	Expectation
	symbol  Symbol
	origin  Origin
	offset  int
	offered bool
}

func (p *probe) offer(choices Choices) {
	if !p.offered {
		p.Choices, p.offered = choices, true
	}
}

func (p *probe) want(e syntax.Expr, t *ir.Type) {
	if name, ok := e.(*syntax.Ident); ok && name.Name == Cursor {
		p.Type = t
	}
}

func (p *probe) measure(e syntax.Expr, dimension syntax.Dimension) {
	if e.Span().Touches(p.offset) {
		p.Dimension = dimension
	}
}
