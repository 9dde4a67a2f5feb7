package lsm

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
)

var seeds = flag.Uint64("seeds", 3, "how many runs TestFailuresAndCrashes makes")

// A moment is what a crash leaves, and the last commit that readers could see by then.
type moment struct {
	files   image
	visible uint64
	about   string
}

// TestFailuresAndCrashes fails some of all operations, in commits, flushes and merges, and
// crashes ahead of others. Whatever a reader could have seen must be there afterwards.
func TestFailuresAndCrashes(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			made, failed, moments := runWithFailures(t, seed)
			for _, m := range moments {
				db, err := open(m.files.write(t), cramped, unsynced{}, smallTables)
				if err != nil {
					t.Fatalf("%s: %v", m.about, err)
				}
				n, got := db.Commits(), contents(t, db)
				right := n < uint64(len(made)) && maps.Equal(got, made[n]) ||
					n > m.visible && slices.ContainsFunc(failed[n], func(s state) bool { return maps.Equal(got, s) })
				if n < m.visible || !right {
					t.Fatalf("%s: commit %d was visible, and the database has %d, or other data", m.about, m.visible, n)
				}
				must(t, db.Close())
			}
		})
	}
}

// unsynced is for files that nothing will happen to.
type unsynced struct{ systemDisk }

type unsyncedFile struct{ file }

func (unsyncedFile) Sync() error { return nil }

func (u unsynced) open(path string, flag int) (file, error) {
	f, err := u.systemDisk.open(path, flag)
	return unsyncedFile{f}, err
}

// runWithFailures returns the states after each commit, and those that failed commits would have made.
func runWithFailures(t *testing.T, seed uint64) (made []state, failed map[uint64][]state, moments []moment) {
	disk := newFakeDisk()
	db, err := open(t.TempDir(), roomy, disk, smallTables)
	must(t, err)
	fate := rand.New(rand.NewPCG(seed, 0))
	disk.before = func(op, path string) error {
		if fate.IntN(10) == 0 {
			c := crash{fate.IntN(2) == 0, fate.IntN(3) == 0}
			moments = append(moments, moment{disk.after(c), db.Commits(), fmt.Sprintf("%+v before %s %s", c, op, filepath.Base(path))})
		}
		if fate.IntN(25) == 0 {
			return syscall.EIO
		}
		return nil
	}
	made, failed = []state{{}}, map[uint64][]state{}
	for random := rand.New(rand.NewPCG(seed, 1)); len(made) <= 60; {
		changes := randomChanges(random)
		next, n := made[len(made)-1].with(changes), uint64(len(made))
		if err := apply(db, changes); err == nil {
			made = append(made, next)
		} else if errors.Is(err, syscall.EIO) {
			failed[n] = append(failed[n], next)
		} else {
			t.Fatal(err)
		}
		if !maps.Equal(contents(t, db), made[len(made)-1]) {
			t.Fatalf("after %d commits a reader sees something else", len(made)-1)
		}
	}
	if err := db.Close(); err != nil && !errors.Is(err, syscall.EIO) {
		t.Fatal(err)
	}
	return made, failed, append(moments, moment{disk.after(crash{}), uint64(len(made) - 1), "at the end"})
}

func TestAFailedSyncIsSeenByNobody(t *testing.T) {
	t.Parallel()
	disk := newFakeDisk()
	db, err := open(t.TempDir(), roomy, disk, smallTables)
	must(t, err)
	first, second := state{keyOf(1): "one"}, state{keyOf(2): "two"}
	must(t, apply(db, first))
	disk.before = func(op, _ string) error {
		if holds(t, db.Snapshot(), first); op == "sync" {
			return syscall.EIO
		}
		return nil
	}
	for range 2 { // the second time it is the repair that fails
		if err := apply(db, second); !errors.Is(err, syscall.EIO) {
			t.Fatalf("got %v", err)
		}
		restarted, err := Open(copyOf(t, db.dir), roomy)
		must(t, err)
		holds(t, restarted.Snapshot(), first)
		must(t, restarted.Close())
	}
	disk.before = func(op, path string) error {
		if filepath.Base(path) == "00001.mem" && op != "remove" {
			t.Errorf("%s on the log that has failed", op)
		}
		return nil
	}
	must(t, apply(db, second))
	rebooted, err := Open(disk.after(crash{}).write(t), roomy)
	must(t, err)
	holds(t, rebooted.Snapshot(), first.with(second))
	must(t, errors.Join(rebooted.Close(), db.Close()))
}

func TestWhatAKilledProcessWroteIsSyncedBeforeItIsRead(t *testing.T) {
	t.Parallel()
	db, _ := filled(t, 1, func(*DB, state) {})
	disk := newFakeDisk()
	disk.names["00001.mem"] = new(inode)
	disk.before = func(op, _ string) error {
		if op == "sync" {
			return syscall.EIO
		}
		return nil
	}
	if _, err := open(copyOf(t, db.dir), roomy, disk, smallTables); !errors.Is(err, syscall.EIO) {
		t.Errorf("got %v", err)
	}
	must(t, db.Close())
}

func TestADiskThatFillsDuringAMergeLosesNothing(t *testing.T) {
	t.Parallel()
	disk := newFakeDisk()
	db, err := open(t.TempDir(), cramped, disk, smallTables)
	must(t, err)
	random, want := rand.New(rand.NewPCG(3, 3)), state{}
	for range 30 {
		changes := randomChanges(random)
		must(t, apply(db, changes))
		want = want.with(changes)
	}
	db.flushing.Wait()
	before, writes := slices.Sorted(maps.Keys(disk.names)), 0
	for room, merged := 0, false; !merged; room++ { // it fills at each write in turn
		writes = 0
		disk.before = func(op, _ string) error {
			if op == "write" {
				writes++
			}
			if op == "write" && writes > room {
				return syscall.ENOSPC
			}
			return nil
		}
		merged = db.mergeOnce()
		holds(t, db.Snapshot(), want)
		if after := slices.Sorted(maps.Keys(disk.names)); merged == slices.Equal(after, before) {
			t.Fatalf("merged: %v; the files were %v, and are %v", merged, before, after)
		}
	}
	if writes < 3 {
		t.Errorf("the merge made only %d writes", writes)
	}
	disk.before = newFakeDisk().before
	must(t, db.Close())
}
