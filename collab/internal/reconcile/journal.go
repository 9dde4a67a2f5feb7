package reconcile

import (
	"errors"
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// The journal's keys. Those with a slash are followed by a file's ID. Each text
// has a key of its own, so that a keystroke costs the journal a few bytes.
const (
	keyFolder, keyAsides, keySecrets = "folder", "asides", "secrets"

	keyRecord, keyDisk, keyPending = "entry/", "disk/", "pending/"
	keyShared, keyUntaken          = "shared/", "untaken/"
	keyOldest, keyBuffer, keySeen  = "earlier/", "maybe/", "seen/"
)

type savedRecord struct {
	Disk    Content  `json:"disk"`
	Name    string   `json:"name,omitzero"`
	Pending *Content `json:"pending,omitzero"`
	Orphan  bool     `json:"orphan,omitzero"`
	Replace bool     `json:"replace,omitzero"`
	Public  bool     `json:"public,omitzero"`
	Mine    bool     `json:"mine,omitzero"`
	Others  bool     `json:"others,omitzero"`

	Oldest    bool   `json:"earlier,omitzero"` // there is such a text, though it may be empty
	LoadedAt  int64  `json:"loadedAt,omitzero"`
	Attached  string `json:"attached,omitzero"`
	Unsaved   bool   `json:"unsaved,omitzero"`
	Shared    bool   `json:"shared,omitzero"`
	SinceSave int    `json:"sinceSave,omitzero"`
	Older     int    `json:"older,omitzero"`
}

type savedAside struct {
	Aside
	Text string `json:"text"`
}

// Save puts into values what has changed since the last call, in the replica
// too. An empty value stands for a key that is gone.
func (m *Machine) Save(values map[string]string) error {
	err := m.Replica.Save(values)
	encode := func(v any) string {
		raw, failure := wire.Marshal(v)
		err = errors.Join(err, failure)
		return string(raw)
	}
	for r := range m.unsaved { // first, as after a reset another record has the name
		if r.savedAs != "" {
			for _, key := range []string{keyRecord, keyDisk, keyPending, keyOldest, keyBuffer, keySeen, keyShared, keyUntaken} {
				values[key+string(r.savedAs)] = ""
			}
		}
	}
	for r := range m.unsaved {
		if m.records[r.File] != r {
			continue // forgotten
		}
		r.savedAs = r.File.ID
		id, e := string(r.File.ID), &r.editor
		values[keyRecord+id] = encode(savedRecord{
			r.Disk, r.name, r.pending, r.orphan, r.replace, r.public, r.mine, r.others,
			e.oldest != nil, e.loadedAt, e.attached, e.unsaved, e.shared != nil, e.seen.sinceSave, e.seen.older,
		})
		values[keyDisk+id], values[keyBuffer+id], values[keySeen+id] = r.Disk.Text, e.text, e.seen.hashes
		values[keyUntaken+id] = e.untaken.hashes
		if r.pending != nil {
			values[keyPending+id] = r.pending.Text
		}
		if e.shared != nil {
			values[keyShared+id] = *e.shared
		}
		if e.oldest != nil {
			values[keyOldest+id] = *e.oldest
		}
	}
	if len(m.unsaved) > 0 {
		m.unsaved = map[*Record]bool{}
	}
	if m.dirty {
		var asides []savedAside
		for _, a := range m.asides {
			asides = append(asides, savedAside{a, a.Content.Text})
		}
		values[keyFolder], values[keyAsides], values[keySecrets] = encode(m.folder), encode(asides), encode(m.secrets.former)
		m.dirty = false
	}
	return err
}

// Load returns the machine that was saved into values, or a new one if none was.
func Load(values map[string]string, listener Listener) (_ *Machine, err error) {
	m := &Machine{
		listener: listener, records: map[*replica.File]*Record{}, onDisk: map[string]*Record{},
		stale: map[*Record]bool{}, unsaved: map[*Record]bool{}, secrets: secrets{files: map[*replica.File]bool{}},
	}
	if m.Replica, err = replica.Load(values, observer{m}); err != nil {
		return nil, err
	}
	var asides []savedAside
	for key, into := range map[string]any{keyFolder: &m.folder, keyAsides: &asides, keySecrets: &m.secrets.former} {
		if values[key] != "" {
			err = errors.Join(err, wire.Unmarshal([]byte(values[key]), into))
		}
	}
	for _, a := range asides {
		a.Content.Text = a.Text
		m.asides = append(m.asides, a.Aside)
	}
	for file := range m.Replica.Files() {
		if failure := m.load(m.Record(file), values); failure != nil {
			return nil, fmt.Errorf("file %s: %w", file.ID, failure)
		}
	}
	m.dirty = true
	return m, err
}

func (m *Machine) load(r *Record, values map[string]string) error {
	id := string(r.File.ID)
	var s savedRecord
	if err := wire.Unmarshal([]byte(values[keyRecord+id]), &s); err != nil {
		return err
	}
	*r = Record{
		File: r.File, Disk: s.Disk, name: s.Name, pending: s.Pending, savedAs: r.File.ID,
		orphan: s.Orphan, replace: s.Replace, public: s.Public, mine: s.Mine, others: s.Others,
		editor: editor{
			text: values[keyBuffer+id], seen: Seen{values[keySeen+id], s.SinceSave, s.Older}, untaken: Seen{hashes: values[keyUntaken+id]},
			loadedAt: s.LoadedAt, attached: s.Attached, unsaved: s.Unsaved,
		},
	}
	r.Disk.Text, m.stale[r] = values[keyDisk+id], true
	m.secrets.follow(r.File)
	if r.Disk.Path != "" {
		m.onDisk[r.Disk.Path] = r
	}
	if r.pending != nil {
		r.pending.Text = values[keyPending+id]
	}
	if s.Shared {
		r.editor.shared = new(values[keyShared+id])
	}
	if s.Oldest {
		r.editor.oldest = new(values[keyOldest+id])
	}
	if values[keyFolder] == "" {
		m.migrate(r)
	}
	return nil
}

// migrate completes a record of version 1. That had one text for both a buffer
// and a write under way. Either is a text that the replica has taken in, and
// that may turn up on disk, which is what an unsaved buffer is here.
func (m *Machine) migrate(r *Record) {
	r.name, r.mine, r.others = r.Disk.Path, true, true
	e := &r.editor
	if e.oldest != nil {
		e.seen.Add(*e.oldest)
	}
	e.seen.Add(r.Disk.Text)
	if e.text != "" && e.text != r.Disk.Text {
		e.attached, e.unsaved = r.Disk.Path, true
		e.seen.addUnsaved(e.text)
	}
	m.noteSecrets(r.Disk)
	m.unsaved[r] = true
}
