package lsp

import (
	"slices"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// lastGood remembers each file as it last was without a syntax error, so that the
// views do not fall apart in the middle of a line.
type lastGood struct {
	files  map[string]*syntax.File // by key
	broken map[string]*syntax.File // those of files whose present text is broken
}

func (g *lastGood) note(key string, now *syntax.File) {
	if g.files == nil {
		g.files, g.broken = map[string]*syntax.File{}, map[string]*syntax.File{}
	}
	delete(g.broken, key)
	switch {
	case now == nil:
		delete(g.files, key)
	case !slices.ContainsFunc(now.Problems, func(p syntax.Problem) bool { return p.Code == source.Syntax }):
		g.files[key] = now
	case g.files[key] != nil:
		g.broken[key] = g.files[key]
	}
}

// lastGood returns the view's snapshot with each broken file as it last was whole.
func (v *view) lastGood() *check.Snapshot {
	if len(v.broken) == 0 {
		return v.snapshot
	}
	var inputs []check.Input
	for _, f := range v.broken {
		inputs = append(inputs, edit.Replacing(v.snapshot, f))
	}
	return v.snapshot.Try(inputs, nil)
}

// present returns where a place of a file's last good text is now. Text that has
// changed since is taken as one stretch.
func (v *view) present(at source.Location) source.Location {
	now := v.snapshot.File(at.File.Path)
	if now == nil || now.Source == at.File {
		return at
	}
	old, text := at.File.Text, now.Source.Text
	same := 0
	for same < min(len(old), len(text)) && old[same] == text[same] {
		same++
	}
	move := func(offset int) int {
		if offset <= same {
			return offset
		}
		return max(same, offset+len(text)-len(old))
	}
	return source.Location{File: now.Source, Span: source.Span{Start: move(at.Span.Start), End: move(at.Span.End)}}
}
