package wire

import (
	"time"

	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// The methods for a session's past.
const (
	MethodHistory  = "session/history"
	MethodShow     = "session/show"
	MethodFiles    = "session/files"
	MethodBlame    = "session/blame"
	MethodRestore  = "session/restore"
	MethodRevert   = "session/revert"
	MethodBaseline = "session/baseline"
)

// A Query asks about a session's past. Each method reads the fields that it needs.
type Query struct {
	Session string `json:"session"`
	At      string `json:"at,omitzero"`     // a step's number or a baseline; by default the last step
	Target  string `json:"target,omitzero"` // a file's path or a model's name; by default all
}

// An Entry is a step in model terms, or a run of one author's keystrokes.
type Entry struct {
	Seq     uint64    `json:"seq"`            // of its last step
	First   uint64    `json:"first,omitzero"` // of its first, if it has several
	Author  string    `json:"author"`
	Time    time.Time `json:"time"`
	Summary string    `json:"summary"`
}

// Shown is an [Entry] with the files that it changed, without and with it.
type Shown struct {
	Entry
	Before []tree.File `json:"before"`
	After  []tree.File `json:"after"`
}

// Blame says who last changed each line of a file or a model.
type Blame struct {
	File  string `json:"file"`
	Lines []Line `json:"lines"`
}

// A Line is one line of a [Blame].
type Line struct {
	Line   int       `json:"line"` // from 1
	Seq    uint64    `json:"seq"`
	Author string    `json:"author"`
	Time   time.Time `json:"time"`
	Text   string    `json:"text"`
}

// Baseline names the present state of a session.
type Baseline struct {
	Session string `json:"session"`
	Name    string `json:"name"`
}
