// Package store keeps what a relay must not forget: a log and a snapshot for
// each session, and tables of small records. It does not read what it keeps.
package store

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/lsm"
)

// Errors that callers act on.
var (
	ErrConflict = errors.New("someone else wrote first")
	ErrFull     = errors.New("the disk is nearly full")
	ErrDamaged  = lsm.ErrDamaged
	ErrInUse    = errors.New("another relay is using")
)

// format names the layout of a store, and of what the relay keeps in it.
const format = "codevs store 1"

func damaged(where string, cause any) error {
	return fmt.Errorf("%w: %s: %v", ErrDamaged, where, cause)
}

func errFormat(where, found string) error {
	if !strings.HasPrefix(found, "codevs store ") {
		return damaged(where, fmt.Sprintf("its format is given as %.40q", found))
	}
	return fmt.Errorf("%s holds %.40q, and this codevs reads %q: use a newer codevs", where, found, format)
}

// A Reader is the part of a [Store] that changes nothing.
type Reader interface {
	// Get returns a record, or nil if there is none.
	Get(ctx context.Context, table, key string) ([]byte, error)
	// List returns the records of a table by key.
	List(ctx context.Context, table string) (map[string][]byte, error)
	// Tables returns those that have records, in any order.
	Tables(ctx context.Context) ([]string, error)

	// Logs returns the sessions that have a log, in any order.
	Logs(ctx context.Context) ([]string, error)
	// Head returns the number of a log's last step, or 0 if there is no log.
	Head(ctx context.Context, session string) (uint64, error)
	// Steps returns one page of the steps that follow the number after. It is
	// empty only at the end of the log. With [ErrDamaged] come the steps before the damage.
	Steps(ctx context.Context, session string, after uint64) ([][]byte, error)
	// Snapshot returns the latest state saved, or nil.
	Snapshot(ctx context.Context, session string) ([]byte, error)
}

// A Store is safe for concurrent use. When a write returns nil it has reached
// the disk, and no read returns what has not. After an error other than [ErrConflict]
// a write may have been made, or not. Every write compares first, so several relays
// can use one that is [Shared].
type Store interface {
	Reader
	// View calls read with the store as it is at one moment, while writes go on.
	// That reader is for one goroutine.
	View(ctx context.Context, read func(Reader) error) error

	// Audit looks for damage that reading would not show.
	Audit(ctx context.Context) error

	// Swap makes all of swaps, or none and returns [ErrConflict].
	Swap(ctx context.Context, swaps ...Swap) error
	// Append adds steps to a log whose last step has the number head, which is
	// 0 for a new log. After a crash the log holds some first ones of them.
	Append(ctx context.Context, session string, head uint64, steps [][]byte) error
	// SaveSnapshot keeps the state after step seq, unless a later one is kept, or the log is gone.
	SaveSnapshot(ctx context.Context, session string, seq uint64, state []byte) error
	// Drop erases a session's log and snapshot. Nothing may append to it meanwhile.
	Drop(ctx context.Context, session string) error

	// Close releases the store, once no other call is running.
	Close() error
}

// A Shared store serves several relays at once, and carries hints between them.
// Hints are not stored, and can be lost.
type Shared interface {
	Store
	// Tell sends a hint of under 8,000 bytes to all listeners, without waiting. It
	// takes the place of one on the same topic that has not left yet.
	Tell(topic, hint string)
	// Listen calls heard with each hint until ctx ends. It calls lapsed first, and
	// again whenever it may have missed some.
	Listen(ctx context.Context, heard func(hint string), lapsed func())
	// Warnings returns the server's settings that an operator should know about.
	Warnings() []string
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
