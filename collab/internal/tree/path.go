package tree

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

const maxPath, maxName = 1024, 240 // bytes; a name leaves room for a suffix within the usual 255

// Shared reports whether files of this name are of a kind that sessions hold.
func Shared(name string) bool {
	switch strings.ToLower(path.Ext(name)) {
	case ".devs", ".ma", ".vpz", ".pdm", ".md", ".ev", ".inc", ".csv":
		return true
	}
	return false
}

// Hidden reports whether sessions keep away from a file or folder of this name.
func Hidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.EqualFold(name, "node_modules")
}

// Windows gives these names to devices, and "GIT~1" as a second name to ".git".
var reserved = regexp.MustCompile(`(?i)^((con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?|[^.]{1,6}~[0-9]+)$`)

// CheckPath reports why a session cannot hold a file at p. A path that passes
// names the same place below the folder on Linux, macOS and Windows.
func CheckPath(p string) error {
	if err := checkPath(p); err != nil {
		return fmt.Errorf("%.200q %w", p, err)
	}
	return nil
}

func checkPath(p string) error {
	switch {
	case len(p) > maxPath:
		return fmt.Errorf("is longer than %d bytes", maxPath)
	case !fs.ValidPath(p):
		return errors.New("is not a plain UTF-8 path inside the folder")
	case !Shared(p):
		return errors.New("is of a kind that sessions do not share")
	}
	for name := range strings.SplitSeq(p, "/") {
		switch {
		case Hidden(name):
			return errors.New("is hidden, or in a hidden folder")
		case len(name) > maxName:
			return fmt.Errorf("has a name longer than %d bytes", maxName)
		case strings.ContainsFunc(name, unportable), strings.TrimRight(name, ". ") != name, reserved.MatchString(name):
			return errors.New("has a name that not every system allows")
		}
	}
	return nil
}

// unportable covers the invisible characters too, which some disks skip in names.
func unportable(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Cf) || strings.ContainsRune(`\:*?"<>|`, r)
}

// Fold returns the same for two paths that differ only in letter case or Unicode
// normal form. In a session they are one name.
func Fold(p string) string {
	if !strings.ContainsFunc(p, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(p)
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(p)))
}

// Names is a set of paths that can all exist on a disk that ignores case and
// Unicode normalisation. The zero value is empty.
type Names struct {
	used map[string]use // by folded path, of files and of their folders
}

type use struct {
	spelling string // ends in a slash for a folder
	files    int
}

// prefixes returns the folders of p, each with its slash, and p itself.
func prefixes(p string) (all []string) {
	for i := range len(p) {
		if p[i] == '/' {
			all = append(all, p[:i+1])
		}
	}
	return append(all, p)
}

func nameKey(prefix string) string { return Fold(strings.TrimSuffix(prefix, "/")) }

// Add adds p, unless it collides with a path in the set.
func (n *Names) Add(p string) error {
	for _, prefix := range prefixes(p) {
		if u, ok := n.used[nameKey(prefix)]; ok && (u.spelling != prefix || prefix == p) {
			return fmt.Errorf("%q collides with %q", p, u.spelling)
		}
	}
	if n.used == nil {
		n.used = map[string]use{}
	}
	for _, prefix := range prefixes(p) {
		key := nameKey(prefix)
		n.used[key] = use{prefix, n.used[key].files + 1}
	}
	return nil
}

// Respell returns p with its folders and its name spelled as the set has them.
func (n *Names) Respell(p string) string {
	for _, prefix := range slices.Backward(prefixes(p)) {
		if u, ok := n.used[nameKey(prefix)]; ok && strings.HasSuffix(u.spelling, "/") == (prefix != p) {
			return u.spelling + p[len(prefix):]
		}
	}
	return p
}

// Remove removes p, which is in the set.
func (n *Names) Remove(p string) {
	for _, prefix := range prefixes(p) {
		key := nameKey(prefix)
		if files := n.used[key].files - 1; files > 0 {
			n.used[key] = use{prefix, files}
		} else {
			delete(n.used, key)
		}
	}
}
