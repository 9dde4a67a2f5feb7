package store

import (
	"errors"

	"github.com/codevs-lang/codevs/collab/internal/lsm"
)

// OpenBadger opens the store in dir, and makes one if there is none. On a full
// disk it serves reads, and takes writes once there is room.
func OpenBadger(dir string) (*Badger, error) { return openBadger(dir, freeSpace) }

// openBadger learns from free how much room it may use.
func openBadger(dir string, free func(string) (uint64, error)) (*Badger, error) {
	return loadBadger(dir, free, func(b *Badger) error {
		if err := b.db.Audit(); err != nil {
			return err
		}
		err := b.dir.checkSpace()
		if err == nil {
			err = noteFull(b.db.Prepare())
		}
		if errors.Is(err, ErrFull) && lsm.Exists(b.dir.badgerDir()) {
			return nil
		}
		return err
	})
}

// readBadger changes nothing. It opens a store with damaged blocks too, so that the rest can be backed up.
func readBadger(dir string) (*Badger, error) {
	return loadBadger(dir, func(string) (uint64, error) { return 0, nil }, func(b *Badger) error {
		if !lsm.Exists(b.dir.badgerDir()) { // the relay ended before it had made its database
			return errNoData(dir)
		}
		return nil
	})
}

// loadBadger calls ready before the store takes any write.
func loadBadger(dir string, free func(string) (uint64, error), ready func(*Badger) error) (*Badger, error) {
	f, err := openFolder(dir, free)
	if err != nil {
		return nil, err
	}
	db, err := lsm.Open(f.badgerDir(), f.checkSpace)
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	b := &Badger{dir: f, db: db, writes: make(chan *write, 256), done: make(chan struct{}), heads: map[string]uint64{}}
	b.view = b.viewNow
	if err = f.checkCommits(db.Commits()); err == nil {
		err = ready(b)
	}
	if err != nil {
		_ = db.Close() // it would repeat the error
		return nil, errors.Join(err, f.close())
	}
	go b.commitAll()
	return b, nil
}

// Close implements [Store].
func (b *Badger) Close() error {
	close(b.writes)
	<-b.done
	err := b.db.Close()
	if isDiskFull(err) { // the commits stay in the log
		err = nil
	}
	return errors.Join(err, b.dir.close())
}
