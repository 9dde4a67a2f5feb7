package lsm

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"strconv"

	"github.com/dgraph-io/badger/v4/y"
)

// A log is a header, entries, and then zeros. The header names an encryption key, and is blank.
// An entry is two bytes of flags, the lengths of a key and a value, a time of expiry that we
// leave at 0, the key, the value, and a checksum. The last entry of a commit holds its number.
const (
	logHeader = 20
	endKey    = "!badger!txn"

	flagDeleted  = 1 << 0
	flagInCommit = 1 << 6
	flagEnd      = 1 << 7
)

// A log grows by so many zeros at a time. A sync within them has no size to record, and is faster.
const logGrowth = 64 << 10

// An entry is one version of a key.
type entry struct {
	key   []byte // with the number of its commit
	value []byte
	flags byte
}

type commit struct {
	number  uint64
	entries []entry
}

type logWriter struct {
	file      file
	end, size int64 // of the last commit, and of the file
	buffer    []byte
}

func createLog(d disk, path string) (*logWriter, error) {
	f, err := d.open(path, os.O_CREATE|os.O_EXCL)
	if err != nil {
		return nil, err
	}
	if err := d.syncDir(filepath.Dir(path)); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return &logWriter{file: f, end: logHeader}, nil
}

// append returns when a commit is on the disk. After an error the log must not be used again.
func (l *logWriter) append(n uint64, entries []entry) error {
	data := l.buffer[:0]
	for _, e := range entries {
		data = appendEntry(data, entry{e.key, e.value, e.flags | flagInCommit})
	}
	data = appendEntry(data, entry{y.KeyWithTs([]byte(endKey), n), strconv.AppendUint(nil, n, 10), flagEnd})
	end := l.end + int64(len(data))
	if end > l.size {
		l.size = end - end%logGrowth + logGrowth
		data = append(data, make([]byte, l.size-end)...)
	}
	l.buffer = data
	_, err := l.file.WriteAt(data, l.end)
	if err == nil {
		err = l.file.Sync()
	}
	if err != nil {
		// The system may keep the commit in memory alone, where the next process would take it to be on the disk.
		return errors.Join(err, l.file.Truncate(l.end))
	}
	l.end = end
	return nil
}

func appendEntry(data []byte, e entry) []byte {
	start := len(data)
	data = append(data, e.flags, 0)
	for _, n := range [...]int{len(e.key), len(e.value), 0} {
		data = binary.AppendUvarint(data, uint64(n))
	}
	data = append(append(data, e.key...), e.value...)
	return binary.BigEndian.AppendUint32(data, crc32.Checksum(data[start:], y.CastagnoliCrcTable))
}

// readLog returns the whole commits before the first entry that is torn, damaged or blank.
func readLog(path string) (commits []commit, err error) {
	data, err := os.ReadFile(path)
	var entries []entry
	for at := logHeader; at < len(data); {
		e, size := parseEntry(data[at:])
		if size == 0 {
			break
		}
		at += size
		if e.flags&flagEnd == 0 {
			entries = append(entries, e)
		} else {
			commits, entries = append(commits, commit{y.ParseTs(e.key), entries}), nil
		}
	}
	return commits, err
}

// parseEntry returns a size of 0 unless data starts with an entry.
func parseEntry(data []byte) (e entry, size int) {
	var numbers [3]int
	at := min(2, len(data))
	for i := range numbers {
		n, width := binary.Uvarint(data[at:])
		if width <= 0 || n > uint64(len(data)) {
			return e, 0
		}
		numbers[i], at = int(n), at+width
	}
	start := at + numbers[0]
	end := start + numbers[1]
	if end+crc32.Size > len(data) || crc32.Checksum(data[:end], y.CastagnoliCrcTable) != binary.BigEndian.Uint32(data[end:]) {
		return e, 0
	}
	return entry{data[at:start], data[start:end], data[0] & (flagDeleted | flagEnd)}, end + crc32.Size
}
