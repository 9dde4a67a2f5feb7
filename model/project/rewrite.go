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

// A Revision is the bytes of a file as they were read, and as they are to be.
type Revision struct {
	Path          string
	Before, After []byte
}

// Rewrite replaces files that still hold what was read: all of them, or none. A
// crash leaves each with its old bytes or its new ones. Modes stay, and so do
// symbolic links.
func Rewrite(revisions ...Revision) error {
	var temps []string
	defer func() {
		for _, temp := range temps {
			_ = os.Remove(temp) // it is still there only after a failure, which is reported
		}
	}()
	for _, r := range revisions {
		temp, err := r.stage()
		if temp != "" {
			temps = append(temps, temp)
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", r.Path, cause(err))
		}
	}
	for i, r := range revisions {
		if err := r.commit(temps[i]); err != nil {
			err = fmt.Errorf("cannot write %s: %w", r.Path, cause(err))
			for _, done := range revisions[:i] {
				err = errors.Join(err, Rewrite(Revision{done.Path, done.After, done.Before}))
			}
			return err
		}
	}
	return nil
}

// stage writes the new bytes beside the file, and returns where.
func (r Revision) stage() (string, error) {
	info, err := os.Stat(r.Path)
	if err != nil {
		return "", err
	}
	if info.Mode().Perm()&0o222 == 0 { // renaming would not mind
		return "", errors.New("it is read-only")
	}
	temp, err := os.CreateTemp(filepath.Dir(realPath(r.Path)), ".codevs-*.tmp")
	if err != nil {
		return "", err
	}
	_, err = temp.Write(r.After)
	return temp.Name(), errors.Join(err, temp.Chmod(info.Mode()), temp.Sync(), temp.Close())
}

func (r Revision) commit(temp string) error {
	now, err := os.ReadFile(r.Path)
	if err != nil {
		return err
	}
	if !bytes.Equal(now, r.Before) {
		return errors.New("it has changed since it was read")
	}
	return os.Rename(temp, realPath(r.Path))
}
