package lsp

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
	"github.com/codevs-lang/codevs/model/source"
)

const shared = "a.devs"

// TestSessions runs real servers and a real relay, each as a process.
func TestSessions(t *testing.T) {
	binary := buildCodevs(t)
	tests := map[string]func(*site){
		"joined while the server runs": joinWhileRunning,
		"two relays in one editor":     twoRelays,
		"the server is killed offline": killServerOffline,
		"a second server on a folder":  secondServer,
		"structural operations":        operateInSession,
		"a run with a sealed part":     runOnRelay,
		"typing during a check":        typeDuringACheck,
		"traces":                       replayTraces,
		"VLE and PowerDEVS":            nestedFormatsLive,
		"VLE and PowerDEVS, guarded":   nestedFormatsGuarded,
		"CRLF and LF":                  mixedLineEnds,
		"emoji and accents":            emojiAndAccents,
		"undo":                         undoOwnEdits,
		"reverted and closed":          revertAndClose,
		"undo of an operation":         undoOperation,
		"format on both sides":         formatOnBothSides,
		"an editor without applyEdit":  withoutApplyEdit,
		"an editor without versions":   withoutVersions,
		"the editor is killed":         endWithEditor,
		"killed, and nobody reads":     endWhileWriting,
		"presence":                     presence,
		"without commands":             withoutCommands,
		"typing without a pause":       typeWithoutPause,
		"owners: a message":            proposeFromMessage,
		"owners: a copy":               proposeFromCopy,
		"owners: typing":               typeInAnothersModel,
		"a restored buffer":            reopenBehind,
		"a pause":                      answerPause,
		"owners: transfer":             transferOwnership,
		"owners: seal and grant":       sealAndGrant,
		"owners: rename":               renameAmongOwners,
		"owners: format":               formatAmongOwners,
	}
	for seed := range uint64(3) {
		tests[fmt.Sprint("random typing ", seed)] = func(s *site) { typeAtRandom(s, seed) }
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(newSite(t, binary))
		})
	}
}

func awaitText(e *fake.Editor, name string, parts ...string) {
	e.Await(func() (bool, string) {
		text := e.Text(name)
		return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) }),
			fmt.Sprintf("%q lacks one of %q; messages: %q", text, parts, e.Messages())
	})
}

func awaitMessage(e *fake.Editor, part string) {
	e.Await(func() (bool, string) {
		all := strings.Join(e.Messages(), "\n")
		return strings.Contains(all, part), all
	})
}

func appendText(e *fake.Editor, name, more string) {
	e.Edit(name, func(text string) source.Edit {
		return source.Edit{Span: source.Span{Start: len(text), End: len(text)}, Text: more}
	})
}

// handled returns when the server has dealt with all that e has sent.
func handled(e *fake.Editor) { _ = e.Call("$/nothing", nil, nil) }

// A randomTypist types emoji that nobody else does, each once.
type randomTypist struct {
	*fake.Editor
	random  *rand.Rand
	lineEnd string
	next    rune
	typed   map[rune]bool
	removed map[rune]bool
}

func (y *randomTypist) key() {
	y.Edit(shared, func(text string) source.Edit {
		file := source.NewFile(shared, text)
		at := source.Position{Line: y.random.IntN(min(file.Lines(), 3)), Column: y.random.IntN(6)}
		span := source.Span{Start: file.Offset(at, source.CodePoints)}
		at.Column += y.random.IntN(5) / 4
		if span.End = file.Offset(at, source.CodePoints); file.Slice(span) < "\x80" {
			span.End = span.Start // the test looks for the rest
		}
		for _, r := range file.Slice(span) {
			y.removed[r] = true
		}
		y.next++
		y.typed[y.next] = true
		return source.Edit{Span: span, Text: string(y.next) + strings.Repeat(y.lineEnd, y.random.IntN(10)/9)}
	})
	handled(y.Editor)
}

