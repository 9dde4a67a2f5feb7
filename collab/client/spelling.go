package client

import (
	"io/fs"
	"path"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// A speller finds how a disk spells the paths that it has. One that ignores
// case opens Lib/a.devs in a folder that was made as lib, and lists it there.
// It reads each folder once, so it is for files that exist when it is made.
type speller struct {
	disk    fs.FS
	folders map[string]map[string][]string // the names in each, by their folded form
}

func newSpeller(disk fs.FS) speller { return speller{disk, map[string]map[string][]string{}} }

// spell returns the path of a file as a listing would have it.
func (s speller) spell(p string) string {
	spelled := "."
	for name := range strings.SplitSeq(p, "/") {
		if alike := s.names(spelled)[tree.Fold(name)]; len(alike) == 1 { // a disk that has several minds the case
			name = alike[0]
		}
		spelled = path.Join(spelled, name)
	}
	return spelled
}

func (s speller) names(dir string) map[string][]string {
	if s.folders[dir] == nil {
		entries, _ := fs.ReadDir(s.disk, dir) // then each name counts as it is
		s.folders[dir] = make(map[string][]string, len(entries))
		for _, entry := range entries {
			key := tree.Fold(entry.Name())
			s.folders[dir][key] = append(s.folders[dir][key], entry.Name())
		}
	}
	return s.folders[dir]
}
