package project

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/codevs-lang/codevs/model/source"
)

// ReadSaved returns the bytes of a model file, as they are on disk.
func ReadSaved(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > source.MaxSize {
		return nil, readError(path, errTooLarge)
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, readError(path, err)
	}
	return raw, nil
}

// Rewrite replaces a file that still holds before, so that a crash leaves the
// old bytes or the new ones. Its mode stays, and so does a symbolic link to it.
func Rewrite(path string, before, after []byte) error {
	if err := rewrite(realPath(path), before, after); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cause(err))
	}
	return nil
}

func rewrite(path string, before, after []byte) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Mode().Perm()&0o222 == 0 { // renaming would not mind
		return errors.New("it is read-only")
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".codevs-*.tmp")
	if err != nil {
		return err
	}
	_, err = temp.Write(after)
	if err = errors.Join(err, temp.Chmod(info.Mode()), temp.Sync(), temp.Close()); err == nil {
		var now []byte
		if now, err = os.ReadFile(path); err == nil && !bytes.Equal(now, before) {
			err = errors.New("it has changed since it was read")
		}
	}
	if err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(temp.Name()))
	}
	return nil
}
