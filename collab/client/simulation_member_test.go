package client

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/format"
	"github.com/codevs-lang/codevs/model/seal"
)

// A member is a person with a folder, an editor and perhaps git.
type member struct {
	*world
	name, account string
	home          Home
	dir           string
	announces     bool // their editor says when it reloads a file
	hasGit        bool
	told          string

	process
	buffer *simulatedBuffer
}

func (m *member) did(format string, args ...any) {
	m.notes.Lock()
	defer m.notes.Unlock()
	m.trace = append(m.trace, m.name+": "+fmt.Sprintf(format, args...))
}

func (m *member) notify(n Notice) {
	m.did("is told: %s", n.Text)
	m.notes.Lock()
	defer m.notes.Unlock()
	m.told += n.Text
}

func (m *member) wasTold(text string) bool {
	m.notes.Lock()
	defer m.notes.Unlock()
	return strings.Contains(m.told, text)
}

func (m *member) forgetNotices() {
	m.notes.Lock()
	defer m.notes.Unlock()
	m.told = ""
}

func (m *member) session() Session {
	s, err := m.home.Find(m.dir)
	must(m, err)
	return s
}

func (m *member) abs(name string) string { return filepath.Join(m.dir, name) }

func (m *member) files() files { return filesIn(m, m.dir) }

func (m *member) write(name, text string) {
	m.wrote(text)
	must(m, errors.Join(os.MkdirAll(filepath.Dir(m.abs(name)), 0o777), os.WriteFile(m.abs(name), []byte(text), 0o666)))
}

// pick returns a file that the member may change, or "".
func (m *member) pick() (name, text string) {
	all := m.files()
	maps.DeleteFunc(all, func(name, text string) bool {
		return !tree.Shared(name) || seal.IsInterface(text) || !seal.Is(name) && strings.Contains(text, "Card")
	})
	if len(all) == 0 {
		return "", ""
	}
	name = slices.Sorted(maps.Keys(all))[m.IntN(len(all))]
	return name, all[name]
}

// forgive gives up the member's own lines in text that are not in kept: they have thrown those away.
func (m *member) forgive(text string, kept ...string) {
	safe := numbersIn(strings.Join(kept, "\n"))
	for number := range numbersIn(text) {
		if m.authors[number] == m.account && !safe[number] {
			delete(m.wanted, number)
		}
	}
}

func joined(all files) string { return strings.Join(slices.Collect(maps.Values(all)), "\n") }

func (m *member) act() {
	m.followDisk()
	actions := []struct {
		weight int
		do     func()
	}{
		{22, m.sync}, {4, m.scanOffline}, {3, m.syncHalfway}, {3, m.quit}, {2, m.kill}, {5, m.armCrash},
		{14, m.editOnDisk}, {2, m.createFile}, {3, m.renameFile}, {1, m.deleteFile}, {1, m.respellFolder}, {1, m.copyFolder}, {2, m.mishandleSealed},
		{6, m.openBuffer}, {16, m.typeIn}, {8, m.takeEdits}, {5, m.saveBuffer}, {2, m.revertBuffer}, {2, m.closeBuffer}, {3, m.reloadWindow},
		{8, m.useGit}, {2, m.answerPause},
	}
	total := 0
	for _, a := range actions {
		total += a.weight
	}
	n := m.IntN(total)
	for _, a := range actions {
		n -= a.weight
		if n < 0 {
			a.do()
			break
		}
	}
	if m.crashed() {
		m.did("has crashed")
		m.kill()
	}
}

func (m *member) reformat(text string) string {
	tidy, err := format.Saved("a.devs", []byte(text))
	if err != nil || string(tidy) == text {
		return strings.NewReplacer("  ", "\t", " = ", "=").Replace(text)
	}
	return string(tidy)
}

func (m *member) editOnDisk() {
	if name, text := m.pick(); name != "" {
		text = m.change(name, text)
		m.did("writes %s: %q", name, text)
		m.write(name, text)
		m.touchedOnDisk(name)
	}
}

func (m *member) freeName(ext string) string {
	name := []string{"a", "c", "d", "lib/b", "lib/e"}[m.IntN(5)] + ext
	for existing := range m.files() {
		if dir := path.Dir(existing); strings.EqualFold(dir, path.Dir(name)) {
			name = path.Join(dir, path.Base(name))
		}
	}
	if _, err := os.Stat(m.abs(name)); err == nil || m.buffer != nil && strings.EqualFold(m.buffer.name, name) {
		return ""
	}
	return name
}

func (m *member) createFile() {
	if name := m.freeName(".devs"); name != "" {
		text := m.newModel()
		m.did("creates %s: %q", name, text)
		m.write(name, text)
	}
}

