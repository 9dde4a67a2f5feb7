package lsm

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/badger/v4/y"
	"google.golang.org/protobuf/proto"
)

// A manifest says which tables are on which level. After this header come sets
// of changes, each with its length and checksum. We write all as one set.
const manifestHeader = "Bdgr\x00\x00\x00\x08"

func manifestPath(dir string) string { return filepath.Join(dir, badger.ManifestFilename) }

// Exists reports whether a database was ever prepared in dir.
func Exists(dir string) bool {
	_, err := os.Stat(manifestPath(dir))
	return err == nil
}

func readManifest(dir string) (map[uint64]badger.TableManifest, error) {
	file, err := os.Open(manifestPath(dir))
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	manifest, end, err := badger.ReplayManifestFile(file, 0, badger.Options{})
	switch {
	case err != nil:
		return nil, damaged(file.Name(), strings.SplitN(err.Error(), "\n", 2)[0])
	case end <= int64(len(manifestHeader)): // the first set is renamed into place, so no crash tears it
		return nil, damaged(file.Name(), "it is cut short")
	case len(manifest.Levels) > levelCount:
		return nil, damaged(file.Name(), "it has too many levels")
	}
	return manifest.Tables, nil
}

// draftManifest writes a manifest beside the one in use, and returns its path.
func (db *DB) draftManifest(all levels) (string, error) {
	var set pb.ManifestChangeSet
	for level, tables := range all {
		for _, t := range tables {
			set.Changes = append(set.Changes, &pb.ManifestChange{
				Op: pb.ManifestChange_CREATE, Id: t.ID(), Level: uint32(level), Compression: uint32(t.CompressionType()),
			})
		}
	}
	raw, err := proto.Marshal(&set)
	if err != nil {
		return "", err
	}
	data := binary.BigEndian.AppendUint32([]byte(manifestHeader), uint32(len(raw)))
	data = binary.BigEndian.AppendUint32(data, crc32.Checksum(raw, y.CastagnoliCrcTable))
	path := manifestPath(db.dir) + "-REWRITE"
	return path, writeFile(db.disk, path, append(data, raw...))
}

// A change puts new tables on a level, in place of the tables or memtables that they were made from.
type change struct {
	level     int
	added     []*tableFile
	removed   []*tableFile
	memtables int // the oldest
}

// install makes a change on the disk, and then for readers. It takes over the added tables.
func (db *DB) install(c change) error {
	db.installing.Lock()
	defer db.installing.Unlock()
	db.mu.Lock()
	next := db.current.levels.after(c)
	db.mu.Unlock()
	draft, err := db.draftManifest(next)
	if err == nil {
		err = db.disk.syncDir(db.dir) // for the names of the tables
	}
	if err != nil {
		discard(c.added)
		return err
	}
	if err = db.disk.rename(draft, manifestPath(db.dir)); err == nil {
		err = db.disk.syncDir(db.dir)
	}
	if err != nil { // a crash could leave either manifest, so the tables of both must stay
		for _, t := range c.added {
			db.leftovers = append(db.leftovers, t.path)
			t.close()
		}
		return err
	}
	for _, t := range c.removed {
		t.obsolete.Store(true)
	}
	db.publish(func(v *version) {
		kept := len(v.memtables) - c.memtables
		for _, m := range v.memtables[kept:] {
			db.leftovers = append(db.leftovers, m.logs...)
		}
		v.levels, v.memtables = next, append([]*memtable(nil), v.memtables[:kept]...)
	})
	for _, path := range db.leftovers {
		_ = db.disk.remove(path) // or else the next start does
	}
	db.leftovers = nil
	return nil
}
