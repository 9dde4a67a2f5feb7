// Package replica is one participant's copy of a session: the master as far as
// it has seen the log, and its own work on top. It does no I/O.
//
// At most one submission is under way. Text is tracked as operations. Creating,
// moving and deleting are not tracked at all: the next submission is whatever
// sets each file apart from the master, so a refusal needs no undoing.
//
// Live keystrokes are transformed over the others' steps. Work that was done
// apart from the session is merged three ways instead (rejoin.go).
package replica

import (
	"fmt"
	"iter"
	"maps"

	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// A File is a file as this participant has it. Only the [Replica] changes it.
type File struct {
	ID   tree.ID
	Path string // "" once it is deleted
	Text string

	// Text is base, then sent, then unsent. The base is the file in the master,
	// or the text that it last had there, with no path.
	basePath, base string
	sent, unsent   ot.Op

	sentAs, unsentAs origin
	fork             *fork // only within [Replica.Together]
}

// Shared reports whether the master has all of the file as it is here.
func (f *File) Shared() bool {
	return f.Path == f.basePath && (f.Path == "" || len(f.sent) == 0 && len(f.unsent) == 0)
}

// Base returns the text that the master has, or last had.
func (f *File) Base() string { return f.base }

// An Observer hears what the others' steps do to local files.
type Observer interface {
	// Changed says that op changed f's text, or that f came, moved or went.
	Changed(f *File, op ot.Op)
	// Revived says that someone deleted f, which stays because it has new text.
	Revived(f *File)
	// Displaced says that the session gave f's path, or one that collides with
	// it, to another file. f has no path now, and its text is in no session.
	Displaced(f *File, path string)
	// Conflicted says that f had the text yours, some of which could not be merged and is gone from it.
	Conflicted(f *File, yours string, conflicts []merge.Conflict)
}

// A Replica is not safe for concurrent use.
type Replica struct {
	observer Observer
	at       wire.Mark
	master   *tree.Tree
	files    map[tree.ID]*File
	names    tree.Names // the paths of files
	byPath   map[string]*File
	flight   *wire.Submission
	ahead    map[*File]bool   // holds every file that is not Shared
	unsaved  map[tree.ID]bool // what changed since the last Save
	held     map[*File]bool   // whose work is not to be sent
	apart    bool             // typing does not reach the session at once
	whole    bool             // the relay minds [wire.Submission.Whole]
	forked   []*File
	batching bool // [Replica.Together] is running
}

// At returns the last step seen, which is the zero Mark before the first snapshot.
func (r *Replica) At() wire.Mark { return r.at }

// Files returns the files, deleted ones included until they are forgotten.
func (r *Replica) Files() iter.Seq[*File] { return maps.Values(r.files) }

// File returns the file with an ID, or nil.
func (r *Replica) File(id tree.ID) *File { return r.files[id] }

// Lookup returns the file at path, or nil.
func (r *Replica) Lookup(path string) *File { return r.byPath[path] }

// Respell returns path with its folders and its name spelled as the files here have them.
func (r *Replica) Respell(path string) string { return r.names.Respell(path) }

// claim gives path to f, unless it collides with another file's.
func (r *Replica) claim(f *File, path string) error {
	err := r.names.Add(path)
	if err == nil {
		r.byPath[path] = f
	}
	return err
}

func (r *Replica) touch(f *File) {
	r.unsaved[f.ID] = true
	if len(f.unsent) == 0 {
		f.unsentAs = live
	}
	if f.Shared() {
		delete(r.ahead, f)
	} else {
		r.ahead[f] = true
	}
}

// Create adds a file.
func (r *Replica) Create(path, text string) (*File, error) {
	f := &File{ID: tree.ID(tree.NewID()), Text: text, unsent: ot.Replace(source.Span{}, text), unsentAs: rewritten}
	if err := r.Move(f, path); err != nil {
		return nil, err
	}
	r.files[f.ID] = f
	return f, nil
}

// Move renames f, brings it back if it is deleted, or deletes it if path is "".
func (r *Replica) Move(f *File, path string) error {
	if path != "" {
		if err := tree.CheckPath(path); err != nil {
			return err
		}
	}
	if f.Path != "" {
		r.names.Remove(f.Path)
		delete(r.byPath, f.Path)
	}
	if path != "" {
		if err := r.claim(f, path); err != nil {
			if f.Path != "" {
				_ = r.claim(f, f.Path) // it was there before
			}
			return err
		}
	}
	f.Path = path
	r.touch(f)
	return nil
}

// MoveAll gives each of files the path at the same index. Files can so swap
// places, or all change the spelling of their folder. It returns the errors of those that stay.
func (r *Replica) MoveAll(files []*File, paths []string) map[*File]error {
	old, stuck := make([]string, len(files)), map[*File]error{}
	for i, f := range files {
		old[i] = f.Path
		_ = r.Move(f, "") // deleting cannot fail
	}
	for i, f := range files {
		if err := r.Move(f, paths[i]); err != nil {
			stuck[f] = err
		}
	}
	for i, f := range files {
		if stuck[f] != nil && r.Move(f, r.Respell(old[i])) != nil { // another of them has taken its place
			r.observer.Displaced(f, old[i])
		}
	}
	return stuck
}

// Edit changes the text of f by typing.
func (r *Replica) Edit(f *File, op ot.Op) error {
	text, err := op.Apply(f.Text)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	f.Text, f.unsent = text, ot.Compose(f.unsent, op)
	r.noteApart(f)
	r.touch(f)
	return nil
}

// Rewrite gives f a text that has arrived whole, and returns the change. typed
// says that it is known to be typing, which nobody else could see.
func (r *Replica) Rewrite(f *File, text string, typed bool) ot.Op {
	op := ot.Diff(f.Text, text)
	if len(op) == 0 {
		return nil
	}
	f.Text, f.unsent, f.unsentAs = text, ot.Compose(f.unsent, op), max(f.unsentAs, typedApart)
	if !typed {
		f.unsentAs = rewritten
	}
	r.touch(f)
	return op
}

// Forget drops f if it is deleted for everyone, and reports whether it did.
func (r *Replica) Forget(f *File) bool {
	if f.Path != "" || f.basePath != "" || r.flight != nil && r.flying(f) {
		return false
	}
	delete(r.files, f.ID)
	r.touch(f)
	return true
}