func typeAtRandom(s *site, seed uint64) {
	ana := s.host(shared, "\r\n\r\n")
	ben := s.newPerson().join(ana)
	var typists [2]*randomTypist
	for i, p := range []*person{ana, ben} {
		typists[i] = &randomTypist{
			Editor: p.editor(fake.Config{UTF8: i == 1}), random: rand.New(rand.NewPCG(seed, uint64(i))),
			lineEnd: []string{"\r\n", "\n"}[i], next: rune(0x1F300 + i*0x1000), typed: map[rune]bool{}, removed: map[rune]bool{},
		}
		typists[i].Open(shared)
	}
	s.mu.Lock()
	s.delays = rand.New(rand.NewPCG(seed, 2))
	s.mu.Unlock()

	// Each round waits for the marks of the one before, so the session keeps
	// moving, and then breaks it in the middle of typing.
	const rounds, keys = 12, 40
	marks := func(round int) []string { return []string{string(rune('a' + round)), string(rune('A' + round))} }
	random := rand.New(rand.NewPCG(seed, 3))
	for round := range rounds {
		var both sync.WaitGroup
		moment, due := random.IntN(keys), make(chan struct{})
		for i, y := range typists {
			both.Go(func() {
				for key := range keys {
					if y.key(); i == 0 && key == moment {
						close(due)
					}
				}
				appendText(y.Editor, shared, marks(round)[i])
			})
		}
		if <-due; round%2 == 0 {
			s.killRelay()
			s.startRelay()
		} else if round%4 == 1 {
			s.cut()
		}
		both.Wait()
		for _, y := range typists {
			awaitText(y.Editor, shared, marks(round)...)
		}
	}

	want := typists[1].Text(shared)
	removed := maps.Clone(typists[0].removed)
	maps.Copy(removed, typists[1].removed)
	for _, y := range typists {
		for r := range y.typed {
			if n := strings.Count(want, string(r)); n != 1 && !removed[r] || n != 0 && removed[r] {
				s.Errorf("%c is there %d times; deleted: %t", r, n, removed[r])
			}
		}
		if got := y.Text(shared); got != source.WithLineEnd(want, y.lineEnd) {
			s.Errorf("the editors have\n%q and\n%q", got, want)
		}
		if told := strings.Join(y.Messages(), "\n"); strings.Contains(told, "lost steps") {
			s.Error(told)
		}
		y.Quit()
	}
	s.killRelay()
	s.startRelay()
	if s.newPerson().join(ana).read(shared) != want || ben.read(shared) != want || ana.read(shared) != source.WithLineEnd(want, "\r\n") {
		s.Error("the relay or a disk has another text")
	}
}

func joinWhileRunning(s *site) {
	ana, ben := s.host(shared, "// one\n"), s.newPerson()
	ben.write(shared, "// one\n")
	a, b := ana.editor(fake.Config{}), ben.editor(fake.Config{})
	a.Open(shared)
	b.Open(shared)
	appendText(b, shared, "// unsaved\n")
	ben.join(ana)
	a.Replace(shared, "one", "two")
	awaitText(a, shared, "// two\n// unsaved\n")
	awaitText(b, shared, "// two\n// unsaved\n")

	// A closed file follows on disk.
	b.Close(shared)
	b.OpenText("new.md", "")
	a.Replace(shared, "two", "three")
	a.WriteFile("new.md", "made later")
	awaitText(b, "new.md", "made later")
	if b.Quit(); ben.read(shared) != "// three\n// unsaved\n" {
		s.Errorf("the closed file holds %q", ben.read(shared))
	}
}

func twoRelays(s *site) {
	other := newSite(s.T, s.binary)
	hosts := []*person{s.host(shared, "first "), other.host(shared, "second ")}
	ben := s.newPerson().join(hosts[0])
	second := (&person{site: other, home: ben.home, dir: s.TempDir()}).join(hosts[1])
	names := []string{shared, fileURI(second.dir) + "/" + shared}
	e := ben.editor(fake.Config{Folders: []string{".", fileURI(second.dir)}})
	e.Open(names[0])
	e.OpenText(names[1], second.read(shared))
	for i, host := range hosts {
		h := host.editor(fake.Config{})
		h.Open(shared)
		appendText(e, names[i], "there ")
		awaitText(h, shared, host.read(shared)+"there ")
		appendText(h, shared, "and back")
		awaitText(e, names[i], h.Text(shared))
	}
}

func killServerOffline(s *site) {
	ana := s.host(shared, "")
	ben := s.newPerson().join(ana)
	a, b := ana.editor(fake.Config{}), ben.editor(fake.Config{})
	a.Open(shared)
	b.Open(shared)
	appendText(b, shared, "online ")
	awaitText(a, shared, "online ")
	s.killRelay()
	appendText(b, shared, "offline")
	handled(b)
	must(s, ben.server.Kill())
	if b.Exited() == nil {
		s.Error("the server ended well")
	}
	s.startRelay()
	ben.run("session", "sync")
	if awaitText(a, shared, "offline"); a.Text(shared) != "online offline" || ben.read(shared) != "online offline" {
		s.Errorf("the other editor has %q, and the disk %q", a.Text(shared), ben.read(shared))
	}
}

func secondServer(s *site) {
	ana := s.host(shared, "")
	b := s.newPerson().join(ana).editor(fake.Config{})
	b.Open(shared)
	first := ana.editor(fake.Config{})
	first.OpenText(shared, "first ")
	awaitText(b, shared, "first ")
	holder := fmt.Sprintf("codevs lsp (process %d)", ana.server.Pid)
	out, err := ana.command("session", "sync").CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 2 || !strings.Contains(string(out), holder) || !strings.Contains(ana.run("session", "status"), holder) {
		s.Errorf("sync: %v, %s", err, out)
	}

	second := ana.editor(fake.Config{})
	second.Open(shared)
	awaitMessage(second, holder)
	for _, more := range strings.Split("123456", "") { // more texts than the folder remembers
		first.Close(shared)
		appendText(b, shared, more)
		first.Open(shared)
		awaitText(first, shared, b.Text(shared))
	}
	first.Quit()
	appendText(b, shared, " second")
	awaitText(second, shared, "first 123456 second")
}
