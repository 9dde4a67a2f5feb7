package main

import (
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A target is the model or instance that the arguments PATH [MODEL] name.
type target struct {
	*check.Analysis
	symbol check.Symbol
}

// withTarget calls use with the target of args. If its package, or one that it
// imports, has errors, they go to stderr afterwards and are the result.
func withTarget(args []string, stderr io.Writer, use func(target) error) error {
	found, pkg, err := findPackage(args[0], stderr)
	if err != nil {
		return err
	}
	if err := found.warnOfGuesses(stderr); err != nil {
		return err
	}
	t, name := target{Analysis: found.snapshot.Analyze()}, strings.Join(args[1:], "")
	if t.symbol, err = instance.Select(t.Analysis, pkg, name); err == nil {
		err = use(t)
	}
	switch refusal := found.refuseErrors(pkg, stderr); {
	case refusal == nil:
		return err
	case err != nil && errors.Is(refusal, errReported):
		return wanting(err)
	default:
		return refusal
	}
}

// findPackage checks the package that PATH names.
func findPackage(path string, stderr io.Writer) (found *findings, pkg string, err error) {
	if found, err = findFaults([]string{path}, stderr); err != nil {
		return nil, "", err
	}
	if found.unreadable != nil {
		return nil, "", found.unreadable
	}
	pkg, err = found.packageAt(path)
	return found, pkg, err
}

// warnOfGuesses writes the warnings of encoding, since names may come out wrong.
func (f *findings) warnOfGuesses(stderr io.Writer) error {
	guesses := *f
	guesses.diagnostics = slices.DeleteFunc(slices.Clone(f.diagnostics), func(d source.Diagnostic) bool { return d.Code != source.BadEncoding })
	if len(guesses.diagnostics) == 0 {
		return nil
	}
	return guesses.write(stderr, "text")
}

// refuseErrors writes those of a package and of what it imports, and fails if there are any.
func (f *findings) refuseErrors(pkg string, stderr io.Writer) error {
	if f.diagnostics, f.files = f.snapshot.Errors(pkg); len(f.diagnostics) == 0 {
		return nil
	}
	return cmp.Or(f.write(stderr, "text"), errReported)
}

// packageAt returns the package of a file, or of the files directly in a folder.
func (f *findings) packageAt(path string) (string, error) {
	abs, err := project.Abs(path)
	if err != nil {
		return "", err
	}
	var here, others []string
	for _, key := range f.project.Files() {
		name := f.project.Name(key)
		native := f.snapshot.File(key).Dialect == syntax.Native
		switch {
		case name == abs, native && filepath.Dir(name) == abs:
			return f.snapshot.Package(key), nil
		case filepath.Dir(name) == abs:
			here = append(here, key)
		}
		others = append(others, f.place(source.Location{File: f.snapshot.File(key).Source}).File)
	}
	if len(here) == 1 || len(others) == 1 {
		return f.snapshot.Package(slices.Concat(here, f.project.Files())[0]), nil
	}
	const most = 10
	if len(others) > most {
		others = append(others[:most], "…")
	}
	return "", errors.New(path + " is not one package; name a file or its folder: " + strings.Join(others, ", "))
}

// root returns the root of the target's instance.
func (t target) root() (instance.Node, error) {
	root, err := instance.Root(t.Analysis, t.symbol)
	if err != nil {
		return root, wanting(err)
	}
	return root, nil
}
