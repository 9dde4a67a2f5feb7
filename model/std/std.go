// Package std holds the built-in library: the models of `import "std"`.
package std

import (
	"embed"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// Package is the library's key among packages, and the folder in its files'
// paths. No folder on a disk has that name.
const Package = "codevs:std"

//go:embed *.devs
var folder embed.FS

// Files returns the library's files.
func Files() []*source.File {
	entries, _ := folder.ReadDir(".") // reading what is embedded cannot fail
	files := make([]*source.File, len(entries))
	for i, entry := range entries {
		text, _ := folder.ReadFile(entry.Name())
		files[i] = source.NewFile(Package+"/"+entry.Name(), string(text))
	}
	return files
}

// Holds reports whether path is that of one of the library's files.
func Holds(path string) bool { return strings.HasPrefix(path, Package+"/") }
