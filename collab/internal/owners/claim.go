package owners

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// adopt makes e stand for an item, and follows its owner line. A new entry has no creator yet.
func (r *revision) adopt(e Entry, it *item) Entry {
	was, written := e, it.written()
	it.taken = true
	e.Start, e.End, e.Name, e.Lost = it.Start, it.End, strings.Clone(it.name), false
	e.Open = (it.broken || strings.HasSuffix(r.after(it.Span), "}")) && !closed(r.after(it.Span))
	if e.Creator == "" {
		e.Creator = r.actor.Name
		if owners := r.file.Owners(); written == nil && r.foreign(owners) {
			r.object(r.id, Cause{NewText, e.Span()}, owners, "all of %s is owned by %v; put %s into another file", r.path, owners, e.Title(r.path))
		}
	}
	switch {
	case slices.Equal(written, e.Written):
	case written == nil && it.broken: // the line may be half typed
	case written == nil:
		r.needMaster(e, e.Owners)
		e.Creator, e.Owners, e.Written, e.Offer = e.Owners[0], nil, nil, ""
	default:
		if len(e.Owners) > 0 {
			r.needMaster(e, e.Owners)
		} else {
			r.claim(e, was.Creator == "")
			e.Owners = Names{r.actor.Name}
		}
		for i := range written {
			written[i] = strings.Clone(written[i]) // or the table would pin the text
		}
		if e.Written, e.Offer = written, written[0]; e.Owners.Master().Has(written[0]) {
			e.Owners, e.Offer = append(e.Owners.Master(), written[1:]...), ""
		}
	}
	if e.Name != was.Name || len(e.Owners) != len(was.Owners) {
		r.contest(e, r.file.Owners())
	}
	return e
}

// claim judges the first owner line of e.
func (r *revision) claim(e Entry, fresh bool) {
	claimed := []Entry{e}
	switch owners := r.file.Owners(); {
	case e.Kind == Line:
		claimed = slices.DeleteFunc(slices.Clone(r.file.Entries), func(e Entry) bool { return len(e.Owners) > 0 })
		for _, other := range claimed {
			r.contest(other, Names{r.actor.Name})
		}
		for _, it := range r.items {
			r.contest(Entry{Kind: it.kind, Name: it.name}, Names{r.actor.Name})
		}
	case len(owners) > 0 && !fresh:
		r.needMaster(e, owners)
		return
	}
	for _, other := range claimed {
		if creator := (Names{other.Creator}); !r.actor.Host && r.foreign(creator) {
			r.object(r.id, Cause{NewText, e.Span()}, creator,
				"%s was created by %s, and only its creator or the host can claim it", other.Title(r.path), other.Creator)
		}
	}
}

func (r *revision) needMaster(e Entry, owners Names) {
	if owners.Has(r.actor.Name) && r.foreign(owners.Master()) { // anyone else has had an objection
		r.object(r.id, Cause{NewText, e.Span()}, owners.Master(),
			"only %s, the master of %s, changes its owners and what it publishes", owners[0], e.Title(r.path))
	}
}

// keepTerms holds a co-owner to the terms of an entry, which has come to a span.
func (r *revision) keepTerms(i int, span source.Span) {
	e := r.moved[i]
	owners := r.file.OwnersOf(e)
	if before, after := r.before(i), r.after(span); r.foreign(owners.Master()) && before != after && !slices.Equal(terms(before), terms(after)) {
		e.Start, e.End = span.Start, span.End
		r.needMaster(e, owners)
	}
}
