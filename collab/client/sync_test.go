package client

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

const text = "coupled Farm {\n  in job\n  out done\n}\n"

func TestFolderChangesMeet(t *testing.T) {
	edit := func(name, text string) func(*user) { return func(u *user) { u.write(files{name: text}) } }
	rename := func(to string) func(*user) { return func(u *user) { u.rename("a.devs", to) } }
	remove := func(u *user) { u.remove("a.devs") }
	for name, c := range map[string]struct {
		first, second func(*user)
		want          files
	}{
		"edits":                 {edit("a.devs", "// 😀\n"+text), edit("a.devs", text+"// é\n"), files{"a.devs": "// 😀\n" + text + "// é\n"}},
		"edits at one place":    {edit("a.devs", text+"one\n"), edit("a.devs", text+"two\n"), files{"a.devs": text + "one\ntwo\n"}},
		"the same edit":         {edit("a.devs", text+"x\n"), edit("a.devs", text+"x\n"), files{"a.devs": text + "x\n"}},
		"rename, then edit":     {rename("b.devs"), edit("a.devs", text+"x\n"), files{"b.devs": text + "x\n"}},
		"edit, then rename":     {edit("a.devs", text+"x\n"), rename("b.devs"), files{"b.devs": text + "x\n"}},
		"the same rename":       {rename("b.devs"), rename("b.devs"), files{"b.devs": text}},
		"two renames":           {rename("b.devs"), rename("c.devs"), files{"c.devs": text}},
		"a change of case":      {rename("A.devs"), edit("a.devs", text+"x\n"), files{"A.devs": text + "x\n"}},
		"delete, then edit":     {remove, edit("a.devs", text+"x\n"), files{"a.devs": text + "x\n"}},
		"edit, then delete":     {edit("a.devs", text+"x\n"), remove, files{"a.devs": text + "x\n"}},
		"two deletions":         {remove, remove, files{}},
		"delete and create":     {remove, edit("lib/b.md", ""), files{"lib/b.md": ""}},
		"the same file is made": {edit("b.ev", "x"), edit("b.ev", "x"), files{"a.devs": text, "b.ev": "x"}},
		"rename with an edit": {func(u *user) {
			remove(u)
			u.write(files{"lib/b.devs": "//\n" + text})
		}, edit("a.devs", text+"x\n"), files{"lib/b.devs": "//\n" + text + "x\n"}},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": text})
			c.first(ana)
			c.second(ben)
			syncAll(ana, ben, ana)
			ana.has(c.want)
			ben.has(c.want)
			if before := ana.sync(); ben.sync() != before || before.Faults > 0 {
				t.Errorf("they do not come to rest at %+v", before)
			}
		})
	}
}

func TestJoinOverwritesNothing(t *testing.T) {
	t.Parallel()
	ana := newSite(t).host(files{"same.devs": text, "other.devs": "ana's\n", "new.devs": ""})
	crlf := source.WithLineEnd(text, "\r\n")
	ben := ana.invite("editor", files{"same.devs": crlf, "other.devs": "ben's\r\n", "other.devs.local": "older", "own.devs": "own"})
	ben.wasTold("other.devs.local2")
	ana.sync()
	ana.has(files{"same.devs": text, "other.devs": "ana's\n", "new.devs": ""})
	syncAll(ben, ana)
	ana.has(files{"same.devs": text, "other.devs": "ana's\n", "new.devs": "", "own.devs": "own"})
	ben.has(files{"same.devs": crlf, "other.devs": "ana's\r\n", "new.devs": "", "own.devs": "own",
		"other.devs.local": "older", "other.devs.local2": "ben's\r\n"})
}

// scanOffline takes the changes on disk into the journal, as a folder does that runs without its relay.
func (u *user) scanOffline() {
	f := u.open()
	_, err := f.syncDisk(reconcile.NoChoice)
	must(u, errors.Join(err, f.Close()))
}

