package client

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func (u *user) git(commands ...string) {
	u.Helper()
	runGit(u, u.dir, commands...)
}

// checkoutPair returns two members with clones of one repository, and a third clone in which to make commits.
func checkoutPair(t *testing.T) (ana, ben, upstream *user) {
	t.Parallel()
	s := newSite(t)
	upstream = s.newUser(files{"a.devs": pump, "b.devs": mill, ".gitignore": "*.local*\ntrace.csv\nignored.devs\n"})
	upstream.git("init -b main", "add -A", "commit -m first", "checkout -b other")
	upstream.write(files{"a.devs": withRate("99"), "other.md": "other\n"})
	upstream.git("add -A", "commit -m other", "checkout main")
	ana = s.newUser(nil)
	ana.git("clone " + upstream.dir + " .")
	ana.share()
	ben = s.newUser(nil)
	ben.git("clone " + upstream.dir + " .")
	ben.join(ana, "editor")
	return ana, ben, upstream
}

// withWork gives the session some work of ana's that is in no commit.
func withWork(ana, ben *user) files {
	ana.write(files{"a.devs": withRate("20"), "new.devs": fan, "new.md": "new\n"})
	syncAll(ana, ben)
	return ana.files()
}

func TestGitTakesBackNothing(t *testing.T) {
	const takesBack = "would take back work"
	for name, c := range map[string]struct {
		do     []string
		reason string
		undo   []string
	}{
		"stash":                {[]string{"stash"}, takesBack, []string{"stash pop"}},
		"stash all":            {[]string{"stash -u"}, takesBack, []string{"stash pop"}},
		"reset":                {[]string{"reset --hard"}, takesBack, nil},
		"restore":              {[]string{"restore a.devs"}, takesBack, nil},
		"clean":                {[]string{"clean -fd"}, takesBack, nil},
		"another branch":       {[]string{"add -A", "commit -m work", "checkout other"}, "from main to other", []string{"checkout main"}},
		"a commit of the past": {[]string{"add -A", "commit -m work", "checkout HEAD~"}, "from main to the commit", []string{"checkout main"}},
		"a dropped commit":     {[]string{"add -A", "commit -m work", "reset --hard HEAD~"}, takesBack, []string{"reset --hard HEAD@{1}"}},
		"a revert":             {[]string{"add -A", "commit -m work", "revert --no-edit HEAD"}, takesBack, []string{"reset --hard HEAD~"}},
		"a file of a branch":   {[]string{"checkout origin/other -- a.devs"}, takesBack, nil},
		"a merge":              {[]string{"add -A", "commit -m work", "!merge origin/other"}, "merge is in progress", []string{"merge --abort"}},
		"a rebase":             {[]string{"add -A", "commit -m work", "!rebase origin/other"}, "rebase is in progress", []string{"rebase --abort"}},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben, _ := checkoutPair(t)
			want := withWork(ana, ben)
			for _, command := range c.do {
				if command, conflicts := strings.CutPrefix(command, "!"); conflicts && gitCommand(ben.dir, command).Run() == nil {
					t.Fatalf("git %s has no conflict", command)
				} else if !conflicts {
					ben.git(command)
				}
			}
			paused := ben.files()
			if status, err := ben.session().Status(t.Context()); err != nil || !strings.Contains(status.Paused, c.reason) {
				t.Errorf("the status is %+v: %v", status, err)
			}
			ben.isPaused(c.reason)
			want["b.devs"] = changed(mill, "10", "11")
			ana.write(want)
			ana.sync()
			ben.isPaused(c.reason)
			ben.has(paused)
			if c.undo != nil {
				ben.git(c.undo...)
			} else {
				ben.resume(TakeSession)
				if want["a.devs"] != paused["a.devs"] {
					ben.remove("a.devs.local")
				}
			}
			ben.isPaused("")
			ana.sync()
			ana.has(want)
			ben.has(want)
		})
	}
}

