package lsm

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/y"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func roomy() error { return nil }

// cramped keeps the merger idle, so that a test can merge when it likes.
func cramped() error { return errors.New("no room") }

// smallTables fill with a few commits.
const smallTables = 2 << 10

// A state is what a database should hold. In changes, "" deletes.
type state map[string]string

func (s state) with(changes state) state {
	s = maps.Collect(maps.All(s))
	maps.Copy(s, changes)
	maps.DeleteFunc(s, func(_, value string) bool { return value == "" })
	return s
}

const keys = 400

func keyOf(i int) string { return fmt.Sprint("k", i) }

func randomChanges(random *rand.Rand) state {
	changes := state{}
	for range 1 + random.IntN(4) {
		changes[keyOf(random.IntN(keys))] = noise(random, 6*random.IntN(4))
	}
	return changes
}

// noise returns text that compresses badly.
func noise(random *rand.Rand, words int) string {
	var text strings.Builder
	for range words {
		fmt.Fprintf(&text, "%x", random.Uint64())
	}
	return text.String()
}

func apply(db *DB, changes state) error {
	b := NewBatch(nil)
	for key, value := range changes {
		if b.Set([]byte(key), []byte(value)); value == "" {
			b.Set([]byte(key), nil)
		}
	}
	return db.Commit(b)
}

func scan(t *testing.T, s *Snapshot) state {
	t.Helper()
	found := state{}
	must(t, s.Scan([]byte("k"), func(key, value []byte) error {
		found[string(key)] = string(value)
		return nil
	}))
	return found
}

func contents(t *testing.T, db *DB) state {
	t.Helper()
	s := db.Snapshot()
	defer s.Release()
	return scan(t, s)
}

// holds checks a snapshot by both ways of reading, and releases it.
func holds(t *testing.T, s *Snapshot, want state) {
	t.Helper()
	defer s.Release()
	if got := scan(t, s); !maps.Equal(got, want) {
		t.Fatalf("after commit %d a scan finds %d keys of %d, or other values", s.commit, len(got), len(want))
	}
	for i := range keys {
		if got, err := s.Get([]byte(keyOf(i))); err != nil || string(got) != want[keyOf(i)] {
			t.Fatalf("after commit %d, %s is %q, %v, want %q", s.commit, keyOf(i), got, err, want[keyOf(i)])
		}
	}
}

// filled returns a database that has made some commits, and all the merges that were due.
func filled(t *testing.T, commits int, each func(*DB, state)) (*DB, state) {
	db, err := open(t.TempDir(), cramped, newFakeDisk(), smallTables)
	must(t, err)
	random, want := rand.New(rand.NewPCG(1, 1)), state{}
	for range commits {
		changes := randomChanges(random)
		must(t, apply(db, changes))
		want = want.with(changes)
		settle(db)
		each(db, want)
	}
	return db, want
}

func settle(db *DB) {
	db.flushing.Wait()
	for again := true; again; {
		again = db.mergeOnce()
	}
}

// entriesOf counts the keys with a prefix that are stored, be it as deleted.
func entriesOf(t *testing.T, db *DB, prefix string) (n int) {
	s := db.Snapshot()
	defer s.Release()
	must(t, eachNewest(s.version.memtables, s.version.runs, []byte(prefix), s.commit, func([]byte, y.ValueStruct) error {
		n++
		return nil
	}))
	return n
}

func TestSnapshotsOutlastMergesAndSpaceComesBack(t *testing.T) {
	t.Parallel()
	held, used := map[*Snapshot]state{}, map[int]bool{}
	db, want := filled(t, 200, func(db *DB, now state) {
		if db.Commits()%37 == 0 {
			held[db.Snapshot()] = now
		}
		for level, tables := range db.current.levels {
			used[level] = used[level] || len(tables) > 0
		}
	})
	if !used[0] || !used[5] || !used[6] {
		t.Errorf("the levels in use were %v", used)
	}
	for s, then := range held {
		holds(t, s, then)
	}
	holds(t, db.Snapshot(), want)
	files, err := filesOf(db.dir, tableExt)
	if live := slices.Collect(db.current.levels.all); err != nil || len(files) != len(live) {
		t.Errorf("%d tables are in use, and the folder has %d: %v", len(live), len(files), err)
	}

	deletions := state{}
	for key := range want {
		deletions[key] = ""
	}
	must(t, apply(db, deletions))
	for random := rand.New(rand.NewPCG(4, 4)); entriesOf(t, db, "k") > 0; { // other keys push the deletions to the last level
		if db.Commits() > 2000 {
			t.Fatal("the deleted keys still take room")
		}
		must(t, apply(db, state{fmt.Sprint("x", db.Commits()): noise(random, 50)}))
		settle(db)
	}
	holds(t, db.Snapshot(), state{})
	must(t, db.Close())
}

