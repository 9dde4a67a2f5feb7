package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A store has this record from before the first write of a restore until after its last.
const tableRestore, keyRestore = "restore", "unfinished"

// Open opens the PostgreSQL database at a URL or, if that is empty, the store in a folder.
// It makes a store if there is none.
func Open(ctx context.Context, url, dir string) (Store, error) {
	s, err := openAny(ctx, url, dir)
	if err != nil {
		return nil, err
	}
	return finished(ctx, s)
}

func openAny(ctx context.Context, url, dir string) (Store, error) {
	if url == "" {
		return OpenBadger(dir)
	}
	return OpenPostgres(ctx, url)
}

// OpenToRead is [Open] for a store that exists, and that nothing is written to.
func OpenToRead(ctx context.Context, url, dir string) (s Store, err error) {
	if url != "" {
		s, err = connectPostgres(ctx, url, false)
	} else if _, err = os.Stat(filepath.Join(dir, formatFile)); errors.Is(err, fs.ErrNotExist) {
		err = errNoData(dir)
	} else {
		s, err = readBadger(dir)
	}
	if err != nil {
		return nil, err
	}
	return finished(ctx, s)
}

func errNoData(dir string) error { return fmt.Errorf("%s holds no relay's data", dir) }

func finished(ctx context.Context, s Store) (Store, error) {
	mark, err := s.Get(ctx, tableRestore, keyRestore)
	if mark != nil {
		err = fmt.Errorf("%w: a restore into it has not finished; run codevs relay restore again", ErrDamaged)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Fill has write fill an empty store, which [Open] refuses until write has
// succeeded. What an earlier attempt has left is erased.
func Fill(ctx context.Context, url, dir string, write func(Store) error) (err error) {
	s, err := openAny(ctx, url, dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if p, shared := s.(*Postgres); shared {
		release, err := p.exclude(ctx)
		if err != nil {
			return err
		}
		defer release()
	}
	earlier, getErr := s.Get(ctx, tableRestore, keyRestore)
	tables, tablesErr := s.Tables(ctx)
	logs, logsErr := s.Logs(ctx)
	if err := cmp.Or(getErr, tablesErr, logsErr); err != nil {
		return err
	}
	if earlier == nil && len(tables)+len(logs) > 0 {
		return errors.New("a relay has used this store; restore into a new folder or schema")
	}
	mark := []byte(rand.Text())
	if err := s.Swap(ctx, Swap{tableRestore, keyRestore, earlier, mark}); err != nil {
		return err
	}
	if err := erase(ctx, s, tables, logs); err != nil {
		return err
	}
	if err := write(s); err != nil {
		return err
	}
	return s.Swap(ctx, Swap{tableRestore, keyRestore, mark, nil})
}

func erase(ctx context.Context, s Store, tables, logs []string) error {
	for _, table := range tables {
		if table == tableRestore {
			continue
		}
		records, err := s.List(ctx, table)
		if err != nil {
			return err
		}
		for key, old := range records {
			if err := s.Swap(ctx, Swap{table, key, old, nil}); err != nil {
				return err
			}
		}
	}
	for _, session := range logs {
		if err := s.Drop(ctx, session); err != nil {
			return err
		}
	}
	return nil
}
