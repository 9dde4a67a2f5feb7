package check

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/codevs-lang/codevs/model/ir"
)

// Aspects returns b under each aspect that its instance leaves open: the one
// chosen, or else those that have the parts which the instance's lines name.
func (b *Binding) Aspects() (open []*Binding) {
	if len(b.Body.Layouts) > 1 && chosenAspect(b.prunings) == "" {
		for _, l := range b.Body.Layouts {
			if b.linesSuit(l) {
				other := *b
				other.lay(l)
				open = append(open, &other)
			}
		}
	}
	if open == nil {
		return []*Binding{b}
	}
	return open
}

func (b *Binding) linesSuit(l *Layout) bool {
	for _, p := range b.prunings {
		for name := range p.parts {
			i, meant := l.Parts.Find(name), b.Layout.Parts.Find(name)
			if meant >= 0 && (i < 0 || l.Parts.List[i].Model != b.Layout.Parts.List[meant].Model) {
				return false
			}
		}
	}
	return true
}

// Chosen returns the model that b's instance chooses for an element, if it does.
func (b *Binding) Chosen(at Spot) (Symbol, bool) {
	part := b.Layout.Parts.List[at.Part]
	if l := choiceAmong(b.a, b.pruningsOf(part.Name, at.Index), part.Model); l != nil && !l.lost {
		return l.choice, true
	}
	return Symbol{}, false
}

// ElementAs binds an element as if model, which specializes its own, were chosen.
func (b *Binding) ElementAs(at Spot, model Symbol) *Binding {
	part := b.Layout.Parts.List[at.Part]
	return b.a.bind(model, b.arguments(part, at.Index, nil), b.pruningsOf(part.Name, at.Index))
}

// Likeness returns a key that elements share if they have the same declared
// model, the same arguments among those that wanted has by slot, and the same
// lines of an instance. The n elements from at on are sure to share it.
func (b *Binding) Likeness(at Spot, wanted []bool) (key string, n int) {
	part := b.Layout.Parts.List[at.Part]
	text := []byte(part.Model.Package + "\x00" + part.Model.Name + "\x00")
	for _, arg := range b.arguments(part, at.Index, wanted) {
		if wanted[arg.slot] {
			text = append(ir.AppendKey(append(strconv.AppendInt(text, int64(arg.slot), 10), '='), arg.value), ';')
		}
	}
	for _, p := range b.pruningsOf(part.Name, at.Index) {
		text = fmt.Appendf(text, ";%p", p)
	}
	if b.singledOut(part.Name, at.Index) || slices.ContainsFunc(part.Args, func(arg Arg) bool { return wanted[arg.Slot] && arg.Value.Has(ir.Local) }) {
		return string(text), 1
	}
	end := b.Counts[at.Part]
	for _, p := range b.prunings {
		for index := range p.parts[part.Name] {
			if index > at.Index {
				end = min(end, index)
			}
		}
	}
	return string(text), end - at.Index
}

// Sound reports whether the part's model is known and may stand where it does.
func (p *Part) Sound() bool { return p.sound() }

// MaxParts and MaxDepth limit what a composite model may expand to.
const (
	MaxParts = maxParts
	MaxDepth = maxDepth
)

// AspectChosen reports whether b's instance chooses its aspect.
func (b *Binding) AspectChosen() bool { return chosenAspect(b.prunings) != "" }
