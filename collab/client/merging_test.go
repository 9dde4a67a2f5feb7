package client

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/model/source"
)

const (
	pump = "atomic Pump {\n  in job\n  param rate = 10\n}\n"
	mill = "\natomic Mill {\n  in job\n  param rate = 10\n}\n"
	fan  = "\natomic Fan {\n  param speed = 1\n}\n"
)

func changed(text, old, now string) string { return strings.Replace(text, old, now, 1) }

func withRate(n string) string { return changed(pump, "10", n) }

// replace types over the first old in the buffer.
func (y *typist) replace(old, now string) {
	at := strings.Index(y.text, old)
	edit := source.Edit{Span: source.Span{Start: at, End: at + len(old)}, Text: now}
	y.text, y.version = source.Apply(y.text, edit), y.version+1
	y.Changed(y.version, y.text, []source.Edit{edit})
}

// kill leaves the folder as the death of its process would.
func (f *Folder) kill(typists ...*typist) {
	f.mu.Lock()
	f.beforeWrite = func() error { return errCrashed }
	f.mu.Unlock()
	for _, y := range typists {
		y.Close()
	}
	_ = f.Close() // it reports the crash
}

func TestOneValueChangedTwiceIsAConflict(t *testing.T) {
	yours := withRate("30") + changed(mill, "job", "grain")
	for name, change := range map[string]func(ana, ben *user) Result{
		"on disk": func(ana, ben *user) Result {
			ben.write(files{"a.devs": yours})
			ana.sync()
			return ben.sync()
		},
		"on disk, while offline": func(ana, ben *user) Result {
			ben.write(files{"a.devs": yours})
			ben.scanOffline()
			ana.sync()
			return ben.sync()
		},
		"typed offline": func(ana, ben *user) Result {
			f := ben.open()
			y := ben.edit(f, "a.devs", pump+mill)
			y.replace("1", "3")
			y.replace("Mill {\n  in job", "Mill {\n  in grain")
			y.Close()
			must(ben, f.Close())
			ana.sync()
			return ben.sync()
		},
		"while the step is under way": func(ana, ben *user) Result {
			ben.write(files{"a.devs": yours})
			f := ben.open()
			x, err := f.connect(ben.Context())
			must(ben, errors.Join(err, f.settleDisk(ben.Context(), reconcile.NoChoice)))
			_, err = x.next(t.Context())
			x.close()
			must(ben, errors.Join(err, f.Close()))
			ana.sync()
			return ben.sync()
		},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": pump + mill})
			ana.write(files{"a.devs": withRate("20") + mill})
			if !change(ana, ben).SetAside {
				t.Error("the result does not tell")
			}
			ana.sync()
			want := withRate("20") + changed(mill, "job", "grain")
			ana.has(files{"a.devs": want})
			ben.has(files{"a.devs": want, "a.devs.local": yours})
			ben.wasTold("your change to Pump in a.devs conflicts with the session's version, which stays; yours is kept as a.devs.local")
		})
	}
}

func TestTheSameChangeIsMadeOnceThoughItWasEdited(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": pump})
	faster := changed(fan, "1", "2")
	for _, u := range []*user{ana, ben} {
		u.write(files{"a.devs": pump + fan, "new.devs": mill})
	}
	ana.sync()
	ana.write(files{"a.devs": pump + faster, "new.devs": changed(mill, "10", "11")})
	syncAll(ana, ben, ana)
	ben.has(files{"a.devs": pump + faster, "new.devs": changed(mill, "10", "11")})
	ana.has(ben.files())
}

func TestAnUnsavedBufferIsNoBase(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": pump})
	hers := changed(pump, "job\n", "job\n  out done\n")
	ana.write(files{"a.devs": hers})
	ana.sync()
	f := ben.open()
	y := ben.edit(f, "a.devs", pump)
	f.mustSync(t)
	y.Suspend()
	y = ben.edit(f, "a.devs", hers) // the editor has taken her line
	y.append("// typed\n")
	f.kill(y)
	ben.write(files{"a.devs": changed(pump, "job\n", "job\n  in more\n")})
	syncAll(ben, ana)
	ana.has(files{"a.devs": changed(hers, "done\n", "done\n  in more\n") + "// typed\n"})
	ben.has(ana.files())
}

