package lsm

import (
	"bytes"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4/y"
)

const levelCount = 7

// levels holds all tables. Those of level 0 come from memtables, and overlap. Each
// other level is a run. For any key, a higher level has an older value.
type levels [levelCount][]*tableFile

// A run is tables that do not overlap, in the order of their keys.
type run []*tableFile

func (l *levels) all(yield func(*tableFile) bool) {
	for _, tables := range l {
		for _, t := range tables {
			if !yield(t) {
				return
			}
		}
	}
}

func (l levels) sorted() levels {
	for _, tables := range l[1:] {
		slices.SortFunc(tables, func(a, b *tableFile) int { return y.CompareKeys(a.Smallest(), b.Smallest()) })
	}
	return l
}

func (l levels) after(c change) levels {
	for i, tables := range l {
		l[i] = slices.DeleteFunc(slices.Clone(tables), func(t *tableFile) bool { return slices.Contains(c.removed, t) })
	}
	l[c.level] = append(l[c.level], c.added...)
	return l.sorted()
}

// runs returns the tables as runs, roughly the newest first.
func (l *levels) runs() (runs []run) {
	for i := range slices.Backward(l[0]) {
		runs = append(runs, l[0][i:i+1])
	}
	for _, tables := range l[1:] {
		if len(tables) > 0 {
			runs = append(runs, tables)
		}
	}
	return runs
}

// overlapping returns the tables that may hold keys from first to last.
func (r run) overlapping(first, last []byte) run {
	r = r[sort.Search(len(r), func(i int) bool { return bytes.Compare(y.ParseKey(r[i].Biggest()), first) >= 0 }):]
	return r[:sort.Search(len(r), func(i int) bool { return bytes.Compare(y.ParseKey(r[i].Smallest()), last) > 0 })]
}

// mayHold returns false for nearly every key that the run lacks.
func (r run) mayHold(key []byte) bool {
	return slices.ContainsFunc(r.overlapping(key, key), func(t *tableFile) bool { return !t.DoesNotHave(y.Hash(key)) })
}

func (r run) size() (size int64) {
	for _, t := range r {
		size += t.Size()
	}
	return size
}

// A version is the memtables and tables of one moment. Its files stay until it is released.
type version struct {
	memtables []*memtable // the newest first; only that one grows
	levels    levels
	runs      []run
	users     atomic.Int32
}

func (v *version) retain() { v.users.Add(1) }

func (v *version) release() {
	if v.users.Add(-1) > 0 {
		return
	}
	for t := range v.levels.all {
		if t.versions.Add(-1) == 0 {
			t.close()
		}
	}
}

// publish replaces the current version with an edited copy.
func (db *DB) publish(edit func(*version)) {
	db.mu.Lock()
	old := db.current
	v := &version{memtables: slices.Clone(old.memtables), levels: old.levels}
	edit(v)
	v.runs = v.levels.runs()
	for t := range v.levels.all {
		t.versions.Add(1)
	}
	v.retain()
	db.current = v
	db.mu.Unlock()
	old.release()
}

func (db *DB) memtables() []*memtable {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.current.memtables
}
