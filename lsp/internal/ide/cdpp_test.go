package ide

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats/cdpp"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

const plant = `#include(m.inc)
[top]
components : Q-1@Queue cell line
in : job
out : done
link : job in@q-1  out@Q-1 feed@LINE
link : made@line done
#macro(more)

% Holds jobs.
[q-1]
size : 3

[line]
components : m@Machine
in : feed
out : made
link : FEED raw@m  ready@m made

[cell]
type : cell
in : seed
link : seed drop@cell(0,0)
portInTransition : drop@cell(0,0) grow

[grow]
rule : {portValue( drop )} 1 {t}
`

func loadCDPP(text string) *check.Snapshot {
	f := cdpp.Parse(source.NewFile("a.ma", text), func(string) (string, error) {
		return "#BeginMacro(more)\nlink : job seed@cell\n#EndMacro", nil
	})
	snap, _ := check.NewWorkspace().Update(check.Input{Path: "a.ma", Syntax: f, Package: "a.ma"})
	return snap
}

// inPlant returns the name at the ‸ of a piece of plant.
func inPlant(piece string) (*check.Snapshot, Subject) {
	snap := loadCDPP(plant)
	return snap, SubjectAt(snap, "a.ma", strings.Index(plant, strings.Replace(piece, "‸", "", 1))+strings.Index(piece, "‸"))
}

func TestCDPPCompletion(t *testing.T) {
	for typed, want := range map[string]string{
		"link : ‸":               "out@Q-1 made@line job",
		"link : job ‸":           "feed@line",
		"link : out@q-1 ‸":       "seed@cell done",
		"link : job FEED@‸":      "Q-1 line",
		"link : ma‸":             "made@line",
		"li‸":                    "link",
		"components : n@‸":       "Queue Machine",
		"components : n@N k\n[‸": "n k m",
		"#macro(‸":               "more",
		"% link : ‸":             "",
	} {
		before, after, _ := strings.Cut(strings.Replace(plant, "\n\n", "\n"+typed+"\n", 1), "‸")
		var got []string
		for _, item := range Complete(loadCDPP(before+after), "a.ma", len(before), nil).Items {
			got = append(got, item.Label)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", typed, got, want)
		}
	}
}

func TestCDPPHoverAndDefinition(t *testing.T) {
	for at, want := range map[string]string{
		"in@‸q-1":   "components : «Q-1»@Queue cell line|Q-1@Queue\nin : in\nout : out\nsize : 3|Holds jobs.",
		"cell ‸lin": "[«line»]|[line]\nin : feed\nout : made\ncomponents : m@Machine|",
		"‸FEED":     "in : «feed»|in : feed|",
		"(‸more":    "#include(«m.inc»)|link : job seed@cell|",
	} {
		_, name := inPlant(at)
		if got := lineOf(name.Definition()[0]) + "|" + name.Hover().Code + "|" + name.Hover().Doc; got != want {
			t.Errorf("%s: got %q, want %q", at, got, want)
		}
	}
	if got, want := Folds(loadCDPP(plant).File("a.ma")), []Fold{{1, 7, ""}, {10, 11, ""}, {13, 17, ""}, {19, 23, ""}, {25, 26, ""}}; !slices.Equal(got, want) {
		t.Errorf("folds are %v, want %v", got, want)
	}
}

func TestCDPPRename(t *testing.T) {
	for at, spellings := range map[string][]string{
		"[‸q-1": {"Q-1", "q-1"}, "@‸LINE": {"line", "LINE"}, "‸FEED": {"feed", "FEED"}, "‸drop": {"drop"}, "[‸grow": {"grow"},
	} {
		want := plant
		for _, old := range spellings {
			want = strings.ReplaceAll(want, old, "new_1")
		}
		snap, name := inPlant(at)
		changes, err := name.Rename("new_1")
		if got := applied(snap, changes)["a.ma"]; err != nil || got != want {
			t.Errorf("%s: got %v\n%s", at, err, got)
		}
	}
	for _, test := range [][3]string{
		{"[‸line", "M", "clash"}, {"[‸line", "Top", "clash"}, {"[‸line", "grow", "clash"}, {"‸FEED", "MADE", "clash"},
		{"[‸line", "a b", "cannot read"}, {"[‸line", "`a`", "cannot read"}, {"‸drop", "a-b", "cannot read"},
		{"[‸top", "x", "root"}, {"[‸cell", "x", "macro"}, {"‸Queue", "x", "C++"},
	} {
		_, name := inPlant(test[0])
		if _, err := name.Rename(test[1]); err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("%q: got %v", test, err)
		}
	}
}

