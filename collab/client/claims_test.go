package client

import (
	"os"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/source"
)

const (
	anas = "atomic Gate {\n  owner ana\n  in job\n}\n"
	bens = "\ncoupled Farm {\n  owner ben\n  in job\n  part gate: Gate\n  self.job -> gate.job\n}\n"
)

// refused returns the first copy of the change that was last taken back.
func (u *user) refused() string {
	u.Helper()
	copies, err := u.session().Copies()
	must(u, err)
	raw, err := os.ReadFile(copies[0].Copy)
	must(u, err)
	return string(raw)
}

func TestOnlyWhatIsAtFaultIsTakenBack(t *testing.T) {
	for name, c := range map[string]struct {
		act  func(ben *user)
		want files
	}{
		"an edit on either side": {func(ben *user) {
			ben.write(files{"a.devs": good + strings.Replace(anas, "job", "work", 1) + bens})
		}, files{"a.devs": good + anas + bens, "b.md": "b"}},
		"a deleted file": {func(ben *user) {
			ben.remove("a.devs")
			ben.rename("b.md", "c.md")
		}, files{"a.devs": anas, "c.md": "b"}},
		"a file in another package, with edits": {func(ben *user) {
			ben.remove("a.devs")
			ben.write(files{"sub/a.devs": anas + "// why\n"})
		}, files{"a.devs": anas + "// why\n", "b.md": "b"}},
		"a declaration in another file": {func(ben *user) {
			ben.write(files{"a.devs": good, "c.devs": anas + bens})
		}, files{"a.devs": anas, "b.md": "b", "c.devs": bens}},
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := pair(t, files{"a.devs": anas, "b.md": "b"})
			c.act(ben)
			if result := ben.sync(); !result.SetAside || result.Faults > 0 {
				t.Errorf("%+v", result)
			}
			ben.wasTold("Gate is owned by ana")
			ana.sync()
			ana.has(c.want)
			ben.has(c.want)
		})
	}
}

func TestRefusedTypingIsOneChange(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": anas})
	f := ben.open()
	y := ben.edit(f, "a.devs", anas)
	at := strings.Index(anas, "\n}")
	for _, key := range ", rest" {
		y.text, y.version = y.text[:at]+string(key)+y.text[at:], y.version+1
		y.Changed(y.version, y.text, []source.Edit{{Span: source.Span{Start: at, End: at}, Text: string(key)}})
		at++
		_, err := f.Sync(t.Context())
		must(t, err)
	}
	claims, _ := f.Claims(ben.path("a.devs"), source.Bytes)
	if len(claims) != 1 || claims[0].Mine || claims[0].End != (source.Position{Line: 3, Column: 1}) {
		t.Errorf("the claims are %+v", claims)
	}
	y.Close()
	must(t, f.Close())
	want := strings.Replace(anas, "job", "job, rest", 1)
	if got := ben.refused(); got != want || strings.Count(ben.notices, "taken back") != 1 {
		t.Errorf("the copy has %q, after:\n%s", got, ben.notices)
	}

	proposal, err := ben.session().Propose(t.Context(), "")
	must(t, err)
	ana.write(files{"a.devs": "// mine\n" + anas})
	ana.sync()
	ana.stop()
	ana.start()
	_, err = ana.session().Review(t.Context(), proposal.Seq, true)
	must(t, err)
	syncAll(ana, ben)
	ben.has(files{"a.devs": "// mine\n" + want})
	ben.wasTold("is accepted")
}

func TestAHalfTypedNameIsNotTakenBack(t *testing.T) {
	ana, ben := pair(t, files{"b.devs": anas})
	twin := "atomic Gate { owner ben }\n"
	ben.write(files{"a.devs": twin + good})
	if result := ben.sync(); result.Faults != 1 || result.SetAside {
		t.Errorf("%+v", result)
	}
	ana.sync()
	ana.has(files{"a.devs": good, "b.devs": anas})
	twin = strings.Replace(twin, "Gate", "Gateway", 1)
	ben.write(files{"a.devs": twin + good})
	syncAll(ben, ana)
	ana.has(files{"a.devs": twin + good, "b.devs": anas})
}

func TestTwoOwnersChangeAnInterfaceTogether(t *testing.T) {
	ana, ben := guardedPair(t, files{"a.devs": anas})
	ben.write(files{"a.devs": anas + bens})
	syncAll(ben, ana)
	want := strings.Replace(anas, "job", "work", 1) + strings.Replace(bens, "gate.job", "gate.work", 1)
	ana.write(files{"a.devs": want})
	if result := ana.sync(); result.Drafts != 1 || !result.SetAside {
		t.Errorf("%+v", result)
	}
	proposal, err := ana.session().Propose(t.Context(), "")
	must(t, err)
	_, err = ben.session().Review(t.Context(), proposal.Seq, true)
	must(t, err)
	syncAll(ana, ben)
	ana.has(files{"a.devs": want})
	ben.has(files{"a.devs": want})
	ana.hasDrafts()
}

func TestASealedFileIsNowhereInTheOthersFolder(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": anas})
	for _, fee := range []string{"MARKER", "MARKER 2"} {
		ben.write(files{"b.sealed.devs": "atomic Card {\n  in pay\n  param fee = \"" + fee + "\"\n}\n"})
		syncAll(ben, ana)
	}
	journal, err := os.ReadFile(ana.session().statePath(journalFile))
	must(t, err)
	if kept := string(journal) + ana.files()["b.sealed.devs"] + ana.notices; strings.Contains(kept, "MARKER") || !strings.Contains(string(journal), "in pay") {
		t.Errorf("ana keeps %q", kept)
	}
}
