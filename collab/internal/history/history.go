// Package history tells a session's log in model terms, and finds its earlier
// states. It does no I/O, and all that it knows can be had from the log again.
package history

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// One author's keystrokes are one entry until a pause, or for so long.
const pause, longest = 30 * time.Second, 5 * time.Minute

// A History keeps so many earlier states, evenly spaced, to replay from.
const maxCheckpoints, firstSpacing = 32, 256

// A Reader returns one or more of the log's steps after a number.
type Reader func(after uint64) ([]wire.Step, error)

// A History follows one log, and reads each step once. It is for one goroutine at a time.
type History struct {
	read      Reader
	files     *tree.Tree
	entryOf   []*entry          // of each step, the first at 0
	typing    map[string]*entry // by author: those that may still grow
	baselines map[string]uint64
	parser    parser
	lines     map[tree.ID][]*stamp

	checkpoints [][]tree.File // the files after step 0, spacing, 2 × spacing…
	spacing     uint64

	budget     budget
	entryBytes int
}

type entry struct {
	wire.Entry
	began   time.Time
	changes []Change
	// undo takes the author's keystrokes, and nobody else's, out of the files
	// as they are after step upTo. It is nil for a step that was not typed.
	undo map[tree.ID]ot.Op
	upTo uint64
	size int // as counted in entryBytes
}

// New returns the history of a log, of which it has read nothing yet.
func New(read Reader) *History {
	return &History{
		read: read, files: new(tree.Tree), typing: map[string]*entry{}, baselines: map[string]uint64{},
		parser: parser{}, lines: map[tree.ID][]*stamp{}, checkpoints: [][]tree.File{nil}, spacing: firstSpacing, budget: defaultBudget,
	}
}

func (h *History) head() uint64 { return uint64(len(h.entryOf)) }

// Reach reads the log up to a step.
func (h *History) Reach(seq uint64) error { return h.replay(h.head(), seq, h.add) }

func (h *History) replay(after, last uint64, apply func(wire.Step) error) error {
	for after < last {
		steps, err := h.read(after)
		if err != nil {
			return err
		}
		for _, step := range steps[:min(uint64(len(steps)), last-after)] {
			if err := apply(step); err != nil {
				return err
			}
			after++
		}
	}
	return nil
}

func (h *History) add(step wire.Step) error {
	if h.entryBytes > h.budget.entries {
		return refuse("the session's history takes more than the relay's limit of %d MiB; codevs session log --raw still lists its steps", h.budget.entries>>20)
	}
	typed := step.Typed && !slices.ContainsFunc(step.Changes, func(c tree.Change) bool { return c.Delete || c.Path != "" })
	for author, e := range h.typing {
		own := author == step.Author
		if !typed || step.Time.Sub(e.Time) > pause || own && step.Time.Sub(e.began) > longest || h.wouldHide(e, step.Changes, own) {
			h.describeTyping(e)
			delete(h.typing, author)
		}
	}
	pairs := make([]Pair, len(step.Changes))
	for i, c := range step.Changes {
		pairs[i].Before = h.files.File(c.File)
	}
	if err := h.files.Apply(step.Changes); err != nil {
		return err
	}
	by := &stamp{step.Seq, step.Author, step.Time}
	for i, c := range step.Changes {
		pairs[i].After = h.files.File(c.File)
		if c.Delete {
			delete(h.lines, c.File)
		} else {
			h.lines[c.File] = restamp(h.lines[c.File], pairs[i], c.Text, by)
		}
	}
	e := &entry{Entry: wire.Entry{Seq: step.Seq, Author: step.Author, Time: step.Time, Summary: step.Summary}, began: step.Time}
	if typed {
		e = h.addTyping(e, step.Changes, pairs)
	} else {
		e.changes = h.describe(pairs)
		if step.Act == nil && step.Operation == "" && len(e.changes) > 0 {
			e.Summary = Summarize(e.changes)
		}
	}
	if step.Act != nil && step.Act.Baseline != "" {
		h.baselines[step.Act.Baseline] = step.Seq
	}
	h.entryOf = append(h.entryOf, e)
	h.entryBytes += stepBytes
	h.weigh(e)
	h.checkpoint()
	return nil
}

// wouldHide reports whether changes would take something out of an entry that
// others have seen: someone else erases what its author typed, or its author
// puts back all that they had erased. The entry must then end before them.
func (h *History) wouldHide(e *entry, changes []tree.Change, own bool) bool {
	return slices.ContainsFunc(changes, func(c tree.Change) bool {
		undo := e.undo[c.File]
		erased, typed := undo.Size()
		if !own {
			_, after := ot.Transform(c.Text, undo)
			_, left := after.Size()
			return left < typed
		}
		if inserted, deleted := c.Text.Size(); erased == 0 || inserted-deleted != erased-typed {
			return false
		}
		text := h.files.File(c.File).Text
		before, _ := undo.Apply(text)  // it was made for that
		after, _ := c.Text.Apply(text) // and one that does not fit fails later
		return before == after
	})
}

