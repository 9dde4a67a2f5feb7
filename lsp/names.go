package lsp

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
)

// uriOf returns what the client calls one of the snapshot's files, or "" if it
// cannot be shown.
func (v *view) uriOf(f *source.File) string {
	if f.Path == v.key {
		return v.uri
	}
	if doc := v.open[f.Path]; doc != nil {
		return doc.uri
	}
	name, known := v.uris[f.Path]
	if !known {
		if std.Holds(f.Path) {
			name = v.libraryURI(f)
		} else {
			name = v.analysis.uriOf(f.Path)
		}
		v.uris[f.Path] = name
	}
	return name
}

// uriOf asks the analysis, which alone knows by what links a file was reached.
func (a *analysis) uriOf(key string) string {
	return ask(a, func() string { return append(a.uris(key), "")[0] })
}

// ask runs a question that changes nothing among the analysis's tasks. Once that has stopped, the answer is zero.
func ask[T any](a *analysis, question func() T) (none T) {
	answer := make(chan T, 1)
	a.tasks.read(func() {
		defer close(answer)
		answer <- question()
	})
	select {
	case result := <-answer:
		return result
	case <-a.done:
		return none
	}
}

// packageOf returns the package of the request's file, which may be the copy of
// a file of the built-in library.
func (v *view) packageOf(name string) string {
	for _, f := range std.Files() {
		if path := diskPath(name); filepath.Base(path) == filepath.Base(f.Path) && path == diskPath(v.libraryURI(f)) {
			return std.Package
		}
	}
	return v.snapshot.Package(v.key)
}

func (v *view) libraryURI(f *source.File) string {
	dir, err := writeLibrary()
	if err != nil {
		v.log.Warn("the built-in library cannot be shown", zap.Error(err))
		return ""
	}
	return fileURI(filepath.Join(dir, filepath.Base(f.Path)))
}

// writeLibrary puts the built-in library into the user's cache, where any editor
// can open it. The folder is named after its text, so versions do not clash.
func writeLibrary() (dir string, err error) {
	if dir, err = os.UserCacheDir(); err != nil {
		return "", err
	}
	files, sum := std.Files(), sha256.New()
	for _, f := range files {
		sum.Write([]byte(f.Text))
	}
	dir = filepath.Join(dir, "codevs", fmt.Sprintf("%.6x", sum.Sum(nil)), "std")
	for _, f := range files {
		path := filepath.Join(dir, filepath.Base(f.Path))
		if there, _ := os.ReadFile(path); !bytes.Equal(there, []byte(f.Text)) {
			_ = os.Remove(path) // it is read-only; if it stays, the write says so
			err = errors.Join(err, os.MkdirAll(dir, 0o777), os.WriteFile(path, []byte(f.Text), 0o444))
		}
	}
	return dir, err
}

func (v *view) locations(places []source.Location) []protocol.Location {
	all := []protocol.Location{}
	for _, at := range places {
		if name := v.uriOf(at.File); name != "" {
			all = append(all, protocol.Location{URI: uri.URI(name), Range: v.rangeOf(at.File, at.Span)})
		}
	}
	return all
}

func (v *view) textEdits(f *source.File, edits []source.Edit) []protocol.TextEdit {
	converted := make([]protocol.TextEdit, len(edits))
	for i, e := range edits {
		converted[i] = protocol.TextEdit{Range: v.rangeOf(f, e.Span), NewText: e.Text}
	}
	return converted
}

// workspaceEdit gives each open buffer's version where the client takes that, so
// that it can refuse an edit of text that has moved on.
func (v *view) workspaceEdit(changes edit.Changes) *protocol.WorkspaceEdit {
	versioned := v.takesVersions()
	result := &protocol.WorkspaceEdit{}
	if !versioned {
		result.Changes = map[uri.URI][]protocol.TextEdit{}
	}
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		f := v.snapshot.File(key).Source
		name, edits := uri.URI(v.uriOf(f)), v.textEdits(f, changes[key])
		if !versioned {
			result.Changes[name] = edits
			continue
		}
		change := &protocol.TextDocumentEdit{}
		if change.TextDocument.URI = name; v.open[key] != nil {
			change.TextDocument.Version = new(v.open[key].version)
		}
		for i := range edits {
			change.Edits = append(change.Edits, &edits[i])
		}
		result.DocumentChanges = append(result.DocumentChanges, change)
	}
	return result
}