func TestAPauseOutlastsItsEvidence(t *testing.T) {
	ana, ben, _ := checkoutPair(t)
	withWork(ana, ben)
	ben.git("restore a.devs")
	ben.isPaused("a.devs")
	ben.write(files{"a.devs": pump + "// more\n"})
	ben.isPaused("a.devs")
	ben.resume(ShareFiles)
	syncAll(ben, ana)
	if got := ana.files()["a.devs"]; got != pump+"// more\n" {
		t.Errorf("ana has %q", got)
	}
}

func TestOrdinaryGitDoesNotPause(t *testing.T) {
	pulled := changed(mill, "10", "11")
	for name, c := range map[string]struct {
		do   func(ben *user)
		want files
	}{
		"an edit, added": {func(ben *user) {
			ben.write(files{"a.devs": withRate("30")})
			ben.git("add -A")
		}, files{"a.devs": withRate("30")}},
		"an edit, committed on a new branch": {func(ben *user) {
			ben.git("checkout -b feature")
			ben.write(files{"a.devs": withRate("30")})
			ben.git("add -A", "commit -m work")
		}, files{"a.devs": withRate("30")}},
		"a move":                  {func(ben *user) { ben.git("mv b.devs c.devs") }, files{"b.devs": "", "c.devs": mill}},
		"a removal":               {func(ben *user) { ben.git("rm b.devs") }, files{"b.devs": ""}},
		"one new file is deleted": {func(ben *user) { ben.remove("new.md") }, files{"new.md": ""}},
		"a pull":                  {func(ben *user) { ben.git("pull") }, files{"b.devs": pulled}},
		"a pull around a stash":   {func(ben *user) { ben.git("stash", "pull", "stash pop") }, files{"b.devs": pulled}},
		"a pull with a rebase":    {func(ben *user) { ben.git("add -A", "commit -m work", "pull --rebase") }, files{"b.devs": pulled}},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben, upstream := checkoutPair(t)
			want := withWork(ana, ben)
			upstream.write(files{"b.devs": pulled})
			upstream.git("commit -am more")
			c.do(ben)
			ben.isPaused("")
			for name, text := range c.want {
				want[name] = text
				if text == "" {
					delete(want, name)
				}
			}
			ana.sync()
			ana.has(want)
			ben.has(want)
		})
	}
}

func TestBothPullOneCommit(t *testing.T) {
	for _, first := range []string{"ana", "ben"} {
		t.Run(first, func(t *testing.T) {
			ana, ben, upstream := checkoutPair(t)
			upstream.write(files{"a.devs": pump + fan, "new.devs": changed(fan, "Fan", "Vent")})
			upstream.git("add -A", "commit -m more")
			ana.git("pull")
			ben.git("pull")
			ana.write(files{"a.devs": pump + changed(fan, "1", "2"), "new.devs": changed(changed(fan, "Fan", "Vent"), "1", "3")})
			want := ana.files()
			if first == "ben" {
				ben.sync()
			}
			syncAll(ana, ben, ana)
			ana.has(want)
			ben.has(want)
		})
	}
}

func TestAConflictOfAStashPauses(t *testing.T) {
	ana, ben, _ := checkoutPair(t)
	withWork(ana, ben)
	ben.git("stash", "merge origin/other")
	if gitCommand(ben.dir, "stash pop").Run() == nil {
		t.Fatal("there is no conflict")
	}
	ben.isPaused("in progress")
}

func TestWorkTreesAndSubmodulesCount(t *testing.T) {
	for name, c := range map[string]struct {
		setUp func(dir string, upstream *user)
		tree  string
	}{
		"a second work tree": {func(dir string, upstream *user) { upstream.git("worktree add -b second " + dir) }, "."},
		"a submodule within": {func(dir string, upstream *user) {
			runGit(upstream, dir, "init", "submodule add "+upstream.dir+" lib")
		}, "lib"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			upstream, ana := s.newUser(files{"a.devs": pump}), s.newUser(nil)
			upstream.git("init -b main", "add -A", "commit -m first")
			c.setUp(ana.dir, upstream)
			ana.share()
			ben := ana.invite("editor", nil)
			ben.write(files{filepath.Join(c.tree, "a.devs"): withRate("20")})
			syncAll(ben, ana)
			runGit(t, ana.path(c.tree), "restore a.devs")
			ana.isPaused("would take back work")
		})
	}
}

