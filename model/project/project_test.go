package project

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/source"
)

// A disk is a temporary folder, in which files are named with slashes.
type disk struct {
	*testing.T
	dir string
}

// newDisk takes names and texts in turn. The text "-> target" makes a link.
func newDisk(t *testing.T, files ...string) disk {
	d := disk{t, realPath(t.TempDir())}
	for pair := range slices.Chunk(files, 2) {
		d.write(pair[0], pair[1])
	}
	return d
}

func (d disk) path(name string) string { return filepath.Join(d.dir, name) }

func (d disk) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d disk) write(name, text string) {
	d.Helper()
	d.must(os.MkdirAll(filepath.Dir(d.path(name)), 0o777))
	if target, ok := strings.CutPrefix(text, "-> "); !ok {
		d.must(os.WriteFile(d.path(name), []byte(text), 0o666))
	} else if err := os.Symlink(filepath.FromSlash(target), d.path(name)); err != nil {
		d.Skip(err)
	}
}

func (d disk) open(names ...string) *Project {
	p := New(nil)
	var roots []string
	for _, name := range names {
		roots = append(roots, d.path(name))
	}
	p.SetRoots(roots)
	return p
}

// describe checks p, and returns each file shown with its errors and warnings.
func (d disk) describe(p *Project) string {
	snapshot, _ := p.Check()
	var files []string
	for _, key := range p.Files() {
		files = append(files, d.describeFile(p, key, snapshot.Diagnostics(key)))
	}
	return strings.Join(files, "; ")
}

func (d disk) describeFile(p *Project, key string, diagnostics []source.Diagnostic) string {
	text := filepath.ToSlash(strings.TrimPrefix(p.Name(key), d.dir+string(filepath.Separator)))
	for _, diagnostic := range diagnostics {
		if diagnostic.Severity > source.Info {
			text += " " + string(diagnostic.Code)
		}
	}
	return text
}

func (d disk) want(p *Project, want string) {
	d.Helper()
	if got := d.describe(p); got != want {
		d.Errorf("got  %s\nwant %s", got, want)
	}
}

const (
	defines = "atomic A {}\n"
	uses    = "coupled C { part a: A }\n"
	macros  = "#BeginMacro(parts)\ncomponents : q@Q\n#EndMacro\n"
)

func imports(path string) string {
	return fmt.Sprintf("import p %q\ncoupled C { part a: p.A }\n", path)
}

func includes(path string) string { return "#include(" + path + ")\n[top]\n#macro(parts)\n" }

func TestWhatIsLoaded(t *testing.T) {
	utf16, _ := source.Encode(defines, source.UTF16BE)
	for _, test := range []struct {
		name  string
		files []string
		roots string
		want  string
	}{
		{"walk", []string{"a.DEVS", defines, "b.devs", uses, "sub/c.devs", uses, "d.Ma", "[top]", "e.txt", "", "f.devs/g.devs", "",
			".git/x.devs", "?", "node_modules/x.devs", "?", "._a.devs", "?", ".#a.devs", "-> nowhere", "scene.ma", "//Maya ASCII 2024 scene\n"},
			".", "a.DEVS; b.devs; d.Ma; f.devs/g.devs; sub/c.devs unknown-model"},
		{"a file with its package", []string{"a.devs", defines + "?", "b.devs", uses}, "b.devs", "b.devs"},
		{"a hidden root", []string{".h/a.devs", defines, ".h/.b.devs", uses}, ".h .h/.b.devs", ".h/.b.devs; .h/a.devs"},
		{"overlapping roots", []string{"s/a.devs", defines}, "s . s/a.devs", "s/a.devs"},
		{"encodings", []string{"a.devs", string(utf16), "b.devs", source.BOM + uses, "c.devs", "// caf\xe9", "d.ma", "% \xe9\n[top]"},
			".", "a.devs; b.devs; c.devs encoding; d.ma encoding"},
		{"imports outside the roots", []string{"app/a.devs", imports("../lib"), "lib/a.devs", imports("../base") + defines + "?", "base/a.devs", defines},
			"app", "app/a.devs"},
		{"missing imports", []string{"a/a.devs", imports("../none"), "b/a.devs", imports("../ma"), "ma/a.ma", "[top]", "c/a.devs", imports("a.devs")},
			"a b c", "a/a.devs import-not-found; b/a.devs import-not-found; c/a.devs import-not-found"},
		{"links to folders", []string{"w/a", "-> z", "w/z/a.devs", defines, "w/z/up", "-> ..", "w/out", "-> ..", "w/ext", "-> ../e", "e/a.devs", defines, "e/back", "-> ../w", "x.devs", "?"},
			"w", "w/ext/a.devs; w/z/a.devs"},
		{"a cycle through a link", []string{"a/a.devs", imports("../link") + defines, "b/a.devs", imports("../a") + defines, "link", "-> b"},
			".", "a/a.devs import-cycle; b/a.devs import-cycle"},
		{"links to files", []string{"w/a.devs", "-> ../e/a.devs", "e/a.devs", defines, "w/b.devs", uses, "w/c.devs", "-> b.devs"}, "w", "w/a.devs; w/b.devs"},
		{"includes", []string{"w/a.ma", includes(`..\m\MACROS.inc`), "m/macros.INC", macros, "w/b.ma", includes("none.inc"), "w/c.ma", includes("../m")},
			"w", "w/a.ma; w/b.ma import-not-found; w/c.ma import-not-found"},
		{"a shared session", []string{"s/.codevs/link", "", "s/lib/a.devs", defines, "lib/a.devs", defines, "m.inc", macros, "s/link", "-> ../lib",
			"s/in/a.devs", imports("../lib"), "s/out/a.devs", imports("../../lib"), "s/back/a.devs", imports("../../s/lib"), "s/via/a.devs", imports("../link"), "s/a.ma", includes("../m.inc")},
			"s/in s/out s/back s/via s/a.ma",
			"s/a.ma import-not-found; s/back/a.devs import-not-found; s/in/a.devs; s/out/a.devs import-not-found; s/via/a.devs import-not-found"},
	} {
		t.Run(test.name, func(t *testing.T) {
			d := newDisk(t, test.files...)
			p := d.open(strings.Fields(test.roots)...)
			d.want(p, test.want)
			if errs := p.Errors(); errs != nil {
				t.Error(errs)
			}
		})
	}
}

