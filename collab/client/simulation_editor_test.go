package client

import (
	"os"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/model/source"
)

// A simulatedBuffer behaves as one of VS Code does with Auto Save off.
type simulatedBuffer struct {
	name, text string
	version    int32
	dirty      bool
	backups    []string  // its texts since it was last saved, and since its server started, which takes longer than a backup
	loadedAt   time.Time // the file's time, when it was last loaded or saved
	touched    bool      // a program other than codevs has written the file since
	unheard    string    // its text when it was last typed in without the journal hearing of it
}

func (m *member) openBuffer() {
	name, text := m.pick()
	if m.buffer != nil || name == "" {
		return
	}
	m.start()
	m.did("opens %s", name)
	m.buffer = &simulatedBuffer{name: name, text: text}
	m.noteLoaded()
	m.openDocument()
}

func (m *member) noteLoaded() {
	b := m.buffer
	b.dirty, b.touched, b.backups, b.unheard = false, false, nil, ""
	if info, err := os.Stat(m.abs(b.name)); err == nil {
		b.loadedAt = info.ModTime()
	}
}

func (m *member) touchedOnDisk(name string) {
	if m.buffer != nil && m.buffer.name == name {
		m.buffer.touched = true
	}
}

// setText changes the buffer by edits that are in order, and reports them from the last to the first.
func (m *member) setText(edits []source.Edit) {
	b := m.buffer
	var reported []source.Edit
	for i := range edits {
		reported = append(reported, edits[len(edits)-1-i])
	}
	b.text, b.version, b.dirty = source.Apply(b.text, edits...), b.version+1, true
	b.backups = append(b.backups, b.text)
	if m.document != nil {
		m.document.Changed(b.version, b.text, reported)
	}
}

func (m *member) typeIn() {
	b := m.buffer
	if b == nil {
		return
	}
	before := b.text
	text := m.change(b.name, before)
	m.wrote(text)
	m.did("types in %s: %q", b.name, text)
	edits := ot.Diff(before, text).Edits()
	if len(edits) > 1 && !m.announces && text == m.files()[b.name] {
		return // it would look just like a reload
	}
	m.setText(edits)
	if !m.attached() {
		b.unheard += text
	}
}

func (m *member) takeEdits() {
	request, answer := m.nextRequest()
	if request == nil || m.crashed() {
		return
	}
	file := source.NewFile("", m.buffer.text)
	var edits []source.Edit
	for _, e := range request.Edits {
		edits = append(edits, source.Edit{Span: source.Span{Start: file.Offset(e.Start, source.Bytes), End: file.Offset(e.End, source.Bytes)}, Text: e.Text})
	}
	m.setText(edits)
	m.did("takes edits into %s: %q", m.buffer.name, m.buffer.text)
	answer(true)
}

// load gives the buffer the text on disk.
func (m *member) load() {
	b := m.buffer
	text, exists := m.files()[b.name]
	if !exists {
		return
	}
	if text != b.text {
		m.did("loads %s", b.name)
		m.forgive(b.text, text)
		m.announceReload()
		m.setText([]source.Edit{{Span: source.Span{End: len(b.text)}, Text: text}})
	}
	m.noteLoaded()
}

// followDisk reloads a buffer without unsaved changes.
func (m *member) followDisk() {
	if m.buffer != nil && m.files()[m.buffer.name] == "" {
		m.buffer.touched = true // what comes back in its place is another file to the editor
	}
	if m.buffer != nil && !m.buffer.dirty {
		m.load()
	}
}

func (m *member) revertBuffer() {
	if m.buffer != nil {
		m.scanOffline() // a person is slower than the watcher
		m.did("reverts")
		m.load()
	}
}

func (m *member) saveBuffer() {
	b := m.buffer
	if b == nil || !b.dirty {
		return
	}
	info, err := os.Stat(m.abs(b.name))
	if err == nil && info.ModTime().After(b.loadedAt) {
		m.kill() // while the editor asks whether to overwrite, its server has time to start
		m.scanOffline()
		if info, err = os.Stat(m.abs(b.name)); err == nil && info.ModTime().After(b.loadedAt) && !b.touched && m.attached() {
			m.Errorf("newer: %s cannot save %s, which only codevs has written", m.name, b.name)
		}
	}
	m.did("saves %s", b.name)
	m.forgive(m.files()[b.name], b.text, joined(m.replicaFiles()))
	m.write(b.name, b.text)
	m.noteLoaded()
	if m.document != nil {
		m.document.Saved()
	}
}

func (m *member) closeBuffer() {
	if m.buffer == nil {
		return
	}
	if m.announces {
		m.revertBuffer() // this is how VS Code closes without saving
	}
	m.did("closes %s", m.buffer.name)
	m.forgive(m.buffer.unheard, joined(m.replicaFiles()), joined(m.files()))
	if m.document != nil {
		m.document.Close()
	}
	m.buffer, m.document = nil, nil
}

// reloadWindow ends the server one way or the other, and restores a backup that may be a few changes old.
func (m *member) reloadWindow() {
	b := m.buffer
	if b == nil {
		return
	}
	if m.IntN(2) == 0 {
		m.quit()
	}
	m.kill()
	if n := len(b.backups); n > 0 {
		b.text = b.backups[max(n-1-m.IntN(3), 0)]
	}
	m.did("reloads the window, with %q", b.text)
	m.forgive(b.unheard, b.text, joined(m.replicaFiles()))
	b.version, b.backups = 0, []string{b.text}
	if !b.dirty {
		b.backups = nil
		m.load()
	}
	m.start()
}
