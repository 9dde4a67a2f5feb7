package lsm

import (
	"encoding/binary"

	"github.com/dgraph-io/badger/v4/y"
)

// A Snapshot is the database as one commit left it. Several goroutines may read it.
type Snapshot struct {
	dir     string
	version *version
	commit  uint64
}

// Snapshot returns the database as of the last commit that was synced. It must be released.
func (db *DB) Snapshot() *Snapshot {
	db.mu.Lock()
	defer db.mu.Unlock()
	db.current.retain()
	return &Snapshot{db.dir, db.current, db.commits}
}

// Release lets go of the snapshot's files.
func (s *Snapshot) Release() { s.version.release() }

// valueOf returns a copy, which is nil only for a deletion.
func valueOf(v y.ValueStruct) []byte {
	if v.Meta&flagDeleted != 0 {
		return nil
	}
	return append([]byte{}, v.Value...)
}

// Get returns the value of a key, or nil if it has none.
func (s *Snapshot) Get(key []byte) (value []byte, err error) {
	wanted := y.KeyWithTs(key, s.commit)
	for _, m := range s.version.memtables {
		if found := m.list.Get(wanted); found.Version > 0 {
			return valueOf(found), nil
		}
	}
	err = guarded(s.dir, func() error {
		var newest uint64
		for _, r := range s.version.runs {
			r = r.overlapping(key, key)
			if !r.mayHold(key) || len(r) == 1 && r[0].MaxVersion() <= newest {
				continue
			}
			it := runIterator{run: r}
			it.Seek(wanted)
			if it.Valid() && y.SameKey(it.Key(), wanted) && y.ParseTs(it.Key()) > newest {
				value, newest = valueOf(it.Value()), y.ParseTs(it.Key())
			}
			_ = it.Close()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return value, nil
}

// Scan calls use with each key that has a prefix, in order. The key is valid only during the call.
func (s *Snapshot) Scan(prefix []byte, use func(key, value []byte) error) error {
	return guarded(s.dir, func() error {
		return eachNewest(s.version.memtables, s.version.runs, prefix, s.commit, func(key []byte, v y.ValueStruct) error {
			if v.Meta&flagDeleted != 0 {
				return nil
			}
			return use(y.ParseKey(key), valueOf(v))
		})
	})
}

// counterKey holds the number of the last commit. So the tables always have a key of
// that version, even if the commit only deleted others and a merge has dropped those.
const counterKey = "c"

// A Batch is the changes of one commit. It reads as its snapshot with those changes.
type Batch struct {
	base    *Snapshot
	changes map[string][]byte
}

// NewBatch returns a batch without changes.
func NewBatch(base *Snapshot) *Batch { return &Batch{base, map[string][]byte{}} }

// Set gives a key a value, or deletes it if that is nil. The key "c" is reserved.
func (b *Batch) Set(key, value []byte) { b.changes[string(key)] = value }

// Get is like [Snapshot.Get].
func (b *Batch) Get(key []byte) ([]byte, error) {
	if value, changed := b.changes[string(key)]; changed {
		return value, nil
	}
	return b.base.Get(key)
}

// entries returns the changes as commit n.
func (b *Batch) entries(n uint64) []entry {
	b.changes[counterKey] = binary.BigEndian.AppendUint64(nil, n)
	entries := make([]entry, 0, len(b.changes))
	for key, value := range b.changes {
		e := entry{key: y.KeyWithTs([]byte(key), n), value: value}
		if value == nil {
			e.flags = flagDeleted
		}
		entries = append(entries, e)
	}
	return entries
}
