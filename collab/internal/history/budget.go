package history

import (
	"unsafe"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A budget bounds the memory of one history, in bytes.
type budget struct {
	checkpoints int // for the text of earlier states; past it fewer are kept
	parsed      int // for the text that is parsed to describe one step; past it the step is told by files
	entries     int // past it the history ends
	answer      int // for a log or a blame, as it is sent
}

var defaultBudget = budget{checkpoints: 32 << 20, parsed: 4 << 20, entries: 128 << 20, answer: 16 << 20}

// stepBytes is what each step takes beside its entry: a pointer to that.
const stepBytes = 8

// treeBytes is about what a syntax tree takes for each byte of text.
const treeBytes = 30

// lineBytes is the least that a line of an answer takes beside its text, when it is sent.
const lineBytes = 64

// Size returns about how much memory the history holds.
func (h *History) Size() int {
	_, size := h.files.Size()
	for _, lines := range h.lines {
		size += len(lines) * int(unsafe.Sizeof(lines[0]))
	}
	return size + h.entryBytes + checkpointBytes(h.checkpoints) + treeBytes*h.parser.size()
}

// checkpointBytes counts once a text that several states share.
func checkpointBytes(checkpoints [][]tree.File) (size int) {
	seen := map[*byte]bool{}
	for _, files := range checkpoints {
		size += len(files) * int(unsafe.Sizeof(tree.File{}))
		for _, f := range files {
			if text := unsafe.StringData(f.Text); !seen[text] {
				seen[text] = true
				size += len(f.Text)
			}
		}
	}
	return size
}

// weigh brings the count of e's memory up to date.
func (h *History) weigh(e *entry) {
	size := int(unsafe.Sizeof(*e)) + len(e.Summary)
	for _, c := range e.changes {
		size += int(unsafe.Sizeof(c)) + len(c.Text) + len(c.Model) + len(c.Was)
	}
	for _, undo := range e.undo {
		erased, _ := undo.Size()
		size += erased + len(undo)*int(unsafe.Sizeof(undo[0]))
	}
	h.entryBytes += size - e.size
	e.size = size
}

// describe tells a large change by its files alone, as parsing takes many times the size of a text.
func (h *History) describe(pairs []Pair) []Change {
	size := 0
	for _, p := range pairs {
		size += len(p.Before.Text) + len(p.After.Text)
	}
	if size > h.budget.parsed {
		return describe(func(...tree.File) []decl { return nil }, pairs)
	}
	return describe(h.parser.declarations, pairs)
}

// AnswerSize returns the least size that a result of [History.Entries] or [History.Blame] has when it is sent.
func AnswerSize(answer any) (size int) {
	switch answer := answer.(type) {
	case []wire.Entry:
		for _, e := range answer {
			size += lineBytes + len(e.Summary)
		}
	case wire.Blame:
		for _, line := range answer.Lines {
			size += lineBytes + len(line.Text)
		}
	}
	return size
}
