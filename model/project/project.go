// Package project loads model files for the checker. It is the only part of the
// model layer that knows of disks and paths, and the command and the language
// server both use it, so that they see the same models.
//
// A file is known by its key: the real path of its folder, joined with its own
// name, both as the disk spells them. However many links and spellings lead to a
// folder, it is loaded once.
package project

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Watcher is told which folders a project depends on, before they are read.
// Their changes should come back through [Project.DiskChanged].
type Watcher interface {
	Watch(dir string)
	Unwatch(dir string)
}

// A Project is the model files under some roots, those open in an editor, and
// all that these need. It is for one goroutine at a time.
//
// Changes are only noted until [Project.Check]. A change to the text of a file
// costs that file alone. Any other change causes a survey, which works out from
// cached listings which files belong.
type Project struct {
	workspace *check.Workspace // nil if it is checked only once
	watcher   Watcher          // may be nil

	roots    []string          // absolute
	overlays map[string]string // the text of open files, by key

	files    map[string]*file    // by key
	listings map[string]*listing // by real path
	dirty    map[string]*file    // to be parsed by the next check
	arrivals []*file             // to be looked at by the check that is running
	survey   *survey             // the last one, and what has been needed since
	reshown  []string            // keys that were shown, hidden or renamed since the last check
	outdated bool                // the next check must survey again

	including sync.Mutex // lets parsers, which run in parallel, use survey
}

// A file is a model file that belongs to the project.
type file struct {
	key    string
	syntax *syntax.File // nil if it cannot be read, or is no model after all
	err    error        // why it cannot be read
	// imports is what the checker was last told: the real folder of each import.
	imports  map[string]string
	includes bool // it has a #include
}

// New returns a project without files.
func New(watcher Watcher) *Project {
	return &Project{
		workspace: check.NewWorkspace(),
		watcher:   watcher,
		overlays:  map[string]string{},
		files:     map[string]*file{},
		listings:  map[string]*listing{},
		dirty:     map[string]*file{},
		survey:    newSurvey(),
	}
}

// Open returns a project whose roots are the files and folders that a user has
// named. Unlike [Project.SetRoots] it insists that they exist. It is for a
// command, and can be checked only once.
func Open(paths ...string) (*Project, error) {
	roots := make([]string, len(paths))
	for i, path := range paths {
		info, err := system.Stat(path)
		switch {
		case err != nil:
			return nil, readError(path, err)
		case !info.IsDir() && !IsModel(path):
			return nil, fmt.Errorf("%s is not a model file (%s)", path, formats.Extensions)
		}
		if roots[i], err = Abs(path); err != nil {
			return nil, err
		}
	}
	p := New(nil)
	p.workspace = nil
	p.SetRoots(roots)
	return p, nil
}

// SetRoots sets the absolute paths whose findings are shown. A folder stands
// for every model file in and below it. A .devs file is loaded with its package.
func (p *Project) SetRoots(roots []string) {
	p.roots, p.outdated = slices.Clone(roots), true
}

// SetOverlay makes text stand in for the file with the given [Key], which need
// not exist. A key that is not an absolute path is a package of its own.
func (p *Project) SetOverlay(key, text string) {
	if _, open := p.overlays[key]; !open && !p.Shown(key) {
		p.outdated = true
	}
	p.overlays[key] = text
	p.touch(key)
}

// DropOverlay goes back to what is on disk.
func (p *Project) DropOverlay(key string) {
	delete(p.overlays, key)
	p.touch(key)
	p.outdated = true
}

// touch notes that the text of a model or macro file may have changed.
func (p *Project) touch(key string) {
	if f := p.files[key]; f != nil {
		p.dirty[key] = f
	}
	if included := p.survey.included[key]; included != nil {
		included.read = false
		maps.Copy(p.dirty, included.users)
	}
}

// Load brings the project's text up to date, but not the snapshot's diagnostics.
func (p *Project) Load() *check.Snapshot {
	if p.workspace == nil {
		p.workspace = check.NewWorkspace()
	}
	return p.workspace.Load(p.inputs()...)
}

// Check brings the project up to date. It returns the keys of the files whose
// diagnostics, or whose being [Project.Shown], may have changed.
func (p *Project) Check() (snapshot *check.Snapshot, changed []string) {
	if p.workspace == nil {
		return check.Once(p.inputs()...), nil
	}
	p.Load()
	snapshot, changed, _ = p.CheckLoaded(context.Background()) // which never ends
	return snapshot, changed
}

// CheckLoaded is like Check, for the text of the last [Project.Load]. It ends early
// with ctx, and the next check does what is left. [Project.Shown] and
// [Project.Name] may be called while it runs.
func (p *Project) CheckLoaded(ctx context.Context) (snapshot *check.Snapshot, changed []string, err error) {
	snapshot, changed, err = p.workspace.UpdateContext(ctx)
	if err != nil {
		return nil, nil, err
	}
	changed, p.reshown = append(changed, p.reshown...), nil
	slices.Sort(changed)
	return snapshot, slices.Compact(changed), nil
}

// inputs reads what has changed, and returns what the checker must be told.
func (p *Project) inputs() []check.Input {
	before := p.survey
	if p.outdated {
		p.startSurvey()
	}
	inputs := p.load()
	if p.survey != before {
		inputs = append(inputs, p.finishSurvey(before)...)
		p.reshown = append(p.reshown, differences(before.shown, p.survey.shown)...)
	}
	return inputs
}

func differences(a, b map[string]string) (keys []string) {
	for key, name := range a {
		if b[key] != name {
			keys = append(keys, key)
		}
	}
	for key := range b {
		if _, ok := a[key]; !ok {
			keys = append(keys, key)
		}
	}
	return keys
}

// Shown reports whether the file is under a root or open, and not merely needed
// by one that is.
func (p *Project) Shown(key string) bool {
	_, ok := p.survey.shown[key]
	return ok
}

// Name returns the path of a file as it is reached from the roots, which unlike
// its key may pass through symbolic links.
func (p *Project) Name(key string) string {
	if name, ok := p.survey.shown[key]; ok {
		return name
	}
	if dir, ok := p.survey.names[filepath.Dir(key)]; ok {
		return filepath.Join(dir, filepath.Base(key))
	}
	return key
}

// Files returns the keys of the models that are shown, in the order of their names.
func (p *Project) Files() []string {
	var keys []string
	for key := range p.survey.shown {
		if p.files[key].syntax != nil {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, func(a, b string) int { return cmp.Compare(p.Name(a), p.Name(b)) })
	return keys
}

// Errors returns what could not be read, as of the last check.
func (p *Project) Errors() []error {
	var errs []error
	for _, l := range p.listings {
		if l.err != nil {
			errs = append(errs, l.err)
		}
	}
	for _, f := range p.files {
		if f.err != nil {
			errs = append(errs, f.err)
		}
	}
	slices.SortFunc(errs, func(a, b error) int { return cmp.Compare(a.Error(), b.Error()) })
	return errs
}
