package client

import (
	"context"
	"errors"
	"os"
	"testing"

	"github.com/codevs-lang/codevs/model/source"
)

// A typist has a buffer in an editor that takes no edits, so that each test
// decides what the buffer holds.
type typist struct {
	*Document
	text    string
	version int32
}

func (u *user) edit(f *Folder, name, text string) *typist {
	apply := func(context.Context, *EditRequest) bool { return false }
	return &typist{Document: f.OpenDocument(Buffer{Path: u.path(name), Text: text, Apply: apply}), text: text}
}

func (y *typist) append(text string) {
	end := source.Span{Start: len(y.text), End: len(y.text)}
	y.text, y.version = y.text+text, y.version+1
	y.Changed(y.version, y.text, []source.Edit{{Span: end, Text: text}})
}

func TestBufferAndDisk(t *testing.T) {
	for name, c := range map[string]struct {
		act  func(ana, ben *user, y *typist, sync func())
		want files
	}{
		"closed without saving": {func(_, _ *user, y *typist, _ func()) {
			y.append("x\n")
		}, files{"a.devs": text + "x\n"}},
		"saved in between": {func(_, ben *user, y *typist, _ func()) {
			y.append("x")
			ben.write(files{"a.devs": y.text + "\n"})
			y.append("y\n")
		}, files{"a.devs": text + "xy\n"}},
		"rewritten by another program": {func(_, ben *user, y *typist, sync func()) {
			y.append("x\n")
			ben.write(files{"a.devs": "// git\n" + text})
			sync()
		}, files{"a.devs": "// git\n" + text + "x\n"}},
		"left alone on disk while open": {func(ana, ben *user, _ *typist, sync func()) {
			ana.write(files{"a.devs": "// ana\n" + text})
			sync()
			ben.has(files{"a.devs": text})
		}, files{"a.devs": "// ana\n" + text}},
		"renamed by the other, and saved": {func(ana, ben *user, y *typist, sync func()) {
			ana.rename("a.devs", "b.devs")
			sync()
			y.append("x\n")
			ben.write(files{"a.devs": y.text})
			sync()
		}, files{"b.devs": text + "x\n"}},
		"deleted by the other, and typed in": {func(ana, _ *user, y *typist, sync func()) {
			ana.remove("a.devs")
			sync()
			y.append("x\n")
		}, files{"a.devs": text + "x\n"}},
		"deleted by the other, and saved": {func(ana, ben *user, y *typist, sync func()) {
			ana.remove("a.devs")
			sync()
			ben.write(files{"a.devs": y.text})
			sync()
		}, files{"a.devs": text}},
		"deleted by the other": {func(ana, _ *user, _ *typist, sync func()) {
			ana.remove("a.devs")
			sync()
		}, files{}},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": text})
			f := ben.open()
			y := ben.edit(f, "a.devs", text)
			c.act(ana, ben, y, func() {
				ana.sync()
				_, err := f.Sync(t.Context())
				must(t, err)
			})
			y.Close()
			must(t, f.Close())
			syncAll(ben, ana)
			ana.has(c.want)
			ben.has(c.want)
		})
	}
}

func TestEditorOutlivesACrash(t *testing.T) {
	for name, saves := range map[string]bool{"and saves": true, "and does not save": false} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": text})
			f := ben.open()
			y := ben.edit(f, "a.devs", text)
			y.append("before the crash")
			journal, err := os.ReadFile(f.session.statePath(journalFile))
			y.Close()
			must(t, errors.Join(err, f.Close(), os.WriteFile(f.session.statePath(journalFile), journal, 0o600)))

			later := y.text + ", and after\n"
			if saves {
				ben.write(files{"a.devs": later})
			}
			ben.sync()
			f = ben.open()
			ben.edit(f, "a.devs", later).Close()
			must(t, f.Close())
			syncAll(ben, ana)
			ana.has(files{"a.devs": later})
		})
	}
}

func TestBufferFromBeforeASyncTakesNothingBack(t *testing.T) {
	t.Parallel()
	ana := newSite(t).host(files{"a.devs": text, "b.devs": text})
	ben := ana.invite("editor", files{"b.devs": "ben's own\n"})
	ana.write(files{"a.devs": "// ana\n" + text})
	syncAll(ana, ben)
	f := ben.open()
	ben.edit(f, "a.devs", text+"x\n").Close()
	ben.edit(f, "b.devs", "ben's own\n").Close()
	must(t, f.Close())
	syncAll(ben, ana)
	ana.has(files{"a.devs": "// ana\n" + text + "x\n", "b.devs": text})
}

func TestNewBufferMeetsANewFile(t *testing.T) {
	ana, ben := pair(t, nil)
	f := ben.open()
	y := ben.edit(f, "a.devs", "")
	y.append("atomic B {}\n")
	ana.write(files{"a.devs": "atomic A {}\n"})
	ana.sync()
	_, err := f.Sync(t.Context())
	y.Close()
	must(t, errors.Join(err, f.Close()))
	syncAll(ben, ana)
	ana.has(files{"a.devs": "atomic A {}\natomic B {}\n"})
}
