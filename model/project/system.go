package project

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A fileSystem answers what a project asks of the operating system.
type fileSystem interface {
	Stat(path string) (fs.FileInfo, error)
	Lstat(path string) (fs.FileInfo, error)
	ReadDir(path string) ([]fs.DirEntry, error)
	Readlink(path string) (string, error)
	EvalSymlinks(path string) (string, error)
	Open(path string) (*os.File, error)
}

// system is this machine's, except in the tests of what Windows and macOS answer.
var system fileSystem = hostSystem{}

type hostSystem struct{}

func (hostSystem) Stat(path string) (fs.FileInfo, error)      { return os.Stat(path) }
func (hostSystem) Lstat(path string) (fs.FileInfo, error)     { return os.Lstat(path) }
func (hostSystem) ReadDir(path string) ([]fs.DirEntry, error) { return os.ReadDir(path) }
func (hostSystem) Readlink(path string) (string, error)       { return os.Readlink(path) }
func (hostSystem) EvalSymlinks(path string) (string, error)   { return filepath.EvalSymlinks(path) }
func (hostSystem) Open(path string) (*os.File, error)         { return os.Open(path) }

// IsFile reports whether a mode from [os.Stat] is that of an ordinary file. Unlike
// [fs.FileMode.IsRegular] it accepts the files that OneDrive and its like keep on
// Windows, which Go calls irregular.
func IsFile(mode fs.FileMode) bool { return mode.Type()&^fs.ModeIrregular == 0 }

// Canonical returns the one name of whatever is at an absolute path, which need
// not exist: without links, and spelled as the disk lists it.
func Canonical(path string) string {
	if runtime.GOOS == "windows" { // there, resolving links corrects the spelling too
		return realPath(path)
	}
	return spelledPath(realPath(path))
}

// realPath resolves the symbolic links and junctions in as much of path as exists.
func realPath(path string) string {
	hops := 40 // ends a loop of junctions
	var resolve func(path string) string
	resolve = func(path string) string {
		resolved, err := system.EvalSymlinks(path) // it stops at a junction
		if parent := filepath.Dir(path); err != nil && parent == path {
			return path
		} else if err != nil {
			path = filepath.Join(resolve(parent), filepath.Base(path))
			if resolved, err = system.EvalSymlinks(path); err != nil {
				return path
			}
		}
		target, ok := junction(resolved)
		if !ok || hops == 0 {
			return resolved
		}
		hops--
		return resolve(target)
	}
	return resolve(path)
}

// junction returns the folder that path leads to, if it is Windows' other kind of
// link. One that mounts a whole disk is left as it is, since that has no better name.
func junction(path string) (target string, ok bool) {
	if info, err := system.Lstat(path); err != nil || info.Mode().Type() != fs.ModeIrregular {
		return "", false
	}
	target, err := system.Readlink(path)
	return target, err == nil && !strings.HasPrefix(target, `\\?\Volume`)
}

func isLink(path string) bool {
	_, err := system.Readlink(path)
	return err == nil
}

func spelledPath(path string) string {
	parent := filepath.Dir(path)
	if parent == path {
		return path
	}
	return spelledChild(spelledPath(parent), filepath.Base(path))
}

// spelledChild joins dir with the name under which it lists what is called name.
// Most disks of macOS and Windows open `lib` for `Lib`, and those of macOS also
// take an accent as a character of its own or as part of its letter.
func spelledChild(dir, name string) string {
	path := filepath.Join(dir, name)
	others := []string{strings.ToLower(name), strings.ToUpper(name), norm.NFC.String(name), norm.NFD.String(name)}
	opensToo := func(other string) bool { return other != name && exists(filepath.Join(dir, other)) }
	if !slices.ContainsFunc(others, opensToo) || !exists(path) { // which spares other disks the listing
		return path
	}
	entries, _ := system.ReadDir(dir) // in a folder that cannot be listed, a name stays as it is
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name }) {
		return path
	}
	for _, entry := range entries {
		if foldName(entry.Name()) == foldName(name) {
			return filepath.Join(dir, entry.Name())
		}
	}
	return path
}

// foldName is the same for all spellings of a name.
func foldName(name string) string { return strings.ToLower(norm.NFC.String(name)) }

func isDir(path string) bool {
	info, err := system.Stat(path)
	return err == nil && info.IsDir()
}

// exists is true of a symbolic link that leads nowhere, too.
func exists(path string) bool {
	_, err := system.Lstat(path)
	return err == nil
}
