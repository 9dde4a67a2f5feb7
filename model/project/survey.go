package project

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/codevs-lang/codevs/model/check"
)

// A survey records which files belong to the project, and the answers from the
// disk that this rests on. Each is made afresh, so none of them can go stale.
type survey struct {
	needed   map[string]bool   // by key
	shown    map[string]string // the name of each file that is shown, by key
	names    map[string]string // the name of each folder that was reached, by real path
	walked   map[string]bool   // real folders that are shown with all below them
	packages map[string]bool   // real folders whose .devs files are all needed
	watched  map[string]bool   // real folders
	links    map[string]bool   // those that an import or include passes through, each in its real folder

	sessions     map[string]string    // the shared folder that holds a real one, or ""
	targets      map[reference]target // of imports and includes
	included     map[string]*included // by key
	includeNames map[string]bool      // folded names of macro files, found or not
}

func newSurvey() *survey {
	return &survey{
		needed: map[string]bool{}, shown: map[string]string{}, names: map[string]string{},
		walked: map[string]bool{}, packages: map[string]bool{}, watched: map[string]bool{}, links: map[string]bool{},
		sessions: map[string]string{}, targets: map[reference]target{},
		included: map[string]*included{}, includeNames: map[string]bool{},
	}
}

// startSurvey finds the files that are shown, and their packages. What they
// import is found as they are loaded.
func (p *Project) startSurvey() {
	p.survey, p.outdated = newSurvey(), false
	var links []route
	for _, root := range p.roots {
		if info, err := system.Stat(root); err == nil && !info.IsDir() {
			p.show(Key(root), root)
		} else if dir, ok := p.locate(root); ok {
			links = p.walk(links, route{dir, root})
		}
	}
	// Links come last, so that a folder goes by its own name if it has one.
	for i := 0; i < len(links); i++ {
		if target := Canonical(links[i].path); !p.isLoop(target, links[i].path) {
			links = p.walk(links, route{target, links[i].name})
		}
	}
	for _, key := range slices.Sorted(maps.Keys(p.overlays)) {
		if IsModel(key) {
			p.show(key, p.Name(key))
		}
	}
}

// A route is a path on disk, and the name by which it was reached.
type route struct{ path, name string }

// walk shows the files in and below a real folder. It does not follow symbolic
// links, but appends them to links.
func (p *Project) walk(links []route, dir route) []route {
	if p.survey.walked[dir.path] {
		return links
	}
	p.survey.walked[dir.path], p.survey.packages[dir.path], p.survey.names[dir.path] = true, true, dir.name
	child := func(name string) route { return route{filepath.Join(dir.path, name), filepath.Join(dir.name, name)} }
	l := p.list(dir.path)
	for _, name := range l.models {
		file := child(name)
		p.show(file.path, file.name)
	}
	for _, name := range l.folders {
		links = p.walk(links, child(name))
	}
	for _, name := range l.links {
		links = append(links, child(name))
	}
	return links
}

// isLoop reports whether a link leads back up: to a folder that holds it, or
// that holds a root.
func (p *Project) isLoop(target, link string) bool {
	return within(target, link) || slices.ContainsFunc(p.roots, func(root string) bool { return within(target, Canonical(root)) })
}

func (p *Project) show(key, name string) {
	if p.Shown(key) {
		return
	}
	p.survey.shown[key] = name
	p.need(key)
	if dir := filepath.Dir(key); filepath.IsAbs(key) && !p.survey.packages[dir] {
		if _, found := p.locate(dir); found && hasExt(key, NativeExt) {
			p.survey.names[dir] = filepath.Dir(name)
			p.needPackage(dir)
		}
	}
}

func (p *Project) needPackage(dir string) {
	if p.survey.packages[dir] {
		return
	}
	p.survey.packages[dir] = true
	for _, name := range p.list(dir).models {
		if hasExt(name, NativeExt) {
			p.need(filepath.Join(dir, name))
		}
	}
}

func (p *Project) need(key string) {
	if p.survey.needed[key] {
		return
	}
	p.survey.needed[key] = true
	f := p.files[key]
	if f == nil {
		f = &file{key: key}
		p.files[key], p.dirty[key] = f, f
	} else if f.includes {
		p.dirty[key] = f // its macro files must be found again
	}
	p.arrivals = append(p.arrivals, f)
}

// finishSurvey lets go of what only the survey before needed, and returns the
// removals for the checker.
func (p *Project) finishSurvey(before *survey) (removals []check.Input) {
	for key, f := range p.files {
		if !p.survey.needed[key] {
			delete(p.files, key)
			if f.syntax != nil {
				removals = append(removals, check.Input{Path: key})
			}
		}
	}
	for dir := range before.watched {
		if !p.survey.watched[dir] {
			p.unwatch(dir)
		}
	}
	return removals
}
