package lsm

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/codevs-lang/codevs/collab/internal/durable"
)

// A disk is all the ways in which a database changes files. Tests give it one that fails, and loses power.
type disk interface {
	open(path string, flag int) (file, error) // for writing
	rename(from, to string) error
	remove(path string) error
	makeDir(path string) error // unless it is there
	syncDir(path string) error
}

type file interface {
	io.WriterAt
	io.Closer
	Truncate(size int64) error
	Sync() error
}

// A systemDisk is the real one. On Windows Go syncs a file with FlushFileBuffers, and
// on macOS with F_FULLFSYNC. Both empty the drive's own cache as well.
type systemDisk struct{}

type systemFile struct{ *os.File }

func (systemDisk) open(path string, flag int) (file, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|flag, 0o600)
	if err != nil {
		return nil, err
	}
	return systemFile{f}, nil
}

func (systemDisk) rename(from, to string) error { return os.Rename(from, to) }
func (systemDisk) remove(path string) error     { return os.Remove(path) }
func (systemDisk) syncDir(path string) error    { return durable.SyncDir(path) }

func (systemDisk) makeDir(path string) error {
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return durable.SyncDir(filepath.Dir(path))
}

// writeFile writes and syncs a file, or removes what it has written. The name is not synced.
func writeFile(d disk, path string, data []byte) error {
	f, err := d.open(path, os.O_CREATE|os.O_TRUNC)
	if err != nil {
		return err
	}
	if _, err = f.WriteAt(data, 0); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err != nil {
		_ = d.remove(path) // or else the next start does
	}
	return err
}