func (m *member) renameFile() {
	from, _ := m.pick()
	if to := m.freeName(path.Ext(from)); from != "" && to != "" && !seal.Is(from) && (m.buffer == nil || m.buffer.name != from) {
		m.did("renames %s to %s", from, to)
		must(m, errors.Join(os.MkdirAll(filepath.Dir(m.abs(to)), 0o777), os.Rename(m.abs(from), m.abs(to))))
	}
}

func (m *member) deleteFile() {
	if name, text := m.pick(); name != "" && !seal.Is(name) && (m.buffer == nil || m.buffer.name != name) {
		m.did("deletes %s", name)
		for number := range numbersIn(text + m.lastBuffered(name)) {
			delete(m.wanted, number)
		}
		must(m, os.Remove(m.abs(name)))
	}
}

func (m *member) respellFolder() {
	from, to := "lib", "Lib"
	if _, err := os.Stat(m.abs(from)); err != nil {
		from, to = to, from
	}
	if m.buffer == nil && os.Rename(m.abs(from), m.abs(to)) == nil {
		m.did("renames the folder %s to %s", from, to)
	}
}

func (m *member) copyFolder() {
	if len(m.members) > 3 {
		return
	}
	twin := &member{world: m.world, name: m.name + "2", account: m.account, home: m.home, dir: m.dir + "2", announces: m.announces, hasGit: m.hasGit}
	if _, err := os.Stat(twin.dir); err != nil {
		m.did("copies the folder")
		must(m, os.CopyFS(twin.dir, os.DirFS(m.dir)))
		m.members = append(m.members, twin)
	}
}

// mishandleSealed does what git mergetool, a file manager or a careless copy does to a sealed file.
func (m *member) mishandleSealed() {
	text := m.files()[sealedFile]
	if !strings.Contains(text, secretMark) || m.buffer != nil && m.buffer.name == sealedFile {
		return
	}
	name := []string{"card.sealed_LOCAL_4242.devs", "card.sealed copy.devs", "card.devs", "card.md", sealedFile}[m.IntN(5)]
	m.did("writes sealed text or its interface to %s", name)
	if name == sealedFile {
		m.forgive(text, joined(m.replicaFiles()))
		m.write(name, seal.Header+"\nsealed atomic Card {\n  in pay\n}\n")
	} else {
		m.write(name, "// a copy\n"+strings.Replace(text, "in pay", "in pay, tip", 1))
	}
}

func (m *member) initGit() {
	m.hasGit = true
	m.write(".gitignore", "*.local*\ncard*\n")
	runGit(m, m.dir, "init -b main", "add -A", "commit -m first", "branch other")
}

func (m *member) useGit() {
	if !m.hasGit {
		return
	}
	before, commands := m.files(), [][]string{
		{"add -A", "commit --allow-empty -m more"}, {"stash"}, {"stash", "stash pop"}, {"stash -u"}, {"reset --hard"},
		{"checkout -f other"}, {"checkout -f main"}, {"checkout -f main"}, {"checkout -- ."}, {"clean -fd"},
	}[m.IntN(10)]
	if commands[len(commands)-1] == "stash pop" {
		commands = append([]string{"stash clear"}, commands...)
	}
	m.did("git %q", commands)
	for _, command := range commands {
		_ = gitCommand(m.dir, command).Run() // there may be nothing to pop, or to check out
	}
	after := m.files()
	m.forgive(joined(before), joined(after), joined(m.replicaFiles()))
	if m.buffer != nil {
		m.buffer.touched = true
	}
	// These can leave nothing but the files to go by, so the folder must look before anything else changes them.
	if strings.HasPrefix(commands[0], "checkout") || commands[0] == "clean -fd" {
		m.kill()
		m.scanOffline()
	}
	if commands[0] == "clean -fd" && !m.isPaused() { // one file alone counts as deleted by hand
		for number := range numbersIn(joined(before)) {
			if !numbersIn(joined(after))[number] {
				delete(m.wanted, number)
			}
		}
	}
}

func (m *member) answerPause() {
	switch {
	case !m.isPaused():
		if m.IntN(4) == 0 {
			m.did("pauses")
			m.order(order{Pause: true})
		}
	case m.IntN(4) > 0:
		m.did("takes the session")
		m.order(order{Resume: TakeSession})
	default:
		m.did("shares the files as they are")
		have := numbersIn(joined(m.files()))
		for number := range numbersIn(joined(m.replicaFiles())) {
			if !have[number] {
				delete(m.wanted, number)
			}
		}
		m.order(order{Resume: ShareFiles})
	}
}

func (m *member) finish() {
	m.kill()
	m.followDisk()
	m.scanOffline()
	if m.isPaused() {
		m.did("takes the session")
		m.order(order{Resume: TakeSession})
	}
	if m.buffer != nil && !m.attached() && m.buffer.dirty {
		m.saveBuffer()
	}
	m.closeBuffer()
	m.sync()
	if m.isPaused() {
		m.order(order{Resume: TakeSession})
	}
	m.quit()
}
