package lsm

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/dgraph-io/badger/v4/y"
)

// Level 0 is merged into a higher one when it has so many tables. The last level
// holds most data, and each other may hold a part of what the next does.
const mergeAt, levelRatio = 4, 10

var errClosing = errors.New("the database is closing")

// flush moves all but the newest few memtables to level 0.
func (db *DB) flush(keep int) error {
	old := db.memtables()[keep:]
	tables, err := db.rewrite(old, nil, func([]byte, y.ValueStruct) (bool, error) { return true, nil })
	if err == nil {
		err = db.install(change{added: tables, memtables: len(old)})
	}
	select {
	case db.merges <- struct{}{}:
	default:
	}
	return err
}

// rewrite writes to new tables the newest entry of each key, if it is wanted. Older
// ones can go, as a snapshot that needs them holds on to the old files.
func (db *DB) rewrite(memtables []*memtable, runs []run, wanted func(key []byte, value y.ValueStruct) (bool, error)) ([]*tableFile, error) {
	w := tableWriter{db: db}
	err := guarded(db.dir, func() error {
		return eachNewest(memtables, runs, nil, math.MaxUint64, func(key []byte, value y.ValueStruct) error {
			if keep, err := wanted(y.ParseKey(key), value); !keep {
				return err
			}
			return w.add(key, value)
		})
	})
	if err == nil {
		err = w.endTable()
	}
	if err != nil {
		w.abort()
		return nil, err
	}
	return w.tables, nil
}

// mergeAll merges tables after each flush. A merge that fails changes nothing, and is
// tried again after the next flush. Reads are slower until then, and no less right.
func (db *DB) mergeAll() {
	for range db.merges {
		for again := true; again && !db.closing.Load() && db.room() == nil; {
			again = db.mergeOnce()
		}
	}
}

// mergeOnce reports whether a merge was due, and has succeeded.
func (db *DB) mergeOnce() bool {
	s := db.Snapshot()
	defer s.Release()
	all := &s.version.levels
	from, level := all.nextMerge(int64(mergeAt * db.tableSize))
	if len(from) == 0 {
		return false
	}
	var inputs levels
	inputs[0], inputs[level] = from, run(all[level]).overlapping(keyRange(from))
	tables, err := db.rewrite(nil, inputs.runs(), func(key []byte, value y.ValueStruct) (bool, error) {
		if db.closing.Load() {
			return false, errClosing
		}
		// A deletion is needed only as long as it hides an older value.
		return value.Meta&flagDeleted == 0 || slices.ContainsFunc(all[level+1:], func(r []*tableFile) bool { return run(r).mayHold(key) }), nil
	})
	return err == nil && db.install(change{level: level, added: tables, removed: slices.Collect(inputs.all)}) == nil
}

// nextMerge returns the tables that most need merging, if any do, and the level for the
// result. Levels come into use from the last one down, when it has grown past smallest.
func (l *levels) nextMerge(smallest int64) (from []*tableFile, level int) {
	const last = levelCount - 1
	first, fullest, excess := last, 0, float64(len(l[0]))/mergeAt
	for i, limit := last-1, run(l[last]).size(); i > 0; i, limit = i-1, limit/levelRatio {
		if limit > smallest || len(l[i]) > 0 {
			first = i
		}
		if e := float64(run(l[i]).size()) / float64(max(limit/levelRatio, smallest)); e > excess {
			fullest, excess = i, e
		}
	}
	switch {
	case excess < 1:
		return nil, 0
	case fullest == 0:
		return l[0], first
	}
	// The table that has waited longest goes, so that every deletion reaches the last level in time.
	oldest := slices.MinFunc(l[fullest], func(a, b *tableFile) int { return cmp.Compare(a.ID(), b.ID()) })
	return []*tableFile{oldest}, fullest + 1
}

func keyRange(tables []*tableFile) (first, last []byte) {
	for i, t := range tables {
		if key := y.ParseKey(t.Smallest()); i == 0 || bytes.Compare(key, first) < 0 {
			first = key
		}
		if key := y.ParseKey(t.Biggest()); bytes.Compare(key, last) > 0 {
			last = key
		}
	}
	return first, last
}
