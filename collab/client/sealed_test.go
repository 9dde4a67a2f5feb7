package client

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/durable"
)

const card = "atomic Card {\n  in pay: real\n  pub param delay = 1\n  param fee = min(0.019, 1.0)\n}\n"

func sealedPair(t *testing.T) (ana, ben *user) {
	return pair(t, files{"card.sealed.devs": card, "shop.devs": "// shop\n"})
}

// lacksSecret looks at all that the user has and has ever been sent.
func (u *user) lacksSecret() {
	u.Helper()
	u.sync()
	log, err := u.session().RawLog(u.Context())
	must(u, err)
	for _, step := range log {
		files, err := u.session().files(u.Context(), fmt.Sprint(step.Seq))
		must(u, err)
		if text := fmt.Sprint(files); strings.Contains(text, "0.01") {
			u.Fatalf("step %d has %s", step.Seq, text)
		}
	}
}

func TestCopiesOfASealedFileAreHeldBack(t *testing.T) {
	for name, text := range map[string]string{
		"card.sealed_LOCAL_4242.devs": card,
		"card.sealed copy.devs":       card,
		"card.sealed (1).devs":        "atomic Old { param cut = 0.01 }\n",
		"card_BASE.devs":              changed(card, "0.019", "0.018"),
		"renamed.devs":                changed(changed(card, "Card", "Visa"), "pay", "charge"),
		"markers.devs":                "<<<<<<< HEAD\n" + card + "=======\n",
		"notes.md":                    "Look:\n\n> atomic Card {\n>   param fee=min(0.019,1.0) }\n",
		"commented.devs":              "// " + strings.ReplaceAll(card, "\n", "\n  /// "),
		"shop.devs":                   "// shop\n" + card,
	} {
		t.Run(name, func(t *testing.T) {
			ana, ben := sealedPair(t)
			ana.write(files{name: text, "plain.devs": pump})
			if result := ana.sync(); result.Faults != 1 {
				t.Errorf("%+v", result)
			}
			ana.wasTold(name + " is held back")
			ben.lacksSecret()
			if ben.files()["plain.devs"] != pump {
				t.Error("the other work is held back too")
			}
			must(t, ana.session().Add(t.Context(), Options{}, name))
			ana.remove("card.sealed.devs") // or its names would be taken
			syncAll(ana, ben)
			if got := ben.files()[name]; got != text {
				t.Errorf("once it is added, ben has %q", got)
			}
		})
	}
}

func TestARenameWithAnEditPublishesNothing(t *testing.T) {
	for name, text := range map[string]string{"the same model": card + "// more\n", "another name": changed(card, "Card", "Visa") + fan} {
		t.Run(name, func(t *testing.T) {
			ana, ben := sealedPair(t)
			ana.remove("card.sealed.devs")
			if name == "another name" {
				ana.sync() // the sealed file is gone before the plain one comes
			}
			ana.write(files{"card.devs": text})
			syncAll(ana, ana)
			ben.lacksSecret()
		})
	}
}

func TestMovingTextIntoASharedFilePublishesIt(t *testing.T) {
	ana, ben := sealedPair(t)
	ana.write(files{"card.sealed.devs": "", "shop.devs": card})
	syncAll(ana, ben)
	if got := ben.files()["shop.devs"]; got != card {
		t.Errorf("ben has %q", got)
	}
}

func TestRestorePutsSealedTextIntoNoPlainFile(t *testing.T) {
	ana, ben := sealedPair(t)
	_, err := ana.session().Baseline(t.Context(), "v1")
	must(t, err)
	ana.remove("card.sealed.devs")
	ana.write(files{"shop.devs": "atomic Card { in pay: real }\n"})
	ana.sync()
	if _, err := ana.session().Restore(t.Context(), "v1", "Card"); !IsRefusal(err) || !strings.Contains(err.Error(), "was sealed then") {
		t.Errorf("got %v", err)
	}

	// Nor into a sealed file of the same name that someone else reads.
	ben.sync()
	ben.write(files{"card.sealed.devs": fan})
	ben.sync()
	_, err = ben.session().Grant(t.Context(), "card.sealed.devs", "ana", true)
	must(t, err)
	if _, err := ana.session().Restore(t.Context(), "v1", "card.sealed.devs"); !IsRefusal(err) {
		t.Errorf("got %v", err)
	}
	ben.lacksSecret()
}

func TestAnInterfaceNeverReplacesItsFile(t *testing.T) {
	for name, withState := range map[string]bool{"the files are copied": false, "the whole folder is copied": true} {
		t.Run(name, func(t *testing.T) {
			ana, ben := sealedPair(t)
			ana.write(ben.files())
			if withState {
				raw, err := fs.ReadFile(os.DirFS(ben.dir), stateDir+"/"+journalFile)
				must(t, errors.Join(err, durable.WriteFile(ana.session().statePath(journalFile), raw)))
			}
			syncAll(ana, ana)
			ana.has(files{"card.sealed.devs": card, "shop.devs": "// shop\n"})
			if text, err := ana.session().Text(t.Context(), "", "card.sealed.devs"); text != card {
				t.Errorf("the session has %q: %v", text, err)
			}
		})
	}
}

func TestNobodyTakesOverABuiltIn(t *testing.T) {
	ana, ben := sealedPair(t)
	const trap = "func min(a: real, b: real): real { return a }\n"
	ben.write(files{"trap.devs": trap, "fan.devs": fan, "other/own.devs": trap})
	if result := ben.sync(); result.Faults != 1 {
		t.Errorf("%+v", result)
	}
	ben.wasTold("would hide the built-in min from card.sealed.devs")
	ana.sync()
	ana.has(files{"card.sealed.devs": card, "shop.devs": "// shop\n", "fan.devs": fan, "other/own.devs": trap})
}

func TestTheOwnerIsWarnedOfFunctionsThatOthersCanChange(t *testing.T) {
	ana, _ := pair(t, files{
		"card.sealed.devs": changed(card, "min(0.019, 1.0)", "own(0.019)"),
		"own.devs":         "owner ana\nfunc own(x: real): real { return open(x) }\n",
		"open.devs":        "func open(x: real): real { return x }\nfunc unused(): int { return 1 }\n",
	})
	ana.sync()
	if ana.wasTold("card.sealed.devs uses the function open of open.devs"); strings.Count(ana.notices, "\n") != 1 {
		t.Errorf("ana is told:\n%s", ana.notices)
	}
}
