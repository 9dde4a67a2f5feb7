package lsp

import (
	"net/url"
	"path/filepath"
	"strings"

	"go.lsp.dev/uri"
)

// A uriParam holds a URI as the client spells it. The library's own types
// rewrite `C:` as `c%3A`, and some clients then do not know their own files.
type uriParam struct {
	URI string `json:"uri"`
}

// documentKey returns the same string for all spellings of one URI.
func documentKey(spelling string) string {
	u, err := uri.Parse(spelling)
	if err != nil {
		return spelling
	}
	return string(u)
}

// diskPath returns the absolute path that a URI names, or "" if it is not a file's.
func diskPath(spelling string) string {
	u, err := uri.Parse(spelling)
	if err != nil || !u.IsFile() {
		return ""
	}
	path := u.FsPath()
	if !filepath.IsAbs(path) { // a drive letter, where there are no drives
		path = string(filepath.Separator) + path
	}
	return filepath.Clean(path)
}

// fileURI returns the URI of an absolute path that the client has not named.
func fileURI(path string) string {
	return string(uri.File(filepath.Clean(path))) // which panics on "////a"
}

// childURI returns the URI of path if it lies in the folder at dir, continuing
// the client's spelling of that folder.
func childURI(dirURI, dir, path string) (string, bool) {
	rel, err := filepath.Rel(dir, path)
	if err != nil || !filepath.IsLocal(rel) {
		return "", false
	}
	tail := url.URL{Path: "/" + filepath.ToSlash(rel)}
	return strings.TrimSuffix(dirURI, "/") + tail.EscapedPath(), true
}
