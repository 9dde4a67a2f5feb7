package reconcile

import (
	"fmt"
	"maps"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/leak"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/model/seal"
)

// secrets knows the private text of the sealed files that the user reads.
type secrets struct {
	files   map[*replica.File]bool // the sealed ones
	former  leak.Index             // of all that they have ever held on disk
	current leak.Index
	texts   map[string]string // that current was made from, by path
}

func isSecret(path, text string) bool { return seal.Is(path) && !seal.IsInterface(text) }

func (m *Machine) noteSecrets(c Content) {
	if isSecret(c.Path, c.Text) && m.secrets.former.Add(c.Path, c.Text) {
		m.dirty = true
	}
}

func (s *secrets) follow(file *replica.File) {
	if isSecret(file.Path, file.Text) {
		s.files[file] = true
	} else {
		delete(s.files, file)
	}
}

// refresh brings the index of the present text up to date.
func (s *secrets) refresh() {
	texts := map[string]string{}
	for file := range s.files {
		texts[file.Path] = file.Text
	}
	if !maps.Equal(texts, s.texts) {
		s.current, s.texts = nil, texts
		for path, text := range texts {
			s.current.Add(path, text)
		}
	}
}

// A Held is a plain file that is not sent, because it has sealed text.
type Held struct {
	File   string `json:"file"`
	Reason string `json:"reason"`
}

func (h Held) Error() string {
	return fmt.Sprintf("%s is held back: %s; to share it all the same, run codevs session add %q", h.File, h.Reason, h.File)
}

// HoldSealedText keeps the replica from sending sealed text as plain text, and
// returns the files that it holds back. It is called before each submission.
//
// A new file is held if it has what a sealed file has or once had. A shared one
// is held only while the sealed file has the text too, since moving it is how it is published.
func (m *Machine) HoldSealedText() (all []Held) {
	held := map[*replica.File]bool{}
	for _, file := range m.Replica.Ahead() {
		if file.Path == "" || seal.Is(file.Path) || m.Record(file).public {
			continue
		}
		if reason := m.secrets.findIn(file, m.Replica.Shared(file.ID).Path == ""); reason != "" {
			held[file], all = true, append(all, Held{file.Path, reason})
		}
	}
	m.Replica.Hold(held)
	return all
}

func (s *secrets) findIn(file *replica.File, isNew bool) (reason string) {
	s.refresh()
	var from string
	if isNew {
		from = s.current.InNewFile(file.Text)
		if from == "" {
			from = s.former.InNewFile(file.Text)
		}
	} else {
		from = s.current.InChange(file.Base(), file.Text)
	}
	switch {
	case from != "":
		return "it has private text of " + from
	case isNew && leak.NamesACopy(file.Path) && file.Text != "" && !seal.IsInterface(file.Text):
		return "it is named like a copy of a sealed file"
	}
	return ""
}

// Publish has a file sent as it is now, whatever it holds.
func (m *Machine) Publish(file *replica.File) {
	if r := m.Record(file); !file.Shared() {
		r.public, m.unsaved[r] = true, true
	}
}

// ReadsSealed reports whether the user has the text of any sealed file.
func (m *Machine) ReadsSealed() bool { return len(m.secrets.files) > 0 }

// Exposed takes the present exposures, and warns of those that are new.
func (m *Machine) Exposed(all []leak.Exposure) {
	for _, e := range all {
		if !slices.Contains(m.folder.Exposed, e) {
			m.warn("%v", e)
			m.folder.Exposed, m.dirty = append(m.folder.Exposed, e), true
		}
	}
}
