package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

// A HeldError reports a folder that another process keeps in step with its session.
type HeldError struct {
	Dir    string
	Holder string // such as "codevs lsp (process 4711)"
}

func (e *HeldError) Error() string {
	return fmt.Sprintf("%s is held by %s, which keeps it in step with the session", e.Dir, e.Holder)
}

// lock takes the folder for holder. The system releases it if the process dies.
func (s Session) lock(holder string) (*flock.Flock, error) {
	// It waits a little, as asking who holds the folder takes the lock for a moment.
	ctx, cancel := context.WithTimeout(context.Background(), 200*time.Millisecond)
	defer cancel()
	lock := flock.New(s.statePath(lockFile))
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return nil, &HeldError{s.Dir, s.lastHolder()}
	} else if err != nil {
		return nil, err
	}
	// Windows lets nobody read a locked file, so the name has one of its own.
	name := fmt.Appendf(nil, "%s (process %d)\n", cmp.Or(holder, "codevs"), os.Getpid())
	if err := os.WriteFile(s.statePath(holderFile), name, 0o600); err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	return lock, nil
}

func (s Session) lastHolder() string {
	name, _ := os.ReadFile(s.statePath(holderFile)) // its holder may be just about to write it
	return cmp.Or(strings.TrimSpace(string(name)), "another process")
}

// holder returns who holds the folder, or "" if nobody does.
func (s Session) holder() (string, error) {
	lock := flock.New(s.statePath(lockFile))
	if free, err := lock.TryRLock(); free || err != nil {
		return "", errors.Join(err, lock.Unlock())
	}
	return s.lastHolder(), nil
}

// unlink makes the folder an ordinary one, and deletes its state with remove.
// Windows deletes no open file, so a holder's may stay. The mark that is then left
// tells the holder to delete them in [Session.release].
func (s Session) unlink(remove func(path string) error) error {
	if err := os.Rename(s.statePath(sessionFile), s.statePath(leftFile)); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	if s.clearState(remove) == nil {
		s.removeState(remove)
	}
	return nil
}

// release gives up the lock of a holder that has closed its other files.
func (s Session) release(lock *flock.Flock) error {
	if _, err := os.Lstat(s.statePath(leftFile)); err != nil || s.joined() {
		return lock.Unlock()
	}
	failure := s.clearState(os.RemoveAll) // under the lock, so that nobody joins meanwhile
	err := lock.Unlock()
	if failure == nil {
		s.removeState(os.RemoveAll)
	}
	return err
}

// clearState deletes all but the lock and the mark.
func (s Session) clearState(remove func(path string) error) error {
	entries, err := os.ReadDir(s.statePath(""))
	for _, entry := range entries {
		if name := entry.Name(); name != lockFile && name != leftFile {
			err = errors.Join(err, remove(s.statePath(name)))
		}
	}
	return err
}

// removeState deletes the rest, unless the lock is open. What stays means nothing without the link.
func (s Session) removeState(remove func(path string) error) {
	if remove(s.statePath(lockFile)) == nil && remove(s.statePath(leftFile)) == nil {
		_ = os.Remove(s.statePath("")) // it fails if the folder has been joined again
	}
}
