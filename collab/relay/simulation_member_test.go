package relay

import (
	"flag"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/draft"
	"github.com/codevs-lang/codevs/collab/internal/merge"
	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/collab/internal/replica"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
)

var seeds = flag.Uint64("seeds", 6, "how many runs the simulation makes in each mode")

// A member is a client's replica, with a modeller and a journal.
type member struct {
	*world
	*replica.Replica
	name    string
	journal map[string]string
	checker *checker.Checker
	judged  uint64 // the step at which all of its present work was found to be drafts
	link    *link  // nil while it is offline
}

// A link is one connection.
type link struct {
	broken  bool
	sent    *wire.Submission
	verdict *wire.Verdict
}

func newMember(w *world, name string) *member {
	m := &member{world: w, name: name, journal: map[string]string{}}
	m.load()
	return m
}

func (m *member) Changed(*replica.File, ot.Op)        {}
func (m *member) Revived(*replica.File)               {}
func (m *member) Displaced(f *replica.File, _ string) { m.remove(f.Text) }

func (m *member) Conflicted(_ *replica.File, yours string, _ []merge.Conflict) { m.remove(yours) }

func (m *member) load() {
	var err error
	m.Replica, err = replica.Load(m.journal, m)
	must(m, err)
	m.checker, m.link = checker.New(), nil
}

// crash leaves only the journal, to which a folder commits after every change.
func (m *member) crash() {
	m.tally["client crashes"]++
	must(m, m.Save(m.journal))
	maps.DeleteFunc(m.journal, func(_, value string) bool { return value == "" })
	m.load()
}

func (m *member) files() (all []tree.File) {
	for f := range m.Files() {
		if f.Path != "" {
			all = append(all, tree.File{ID: f.ID, Path: f.Path, Text: f.Text})
		}
	}
	slices.SortFunc(all, func(a, b tree.File) int { return strings.Compare(a.Path, b.Path) })
	return all
}

func (m *member) text() (all string) {
	for _, f := range m.files() {
		all += f.Text
	}
	return all
}

// Every line that a modeller writes has a word that nobody else does.
var (
	wordPattern  = regexp.MustCompile(`é\d{4}`)
	modelPattern = regexp.MustCompile(`(?m)^coupled (é\d{4}) \{\n(?:  .*\n)*\}\n`)
	faultPattern = regexp.MustCompile(`.*(Missing|// half).*\n`)
	linePattern  = regexp.MustCompile(`(?m)^  .*\n`)
)

func (m *member) word() string {
	word := fmt.Sprintf("é%04d", len(m.words))
	m.words[word] = true
	return word
}

func (w *world) remove(text string) {
	for _, word := range wordPattern.FindAllString(text, -1) {
		w.removed[word] = true
	}
}

// work makes one change, sound or not.
func (m *member) work() {
	m.judged = 0
	paths := []string{"a.devs", "A.devs", "b.devs", "c.devs", "lib/d.devs"}
	path := pick(m.world, paths...)
	f := m.Lookup(path)
	if f == nil {
		if created, err := m.Create(path, ""); err == nil { // or else the name collides
			must(m, m.Edit(created, ot.Replace(source.Span{}, "coupled "+m.word()+" {\n}\n")))
		}
		return
	}
	find := func(pattern *regexp.Regexp) source.Span {
		found := pattern.FindAllStringIndex(f.Text, -1)
		if found == nil {
			return source.Span{}
		}
		at := pick(m.world, found...)
		return source.Span{Start: at[0], End: at[1]}
	}
	replace := func(span source.Span, text string) {
		m.remove(f.Text[span.Start:span.End])
		must(m, m.Edit(f, ot.Replace(span, text)))
	}
	insert := func(at int, text string) { replace(source.Span{Start: at, End: at}, text) }
	model := find(modelPattern)
	inside := model.End - len("}\n")
	switch n := m.random.IntN(40); {
	case n == 0:
		m.remove(f.Text)
		must(m, m.Move(f, ""))
	case n < 3:
		_ = m.Move(f, pick(m.world, paths...)) // it may collide
	case n < 10 || inside < 0:
		insert(model.End, "coupled "+m.word()+" {\n}\n")
	case n < 20:
		insert(inside, "  in "+m.word()+"\n")
	case n < 24:
		used := find(modelPattern)
		insert(inside, "  part "+m.word()+":"+wordPattern.FindString(f.Text[used.Start:])+"\n")
	case n < 27:
		insert(inside, "  in "+m.word()+": Missing\n")
	case n < 28:
		insert(model.End, "coupled "+m.word()+" { // half\n")
	case n < 36:
		replace(find(faultPattern), "")
	case n < 38:
		replace(find(linePattern), "")
	default:
		replace(model, "")
	}
}

