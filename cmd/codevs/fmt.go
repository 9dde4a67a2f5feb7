package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/model/format"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func newFmtCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fmt [PATH...]",
		Short: "Give .devs files the canonical layout",
		Long: `Give .devs files the canonical layout, and list those that changed.

Comments, encoding and line ends are kept. A file with a syntax error is left
alone, and makes the exit status 1.`,
		Example: `  codevs fmt
  codevs fmt --check models`,
	}
	dry := cmd.Flags().Bool("check", false, "write nothing; list the files that would change, and exit with 1 if there are any")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if len(paths) == 0 {
			paths = []string{"."}
		}
		found, keys, err := nativeFiles(paths, cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		var verdict error
		var revisions []project.Revision
		for _, key := range keys {
			name := found.place(source.Location{File: found.snapshot.File(key).Source}).File
			r, err := formatFile(name)
			switch fault, broken := errors.AsType[*format.SyntaxError](err); {
			case broken:
				at := fault.File.Position(fault.Span.Start, source.CodePoints)
				fmt.Fprintln(cmd.ErrOrStderr(), source.Printable(fmt.Sprintf("%s:%d:%d: not formatted: %v", name, at.Line+1, at.Column+1, fault)))
				verdict = errReported
			case err != nil:
				found.unreadable = errors.Join(found.unreadable, err)
			case !bytes.Equal(r.Before, r.After):
				revisions = append(revisions, r)
			}
		}
		if !*dry {
			if err := rewrite(cmd, revisions); err != nil {
				return errors.Join(found.unreadable, err)
			}
		} else if len(revisions) > 0 {
			verdict = errReported
		}
		for _, r := range revisions {
			fmt.Fprintln(cmd.OutOrStdout(), source.Printable(r.Path))
		}
		if found.unreadable != nil {
			return found.unreadable
		}
		return verdict
	}
	return cmd
}

// nativeFiles finds the .devs files that check would show, and does not check them.
func nativeFiles(paths []string, stderr io.Writer) (*findings, []string, error) {
	found, err := openFindings(paths)
	if err != nil {
		return nil, nil, err
	}
	found.snapshot = found.project.Load()
	if recoverAround(found.snapshot, stderr) {
		return nativeFiles(paths, stderr)
	}
	found.unreadable = errors.Join(found.project.Errors()...)
	keys := slices.DeleteFunc(found.project.Files(), func(key string) bool { return found.snapshot.File(key).Dialect != syntax.Native })
	if len(keys) == 0 {
		return nil, nil, errors.Join(found.unreadable, fmt.Errorf("no .devs files in %s", strings.Join(paths, ", ")))
	}
	return found, keys, nil
}

// formatFile returns a file as it is saved, and in the canonical layout.
func formatFile(path string) (r project.Revision, err error) {
	r.Path = path
	if r.Before, err = project.ReadSaved(path); err != nil {
		return r, err
	}
	r.After, err = format.Saved(path, r.Before)
	if _, broken := errors.AsType[*format.SyntaxError](err); err != nil && !broken {
		err = fmt.Errorf("cannot format %s: %w", path, err)
	}
	return r, err
}
