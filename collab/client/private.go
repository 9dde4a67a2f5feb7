package client

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/draft"
	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

// A privateChange is the user's change to what someone else owns, until it is proposed or dropped.
//
// Typing cannot be taken back key by key. The next key would then meet another
// text than its typist expects, and the copy would not have what they typed. So
// it stays in the buffer while the cursor is in that declaration, and is not
// sent. When it is taken back, the copy on disk has it, and later typing adds to that.
type privateChange struct {
	typing string // tells apart what is in a buffer now, as the copy has it; "" if there is nothing
	due    bool   // the user has saved or asked, so that it is taken back wherever the cursor is
	told   time.Time

	files []string // that the change on disk is about
	stamp reconcile.Stamp
}

// remindAfter is the pause after which more typing is told of again.
const remindAfter = 20 * time.Second

// refresh notices a change that has been proposed or dropped, perhaps by another process.
func (p *privateChange) refresh(d disk) {
	var stamp reconcile.Stamp
	if info, err := d.stat(path.Join(refusedAt(d.lastRefused()), changeFile)); err == nil {
		stamp = stampOf(info)
	}
	if stamp == p.stamp {
		return
	}
	p.stamp, p.files = stamp, nil
	if c, err := d.readRefused(); err == nil {
		for _, file := range c.Files {
			p.files = append(p.files, cmp.Or(file.Base.Path, file.Path))
		}
	}
}

// Unproposed returns the paths in the session of the files that have a change which can be proposed.
func (f *Folder) Unproposed() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.ownership.private.files)
}

// TakeBack ends the typing in other people's declarations, which is then in [Session.Copies] alone.
func (f *Folder) TakeBack(ctx context.Context) {
	f.await(ctx, f.typingIsIn)
	f.mu.Lock()
	f.ownership.private.due = true
	f.ownership.private.refresh(f.disk)
	f.unlock()
	f.sendOwnWork(ctx)
}

// isTyped reports whether shares are changes of text in open files.
func (f *Folder) isTyped(shares []draft.Share) bool {
	return !slices.ContainsFunc(shares, func(s draft.Share) bool {
		file := f.replica.File(s.ID)
		return s.Path != file.Path || len(f.attached[f.machine.Record(file)]) == 0
	})
}

// stillTyping reports whether the user is at work on one of shares. If the editor
// does not say where the cursor is, that is for as long as keys keep coming.
func (f *Folder) stillTyping(shares []draft.Share) bool {
	if f.presence.in == nil {
		return f.guard.typing != nil
	}
	place := f.presence.inMaster()
	known, me := f.owners()[place.File], f.ownership.actor.Name
	return len(place.Selections) > 0 && slices.ContainsFunc(shares, func(s draft.Share) bool { return s.ID == place.File }) &&
		slices.ContainsFunc(known.Entries, func(e owners.Entry) bool {
			names := known.OwnersOf(e)
			return len(names) > 0 && !names.Has(me) && e.Span().Touches(place.Selections[0].Active)
		})
}

// keepPrivate saves the work on shares that is not the user's to do, and tells them.
// It reports whether the work is to stay in its buffer for now. The lock is held.
func (f *Folder) keepPrivate(shares []draft.Share, objections []owners.Objection) (stays bool, err error) {
	p, typed := &f.ownership.private, f.isTyped(shares)
	proposable := !slices.ContainsFunc(objections, func(o owners.Objection) bool { return o.Owners == nil })
	stays = typed && proposable && !p.due && f.stillTyping(shares)
	c, err := f.disk.readRefused()
	if !typed || err != nil {
		c = refusedChange{}
	}
	if same := signature(shares) == p.typing; same && (c.dir == "" || !slices.ContainsFunc(c.Files, func(r refusedFile) bool { return r.Typing })) {
		return false, nil // it has been proposed or dropped, or the user has gone on in the copy
	} else if same && stays {
		return true, nil
	}
	for _, s := range shares {
		c.add(refusedFile{Base: s.File, Path: f.replica.File(s.ID).Path, Op: s.Rest, Typing: stays})
	}
	news := c.dir == "" || p.typing == "" && time.Since(p.told) > remindAfter
	if err := f.disk.writeRefused(&c); err != nil {
		return false, err
	}
	p.refresh(f.disk)
	p.typing, p.told, f.setAside = signature(shares), time.Now(), true
	if news {
		f.notices = append(f.notices, f.refusalNotice(c, objections, proposable, stays))
	}
	return stays, nil
}