func TestARestoredBufferIsBehind(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": pump})
	loaded := time.Now().Add(-time.Hour)
	must(t, os.Chtimes(ben.path("a.devs"), loaded, loaded))
	f := ben.open()
	y := ben.edit(f, "a.devs", pump)
	y.append("// one")
	backup := y.text
	y.append(" two\n")
	y.Suspend()
	f.mustSync(t)
	must(t, f.Close())
	ben.has(files{"a.devs": y.text})
	if info, err := os.Stat(ben.path("a.devs")); err != nil || info.ModTime().After(loaded) {
		t.Errorf("the editor would find the file newer: %v", err)
	}
	f = ben.open()
	ben.edit(f, "a.devs", backup).Close()
	must(t, f.Close())
	syncAll(ben, ana)
	ana.has(files{"a.devs": pump + "// one two\n"})
}

func TestRevertTakesBackNoColleaguesWork(t *testing.T) {
	hers := pump + "// hers\n"
	for name, c := range map[string]struct {
		announces bool
		act       func(y *typist)
		want      string
	}{
		"announced": {true, func(y *typist) {
			y.WillReload()
			y.replace("// hers\n", "")
		}, hers},
		"as a whole text":    {false, func(y *typist) { y.reload(pump) }, hers},
		"erased, and saved":  {false, func(y *typist) { y.replace("// hers\n", ""); y.Suspend() }, pump},
		"erased, and closed": {false, func(y *typist) { y.replace("// hers\n", "") }, hers},
		"erased in VS Code":  {true, func(y *typist) { y.replace("// hers\n", "") }, pump},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": pump})
			f := ben.open()
			first := ben.edit(f, "a.devs", pump)
			ana.write(files{"a.devs": hers})
			ana.sync()
			f.mustSync(t)
			y := &typist{Document: f.newDocument(Buffer{Path: ben.path("a.devs"), Text: hers, AnnouncesReloads: c.announces}), text: hers}
			first.Suspend()
			c.act(y)
			y.Close()
			must(t, f.Close())
			syncAll(ben, ana)
			ana.has(files{"a.devs": c.want})
		})
	}
}

func manyFiles(n int) files {
	all := files{}
	for i := range n {
		all[fmt.Sprintf("m%d.devs", i)] = fmt.Sprintf("atomic M%d { }\n", i)
	}
	return all
}

func (u *user) isPaused(reason string) {
	u.Helper()
	if result := u.sync(); !strings.Contains(result.Paused, reason) || (result.Paused == "") != (reason == "") {
		u.Errorf("the pause is %q, want %q; notices:\n%s", result.Paused, reason, u.notices)
	}
}

func (u *user) resume(how Resumption) {
	u.Helper()
	must(u, u.session().Resume(u.Context(), u.options(), how))
}

func TestVanishedFilesPause(t *testing.T) {
	for name, c := range map[string]struct {
		all, gone int
		reason    string
	}{
		"all": {3, 3, "all its 3 files"}, "most of many": {9, 5, "5 of its 9 files"}, "some": {9, 4, ""}, "the only one": {1, 1, ""},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, manyFiles(c.all))
			for name := range manyFiles(c.gone) {
				ben.remove(name)
			}
			left := ben.files()
			ben.isPaused(c.reason)
			if c.reason != "" {
				ana.sync()
				ana.has(manyFiles(c.all))
				ben.resume(TakeSession)
				ben.has(manyFiles(c.all))
				for name := range manyFiles(c.gone) {
					ben.remove(name)
				}
				ben.resume(ShareFiles)
			}
			syncAll(ben, ana)
			ana.has(left)
		})
	}
}

func TestABackupThatIsCopiedOverTheFolderPauses(t *testing.T) {
	backup := files{"a.devs": pump, "b.devs": mill}
	t.Run("its files", func(t *testing.T) {
		ana, ben := pair(t, backup)
		ana.write(files{"a.devs": withRate("20"), "b.devs": mill + fan})
		syncAll(ana, ben)
		ben.write(backup)
		ben.isPaused("a.devs and 1 more are older versions again")
		ben.write(ana.files())
		ben.isPaused("")
	})
	t.Run("its journal too", func(t *testing.T) {
		ana, ben := pair(t, backup)
		journal := ben.session().statePath(journalFile)
		old, err := os.ReadFile(journal)
		must(t, err)
		f := ben.open()
		ana.write(files{"a.devs": withRate("20")})
		ana.sync()
		f.mustSync(t)
		must(t, os.WriteFile(journal, old, 0o600))
		ben.write(backup)
		f.mustSync(t)
		must(t, f.Close())
		ben.isPaused("another folder has been copied over it")
		ana.sync()
		ana.has(files{"a.devs": withRate("20"), "b.devs": mill})
	})
}

