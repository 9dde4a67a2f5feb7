package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/dgraph-io/badger/v4"
)

// Badger is a [Store] in a folder, for one relay at a time.
type Badger struct {
	dir    *folder
	db     *badger.DB
	writes chan *write
	done   chan struct{} // closed when the committer has ended
}

// The first byte of a key says what it holds.
const (
	keyCommits  = "c" // how many transactions there have been
	keyRecord   = "r" // + table, key
	keyHead     = "h" // + session: the number of its last step
	keyStep     = "l" // + session, number: a value
	keySnapshot = "s" // + session: the step's number, then a value
	keyChunk    = "x" // + blob, index
)

func key(kind string, names ...string) []byte {
	k := []byte(kind)
	for _, name := range names {
		k = append(binary.AppendUvarint(k, uint64(len(name))), name...)
	}
	return k
}

func stepKey(session string, seq uint64) []byte {
	return binary.BigEndian.AppendUint64(key(keyStep, session), seq)
}

func number(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

// OpenBadger opens the store in dir, and makes one if there is none.
func OpenBadger(dir string) (*Badger, error) {
	f, err := openFolder(dir)
	if err != nil {
		return nil, err
	}
	// The default sizes make 2 GiB of sparse files, and are no faster.
	db, err := badger.Open(badger.DefaultOptions(f.badgerDir()).
		WithSyncWrites(true).
		WithDetectConflicts(false). // one goroutine writes
		WithMemTableSize(8 << 20).
		WithNumMemtables(2).
		WithValueLogFileSize(16 << 20).
		WithValueThreshold(2 * chunkSize).
		WithBlockCacheSize(16 << 20).
		WithMetricsEnabled(false).
		WithLogger(nil))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open the store in %s: %w", dir, err), f.close())
	}
	var commits uint64
	err = db.View(func(txn *badger.Txn) (err error) {
		commits, err = getNumber(txn, []byte(keyCommits))
		return err
	})
	if err == nil {
		err = f.checkCommits(commits)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close(), f.close())
	}
	b := &Badger{dir: f, db: db, writes: make(chan *write, 256), done: make(chan struct{})}
	go b.commitAll(commits)
	return b, nil
}

// Close implements [Store].
func (b *Badger) Close() error {
	close(b.writes)
	<-b.done
	return errors.Join(b.db.Close(), b.dir.close())
}

// get returns nil if there is no such key.
func get(txn *badger.Txn, key []byte) ([]byte, error) {
	item, err := txn.Get(key)
	if errors.Is(err, badger.ErrKeyNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return item.ValueCopy(nil)
}

// getNumber returns the number that a value starts with, or 0 if there is no value.
func getNumber(txn *badger.Txn, key []byte) (uint64, error) {
	v, err := get(txn, key)
	if len(v) < 8 {
		return 0, err
	}
	return binary.BigEndian.Uint64(v), nil
}

// Get implements [Store].
func (b *Badger) Get(_ context.Context, table, name string) (record []byte, err error) {
	err = b.db.View(func(txn *badger.Txn) error {
		record, err = get(txn, key(keyRecord, table, name))
		return err
	})
	return record, err
}

// Swap implements [Store].
func (b *Badger) Swap(_ context.Context, swaps ...Swap) error {
	w := &write{check: func(txn *badger.Txn) error {
		for _, s := range swaps {
			if v, err := get(txn, key(keyRecord, s.Table, s.Key)); err != nil {
				return err
			} else if !bytes.Equal(v, s.Old) {
				return ErrConflict
			}
		}
		return nil
	}}
	for _, s := range swaps {
		w.set(key(keyRecord, s.Table, s.Key), s.New)
	}
	return b.commit(w)
}

// Append implements [Store].
func (b *Badger) Append(_ context.Context, session string, head uint64, steps [][]byte) error {
	for len(steps) > 0 {
		expected := head
		w := &write{check: func(txn *badger.Txn) error {
			n, err := getNumber(txn, key(keyHead, session))
			if err == nil && n != expected {
				return ErrConflict
			}
			return err
		}}
		for ; len(steps) > 0 && w.size < chunkSize; steps = steps[1:] {
			v, err := b.pack(steps[0])
			if err != nil {
				return err
			}
			head++
			w.set(stepKey(session, head), v)
		}
		w.set(key(keyHead, session), number(head))
		if err := b.commit(w); err != nil {
			return err
		}
	}
	return nil
}

// Steps implements [Store].
func (b *Badger) Steps(_ context.Context, session string, after uint64) (steps [][]byte, err error) {
	err = b.db.View(func(txn *badger.Txn) error {
		head, err := getNumber(txn, key(keyHead, session))
		if err != nil {
			return err
		}
		for size := 0; after < head && len(steps) < pageSteps && size < pageBytes; after++ {
			v, err := get(txn, stepKey(session, after+1))
			if err == nil {
				v, err = unpack(txn, v)
			}
			if err != nil {
				return fmt.Errorf("step %d of session %s: %w", after+1, session, err)
			}
			steps, size = append(steps, v), size+len(v)
		}
		return nil
	})
	return steps, err
}

// SaveSnapshot implements [Store].
func (b *Badger) SaveSnapshot(_ context.Context, session string, seq uint64, state []byte) error {
	v, err := b.pack(state)
	if err != nil {
		return err
	}
	var old []byte
	w := &write{check: func(txn *badger.Txn) (err error) {
		old, err = get(txn, key(keySnapshot, session))
		if len(old) >= 8 && binary.BigEndian.Uint64(old) >= seq {
			return ErrConflict
		}
		return err
	}}
	w.set(key(keySnapshot, session), append(number(seq), v...))
	switch err := b.commit(w); {
	case errors.Is(err, ErrConflict):
		return b.discard(v)
	case err != nil || len(old) < 8:
		return err
	default:
		return b.discard(old[8:])
	}
}

// Snapshot implements [Store].
func (b *Badger) Snapshot(_ context.Context, session string) (state []byte, err error) {
	err = b.db.View(func(txn *badger.Txn) error {
		v, err := get(txn, key(keySnapshot, session))
		if len(v) >= 8 {
			state, err = unpack(txn, v[8:])
		}
		return err
	})
	return state, err
}
