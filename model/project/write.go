package project

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// WriteFile creates or replaces a file. A crash leaves it as it was, or whole.
// Its mode stays, and so does a symbolic link to it.
func WriteFile(path string, data []byte) error {
	return beside(path, func(temp *os.File) error {
		_, err := temp.Write(data)
		if info, missing := system.Stat(path); missing == nil {
			err = errors.Join(err, temp.Chmod(info.Mode()))
		}
		if err = errors.Join(err, temp.Sync(), temp.Close()); err != nil {
			return err
		}
		return os.Rename(temp.Name(), realPath(path))
	})
}

// CanWrite returns the error that [WriteFile] would, as far as that shows beforehand.
func CanWrite(path string) error { return beside(path, (*os.File).Close) }

// beside calls use with a new file that could take the place of another.
func beside(path string, use func(temp *os.File) error) error {
	var temp *os.File
	info, err := system.Stat(path)
	switch {
	case err == nil && !IsFile(info.Mode()):
		err = errors.New("it is not a regular file")
	case err == nil && info.Mode().Perm()&0o222 == 0: // renaming would not mind
		err = errors.New("it is read-only")
	default: // os.CreateTemp would ignore the umask
		temp, err = os.OpenFile(filepath.Join(filepath.Dir(realPath(path)), ".codevs-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err == nil {
		err = use(temp)
		_ = os.Remove(temp.Name()) // it is gone if it has taken that place
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cause(err))
	}
	return nil
}
