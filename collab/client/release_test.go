package client

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/collab/relay"
)

// testdata/releases has an archive for each version that changed a format: a relay's folder as a crash
// left it, its backup, and the home and folder of ben, who has typed offline. None is ever rewritten.
const releases = "../../testdata/releases"

var release = flag.String("release", "", "add what this codevs writes to testdata/releases, as this `version`")

const (
	keptShop   = "atomic Shop {\n  owner ana\n  out sold: real\n}\n"
	keptCard   = "atomic Card {\n  pub param delay = 1\n  param fee = 0.019\n}\n"
	keptNotes  = "# Café ☕\n"
	keptUnsent = "typed offline\n"
)

func TestWriteRelease(t *testing.T) {
	if *release == "" {
		t.Skip("-release is not given")
	}
	ana := newSite(t).host(files{"shop.devs": keptShop, "card.sealed.devs": keptCard})
	ben := ana.invite("editor", nil)
	_, baselineErr := ana.session().Baseline(t.Context(), "first")
	ben.write(files{"shop.devs": strings.Replace(keptShop, "sold", "bought", 1)})
	ben.sync()
	_, proposeErr := ben.session().Propose(t.Context(), "a better name")
	must(t, errors.Join(baselineErr, proposeErr))

	// A restore leaves a table and a snapshot, and the step after it is in the write-ahead log alone.
	var backup bytes.Buffer
	_, err := relay.Backup(t.Context(), ana.config, &backup)
	ana.stop()
	ana.config.Data = t.TempDir()
	_, restoreErr := relay.Restore(t.Context(), ana.config, &backup)
	must(t, errors.Join(err, restoreErr))
	ana.start()
	ana.write(files{"doc/notes.md": keptNotes})
	syncAll(ana, ben)
	f := ben.open()
	y := ben.edit(f, "doc/notes.md", keptNotes)
	y.append(keptUnsent)

	out, err := os.OpenFile(filepath.Join(releases, *release+".zip"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	must(t, err)
	archive := zip.NewWriter(out)
	for name, dir := range map[string]string{"relay": ana.config.Data, "home": string(ben.home), "ben": ben.dir} {
		must(t, addFolder(archive, name, os.DirFS(dir)))
	}
	w, err := archive.Create("relay.backup")
	must(t, err)
	_, err = relay.Backup(t.Context(), ana.config, w)
	y.Close()
	must(t, errors.Join(err, archive.Close(), out.Close(), f.Close()))
}

// addFolder leaves out the socket, and the zeros that Badger's sparse files end in.
func addFolder(archive *zip.Writer, as string, dir fs.FS) error {
	return fs.WalkDir(dir, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || entry.Name() == holderFile {
			return err
		}
		data, readErr := fs.ReadFile(dir, name)
		if len(data) >= 1<<20 {
			data = data[:len(bytes.TrimRight(data, "\x00"))+64]
		}
		w, err := archive.Create(path.Join(as, name))
		if err == nil {
			_, err = w.Write(data)
		}
		return errors.Join(readErr, err)
	})
}

func TestReleasesStillOpen(t *testing.T) {
	archives, err := filepath.Glob(filepath.Join(releases, "*.zip"))
	if len(archives) == 0 {
		t.Fatal("there are none", err)
	}
	for _, name := range archives {
		for _, from := range []string{"relay", "relay.backup"} {
			t.Run(filepath.Base(name)+"/"+from, func(t *testing.T) {
				t.Parallel()
				holdsRelease(openRelease(t, name, from))
			})
		}
	}
}

// openRelease returns ben, at a relay that has started from its folder or its backup.
func openRelease(t *testing.T, name, from string) *user {
	dir := t.TempDir()
	archive, err := zip.OpenReader(name)
	must(t, err)
	must(t, errors.Join(os.CopyFS(dir, archive), archive.Close()))
	s := &site{TB: t, config: relay.Config{Data: filepath.Join(dir, from), Listen: "127.0.0.1:0"}}
	if from != "relay" {
		backup, err := os.Open(s.config.Data)
		must(t, err)
		s.config.Data = t.TempDir()
		_, err = relay.Restore(t.Context(), s.config, backup)
		must(t, errors.Join(err, backup.Close()))
	}
	_, err = relay.Verify(t.Context(), s.config)
	must(t, err)
	s.start()
	for _, name := range []string{"home/logins.json", path.Join("ben", stateDir, sessionFile)} {
		text, err := os.ReadFile(filepath.Join(dir, name))
		text = regexp.MustCompile(`127\.0\.0\.1:\d+`).ReplaceAll(text, []byte(s.config.Listen))
		must(t, errors.Join(err, os.WriteFile(filepath.Join(dir, name), text, 0o600)))
	}
	return &user{site: s, home: Home(filepath.Join(dir, "home")), dir: filepath.Join(dir, "ben"), news: newSignal()}
}

func holdsRelease(ben *user) {
	ctx := ben.Context()
	if ben.files()["doc/notes.md"] != keptNotes {
		ben.Fatal("the unsent work should be in the journal alone")
	}
	ben.sync()
	ana := ben.newUser(nil)
	_, err := ana.home.Login(ctx, "http://"+ben.config.Listen, "ana", password)
	must(ben, err)
	sessions, err := ana.home.Sessions(ctx, "")
	must(ben, err)
	host := ana.home.Session(sessions[0])

	var got strings.Builder
	show := func(v any, err error) {
		must(ben, err)
		fmt.Fprintf(&got, "%v\n", v)
	}
	show(ana.home.Users(ctx, ""))
	show(host.Members(ctx))
	show(host.Owners(ctx))
	log, logErr := host.RawLog(ctx)
	for _, step := range log {
		show([]any{step.Seq, step.Author, step.Summary}, nil)
	}
	proposals, err := host.Proposals(ctx)
	must(ben, errors.Join(logErr, err))
	for _, p := range proposals {
		show([]any{p.Number, p.Author, p.Note, p.Waiting, p.Changes}, nil)
	}
	const want = `
[{ana true false} {ben false false}]
[{ana host} {ben editor}]
{[{Shop shop.devs 1 [ana] }] [{card.sealed.devs ana []}]}
[1 ana created the session test]
[2 ana created card.sealed.devs, created shop.devs]
[3 ben joined as editor]
[4 ana made the baseline first]
[5 ben made proposal 5 to ana: a better name]
[6 ana created doc/notes.md]
[7 ben edited doc/notes.md]
[5 ben a better name [ana] [renamed output sold to bought in Shop]]
`
	if diff := cmp.Diff(strings.Split(want, "\n")[1:], strings.Split(got.String(), "\n")); diff != "" {
		ben.Errorf("(-want +got):\n%s", diff)
	}
	for _, c := range []struct{ at, file, want string }{
		{"first", "shop.devs", keptShop}, {"", "card.sealed.devs", keptCard}, {"", "doc/notes.md", keptNotes + keptUnsent},
	} {
		if text, err := host.Text(ctx, c.at, c.file); text != c.want {
			ben.Errorf("%s at %q: %q, %v", c.file, c.at, text, err)
		}
	}
	has := ben.files()
	if card := has["card.sealed.devs"]; len(has) != 3 || has["shop.devs"] != keptShop || !strings.Contains(card, "delay") || strings.Contains(card, "fee") {
		ben.Errorf("ben has %q", has)
	}
}