func TestAFolderBelowTheTopOfItsRepository(t *testing.T) {
	t.Parallel()
	ana := newSite(t).newUser(files{"models/a.devs": pump, ".gitignore": "*.csv\n"})
	ana.git("init -b main", "add -A", "commit -m first")
	ana.dir = ana.path("models")
	ana.write(files{"trace.csv": "1\n"})
	ana.share()
	ben := ana.invite("editor", nil)
	ben.has(files{"a.devs": pump})
	ben.write(files{"a.devs": withRate("20")})
	syncAll(ben, ana)
	ana.git("restore a.devs")
	ana.isPaused("has changed a.devs")
}

func TestIgnoredFilesStay(t *testing.T) {
	ana, ben, _ := checkoutPair(t)
	ben.write(files{"trace.csv": "1,2\n", "ignored.devs": fan, "input.csv": "3\n"})
	ben.isPaused("")
	ana.sync()
	if got := ana.files(); got["trace.csv"] != "" || got["ignored.devs"] != fan || got["input.csv"] != "3\n" {
		t.Errorf("ana has %q", got)
	}
	if status, err := ben.session().Status(t.Context()); err != nil || !slices.Equal(status.Ignored, []string{"trace.csv"}) || len(status.Unsent) > 0 {
		t.Errorf("the status is %+v: %v", status, err)
	}
	ana.run()
	ben.run() // the holder takes the order
	must(t, ben.session().Add(t.Context(), Options{}, "trace.csv"))
	ana.awaitFiles(ben.files())
	ben.write(files{"trace.csv": "5,6\n"})
	ana.awaitFiles(ben.files())
	if err := ben.session().Add(t.Context(), Options{}, "none.csv"); !IsRefusal(err) {
		t.Errorf("a file that is not there: %v", err)
	}
}

func TestAReloadAfterGitIsNoTyping(t *testing.T) {
	ana, ben, _ := checkoutPair(t)
	want := withWork(ana, ben)
	f := ben.open()
	y := ben.edit(f, "a.devs", want["a.devs"])
	ben.git("stash")
	y.replace("2", "1") // the editor is quicker than the watcher
	f.mustSync(t)
	y.append("// while paused\n")
	ben.git("stash pop")
	f.mustSync(t)
	y.Close()
	must(t, f.Close())
	syncAll(ben, ana)
	if got := ana.files()["a.devs"]; got != want["a.devs"]+"// while paused\n" {
		t.Errorf("ana has %q; ben is told:\n%s", got, ben.notices)
	}
}

func TestGitUnderASavedBufferPauses(t *testing.T) {
	ana, ben, _ := checkoutPair(t)
	f := ben.open()
	y := &typist{Document: f.newDocument(Buffer{Path: ben.path("a.devs"), Text: pump}), text: pump}
	ana.write(files{"a.devs": withRate("20")})
	ana.sync()
	f.mustSync(t)
	_, answer := y.nextRequest()
	y.replace("1", "2")
	answer(true)
	ben.write(files{"a.devs": y.text})
	y.Saved()
	ben.git("stash")
	f.mustSync(t)
	y.reload(pump)
	f.mustSync(t)
	if f.Paused() == "" {
		t.Error("the folder goes on")
	}
	y.Close()
	must(t, f.Close())
	ana.sync()
	if got := ana.files()["a.devs"]; got != withRate("20") {
		t.Errorf("ana has %q", got)
	}
}

func TestNothingIsDecidedWhileGitWorks(t *testing.T) {
	_, ben, _ := checkoutPair(t)
	ben.write(files{".git/index.lock": ""})
	f := ben.open()
	r, err := f.syncDisk(0)
	must(t, errors.Join(err, f.Close(), os.Remove(ben.path(".git/index.lock"))))
	if r.wait == 0 {
		t.Error("it does not wait")
	}
}
