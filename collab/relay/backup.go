package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/codevs-lang/codevs/collab/internal/backup"
	"github.com/codevs-lang/codevs/collab/internal/durable"
	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/project"
)

// Backup writes the store that config names as it is at one moment, while relays
// go on using it. It replays every log, so that what it has written can be restored.
// A damaged log is written as far as it is whole. The error then names it, and says that there is a backup.
func Backup(ctx context.Context, config Config, w io.Writer) (Summary, error) {
	return errandBackup.run(ctx, config, w)
}

// BackupFile is [Backup] into a file that only its owner can read. If no backup is written, the file stays as it was.
func BackupFile(ctx context.Context, config Config, path string) (summary Summary, err error) {
	if info, err := os.Stat(path); err == nil && !project.IsFile(info.Mode()) {
		return summary, fmt.Errorf("%s is not a file; name one, or - for standard output", path)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	var gaps error
	err = durable.StreamFile(path, func(w io.Writer) (err error) {
		summary, err = Backup(ctx, config, w)
		if !errors.As(err, new(partial)) {
			return err
		}
		gaps = err
		kept, err := keepOlder(path)
		if kept != "" {
			gaps = fmt.Errorf("%w\nan earlier backup, which may have what is missing, is kept as %s", gaps, kept)
		}
		return err
	})
	return summary, cmp.Or(err, gaps)
}

// keepOlder gives the backup at path a second name, and returns that, or "" if there is no backup.
// One that is kept already stays, as the file at path then has the same gaps.
func keepOlder(path string) (string, error) {
	kept := path + ".before-damage"
	if _, err := os.Stat(kept); err == nil {
		return kept, nil
	}
	err := os.Link(path, kept)
	if err != nil { // not every disk has links
		err = os.Rename(path, kept)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return kept, err
}

// A partial is the damage that a backup was written in spite of.
type partial struct{ error }

func (p partial) Unwrap() error { return p.error }

// backUpStore fails for a damaged record, since a relay without its accounts or its key is of no use.
func backUpStore(ctx context.Context, db store.Store, w io.Writer) (Summary, error) {
	a := audit{damage: store.ErrDamaged}
	damage := db.Audit(ctx)
	if damage != nil && !IsDamage(damage) {
		return a.Summary, damage
	}
	err := db.View(ctx, func(db store.Reader) error {
		return backup.Write(w, func(write func(backup.Entry) error) error {
			add := func(e backup.Entry) error {
				if err := a.add(e); err != nil {
					return err
				}
				return write(e)
			}
			return walk(ctx, db, add, func(session string) error {
				before := a.Steps
				err := walkLog(ctx, db, session, add)
				if !IsDamage(err) {
					return err
				}
				if a.Steps > before {
					err = fmt.Errorf("%w; session %q is whole up to step %d", err, a.master.name, a.Steps-before)
				}
				damage = errors.Join(damage, err)
				return nil
			})
		})
	})
	if err != nil || damage == nil {
		return a.Summary, errors.Join(damage, err)
	}
	return a.Summary, partial{fmt.Errorf("%w\nthe backup was written all the same: it has every other session, and each damaged one as far as it is whole", damage)}
}

// Restore fills the empty store that config names from a backup. No relay opens
// the store until that has succeeded, and it can be tried again.
func Restore(ctx context.Context, config Config, file io.Reader) (Summary, error) {
	if err := checkAhead(file); err != nil {
		return Summary{}, err
	}
	entries, err := backup.NewReader(file)
	if err != nil {
		return Summary{}, err
	}
	r := restorer{audit: audit{damage: backup.ErrDamaged}}
	err = store.Fill(ctx, config.Store, config.Data, func(db store.Store) error {
		r.db = db
		if err := entries.Each(func(e backup.Entry) error { return cmp.Or(ctx.Err(), r.restore(ctx, e)) }); err != nil {
			return err
		}
		return r.flush(ctx, true)
	})
	return r.Summary, err
}

// checkAhead refuses a damaged backup before anything is made of it, if it can be read twice.
func checkAhead(file io.Reader) error {
	seeker, ok := file.(io.Seeker)
	if !ok {
		return nil
	}
	start, err := seeker.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil //nolint:nilerr // it is a pipe
	}
	r, err := backup.NewReader(file)
	if err == nil {
		err = r.Check()
	}
	if err == nil {
		_, err = seeker.Seek(start, io.SeekStart)
	}
	return err
}

// A restorer gathers entries, as each write waits for the disk.
type restorer struct {
	audit
	db      store.Store
	records []store.Swap
	steps   [][]byte // of the audit's session
	size    int
}

func (r *restorer) restore(ctx context.Context, e backup.Entry) error {
	const mostRecords, mostBytes = 32, 1 << 20 // PostgreSQL takes a lock for each record
	if ends := e.Table == "" && e.Key != r.session; ends || len(r.records) >= mostRecords || r.size >= mostBytes {
		if err := r.flush(ctx, ends); err != nil {
			return err
		}
	}
	if r.size += len(e.Value); e.Table == "" {
		r.steps = append(r.steps, e.Value)
	} else {
		r.records = append(r.records, store.Swap{Table: e.Table, Key: e.Key, New: e.Value})
	}
	return r.add(e)
}

// flush writes what has gathered and, at the end of a log, its snapshot.
func (r *restorer) flush(ctx context.Context, ends bool) (err error) {
	if len(r.records) > 0 {
		err = r.db.Swap(ctx, r.records...)
	}
	if len(r.steps) > 0 && err == nil {
		err = r.db.Append(ctx, r.session, r.master.at.Seq-uint64(len(r.steps)), r.steps)
	}
	r.records, r.steps, r.size = nil, nil, 0
	if !ends || r.master == nil || err != nil {
		return err
	}
	raw, err := wire.Marshal(r.master.save())
	if err != nil {
		return err
	}
	return r.db.SaveSnapshot(ctx, r.session, r.master.at.Seq, raw)
}
