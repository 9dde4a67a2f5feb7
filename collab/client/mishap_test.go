package client

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/source"
)

// reload is what an editor reports when it reads a file again.
func (y *typist) reload(text string) {
	all := source.Span{End: len(y.text)}
	y.text, y.version = text, y.version+1
	y.Changed(y.version, text, []source.Edit{{Span: all, Text: text}})
}

func (f *Folder) mustSync(t *testing.T) {
	t.Helper()
	_, err := f.Sync(t.Context())
	must(t, err)
}

func TestTypingWhileAStepIsUnacknowledged(t *testing.T) {
	for name, arrives := range map[string]bool{"the step is lost": false, "its acknowledgement is lost": true} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": text})
			f := ben.open()
			y := ben.edit(f, "a.devs", text)
			y.append("sent ")
			x, err := f.connect(t.Context())
			must(t, err)
			sub, err := x.next(t.Context())
			must(t, err)
			x.close()
			if arrives {
				c, err := f.session.dial(t.Context(), func(wire.Update) error { return nil })
				must(t, err)
				must(t, c.call(t.Context(), wire.MethodJoin, wire.Join{Session: f.session.ID}, nil))
				must(t, c.call(t.Context(), wire.MethodSubmit, sub, nil))
				c.close()
			}
			y.append("offline ")
			ana.write(files{"a.devs": "// ana\n" + text})
			ana.sync()
			f.mustSync(t)

			// The editor knows nothing of the break, and saves.
			y.append("saved\n")
			ben.write(files{"a.devs": y.text})
			y.Saved()
			f.mustSync(t)
			y.Close()
			must(t, f.Close())
			syncAll(ben, ana)
			ana.has(files{"a.devs": "// ana\n" + text + "sent offline saved\n"})
			ben.has(ana.files())
		})
	}
}

func TestFileGoesWhileTypingIsOnItsWay(t *testing.T) {
	for want, act := range map[string]func(*user){
		"a.devs": func(u *user) { u.remove("a.devs") },
		"b.devs": func(u *user) { u.rename("a.devs", "b.devs") },
	} {
		t.Run(want, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": text})
			f := ben.open()
			y := ben.edit(f, "a.devs", text)
			y.append("sent ")
			x, err := f.connect(t.Context())
			must(t, err)
			_, err = x.next(t.Context())
			must(t, err)
			act(ana)
			ana.sync()
			y.append("typed on\n")
			must(t, x.send(t.Context()))
			x.close()
			y.Close()
			must(t, f.Close())
			syncAll(ben, ana)
			ana.has(files{want: text + "sent typed on\n"})
			ben.has(ana.files())
		})
	}
}

func TestJoiningFromTheSameCheckoutMakesNoStep(t *testing.T) {
	t.Parallel()
	checkout := files{"a.devs": text, "lib/b.devs": text, "empty.md": ""}
	ana := newSite(t).host(checkout)
	ben := ana.invite("editor", checkout)
	if joined := ana.sync(); ben.sync() != joined {
		t.Errorf("the session has moved on from %+v", joined)
	}
	ana.sync()
	ana.has(checkout)
	ben.has(checkout)
}

func TestCheckoutUnderARunningSession(t *testing.T) {
	one := files{"a.devs": text, "open.devs": "// one\n" + text, "lib/b.devs": "b\n"}
	two := files{"a.devs": text + "// two\n", "open.devs": "// two\n" + text, "new/c.md": "another\n"}
	ana, ben := pair(t, one)
	ana.run()
	y := ben.edit(ben.run().Folder, "open.devs", one["open.devs"])
	defer y.Close()
	from := one
	for _, to := range []files{two, one, two} {
		for name := range from { // as git does, it removes each file and writes it anew
			ben.remove(name)
			if text, stays := to[name]; stays {
				ben.write(files{name: text})
			}
		}
		for name, text := range to {
			if _, was := from[name]; !was {
				ben.write(files{name: text})
			}
		}
		y.reload(to["open.devs"])
		ana.awaitFiles(to)
		ben.has(to)
		from = to
	}
}

func TestBadPathFromTheRelayIsRefused(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": text})
	outside := filepath.Join(filepath.Dir(ben.dir), "outside.devs")
	f := ben.open()
	x, at := &exchange{folder: f, conn: &conn{account: "ben"}}, f.replica.At()
	next, known := wire.Mark{Seq: at.Seq + 1, ID: "NEXT"}, f.replica.Lookup("a.devs").ID
	for _, p := range []string{"../outside.devs", "lib/../../outside.devs", `..\outside.devs`, outside, "C:/outside.devs", ".git/config.md", ".codevs/a.devs"} {
		for _, u := range []wire.Update{
			{Snapshot: &wire.Snapshot{At: next, Files: []tree.File{{ID: "F", Path: p}}}},
			{Steps: []wire.Step{{Mark: next, Changes: []tree.Change{{File: "F", Create: true, Path: p, Text: ot.Op{{Insert: "x"}}}}}}},
			{Steps: []wire.Step{{Mark: next, Changes: []tree.Change{{File: known, Path: p}}}}},
		} {
			if err := x.receive(u); err == nil || !strings.Contains(err.Error(), filepath.Base(filepath.FromSlash(strings.ReplaceAll(p, `\`, "/")))) {
				t.Errorf("%s: %v", p, err)
			}
		}
	}
	f.mustSync(t)
	must(t, f.Close())
	ben.has(ana.files())
	if _, err := os.Lstat(outside); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("outside the folder: %v", err)
	}
}
