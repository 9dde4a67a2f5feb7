// Package store keeps what a relay must not forget: a log and a snapshot for
// each session, and tables of small records. It does not read what it keeps.
package store

import (
	"context"
	"errors"
)

// Errors that callers act on.
var (
	ErrConflict = errors.New("someone else wrote first")
	ErrFull     = errors.New("the disk is nearly full")
	ErrDamaged  = errors.New("the store is damaged")
)

// A Store is safe for concurrent use. When a write returns nil it has reached
// the disk. After an error other than [ErrConflict] or [ErrFull] it may have,
// or not. Every write compares first, so several relays can share a store
// whose implementation allows it.
type Store interface {
	// Get returns a record, or nil if there is none.
	Get(ctx context.Context, table, key string) ([]byte, error)
	// List returns the records of a table by key.
	List(ctx context.Context, table string) (map[string][]byte, error)
	// Swap makes all of swaps, or none and returns [ErrConflict].
	Swap(ctx context.Context, swaps ...Swap) error

	// Append adds steps to a log whose last step has the number head, which is
	// 0 for a new log. After a crash the log holds some first ones of them.
	Append(ctx context.Context, session string, head uint64, steps [][]byte) error
	// Steps returns one page of the steps that follow the number after. It is
	// empty only at the end of the log.
	Steps(ctx context.Context, session string, after uint64) ([][]byte, error)
	// Logs returns the sessions that have a log, in any order.
	Logs(ctx context.Context) ([]string, error)
	// Drop erases a session's log and snapshot. Nothing else may write them meanwhile.
	Drop(ctx context.Context, session string) error

	// SaveSnapshot keeps the state after step seq, unless a later one is kept.
	SaveSnapshot(ctx context.Context, session string, seq uint64, state []byte) error
	// Snapshot returns the latest state saved, or nil.
	Snapshot(ctx context.Context, session string) ([]byte, error)

	// Close releases the store, once no other call is running.
	Close() error
}

// A Swap replaces a record, provided that it still is Old. Nil stands for no record.
type Swap struct {
	Table, Key string
	Old, New   []byte
}

// A page of steps ends with the one that reaches either limit.
const (
	pageSteps = 512
	pageBytes = 1 << 20
)
