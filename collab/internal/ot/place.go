package ot

// Shift returns where an offset is after op. Text that is inserted there comes
// before it, as it does when someone types at their cursor.
func (op Op) Shift(offset int) int {
	before, after := 0, 0
	for _, h := range op {
		if offset < before+h.Keep {
			break
		}
		before, after = before+h.Keep+h.Delete, after+h.Keep+len(h.Insert)
		if offset < before {
			return after
		}
	}
	return after + offset - before
}

// Follow returns a function that finds the places of one text in another
// version of it. Any offset gives the start of a character, or the end.
func Follow(before, after string) func(offset int) int {
	head, tail := Common(before, after)
	middle := Diff(before[head:len(before)-tail], after[head:len(after)-tail])
	return func(offset int) int {
		if offset >= head {
			offset = head + middle.Shift(offset-head)
		}
		offset = min(max(offset, 0), len(after))
		for !isBoundary(after, offset) {
			offset--
		}
		return offset
	}
}
