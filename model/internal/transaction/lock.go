package transaction

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// The lock has a file of its own, since Windows lets nobody read a locked file.
const lockName = planName + ".lock"

const lockWait, lockRetry = time.Minute, 10 * time.Millisecond

var errLocked = errors.New("another codevs command is changing files")

// lockFirst locks the first folder that can be written to. It waits for another transaction there.
func lockFirst(ctx context.Context, homes []string) (home string, release func(), err error) {
	late := time.After(lockWait)
	for _, home = range homes {
		for release, err = tryLock(home); errors.Is(err, errLocked); release, err = tryLock(home) {
			select {
			case <-time.After(lockRetry):
			case <-late:
				return "", nil, fmt.Errorf("%w in %s", err, home)
			case <-ctx.Done():
				return "", nil, ctx.Err()
			}
		}
		if err == nil {
			break
		}
	}
	return home, release, err
}

// tryLock takes a lock that the system frees if the process dies. Releasing it removes its file.
func tryLock(home string) (release func(), err error) {
	path := filepath.Join(home, lockName)
	lock := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	held, err := lock.TryLock()
	switch {
	case errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK): // some network disks have no locks
		return func() { _ = os.Remove(path) }, nil
	case err != nil:
		return nil, err
	case !held:
		return nil, errLocked
	}
	locked, _ := lock.Stat()
	if named, _ := os.Stat(path); !os.SameFile(locked, named) { // its last holder has removed it meanwhile
		return nil, errors.Join(errLocked, lock.Unlock())
	}
	// A file that is left does no harm, and the next holder removes it.
	return func() {
		if runtime.GOOS == "windows" { // which removes no open file
			_, _ = lock.Unlock(), os.Remove(path)
		} else {
			_, _ = os.Remove(path), lock.Unlock()
		}
	}, nil
}
