package client

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/codevs-lang/codevs/model/seal"
)

var (
	seeds     = flag.Int("seeds", 24, "how many sessions the simulation plays")
	firstSeed = flag.Uint64("seed", 0, "the first of them")
)

// A world is one simulated session: real folders, real git and a real relay,
// with people and editors that act at random. Each line that anyone writes has a
// number of its own, by which it is followed.
type world struct {
	*testing.T
	*rand.Rand
	seed    uint64
	root    string
	members []*member

	notes sync.Mutex // guards trace and what members are told, since notices come from any goroutine
	trace []string

	last    int
	authors map[string]string // of each number
	wanted  map[string]bool   // the numbers that nobody has removed on purpose
	tokens  map[string]bool   // all that anyone has written
}

// TestSimulation asserts three things. Every line that someone wrote is in the
// session or in a .local file, unless someone removed it on purpose. No token
// appears that nobody wrote. No private text reaches someone who may not read it.
func TestSimulation(t *testing.T) {
	const lanes = 2
	for lane := range uint64(lanes) {
		t.Run(fmt.Sprint("lane ", lane), func(t *testing.T) {
			t.Parallel()
			homes := simulatedAccounts(t)
			for seed := *firstSeed + lane; seed < *firstSeed+uint64(*seeds); seed += lanes {
				t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { play(t, seed, homes) })
			}
		})
	}
}

var simulatedNames = []string{"ana", "ben", "cy"}

func simulatedAccounts(t *testing.T) (homes []Home) {
	s := newSite(t)
	link := s.admin
	for i, name := range simulatedNames {
		homes = append(homes, Home(t.TempDir()))
		var err error
		if i > 0 {
			link, err = homes[0].AddUser(t.Context(), "", name)
			must(t, err)
		}
		_, err = homes[i].Login(t.Context(), link, name, password)
		must(t, err)
	}
	return homes
}

func play(t *testing.T, seed uint64, homes []Home) {
	w := &world{
		T: t, Rand: rand.New(rand.NewPCG(seed, 0)), seed: seed, root: t.TempDir(),
		authors: map[string]string{}, wanted: map[string]bool{}, tokens: map[string]bool{},
	}
	defer func() {
		for _, m := range w.members {
			m.kill()
		}
		if t.Failed() {
			w.notes.Lock()
			defer w.notes.Unlock()
			t.Logf("to repeat: go test ./collab/client -run TestSimulation -seeds 1 -seed %d\n%s", seed, strings.Join(w.trace, "\n"))
		}
	}()
	w.begin(homes)
	for range 60 {
		// People do a few things in a row, so that an editor gets as far as a crash.
		m := w.members[w.IntN(len(w.members))]
		for range 1 + w.IntN(2) {
			m.act()
		}
	}
	w.end()
	must(t, w.members[0].session().Delete(t.Context()))
}

func (w *world) begin(homes []Home) {
	var link string
	for i, name := range simulatedNames[:2+w.IntN(2)] {
		m := &member{world: w, name: name, account: name, home: homes[i], dir: filepath.Join(w.root, name), announces: w.IntN(2) == 0}
		w.members = append(w.members, m)
		must(w, os.Mkdir(m.dir, 0o777))
		var f *Folder
		var err error
		if i == 0 {
			m.write("a.devs", m.newModel()+m.newModel()+m.newModel())
			m.write("lib/b.devs", m.newModel()+m.newModel())
			m.write("notes.md", m.newNote()+m.newNote()+m.newNote())
			m.write(sealedFile, "atomic Card {\n  in pay\n"+m.newSecret()+"}\n")
			f, err = m.home.Create(w.Context(), m.dir, "test", "", Options{})
		} else {
			f, err = m.home.Join(w.Context(), m.dir, link, "", nil, Options{})
		}
		must(w, err)
		must(w, f.Close())
		m.sync()
		if i == 0 {
			link, err = m.session().Invite(w.Context(), "editor", time.Hour)
			must(w, err)
		}
		if w.IntN(4) == 0 {
			m.initGit()
		}
	}
}

func (w *world) end() {
	for _, m := range w.members {
		m.finish()
	}
	for range 2 {
		for _, m := range w.members {
			m.forgetNotices()
			m.sync()
		}
	}
	session := w.members[0].masterFiles()
	found := map[string]bool{}
	for path, text := range session {
		w.checkPlaces(path, text)
		maps.Copy(found, numbersIn(text))
	}
	for _, m := range w.members {
		disk := m.files()
		for path, text := range disk {
			// A second spelling of a name stays where it is, and each sync says that it is not shared.
			if strings.Contains(path, ".local") || m.wasTold(fmt.Sprintf("not shared: %q collides", path)) {
				maps.Copy(found, numbersIn(text))
			}
			m.checkSecrets(path, text)
		}
		for path, text := range session {
			if disk[path] != text && !seal.Is(path) {
				w.Errorf("%s has %s as\n%s\nand the session as\n%s", m.name, path, disk[path], text)
			}
		}
	}
	for _, number := range slices.Sorted(maps.Keys(w.wanted)) {
		if !found[number] {
			w.Errorf("lost: the line %s of %s", number, w.authors[number])
		}
	}
}