func TestAFolderThatGoesIsNoDeletion(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows lets no held folder go")
	}
	for name, replace := range map[string]bool{"deleted": false, "replaced": true} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": pump})
			f, err := ben.session().Open(ben.options())
			must(t, err)
			ended := make(chan error)
			go func() { ended <- f.Run(t.Context()) }()
			other := filepath.Join(t.TempDir(), "other")
			must(t, os.CopyFS(other, os.DirFS(ben.dir)))
			ben.remove("a.devs")
			must(t, os.Rename(ben.dir, ben.dir+".gone"))
			if replace {
				must(t, errors.Join(os.Remove(filepath.Join(other, "a.devs")), os.Rename(other, ben.dir)))
			}
			f.wakeDisk.raise()
			if err := <-ended; err == nil {
				t.Error("it goes on")
			}
			_ = f.Close() // its journal has gone
			ana.sync()
			ana.has(files{"a.devs": pump})
		})
	}
}

func TestAFileThatIsAwayForAMomentIsNotDeleted(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": pump})
	f := ben.open()
	f.grace = time.Hour
	ben.rename("a.devs", "a.old.devs")
	if r, err := f.syncDisk(reconcile.NoChoice); r.wait == 0 || err != nil {
		t.Errorf("it does not wait: %v", err)
	}
	ben.write(files{"a.devs": withRate("20")})
	ben.remove("a.old.devs")
	f.mustSync(t)
	must(t, f.Close())
	ana.sync()
	ana.has(files{"a.devs": withRate("20")})
	if log, err := ana.session().RawLog(t.Context()); err != nil || log[len(log)-1].Summary != "edited a.devs" || len(log) != 4 {
		t.Errorf("the log is %v: %v", log, err)
	}
}

func TestAChangeOfTheSameSizeAndTimeIsNoticed(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": pump})
	old := time.Now().Add(-time.Hour)
	must(t, os.Chtimes(ben.path("a.devs"), old, old))
	ana.run()
	ben.run()
	for _, rate := range []string{"20", "30"} {
		ben.write(files{"a.tmp": withRate(rate)})
		must(t, os.Chtimes(ben.path("a.tmp"), old, old))
		ben.rename("a.tmp", "a.devs")
		ana.awaitFiles(files{"a.devs": withRate(rate)})
	}
}

func TestACopyDoesNotSendTheWorkAgain(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": pump, "notes.md": "one\n"})
	f := ben.open()
	y := ben.edit(f, "notes.md", "one\n")
	y.append("typed\n")
	y.Suspend()
	must(t, f.Close())
	ben.write(files{"a.devs": pump + fan, "new.devs": mill})
	ben.scanOffline()
	twin := &user{site: ben.site, home: ben.home, dir: filepath.Join(t.TempDir(), "twin"), news: newSignal()}
	must(t, os.CopyFS(twin.dir, os.DirFS(ben.dir)))
	ben.sync()
	ben.write(files{"a.devs": withRate("20")})
	syncAll(ben, twin, ana)
	ana.has(files{"a.devs": withRate("20"), "notes.md": "one\ntyped\n", "new.devs": mill})
	twin.has(ana.files())
}

func TestAFolderChangesItsCase(t *testing.T) {
	for _, first := range []string{"the rename", "the edit"} {
		t.Run(first, func(t *testing.T) {
			ana, ben := pair(t, files{"lib/a.devs": pump, "lib/b.devs": mill})
			ana.rename("lib", "Lib")
			ben.write(files{"lib/a.devs": withRate("20"), "lib/c.devs": fan})
			if first == "the edit" {
				ben.sync()
			}
			syncAll(ana, ben, ana)
			ana.has(files{"Lib/a.devs": withRate("20"), "Lib/b.devs": mill, "Lib/c.devs": fan})
			ben.has(ana.files())
		})
	}
}

func TestSpellerFindsTheDisksSpelling(t *testing.T) {
	s := newSpeller(fstest.MapFS{"lib/cafe\u0301.devs": {}, "two/a.md": {}, "Two/a.md": {}})
	for asked, want := range map[string]string{"Lib/Caf\u00e9.devs": "lib/cafe\u0301.devs", "Two/a.md": "Two/a.md", "LIB/new.md": "lib/new.md"} {
		if got := s.spell(asked); got != want {
			t.Errorf("%q is %q, want %q", asked, got, want)
		}
	}
}

