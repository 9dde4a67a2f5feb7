package lsm

import (
	"github.com/dgraph-io/badger/v4/skl"
	"github.com/dgraph-io/badger/v4/y"
)

// A memtable holds the commits of some logs, in the order of their keys.
type memtable struct {
	list *skl.Skiplist
	room int // that is left in the list's arena, which does not grow
	logs []string
}

// nodeSize is the most that an entry takes of an arena beside its key and value.
const nodeSize = skl.MaxNodeSize + 16

func newMemtable(size int, logs ...string) *memtable {
	return &memtable{list: skl.NewSkiplist(int64(size + 2*nodeSize)), room: size, logs: logs}
}

func arenaSize(entries []entry) (size int) {
	for _, e := range entries {
		size += len(e.key) + len(e.value) + nodeSize
	}
	return size
}

func (m *memtable) fits(size int) bool { return size <= m.room }

func (m *memtable) put(entries []entry) {
	m.room -= arenaSize(entries)
	for _, e := range entries {
		m.list.Put(e.key, y.ValueStruct{Meta: e.flags, Value: e.value})
	}
}
