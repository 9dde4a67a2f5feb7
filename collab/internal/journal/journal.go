// Package journal keeps a map of strings in a file, so that a crash at any
// moment leaves the map as one of its commits made it.
//
// The file is a header and then records. A record holds, for each key that a
// commit changed, only the middle of the value that differs from the one
// before, so a keystroke in a long text costs a few bytes.
package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/codevs-lang/codevs/collab/internal/durable"
	"github.com/codevs-lang/codevs/collab/internal/ot"
)

const (
	magic = "codevs journal "
	// version covers what clients keep in the map, too. Version 1 has the same
	// records, and its reader migrates the values.
	version = 2

	recordHeader = 12 // the length, its checksum, and the checksum of the rest
)

// ErrDamaged reports a journal that no crash could have left.
var ErrDamaged = errors.New("the journal is damaged")

// A Journal is open for writing. Sync may be called alongside the other
// methods, which are called one at a time.
type Journal struct {
	path   string
	values map[string]string
	ours   fs.FileInfo // the file, which may be closed after a failure
	size   int64       // of that file, as we have written it
	room   int         // how much may be appended before the file is written anew

	// mu is held to replace the file, and through a sync: of two at once, only one would learn of a failure.
	mu   sync.Mutex
	file *os.File
	// failure is that of a write or a sync, until the file has been written anew. Linux may
	// drop the pages that it could not write, so a later sync of the same file proves nothing.
	failure atomic.Pointer[error]
}

// Read returns the map in the file at path, which is empty if there is no
// file. A writer may be at work.
func Read(path string) (map[string]string, error) {
	values := map[string]string{}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return values, nil
	} else if err != nil {
		return nil, err
	}
	header, data, whole := bytes.Cut(data, []byte("\n"))
	number, ours := bytes.CutPrefix(header, []byte(magic))
	n, err := strconv.Atoi(string(number))
	if ours && whole && err == nil && n > version {
		return nil, fmt.Errorf("%s was written by a newer codevs", path)
	}
	if !ours || !whole || n < 1 || !replay(data, values) {
		return nil, fmt.Errorf("%s: %w", path, ErrDamaged)
	}
	return values, nil
}

// replay applies records to values. Only the last may be torn.
func replay(data []byte, values map[string]string) bool {
	for len(data) >= recordHeader {
		size, rest := int(binary.BigEndian.Uint32(data)), data[recordHeader:]
		switch {
		case crc32.ChecksumIEEE(data[:4]) != binary.BigEndian.Uint32(data[4:]):
			return len(bytes.Trim(rest, "\x00")) == 0 // after a power cut a file may end in zeros
		case size > len(rest):
			return true
		case crc32.ChecksumIEEE(rest[:size]) != binary.BigEndian.Uint32(data[8:]):
			return len(bytes.Trim(rest[size:], "\x00")) == 0
		case !applyRecord(rest[:size], values):
			return false
		}
		data = rest[size:]
	}
	return true
}

// An entry is the lengths of the key, the kept start, the new middle and the
// kept end, and then the key and the middle.
func appendEntry(record []byte, key, old, value string) []byte {
	head, tail := ot.Common(old, value)
	middle := value[head : len(value)-tail]
	for _, n := range [...]int{len(key), head, len(middle), tail} {
		record = binary.AppendUvarint(record, uint64(n))
	}
	return append(append(record, key...), middle...)
}

func applyRecord(record []byte, values map[string]string) bool {
	for len(record) > 0 {
		var n [4]int
		for i := range n {
			v, size := binary.Uvarint(record)
			if size <= 0 || v > 1<<30 {
				return false
			}
			n[i], record = int(v), record[size:]
		}
		keySize, head, end, tail := n[0], n[1], n[0]+n[2], n[3]
		if end > len(record) {
			return false
		}
		key := string(record[:keySize])
		old := values[key]
		if head+tail > len(old) {
			return false
		}
		set(values, key, old[:head]+string(record[keySize:end])+old[len(old)-tail:])
		record = record[end:]
	}
	return true
}

func set(values map[string]string, key, value string) {
	if value == "" {
		delete(values, key)
	} else {
		values[key] = value
	}
}

func seal(record []byte) []byte {
	binary.BigEndian.PutUint32(record, uint32(len(record)-recordHeader))
	binary.BigEndian.PutUint32(record[4:], crc32.ChecksumIEEE(record[:4]))
	binary.BigEndian.PutUint32(record[8:], crc32.ChecksumIEEE(record[recordHeader:]))
	return record
}

// Create replaces the file at path with a journal of values, which it takes
// over, after some changes as [Journal.Commit] takes them.
func Create(path string, values, changes map[string]string) (*Journal, error) {
	for key, value := range changes {
		set(values, key, value)
	}
	j := &Journal{path: path, values: values}
	if err := j.rewrite(); err != nil {
		return nil, err
	}
	return j, nil
}

func (j *Journal) rewrite() (err error) {
	record := make([]byte, recordHeader)
	for key, value := range j.values {
		record = appendEntry(record, key, "", value)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.file != nil {
		_ = j.file.Close() // Windows replaces no open file; all that it held is written below
	}
	j.file = nil
	data := append(fmt.Appendf(nil, "%s%d\n", magic, version), seal(record)...)
	if err := durable.WriteFile(j.path, data); err != nil {
		return j.note(err)
	}
	if j.file, err = os.OpenFile(j.path, os.O_WRONLY|os.O_APPEND, 0); err != nil {
		return j.note(err)
	}
	if j.ours, err = j.file.Stat(); err != nil {
		return j.note(err)
	}
	j.size, j.room = int64(len(data)), 256<<10+len(record)
	j.failure.Store(nil)
	return nil
}

// note remembers a failure, and returns it.
func (j *Journal) note(err error) error {
	if err != nil {
		j.failure.Store(&err)
	}
	return err
}

// Commit sets keys, and removes those whose value is empty. The commit outlives
// the process at once, and the machine after [Journal.Sync]. If either fails, the
// next commit makes up for it.
func (j *Journal) Commit(changes map[string]string) error {
	record := make([]byte, recordHeader, 256)
	for key, value := range changes {
		if old := j.values[key]; old != value {
			record = appendEntry(record, key, old, value)
			set(j.values, key, value)
		}
	}
	if j.failure.Load() != nil { // nothing may follow a record that is torn or lost
		return j.rewrite()
	}
	if len(record) == recordHeader && j.room >= 0 {
		return nil
	}
	if j.room -= len(record); j.room < 0 {
		return j.rewrite()
	}
	n, err := j.file.Write(seal(record))
	j.size += int64(n)
	return j.note(err)
}

// Verify reports whether the file is as the last commit left it, even one that failed. Copying another
// folder over this one changes it, and the next commit then writes it anew.
func (j *Journal) Verify() (intact bool) {
	there, err := os.Stat(j.path)
	if err != nil || !os.SameFile(there, j.ours) || there.Size() != j.size {
		j.room = -1
		return false
	}
	return true
}

// Sync returns when the commits so far have reached the disk. After a
// failure it fails too, until a commit has written the file anew.
func (j *Journal) Sync() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if failure := j.failure.Load(); failure != nil {
		return *failure
	}
	return j.note(j.file.Sync())
}

// Close syncs and closes the file.
func (j *Journal) Close() error {
	if j.Sync() != nil {
		if err := j.rewrite(); err != nil {
			return err
		}
	}
	return j.file.Close()
}
