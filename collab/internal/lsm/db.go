// Package lsm is a log-structured merge tree in the files of a Badger database.
// It uses Badger's tables and skip list, and does all writing itself. Badger
// writes through memory maps on goroutines of its own, where a full disk ends
// the process, a table that could not be written is dropped without an error,
// and nothing is synced on Windows.
//
// The invariant: every commit that a reader can see is in a synced file that
// [Open] will find. Three rules keep it.
//
//  1. A commit goes to the write-ahead log, the log is synced, and only then
//     does the commit enter the memtable, which is what readers look at.
//  2. A file is deleted only after the tables that replace it, and then the
//     manifest that names them, have been synced.
//  3. A file whose write or sync has failed is never used again. Linux may mark
//     its pages clean, so that a later sync succeeds with nothing written. What
//     the file held is written from memory to a new one.
//
// For example, the sync of commit 8 fails. Readers still see commit 7. The next
// commit first writes commits 1 to 7 from the memtable to a table, reads that
// back, replaces the manifest, and deletes the log. It then becomes commit 8, in
// a new log.
package lsm

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/ristretto/v2"
)

// ErrDamaged reports files that no crash could have left.
var ErrDamaged = errors.New("the store is damaged")

func damaged(path string, cause any) error {
	return fmt.Errorf("%w: %s: %v", ErrDamaged, path, cause)
}

// A DB is the database in one folder, which its user must lock. [DB.Prepare], [DB.Commit]
// and [DB.Close] are for one goroutine at a time. Any number may read meanwhile.
type DB struct {
	dir       string
	disk      disk
	room      func() error
	tableSize int // of a memtable, and of the data in a table
	cache     *ristretto.Cache[[]byte, *table.Block]
	lastTable atomic.Uint64 // the highest number that a table has had

	log      *logWriter // nil before Prepare, and after a failure
	lastLog  uint64
	prepared bool // Prepare has been called
	flushing sync.WaitGroup

	merges  chan struct{} // wakes the merger
	merging sync.WaitGroup
	closing atomic.Bool

	installing sync.Mutex // held to replace the manifest; guards leftovers
	leftovers  []string   // files to delete once a manifest without them is synced

	mu      sync.Mutex // guards the fields below
	current *version
	commits uint64
}

// Commits returns the number of the last commit.
func (db *DB) Commits() uint64 {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.commits
}

// Prepare makes the database ready for commits, unless it is. It trusts no log
// that is there: it moves their commits to a table, and starts a new log.
func (db *DB) Prepare() error {
	if db.log != nil {
		return nil
	}
	db.prepared = true
	if err := db.disk.makeDir(db.dir); err != nil {
		return err
	}
	if err := db.retireLogs(); err != nil {
		return err
	}
	return db.startLog(0)
}

// retireLogs moves all commits to tables. A log may end in a commit that has failed,
// whose number will be used again. So the logs must be gone for good before that.
func (db *DB) retireLogs() error {
	db.flushing.Wait()
	if err := db.flush(0); err != nil {
		return err
	}
	logs, err := filesOf(db.dir, logExt)
	for _, path := range logs {
		err = errors.Join(err, db.disk.remove(path))
	}
	if err != nil {
		return err
	}
	return db.disk.syncDir(db.dir)
}

// startLog starts a log, and a memtable for it with room for at least size bytes.
func (db *DB) startLog(size int) error {
	db.lastLog++
	path := filepath.Join(db.dir, fmt.Sprintf("%05d%s", db.lastLog, logExt))
	log, err := createLog(db.disk, path)
	if err != nil {
		return err
	}
	db.log = log
	fresh := newMemtable(max(size, db.tableSize), path)
	db.publish(func(v *version) { v.memtables = slices.Insert(v.memtables, 0, fresh) })
	return nil
}

// rotate replaces a full memtable, which goes to a table in the background.
func (db *DB) rotate(size int) error {
	db.flushing.Wait()
	if len(db.memtables()) > 1 { // the last flush has failed
		if err := db.flush(1); err != nil {
			return err
		}
	}
	db.closeLog()
	if err := db.startLog(size); err != nil {
		return err
	}
	db.flushing.Go(func() { _ = db.flush(1) }) // the log still has its commits, and the next rotation reports a lasting failure
	return nil
}

func (db *DB) closeLog() {
	if db.log != nil {
		_ = db.log.file.Close() // all that counts in it is synced
		db.log = nil
	}
}

// Commit makes all changes of a batch or none. If it returns nil they are on the disk.
// If it fails no reader sees them, though they may be there after a crash.
func (db *DB) Commit(b *Batch) error {
	if err := db.Prepare(); err != nil {
		return err
	}
	n := db.Commits() + 1
	entries := b.entries(n)
	if size := arenaSize(entries); !db.memtables()[0].fits(size) {
		if err := db.rotate(size); err != nil {
			return err
		}
	}
	if err := db.log.append(n, entries); err != nil {
		db.closeLog()
		return err
	}
	db.memtables()[0].put(entries)
	db.mu.Lock()
	defer db.mu.Unlock()
	db.commits = n
	return nil
}

// Close releases the database, once no snapshot is left. If it was written to, the
// commits move to tables. After an error the logs still have them.
func (db *DB) Close() (err error) {
	db.closing.Store(true)
	db.closeLog()
	if db.prepared {
		err = db.retireLogs()
	}
	close(db.merges)
	db.merging.Wait()
	db.current.release()
	db.cache.Close()
	return err
}
