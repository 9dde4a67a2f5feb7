package relay

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/testdata/postgres"
)

func (s *site) backup() []byte {
	var file bytes.Buffer
	_, err := Backup(s.Context(), s.config, &file)
	must(s, err)
	return file.Bytes()
}

func wantDamage(t *testing.T, err error, names ...string) {
	t.Helper()
	for _, name := range names {
		if !IsDamage(err) || !strings.Contains(err.Error(), name) {
			t.Errorf("got %v, want damage to %s", err, name)
		}
	}
}

// testUpkeep runs on each kind of store, of which fresh names an empty one.
func testUpkeep(t *testing.T, fresh func() Config) {
	source := newSiteWith(t, fresh(), nil)
	other := source.newSession()
	c, _ := source.join(wire.Mark{})
	c.submit(2, insert(0, "kept"))
	file := source.backup()
	restored := func(t *testing.T) Config {
		config := fresh()
		_, err := Restore(t.Context(), config, bytes.NewReader(file))
		must(t, err)
		return config
	}

	t.Run("an interrupted restore is not served, and can be redone", func(t *testing.T) {
		config := fresh()
		config.Listen = "127.0.0.1:0"
		_, err := Restore(t.Context(), config, iotest.OneByteReader(bytes.NewReader(file[:len(file)-1])))
		wantDamage(t, err, "backup")
		_, err = Open(config)
		wantDamage(t, err, "restore into it has not finished")
		_, err = Backup(t.Context(), config, io.Discard)
		wantDamage(t, err, "restore into it has not finished")

		_, err = Restore(t.Context(), config, bytes.NewReader(file))
		must(t, err)
		s := &site{TB: t, config: config, token: source.token, session: source.session}
		if s.start(); s.text() != "kept" || !bytes.Equal(s.backup(), file) {
			t.Errorf("it holds %q, or has another backup", s.text())
		}
		if held, err := Verify(t.Context(), config); err != nil || held != (Summary{1, 2, 5}) {
			t.Errorf("%+v, %v", held, err)
		}
	})

	t.Run("verify names all that is wrong", func(t *testing.T) {
		config := restored(t)
		db, err := store.Open(t.Context(), config.Store, config.Data)
		must(t, err)
		m, err := loadMaster(t.Context(), db, source.session)
		must(t, err)
		step := record{Step: wire.Step{Mark: wire.Mark{Seq: 4, ID: tree.NewID()}, Changes: []tree.Change{insert(0, "a")}}}
		logged, stepErr := wire.Marshal(step)
		step.Changes[0] = insert(0, "b")
		must(t, m.apply(step, 0))
		state, err := wire.Marshal(m.save())
		must(t, errors.Join(stepErr, err,
			db.Append(t.Context(), source.session, 3, [][]byte{logged}),
			db.SaveSnapshot(t.Context(), source.session, 4, state),
			db.Append(t.Context(), other, 2, [][]byte{logged}),
			db.Swap(t.Context(), store.Swap{Table: tableAccounts, Key: "ben", New: []byte("{")}),
			db.Close()))
		_, err = Verify(t.Context(), config)
		wantDamage(t, err, "snapshot of session "+source.session, "step 3 of session "+other, `"ben" of accounts`)
		_, err = Backup(t.Context(), config, io.Discard)
		wantDamage(t, err, "step 3 of session "+other)
	})

	t.Run("a damaged session does not fail the backup or the list of the others", func(t *testing.T) {
		s := &site{TB: t, config: restored(t), token: source.token, session: source.session}
		s.config.Listen = "127.0.0.1:0"
		s.start()
		must(t, s.store.Append(t.Context(), other, 2, [][]byte{[]byte("{")}))
		path := filepath.Join(t.TempDir(), "backup")
		must(t, os.WriteFile(path, file, 0o600))
		for _, next := range []func(){s.stop, s.start} { // by the relay, and without it
			_, err := BackupFile(t.Context(), s.config, path)
			wantDamage(t, err, "step 3 of session "+other, `"test" is whole up to step 2`, "was written", path+".before-damage")
			next()
		}
		var listed []wire.Session
		must(t, s.dial(s.token).call(wire.MethodList, nil, &listed))
		if len(listed) != 2 || listed[0] != (wire.Session{ID: other, Name: "(damaged)"}) || listed[1].Role != wire.Host {
			t.Errorf("listed %+v", listed)
		}
		older, olderErr := os.ReadFile(path + ".before-damage")
		newer, err := os.ReadFile(path)
		must(t, errors.Join(olderErr, err))
		if held, err := Restore(t.Context(), fresh(), bytes.NewReader(newer)); err != nil || held != (Summary{1, 2, 5}) || !bytes.Equal(older, file) {
			t.Errorf("it holds %+v, %v; or the older one is lost", held, err)
		}
	})

	if source.config.Store == "" {
		return
	}
	for sql, name := range map[string]string{
		`delete from codevs_steps where seq = 2`:                      "step 2 of session",
		`update codevs_steps set step = step || ' ' where seq = 3`:    "step 3 of session",
		`update codevs_logs set head = 1`:                             "beyond the end of its log",
		`delete from codevs_logs`:                                     "beyond the end of its log",
		`update codevs_snapshots set state = 'x'`:                     "snapshot of session",
		`update codevs_records set value = '' where name = 'invites'`: "a record of invites",
		`drop table codevs_records`:                                   "codevs_records",
	} {
		config := restored(t)
		postgres.Exec(t, config.Store, sql)
		_, err := Verify(t.Context(), config)
		wantDamage(t, err, name)
	}
	short := restored(t)
	postgres.Exec(t, short.Store, `update codevs_logs set head = 1`)
	db, err := store.Open(t.Context(), short.Store, "")
	must(t, err)
	_, err = loadMaster(t.Context(), db, source.session)
	wantDamage(t, errors.Join(err, db.Close()), "ends before its snapshot")

	postgres.Exec(t, source.config.Store, `update codevs_format set format = 'codevs store 2'`)
	if _, err := Restore(t.Context(), source.config, bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), "use a newer codevs") {
		t.Errorf("a newer store: %v", err)
	}
}

func TestUpkeepOfAFolder(t *testing.T) {
	t.Parallel()
	testUpkeep(t, func() Config { return Config{Data: t.TempDir()} })
}

func TestUpkeepOfPostgres(t *testing.T) {
	t.Parallel()
	server := postgres.Start(t)
	testUpkeep(t, func() Config { return Config{Store: server.Fresh(t)} })

	empty := Config{Store: server.Fresh(t)}
	for range 2 { // the first has made none
		if _, err := Verify(t.Context(), empty); err == nil || !strings.Contains(err.Error(), "holds no relay's data") {
			t.Errorf("an empty schema: %v", err)
		}
	}
}

func TestBackupFileIsPrivateFromAFolderOfAnyDepth(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no modes, and links need a privilege")
	}
	s := newSiteWith(t, Config{Data: filepath.Join(t.TempDir(), strings.Repeat("deep", 40))}, nil)
	path := filepath.Join(t.TempDir(), "backup")
	must(t, os.WriteFile(path, nil, 0o644))
	held, err := BackupFile(t.Context(), s.config, path)
	if must(t, err); held != (Summary{1, 1, 2}) {
		t.Errorf("got %+v", held)
	}
	for _, private := range []string{path, filepath.Join(s.config.Data, socketFolder, socketName)} {
		if info, err := os.Stat(private); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("%s: %v, %v", private, info, err)
		}
	}
}
