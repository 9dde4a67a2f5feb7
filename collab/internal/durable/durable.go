// Package durable replaces files so that a crash leaves the old one or the new
// one, whole.
package durable

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// WriteFile replaces the file at path with one that only its owner can read.
func WriteFile(path string, data []byte) error { return StreamFile(path, all(data)) }

// StreamFile is [WriteFile] for what write writes. If that fails, the old file stays.
func StreamFile(path string, write func(io.Writer) error) error {
	root, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(replace(root, filepath.Base(path), write, Options{Mode: 0o600}), root.Close())
}

func all(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Options say how [Write] makes a file.
type Options struct {
	Mode     fs.FileMode // its permissions; without any, the usual ones less the umask
	Modified time.Time   // its time, if that is not to be now
	// Check, unless it is nil, is called at the last moment. If it fails, the old file stays.
	Check func() error
}

// Write replaces the file name below root.
func Write(root *os.Root, name string, data []byte, options Options) error {
	return replace(root, name, all(data), options)
}

func replace(root *os.Root, name string, write func(io.Writer) error, options Options) error {
	dir := filepath.Dir(name)
	temp := filepath.Join(dir, ".codevs-"+rand.Text()[:8]+".tmp")
	f, err := root.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, cmp.Or(options.Mode, 0o666))
	if err != nil {
		return named(err, temp, root, name)
	}
	err = write(f)
	if err == nil && options.Mode != 0 {
		_ = f.Chmod(options.Mode) // only the umask can have taken some away, and not every disk has modes
	}
	err = errors.Join(err, f.Sync(), f.Close())
	if err == nil && !options.Modified.IsZero() {
		err = root.Chtimes(temp, time.Time{}, options.Modified)
	}
	if err == nil && options.Check != nil {
		err = options.Check()
	}
	if err == nil {
		err = root.Rename(temp, name)
	}
	if err != nil {
		return named(errors.Join(err, root.Remove(temp)), temp, root, name)
	}
	return syncDir(root, dir)
}

// named gives a failure on the temporary file the name of the real one. The random
// name means nothing to a user, and would make each repetition look like news.
func named(err error, temp string, root *os.Root, name string) error {
	target := filepath.Join(root.Name(), name)
	if e, ok := errors.AsType[*fs.PathError](err); ok && filepath.Base(e.Path) == filepath.Base(temp) {
		return &fs.PathError{Op: "write", Path: target, Err: e.Err}
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok && e.Old == temp {
		return &fs.PathError{Op: "write", Path: target, Err: e.Err}
	}
	return err
}

// SyncDir makes the names in a folder outlive a power cut.
func SyncDir(path string) error {
	root, err := os.OpenRoot(path)
	if err != nil {
		return err
	}
	return errors.Join(syncDir(root, "."), root.Close())
}

func syncDir(root *os.Root, name string) error {
	if runtime.GOOS == "windows" {
		return nil // it cannot, and logs renames itself
	}
	dir, err := root.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
