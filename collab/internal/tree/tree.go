// Package tree holds the files of a session, and the rules that every change
// to them obeys. The relay and its clients apply the same rules, so neither
// has to trust the other.
package tree

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/model/source"
)

// The limits of a session. Sizes are bytes of UTF-8.
const (
	MaxFileSize = 4 << 20
	MaxSize     = 64 << 20
	MaxFiles    = 10_000
)

// An ID names a file wherever it is moved, so that typing and renaming commute.
type ID string

// NewID returns a random identifier for a file, a step or a session.
func NewID() string { return rand.Text()[:16] }

// ValidID reports whether id is 1 to 32 ASCII letters and digits.
func ValidID(id string) bool {
	return id != "" && len(id) <= 32 && !strings.ContainsFunc(id, func(r rune) bool {
		return (r < '0' || r > '9') && (r < 'A' || r > 'Z') && (r < 'a' || r > 'z')
	})
}

// Normalize returns text as a session holds it: valid UTF-8 with LF line ends.
func Normalize(text string) string {
	return source.WithLineEnd(strings.ToValidUTF8(text, "\uFFFD"), "\n")
}

// A File is one file of a session. Its path has slashes, and is relative to the folder.
type File struct {
	ID   ID     `json:"id"`
	Path string `json:"path"`
	Text string `json:"text"`
}

// A Tree is a set of files within the limits. The zero value is empty.
type Tree struct {
	files map[ID]File
	names Names
	size  int
}

// New returns the tree of files, after checking them as it would a step.
func New(files []File) (*Tree, error) {
	changes := make([]Change, len(files))
	for i, f := range files {
		changes[i] = Change{File: f.ID, Create: true, Path: f.Path, Text: ot.Replace(source.Span{}, f.Text)}
	}
	if err := Check(changes); err != nil {
		return nil, err
	}
	t := new(Tree)
	return t, t.Apply(changes)
}

// Clone returns a tree that changes apart from t. It shares the texts.
func (t *Tree) Clone() *Tree {
	return &Tree{maps.Clone(t.files), Names{maps.Clone(t.names.used)}, t.size}
}

// File returns a file, or the zero File if there is none.
func (t *Tree) File(id ID) File { return t.files[id] }

// Files returns all files in the order of their paths.
func (t *Tree) Files() []File {
	return slices.SortedFunc(maps.Values(t.files), func(a, b File) int { return cmp.Compare(a.Path, b.Path) })
}

// Size returns the number of files and of their bytes.
func (t *Tree) Size() (files, bytes int) { return len(t.files), t.size }

// TooLarge returns the error for a file past [MaxFileSize].
func TooLarge(path string) error {
	return fmt.Errorf("%q is larger than the %d MiB that a shared file may have", path, MaxFileSize>>20)
}

// CheckSize reports whether a tree of so many files and bytes, one of which is
// f, is past a limit.
func CheckSize(f File, files, bytes int) error {
	switch {
	case len(f.Text) > MaxFileSize:
		return TooLarge(f.Path)
	case bytes > MaxSize:
		return fmt.Errorf("%q takes the session past its limit of %d MiB", f.Path, MaxSize>>20)
	case files > MaxFiles:
		return fmt.Errorf("%q takes the session past its limit of %d files", f.Path, MaxFiles)
	}
	return nil
}

// Apply makes all of changes, which have passed [Check], or none.
func (t *Tree) Apply(changes []Change) error {
	after := make([]File, len(changes))
	files, size := t.Size()
	for i, c := range changes {
		f, exists := t.files[c.File]
		if exists == c.Create {
			return fmt.Errorf("file %s is created twice, or changed but not there", c.File)
		}
		if exists {
			files, size = files-1, size-len(f.Text)
		}
		if c.Delete {
			continue
		}
		after[i] = File{ID: c.File, Path: cmp.Or(c.Path, f.Path)}
		var err error
		if after[i].Text, err = c.Text.Apply(f.Text); err != nil {
			return fmt.Errorf("%q: %w", after[i].Path, err)
		}
		files, size = files+1, size+len(after[i].Text)
	}
	for _, f := range after {
		if err := CheckSize(f, files, size); err != nil {
			return err
		}
	}
	if err := t.rename(changes); err != nil {
		return err
	}
	if t.files == nil {
		t.files = map[ID]File{}
	}
	for i, c := range changes {
		if c.Delete {
			delete(t.files, c.File)
		} else {
			t.files[c.File] = after[i]
		}
	}
	t.size = size
	return nil
}

// rename frees all old paths before it takes a new one, so that files can swap places.
func (t *Tree) rename(changes []Change) error {
	var freed, taken []string
	for _, c := range changes {
		if c.Delete || c.Path != "" && !c.Create {
			freed = append(freed, t.files[c.File].Path)
			t.names.Remove(t.files[c.File].Path)
		}
	}
	for _, c := range changes {
		if c.Path == "" {
			continue
		}
		if err := t.names.Add(c.Path); err != nil {
			for _, p := range taken {
				t.names.Remove(p)
			}
			for _, p := range freed {
				_ = t.names.Add(p) // it was there before
			}
			return err
		}
		taken = append(taken, c.Path)
	}
	return nil
}
