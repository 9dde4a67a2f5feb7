package client

import (
	"fmt"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/source"
)

// A replacement is a word that ben replaces in all models. Every second model cannot take the change.
type replacement struct {
	name      string
	guarded   bool
	even, odd string // the models, with # for their number, and the word "old"
}

var replacements = []replacement{
	{"owned", false, "atomic A# {\n  owner ana\n  in old\n}\n\n", "atomic B# {\n  owner ben\n  in old\n}\n\n"},
	{"renamed", false, "atomic A#_old {\n  owner ana\n}\n\n", "atomic B#_old {\n  owner ben\n}\n\n"},
	{"clashing", false, "atomic A#_new {\n  owner ana\n}\n\n", "atomic A#_old {\n  owner ben\n}\n\n"},
	{"guarded", true, "atomic A# {\n  in old, new\n}\n\n", "atomic B# {\n  in old\n}\n\n"},
	{"guarded and owned", true, "atomic A# {\n  owner ana\n  in old\n}\n\n", "atomic B# {\n  owner ben\n  in old\n}\n\n"},
}

// start returns ben, in a session with n models in one file, or in a file each.
func (r replacement) start(t testing.TB, n int, apart bool) (ben *user) {
	anas, all := files{}, files{}
	for i := range n {
		name, number := "a.devs", fmt.Sprint(i/2)
		if apart {
			name = fmt.Sprintf("%05d.devs", n-i)
		}
		if i%2 == 0 { // ben's stand first, where the name would be theirs
			all[name] += strings.ReplaceAll(r.odd, "#", number)
		} else {
			text := strings.ReplaceAll(r.even, "#", number)
			all[name], anas[name] = all[name]+text, anas[name]+text
		}
	}
	host := (*site).host
	if r.guarded {
		host = (*site).hostGuarded
	}
	ben = host(newSite(t), anas).invite("editor", nil)
	ben.write(all)
	ben.sync()
	return ben
}

func replaced(all files, old, word string) files {
	now := files{}
	for name, text := range all {
		now[name] = strings.ReplaceAll(text, old, word)
	}
	return now
}

// replaceAll is an editor's "replace all", which is one change.
func (y *typist) replaceAll(old, word string) {
	var edits []source.Edit
	for at := strings.LastIndex(y.text, old); at >= 0; at = strings.LastIndex(y.text[:at], old) {
		edits = append(edits, source.Edit{Span: source.Span{Start: at, End: at + len(old)}, Text: word})
	}
	y.text, y.version = strings.ReplaceAll(y.text, old, word), y.version+1
	y.Changed(y.version, y.text, edits)
}

func TestReplaceAllKeepsWhatIsOnesOwn(t *testing.T) {
	t.Parallel()
	ben := replacements[0].start(t, 300, false)
	start := ben.files()
	ben.write(replaced(start, "old", "new"))
	if result := ben.sync(); !result.SetAside || result.Faults > 0 {
		t.Errorf("%+v", result)
	}
	ben.has(replaced(start, "ben\n  in old", "ben\n  in new"))
	ben.wasTold("A0 is owned by ana (and 149 more)")
	if got, want := ben.refused(), replaced(start, "old", "new")["a.devs"]; got != want {
		t.Errorf("the copy has\n%.200s", got)
	}
}

func BenchmarkReplaceAll(b *testing.B) {
	for _, r := range replacements {
		for _, layout := range []string{"one file", "many files"} {
			for _, how := range []string{"disk", "typed"} {
				for _, n := range []int{100, 1000} {
					b.Run(fmt.Sprint(r.name, "/", layout, "/", how, "/", n), func(b *testing.B) {
						ben := r.start(b, n, layout == "many files")
						start := ben.files()
						for b.Loop() {
							ben.timeReplacing(b, start, how == "typed")
							ben.write(start)
							ben.sync()
							b.StartTimer()
						}
					})
				}
			}
		}
	}
}

// timeReplacing times the replacing and a sync, and leaves the timer stopped.
func (u *user) timeReplacing(b *testing.B, start files, typed bool) {
	b.StopTimer()
	f := u.open()
	var typists []*typist
	if typed {
		for name, text := range start {
			typists = append(typists, u.edit(f, name, text))
		}
		_, err := f.Sync(b.Context())
		must(b, err)
	} else {
		u.write(replaced(start, "old", "new"))
	}
	b.StartTimer()
	for _, y := range typists {
		y.replaceAll("old", "new")
	}
	_, err := f.Sync(b.Context())
	b.StopTimer()
	must(b, err)
	for _, y := range typists {
		y.Close()
	}
	must(b, f.Close())
	u.sync()
}
