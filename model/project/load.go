package project

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// load parses the files that are new or changed, then those that they import,
// and so on. It returns what the checker must be told.
func (p *Project) load() (inputs []check.Input) {
	for key, f := range p.dirty {
		if p.survey.needed[key] {
			p.arrivals = append(p.arrivals, f)
		}
	}
	for len(p.arrivals) > 0 {
		files := p.arrivals
		p.arrivals = nil
		slices.SortFunc(files, func(a, b *file) int { return cmp.Compare(a.key, b.key) })
		files = slices.Compact(files)

		changed := make([]bool, len(files))
		inParallel(len(files), func(i int) {
			if f := files[i]; p.dirty[f.key] != nil {
				before := f.syntax
				f.syntax, f.err = p.parse(f)
				changed[i] = f.syntax != before
			}
		})
		for i, f := range files {
			if imports := p.resolveImports(f); changed[i] || !maps.Equal(imports, f.imports) {
				f.imports = imports
				inputs = append(inputs, check.Input{Path: f.key, Syntax: f.syntax, Package: PackageOf(f.key), Imports: imports})
			}
		}
	}
	p.dirty = map[string]*file{}
	return inputs
}

// PackageOf returns the key of the package that a file belongs to: the folder
// of a .devs file on disk, and any other file itself.
func PackageOf(key string) string {
	if filepath.IsAbs(key) && hasExt(key, NativeExt) {
		return filepath.Dir(key)
	}
	return key
}

// inParallel calls work for each number below n, on all processors. A panic
// reaches the caller, which may be a server that must outlive it.
func inParallel(n int, work func(i int)) {
	var next atomic.Int64
	worker := func() {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			work(int(i))
		}
	}
	var others sync.WaitGroup
	var crash atomic.Pointer[string]
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					crash.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
				}
			}()
			worker()
		})
	}
	worker()
	others.Wait()
	if cause := crash.Load(); cause != nil {
		panic(*cause)
	}
}

// text returns what the editor holds for a file, or else what the disk does.
func (p *Project) text(key string) (source.Decoded, error) {
	text, open := p.overlays[key]
	switch {
	case !open:
		return read(key)
	case len(text) > source.MaxSize:
		return source.Decoded{Text: text}, errTooLarge
	default:
		return source.Decoded{Text: text}, nil
	}
}

// parse returns the tree of f, or nil if it is not a model after all.
func (p *Project) parse(f *file) (*syntax.File, error) {
	decoded, err := p.text(f.key)
	foreign := formats.ByPath(f.key)
	switch {
	case foreign != nil && foreign.Disowns(decoded.Text):
		return nil, nil
	case errors.Is(err, errTooLarge):
		limit := syntax.Problem{Code: source.Limit, Message: fmt.Sprintf("%v, and is not read; split it", err)}
		return &syntax.File{Source: source.NewFile(f.key, ""), Problems: []syntax.Problem{limit}}, nil
	case errors.Is(err, fs.ErrNotExist) && !exists(f.key): // removed since it was listed
		return nil, nil
	case err != nil:
		return nil, readError(f.key, err)
	}

	var tree *syntax.File
	if foreign != nil {
		f.includes, decoded = false, foreign.Decode(decoded)
		tree = foreign.Parse(source.NewFile(f.key, decoded.Text), func(name string) (string, error) { return p.include(f, name) })
	} else {
		tree = syntax.Parse(source.NewFile(f.key, decoded.Text), f.syntax)
	}
	// A file with a NUL is no text at all, and has been told so.
	if decoded.Guess != (source.Span{}) && !strings.Contains(decoded.Text, "\x00") {
		tree.Problems = append(tree.Problems, syntax.Problem{Span: decoded.Guess, Code: source.BadEncoding, Message: encodingMessage(decoded)})
	}
	return tree, nil
}

func encodingMessage(decoded source.Decoded) string {
	if decoded.Encoding == source.Windows1252 {
		return fmt.Sprintf("the file is not UTF-8, so it is read as Windows-1252, where this is %q; save it as UTF-8", decoded.Text[decoded.Guess.Start:decoded.Guess.End])
	}
	return fmt.Sprintf("the file is marked as %v, but this is no character of it", decoded.Encoding)
}
