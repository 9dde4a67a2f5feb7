package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// An image is the files of a store, by path.
type image map[string][]byte

// readImage leaves out most of the zeros that Badger's sparse files end in.
func readImage(t *testing.T, dir string) image {
	const enough = 32 << 10
	files := image{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		file, err := os.Open(filepath.Join(dir, name))
		must(t, err)
		data := make([]byte, enough)
		n, _ := file.ReadAt(data, 0)
		if files[name] = data[:n]; n == enough {
			files[name] = data[:len(bytes.TrimRight(data, "\x00"))+64]
		}
		return file.Close()
	}))
	return files
}

func (files image) write(t *testing.T) string {
	dir := t.TempDir()
	for name, data := range files {
		must(t, os.MkdirAll(filepath.Join(dir, path.Dir(name)), 0o700))
		must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	return dir
}

const sampleRounds, sampleSteps = 3, 20

func sampleStep(session int, i uint64) []byte { return fmt.Appendf(nil, "step %d of %d", i, session) }

// samples returns one store in the states that it can be found in. It is written
// in rounds that have nothing in common, so that a lost one leaves no trace in the others.
func samples(t *testing.T) map[string]image {
	dir := t.TempDir()
	var crashes [sampleRounds]image
	for round := range sampleRounds {
		b := open(t, dir)
		name := fmt.Sprint(round)
		for i := range uint64(sampleSteps) {
			must(t, b.Append(t.Context(), name, i, [][]byte{sampleStep(round, i)}))
		}
		must(t, b.SaveSnapshot(t.Context(), name, 1, []byte("state "+name)))
		must(t, b.Swap(t.Context(), Swap{"t", name, nil, []byte("record " + name)}))
		crashes[round] = readImage(t, dir)
		must(t, b.Close())
	}
	flushing := crashes[1]
	flushing["badger/00002.mem"], flushing["commits"] = crashes[2]["badger/00001.mem"], crashes[2]["commits"]
	flushing["badger/00003.mem"] = []byte{} // not yet sized
	return map[string]image{"closed": readImage(t, dir), "crashed": crashes[2], "crashed between logs": flushing}
}

// holdsSample returns the error of a read, or fails the test if a read has succeeded with something else.
func holdsSample(t *testing.T, s Store) error {
	t.Helper()
	for round := range sampleRounds {
		name := fmt.Sprint(round)
		steps, stepsErr := s.Steps(t.Context(), name, 0)
		state, stateErr := s.Snapshot(t.Context(), name)
		record, err := s.Get(t.Context(), "t", name)
		if err := errors.Join(stepsErr, stateErr, err); err != nil {
			return err
		}
		var want [][]byte
		for i := range uint64(sampleSteps) {
			want = append(want, sampleStep(round, i))
		}
		if !reflect.DeepEqual(steps, want) || string(state) != "state "+name || string(record) != "record "+name {
			t.Errorf("served as if whole: %d steps, %q, %q", len(steps), state, record)
		}
	}
	return nil
}

func flip(data []byte, at int) []byte {
	data = slices.Clone(data)
	data[at] ^= 1 << (at % 8)
	return data
}

func TestDamageIsReportedOrHarmless(t *testing.T) {
	for state, whole := range samples(t) {
		t.Run(state, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(1, 2))
			for _, name := range slices.Sorted(maps.Keys(whole)) {
				data := whole[name]
				if len(data) == 0 {
					continue
				}
				at := random.IntN(len(data))
				for how, bad := range map[string][]byte{
					"deleted": nil, "emptied": {}, fmt.Sprint("cut at ", at): data[:at], "flipped at 3": flip(data, min(3, at)), fmt.Sprint("flipped at ", at): flip(data, at),
				} {
					t.Run(name+" "+how, func(t *testing.T) {
						files := maps.Clone(whole)
						if files[name] = bad; bad == nil {
							delete(files, name)
						}
						openDamaged(t, files)
					})
				}
			}
		})
	}
}

func openDamaged(t *testing.T, files image) {
	dir := files.write(t)
	b, err := OpenBadger(dir)
	if err == nil {
		must(t, errors.Join(holdsSample(t, b), b.Close()))
		return
	}
	if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v", err)
	}
	if !reflect.DeepEqual(readImage(t, dir), files) {
		t.Errorf("what was left has been changed: %v", err)
	}
}

func TestDamageToAnOpenStore(t *testing.T) {
	files := samples(t)["closed"]
	b := open(t, files.write(t))
	must(t, b.Audit(t.Context()))
	const name = "badger/000001.sst"
	file, err := os.OpenFile(filepath.Join(b.dir.path, name), os.O_WRONLY, 0)
	must(t, err)
	_, err = file.WriteAt(flip(files[name], 100), 0)
	w := new(write) // Badger's cache may hide that from reads
	w.set(key(keyRecord, "t", "0"), flip(withChecksum([]byte("record")), 5))
	must(t, errors.Join(err, file.Close(), b.commit(w)))
	_, getErr := b.Get(t.Context(), "t", "0")
	_, listErr := b.List(t.Context(), "t")
	for _, err := range []error{getErr, listErr, b.Audit(t.Context())} {
		if !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v", err)
		}
	}
	must(t, b.Close())
}

func TestReadingChangesNothing(t *testing.T) {
	files := samples(t)["closed"]
	dir := files.write(t)
	s, err := OpenToRead(t.Context(), "", dir)
	must(t, err)
	must(t, errors.Join(holdsSample(t, s), s.Close()))
	if !reflect.DeepEqual(readImage(t, dir), files) {
		t.Error("its files have changed")
	}
}
