package ot

import "math"

// A cursor reads an Op piece by piece. Past the end it keeps for ever.
type cursor struct {
	Hunk // what is left of the current hunk
	rest Op
	end  bool
}

// more moves on if the current hunk is used up, and reports whether any is left.
func (c *cursor) more() bool {
	if c.end || c.Hunk == (Hunk{Past: c.Past}) {
		if c.end = len(c.rest) == 0; c.end {
			c.Keep = math.MaxInt
		} else {
			c.Hunk, c.rest = c.rest[0], c.rest[1:]
		}
	}
	return !c.end
}

func (c *cursor) keeping() bool   { return c.Keep > 0 }
func (c *cursor) inserting() bool { return c.Keep == 0 && c.Insert != "" }
func (c *cursor) deleting() bool  { return c.Keep == 0 && c.Insert == "" }

// size returns the length of the current piece.
func (c *cursor) size() int {
	switch {
	case c.keeping():
		return c.Keep
	case c.inserting():
		return len(c.Insert)
	default:
		return c.Delete
	}
}

// skip uses up n bytes of the current piece.
func (c *cursor) skip(n int) {
	switch {
	case c.keeping():
		c.Keep -= n
	case c.inserting():
		c.Insert = c.Insert[n:]
	default:
		c.Delete -= n
	}
}

func either(a, b *cursor) bool {
	moreA, moreB := a.more(), b.more()
	return moreA || moreB
}

// Compose returns one Op with the effect of first and then second.
func Compose(first, second Op) Op {
	if len(first) == 0 {
		return second
	}
	if len(second) == 0 {
		return first
	}
	var out builder
	for a, b := (&cursor{rest: first}), (&cursor{rest: second}); either(a, b); {
		switch {
		case a.deleting():
			out.delete(a.Delete)
			a.Delete = 0
		case b.inserting():
			out.insertPast(b.Insert, b.Past)
			b.Insert = ""
		default:
			n := min(a.size(), b.size())
			switch {
			case a.keeping() && b.keeping():
				out.keep(n)
			case a.keeping():
				out.delete(n)
			case b.keeping():
				out.insertPast(a.Insert[:n], a.Past)
			}
			a.skip(n)
			b.skip(n)
		}
	}
	return out.done()
}

// Transform takes two Ops on one text, and returns each as it applies after
// the other. Both orders give the same text, in which no insertion is lost.
// Of two at one place that of early comes first, unless they meet there only
// because the text between them was deleted.
func Transform(early, late Op) (earlyAfter, lateAfter Op) {
	if len(early) == 0 || len(late) == 0 {
		return early, late
	}
	var outA, outB builder
	var goneA, goneB int // what the other has deleted just before this place
	for a, b := (&cursor{rest: early}), (&cursor{rest: late}); either(a, b); {
		switch {
		case a.inserting() && (!b.inserting() || a.Past <= b.Past):
			outA.insertPast(a.Insert, a.Past+goneA)
			outB.keep(len(a.Insert))
			a.Insert = ""
		case b.inserting():
			outA.keep(len(b.Insert))
			outB.insertPast(b.Insert, b.Past+goneB)
			b.Insert = ""
		default:
			n := min(a.size(), b.size())
			switch {
			case a.keeping() && b.keeping():
				outA.keep(n)
				outB.keep(n)
				goneA, goneB = 0, 0
			case b.keeping():
				outA.delete(n)
				goneB += n
			case a.keeping():
				outB.delete(n)
				goneA += n
			}
			a.skip(n)
			b.skip(n)
		}
	}
	return outA.done(), outB.done()
}
