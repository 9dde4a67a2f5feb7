package client

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// Two people change their folders at random, writing each emoji once. They sync
// now and then, and sometimes their changes get no further than the journal.
func TestRandomFoldersConvergeAndLoseNothing(t *testing.T) {
	names := []string{"a.devs", "b.devs", "c.devs", "d.devs"}
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			ana, ben := pair(t, nil)
			random, kept := rand.New(rand.NewPCG(seed, 0)), map[rune]bool{}
			for i := range 150 {
				u, name := []*user{ana, ben}[random.IntN(2)], names[random.IntN(len(names))]
				all := u.files()
				text, exists := all[name]
				switch n := random.IntN(12); {
				case n < 2:
					u.sync()
				case n < 4:
					u.scanOffline()
				case n == 4 && exists:
					for _, r := range text {
						delete(kept, r)
					}
					u.remove(name)
				case n < 7 && exists:
					if to := names[random.IntN(len(names))]; all[to] == "" {
						u.rename(name, to)
					}
				default:
					line, lines := fmt.Sprintf("%c\n", '😀'+i), slices.Collect(strings.Lines(text))
					kept['😀'+rune(i)] = true
					u.write(files{name: strings.Join(slices.Insert(lines, random.IntN(len(lines)+1), line), "")})
				}
			}
			syncAll(ana, ben, ana, ben)
			var everything string
			shared := func(u *user) files {
				all := u.files()
				everything += strings.Join(slices.Collect(maps.Values(all)), "")
				maps.DeleteFunc(all, func(name, _ string) bool { return strings.Contains(name, ".local") })
				return all
			}
			if a, b := shared(ana), shared(ben); !maps.Equal(a, b) {
				t.Errorf("ana has %q, and ben %q", a, b)
			}
			for r := range kept {
				if !strings.ContainsRune(everything, r) {
					t.Errorf("%q is lost", r)
				}
			}
		})
	}
}