// withdrawTyping takes out of the copies the typing that is no longer in a buffer.
func (f *Folder) withdrawTyping() error {
	c, err := f.disk.readRefused()
	if err != nil {
		return nil // it has been proposed or dropped
	}
	changed := false
	for i, file := range c.Files {
		if file.Typing {
			c.Files[i].Op, c.Files[i].Typing, c.Files[i].Earlier = file.Earlier, false, nil
		}
		changed = changed || len(c.Files[i].Op) > 0 || file.Path != file.Base.Path
	}
	defer f.ownership.private.refresh(f.disk)
	if !changed {
		return f.session.Drop()
	}
	return f.disk.writeRefused(&c)
}

// signature is the same for some work wherever the others' steps move it.
func signature(shares []draft.Share) string {
	var all strings.Builder
	for _, s := range shares {
		all.WriteString(string(s.ID))
		for _, h := range s.Rest {
			fmt.Fprintf(&all, " %d %q", h.Delete, h.Insert)
		}
	}
	return all.String()
}

// add adds new work on one file. If that undoes some of the earlier work, c becomes a new change, so that both are kept.
func (c *refusedChange) add(now refusedFile) {
	at := slices.IndexFunc(c.Files, func(old refusedFile) bool { return old.Base.ID == now.Base.ID })
	if at < 0 {
		c.Files = append(c.Files, now)
		return
	}
	old := c.Files[at]
	if old.Typing { // now has that part again
		old.Op = old.Earlier
	}
	earlier, lost := old.Op, false
	if old.Base.Text != now.Base.Text {
		text, conflicts := merge.Merge(now.Path, merge.Versions{Base: old.Base.Text, Session: now.Base.Text, Yours: old.text()})
		earlier, lost = ot.Diff(now.Base.Text, text), len(conflicts) > 0
	}
	if eraseTheSame(earlier, now.Op) {
		before, _ := earlier.Apply(now.Base.Text) // it was made for that
		text, conflicts := merge.Merge(now.Path, merge.Versions{Base: now.Base.Text, Session: now.text(), Yours: before})
		now.Op, lost = ot.Diff(now.Base.Text, text), lost || len(conflicts) > 0 && !old.Typing
	} else {
		_, later := ot.Transform(earlier, now.Op)
		now.Op = ot.Compose(earlier, later)
	}
	if now.Typing {
		now.Earlier = earlier
	}
	if lost {
		c.dir = ""
	}
	c.Files[at] = now
}

func eraseTheSame(a, b ot.Op) bool {
	_, alone := b.Size()
	_, after := ot.Transform(a, b)
	_, left := after.Size()
	return left < alone
}

func (f *Folder) refusalNotice(c refusedChange, objections []owners.Objection, proposable, stays bool) Notice {
	why := objections[0].Reason
	if others := len(slices.CompactFunc(slices.Clone(objections), func(a, b owners.Objection) bool { return a.Reason == b.Reason })) - 1; others > 0 {
		why += fmt.Sprintf(" (and %d more)", others)
	}
	kept := c.dir
	if len(c.Files) == 1 {
		kept = path.Join(kept, c.Files[0].Path)
	}
	text := fmt.Sprintf("%s; your change is taken back, and kept in %s", why, kept)
	if stays && f.presence.in != nil {
		text = fmt.Sprintf("%s; only you see your change. It is taken back when your cursor leaves it, and kept in %s", why, kept)
	}
	return Notice{Text: text, Warning: true, Proposable: proposable, Change: f.session.abs(c.dir)}
}
