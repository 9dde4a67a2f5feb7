package store

import (
	"context"
	"encoding/binary"

	"github.com/dgraph-io/badger/v4"
)

// scan returns the values whose keys are prefix and one more name, by that name.
func (b *Badger) scan(prefix []byte) (map[string][]byte, error) {
	values := map[string][]byte{}
	return values, b.db.View(func(txn *badger.Txn) error {
		it := txn.NewIterator(badger.IteratorOptions{Prefix: prefix})
		defer it.Close()
		for it.Rewind(); it.Valid(); it.Next() {
			name := it.Item().Key()[len(prefix):]
			_, n := binary.Uvarint(name)
			v, err := it.Item().ValueCopy(nil)
			if err != nil {
				return err
			}
			values[string(name[n:])] = v
		}
		return nil
	})
}

// List implements [Store].
func (b *Badger) List(_ context.Context, table string) (map[string][]byte, error) {
	return b.scan(key(keyRecord, table))
}

// Logs implements [Store].
func (b *Badger) Logs(context.Context) (sessions []string, err error) {
	heads, err := b.scan(key(keyHead))
	for session := range heads {
		sessions = append(sessions, session)
	}
	return sessions, err
}

// Drop implements [Store].
func (b *Badger) Drop(_ context.Context, session string) error {
	return b.db.View(func(txn *badger.Txn) error {
		head, err := getNumber(txn, key(keyHead, session))
		if err != nil {
			return err
		}
		snapshot, err := get(txn, key(keySnapshot, session))
		if err != nil {
			return err
		}
		// The head goes first: without it, what a crash leaves is never read.
		w := new(write)
		w.set(key(keyHead, session), nil)
		w.set(key(keySnapshot, session), nil)
		if err = b.commit(w); err == nil && len(snapshot) > 8 {
			err = b.discard(snapshot[8:])
		}
		for head > 0 && err == nil {
			w = new(write)
			for n := 0; head > 0 && n < pageSteps; n, head = n+1, head-1 {
				v, err := get(txn, stepKey(session, head))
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
