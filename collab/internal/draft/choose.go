package draft

import (
	"slices"
	"sort"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// trials checks the master with sets of parts.
type trials struct {
	checker *checker.Checker
	master  *tree.Tree
	files   []*file

	count   int
	visible map[string]bool // the keys of the faults with all parts, which their author sees
	known   []source.Diagnostic
}

// A fault is an error that a trial adds to the master.
type fault struct {
	key  string // the same wherever the error moves
	text string
	in   *part // where it stands, or nil
}

// maxSecondChances bounds the trials that look for parts that were left out unjustly.
const maxSecondChances = 128

// few is how many parts are told apart by trials alone, which for many take too long.
const few = 16

// choose marks as taken a set of parts that adds no error.
//
// Parts may need each other, as a renamed port and its couplings do, so it
// starts from all and leaves out the culprits. An error may stand in an
// innocent part, so those left out get a second chance: alone, and together
// without each one.
func (t *trials) choose(parts []*part) {
	t.checker.SetFiles(t.master.Files())
	t.known = t.checker.Errors() // none, unless a newer codevs finds more
	rest := parts
	try := func(group ...*part) bool {
		passed := t.purge(group)
		rest = slices.DeleteFunc(slices.Clone(rest), (*part).goes)
		return passed
	}
	try(parts...)
	hopeless := t.hopeless(rest[:min(len(rest), maxSecondChances)])
	limit := t.count + maxSecondChances
	alone := func(p *part) bool {
		if hopeless[p] != nil {
			limit-- // it has had its chance
			return false
		}
		return try(p)
	}
	for i := 0; i < len(rest) && t.count < limit; i++ {
		if len(parts) > 1 && alone(rest[i]) || len(rest) > 2 && len(rest) <= few && try(slices.Delete(slices.Clone(rest), i, i+1)...) {
			i = -1
		}
	}
}

// hopeless returns those of many parts that have a fault whichever of the others
// go with them. That takes far fewer trials than one for each. It takes no part.
func (t *trials) hopeless(group []*part) map[*part]*fault {
	if len(group) <= few {
		return nil
	}
	found := t.causes(group, t.with(group, func(int) bool { return true }))
	for _, p := range group {
		p.taken = false
	}
	return found
}

// purge takes what it can of group, on top of the parts that are taken, and reports whether that is any.
func (t *trials) purge(group []*part) bool {
	for group = slices.Clone(group); len(group) > 0; {
		faults := t.with(group, func(int) bool { return true })
		if len(faults) == 0 {
			return true
		}
		if t.visible == nil {
			t.visible = map[string]bool{}
			for _, f := range faults {
				t.visible[f.key] = true
			}
		}
		first := map[*part]*fault{}
		for i, f := range slices.Backward(faults) {
			first[f.in] = &faults[i]
		}
		blamed := func(p *part) bool { return first[p] != nil }
		if !slices.ContainsFunc(group, blamed) && len(group) > few {
			first = t.named(faults)
		}
		if !slices.ContainsFunc(group, blamed) && len(group) > few && len(faults) > 2 {
			first = t.causes(group, faults)
		}
		if !slices.ContainsFunc(group, blamed) {
			first[t.cause(group, faults[0])] = &faults[0]
		}
		group = slices.DeleteFunc(group, func(p *part) bool {
			if blamed(p) {
				t.leaveOut(p, *first[p])
			}
			return blamed(p)
		})
	}
	return false
}

// named returns the parts that change a declaration which a fault speaks of, each with the first such fault.
func (t *trials) named(faults []fault) map[*part]*fault {
	byName := map[string]*fault{}
	for i, f := range slices.Backward(faults) {
		for n, quoted := range strings.Split(f.key, "`") {
			if n%2 == 1 {
				byName[quoted[strings.LastIndexByte(quoted, '.')+1:]] = &faults[i]
			}
		}
	}
	suspects := map[*part]*fault{}
	for _, f := range t.files {
		for _, s := range f.segments {
			for _, u := range s.before {
				if s.part != nil && u.name != "" && byName[u.name] != nil {
					suspects[s.part.whole()] = byName[u.name]
				}
			}
		}
	}
	return suspects
}

// cause returns the part of group that brings about a fault in text that did not change.
func (t *trials) cause(group []*part, f fault) *part {
	return group[sort.Search(len(group)-1, func(i int) bool {
		return slices.ContainsFunc(t.with(group, func(n int) bool { return n <= i }), func(g fault) bool { return g.key == f.key })
	})]
}

// causes is [trials.cause] for many faults at once, in twice the trials that one takes.
// It returns the parts that bring about a fault alone, each with the first such fault.
//
// For each bit of an index, one trial takes the parts that have the bit, and another
// takes the rest. A fault with one cause shows in exactly one trial of each pair,
// and those trials spell the index of its cause.
func (t *trials) causes(group []*part, faults []fault) map[*part]*fault {
	ones, zeros := map[string]int{}, map[string]int{} // for the text of a fault, the bits at which it showed
	bit := 1
	for ; bit < len(group); bit *= 2 {
		for _, f := range t.with(group, func(i int) bool { return i&bit != 0 }) {
			ones[f.text] |= bit
		}
		for _, f := range t.with(group, func(i int) bool { return i&bit == 0 }) {
			zeros[f.text] |= bit
		}
	}
	found := map[*part]*fault{}
	for n, f := range slices.Backward(faults) {
		if i := ones[f.text]; i^zeros[f.text] == bit-1 && i < len(group) {
			found[group[i]] = &faults[n]
		}
	}
	return found
}

func (t *trials) leaveOut(p *part, f fault) {
	switch p.taken = false; {
	case p.why != "":
	case t.visible[f.key]:
		p.why = f.text
	default:
		p.why = "it needs another draft; without that, " + f.text
	}
}

// with takes the parts of group whose index is picked and not the others, and checks.
func (t *trials) with(group []*part, picked func(int) bool) (faults []fault) {
	t.count++
	for i, p := range group {
		p.taken = picked(i)
	}
	var changes []tree.Change
	byPath := map[string]*file{}
	for _, f := range t.files {
		now, changed := f.shared()
		if byPath[now.Path] = f; changed {
			changes = append(changes, change(f.before, now, ot.Replace(source.Span{End: len(f.before.Text)}, now.Text)))
		}
	}
	trial := t.master.Clone()
	if err := trial.Apply(changes); err != nil {
		return []fault{{key: err.Error(), text: err.Error()}}
	}
	t.checker.SetFiles(trial.Files())
	locals := map[*file]*source.File{}
	for _, d := range checker.Added(t.known, t.checker.Errors()) {
		var in *part
		if f := byPath[d.File.Path]; f != nil && f.after.Path != "" {
			if locals[f] == nil {
				locals[f] = source.NewFile(f.after.Path, f.after.Text)
			}
			in, d.Span.Start = f.locate(d.Span.Start)
			d.File = locals[f]
		}
		faults = append(faults, fault{checker.Key(d), checker.Describe(d), in})
	}
	return faults
}
