package store

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/codevs-lang/codevs/collab/internal/lsm"
)

// A badgerReader reads in a new snapshot each time, or always in one.
type badgerReader struct {
	view func(func(*lsm.Snapshot) error) error
}

// A getter is a snapshot, or a batch on top of one.
type getter interface {
	Get(key []byte) ([]byte, error)
}

func (b *Badger) viewNow(read func(*lsm.Snapshot) error) error {
	now := b.db.Snapshot()
	defer now.Release()
	return read(now)
}

// View implements [Store].
func (b *Badger) View(_ context.Context, read func(Reader) error) error {
	return b.view(func(txn *lsm.Snapshot) error {
		return read(badgerReader{func(f func(*lsm.Snapshot) error) error { return f(txn) }})
	})
}

// Audit implements [Store]. It reads the tables again, for damage since they were opened.
func (b *Badger) Audit(context.Context) error { return b.db.Audit() }

// getNumber returns the number that a value starts with, or 0 if there is no value.
func getNumber(txn getter, key []byte) (uint64, error) {
	v, err := txn.Get(key)
	if len(v) < 8 {
		return 0, err
	}
	return binary.BigEndian.Uint64(v), nil
}

func getRecord(txn getter, table, name string) ([]byte, error) {
	v, err := txn.Get(key(keyRecord, table, name))
	if err != nil {
		return nil, err
	}
	return checked(v)
}

// Get implements [Reader].
func (b badgerReader) Get(_ context.Context, table, name string) (record []byte, err error) {
	err = b.view(func(txn *lsm.Snapshot) error {
		record, err = getRecord(txn, table, name)
		return err
	})
	return record, err
}

// Steps implements [Reader].
func (b badgerReader) Steps(_ context.Context, session string, after uint64) (steps [][]byte, err error) {
	err = b.view(func(txn *lsm.Snapshot) error {
		head, err := getNumber(txn, key(keyHead, session))
		if err != nil {
			return err
		}
		for size := 0; after < head && len(steps) < pageSteps && size < pageBytes; after++ {
			v, err := txn.Get(stepKey(session, after+1))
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

// Snapshot implements [Reader].
func (b badgerReader) Snapshot(_ context.Context, session string) (state []byte, err error) {
	err = b.view(func(txn *lsm.Snapshot) error {
		v, err := txn.Get(key(keySnapshot, session))
		if len(v) >= 8 {
			state, err = unpack(txn, v[8:])
		}
		return err
	})
	return state, err
}

// scan returns the values whose keys are prefix and one more name, by that name.
func (b badgerReader) scan(prefix []byte) (map[string][]byte, error) {
	values := map[string][]byte{}
	return values, b.view(func(txn *lsm.Snapshot) error {
		return txn.Scan(prefix, func(key, value []byte) error {
			name := key[len(prefix):]
			_, n := binary.Uvarint(name)
			values[string(name[n:])] = value
			return nil
		})
	})
}

// List implements [Reader].
func (b badgerReader) List(_ context.Context, table string) (map[string][]byte, error) {
	records, err := b.scan(key(keyRecord, table))
	for name, v := range records {
		if err == nil {
			records[name], err = checked(v)
		}
	}
	return records, err
}

// Logs implements [Reader].
func (b badgerReader) Logs(context.Context) (sessions []string, err error) {
	heads, err := b.scan(key(keyHead))
	for session := range heads {
		sessions = append(sessions, session)
	}
	return sessions, err
}

// Head implements [Reader].
func (b badgerReader) Head(_ context.Context, session string) (head uint64, err error) {
	err = b.view(func(txn *lsm.Snapshot) error {
		head, err = getNumber(txn, key(keyHead, session))
		return err
	})
	return head, err
}

// Tables implements [Reader].
func (b badgerReader) Tables(context.Context) (tables []string, err error) {
	err = b.view(func(txn *lsm.Snapshot) error {
		return txn.Scan([]byte(keyRecord), func(key, _ []byte) error {
			rest := key[len(keyRecord):]
			size, n := binary.Uvarint(rest)
			if n <= 0 || size > uint64(len(rest)-n) {
				return ErrDamaged
			}
			if table := string(rest[n:][:size]); len(tables) == 0 || tables[len(tables)-1] != table {
				tables = append(tables, table)
			}
			return nil
		})
	})
	return tables, err
}