func TestBothCreateOneName(t *testing.T) {
	for name, offline := range map[string]bool{"on disk": false, "in the journal": true} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, nil)
			ana.write(files{"a.devs": "ana's"})
			ben.write(files{"a.devs": "ben's"})
			if offline {
				ben.scanOffline()
			}
			if ana.sync(); !ben.sync().SetAside {
				t.Error("the result does not tell")
			}
			ben.has(files{"a.devs": "ana's", "a.devs.local": "ben's"})
		})
	}
}

func TestEachKeepsTheirLineEndsAndEncoding(t *testing.T) {
	saved := func(text string, e source.Encoding) string {
		raw, _ := source.Encode(source.WithLineEnd(text, "\r\n"), e)
		return string(raw)
	}
	encodings := map[string]source.Encoding{"bom.devs": source.UTF8BOM, "wide.devs": source.UTF16LE, "old.devs": source.Windows1252}
	all := func(text string) (own, plain files) {
		own, plain = files{}, files{}
		for name, e := range encodings {
			own[name], plain[name] = saved(text, e), text
		}
		return own, plain
	}
	own, plain := all("é\nb\n")
	ana, ben := pair(t, own)
	ben.has(plain)
	for _, text := range []string{"a\nb\n", "a", "a\n€\nb\n", "a\n😀\nb\n"} {
		if strings.Contains(text, "😀") {
			encodings["old.devs"] = source.UTF8
		}
		own, plain = all(text)
		ben.write(plain)
		syncAll(ben, ana)
		ana.has(own)
	}
	ana.wasTold("old.devs is now saved as UTF-8")
}

func TestOnlyModelFilesAreShared(t *testing.T) {
	shared := files{"a.devs": text, "lib/b.ma": "", "notes.md": "", "in.ev": "", "m.inc": "", "data/in.csv": ""}
	ana, ben := pair(t, shared)
	ana.write(files{"run.sh": "", ".env": "", ".git/x.md": "", "node_modules/x.md": ""})
	outside := filepath.Join(t.TempDir(), "secret.devs")
	must(t, os.WriteFile(outside, []byte("secret"), 0o666))
	must(t, errors.Join(os.Symlink(outside, ana.path("link.devs")), os.Symlink(filepath.Dir(outside), ana.path("linked"))))
	if result := ana.sync(); result.Faults != 0 {
		t.Errorf("%+v", result)
	}
	ana.write(files{"LIB/c.devs": "", "big.csv": strings.Repeat("x", tree.MaxFileSize+1), "a?.devs": "", "fine.devs": ""})
	if result := ana.sync(); result.Faults != 3 {
		t.Errorf("%+v", result)
	}
	ana.wasTold(`"LIB/c.devs" collides with "lib/"`)
	ana.wasTold("larger than the 4 MiB")
	ben.sync()
	shared["fine.devs"] = ""
	ben.has(shared)
}

func TestNoLinkIsFollowed(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": "one"})
	outside := ben.newUser(files{"a.devs": "outside"})
	ben.remove("a.devs")
	ben.write(files{".git/config.md": "hidden"})
	for name, target := range map[string]string{"a.devs": outside.path("a.devs"), "lib": outside.dir, "docs": ".git"} {
		must(t, os.Symlink(target, ben.path(name)))
	}
	sent := files{"a.devs": "two", "lib/a.devs": "two", "docs/config.md": "two"}
	ana.write(sent)
	if ana.sync(); ben.sync().Faults != 3 {
		t.Errorf("ben was told:\n%s", ben.notices)
	}
	outside.has(files{"a.devs": "outside"})
	ben.has(files{})
	if raw, err := os.ReadFile(ben.path(".git/config.md")); string(raw) != "hidden" {
		t.Errorf("the hidden file has %q: %v", raw, err)
	}
	ana.sync()
	ana.has(sent)
}

func TestViewerKeepsTheirChanges(t *testing.T) {
	t.Parallel()
	ana := newSite(t).host(files{"a.devs": text})
	ben := ana.invite("viewer", nil)
	ana.write(files{"a.devs": "ana\n" + text})
	ben.write(files{"a.devs": text + "ben\n"})
	if ana.sync(); ben.sync().Faults != 1 {
		t.Error("a viewer's change is not reported")
	}
	ana.sync()
	ana.has(files{"a.devs": "ana\n" + text})
	ben.has(files{"a.devs": "ana\n" + text + "ben\n"})
}

