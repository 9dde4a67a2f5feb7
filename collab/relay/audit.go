package relay

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/backup"
	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A Summary counts what a store or a backup holds.
type Summary struct{ Accounts, Sessions, Steps int }

// IsDamage reports whether err says that a store or a backup is damaged, rather than out of reach.
func IsDamage(err error) bool {
	return errors.Is(err, store.ErrDamaged) || errors.Is(err, backup.ErrDamaged)
}

// An audit checks the entries of a store or a backup as they go by.
type audit struct {
	Summary
	damage  error   // what its faults are a case of
	session string  // of the last step
	master  *master // what that session's steps come to so far
}

func (a *audit) add(e backup.Entry) error {
	if e.Table != "" {
		if e.Table == tableAccounts {
			a.Accounts++
		}
		if err := checkRecord(e); err != nil {
			return fmt.Errorf("%w: record %q of %s: %w", a.damage, e.Key, e.Table, err)
		}
		return nil
	}
	if a.master == nil || e.Key != a.session {
		a.begin(e.Key)
	}
	var r record
	err := wire.Unmarshal(e.Value, &r)
	if err == nil {
		err = a.replay(r, len(e.Value))
	}
	if err != nil {
		return fmt.Errorf("%w: step %d of session %s (%s): %w", a.damage, a.master.at.Seq+1, e.Key, a.master.name, err)
	}
	a.Steps++
	return nil
}

func (a *audit) begin(session string) {
	a.Sessions++
	a.session = session
	a.master, _ = decodeMaster(nil) // there is nothing to decode
}

func (a *audit) replay(r record, size int) (err error) {
	defer func() {
		if p := recover(); p != nil { // apply takes a step to be one that the relay has decided
			err = fmt.Errorf("%v", p)
		}
	}()
	return a.master.apply(r, size)
}

func checkRecord(e backup.Entry) (err error) {
	switch {
	case e.Table == tableRelay && e.Key == keyCertificate:
		_, err = tls.X509KeyPair(e.Value, e.Value)
	case e.Table == tableAccounts:
		var acc account
		if err = wire.Unmarshal(e.Value, &acc); err == nil && strings.ToLower(acc.Name) != e.Key {
			err = fmt.Errorf("it is the account of %q", acc.Name)
		}
	case e.Table == tableTokens:
		err = wire.Unmarshal(e.Value, new(token))
	case e.Table == tableLogins:
		err = wire.Unmarshal(e.Value, new([]string))
	case e.Table == tableInvites:
		err = wire.Unmarshal(e.Value, new(invite))
	case strings.HasPrefix(e.Table, seats("")):
		err = wire.Unmarshal(e.Value, new(seat))
	}
	return err
}

// walk calls record with each record of a store, and log with each session that has
// a log. Damage in one table or log does not keep it from the others.
func walk(ctx context.Context, db store.Reader, record func(backup.Entry) error, log func(session string) error) error {
	tables, tablesErr := db.Tables(ctx)
	sessions, err := db.Logs(ctx)
	if err = errors.Join(tablesErr, err); err != nil {
		return err
	}
	var faults []error
	goOn := func(err error) bool {
		faults = append(faults, err)
		return err == nil || IsDamage(err)
	}
	for _, table := range slices.Sorted(slices.Values(tables)) {
		if !goOn(walkTable(ctx, db, table, record)) {
			return errors.Join(faults...)
		}
	}
	for _, session := range slices.Sorted(slices.Values(sessions)) {
		if !goOn(log(session)) {
			break
		}
	}
	return errors.Join(faults...)
}

func walkTable(ctx context.Context, db store.Reader, table string, use func(backup.Entry) error) error {
	records, err := db.List(ctx, table)
	if err != nil {
		return fmt.Errorf("a record of %s: %w", table, err)
	}
	for _, key := range slices.Sorted(maps.Keys(records)) {
		if err := use(backup.Entry{Table: table, Key: key, Value: records[key]}); err != nil {
			return err
		}
	}
	return nil
}

func walkLog(ctx context.Context, db store.Reader, session string, use func(backup.Entry) error) error {
	for after := uint64(0); ctx.Err() == nil; {
		page, err := db.Steps(ctx, session, after)
		for _, step := range page { // after an error, those before the damage
			if err := use(backup.Entry{Key: session, Value: step}); err != nil {
				return err
			}
		}
		if len(page) == 0 || err != nil {
			return err
		}
		after += uint64(len(page))
	}
	return ctx.Err()
}
