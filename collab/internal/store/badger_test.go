package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

func open(t testing.TB, dir string) *Badger {
	t.Helper()
	b, err := OpenBadger(dir)
	must(t, err)
	return b
}

func TestBadger(t *testing.T) {
	testContract(t, func(t *testing.T) opener {
		dir := t.TempDir()
		return func() Store { return open(t, dir) }
	})
}

// crashed returns a copy of a store's folder as a crash would leave it, and its write-ahead log.
func crashed(t *testing.T) (dir, log string) {
	live, dir := t.TempDir(), t.TempDir()
	b := open(t, live)
	for i := range uint64(50) {
		must(t, b.Append(t.Context(), "a", i, [][]byte{[]byte("step " + strconv.FormatUint(i, 10))}))
	}
	must(t, os.CopyFS(dir, os.DirFS(live)))
	must(t, b.Close())
	return dir, filepath.Join(dir, "badger", "00001.mem")
}

func TestOpensAfterACrashThatLeftAnEmptyLog(t *testing.T) {
	dir, log := crashed(t)
	must(t, os.WriteFile(strings.Replace(log, "00001", "00002", 1), nil, 0o600))
	b := open(t, dir)
	if n := len(wholeLog(t, b, "a")); n != 50 {
		t.Errorf("%d steps are left", n)
	}
	must(t, b.Close())
}

func TestDamagedLogIsNoticed(t *testing.T) {
	dir, log := crashed(t)
	raw, err := os.ReadFile(log)
	must(t, err)
	must(t, os.WriteFile(log, bytes.Replace(raw, []byte("step 10"), []byte("stop 10"), 1), 0o600))
	for range 2 {
		if _, err := OpenBadger(dir); !errors.Is(err, ErrDamaged) {
			t.Fatalf("got %v", err)
		}
	}
}

func TestFullDiskRefusesWritesAndRecovers(t *testing.T) {
	b := open(t, t.TempDir())
	step := [][]byte{{1}}
	must(t, b.Append(t.Context(), "a", 0, step))
	b.dir.free = func(string) (uint64, error) { return reserve - 1, nil }
	if err := b.Append(t.Context(), "a", 1, step); !errors.Is(err, ErrFull) || len(wholeLog(t, b, "a")) != 1 {
		t.Errorf("got %v", err)
	}
	b.dir.free = freeSpace
	must(t, b.Append(t.Context(), "a", 1, step))
	must(t, b.Close())
}

func TestFolderInUseOrNewerIsRefused(t *testing.T) {
	dir := t.TempDir()
	b := open(t, dir)
	if _, err := OpenBadger(dir); err == nil || !strings.Contains(err.Error(), "another relay") {
		t.Errorf("in use: %v", err)
	}
	must(t, b.Close())

	dir = t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "format"), []byte("codevs store 2\n"), 0o600))
	_, err := OpenBadger(dir)
	if left, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), "newer") || len(left) != 1 {
		t.Errorf("newer: %v, leaving %v", err, left)
	}
}

// BenchmarkAppend has 64 writers for each processor, each with a session of its own.
func BenchmarkAppend(b *testing.B) {
	s := open(b, b.TempDir())
	var sessions atomic.Int64
	b.SetParallelism(64)
	b.RunParallel(func(pb *testing.PB) {
		session := strconv.FormatInt(sessions.Add(1), 10)
		for head := uint64(0); pb.Next(); head++ {
			if err := s.Append(b.Context(), session, head, [][]byte{make([]byte, 200)}); err != nil {
				b.Error(err)
			}
		}
	})
	b.StopTimer()
	must(b, s.Close())
}
