package project

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/codevs-lang/codevs/model/formats"
)

// NativeExt is the extension of our own model files. It matches in any letter case.
const NativeExt = ".devs"

// sessionMark is the folder that makes its parent a shared session.
const sessionMark = ".codevs"

// Root returns the top of the shared session or git repository that the folder at
// an absolute path is in, or else that folder.
func Root(folder string) string {
	for dir := folder; ; dir = filepath.Dir(dir) {
		if _, err := system.Lstat(filepath.Join(dir, ".git")); err == nil || isDir(filepath.Join(dir, sessionMark)) {
			return dir
		}
		if dir == filepath.Dir(dir) {
			return folder
		}
	}
}

// IsModel reports whether path has the extension of a model file.
func IsModel(path string) bool { return hasExt(path, NativeExt) || formats.ByPath(path) != nil }

func hasExt(path, ext string) bool { return strings.EqualFold(filepath.Ext(path), ext) }

// isHidden is also true of editors' lock files and of what macOS leaves on
// foreign disks, whose names end like those of the files beside them.
func isHidden(name string) bool { return strings.HasPrefix(name, ".") }

// isPassedOver reports whether a walk leaves out what has this name.
func isPassedOver(name string) bool { return isHidden(name) || name == "node_modules" }

// within reports whether path is dir or lies below it. Both are clean.
func within(dir, path string) bool {
	rest, ok := strings.CutPrefix(path, dir)
	return ok && (rest == "" || os.IsPathSeparator(rest[0]) || os.IsPathSeparator(dir[len(dir)-1]))
}

// Abs is [filepath.Abs], except that it starts from the real current folder, so
// that `..` means what it means to the operating system.
func Abs(path string) (string, error) {
	if filepath.VolumeName(path) != "" || path != "" && os.IsPathSeparator(path[0]) {
		return filepath.Abs(path)
	}
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return filepath.Join(realPath(dir), path), nil
}

// Key returns the key of the file at an absolute path, which need not exist.
func Key(path string) string {
	key := spelledChild(Canonical(filepath.Dir(path)), filepath.Base(path))
	if target := realPath(key); target != key {
		target = Canonical(target)
		if isAlias(key, target) {
			return target
		}
	}
	return key
}

// isAlias reports whether key is only another name, in the same folder, for the
// model at target. A link to a file elsewhere is a member of its own folder.
func isAlias(key, target string) bool {
	return key != target && filepath.Dir(key) == filepath.Dir(target) && IsModel(target) && !isHidden(filepath.Base(target))
}
