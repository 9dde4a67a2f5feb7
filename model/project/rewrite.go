package project

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/codevs-lang/codevs/model/internal/transaction"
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
// crash leaves each with its old bytes or its new ones, and [Recover] then makes
// them agree. Modes stay, and so do symbolic links.
func Rewrite(revisions ...Revision) error { return RewriteContext(context.Background(), revisions...) }

// RewriteContext is [Rewrite], which undoes its work if ctx ends before that is complete.
func RewriteContext(ctx context.Context, revisions ...Revision) error {
	var paths []string
	var files []transaction.File
	planned := map[string][]byte{}
	for _, r := range revisions {
		abs, err := Abs(r.Path)
		if err != nil {
			return err
		}
		paths, abs = append(paths, r.Path), realPath(abs)
		if after, linked := planned[abs]; !linked || !bytes.Equal(after, r.After) { // two links to a file may ask for the same
			planned[abs] = r.After
			files = append(files, transaction.File{Name: r.Path, Path: abs, Before: r.Before, After: r.After})
		}
	}
	return transaction.Commit(ctx, planFolders(paths), files)
}

// planFolders returns where the plan of a change to some files may be kept, the best place first.
// The higher it is, the more commands find it, since [Recover] looks upwards.
func planFolders(paths []string) []string {
	var first, common string
	for _, path := range paths {
		abs, _ := Abs(path) // the caller has seen it work
		dir := realPath(filepath.Dir(abs))
		if first == "" {
			for first = dir; !isDir(first) && first != filepath.Dir(first); {
				first = filepath.Dir(first)
			}
			common = first
		}
		for !within(common, dir) && common != filepath.Dir(common) {
			common = filepath.Dir(common)
		}
	}
	top := Root(common)
	if here, err := Abs("."); err == nil && top == common && within(here, common) {
		top = here
	}
	return []string{top, common, first}
}

// Recover settles what a crash has left of a [Rewrite] or a [Create] in some folders, or
// above them. Their paths are [Canonical]. A change that was not complete is undone, but no
// later edit is. It returns what the user should be told of each.
func Recover(folders ...string) (reports []string, err error) {
	seen := map[string]bool{}
	for _, dir := range folders {
		for ; !seen[dir]; dir = filepath.Dir(dir) {
			seen[dir] = true
			report, failed := transaction.Recover(dir)
			if report != "" {
				reports = append(reports, report)
			}
			err = errors.Join(err, failed)
		}
	}
	return reports, err
}
