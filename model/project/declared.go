package project

import (
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Declared returns the names that the package in a folder declares, each with
// the name of its file. The folder need not exist.
func Declared(dir string) (map[string]string, error) {
	entries, err := system.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, readError(dir, err)
	}
	names := map[string]string{}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if !hasExt(path, NativeExt) || isHidden(entry.Name()) || isDir(path) {
			continue
		}
		decoded, err := read(path)
		if err != nil {
			return nil, readError(path, err)
		}
		for _, placed := range syntax.Parse(source.NewFile(path, decoded.Text), nil).Decls {
			names[placed.Decl.Name.Name] = entry.Name()
		}
	}
	return names, nil
}
