package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [PATH...]",
		Short: "Report the faults in models",
		Long: `Report the faults in .devs, CD++ .ma, VLE .vpz and PowerDEVS .pdm files:
the same as the language server shows.

A folder is checked with all below it. A .devs file is checked with its package,
and only its own findings are shown. The exit status is 0 if nothing is found at
the level of --fail-on or above, 1 if something is, and 2 if the check could not be made.`,
		Example: `  codevs check
  codevs check models --fail-on warning
  codevs check --format sarif > codevs.sarif`,
	}
	format := choiceFlag(cmd, "format", "how to write the findings", "text", "json", "sarif", "github", "gitlab")
	failOn := choiceFlag(cmd, "fail-on", "the mildest level that fails", "error", "warning", "info")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if len(paths) == 0 {
			paths = []string{"."}
		}
		found, err := findFaults(paths, cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		found.failOn = map[string]source.Severity{"error": source.Error, "warning": source.Warning, "info": source.Info}[*failOn]
		if err := found.write(cmd.OutOrStdout(), *format); err != nil {
			return err
		}
		switch {
		case found.unreadable != nil:
			return found.unreadable
		case slices.ContainsFunc(found.diagnostics, func(d source.Diagnostic) bool { return d.Severity >= found.failOn }):
			return errReported
		}
		return nil
	}
	return cmd
}

// findings are the result of a check.
type findings struct {
	files       int
	diagnostics []source.Diagnostic // by file name, then place
	unreadable  error               // what could not be checked
	failOn      source.Severity

	project  *project.Project
	snapshot *check.Snapshot
	folder   string // the current one
}

// openFindings opens the project at paths, with nothing loaded or checked yet.
func openFindings(paths []string) (*findings, error) {
	p, err := project.Open(paths...)
	if err != nil {
		return nil, err
	}
	folder, err := project.Abs(".")
	if err != nil {
		return nil, err
	}
	return &findings{project: p, folder: folder}, nil
}

func findFaults(paths []string, stderr io.Writer) (*findings, error) {
	found, err := openFindings(paths)
	if err != nil {
		return nil, err
	}
	defer collectRarely()()
	found.snapshot, _ = found.project.Check()
	if recoverAround(found.snapshot, stderr) {
		return findFaults(paths, stderr)
	}
	files := found.project.Files()
	found.files, found.unreadable = len(files), errors.Join(found.project.Errors()...)
	if len(files) == 0 {
		return nil, errors.Join(found.unreadable, fmt.Errorf("no model files (%s) in %s", formats.Extensions, strings.Join(paths, ", ")))
	}
	for _, key := range files {
		found.diagnostics = append(found.diagnostics, found.snapshot.Diagnostics(key)...)
	}
	return found, nil
}

func (f *findings) write(w io.Writer, format string) error {
	out := bufio.NewWriterSize(w, 64<<10)
	var err error
	switch format {
	case "json":
		err = f.writeJSON(out)
	case "sarif":
		err = f.writeSARIF(out)
	case "gitlab":
		err = f.writeGitLab(out)
	case "github":
		f.writeGitHub(out)
	default:
		if terminalOf(w) != nil { // colours cannot pass through a buffer
			f.writeText(w)
		} else {
			f.writeText(out)
		}
	}
	return errors.Join(err, out.Flush())
}

// A place is a location as users count: from 1, with columns in characters.
type place struct {
	File      string `json:"file"` // relative to the current folder, with slashes
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"` // just past the last character
}

func (f *findings) place(at source.Location) place {
	name := f.project.Name(at.File.Path)
	if rel, err := filepath.Rel(f.folder, name); err == nil {
		name = rel
	}
	start, end := at.File.Position(at.Span.Start, source.CodePoints), at.File.Position(at.Span.End, source.CodePoints)
	return place{filepath.ToSlash(name), start.Line + 1, start.Column + 1, end.Line + 1, end.Column + 1}
}

func (p place) String() string { return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column) }

// listed reports whether a format for people lists d, and does not just count it.
func (f *findings) listed(d source.Diagnostic) bool {
	return d.Severity > source.Info || f.failOn == source.Info
}

// summary returns a line such as "2 errors, 1 info in 3 files".
func (f *findings) summary() string {
	counts := map[source.Severity]int{}
	for _, d := range f.diagnostics {
		counts[d.Severity]++
	}
	var parts []string
	for level := source.Error; level >= source.Info; level-- {
		if counts[level] > 0 {
			parts = append(parts, count(counts[level], level.String()))
		} else if level == source.Error {
			parts = append(parts, "no errors")
		}
	}
	line := strings.Join(parts, ", ") + " in " + count(f.files, "file")
	if counts[source.Info] > 0 && f.failOn != source.Info {
		line += " (--fail-on info lists infos)"
	}
	return line
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