func TestAMoveNeedsEvidence(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want files
	}{
		"the same declarations": {changed(pump, "  in job\n", "  in work\n  out done\n  out more\n  out most\n"), nil},
		"a likeness":            {changed(pump, "Pump", "Pomp"), files{"a.devs": withRate("20"), "b.devs": changed(pump, "Pump", "Pomp"), "c.md": ""}},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": pump, "c.md": ""})
			ana.remove("a.devs")
			ana.write(files{"b.devs": c.text})
			ben.write(files{"a.devs": withRate("20")})
			syncAll(ana, ben, ana)
			if c.want == nil {
				c.want = files{"b.devs": changed(c.text, "10", "20"), "c.md": ""}
			}
			ana.has(c.want)
		})
	}
}

func TestModesStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no modes")
	}
	ana, ben := pair(t, files{"a.devs": pump})
	must(t, os.Chmod(ben.path("a.devs"), 0o600))
	ben.write(files{"a.devs": withRate("30")})
	ana.remove("a.devs")
	ana.write(files{"b.devs": withRate("20")})
	syncAll(ana, ben)
	for _, name := range []string{"b.devs", "a.devs.local"} {
		if info, err := os.Stat(ben.path(name)); err != nil || info.Mode() != fs.FileMode(0o600) {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
}

func TestLeavingKeepsWork(t *testing.T) {
	for name, held := range map[string]bool{"by itself": false, "beside an editor": true} {
		t.Run(name, func(t *testing.T) {
			_, ben := pair(t, files{"a.devs": pump, "b.devs": anas})
			refused := changed(anas, "job", "work")
			ben.write(files{"b.devs": refused})
			ben.sync()
			f := ben.open()
			y := ben.edit(f, "a.devs", pump)
			y.append("// typed\n")
			want, typedIn := files{"a.devs": pump, "a.devs.local": y.text, "b.devs": anas, "b.devs.local": refused}, "a.devs.local"
			if held {
				defer f.kill(y)
			} else {
				f.kill(y)
				want, typedIn = files{"a.devs": y.text, "b.devs": anas, "b.devs.local": refused}, "a.devs has changes"
			}
			notices, err := ben.session().End(context.Background(), Leaving)
			must(t, err)
			ben.has(want)
			if told := fmt.Sprint(notices); !strings.Contains(told, typedIn) || !strings.Contains(told, "b.devs.local") {
				t.Errorf("ben is told %s", told)
			}
		})
	}
}

func TestDeletingSomeoneElsesWorkIsTold(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": pump})
	ben.write(files{"own.md": "own"})
	syncAll(ben, ana)
	ben.remove("own.md")
	syncAll(ben, ana)
	if ana.notices+ben.notices != "" {
		t.Errorf("they are told %q and %q", ana.notices, ben.notices)
	}
	ben.remove("a.devs")
	syncAll(ben, ana)
	ana.wasTold("ben deleted a.devs, which held your work; to bring it back, run codevs session revert 6")
	ben.wasTold("codevs session revert 6")
	_, err := ana.session().Revert(t.Context(), "6")
	must(t, err)
	ben.sync()
	ben.has(files{"a.devs": pump})
}

// BenchmarkReplacedFiles syncs a folder in which each file is gone, and another has appeared.
func BenchmarkReplacedFiles(b *testing.B) {
	for _, kind := range []string{"renamed", "others", "rewritten"} {
		for _, n := range []int{500, 5000} {
			b.Run(fmt.Sprint(kind, "/", n), func(b *testing.B) {
				generation := func(g int) files {
					all := files{}
					for i := range n {
						name, model := fmt.Sprintf("g%d_%d.devs", g, i), fmt.Sprint("M", i)
						switch kind {
						case "others":
							model = fmt.Sprint(model, "_", g)
						case "rewritten":
							name = fmt.Sprint(i, ".devs")
						}
						all[name] = changed(withRate(fmt.Sprint(g)), "Pump", model)
					}
					return all
				}
				ana := newSite(b).host(generation(0))
				for g := 1; b.Loop(); g++ {
					b.StopTimer()
					for name := range ana.files() {
						ana.remove(name)
					}
					ana.write(generation(g))
					b.StartTimer()
					if ana.sync().Paused != "" {
						ana.resume(ShareFiles)
						ana.sync()
					}
				}
			})
		}
	}
}