func TestCDPPFixesAreInItsOwnSyntax(t *testing.T) {
	for text, want := range map[string][]string{
		"[top]\ncomponents : my-queue@Q\nin : a\nlink : a in@my-queu":      {"my-queue"},
		"#include(m)\n[top]\ncomponents : cells@Q\nin : job\n#macro(more)": nil,
	} {
		var got []string
		for _, action := range Actions(loadCDPP(text), "a.ma", source.Span{End: len(text)}) {
			got = append(got, action.Changes["a.ma"][0].Text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

// shape is all that a rename must keep.
func shape(snap *check.Snapshot, path string) (all []string) {
	for _, d := range snap.Diagnostics(path) {
		all = append(all, string(d.Code))
	}
	for _, placed := range snap.File(path).Decls {
		all = append(all, fmt.Sprint(placed.Decl.Kind, len(placed.Decl.Statements())))
	}
	slices.Sort(all)
	return all
}

// tryAll makes every request at offset, and reports whether it could rename there.
func tryAll(t *testing.T, snap *check.Snapshot, path string, offset int, reload func(text string) *check.Snapshot) bool {
	if found := Complete(snap, path, offset, nil); found.Items != nil && !found.Span.Touches(offset) {
		t.Errorf("%s: completion at %d replaces %v", path, offset, found.Span)
	}
	Actions(snap, path, source.Span{Start: offset, End: offset})
	Selections(snap.File(path), offset)
	if name := NameAt(snap, path, offset); name != nil {
		name.TypeDefinition()
		name.Model()
	}
	name := SubjectAt(snap, path, offset)
	if name == nil {
		return false
	}
	if name.Hover(); name.References() == nil {
		t.Errorf("%s: %s has no references", path, lineOf(name.Place()))
	}
	changes, err := name.Rename("renamed_9")
	if err != nil {
		return false
	}
	if got, want := shape(reload(applied(snap, changes)[path]), path), shape(snap, path); !slices.Equal(got, want) {
		t.Errorf("%s: renaming %s gives %v, want %v", path, lineOf(name.Place()), got, want)
	}
	return true
}

func TestCDPPHalfTyped(t *testing.T) {
	for end := range len(plant) {
		for _, text := range []string{plant[:end], plant} {
			tryAll(t, loadCDPP(text), "a.ma", end, loadCDPP)
		}
	}
}

func TestCDPPCorpus(t *testing.T) {
	data := os.Getenv("CODEVS_TESTDATA")
	if data == "" {
		t.Skip("CODEVS_TESTDATA does not name a folder with a corpus of real models")
	}
	p, renames := project.New(nil), 0
	p.SetRoots([]string{filepath.Join(data, "corpus", "cdpp-ma")})
	snap, _ := p.Check()
	for _, path := range p.Files() {
		f := snap.File(path)
		if len(f.Source.Text) > 4_000 {
			continue // for speed
		}
		reload := func(text string) *check.Snapshot {
			p.SetOverlay(path, text)
			after, _ := p.Check()
			return after
		}
		mentions := cdpp.DocumentOf(f).Index().Mentions
		before := reload(f.Source.Text) // as in an editor, which has decoded it
		for i := len(mentions) / 3; i < len(mentions); i += len(mentions)/2 + 1 {
			if tryAll(t, before, path, mentions[i].Span.Start, reload) {
				renames++
			}
			tryAll(t, before, path, i*len(f.Source.Text)/len(mentions), reload)
		}
	}
	if t.Logf("%d renames", renames); renames < 100 {
		t.Error("too few names could be renamed")
	}
}