func TestSizeLimit(t *testing.T) {
	d := newDisk(t, "big.devs", defines, "scene.ma", "//Maya ASCII")
	d.must(os.Truncate(d.path("big.devs"), source.MaxSize+1))
	d.must(os.Truncate(d.path("scene.ma"), source.MaxSize+1))
	p := d.open(".")
	p.SetOverlay(d.path("open.devs"), strings.Repeat(" ", source.MaxSize+1))
	d.want(p, "big.devs limit; open.devs limit")

	d.must(os.Truncate(d.path("big.devs"), source.MaxSize))
	if _, err := read(d.path("big.devs")); err != nil {
		t.Errorf("a file at the limit: %v", err)
	}
}

func TestOverlays(t *testing.T) {
	d := newDisk(t, "w/b.devs", uses, "w/a.ma", includes("m.inc"), "w/m.inc", "", "lone/a.devs", defines, "lone/b.devs", "?")
	p := d.open("w")
	const onDisk = "w/a.ma unknown-name; w/b.devs unknown-model"
	d.want(p, onDisk)

	open := map[string]string{d.path("w/new.devs"): defines, d.path("w/m.inc"): macros, d.path("lone/b.devs"): uses, "untitled.devs": uses}
	for key, text := range open {
		p.SetOverlay(key, text)
	}
	d.want(p, "lone/b.devs; w/a.ma; w/b.devs; w/new.devs; untitled.devs unknown-model")
	for key := range open {
		p.DropOverlay(key)
	}
	d.want(p, onDisk)
}

func TestKeystrokeLeavesTheDiskAlone(t *testing.T) {
	d := newDisk(t, "w/a.devs", imports("../lib"), "lib/a.devs", defines, "w/a.ma", includes("m.inc"), "w/m.inc", macros)
	p := d.open("w")
	p.SetOverlay(d.path("w/a.devs"), "")
	p.SetOverlay(d.path("w/a.ma"), includes("m.inc"))
	p.SetOverlay(d.path("w/a.devs"), imports("../lib"))
	p.Check()
	survey := p.survey

	d.must(os.RemoveAll(d.dir)) // and nobody says so
	p.SetOverlay(d.path("w/a.devs"), imports("../lib")+"?")
	p.SetOverlay(d.path("w/a.ma"), includes("m.inc")+"link : x")
	d.want(p, "w/a.devs syntax; w/a.ma syntax")
	if p.survey != survey {
		t.Error("typing caused a survey")
	}
}

// watched is a Watcher that only keeps a list.
type watched map[string]bool

func (w watched) Watch(dir string)   { w[dir] = true }
func (w watched) Unwatch(dir string) { delete(w, dir) }

// TestFollowsTheDisk changes a disk at random, and tells the project only what
// a real watcher would. A listener who updates just the files that Check names
// must then see what a new project sees.
func TestFollowsTheDisk(t *testing.T) {
	dirs := []string{"w", "w/a", "w/a/b", "w/c", "lib", "lib/deep/er"}
	names := []string{"x.devs", "y.devs", "z.ma", "m.inc", ".codevs/link"}
	texts := []string{defines, defines, uses, macros, macros, includes("m.inc"), includes("../lib/m.inc"), imports("a"), imports("../lib"), imports("../lib/deep/er"), imports("../c") + defines}
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(list []string) string { return list[random.IntN(len(list))] }
		d, watching, onDisplay := newDisk(t), watched{}, map[string]string{}
		p := New(watching)
		p.SetRoots([]string{d.path("w")})
		p.Check()
		tell := func(path string) {
			if watching[filepath.Dir(path)] || watching[path] {
				p.DiskChanged(path)
			}
		}
		for step := range 60 {
			dir := pick(dirs)
			name := dir + "/" + pick(names)
			switch random.IntN(10) {
			case 0:
				d.must(os.RemoveAll(d.path(dir)))
				tell(d.path(dir))
			case 1:
				if to := d.path(pick(dirs)); os.Rename(d.path(dir), to) == nil {
					tell(d.path(dir))
					tell(to)
				}
			case 2:
				d.must(os.RemoveAll(d.path(name)))
				tell(d.path(name))
			case 3:
				p.Reload()
			default:
				created := d.path(name)
				for !exists(filepath.Dir(created)) {
					created = filepath.Dir(created)
				}
				d.write(name, pick(texts))
				tell(created)
			}

			snapshot, changed := p.Check()
			for _, key := range changed {
				if delete(onDisplay, key); p.Shown(key) && snapshot.File(key) != nil {
					onDisplay[key] = d.describeFile(p, key, snapshot.Diagnostics(key))
				}
			}
			var got []string
			for _, key := range slices.Sorted(maps.Keys(onDisplay)) {
				got = append(got, onDisplay[key])
			}
			if got, want := strings.Join(got, "; "), d.describe(d.open("w")); got != want {
				t.Fatalf("seed %d, step %d:\ngot  %s\nwant %s", seed, step, got, want)
			}
		}
	}
}