func TestACommitLargerThanAMemtable(t *testing.T) {
	t.Parallel()
	db, want := filled(t, 1, func(*DB, state) {})
	large := state{keyOf(1): strings.Repeat("x", 100*smallTables), keyOf(2): "y"}
	must(t, errors.Join(apply(db, large), db.Close()))
	db, err := Open(db.dir, roomy)
	must(t, err)
	holds(t, db.Snapshot(), want.with(large))
	must(t, db.Close())
}

func openBadger(t *testing.T, dir string) *badger.DB {
	db, err := badger.Open(badger.DefaultOptions(dir).WithLogger(nil).WithMemTableSize(1 << 20).WithValueThreshold(1 << 10).
		WithValueLogFileSize(1 << 20).WithBlockCacheSize(1 << 20).WithNumCompactors(0))
	must(t, err)
	return db
}

// copyOf returns what killing the process leaves.
func copyOf(t *testing.T, dir string) string {
	copied := t.TempDir()
	must(t, os.CopyFS(copied, os.DirFS(dir)))
	return copied
}

// Earlier releases ran Badger itself on these files.
func TestBadgerAndThisPackageReadEachOther(t *testing.T) {
	t.Parallel()
	ours, want := filled(t, 150, func(*DB, state) {})
	dir := copyOf(t, ours.dir)
	must(t, ours.Close())
	random := rand.New(rand.NewPCG(2, 2))
	for round := range 3 {
		theirs := openBadger(t, dir)
		if round == 1 {
			must(t, theirs.Flatten(1))
		}
		for range 30 {
			changes := randomChanges(random)
			must(t, theirs.Update(func(txn *badger.Txn) (err error) {
				for key, value := range changes {
					if value == "" {
						err = errors.Join(err, txn.Delete([]byte(key)))
					} else {
						err = errors.Join(err, txn.Set([]byte(key), []byte(value)))
					}
				}
				return err
			}))
			want = want.with(changes)
		}
		if round < 2 {
			must(t, theirs.Close())
			continue
		}
		killed := copyOf(t, dir)
		must(t, theirs.View(func(txn *badger.Txn) error {
			for key, value := range want {
				item, err := txn.Get([]byte(key))
				must(t, err)
				if got, err := item.ValueCopy(nil); string(got) != value {
					t.Errorf("Badger reads %s as %q, %v", key, got, err)
				}
			}
			return nil
		}))
		must(t, theirs.Close())
		ours, err := open(killed, cramped, systemDisk{}, smallTables)
		must(t, err)
		holds(t, ours.Snapshot(), want)
		must(t, ours.Prepare())
		settle(ours)
		holds(t, ours.Snapshot(), want)
		must(t, ours.Close())
	}
}

func flip(data []byte, at int) []byte {
	data = slices.Clone(data)
	data[at] ^= 1 << (at % 8)
	return data
}

func TestATableIsCheckedThroughout(t *testing.T) {
	t.Parallel()
	db, _ := filled(t, 3, func(*DB, state) {})
	must(t, db.Close())
	name := filepath.Join(db.dir, "000001.sst")
	whole, err := os.ReadFile(name)
	must(t, err)
	passed := 0
	for at := range whole {
		if at%7 != 0 && at < len(whole)-32 { // the end is what Badger trusts most
			continue
		}
		for _, bad := range [][]byte{flip(whole, at), whole[:at]} {
			must(t, os.WriteFile(name, bad, 0o600))
			if err := checkTable(name, options.Snappy); !errors.Is(err, ErrDamaged) {
				passed++
			}
		}
	}
	// A flip can leave a block that unpacks to the same bytes.
	if passed > len(whole)/200 {
		t.Errorf("%d kinds of damage to %d bytes have passed", passed, len(whole))
	}
}

func TestADamagedBlockIsNeitherSkippedNorMergedAway(t *testing.T) {
	t.Parallel()
	dir, want := t.TempDir(), state{}
	for round := range mergeAt { // each hides all values of the one before
		db, err := Open(dir, cramped)
		must(t, err)
		for i := range keys {
			want[keyOf(i)] = fmt.Sprintf("%d %050d", round, i)
		}
		must(t, errors.Join(apply(db, want), db.Close()))
	}
	tables, err := filesOf(dir, tableExt)
	must(t, err)
	newest := tables[len(tables)-1]
	data, err := os.ReadFile(newest)
	must(t, errors.Join(err, os.WriteFile(newest, flip(data, len(data)/3), 0o600)))

	db, err := Open(dir, cramped)
	must(t, err)
	if db.mergeOnce() {
		t.Error("the tables were merged")
	}
	s, lost := db.Snapshot(), 0
	for key, value := range want {
		if got, err := s.Get([]byte(key)); errors.Is(err, ErrDamaged) {
			lost++
		} else if string(got) != value {
			t.Errorf("%s is %q, %v", key, got, err)
		}
	}
	if lost == 0 || lost > keys/2 {
		t.Errorf("%d keys cannot be read", lost)
	}
	for _, err := range []error{s.Scan(nil, func(_, _ []byte) error { return nil }), db.Audit()} {
		if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), dir) {
			t.Errorf("got %v", err)
		}
	}
	s.Release()
	must(t, db.Close())
}
