package project

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// use makes the package see the real files as another system would show them.
func use(t *testing.T, other fileSystem) {
	system = other
	t.Cleanup(func() { system = hostSystem{} })
}

// macOS opens a file by any spelling of its path, and corrects none.
type macOS struct{}

// find returns the path that the real disk needs.
func (m macOS) find(path string) string {
	parent := filepath.Dir(path)
	if parent == path {
		return path
	}
	dir := m.find(parent)
	entries, _ := os.ReadDir(dir)
	compose := strings.NewReplacer("e\u0301", "é").Replace
	for _, entry := range entries {
		if strings.EqualFold(compose(entry.Name()), compose(filepath.Base(path))) {
			return filepath.Join(dir, entry.Name())
		}
	}
	return filepath.Join(dir, filepath.Base(path))
}

func (m macOS) Stat(path string) (fs.FileInfo, error)      { return os.Stat(m.find(path)) }
func (m macOS) Lstat(path string) (fs.FileInfo, error)     { return os.Lstat(m.find(path)) }
func (m macOS) ReadDir(path string) ([]fs.DirEntry, error) { return os.ReadDir(m.find(path)) }
func (m macOS) Readlink(path string) (string, error)       { return os.Readlink(m.find(path)) }
func (m macOS) Open(path string) (*os.File, error)         { return os.Open(m.find(path)) }

func (m macOS) EvalSymlinks(path string) (string, error) {
	found := m.find(path)
	resolved, err := filepath.EvalSymlinks(found)
	if resolved == found {
		return path, nil
	}
	return resolved, err
}

// oneDrive is Windows in a folder of OneDrive, where every file and folder is
// irregular. Its links are junctions, which are irregular too, and no symbolic links.
type oneDrive struct{ hostSystem }

type irregular struct{ fs.FileInfo }

func (i irregular) Mode() fs.FileMode { return i.FileInfo.Mode()&^fs.ModeSymlink | fs.ModeIrregular }

func (oneDrive) Stat(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	return irregular{info}, err
}

func (oneDrive) Lstat(path string) (fs.FileInfo, error) {
	info, err := os.Lstat(path)
	return irregular{info}, err
}

func (o oneDrive) ReadDir(path string) ([]fs.DirEntry, error) {
	entries, err := os.ReadDir(path)
	for i, entry := range entries {
		info, _ := o.Lstat(filepath.Join(path, entry.Name()))
		entries[i] = fs.FileInfoToDirEntry(info)
	}
	return entries, err
}

func (oneDrive) Readlink(path string) (string, error) {
	target, err := os.Readlink(path)
	return filepath.Join(filepath.Dir(path), target), err // a junction holds a whole path
}

func (oneDrive) EvalSymlinks(path string) (string, error) {
	for dir := filepath.Dir(path); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Readlink(dir); err == nil {
			return "", syscall.ENOTDIR
		}
	}
	_, err := os.Lstat(path)
	return path, err
}

// twoImports has an error unless both paths lead to one package.
func twoImports(a, b string) string {
	return "import p \"" + a + "\"\nimport q \"" + b + "\"\ncoupled C { part a: p.Source; part b: q.Sink; a.y -> b.x }\n"
}

const library = "type Colour = enum { red }\natomic Source { out y: Colour }\natomic Sink { in x: Colour }\n"

