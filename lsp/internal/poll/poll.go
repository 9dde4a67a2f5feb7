// Package poll finds changes on disk by looking, where the system reports none.
package poll

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"sync"
)

// A Poller compares some folders with how it last saw them. It keeps nothing
// open. One goroutine may call Changes while others add and remove folders.
type Poller struct {
	mu      sync.Mutex
	folders map[string]*folder
}

// A Depth says how closely a folder is followed.
type Depth int

// The depths.
const (
	// Place notices only that the folder has gone or been replaced. A watch on
	// the folder itself says nothing when one above it is renamed.
	Place Depth = iota
	// Backstop notices changes of its entries too, but only in a thorough look.
	Backstop
	// Entries notices those in every look.
	Entries
)

// A folder belongs to the goroutine that calls Changes, once it has been added.
type folder struct {
	depth   Depth
	self    fs.FileInfo // nil if it is missing
	entries map[string]stamp
}

// A stamp changes when an entry does. That of a folder leaves its contents out.
type stamp struct {
	kind           fs.FileMode
	size, modified int64
}

// New returns a poller without folders.
func New() *Poller { return &Poller{folders: map[string]*folder{}} }

// Add notes how a folder is now, unless it is followed at that depth already.
func (p *Poller) Add(dir string, depth Depth) {
	p.mu.Lock()
	defer p.mu.Unlock()
	old := p.folders[dir]
	if old != nil && old.depth >= depth {
		return
	}
	f := &folder{depth: depth, self: identify(dir)}
	if depth > Place {
		f.entries = list(dir)
	}
	p.folders[dir] = f
}

// Remove stops following a folder.
func (p *Poller) Remove(dir string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.folders, dir)
}

// Changes returns the paths that were made, changed or removed since the last look at them.
func (p *Poller) Changes(thorough bool) (paths []string) {
	p.mu.Lock()
	folders := maps.Clone(p.folders)
	p.mu.Unlock()
	for dir, f := range folders {
		// Any other folder moves with its parent, or as an entry of it.
		if parent := filepath.Dir(dir); folders[parent] == nil && f.moved(dir) {
			paths = append(paths, dir)
		}
		if f.depth == Entries || f.depth == Backstop && thorough {
			paths = append(paths, f.changedEntries(dir)...)
		}
	}
	return paths
}

func (f *folder) moved(dir string) bool {
	before := f.self
	f.self = identify(dir)
	if before == nil || f.self == nil {
		return (before == nil) != (f.self == nil)
	}
	return !os.SameFile(before, f.self)
}

func (f *folder) changedEntries(dir string) (paths []string) {
	before := f.entries
	f.entries = list(dir)
	for name, now := range f.entries {
		if old, ok := before[name]; !ok || old != now {
			paths = append(paths, filepath.Join(dir, name))
		}
		delete(before, name)
	}
	for name := range before {
		paths = append(paths, filepath.Join(dir, name))
	}
	return paths
}

func identify(dir string) fs.FileInfo {
	info, err := os.Stat(dir)
	// Windows reads a file's identity at its first comparison, which must be now.
	if err != nil || !os.SameFile(info, info) {
		return nil
	}
	return info
}

func list(dir string) map[string]stamp {
	entries, _ := os.ReadDir(dir) // what cannot be read counts as gone
	stamps := make(map[string]stamp, len(entries))
	for _, entry := range entries {
		s := stamp{kind: entry.Type()}
		if info, err := entry.Info(); err == nil && !entry.IsDir() {
			s.size, s.modified = info.Size(), info.ModTime().UnixNano()
		}
		stamps[entry.Name()] = s
	}
	return stamps
}