// operate sends a structural operation on what the member sees, which may be gone at its turn.
func (m *member) operate() {
	files := m.files()
	if m.At().Seq == 0 || len(files) == 0 {
		return
	}
	f := pick(m.world, files...)
	models := modelPattern.FindAllStringSubmatch(f.Text, -1)
	if models == nil {
		return
	}
	name := m.word()
	m.removed[name] = true // it is nobody's typing, and may be refused
	op := pick(m.world, edit.Operation{Op: "add", Kind: "in", Name: name}, edit.Operation{Op: "add", Kind: "out", Name: name}, edit.Operation{Op: "delete"})
	op.Path, op.Model = f.Path, pick(m.world, models...)[1]
	m.network = append(m.network, message{wire.Submission{ID: tree.NewID(), Base: m.At().Seq}, &op, m.name, new(link)})
}

// exchange takes the next action of the member's connection, and reports whether there was any.
func (m *member) exchange() bool {
	l := m.link
	if l == nil || l.broken {
		m.connect()
		return true
	}
	page, err := m.session.feed.next(m.At().Seq)
	must(m, err)
	switch {
	case l.verdict != nil && m.At().Seq >= l.verdict.Seq:
		m.settle()
	case len(page) > 0 && (l.sent != nil || m.random.IntN(4) > 0):
		m.receive(page[:1+m.random.IntN(len(page))])
	case l.sent == nil:
		return m.send() || len(page) > 0
	}
	return true
}

func (m *member) connect() {
	m.link = new(link)
	m.turns(func() error {
		known, err := m.session.has(m.At())
		if master := m.session.master; !known && err == nil {
			if m.At().Seq > 0 {
				m.Fatalf("promise 1: the log has lost step %d", m.At().Seq)
			}
			err = m.Reset(wire.Snapshot{At: master.at, Files: master.files.Files()})
		}
		return err
	})
}

func (m *member) receive(page [][]byte) {
	steps, err := decodeSteps(page, m.name)
	must(m, err)
	for _, step := range steps {
		if must(m, m.Receive(step)); !slices.Equal(m.Master().Files(), m.masters[step.Seq].Files()) {
			m.Fatalf("promise 2: %s has another text after step %d", m.name, step.Seq)
		}
	}
}

func (m *member) send() bool {
	var sub *wire.Submission
	if _, flying := m.Progress(); flying || !m.guarded {
		sub, _ = m.Next()
	} else if work := m.Work(); len(work) > 0 && m.judged != m.At().Seq {
		shares, drafts := draft.Split(m.checker, m.Master(), work)
		if sub = m.Offer(shares); sub == nil {
			m.judged = m.At().Seq
		}
		m.tally["drafts"] += len(drafts)
	}
	if m.link.sent = sub; sub != nil {
		m.network = append(m.network, message{*sub, nil, m.name, m.link})
	}
	return sub != nil
}

func (m *member) settle() {
	sub, refusal := m.link.sent, m.link.verdict.Refusal
	m.link.sent, m.link.verdict = nil, nil
	if !m.Pending(sub) {
		return
	}
	if refusal == nil || !refusal.Stale {
		m.Fatalf("a submission that is not in the log has the refusal %+v", refusal)
	}
	m.tally["refusals"]++
	m.Refused()
}

// isInStep holds a member that has come to rest to the master, but for drafts that have errors.
func (m *member) isInStep() {
	head := len(m.masters) - 1
	if m.At().Seq != uint64(head) {
		m.Fatalf("promise 5: %s is at step %d of %d", m.name, m.At().Seq, head)
	}
	if own := m.files(); !slices.Equal(own, m.masters[head].Files()) && (!m.guarded || len(checker.New(own...).Errors()) == 0) {
		m.Fatalf("promise 2: %s has\n%q, and the session\n%q", m.name, own, m.masters[head].Files())
	}
}
