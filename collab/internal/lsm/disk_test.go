package lsm

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
)

// A fakeDisk writes real files, and knows what a power cut would leave of them.
type fakeDisk struct {
	systemDisk
	// before is called ahead of each operation, with the lock held. Its error fails the operation.
	before func(op, path string) error

	mu            sync.Mutex
	names, synced map[string]*inode
}

type inode struct {
	cached, synced []byte
	dirty          [][2]int // what has been written since the last sync
}

func newFakeDisk() *fakeDisk {
	return &fakeDisk{before: func(string, string) error { return nil }, names: map[string]*inode{}}
}

func (d *fakeDisk) do(op, path string, f func() error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.before(op, path); err != nil {
		return err
	}
	return f()
}

func (d *fakeDisk) open(path string, flag int) (opened file, err error) {
	err = d.do("open", path, func() error {
		f, err := d.systemDisk.open(path, flag)
		if err != nil {
			return err
		}
		if flag&os.O_CREATE != 0 {
			d.names[filepath.Base(path)] = new(inode)
		}
		opened = fakeFile{f, d, path, d.names[filepath.Base(path)]}
		return nil
	})
	return opened, err
}

func (d *fakeDisk) rename(from, to string) error {
	return d.do("rename", to, func() error {
		d.names[filepath.Base(to)] = d.names[filepath.Base(from)]
		delete(d.names, filepath.Base(from))
		return os.Rename(from, to)
	})
}

func (d *fakeDisk) remove(path string) error {
	return d.do("remove", path, func() error {
		delete(d.names, filepath.Base(path))
		return os.Remove(path)
	})
}

func (d *fakeDisk) makeDir(path string) error { return os.MkdirAll(path, 0o700) }

func (d *fakeDisk) syncDir(path string) error {
	return d.do("sync", path, func() error {
		d.synced = maps.Clone(d.names)
		return nil
	})
}

type fakeFile struct {
	file
	disk *fakeDisk
	path string
	node *inode
}

func resized(data []byte, size int) []byte {
	return append(slices.Clone(data[:min(size, len(data))]), make([]byte, max(0, size-len(data)))...)
}

func (f fakeFile) WriteAt(p []byte, at int64) (n int, err error) {
	err = f.disk.do("write", f.path, func() error {
		end := int(at) + len(p)
		f.node.cached = resized(f.node.cached, max(end, len(f.node.cached)))
		copy(f.node.cached[at:], p)
		f.node.dirty = append(f.node.dirty, [2]int{int(at), end})
		n, err = f.file.WriteAt(p, at)
		return err
	})
	return n, err
}

func (f fakeFile) Truncate(size int64) error {
	return f.disk.do("truncate", f.path, func() error {
		f.node.cached = resized(f.node.cached, int(size))
		return f.file.Truncate(size)
	})
}

// Sync behaves as on Linux: even if it fails, the next one has nothing to write.
func (f fakeFile) Sync() error {
	dirty := f.node.dirty
	f.node.dirty = nil
	return f.disk.do("sync", f.path, func() error {
		f.node.synced = resized(f.node.synced, len(f.node.cached))
		for _, span := range dirty {
			copy(f.node.synced[span[0]:], f.node.cached[span[0]:span[1]])
		}
		return nil
	})
}

// An image is the files of a database, by name.
type image map[string][]byte

// A crash says which of the names and of the contents that were not synced are there afterwards.
type crash struct{ names, contents bool }

// after returns what a crash leaves. The lock is held.
func (d *fakeDisk) after(c crash) image {
	names, files := d.synced, image{}
	if c.names {
		names = d.names
	}
	for name, node := range names {
		files[name] = node.synced
		if c.contents {
			files[name] = node.cached
		}
	}
	return files
}

func (files image) write(t *testing.T) string {
	dir := t.TempDir()
	for name, data := range files {
		must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	return dir
}
