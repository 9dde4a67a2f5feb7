package replica

import (
	"fmt"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// The keys under which a replica is kept. The last two are followed by a file's ID.
const keyHead, keyFile, keyBase = "head", "file/", "base/"

type savedHead struct {
	At     wire.Mark        `json:"at"`
	Flight *wire.Submission `json:"flight,omitzero"`
}

type savedFile struct {
	Path     string `json:"path"`
	BasePath string `json:"basePath"`
	Sent     ot.Op  `json:"sent,omitzero"`
	Unsent   ot.Op  `json:"unsent,omitzero"`
	SentAs   origin `json:"sentAs,omitzero"`
	UnsentAs origin `json:"unsentAs,omitzero"`
}

// Save puts into values what has changed since the last call. An empty value
// stands for a key that is gone.
func (r *Replica) Save(values map[string]string) error {
	for id := range r.unsaved {
		var raw []byte
		var base string
		if f := r.files[id]; f != nil {
			var err error
			if raw, err = wire.Marshal(savedFile{f.Path, f.basePath, f.sent, f.unsent, f.sentAs, f.unsentAs}); err != nil {
				return err
			}
			base = f.base
		}
		values[keyFile+string(id)], values[keyBase+string(id)] = string(raw), base
	}
	raw, err := wire.Marshal(savedHead{r.at, r.flight})
	if err == nil {
		values[keyHead], r.unsaved = string(raw), map[tree.ID]bool{}
	}
	return err
}

// Load returns the replica that was saved into values, or a new one if none was.
func Load(values map[string]string, observer Observer) (*Replica, error) {
	var head savedHead
	if raw := values[keyHead]; raw != "" {
		if err := wire.Unmarshal([]byte(raw), &head); err != nil {
			return nil, err
		}
	}
	r := &Replica{
		observer: observer, at: head.At, flight: head.Flight,
		files: map[tree.ID]*File{}, byPath: map[string]*File{},
		ahead: map[*File]bool{}, unsaved: map[tree.ID]bool{},
	}
	var master []tree.File
	for key, raw := range values {
		id, ok := strings.CutPrefix(key, keyFile)
		if !ok {
			continue
		}
		f, err := r.load(tree.ID(id), raw, values[keyBase+id])
		if err != nil {
			return nil, fmt.Errorf("file %s: %w", id, err)
		}
		if f.basePath != "" {
			master = append(master, tree.File{ID: f.ID, Path: f.basePath, Text: f.base})
		}
	}
	clear(r.unsaved)
	var err error
	r.master, err = tree.New(master)
	return r, err
}

func (r *Replica) load(id tree.ID, raw, base string) (*File, error) {
	var saved savedFile
	err := wire.Unmarshal([]byte(raw), &saved)
	f := &File{ID: id, Text: base, basePath: saved.BasePath, base: base, sent: saved.Sent, unsent: saved.Unsent, sentAs: saved.SentAs, unsentAs: saved.UnsentAs}
	for _, op := range []ot.Op{f.sent, f.unsent} {
		if err == nil {
			err = op.Check()
		}
		if err == nil {
			f.Text, err = op.Apply(f.Text)
		}
	}
	if err != nil {
		return nil, err
	}
	r.files[id] = f
	return f, r.Move(f, saved.Path)
}
