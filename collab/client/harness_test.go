package client

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/codevs-lang/codevs/collab/relay"
	"github.com/codevs-lang/codevs/testdata/network"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// files maps paths to bytes on disk.
type files map[string]string

// A site is a relay that can be stopped, and started again at its address.
type site struct {
	testing.TB
	config relay.Config
	stop   func()
	admin  string
}

func newSite(t testing.TB) *site {
	address, lock, err := network.Reserve()
	must(t, err)
	t.Cleanup(func() { must(t, lock.Close()) })
	s := &site{TB: t, config: relay.Config{Data: t.TempDir(), Listen: address}}
	s.start()
	return s
}

func (s *site) start() {
	r, err := relay.Open(s.config)
	must(s, err)
	s.config.Listen = strings.TrimPrefix(r.URL(), "http://")
	s.admin, err = r.AdminInvite(s.Context())
	must(s, err)
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- r.Serve(ctx) }()
	s.stop = sync.OnceFunc(func() {
		cancel()
		must(s, <-served)
	})
	s.Cleanup(s.stop)
}

// A user has a home and a folder.
type user struct {
	*site
	home Home
	dir  string

	mu      sync.Mutex
	notices string
	news    signal
}

func password() (string, error) { return "secret", nil }

func (s *site) newUser(start files) *user {
	u := &user{site: s, home: Home(s.TempDir()), dir: s.TempDir(), news: newSignal()}
	u.write(start)
	return u
}

func (u *user) options() Options {
	return Options{Holder: "test", Written: func(string) { u.news.raise() }, Notify: func(n Notice) {
		u.mu.Lock()
		defer u.mu.Unlock()
		u.notices += n.Text + "\n"
		u.news.raise()
	}}
}

func (s *site) host(start files) *user {
	u := s.newUser(start)
	u.share()
	return u
}

func (u *user) share() {
	_, err := u.home.Login(u.Context(), u.admin, "ana", password)
	must(u, err)
	f, err := u.home.Create(u.Context(), u.dir, "test", "", u.options())
	must(u, err)
	must(u, f.Close())
	u.sync()
}

func (u *user) session() Session {
	s, err := u.home.Find(u.dir)
	must(u, err)
	return s
}

// invite returns someone who has joined from a folder with some files.
func (u *user) invite(role string, start files) *user {
	guest := u.newUser(start)
	guest.join(u, role)
	return guest
}

func (u *user) join(host *user, role string) {
	link, err := host.session().Invite(u.Context(), role, time.Hour)
	must(u, err)
	f, err := u.home.Join(u.Context(), u.dir, link, "ben", password, u.options())
	must(u, err)
	_, err = f.Fetch(u.Context())
	must(u, errors.Join(err, f.Close()))
}

// pair returns a host and a guest who share some files.
func pair(t *testing.T, start files) (ana, ben *user) {
	t.Parallel()
	ana = newSite(t).host(start)
	return ana, ana.invite("editor", nil)
}

func (u *user) open() *Folder {
	f, err := u.session().Open(u.options())
	must(u, err)
	f.grace = 0
	return f
}

func (u *user) sync() Result {
	u.Helper()
	f := u.open()
	result, err := f.Sync(u.Context())
	must(u, errors.Join(err, f.Close()))
	return result
}

func syncAll(users ...*user) {
	for _, u := range users {
		u.sync()
	}
}

func (u *user) path(name string) string { return filepath.Join(u.dir, name) }

func (u *user) write(all files) {
	for name, text := range all {
		must(u, os.MkdirAll(filepath.Dir(u.path(name)), 0o777))
		must(u, os.WriteFile(u.path(name), []byte(text), 0o666))
	}
}

func (u *user) rename(from, to string) { must(u, os.Rename(u.path(from), u.path(to))) }
func (u *user) remove(name string)     { must(u, os.Remove(u.path(name))) }

func (u *user) files() files { return filesIn(u, u.dir) }

// gitCommand runs git with none of the machine's settings.
func gitCommand(dir, command string) *exec.Cmd {
	cmd := exec.Command("git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "protocol.file.allow=always"}, strings.Fields(command)...)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	return cmd
}

func runGit(t testing.TB, dir string, commands ...string) {
	t.Helper()
	for _, command := range commands {
		if out, err := gitCommand(dir, command).CombinedOutput(); err != nil {
			t.Fatalf("git %s: %v\n%s", command, err, out)
		}
	}
}

func filesIn(t testing.TB, dir string) files {
	all := files{}
	disk := os.DirFS(dir)
	must(t, fs.WalkDir(disk, ".", func(p string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (p == stateDir || entry.Name() == ".git") {
			return fs.SkipDir
		}
		if err == nil && entry.Type().IsRegular() && entry.Name() != ".git" {
			raw, _ := fs.ReadFile(disk, p) // a folder that runs may remove it meanwhile
			all[p] = string(raw)
		}
		return nil
	}))
	return all
}

func (u *user) has(want files) {
	u.Helper()
	if diff := cmp.Diff(want, u.files()); diff != "" {
		u.Errorf("files (-want +got):\n%s\nnotices:\n%s", diff, u.notices)
	}
}

func (u *user) awaitFiles(want files) {
	u.Helper()
	for !cmp.Equal(want, u.files()) {
		select {
		case <-u.news:
		case <-time.After(time.Minute):
			u.Fatalf("still has %q, want %q", u.files(), want)
		}
	}
}

func (u *user) wasTold(text string) {
	u.Helper()
	u.mu.Lock()
	defer u.mu.Unlock()
	if !strings.Contains(u.notices, text) {
		u.Errorf("was not told %q, but:\n%s", text, u.notices)
	}
}
