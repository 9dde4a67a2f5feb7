package draft

import (
	"slices"
	"sort"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

// Changes returns the step that would make all of work.
func Changes(master func(tree.ID) tree.File, work []Work) []tree.Change {
	changes := make([]tree.Change, len(work))
	for i, w := range work {
		changes[i] = change(master(w.ID), w.File, w.Op)
	}
	return changes
}

// change returns what takes a file from one form to another, given the change of its text if it has both.
func change(before, after tree.File, op ot.Op) tree.Change {
	c := tree.Change{File: after.ID, Create: before.Path == "", Delete: after.Path == ""}
	if after.Path != before.Path {
		c.Path = after.Path
	}
	if c.Create {
		c.Text = ot.Replace(source.Span{}, after.Text)
	} else if !c.Delete {
		c.Text = op
	}
	return c
}

// A Judge returns the reasons to refuse a step.
type Judge func([]tree.Change) []owners.Objection

// Divide parts work, declaration by declaration, into what is allowed and what
// is not. It returns the shares of the files that have some of the one, and of
// those that have some of the other. A file can be in both.
//
// Each trial reads whole files, so there must be few trials. The first has all
// parts, and those that its objections point to are left out together. The second
// has the rest. Only if that fails too are they halved until the culprits are found.
func Divide(master func(tree.ID) tree.File, work []Work, judge Judge) (going, staying []Share) {
	var files []*file
	byID := map[tree.ID]*file{}
	for _, local := range work {
		f := newFile(master(local.ID), local)
		files, byID[local.ID] = append(files, f), f
	}
	tieMoves(files)
	d := division{judge, map[*part][]*file{}}
	var parts []*part
	for _, f := range files {
		for _, p := range f.parts() {
			if d.filesOf[p] == nil {
				parts = append(parts, p)
			}
			d.filesOf[p] = append(d.filesOf[p], f)
		}
	}
	if objections := d.try(parts); len(objections) > 0 {
		blamed := map[*part]bool{}
		for _, o := range objections {
			for _, p := range byID[o.File].culprits(o.Cause) {
				blamed[p.whole()] = true
			}
		}
		d.bisect(slices.DeleteFunc(parts, func(p *part) bool { return blamed[p] }))
	}
	for _, f := range files {
		if slices.ContainsFunc(f.parts(), (*part).goes) {
			going = append(going, f.share())
		}
		if slices.ContainsFunc(f.parts(), func(p *part) bool { return !p.goes() }) {
			staying = append(staying, f.share())
		}
	}
	return going, staying
}

// A division tries groups of parts on top of those that are taken.
type division struct {
	judge   Judge
	filesOf map[*part][]*file
}

// try takes group, unless there are objections.
func (d division) try(group []*part) []owners.Objection {
	touched := map[*file]bool{}
	for _, p := range group {
		p.taken = true
		for _, f := range d.filesOf[p] {
			touched[f] = true
		}
	}
	var changes []tree.Change
	for f := range touched {
		s := f.share()
		changes = append(changes, change(f.before, s.File, s.Op))
	}
	objections := d.judge(changes)
	for _, p := range group {
		p.taken = len(objections) == 0
	}
	return objections
}

// bisect takes what it can of group.
func (d division) bisect(group []*part) {
	objections := d.try(group)
	if half := len(group) / 2; half > 0 && len(objections) > 0 {
		d.bisect(group[:half])
		d.bisect(group[half:])
	}
}

// culprits returns the parts that are the cause of an objection to all the work, if that
// is sure. The objection may be about a file without work, for which f is nil.
func (f *file) culprits(cause owners.Cause) []*part {
	if f == nil {
		return nil
	}
	var culprit *part
	switch cause.Kind {
	case owners.AnyChange:
		return f.parts()
	case owners.Place:
		culprit = f.place
	case owners.OldText:
		s := f.segmentWhere(func(s *segment) bool { return s.oldAt+len(s.old) > cause.Span.Start })
		if span := cause.Span.Shift(-s.oldAt); span.Start >= 0 && span.End <= len(s.old) && !strings.Contains(s.text, s.old[span.Start:span.End]) {
			culprit = s.part
		}
	case owners.NewText, owners.NewName:
		s := f.segmentWhere(func(s *segment) bool { return s.at+len(s.text) > cause.Span.Start })
		if cause.Kind == owners.NewText || !slices.Equal(keys(s.before), keys(s.after)) {
			culprit = s.part
		}
	case owners.UnknownCause:
	}
	if culprit == nil {
		return nil
	}
	return []*part{culprit}
}

// segmentWhere returns the first segment that has got far enough, or else an empty one.
func (f *file) segmentWhere(far func(*segment) bool) *segment {
	if i := sort.Search(len(f.segments), func(i int) bool { return far(&f.segments[i]) }); i < len(f.segments) {
		return &f.segments[i]
	}
	return new(segment)
}

// parts returns those that decide for f, some perhaps more than once.
func (f *file) parts() (all []*part) {
	if f.place != nil {
		all = append(all, f.place.whole())
	}
	for _, s := range f.segments {
		if s.part != nil {
			all = append(all, s.part.whole())
		}
	}
	return all
}

func (f *file) share() Share {
	now, _ := f.shared()
	op, rest := f.ops()
	return Share{now, op, rest}
}