// addTyping adds the step of e to its author's entry, and returns that.
func (h *History) addTyping(e *entry, changes []tree.Change, pairs []Pair) *entry {
	if open := h.typing[e.Author]; open != nil {
		open.First, open.Seq, open.Time = cmp.Or(open.First, open.Seq), e.Seq, e.Time
		e = open
	} else {
		e.undo, h.typing[e.Author] = map[tree.ID]ot.Op{}, e
	}
	for i, c := range changes {
		for _, other := range h.typing {
			if undo, ok := other.undo[c.File]; other == e {
				e.undo[c.File] = ot.Compose(inverse(c.Text, pairs[i].Before.Text), undo)
			} else if ok {
				_, other.undo[c.File] = ot.Transform(c.Text, undo)
			}
		}
	}
	return e
}

// inverse is [ot.Op.Invert], with a result that does not keep all of text in memory.
func inverse(op ot.Op, text string) ot.Op {
	op = op.Invert(text)
	for i := range op {
		op[i].Insert = strings.Clone(op[i].Insert)
	}
	return op
}

// describeTyping brings an entry that may have grown up to date.
func (h *History) describeTyping(e *entry) {
	if e.upTo != h.head() {
		e.upTo, e.changes = h.head(), h.describe(Pairs(e.typedIn(h.files)))
		e.Summary = cmp.Or(Summarize(e.changes), "typed, and took it back")
		h.weigh(e)
	}
}

// typedIn returns the files that e's author typed in, without and with that typing.
func (e *entry) typedIn(files *tree.Tree) (before, after []tree.File) {
	for _, id := range slices.Sorted(maps.Keys(e.undo)) {
		f := files.File(id)
		if text, err := e.undo[id].Apply(f.Text); err == nil {
			before, after = append(before, tree.File{ID: id, Path: f.Path, Text: text}), append(after, f)
		}
	}
	return before, after
}

func (h *History) checkpoint() {
	if h.head()%h.spacing != 0 {
		return
	}
	h.checkpoints = append(h.checkpoints, h.files.Files())
	for len(h.checkpoints) > maxCheckpoints || checkpointBytes(h.checkpoints) > h.budget.checkpoints {
		var kept [][]tree.File
		for i := 0; i < len(h.checkpoints); i += 2 {
			kept = append(kept, h.checkpoints[i])
		}
		h.checkpoints, h.spacing = kept, 2*h.spacing
	}
}

// Resolve returns the step that a number or a baseline names, or for "" the last.
func (h *History) Resolve(at string) (uint64, error) {
	if at == "" {
		return h.head(), nil
	}
	if seq, err := strconv.ParseUint(at, 10, 64); err == nil && seq >= 1 && seq <= h.head() {
		return seq, nil
	}
	if seq, ok := h.baselines[at]; ok {
		return seq, nil
	}
	return 0, refuse("the session has no step or baseline %.100q; its last step is %d", at, h.head())
}

// Files returns the files after a step that has been read.
func (h *History) Files(seq uint64) ([]tree.File, error) {
	files, err := h.treeAt(seq)
	if err != nil {
		return nil, err
	}
	return files.Files(), nil
}

func (h *History) treeAt(seq uint64) (*tree.Tree, error) {
	if seq == h.head() {
		return h.files, nil
	}
	files, err := tree.New(h.checkpoints[seq/h.spacing])
	if err != nil {
		return nil, err
	}
	return files, h.replay(seq-seq%h.spacing, seq, func(step wire.Step) error { return files.Apply(step.Changes) })
}

// Entries returns the history, the first entry first. Unless model is "", it
// returns what was done to that model, under its earlier names too.
func (h *History) Entries(model string) (entries []wire.Entry, err error) {
	for _, e := range h.typing {
		h.describeTyping(e)
	}
	names, size := map[string]bool{model: true}, 0
	for i, e := range slices.Backward(h.entryOf) {
		if e.Seq != uint64(i)+1 {
			continue
		}
		told := e.Entry
		if model != "" {
			var own []Change
			for _, c := range e.changes {
				if names[c.Model] || names[c.Was] {
					own, names[cmp.Or(c.Was, c.Model)] = append(own, c), true
				}
			}
			if told.Summary = Summarize(own); len(own) == 0 {
				continue
			}
		}
		size += lineBytes + len(told.Summary)
		if size > h.budget.answer {
			return nil, refuse("the log is larger than the relay's limit of %d MiB for one answer; use --model or --raw", h.budget.answer>>20)
		}
		entries = append(entries, told)
	}
	if len(entries) == 0 && model != "" {
		return nil, refuse("the session has never had a model %.100q", model)
	}
	slices.Reverse(entries)
	return entries, nil
}

// Show returns the entry that a step which has been read belongs to.
func (h *History) Show(seq uint64) (wire.Shown, error) {
	e := h.entryOf[seq-1]
	if h.typing[e.Author] == e {
		h.describeTyping(e)
	}
	shown := wire.Shown{Entry: e.Entry}
	if e.undo != nil {
		files, err := h.treeAt(e.upTo)
		if err == nil {
			shown.Before, shown.After = e.typedIn(files)
		}
		return shown, err
	}
	files, err := h.treeAt(seq - 1)
	if err != nil {
		return shown, err
	}
	err = h.replay(seq-1, seq, func(step wire.Step) error {
		changed := func() (list []tree.File) {
			for _, c := range step.Changes {
				if f := files.File(c.File); f.Path != "" {
					list = append(list, f)
				}
			}
			return list
		}
		shown.Before = changed()
		err := files.Apply(step.Changes)
		shown.After = changed()
		return err
	})
	return shown, err
}
