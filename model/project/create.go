package project

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/codevs-lang/codevs/model/internal/transaction"
)

// Create writes new files, given by their paths below dir, and the folders that
// they need: all of them or none, as [Rewrite] does. It returns their paths, in order.
// It replaces nothing; if a file is in the way, the error is an [io/fs.ErrExist].
func Create(dir string, files map[string][]byte) (paths []string, err error) {
	var creations []transaction.File
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if !filepath.IsLocal(filepath.FromSlash(name)) {
			return nil, fmt.Errorf("%q is no name for a file in %s", name, dir)
		}
		path := filepath.Join(dir, filepath.FromSlash(name))
		abs, err := Abs(path)
		if err != nil {
			return nil, err
		}
		target := filepath.Join(realPath(filepath.Dir(abs)), filepath.Base(abs))
		paths, creations = append(paths, path), append(creations, transaction.File{Name: path, Path: target, After: files[name], Create: true})
	}
	if err := transaction.Commit(context.Background(), planFolders(paths), creations); err != nil {
		return nil, err
	}
	return paths, nil
}