// A line of a model is `param m7x12 = 1012`: it belongs in M7, and has the number 1012.
var (
	numberPattern = regexp.MustCompile(`\b1\d{3}\b`)
	tokenPattern  = regexp.MustCompile(`\w+|\S`)
	placePattern  = regexp.MustCompile(`atomic\s+M(\d+)|param\s+m(\d+)x\d+`)
)

const sealedFile, secretMark = "card.sealed.devs", "hush"

func numbersIn(text string) map[string]bool {
	all := map[string]bool{}
	for _, number := range numberPattern.FindAllString(text, -1) {
		all[number] = true
	}
	return all
}

// checkPlaces finds a line that has moved into another model, or is there twice.
func (w *world) checkPlaces(path, text string) {
	var model string
	seen := map[string]bool{}
	for _, match := range placePattern.FindAllStringSubmatch(text, -1) {
		if match[1] != "" {
			model = match[1]
		} else if match[2] != model {
			w.Errorf("misplaced: %s is in M%s of %s:\n%s", match[0], model, path, text)
		}
		name := strings.Join(strings.Fields(match[0]), " ")
		if seen[name] {
			w.Errorf("doubled: %s in %s:\n%s", name, path, text)
		}
		seen[name] = true
	}
}

// checkReplica runs whenever a member has heard from the session.
func (m *member) checkReplica() {
	for path, text := range m.replicaFiles() {
		m.checkSecrets(path, text)
		for _, token := range tokenPattern.FindAllString(text, -1) {
			if !m.tokens[token] && !seal.IsInterface(text) {
				m.Fatalf("garbled: nobody wrote %q in %s:\n%s", token, path, text)
			}
		}
	}
}

func (m *member) checkSecrets(path, text string) {
	if m.account != "ana" && strings.Contains(text, secretMark) {
		m.Fatalf("leaked: %s has private text in %s:\n%s", m.name, path, text)
	}
}

func (m *member) newNumber() int {
	m.last++
	number := fmt.Sprint(1000 + m.last)
	m.authors[number], m.wanted[number] = m.account, true
	return 1000 + m.last
}

func (m *member) newParam(model string) string {
	number := m.newNumber()
	return fmt.Sprintf("  param m%sx%d = %d\n", model, number-1000, number)
}

func (m *member) newModel() string {
	m.last++
	name := fmt.Sprint(m.last)
	return "atomic M" + name + " {\n  in job\n" + m.newParam(name) + m.newParam(name) + "}\n\n"
}

func (m *member) newNote() string { return fmt.Sprintf("note %d\n", m.newNumber()) }

func (m *member) newSecret() string {
	number := m.newNumber()
	return fmt.Sprintf("  param %s%d = %d\n", secretMark, number-1000, number)
}

// change returns text after one thing that a person might do to it.
func (m *member) change(path, text string) string {
	lines := slices.Collect(strings.Lines(text))
	var numbered, headings []int
	for i, line := range lines {
		if numberPattern.MatchString(line) {
			numbered = append(numbered, i)
		} else if strings.HasPrefix(line, "atomic") {
			headings = append(headings, i)
		}
	}
	notes := strings.HasSuffix(path, ".md")
	switch n := m.IntN(12); {
	case n < 3 && len(numbered) > 0:
		i := numbered[m.IntN(len(numbered))]
		delete(m.wanted, numberPattern.FindString(lines[i]))
		lines[i] = numberPattern.ReplaceAllString(lines[i], fmt.Sprint(m.newNumber()))
	case n < 5 && len(numbered) > 0:
		i := numbered[m.IntN(len(numbered))]
		delete(m.wanted, numberPattern.FindString(lines[i]))
		lines = slices.Delete(lines, i, i+1)
	case notes:
		lines = slices.Insert(lines, m.IntN(len(lines)+1), m.newNote())
	case seal.Is(path):
		lines = slices.Insert(lines, 1, m.newSecret())
	case n == 5 || len(headings) == 0:
		lines = append(lines, m.newModel())
	case n == 6:
		var models []string
		for i, start := range headings {
			models = append(models, strings.TrimSpace(strings.Join(lines[start:append(headings, len(lines))[i+1]], ""))+"\n\n")
		}
		m.Shuffle(len(models), func(i, j int) { models[i], models[j] = models[j], models[i] })
		lines = models
	case n == 7:
		return m.reformat(text)
	default:
		i := headings[m.IntN(len(headings))]
		lines = slices.Insert(lines, i+1+m.IntN(2), m.newParam(placePattern.FindStringSubmatch(lines[i])[1]))
	}
	return strings.Join(lines, "")
}

// wrote notes the tokens of a text that a person has made.
func (w *world) wrote(text string) {
	for _, token := range tokenPattern.FindAllString(text, -1) {
		w.tokens[token] = true
	}
}
