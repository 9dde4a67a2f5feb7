package project

import (
	"errors"
	"path/filepath"
	"strings"
)

// A reference is the path of an import or #include, and the real folder of the
// file in which it is written.
type reference struct {
	dir, path string
	include   bool
}

// A target is the real folder or the key that a reference leads to.
type target struct {
	path string
	err  error
}

// included is a macro file.
type included struct {
	read  bool // text and err are up to date
	text  string
	err   error
	users map[string]*file // by key
}

var errNoFolder = errors.New("this text is in no folder until it is saved")

// Why an #include leads nowhere.
var (
	ErrLeavesSession = errors.New("it is outside the shared folder")
	ErrNotFound      = errors.New("there is no such file")
)

// resolveImports returns the folder of each of f's imports that has one, and
// makes those packages needed.
func (p *Project) resolveImports(f *file) map[string]string {
	if f.syntax == nil || len(f.syntax.Imports) == 0 {
		return nil
	}
	imports := map[string]string{}
	for _, imp := range f.syntax.Imports {
		if imp.Path == "std" || imp.Path == "" {
			continue
		}
		if to := p.resolve(reference{dir: filepath.Dir(f.key), path: imp.Path}); to.err == nil {
			imports[imp.Path] = to.path
			p.needPackage(to.path)
		}
	}
	return imports
}

// Folders returns the names of the folders that could continue an import path
// in the file with the given key. Unlike a project's methods it is safe on any
// goroutine.
func Folders(key, importPath string) []string {
	p := New(nil)
	dir, err := p.follow(reference{dir: filepath.Dir(key), path: importPath})
	if err != nil {
		return nil
	}
	l := p.list(dir)
	return append(l.folders, l.links...)
}

// include returns the text of a macro file that f names.
func (p *Project) include(f *file, name string) (string, error) {
	p.including.Lock()
	defer p.including.Unlock()
	f.includes = true
	to := p.resolve(reference{dir: filepath.Dir(f.key), path: name, include: true})
	if to.err != nil {
		return "", to.err
	}
	macros := p.survey.included[to.path]
	if macros == nil {
		macros = &included{users: map[string]*file{}}
		p.survey.included[to.path] = macros
	}
	macros.users[f.key] = f
	if !macros.read {
		decoded, err := p.text(to.path)
		macros.read, macros.text, macros.err = true, decoded.Text, cause(err)
	}
	return macros.text, macros.err
}

// resolve asks the disk only about a reference that this survey has not met.
func (p *Project) resolve(ref reference) target {
	to, known := p.survey.targets[ref]
	if !known {
		to.path, to.err = p.follow(ref)
		p.survey.targets[ref] = to
	}
	return to
}

func (p *Project) follow(ref reference) (string, error) {
	if !filepath.IsAbs(ref.dir) {
		return "", errNoFolder
	}
	written := filepath.FromSlash(strings.ReplaceAll(ref.path, `\`, "/"))
	path := filepath.Clean(written)
	if !filepath.IsAbs(written) {
		path = filepath.Join(ref.dir, written)
	}
	// Everyone in a session must get the same answer, though their shared
	// folders have other names, other neighbours, and other symbolic links.
	session := p.sessionOf(ref.dir)
	if session != "" {
		inside, err := filepath.Rel(session, ref.dir)
		if err != nil || filepath.IsAbs(written) || !filepath.IsLocal(filepath.Join(inside, written)) {
			return "", ErrLeavesSession
		}
	}

	var found bool
	if ref.include {
		path, found = p.findMacroFile(path)
	} else {
		_, found = p.locate(path)
	}
	linked := p.watchLinks(ref.dir, path)
	switch {
	case !found:
		return "", ErrNotFound
	case session != "" && linked:
		return "", ErrLeavesSession
	case ref.include:
		return Key(path), nil
	default:
		return Canonical(path), nil
	}
}

// watchLinks makes the project depend on the links on the way from a real folder
// to path, which may be removed or lead elsewhere later. It reports whether there is one.
func (p *Project) watchLinks(from, path string) (linked bool) {
	for ; !within(path, from) && path != filepath.Dir(path); path = filepath.Dir(path) {
		if isLink(path) {
			dir := Canonical(filepath.Dir(path))
			p.watch(dir)
			p.survey.links[spelledChild(dir, filepath.Base(path))], linked = true, true
		}
	}
	return linked
}

// findMacroFile looks for a file in any letter case, since most models were
// written on disks that ignore it.
func (p *Project) findMacroFile(path string) (string, bool) {
	name := filepath.Base(path)
	p.survey.includeNames[foldName(name)] = true
	dir, ok := p.locate(filepath.Dir(path))
	if !ok {
		return path, false
	}
	p.watch(dir)
	if _, open := p.overlays[filepath.Join(dir, name)]; open || exists(path) {
		return path, true
	}
	entries, _ := system.ReadDir(dir) // what cannot be listed is not found
	for _, entry := range entries {
		if foldName(entry.Name()) == foldName(name) {
			return filepath.Join(filepath.Dir(path), entry.Name()), true
		}
	}
	return path, false
}

// sessionOf returns the shared folder that holds a real folder, or "".
func (p *Project) sessionOf(dir string) string {
	session, known := p.survey.sessions[dir]
	if !known {
		if parent := filepath.Dir(dir); isDir(filepath.Join(dir, sessionMark)) {
			session = dir
		} else if parent != dir {
			session = p.sessionOf(parent)
		}
		p.survey.sessions[dir] = session
	}
	return session
}
