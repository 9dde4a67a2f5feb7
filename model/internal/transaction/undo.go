package transaction

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Recover settles the transaction of a process that has died, if its plan is in a
// folder. It returns what the user should be told, or "" if there was none.
func Recover(home string) (report string, err error) {
	if !exists(filepath.Join(home, lockName)) && !exists(filepath.Join(home, planName)) {
		return "", nil
	}
	release, err := tryLock(home)
	if errors.Is(err, errLocked) { // that process is still at work
		return "", nil
	} else if err != nil {
		return "", fmt.Errorf("a command may have changed only some of its files in %s, and that cannot be undone: %w", home, err)
	}
	defer release()
	return recoverLocked(home, func() error { return nil })
}

func recoverLocked(home string, step func() error) (report string, err error) {
	t := &transaction{home: home, step: step}
	done, err := t.readPlan()
	if err != nil {
		return "", unlessMissing(err)
	}
	stopped := "an earlier command was stopped while it changed files in " + home
	if done {
		if err := t.tidy(); err != nil {
			return "", fmt.Errorf("%s; its change is complete, but its temporary files cannot be removed: %w", stopped, err)
		}
		return stopped + "; its change is complete", nil
	}
	kept, err := t.undo()
	report = stopped + "; its change has been undone"
	if err != nil {
		report, err = stopped, fmt.Errorf("some of those files are changed and some are not, and that cannot be undone: %w", err)
	}
	for _, note := range kept {
		report += "\n" + note
	}
	return report, err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// undo puts the old versions back, and can be repeated after any failure. It
// returns a note for each file that someone else has changed meanwhile.
func (t *transaction) undo() (kept []string, err error) {
	for i, e := range t.Files {
		note, failed := t.restore(e, t.paths(i))
		if note != "" {
			kept = append(kept, note)
		}
		if failed != nil && err == nil {
			err = fmt.Errorf("cannot restore %s: %w", t.abs(e.Path), cause(failed))
		}
	}
	if err == nil {
		err = t.syncFolders() // a power cut must not bring an ".old" back without its ".new"
	}
	if err != nil {
		return kept, err
	}
	return kept, t.tidy()
}

// restore touches a file only if its ".old" is beside it. So a plan that came with
// someone else's files cannot reach outside them.
func (t *transaction) restore(e entry, p paths) (note string, err error) {
	if _, err := os.Lstat(p.old); err != nil {
		return "", unlessMissing(err)
	}
	if exists(p.new) {
		return "", t.remove(p.old)
	}
	now, err := os.ReadFile(p.file)
	missing := errors.Is(err, fs.ErrNotExist)
	untouched := err == nil && bytes.Equal(sum(now), e.Sum)
	switch {
	case err != nil && !missing:
		return "", err
	case e.Created && untouched:
		return "", t.remove(p.file)
	case e.Created && missing:
		return "", nil
	case e.Created:
		return p.file + " has been edited since it was written, and is kept", nil
	case untouched:
		return "", t.do(func() error { return os.Rename(p.old, p.file) })
	}
	if old, err := os.ReadFile(p.old); err != nil || !missing && bytes.Equal(old, now) { // as after a git checkout
		return "", err
	}
	aside := p.file + ".before"
	for n := 2; exists(aside); n++ {
		aside = fmt.Sprintf("%s.before%d", p.file, n)
	}
	if err := t.do(func() error { return os.Rename(p.old, aside) }); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s has been changed since, and is left as it is; its earlier text is kept as %s", p.file, filepath.Base(aside)), nil
}

// tidy removes the neighbours, the new folders that have stayed empty, and last the plan.
func (t *transaction) tidy() error {
	for i := range t.Files {
		p := t.paths(i)
		if err := errors.Join(t.remove(p.old), t.remove(p.new)); err != nil {
			return err
		}
	}
	for _, stored := range slices.Backward(t.Folders) {
		if info, err := os.Lstat(t.abs(stored)); err == nil && info.IsDir() && filepath.IsLocal(string(stored)) {
			_ = os.Remove(t.abs(stored)) // it fails unless the folder is empty
		}
	}
	if err := t.syncFolders(); err != nil {
		return err
	}
	return t.remove(t.planPath())
}

func (t *transaction) remove(path string) error {
	if _, err := os.Lstat(path); err != nil {
		return unlessMissing(err)
	}
	return t.do(func() error { return os.Remove(path) })
}
