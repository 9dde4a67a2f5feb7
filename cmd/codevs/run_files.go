package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/sim/events"
	"github.com/codevs-lang/codevs/model/sim/study"
)

// readEvents reads no more of a file than it takes to find it too large.
func readEvents(path string) (*study.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, events.MaxSize+1))
	return &study.File{Name: path, Data: data}, errors.Join(err, file.Close())
}

func traceFormat(path, asked string) string {
	switch {
	case path == "":
		return ""
	case asked != "auto":
		return asked
	case slices.Contains([]string{".jsonl", ".ndjson", ".json"}, strings.ToLower(filepath.Ext(path))):
		return "jsonl"
	}
	return "csv"
}

// checkTargets refuses to write over what a slip of the hand would name.
func (f *runFlags) checkTargets() error {
	for flag, path := range map[string]string{"--trace": f.trace, "--report": f.report} {
		switch {
		case project.IsModel(path):
			return fmt.Errorf("%s: %s has the name of a model file", flag, path)
		case sameFile(path, f.events):
			return fmt.Errorf("%s: %s is the file of events", flag, path)
		}
	}
	if sameFile(f.trace, f.report) {
		return fmt.Errorf("--trace and --report both name %s", f.trace)
	}
	return nil
}

func sameFile(a, b string) bool {
	one, _ := os.Stat(a)
	other, _ := os.Stat(b)
	return a != "" && b != "" && (filepath.Clean(a) == filepath.Clean(b) || os.SameFile(one, other))
}

// A traceFile is opened before a run, to show that it can be, but loses what it
// holds only when there is a trace to take its place.
type traceFile struct {
	file             *os.File
	out              io.Writer // the file, which may be a terminal
	flush            func()
	created, written bool
}

func openTrace(path string) (*traceFile, error) {
	_, err := os.Lstat(path)
	t := &traceFile{created: errors.Is(err, fs.ErrNotExist)}
	if t.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	t.out, t.flush = guard(t.file)
	return t, nil
}

func (t *traceFile) Write(p []byte) (int, error) {
	if !t.written {
		if info, err := t.file.Stat(); err == nil && project.IsFile(info.Mode()) { // not a pipe
			if err := t.file.Truncate(0); err != nil {
				return 0, err
			}
		}
		t.written = true
	}
	return t.out.Write(p)
}

func (t *traceFile) Close() error {
	t.flush()
	err := t.file.Close()
	if t.created && !t.written {
		err = errors.Join(err, os.Remove(t.file.Name()))
	}
	return err
}
