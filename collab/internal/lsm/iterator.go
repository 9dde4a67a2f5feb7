package lsm

import (
	"bytes"
	"math"
	"sort"

	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
)

// A runIterator is a [y.Iterator] over a run. Badger's own takes a damaged block
// for the end of its table. This one panics, for [guarded] to report.
type runIterator struct {
	run     run
	options int
	at      int             // the table
	inner   *table.Iterator // nil at the end
}

func (r *runIterator) Seek(key []byte) {
	_ = r.Close()
	r.at = sort.Search(len(r.run), func(i int) bool { return y.CompareKeys(r.run[i].Biggest(), key) >= 0 })
	if r.at < len(r.run) {
		r.inner = r.run[r.at].NewIterator(r.options)
		r.inner.Seek(key)
		r.check()
	}
}

func (r *runIterator) Next() {
	switch {
	case !bytes.Equal(r.Key(), r.run[r.at].Biggest()):
		r.inner.Next()
		r.check()
	case r.at+1 < len(r.run):
		r.Seek(r.run[r.at+1].Smallest())
	default:
		_ = r.Close()
	}
}

// check is called where the table is known to have another key.
func (r *runIterator) check() {
	if !r.inner.Valid() {
		panic(damaged(r.run[r.at].path, "a block cannot be read"))
	}
}

func (r *runIterator) Rewind()              { r.Seek(r.run[0].Smallest()) }
func (r *runIterator) Valid() bool          { return r.inner != nil }
func (r *runIterator) Key() []byte          { return r.inner.Key() }
func (r *runIterator) Value() y.ValueStruct { return r.inner.Value() }

// Close never fails, as the table keeps a reference to itself.
func (r *runIterator) Close() error {
	inner := r.inner
	if inner == nil {
		return nil
	}
	r.inner = nil
	return inner.Close()
}

// eachNewest calls use with the newest entry of each key that has a prefix, up
// to a commit, deletions included. It must be [guarded].
func eachNewest(memtables []*memtable, runs []run, prefix []byte, commit uint64, use func(key []byte, value y.ValueStruct) error) error {
	var sources []y.Iterator
	for _, m := range memtables {
		sources = append(sources, m.list.NewUniIterator(false))
	}
	for _, r := range runs {
		sources = append(sources, &runIterator{run: r, options: table.NOCACHE})
	}
	if len(sources) == 0 {
		return nil
	}
	it := table.NewMergeIterator(sources, false)
	defer func() { _ = it.Close() }() // none of the sources fails
	var last []byte
	for it.Seek(y.KeyWithTs(prefix, math.MaxUint64)); it.Valid() && bytes.HasPrefix(y.ParseKey(it.Key()), prefix); it.Next() {
		if y.ParseTs(it.Key()) > commit || y.SameKey(it.Key(), last) {
			continue
		}
		last = append(last[:0], it.Key()...)
		if err := use(last, it.Value()); err != nil {
			return err
		}
	}
	return nil
}
