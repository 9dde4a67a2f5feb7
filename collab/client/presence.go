package client

import (
	"context"
	"reflect"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// A Selection is two places in a text. The cursor is at Active.
type Selection struct{ Anchor, Active source.Position }

// A Participant is someone else who is connected to the session.
type Participant struct {
	Seat       int // a small number, which is theirs alone while they stay
	Name       string
	Path       string      // absolute; "" if they are in no file
	Selections []Selection // in the editor's buffer if the file is open; the main one first
	Model      string
}

// presence is where everyone is. The user's place stays in terms of their
// buffer and the others' in terms of the master, and each is translated when it
// is needed. So a place that is a little off while the two differ ends up exact.
type presence struct {
	in     *Document // that the user is in, or nil
	own    wire.Place
	others []wire.Participant
}

// Select says that the user is in this document, with selections in the text that was last reported.
func (d *Document) Select(selections []Selection) {
	f := d.folder
	f.mu.Lock()
	defer f.mu.Unlock()
	d.undismiss()
	if f.presence.in != d {
		f.presence.in, f.presence.own = d, wire.Place{}
	}
	text := source.NewFile("", d.buffer.Text())
	f.presence.own.Selections = nil
	for _, s := range selections[:min(len(selections), wire.MaxSelections)] {
		f.presence.own.Selections = append(f.presence.own.Selections,
			wire.Selection{Anchor: text.Offset(s.Anchor, d.unit), Active: text.Offset(s.Active, d.unit)})
	}
	f.wakeSender.raise()
}

// InModel names the model that the cursor of the last [Document.Select] is in.
func (d *Document) InModel(name string) {
	f := d.folder
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(name) > wire.MaxModelName {
		name = ""
	}
	if f.presence.in == d {
		f.presence.own.Model = name
		f.wakeSender.raise()
	}
}

// carryCursor keeps the user's place through a change of the buffer. The lock is held.
func (d *Document) carryCursor(before string) {
	if p := &d.folder.presence; p.in == d {
		p.own = p.own.Mapped(ot.Follow(before, d.buffer.Text()))
		d.folder.wakeSender.raise()
	}
}

// inMaster returns the user's place as the others know the file.
func (p *presence) inMaster() wire.Place {
	if p.in == nil || p.in.record == nil {
		return wire.Place{}
	}
	file := p.in.record.File
	place := p.own.Mapped(ot.Follow(p.in.buffer.Text(), file.Base()))
	place.File = file.ID
	return place
}

// announce tells the relay where the user is, unless it can tell from the steps.
func (x *exchange) announce(ctx context.Context) error {
	f := x.folder
	f.mu.Lock()
	now := wire.Presence{Seq: f.replica.At().Seq, Place: f.presence.inMaster()}
	news := x.live && (x.told == nil || !reflect.DeepEqual(*x.told, now.Place))
	if news {
		x.told = new(now.Place)
	}
	f.mu.Unlock()
	if !news {
		return nil
	}
	if err := x.conn.call(ctx, wire.MethodPresence, now, nil); !isCode(err, jsonrpc2.MethodNotFound) {
		return err
	}
	return nil // an older relay
}

// take gives a step to the replica, and has cursors and documents follow it. The lock is held.
func (x *exchange) take(step wire.Step) error {
	f := x.folder
	x.expectOperation(step)
	f.keystrokes = step.Typed && f.online
	err := f.machine.Receive(step)
	f.keystrokes = false
	for d := range f.documents {
		d.operand = nil
	}
	if err != nil {
		return err
	}
	if err := f.followOwners(step); err != nil {
		return err
	}
	if x.told != nil {
		*x.told = x.told.After(step)
	}
	for i, p := range f.presence.others {
		f.presence.others[i].Place = p.After(step)
	}
	for d := range f.documents {
		d.keepLayout()
	}
	return nil
}

// Step returns the number of the last step that the folder has seen.
func (f *Folder) Step() uint64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.replica.At().Seq
}

// Participants returns the others who are connected, with columns counted in unit.
func (f *Folder) Participants(unit source.Unit) (all []Participant) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, other := range f.presence.others {
		p := Participant{Seat: other.Seat, Name: other.Name}
		if file := f.replica.File(other.File); file != nil && file.Path != "" {
			p.Path, p.Model = f.session.abs(file.Path), other.Model
			place := f.placer(file.ID, unit)
			for _, s := range other.Selections {
				p.Selections = append(p.Selections, Selection{place(s.Anchor), place(s.Active)})
			}
		}
		all = append(all, p)
	}
	return all
}

// A Whereabouts says where a participant is.
type Whereabouts struct {
	Name  string `json:"name"`
	Role  string `json:"role"`
	Path  string `json:"path,omitempty"` // in the session
	Line  int    `json:"line,omitempty"` // from 1
	Model string `json:"model,omitempty"`
}

// Who returns those whose editor, or `sync --watch`, is connected now.
func (s Session) Who(ctx context.Context) (all []Whereabouts, err error) {
	err = s.home.call(ctx, s.Relay, wire.MethodWho, wire.Info{Session: s.ID}, &all)
	return all, err
}
