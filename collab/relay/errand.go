package relay

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"time"

	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/store"
)

// An errand is a job on a whole store. A relay locks its folder, and so does
// errands for other processes, which ask on a socket in that folder.
type errand string

const errandBackup, errandVerify errand = "backup", "verify"

// The socket has a folder that only its owner enters, as it is made before its mode can be set.
const socketFolder, socketName = "admin", "socket"

// A reply is a part of an errand's output or, last, its outcome.
type reply struct {
	Output  []byte
	Done    bool
	Summary Summary
	Failure string
	Damage  bool
	Partial bool // the output is a backup all the same
}

// A damageReport is the text of another process's error that [IsDamage].
type damageReport string

func (d damageReport) Error() string { return string(d) }
func (d damageReport) Unwrap() error { return store.ErrDamaged }

func (e errand) run(ctx context.Context, config Config, output io.Writer) (Summary, error) {
	db, err := store.OpenToRead(ctx, config.Store, config.Data)
	if errors.Is(err, store.ErrInUse) {
		return e.ask(ctx, config.Data, output)
	} else if err != nil {
		return Summary{}, err
	}
	summary, err := e.do(ctx, db, output)
	return summary, errors.Join(err, db.Close())
}

func (e errand) do(ctx context.Context, db store.Store, output io.Writer) (Summary, error) {
	switch e {
	case errandBackup:
		return backUpStore(ctx, db, output)
	case errandVerify:
		return verifyStore(ctx, db)
	}
	return Summary{}, fmt.Errorf("the running relay cannot %.40s; restart it with this codevs", e)
}

func (e errand) ask(ctx context.Context, dir string, output io.Writer) (Summary, error) {
	conn, err := atSocket(dir, net.Dial)
	if err != nil {
		return Summary{}, fmt.Errorf("%s is in use, by a command or a relay that does not answer: %w", dir, err)
	}
	hangUp := func() { _ = conn.Close() }
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()
	err = gob.NewEncoder(conn).Encode(e)
	for replies := gob.NewDecoder(conn); err == nil; {
		var r reply
		switch err = replies.Decode(&r); {
		case err != nil:
		case r.Partial:
			return r.Summary, partial{damageReport(r.Failure)}
		case r.Damage:
			return r.Summary, damageReport(r.Failure)
		case r.Failure != "":
			return r.Summary, errors.New(r.Failure)
		case r.Done:
			return r.Summary, nil
		default:
			if _, err := output.Write(r.Output); err != nil {
				return Summary{}, err
			}
		}
	}
	return Summary{}, cmp.Or(ctx.Err(), fmt.Errorf("the relay stopped in the middle of the %s: %w", e, err))
}

// atSocket listens or dials. The path of a socket has room for about 100 bytes, so a long one goes by a link.
func atSocket[T any](dir string, use func(network, path string) (T, error)) (none T, err error) {
	folder, err := filepath.Abs(filepath.Join(dir, socketFolder))
	if path := filepath.Join(folder, socketName); err == nil && len(path) < 100 {
		return use("unix", path)
	}
	short, tempErr := os.MkdirTemp("", "codevs")
	if err = cmp.Or(err, tempErr); err != nil {
		return none, err
	}
	defer func() { _ = os.RemoveAll(short) }()
	if err := os.Symlink(folder, filepath.Join(short, "d")); err != nil {
		return none, err
	}
	return use("unix", filepath.Join(short, "d", socketName))
}

// errands is the socket of a relay that holds the lock on its folder. It is nil if there is none.
type errands struct {
	listener *net.UnixListener
	folder   string
}

// listenForErrands only logs a failure, since sessions can do without.
func (r *Relay) listenForErrands(config Config) *errands {
	if config.Store != "" {
		return nil
	}
	e := &errands{folder: filepath.Join(config.Data, socketFolder)}
	err := cmp.Or(os.RemoveAll(e.folder), os.Mkdir(e.folder, 0o700)) // a crash leaves the last one
	if err == nil {
		e.listener, err = atSocket(config.Data, func(network, path string) (*net.UnixListener, error) {
			return net.ListenUnix(network, &net.UnixAddr{Net: network, Name: path})
		})
	}
	if err != nil {
		r.log.Warn("backup and verify will need this relay stopped", zap.Error(err))
		return nil
	}
	e.listener.SetUnlinkOnClose(false)
	_ = os.Chmod(filepath.Join(e.folder, socketName), 0o600) // the folder keeps others out as well
	return e
}

// serveErrands does errands until ctx ends.
func (r *Relay) serveErrands(ctx context.Context) {
	if r.errands == nil {
		return
	}
	defer func() { _ = os.RemoveAll(r.errands.folder) }()
	context.AfterFunc(ctx, func() { _ = r.errands.listener.Close() })
	for ctx.Err() == nil {
		if conn, err := r.errands.listener.Accept(); err == nil {
			r.running.Go(func() { r.answerErrand(ctx, conn) })
		} else if ctx.Err() == nil {
			r.log.Warn("backup or verify refused", zap.Error(err))
			time.Sleep(100 * time.Millisecond) // the process has too many files open
		}
	}
}

func (r *Relay) answerErrand(ctx context.Context, conn net.Conn) {
	hangUp := func() { _ = conn.Close() }
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()
	var e errand
	if gob.NewDecoder(conn).Decode(&e) != nil {
		return
	}
	out := replier{gob.NewEncoder(conn)}
	summary, err := e.do(ctx, r.store, out)
	last := reply{Done: true, Summary: summary, Damage: IsDamage(err), Partial: errors.As(err, new(partial))}
	if err != nil {
		last.Failure = err.Error()
	}
	r.log.Info("store read", zap.String("for", string(e)), zap.Bool("whole", err == nil), zap.Int("steps", summary.Steps))
	_ = out.Encode(last) // who has hung up needs no answer
}

type replier struct{ *gob.Encoder }

func (r replier) Write(p []byte) (int, error) { return len(p), r.Encode(reply{Output: p}) }
