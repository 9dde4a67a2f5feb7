package client

import (
	"errors"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

const (
	gate = "atomic Gate {\n  in job\n  out pass\n}\n"
	farm = "\ncoupled Farm {\n  in job\n  part gate: Gate\n  self.job -> gate.job\n}\n"
	good = "\natomic Good {\n}\n"
	bad  = "\natomic Bad {\n  in job: Nothing\n}\n"
)

func guardedPair(t *testing.T, start files) (ana, ben *user) {
	t.Parallel()
	ana = newSite(t).hostGuarded(start)
	return ana, ana.invite("editor", nil)
}

func (s *site) hostGuarded(start files) *user {
	u := s.newUser(start)
	_, err := u.home.Login(s.Context(), u.admin, "ana", password)
	must(s, err)
	f, err := u.home.CreateGuarded(s.Context(), u.dir, "test", "", u.options())
	must(s, err)
	must(s, f.Close())
	u.sync()
	return u
}

func (u *user) hasDrafts(want ...string) {
	u.Helper()
	status, err := u.session().Status(u.Context())
	must(u, err)
	var got []string
	for _, d := range status.Drafts {
		got = append(got, d.What)
	}
	if strings.Join(got, ",") != strings.Join(want, ",") {
		u.Errorf("has the drafts %q, want %q", status.Drafts, want)
	}
}

func TestDraftsStayAndStillReceiveSteps(t *testing.T) {
	ana, ben := guardedPair(t, files{"a.devs": gate + farm})
	ben.write(files{"a.devs": gate + bad + farm + good})
	ben.hasDrafts("Bad")
	if result := ben.sync(); result.Drafts != 1 || result.Faults != 0 || result.Files != 1 {
		t.Errorf("%+v", result)
	}
	ben.wasTold("a.devs: Bad stays a draft: a.devs:7:11: error: ")
	ana.write(files{"a.devs": "// ana\n" + gate + farm})
	syncAll(ana, ben)
	ana.has(files{"a.devs": "// ana\n" + gate + farm + good})
	ben.has(files{"a.devs": "// ana\n" + gate + bad + farm + good})
	ben.hasDrafts("Bad")

	// Someone else's step can be what a draft waits for.
	ana.write(files{"b.devs": "type Nothing = int\n"})
	syncAll(ana, ben, ana)
	ana.has(ben.files())
	ben.hasDrafts()
}

func TestRefusalTakesBackOnlyTheDeclarationAtFault(t *testing.T) {
	ana, ben := guardedPair(t, files{"a.devs": gate})
	ben.write(files{"a.devs": gate + farm + good})
	f := ben.open()
	x, err := f.connect(t.Context())
	must(t, err)
	_, err = f.syncDisk(reconcile.NoChoice)
	must(t, err)
	_, err = x.next(t.Context())
	x.close()
	must(t, errors.Join(err, f.Close()))

	// Each change is sound alone, so only the relay can tell.
	renamed := strings.Replace(gate, "in job", "in work", 1)
	ana.write(files{"a.devs": renamed})
	syncAll(ana, ben, ana)
	ana.has(files{"a.devs": renamed + good})
	ben.has(files{"a.devs": renamed + farm + good})
	ben.hasDrafts("Farm")
}

func TestTypingIsSentOnSaveOrAfterAPause(t *testing.T) {
	ana, ben := guardedPair(t, files{"a.devs": gate})
	ana.run()
	b := ben.run()
	pause := func(d time.Duration) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.guard.pause = d
	}
	b.await(Synced)
	pause(time.Hour)
	y := ben.edit(b.Folder, "a.devs", gate)
	defer y.Close()
	y.append(good)
	ana.write(files{"n.md": "wakes the sender"})
	ben.awaitFiles(files{"a.devs": gate, "n.md": "wakes the sender"})
	if b.State() != Draft {
		t.Errorf("typing is %s", b.State())
	}
	y.Saved()
	ana.awaitFiles(files{"a.devs": gate + good, "n.md": "wakes the sender"})
	b.await(Synced)

	pause(0)
	y.append(bad + farm)
	ana.awaitFiles(files{"a.devs": gate + good + farm, "n.md": "wakes the sender"})
	b.await(Draft)
}

func TestTypingEndsTheCheckOfOlderTyping(t *testing.T) {
	const slip = "func spin(k: int): int { let s = 0; for i in 0..1000000 { s += k }; return s }\n" +
		"atomic A { param k = 0; param sum = spin(k) }\ncoupled T { part a: A[10000](k = index) }\n"
	ana, ben := guardedPair(t, files{"a.devs": gate})
	ana.run()
	b := ben.run()
	b.await(Synced)
	b.mu.Lock()
	b.guard.pause = 0
	b.mu.Unlock()
	y := ben.edit(b.Folder, "a.devs", gate)
	defer y.Close()
	y.append(slip)
	for checking := false; !checking; runtime.Gosched() {
		b.mu.Lock()
		checking = b.guard.cancel != nil
		b.mu.Unlock()
	}
	y.replace("10000]", "1]")
	if drafts := b.Drafts(); len(drafts) > 0 {
		t.Errorf("the typing waited for the check, which found %v", drafts)
	}
	ana.awaitFiles(files{"a.devs": gate + strings.Replace(slip, "10000]", "1]", 1)})
}

func TestDraftOutlivesACrash(t *testing.T) {
	ana, ben := guardedPair(t, files{"a.devs": gate})
	f := ben.open()
	y := ben.edit(f, "a.devs", gate)
	y.append(bad + good)
	journal, err := os.ReadFile(f.session.statePath(journalFile))
	y.Close()
	must(t, errors.Join(err, f.Close(), os.WriteFile(f.session.statePath(journalFile), journal, 0o600)))
	syncAll(ben, ana)
	ben.has(files{"a.devs": gate + bad + good})
	ana.has(files{"a.devs": gate + good})
}

func TestWorkDuringAFreezeIsSentAfterTheThaw(t *testing.T) {
	for mode, start := range map[string]func(*testing.T, files) (_, _ *user){"live": pair, "guarded": guardedPair} {
		t.Run(mode, func(t *testing.T) {
			ana, ben := start(t, files{"a.devs": gate})
			ana.run()
			b := ben.run()
			must(t, ana.session().Freeze(t.Context(), true))
			y := ben.edit(b.Folder, "a.devs", gate)
			defer y.Close()
			y.append(good)
			y.Saved()
			b.await(Frozen)
			must(t, ana.session().Freeze(t.Context(), false))
			ana.awaitFiles(files{"a.devs": gate + good})
			b.await(Synced)
		})
	}
}
