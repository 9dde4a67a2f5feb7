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
