package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/codevs-lang/codevs/collab/internal/durable"
)

// reserve is the free space below which writes are refused. It leaves room to merge
// tables, which gives back the space of what was deleted.
const reserve = 128 << 20

const formatFile = "format"

// A folder is the files around a Badger database that guard it.
type folder struct {
	path string
	lock *flock.Flock
	// mark counts the commits a second time, because a damaged log looks
	// like one that ends early. It is not synced, so it may lag but never leads.
	mark *os.File
	free func(path string) (uint64, error)
}

func (f *folder) badgerDir() string { return filepath.Join(f.path, "badger") }

func openFolder(path string, free func(string) (uint64, error)) (*folder, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, err
	}
	if err := checkFormat(path); err != nil {
		return nil, err
	}
	f := &folder{path: path, lock: flock.New(filepath.Join(path, "lock")), free: free}
	if locked, err := f.lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, fmt.Errorf("%w %s", ErrInUse, path)
	}
	var err error
	if f.mark, err = os.OpenFile(filepath.Join(path, "commits"), os.O_RDWR|os.O_CREATE, 0o600); err != nil {
		return nil, errors.Join(err, f.lock.Unlock())
	}
	return f, nil
}

func (f *folder) close() error { return errors.Join(f.mark.Close(), f.lock.Unlock()) }

// checkFormat comes before all else, so that a newer store is left untouched.
func checkFormat(dir string) error {
	name := filepath.Join(dir, formatFile)
	text, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return durable.WriteFile(name, []byte(format+"\n"))
	}
	if found := strings.TrimSpace(string(text)); err == nil && found != format {
		return errFormat(dir, found)
	}
	return err
}

// noteFull makes the system's error for a full disk a case of [ErrFull].
func noteFull(err error) error {
	if isDiskFull(err) {
		return fmt.Errorf("%w: %w", ErrFull, err)
	}
	return err
}

func (f *folder) checkSpace() error {
	free, err := f.free(f.path)
	if err == nil && free < reserve {
		return fmt.Errorf("%w: %s has %d MiB free and needs %d", ErrFull, f.path, free>>20, reserve>>20)
	}
	return err
}

func (f *folder) markCommits(n uint64) error {
	_, err := f.mark.WriteAt(number(n), 0)
	return err
}

func (f *folder) checkCommits(found uint64) error {
	var raw [8]byte
	if _, err := f.mark.ReadAt(raw[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if made := binary.BigEndian.Uint64(raw[:]); found < made {
		return fmt.Errorf("%w: %s holds %d of the %d commits that were made; restore a backup, or delete %s to go on without the rest",
			ErrDamaged, f.badgerDir(), found, made, f.mark.Name())
	}
	return nil
}
