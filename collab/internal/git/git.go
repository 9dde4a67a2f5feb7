// Package git tells what git has done to a work tree, and what it ignores there.
// It changes nothing in a repository.
//
// HEAD and its reflog are read from their files, since they are looked at all
// the time. The index, the history and the rules for ignoring are left to git itself.
package git

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

// A Repository is seen from one folder of its work tree. Paths are relative to that folder.
type Repository struct {
	dir    string
	own    string // the folder with HEAD and the index
	common string // the folder with the branches, which several work trees share
}

// Around returns the repository whose work tree holds dir, or nil.
func Around(dir string) *Repository {
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		dir = resolved
	}
	for top := dir; ; top = filepath.Dir(top) {
		if r := At(top); r != nil {
			r.dir = dir
			return r
		}
		if top == filepath.Dir(top) {
			return nil
		}
	}
}

// At returns the repository whose work tree is dir, or nil.
func At(dir string) *Repository {
	r := &Repository{dir: dir, own: filepath.Join(dir, ".git")}
	if target, ok := strings.CutPrefix(read(r.own), "gitdir: "); ok { // a submodule, or a second work tree
		r.own = resolve(dir, target)
	}
	if read(r.own, "HEAD") == "" {
		return nil
	}
	r.common = resolve(r.own, read(r.own, "commondir"))
	return r
}

func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// read returns the text of a file, or "" if there is none.
func read(path ...string) string {
	raw, _ := os.ReadFile(filepath.Join(path...))
	return strings.TrimSpace(string(raw))
}

// A State is where a work tree stands. Two are equal if git has done nothing between them.
type State struct {
	reconcile.Head
	Busy   string // the command that is in progress, and may be waiting for the user
	Locked bool   // git is changing files at this moment

	index int64 // its time
}

// staleLock is the age at which a lock is no longer waited for. A git that
// crashed has left it, or one that waits for a commit's message.
const staleLock = 10 * time.Second

// State reads the repository's state.
func (r *Repository) State() State {
	var s State
	s.Branch, s.Commit = r.head()
	stat := func(name string) os.FileInfo {
		info, _ := os.Stat(filepath.Join(r.own, name))
		return info
	}
	if info := stat("logs/HEAD"); info != nil {
		s.Reflog = info.Size()
	}
	if info := stat("index"); info != nil {
		s.index = info.ModTime().UnixNano()
	}
	for _, name := range []string{"index.lock", "HEAD.lock"} {
		if info := stat(name); info != nil && time.Since(info.ModTime()).Abs() < staleLock {
			s.Locked = true
		}
	}
	for _, marker := range [][2]string{
		{"MERGE_HEAD", "merge"}, {"CHERRY_PICK_HEAD", "cherry-pick"}, {"REVERT_HEAD", "revert"}, {"rebase-merge", "rebase"}, {"rebase-apply", "rebase"},
	} {
		if stat(marker[0]) != nil {
			s.Busy = marker[1]
		}
	}
	return s
}

func (r *Repository) head() (branch, commit string) {
	head := read(r.own, "HEAD")
	ref, symbolic := strings.CutPrefix(head, "ref: ")
	switch {
	case !symbolic:
		return "", head
	case ref == "refs/heads/.invalid": // the references are in a reftable
		name, _ := r.run("", "symbolic-ref", "--quiet", "--short", "HEAD") // it fails if HEAD is detached
		id, _ := r.run("", "rev-parse", "--quiet", "--verify", "HEAD")     // and this before the first commit
		return string(bytes.TrimSpace(name)), string(bytes.TrimSpace(id))
	}
	branch, commit = strings.TrimPrefix(ref, "refs/heads/"), read(r.common, ref)
	if commit == "" {
		for line := range strings.Lines(read(r.common, "packed-refs")) {
			if id, name, _ := strings.Cut(strings.TrimSpace(line), " "); name == ref {
				return branch, id
			}
		}
	}
	return branch, commit
}

// Since says what has happened between a recorded head and the present state. It leaves out the files.
func (r *Repository) Since(recorded reconcile.Head, now State) *reconcile.Checkout {
	c := &reconcile.Checkout{Head: now.Head, Busy: now.Busy}
	if recorded == now.Head {
		return c
	}
	entries := r.reflog(recorded.Reflog, now.Reflog)
	moved := entries == "" && recorded.Commit != now.Commit // without a reflog, a commit looks like any other move
	c.Rewrote = moved
	for line := range strings.Lines(entries) {
		ids, message, _ := strings.Cut(line, "\t")
		command, _, _ := strings.Cut(message, ":")
		from, rest, _ := strings.Cut(ids, " ")
		stays := strings.HasPrefix(rest, from)
		switch {
		case command == "commit", command == "commit (amend)", command == "commit (initial)", command == "Branch":
		case command == "checkout" && stays && !toItself(message):
		default:
			c.Rewrote, moved = true, moved || !stays
		}
	}
	c.Switched = moved && recorded.Branch != now.Branch
	return c
}

// toItself reports a "checkout: moving from main to main", which is of use only with --force.
func toItself(message string) bool {
	words := strings.Fields(message)
	return len(words) == 6 && words[3] == words[5]
}

// reflog returns the entries between two sizes of the reflog, or "" if it has been rewritten since.
func (r *Repository) reflog(from, to int64) string {
	file, err := os.Open(filepath.Join(r.own, "logs", "HEAD"))
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }() // it was only read
	start := max(from-1, 0)
	raw, _ := io.ReadAll(io.NewSectionReader(file, start, max(to-start, 0)))
	if entries, ok := bytes.CutPrefix(raw, []byte("\n")); ok || from == 0 {
		return string(entries)
	}
	return ""
}
