package client

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/draft"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// ownership is the relay's table of owners, which each connection brings anew.
// With it the folder takes back at once what the relay would refuse.
type ownership struct {
	table owners.Table
	from  uint64 // the step that it came with; it says nothing of earlier ones
	actor owners.Actor

	private privateChange
}

// owners returns the table, or nil if the replica has not reached it.
func (f *Folder) owners() owners.Table {
	if f.replica.At().Seq < f.ownership.from {
		return nil
	}
	return f.ownership.table
}

// followOwners takes a step that the replica has taken. The lock is held.
func (f *Folder) followOwners(step wire.Step) error {
	o := &f.ownership
	switch act, me := step.Act, o.actor.Name; {
	case act == nil:
	case !strings.EqualFold(step.Author, me) && (act.Asks.Has(me) || act.Tells.Has(me)):
		f.notices = append(f.notices, Notice{Text: step.Author + " " + step.Summary, Asks: act.Asks.Has(me)})
	case act.Motion != nil && act.Motion.State == wire.Landed && act.Tells.Has(me): // the step is in its author's name
		f.inform("your proposal %d is accepted", act.Motion.Proposal)
	}
	if o.table == nil || step.Seq <= o.from {
		return nil
	}
	return o.table.Apply(step.Changes, step.Owners)
}

func (f *Folder) objections(changes []tree.Change) []owners.Objection {
	_, all := f.owners().Judge(f.replica.Shared, changes, f.ownership.actor)
	return all
}

func isClash(o owners.Objection) bool { return o.Clash }

// respectOwners takes back the work that is not the user's to do. Typing that
// goes on stays for now. So does a name that is someone else's, which may be
// half typed, and is returned. The lock is held.
func (f *Folder) respectOwners() (clash error) {
	ahead, flying := f.replica.Progress()
	if flying || f.owners() == nil {
		return nil
	}
	private := &f.ownership.private
	defer func() { private.due = false }()
	for round := 0; ahead && round < 3; round++ { // a file that comes back may have edits to be taken back in their turn
		work := f.replica.Work()
		all := f.objections(draft.Changes(f.replica.Shared, work))
		firm := slices.DeleteFunc(slices.Clone(all), isClash)
		if len(firm) == 0 {
			if len(all) > 0 {
				clash = all[0]
			}
			break
		}
		_, staying := draft.Divide(f.replica.Shared, work, func(changes []tree.Change) []owners.Objection {
			return slices.DeleteFunc(f.objections(changes), isClash)
		})
		if len(staying) == 0 {
			break
		}
		stays, err := f.keepPrivate(staying, firm)
		if err != nil {
			return fmt.Errorf("%w, and your change cannot be put aside: %w", firm[0], err)
		} else if stays {
			return nil
		}
		private.typing, f.keystrokes = "", true
		f.replica.TakeBack(staying)
		f.keystrokes = false
		f.bindDocuments(false)
	}
	if private.typing != "" { // the user has erased it again
		private.typing = ""
		return errors.Join(clash, f.withdrawTyping())
	}
	return clash
}

// offerAllowed makes a submission of the work to which there is no objection, if there is any.
func (f *Folder) offerAllowed() *wire.Submission {
	going, _ := draft.Divide(f.replica.Shared, f.replica.Work(), f.objections)
	return f.replica.Offer(going)
}

// A Claim is an owned declaration, import or owner line.
type Claim struct {
	Name       string
	Start, End source.Position // in the editor's buffer if the file is open
	Owners     []string        // the master first
	Offer      string          // who may become its master
	Mine       bool
}

// Claims returns those of the file at an absolute path, with columns counted in
// unit. If the user has only the interface of the file, it returns who sealed it.
func (f *Folder) Claims(path string, unit source.Unit) (claims []Claim, sealedBy string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	rel, err := filepath.Rel(f.session.Dir, path)
	file := f.replica.Lookup(filepath.ToSlash(rel))
	if err != nil || file == nil {
		return nil, ""
	}
	known, me := f.owners()[file.ID], f.ownership.actor.Name
	if known.Hidden(me) {
		return nil, known.Readers[0]
	}
	var place func(int) source.Position
	for _, e := range known.Entries {
		names := known.OwnersOf(e)
		if len(names) == 0 {
			continue
		}
		if place == nil {
			place = f.placer(file.ID, unit)
		}
		// The last character is placed, as text that is typed after it is not part of it.
		end := place(e.End - 1)
		end.Column++
		claims = append(claims, Claim{e.Name, place(e.Start), end, names, e.Offer, names.Has(me)})
	}
	return claims, ""
}

// placer returns a function that finds an offset of the master's text in what the user sees of a file.
func (f *Folder) placer(id tree.ID, unit source.Unit) func(offset int) source.Position {
	file := f.replica.File(id)
	text := file.Text
	if documents := f.attached[f.machine.Record(file)]; len(documents) > 0 {
		text = documents[0].buffer.Text()
	}
	lines, follow := source.NewFile("", text), ot.Follow(file.Base(), text)
	return func(offset int) source.Position { return lines.Position(follow(offset), unit) }
}
