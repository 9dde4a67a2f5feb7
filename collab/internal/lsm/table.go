package lsm

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"runtime/debug"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
	"github.com/dgraph-io/ristretto/v2/z"
)

const blockSize = 4 << 10

// A tableFile is a table that is mapped into memory for reading.
type tableFile struct {
	*table.Table
	disk     disk
	path     string
	versions atomic.Int32 // that hold it
	obsolete atomic.Bool  // no manifest names it, so the file goes with the last version
}

func tableOptions(compression options.CompressionType) table.Options {
	return table.Options{Compression: compression, BlockSize: blockSize, BloomFalsePositive: 0.01, ChkMode: options.OnBlockRead}
}

// guarded calls read, and turns its panic into an error. Badger parses a block
// before it compares its checksum, and a mapped file that cannot be read is a fault.
func guarded(path string, read func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			err, _ = p.(error)
			if !errors.Is(err, ErrDamaged) {
				err = damaged(path, "a block cannot be read")
			}
		}
	}()
	return read()
}

// openTable checks the index of a table. Its blocks are checked when they are read.
func (db *DB) openTable(id uint64, compression options.CompressionType) (*tableFile, error) {
	t := &tableFile{disk: db.disk, path: table.NewFilename(id, db.dir)}
	data, err := mapFile(t.path)
	if err != nil {
		return nil, err
	}
	settings := tableOptions(compression)
	settings.BlockCache = db.cache
	if t.Table, err = parseTable(t.path, data, id, settings); err != nil {
		return nil, errors.Join(err, z.Munmap(data))
	}
	return t, nil
}

func mapFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, damaged(path, "it is missing")
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // the mapping outlasts it
	info, err := file.Stat()
	if err != nil {
		return nil, err
	} else if info.Size() == 0 {
		return nil, damaged(path, "it is empty")
	}
	return z.Mmap(file, false, info.Size())
}

func parseTable(path string, data []byte, id uint64, settings table.Options) (t *table.Table, err error) {
	err = guarded(path, func() error {
		// A table ends in its index and that one's checksum, each followed by its length.
		for rest, i := data, 0; i < 2; i++ {
			end := len(rest) - 4
			if end < 0 || int64(binary.BigEndian.Uint32(rest[end:])) > int64(end) {
				return damaged(path, "it does not end in an index")
			}
			rest = rest[:end-int(binary.BigEndian.Uint32(rest[end:]))]
		}
		if t, err = table.OpenInMemoryTable(data, id, &settings); err != nil {
			return damaged(path, "a checksum is wrong")
		}
		return nil
	})
	return t, err
}

// checkTable reads a table's file anew, and compares every checksum.
func checkTable(path string, compression options.CompressionType) error {
	data, err := mapFile(path)
	if err != nil {
		return err
	}
	t, err := parseTable(path, data, 0, tableOptions(compression))
	if err == nil {
		err = guarded(path, func() error {
			if t.VerifyChecksum() != nil {
				return damaged(path, "a checksum is wrong")
			}
			return nil
		})
	}
	return errors.Join(err, z.Munmap(data))
}

// Audit checks all tables, for damage that no read has met yet.
func (db *DB) Audit() (err error) {
	s := db.Snapshot()
	defer s.Release()
	for t := range s.version.levels.all {
		err = errors.Join(err, checkTable(t.path, t.CompressionType()))
	}
	return err
}

func (t *tableFile) close() {
	_ = z.Munmap(t.Data) // it fails only for what is not mapped
	if t.obsolete.Load() {
		_ = t.disk.remove(t.path) // or else the next start does
	}
}

// discard deletes tables that no manifest has named.
func discard(tables []*tableFile) {
	for _, t := range tables {
		t.obsolete.Store(true)
		t.close()
	}
}

// A tableWriter turns entries, which come in order and one for each key, into tables.
type tableWriter struct {
	db      *DB
	builder *table.Builder // nil between tables
	size    int
	tables  []*tableFile
}

func (w *tableWriter) add(key []byte, value y.ValueStruct) error {
	if w.builder == nil {
		settings := tableOptions(options.Snappy)
		settings.TableSize = uint64(w.db.tableSize / 8) // the memory that it starts with
		w.builder, w.size = table.NewTableBuilder(settings), 0
	}
	w.builder.Add(key, value, 0)
	w.size += len(key) + len(value.Value)
	if w.size < w.db.tableSize {
		return nil
	}
	return w.endTable()
}

// endTable writes and syncs the table under way, and reads it back.
func (w *tableWriter) endTable() error {
	if w.builder == nil {
		return nil
	}
	id := w.db.lastTable.Add(1)
	path := table.NewFilename(id, w.db.dir)
	if err := writeFile(w.db.disk, path, w.takeData()); err != nil {
		return err
	}
	if err := checkTable(path, options.Snappy); err != nil {
		return errors.Join(err, w.db.disk.remove(path))
	}
	t, err := w.db.openTable(id, options.Snappy)
	if err != nil {
		return errors.Join(err, w.db.disk.remove(path))
	}
	w.tables = append(w.tables, t)
	return nil
}

func (w *tableWriter) takeData() []byte {
	builder := w.builder
	w.builder = nil
	defer builder.Close()
	return builder.Finish()
}

// abort deletes what has been written.
func (w *tableWriter) abort() {
	if w.builder != nil {
		w.takeData() // only that ends the builder's goroutines
	}
	discard(w.tables)
}
