// Package transaction changes several files together: all of them, or none.
//
// No system replaces two files in one step, so a transaction keeps this true:
// until its plan is marked done, every file that it has replaced has its old
// version beside it, and the plan on disk names them all. Whoever finds a plan
// that is not done, and whose lock is free, can therefore undo it. That takes
// only renames and removals, which work on a full disk.
//
// Each of these stages is synced before the next one starts:
//
//  1. The plan is written, with the paths and the hashes of the new contents.
//  2. Each file gets two hidden neighbours, ".new" and ".old". For a file that
//     is being created, ".old" is empty.
//  3. Each ".new" is renamed to its file. So a file has been replaced if, and
//     only if, it has an ".old" and no ".new".
//  4. The plan is marked done.
//  5. The neighbours are removed, and then the plan.
//
// A failure, an interruption and the recovery from a crash all run the same undo.
package transaction

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A File is one file to change.
type File struct {
	Name          string // for messages
	Path          string // absolute, and without symbolic links
	Before, After []byte
	Create        bool // nothing may be at Path yet; missing folders are made
}

// A transaction is a plan whose lock is held.
type transaction struct {
	plan
	home string // the folder of the plan and the lock
	// step is called before each change to the disk. Tests stop the work there, or fail it.
	step func() error
}

// Commit changes all files, or none if it returns an error. That is ctx's own, unwrapped, if
// ctx has ended and there is nothing else to tell. The plan is kept in the first of homes
// that can be written to, where [Recover] must look after a crash.
func Commit(ctx context.Context, homes []string, files []File) error {
	return commit(ctx, homes, files, func() error { return nil })
}

func commit(ctx context.Context, homes []string, files []File, step func() error) error {
	if len(files) == 0 {
		return nil
	}
	home, release, err := lockFirst(ctx, homes)
	if err != nil {
		return cmp.Or(ctx.Err(), files[0].failed(err))
	}
	defer release()
	if report, err := recoverLocked(home, step); report != "" || err != nil { // what was read may be half of that change
		return errors.Join(err, errors.New(report+"\nthis command has changed nothing; run it again"))
	}
	t := &transaction{home: home, step: step}
	if t.plan, err = newPlan(home, files); err != nil {
		return err
	}
	if err := t.apply(ctx, files); err != nil {
		kept, failed := t.undo()
		for _, note := range kept {
			err = fmt.Errorf("%w\n%s", err, note)
		}
		if failed != nil {
			err = fmt.Errorf("%w\nsome files may still be changed, and the next codevs command will try again to undo that: %w", err, failed)
		}
		return err
	}
	_ = t.tidy() // the change is made, and the next command removes what is left
	return nil
}

// apply goes through stages 1 to 4.
func (t *transaction) apply(ctx context.Context, files []File) error {
	each := func(do func(File, paths) error) error {
		for i, f := range files {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := do(f, t.paths(i)); err != nil {
				return f.failed(err)
			}
		}
		return files[0].failed(t.syncFolders())
	}
	if err := t.writePlan(); err != nil {
		return files[0].failed(err)
	}
	for _, folder := range t.Folders {
		if err := t.do(func() error { return os.Mkdir(t.abs(folder), 0o777) }); err != nil {
			return files[0].failed(err)
		}
	}
	if err := each(t.stage); err != nil {
		return err
	}
	if err := each(t.replace); err != nil {
		return err
	}
	return files[0].failed(t.markDone())
}

func (t *transaction) do(change func() error) error {
	if err := t.step(); err != nil {
		return err
	}
	return change()
}

// stage gives a file its neighbours.
func (t *transaction) stage(f File, p paths) error {
	if f.Create {
		if err := f.check(); err != nil {
			return err
		}
		if err := t.write(p.new, f.After, nil); err != nil {
			return err
		}
		return t.write(p.old, nil, nil)
	}
	info, err := os.Stat(p.file)
	if err != nil {
		return err
	}
	if info.Mode().Perm()&0o222 == 0 { // renaming would not mind
		return errors.New("it is read-only")
	}
	if err := t.write(p.new, f.After, info); err != nil {
		return err
	}
	if t.do(func() error { return os.Link(p.file, p.old) }) != nil { // not every disk has links
		return t.write(p.old, f.Before, info)
	}
	return nil
}

// write makes a new file, with the mode of like unless that is nil.
func (t *transaction) write(path string, data []byte, like fs.FileInfo) error {
	mode := fs.FileMode(0o666)
	if like != nil {
		mode = like.Mode().Perm()
	}
	var f *os.File
	err := t.do(func() (err error) {
		f, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		return err
	})
	if err != nil {
		return err
	}
	err = t.do(func() error {
		_, err := f.Write(data)
		return err
	})
	if err == nil && like != nil {
		err = f.Chmod(like.Mode()) // the umask may have taken some of it away
	}
	if err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

func (t *transaction) replace(f File, p paths) error {
	return t.do(func() error {
		if err := f.check(); err != nil {
			return err
		}
		return os.Rename(p.new, p.file)
	})
}

// check fails unless the disk is as the caller saw it.
func (f File) check() error {
	if f.Create {
		_, err := os.Lstat(f.Path)
		if err == nil {
			return inTheWay(f.Name)
		}
		return unlessMissing(err)
	}
	now, err := os.ReadFile(f.Path)
	if err == nil && !bytes.Equal(now, f.Before) {
		return errors.New("it has changed since it was read")
	}
	return err
}

// failed names the file in an error, in place of the hidden one that the system names.
func (f File) failed(err error) error {
	if err == nil || errors.As(err, new(inTheWay)) {
		return err
	}
	return fmt.Errorf("cannot write %s: %w", f.Name, cause(err))
}

func cause(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	if failed, ok := errors.AsType[*os.LinkError](err); ok {
		return failed.Err
	}
	return err
}

func unlessMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// missingFolders returns those that must be made for a new file, the outermost first.
func (f File) missingFolders() (missing []string, err error) {
	for dir, name := filepath.Dir(f.Path), filepath.Dir(f.Name); dir != filepath.Dir(dir); dir, name = filepath.Dir(dir), filepath.Dir(name) {
		if info, err := os.Lstat(dir); err != nil {
			missing = append(missing, dir)
		} else if info.Mode().IsRegular() || info.Mode()&fs.ModeSymlink != 0 { // only a broken link is left in a path
			return nil, inTheWay(name)
		} else {
			break
		}
	}
	slices.Reverse(missing)
	return missing, nil
}

type inTheWay string

func (name inTheWay) Error() string {
	return filepath.ToSlash(string(name)) + " exists already; nothing was written"
}

func (inTheWay) Unwrap() error { return fs.ErrExist }
