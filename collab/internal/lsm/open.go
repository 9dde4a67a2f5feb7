package lsm

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/ristretto/v2"
)

const logExt, tableExt = ".mem", ".sst"

const defaultTableSize, cacheSize = 8 << 20, 16 << 20

// Open reads the database in dir, or an empty one if there is none. It changes no file,
// and needs no free space. Tables are merged only while room returns nil.
func Open(dir string, room func() error) (*DB, error) {
	return open(dir, room, systemDisk{}, defaultTableSize)
}

func open(dir string, room func() error, disk disk, tableSize int) (*DB, error) {
	cache, err := ristretto.NewCache(&ristretto.Config[[]byte, *table.Block]{
		NumCounters: 8 * cacheSize / blockSize, MaxCost: cacheSize, BufferItems: 64, OnExit: table.BlockEvictHandler,
	})
	if err != nil {
		return nil, err
	}
	db := &DB{dir: dir, disk: disk, room: room, tableSize: tableSize, cache: cache, merges: make(chan struct{}, 1), current: new(version)}
	db.current.retain()
	if err = db.loadTables(); err == nil {
		err = db.loadLogs()
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	db.merging.Go(db.mergeAll)
	return db, nil
}

// loadTables opens the tables that the manifest names, and notes the other files as leftovers.
func (db *DB) loadTables() error {
	// Badger makes value logs, which hold nothing as no value of ours was large enough.
	files, err := filesOf(db.dir, tableExt, ".vlog")
	if err != nil {
		return err
	}
	for _, path := range files {
		if filepath.Ext(path) == tableExt {
			db.lastTable.Store(max(db.lastTable.Load(), numberOf(path)))
		}
	}
	listed, err := readManifest(db.dir)
	switch missing := errors.Is(err, fs.ErrNotExist); {
	case missing && db.lastTable.Load() > 0:
		return damaged(manifestPath(db.dir), "it is missing")
	case missing:
		return nil
	case err != nil:
		return err
	}
	var opened levels
	for id, about := range listed {
		t, tableErr := db.openTable(id, about.Compression)
		if tableErr == nil {
			opened[about.Level] = append(opened[about.Level], t)
			db.commits = max(db.commits, t.MaxVersion())
		}
		err = errors.Join(err, tableErr)
	}
	db.publish(func(v *version) { v.levels = opened.sorted() })
	db.leftovers = slices.DeleteFunc(files, func(path string) bool {
		_, live := listed[numberOf(path)]
		return live && filepath.Ext(path) == tableExt
	})
	return err
}

// loadLogs reads the commits that are in no table yet. They must follow on the tables without a gap.
func (db *DB) loadLogs() error {
	paths, err := filesOf(db.dir, logExt)
	if err != nil {
		return err
	}
	var entries []entry
	for _, path := range paths {
		db.lastLog = numberOf(path)
		commits, err := readLog(path)
		if err != nil {
			return err
		}
		commits = slices.DeleteFunc(commits, func(c commit) bool { return c.number <= db.commits })
		for _, c := range commits {
			if c.number != db.commits+1 {
				return damaged(db.dir, fmt.Sprintf("commits %d to %d are missing, before %s", db.commits+1, c.number-1, filepath.Base(path)))
			}
			entries, db.commits = append(entries, c.entries...), c.number
		}
		if len(commits) > 0 {
			if err := db.syncLog(path); err != nil {
				return err
			}
		}
	}
	if len(entries) > 0 {
		m := newMemtable(arenaSize(entries), paths...)
		m.put(entries)
		db.publish(func(v *version) { v.memtables = []*memtable{m} })
	}
	return nil
}

// syncLog is for the last commit of a process that was killed between its write and its sync.
func (db *DB) syncLog(path string) error {
	file, err := db.disk.open(path, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// filesOf returns the paths in dir that have a number and one of some extensions, in the order of the numbers.
func filesOf(dir string, exts ...string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		if slices.Contains(exts, filepath.Ext(entry.Name())) && numberOf(entry.Name()) > 0 {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	slices.SortStableFunc(paths, func(a, b string) int { return len(a) - len(b) })
	return paths, err
}

// numberOf returns 0 for a file whose name is not a number.
func numberOf(path string) uint64 {
	n, _ := strconv.ParseUint(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), 10, 64)
	return n
}
