package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/lsm"
)

// Badger is a [Store] in a folder, for one relay at a time. Its files are those of a Badger database.
type Badger struct {
	badgerReader
	dir    *folder
	db     *lsm.DB
	writes chan *write
	done   chan struct{}     // closed when the committer has ended
	heads  map[string]uint64 // of some logs; the committer's own
}

// The first byte of a key says what it holds. The database keeps "c" for itself.
const (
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

// Swap implements [Store].
func (b *Badger) Swap(_ context.Context, swaps ...Swap) error {
	w := &write{check: func(txn getter) error {
		for _, s := range swaps {
			if v, err := getRecord(txn, s.Table, s.Key); err != nil {
				return err
			} else if !bytes.Equal(v, s.Old) {
				return ErrConflict
			}
		}
		return nil
	}}
	for _, s := range swaps {
		var value []byte
		if len(s.New) > chunkSize {
			return fmt.Errorf("a record of %d bytes is too large for the table %s", len(s.New), s.Table)
		} else if s.New != nil {
			value = withChecksum(s.New)
		}
		w.set(key(keyRecord, s.Table, s.Key), value)
	}
	return b.commit(w)
}

// Append implements [Store].
func (b *Badger) Append(_ context.Context, session string, head uint64, steps [][]byte) error {
	for len(steps) > 0 {
		expected := head
		w := &write{check: func(txn getter) error { return b.moveHead(txn, session, expected, head) }}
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

// moveHead is the check of an append. It spares a busy log a lookup for each.
func (b *Badger) moveHead(txn getter, session string, from, to uint64) (err error) {
	head, known := b.heads[session]
	if !known {
		head, err = getNumber(txn, key(keyHead, session))
	}
	if err != nil || head != from {
		return cmp.Or(err, ErrConflict)
	}
	if len(b.heads) >= mostHeads {
		clear(b.heads)
	}
	b.heads[session] = to
	return nil
}

const mostHeads = 10_000

// SaveSnapshot implements [Store].
func (b *Badger) SaveSnapshot(_ context.Context, session string, seq uint64, state []byte) error {
	v, err := b.pack(state)
	if err != nil {
		return err
	}
	var old []byte
	w := &write{check: func(txn getter) (err error) {
		head, err := getNumber(txn, key(keyHead, session))
		if err == nil {
			old, err = txn.Get(key(keySnapshot, session))
		}
		if err == nil && head == 0 || len(old) >= 8 && binary.BigEndian.Uint64(old) >= seq {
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

// Drop implements [Store].
func (b *Badger) Drop(_ context.Context, session string) error {
	return b.view(func(txn *lsm.Snapshot) error {
		head, err := getNumber(txn, key(keyHead, session))
		if err != nil {
			return err
		}
		snapshot, err := txn.Get(key(keySnapshot, session))
		if err != nil {
			return err
		}
		// The head goes first: without it, what a crash leaves is never read.
		w := &write{check: func(getter) error {
			delete(b.heads, session)
			return nil
		}}
		w.set(key(keyHead, session), nil)
		w.set(key(keySnapshot, session), nil)
		if err = b.commit(w); err == nil && len(snapshot) > 8 {
			err = b.discard(snapshot[8:])
		}
		for head > 0 && err == nil {
			w = new(write)
			for n := 0; head > 0 && n < pageSteps; n, head = n+1, head-1 {
				v, err := txn.Get(stepKey(session, head))
				if err == nil {
					err = b.discard(v)
				}
				if err != nil {
					return err
				}
				w.set(stepKey(session, head), nil)
			}
			err = b.commit(w)
		}
		return err
	})
}
