package store

import (
	"crypto/rand"
	"encoding/binary"
	"hash/crc32"
	"runtime"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/lsm"
)

// Large values go in chunks, so that other writes need not wait for the whole
// of one. A batch stops growing at this size too.
const chunkSize = 128 << 10

// A write is a part of a transaction that is made whole, or not at all.
type write struct {
	check        func(getter) error // may be nil; sees the writes before it
	keys, values [][]byte           // a nil value deletes
	size         int
	err          error
	done         chan struct{}
}

func (w *write) set(key, value []byte) {
	const overhead = 128 // about what an entry takes in memory
	w.keys, w.values = append(w.keys, key), append(w.values, value)
	w.size += len(key) + len(value) + overhead
}

// commit returns when w is on the disk.
func (b *Badger) commit(w *write) error {
	w.done = make(chan struct{})
	b.writes <- w
	<-w.done
	return w.err
}

// commitAll puts all writes that are waiting into one transaction, and so
// behind one sync.
func (b *Badger) commitAll() {
	defer close(b.done)
	for first := range b.writes {
		runtime.Gosched() // those that are ready join in, as a sync costs as much as many writes
		batch := []*write{first}
		for size := first.size; size < chunkSize && len(b.writes) > 0; {
			w := <-b.writes
			batch, size = append(batch, w), size+w.size
		}
		err := b.commitBatch(batch)
		if err != nil {
			clear(b.heads)
		}
		for _, w := range batch {
			if err != nil {
				w.err = err
			}
			close(w.done)
		}
	}
}

func (b *Badger) commitBatch(batch []*write) error {
	if err := b.dir.checkSpace(); err != nil {
		return err
	}
	base := b.db.Snapshot()
	defer base.Release()
	changes := lsm.NewBatch(base)
	for _, w := range batch {
		if w.check != nil {
			w.err = w.check(changes)
		}
		for i := 0; i < len(w.keys) && w.err == nil; i++ {
			changes.Set(w.keys[i], w.values[i])
		}
	}
	if err := b.db.Commit(changes); err != nil {
		return noteFull(err)
	}
	return noteFull(b.dir.markCommits(b.db.Commits()))
}

// A packed value is a checksum of the data, a count of chunks, and then the
// data itself if the count is 0, or else the name that its chunks share.
const packedHeader = 8

func chunkKey(packed []byte, i uint32) []byte {
	return binary.BigEndian.AppendUint32(key(keyChunk, string(packed[packedHeader:])), i)
}

func chunks(packed []byte) uint32 {
	if len(packed) < packedHeader {
		return 0
	}
	return binary.BigEndian.Uint32(packed[4:])
}

// pack returns the value that stands for data. It writes the chunks first, so
// a crash leaves at worst chunks that nothing refers to.
func (b *Badger) pack(data []byte) ([]byte, error) {
	packed := make([]byte, packedHeader)
	binary.BigEndian.PutUint32(packed, crc32.ChecksumIEEE(data))
	if len(data) <= chunkSize {
		return append(packed, data...), nil
	}
	packed = append(packed, rand.Text()...)
	var n uint32
	for chunk := range slices.Chunk(data, chunkSize) {
		w := new(write)
		w.set(chunkKey(packed, n), chunk)
		if err := b.commit(w); err != nil {
			return nil, err
		}
		n++
	}
	binary.BigEndian.PutUint32(packed[4:], n)
	return packed, nil
}

func unpack(txn getter, packed []byte) ([]byte, error) {
	if len(packed) < packedHeader {
		return nil, ErrDamaged
	}
	var data []byte
	if chunks(packed) == 0 {
		data = packed[packedHeader:]
	}
	for i := range chunks(packed) {
		chunk, err := txn.Get(chunkKey(packed, i))
		if err != nil {
			return nil, err
		} else if chunk == nil {
			return nil, ErrDamaged
		}
		data = append(data, chunk...)
	}
	if crc32.ChecksumIEEE(data) != binary.BigEndian.Uint32(packed) {
		return nil, ErrDamaged
	}
	return data, nil
}

// discard deletes the chunks of a value that nothing refers to any more.
func (b *Badger) discard(packed []byte) error {
	if chunks(packed) == 0 {
		return nil
	}
	w := new(write)
	for i := range chunks(packed) {
		w.set(chunkKey(packed, i), nil)
	}
	return b.commit(w)
}