func TestOtherSystems(t *testing.T) {
	for _, test := range []struct {
		name        string
		system      fileSystem
		files       []string
		roots, want string
		packages    int // that are loaded
	}{
		{"case", macOS{}, []string{"app/a.devs", twoImports("../Lib", "../lib"), "lib/a.devs", library}, ".", "app/a.devs; lib/a.devs", 2},
		{"accents", macOS{}, []string{"app/a.devs", twoImports("../café", "../cafe\u0301"), "cafe\u0301/a.devs", library}, "app", "app/a.devs", 2},
		{"case of a root", macOS{}, []string{"w/a.devs", defines, "w/b.devs", uses}, "W w W/A.devs", "W/a.devs; W/b.devs", 1},
		{"case in a cycle", macOS{}, []string{"a/a.devs", imports("../B") + defines, "b/a.devs", imports("../A") + defines}, ".", "a/a.devs import-cycle; b/a.devs import-cycle", 2},
		{"case in a session", macOS{}, []string{".codevs/link", "", "app/a.devs", imports("../Lib"), "lib/a.devs", defines, "a.ma", includes("LIB/M.inc"), "lib/m.inc", macros},
			".", "a.ma; app/a.devs; lib/a.devs", 3},
		{"placeholders", oneDrive{}, []string{"app/a.devs", imports("../lib"), "lib/a.devs", defines, "app/a.ma", includes("m.inc"), "app/m.inc", macros}, "app", "app/a.devs; app/a.ma", 3},
		{"junctions", oneDrive{}, []string{"w/a.devs", twoImports("j/lib", "../e/lib"), "w/j", "-> ../e", "e/lib/a.devs", library, "e/back", "-> ../w", "w/loop", "-> loop"},
			"w", "w/a.devs; w/j/lib/a.devs", 2},
		{"a junction out of a session", oneDrive{}, []string{"s/.codevs/link", "", "s/app/a.devs", imports("../j"), "s/j", "-> ../e", "e/a.devs", defines},
			"s/app", "s/app/a.devs import-not-found", 1},
	} {
		t.Run(test.name, func(t *testing.T) {
			d := newDisk(t, test.files...)
			use(t, test.system)
			p := d.open(strings.Fields(test.roots)...)
			d.want(p, test.want)
			packages := map[string]bool{}
			for key := range p.files {
				packages[PackageOf(key)] = true
			}
			if errs := p.Errors(); errs != nil || len(packages) != test.packages {
				t.Errorf("the errors are %v, and the packages %v", errs, packages)
			}
		})
	}
}

func TestBuffersInAnotherCase(t *testing.T) {
	d := newDisk(t, "w/a.devs", "", "w/b.devs", uses, "w/a.ma", includes("M.INC"), "w/m.inc", "")
	use(t, macOS{})
	p := d.open("w")
	p.SetOverlay(Key(d.path("W/A.devs")), defines)
	p.SetOverlay(Key(d.path("W/m.inc")), macros)
	d.want(p, "w/a.devs; w/a.ma; w/b.devs")
}

func TestDiskThatMindsCase(t *testing.T) {
	d := newDisk(t, "lib/a.devs", defines)
	if exists(d.path("LIB")) {
		t.Skip("this disk ignores case")
	}
	d.write("LIB/a.devs", "atomic B {}")
	for _, name := range []string{"lib", "LIB", "Lib"} {
		d.write("use-"+name+"/a.devs", imports("../"+name))
	}
	d.want(d.open("use-lib", "use-LIB", "use-Lib"), "use-LIB/a.devs unknown-model; use-Lib/a.devs import-not-found; use-lib/a.devs")
}

func TestWritingToAPlaceholder(t *testing.T) {
	d := newDisk(t, "a.devs", defines)
	use(t, oneDrive{})
	d.must(WriteFile(d.path("a.devs"), []byte(uses)))
	d.want(d.open("."), "a.devs unknown-model")
}

func TestLinkOnTheWayToAnImport(t *testing.T) {
	d := newDisk(t, "w/a.devs", imports("../deps/current/lib"), "deps/current", "-> ../v1", "v1/lib/a.devs", defines, "v2/lib/a.devs", "atomic B {}")
	watching := watched{}
	p := New(watching)
	p.SetRoots([]string{d.path("w")})
	d.want(p, "w/a.devs")
	tell := func() {
		if watching[d.path("deps")] {
			p.DiskChanged(d.path("deps/current"))
		}
	}
	d.must(os.Remove(d.path("deps/current")))
	tell()
	d.want(p, "w/a.devs import-not-found")
	d.write("deps/current", "-> ../v2")
	tell()
	d.want(p, "w/a.devs unknown-model")
}

func TestOnlyFilesAreReported(t *testing.T) {
	d := newDisk(t, "w/a.devs", defines)
	p := d.open("w")
	p.Check()
	survey := p.survey
	d.write("w/.git/objects/ab/c", "")
	p.DiskChanged(d.path("w/.git/objects/ab"))
	if p.Check(); p.survey != survey {
		t.Error("a change in a hidden folder caused a survey")
	}
	d.write("w/new/deep/b.devs", uses)
	p.DiskChanged(d.path("w/new/deep/b.devs"))
	d.want(p, "w/a.devs; w/new/deep/b.devs unknown-model")
}