func TestRelayComesBackWithAnOlderLog(t *testing.T) {
	ana, _ := pair(t, files{"a.devs": "old", "b.devs": "same"})
	ana.stop()
	backup := t.TempDir()
	must(t, os.CopyFS(backup, os.DirFS(ana.config.Data)))
	ana.start()
	ana.write(files{"a.devs": "new", "c.devs": "made"})
	ana.sync()
	ana.stop()
	ana.config.Data = backup
	ana.start()
	syncAll(ana, ana)
	ana.wasTold("has lost steps")
	ana.has(files{"a.devs": "old", "a.devs.local": "new", "b.devs": "same", "c.devs": "made"})
	ana.invite("editor", nil).has(files{"a.devs": "old", "b.devs": "same", "c.devs": "made"})
}

func TestDamagedJournalLosesNoFile(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": "one", "b.devs": "same"})
	ben.write(files{"a.devs": "two", stateDir + "/" + journalFile: "rubbish"})
	syncAll(ben, ben, ana)
	ben.has(files{"a.devs": "one", "a.devs.local": "two", "b.devs": "same"})
	ana.has(files{"a.devs": "one", "b.devs": "same"})
}

// Going back to the journal of before the verdict is what a crash would do.
func TestCrashBeforeTheVerdictDoublesNothing(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": text})
	ben.write(files{"a.devs": text + "x\n"})
	f := ben.open()
	x, err := f.connect(t.Context())
	must(t, err)
	_, err = f.syncDisk(reconcile.NoChoice)
	must(t, err)
	_, err = x.next(t.Context())
	must(t, err)
	journal, err := os.ReadFile(f.session.statePath(journalFile))
	must(t, errors.Join(err, x.send(t.Context())))
	x.conn.close()
	must(t, errors.Join(f.Close(), os.WriteFile(f.session.statePath(journalFile), journal, 0o600)))
	syncAll(ben, ana)
	ana.has(files{"a.devs": text + "x\n"})
}

func TestCrashAfterWritingAFileDoublesNothing(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": text})
	ana.write(files{"a.devs": text + "x\n"})
	ana.sync()
	f := ben.open()
	x, err := f.connect(t.Context())
	must(t, err)
	x.conn.close()
	f.mu.Lock()
	for _, plan := range f.machine.Phases() {
		plan()
	}
	f.unlock()
	must(t, f.Close())
	ben.write(files{"a.devs": text + "x\ny\n"}) // the write that the journal missed, and the user's next
	syncAll(ben, ana)
	ana.has(files{"a.devs": text + "x\ny\n"})
}

func TestRunFollowsTheDiskAndTheRelay(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": text})
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	for _, u := range []*user{ana, ben} {
		f := u.open()
		go func() { ended <- errors.Join(f.Run(ctx), f.Close()) }()
	}
	var held *HeldError
	if _, err := ana.session().Open(Options{}); !errors.As(err, &held) || !strings.HasPrefix(held.Holder, "test (process ") {
		t.Errorf("a second holder: %v", err)
	}
	ana.write(files{"new/deep/b.devs": "b"})
	ben.awaitFiles(files{"a.devs": text, "new/deep/b.devs": "b"})
	ana.stop()
	ben.rename("a.devs", "c.devs")
	ana.start()
	ana.awaitFiles(files{"c.devs": text, "new/deep/b.devs": "b"})

	must(t, os.RemoveAll(ben.path(stateDir)))
	ben.remove("c.devs")
	if err := <-ended; !errors.Is(err, ErrLeft) {
		t.Errorf("without its link: %v", err)
	}
	cancel()
	must(t, <-ended)
	ana.sync()
	ana.has(files{"c.devs": text, "new/deep/b.devs": "b"})
}
