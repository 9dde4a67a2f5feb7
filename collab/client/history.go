package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aymanbagabas/go-udiff"
	"go.lsp.dev/jsonrpc2"

	past "github.com/codevs-lang/codevs/collab/internal/history"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// In this file, at names a step by its number or its baseline, or if it is ""
// the last one. A target is a file's path in the session, or a model's name.

// A Step is one line of a session's history.
type Step struct {
	Seq     uint64    `json:"seq"`
	Author  string    `json:"author"`
	Time    time.Time `json:"time"`
	Summary string    `json:"summary"`
	First   uint64    `json:"first,omitzero"` // where a run of keystrokes began, which ended at Seq
}

func (s Session) query(ctx context.Context, method, at, target string, result any) error {
	return s.home.call(ctx, s.Relay, method, wire.Query{Session: s.ID, At: at, Target: target}, result)
}

// Log returns the session's history in model terms, the first step first. A
// run of one author's keystrokes is one line.
func (s Session) Log(ctx context.Context) ([]Step, error) { return s.ModelLog(ctx, "") }

// ModelLog is [Session.Log] for what was done to one model, under its earlier names too.
func (s Session) ModelLog(ctx context.Context, model string) (log []Step, err error) {
	err = s.query(ctx, wire.MethodHistory, "", model, &log)
	return log, err
}

// A Diff is how two states of a session differ.
type Diff struct {
	Changes []string   `json:"changes"` // in model terms
	Files   []FileDiff `json:"files"`
}

// A FileDiff is a file that differs. Its path is "" where it does not exist.
type FileDiff struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Patch  string `json:"patch"` // a unified diff
	Before string `json:"-"`
	After  string `json:"-"`
}

func diff(before, after []tree.File) Diff {
	d, pairs := Diff{[]string{}, []FileDiff{}}, past.Pairs(before, after)
	for _, c := range past.Describe(pairs) {
		d.Changes = append(d.Changes, c.Text)
	}
	label := func(side string, f tree.File) string {
		if f.Path == "" {
			return "/dev/null"
		}
		return side + f.Path
	}
	for _, p := range pairs {
		patch := udiff.Unified(label("a/", p.Before), label("b/", p.After), p.Before.Text, p.After.Text)
		d.Files = append(d.Files, FileDiff{p.Before.Path, p.After.Path, patch, p.Before.Text, p.After.Text})
	}
	return d
}

// Shown is a line of the history, and what it changed.
type Shown struct {
	Step
	Diff
}

// Show returns the line of the history that a step belongs to.
func (s Session) Show(ctx context.Context, at string) (Shown, error) {
	var e wire.Shown
	err := s.query(ctx, wire.MethodShow, at, "", &e)
	return Shown{Step{e.Seq, e.Author, e.Time, e.Summary, e.First}, diff(e.Before, e.After)}, err
}

func (s Session) files(ctx context.Context, at string) (files []tree.File, err error) {
	err = s.query(ctx, wire.MethodFiles, at, "", &files)
	return files, err
}

// Text returns the text that a target had after a step.
func (s Session) Text(ctx context.Context, at, target string) (string, error) {
	files, err := s.files(ctx, at)
	if err != nil {
		return "", err
	}
	t, err := past.Find(files, target)
	if err != nil {
		return "", refusal{err}
	}
	return t.File.Text[t.Span.Start:t.Span.End], nil
}

// Diff compares the session after two steps.
func (s Session) Diff(ctx context.Context, from, to string) (Diff, error) {
	before, err := s.files(ctx, from)
	if err != nil {
		return Diff{}, err
	}
	after, err := s.files(ctx, to)
	return diff(before, after), err
}

// Unsent compares the last step that the folder has seen with the files on disk
// that have work which the session lacks. Another process may hold the folder.
func (s Session) Unsent(ctx context.Context) (_ Diff, err error) {
	f := newFolder(s, Options{})
	if _, err := f.load(); err != nil {
		return Diff{}, err
	}
	before, err := s.files(ctx, strconv.FormatUint(max(f.replica.At().Seq, 1), 10))
	if err != nil {
		return Diff{}, err
	}
	if f.disk.root, err = os.OpenRoot(s.Dir); err != nil {
		return Diff{}, err
	}
	defer func() { err = errors.Join(err, f.disk.root.Close()) }()
	paths := f.unsent()
	var after []tree.File
	for _, p := range paths {
		if c, err := f.disk.read(p, content{}); err == nil {
			after = append(after, tree.File{ID: tree.ID(tree.NewID()), Path: p, Text: c.Text})
		}
	}
	return diff(slices.DeleteFunc(before, func(file tree.File) bool {
		_, unsent := slices.BinarySearch(paths, file.Path)
		return !unsent
	}), after), nil
}

// Blame says who last changed each line of a target.
type Blame struct {
	File  string `json:"file"`
	Lines []Line `json:"lines"`
}

// A Line is one line of a [Blame].
type Line struct {
	Line   int       `json:"line"` // from 1
	Seq    uint64    `json:"seq"`
	Author string    `json:"author"`
	Time   time.Time `json:"time"`
	Text   string    `json:"text"`
}

// Blame returns the lines of a target as the master has them.
func (s Session) Blame(ctx context.Context, target string) (blame Blame, err error) {
	err = s.query(ctx, wire.MethodBlame, "", target, &blame)
	return blame, err
}

// Restore makes a target, or for "" all files, what they were after a step. It
// returns the new step that does so, whose Seq is 0 if nothing differs.
func (s Session) Restore(ctx context.Context, at, target string) (made Step, err error) {
	err = s.query(ctx, wire.MethodRestore, at, target, &made)
	return made, err
}

// Revert takes back the line of the history that a step belongs to. It returns
// the new step that does so, whose Seq is 0 if there is nothing left to take back.
func (s Session) Revert(ctx context.Context, at string) (made Step, err error) {
	if err = s.query(ctx, wire.MethodRevert, at, "", &made); isCode(err, jsonrpc2.MethodNotFound) {
		err = fmt.Errorf("the relay at %s is too old to revert a step; codevs session restore brings back an earlier state", s.Relay)
	}
	return made, err
}

// Baseline names the master as it is, which must have no errors, and returns the step that does so.
func (s Session) Baseline(ctx context.Context, name string) (uint64, error) {
	var info wire.Session
	err := s.home.call(ctx, s.Relay, wire.MethodBaseline, wire.Baseline{Session: s.ID, Name: name}, &info)
	return info.Seq, err
}

// A Model is a model or an instance in a session.
type Model struct {
	Name   string   `json:"name"`
	Kind   string   `json:"kind"`
	File   string   `json:"file"`
	Line   int      `json:"line"`
	Owners []string `json:"owners"`
	Uses   []string `json:"uses"` // its parent, and the models of its parts, uses and choices
}

// A ModelQuery selects models. A field that is "" selects all.
type ModelQuery struct{ At, Kind, Owner, Uses string }

// Models returns the models that the relay has stored, by file and line.
func (s Session) Models(ctx context.Context, q ModelQuery) ([]Model, error) {
	files, err := s.files(ctx, q.At)
	models := []Model{}
	for _, m := range past.Models(files) {
		if m.Kind == cmp.Or(q.Kind, m.Kind) &&
			(q.Owner == "" || slices.ContainsFunc(m.Owners, func(name string) bool { return strings.EqualFold(name, q.Owner) })) &&
			(q.Uses == "" || slices.ContainsFunc(m.Uses, func(name string) bool { return strings.HasSuffix("."+name, "."+q.Uses) })) {
			models = append(models, Model(m))
		}
	}
	return models, err
}
