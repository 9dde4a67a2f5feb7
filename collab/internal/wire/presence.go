package wire

import "github.com/codevs-lang/codevs/collab/internal/tree"

// The methods of presence, which is never stored.
const (
	MethodPresence = "session/presence"
	MethodWho      = "session/who"
)

// Limits on presence.
const (
	MaxSelections   = 16
	MaxModelName    = 256
	MaxParticipants = 64 // more can take part, but are not listed
)

// A Selection is two offsets in a file. The cursor is at Active.
type Selection struct {
	Anchor int `json:"anchor"`
	Active int `json:"active"`
}

// A Place is where someone is in the master. The zero Place is in no file.
type Place struct {
	File       tree.ID     `json:"file,omitzero"`
	Selections []Selection `json:"selections,omitzero"` // the main one first
	Model      string      `json:"model,omitzero"`
}

// Mapped returns p with each offset moved.
func (p Place) Mapped(move func(offset int) int) Place {
	var moved []Selection
	for _, s := range p.Selections {
		moved = append(moved, Selection{move(s.Anchor), move(s.Active)})
	}
	p.Selections = moved
	return p
}

// After returns where p is after a step.
func (p Place) After(step Step) Place {
	for _, c := range step.Changes {
		switch {
		case c.File != p.File:
		case c.Delete:
			return Place{}
		default:
			return p.Mapped(c.Text.Shift)
		}
	}
	return p
}

// Presence tells the relay where the user is, as of a step.
type Presence struct {
	Seq uint64 `json:"seq"`
	Place
}

// A Participant is a connection that has sent its [Presence].
type Participant struct {
	Seat int    `json:"seat"` // the lowest number that was free when they came
	Name string `json:"name"`
	Place
}

// A Whereabouts is a [Participant] for a reader who does not have the files.
type Whereabouts struct {
	Name  string `json:"name"`
	Role  Role   `json:"role"`
	Path  string `json:"path,omitzero"`
	Line  int    `json:"line,omitzero"` // from 1
	Model string `json:"model,omitzero"`
}
