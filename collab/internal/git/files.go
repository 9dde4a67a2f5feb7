package git

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/model/source"
)

const patience = 20 * time.Second

// run runs git with some input, and returns its output.
func (r *Repository) run(input string, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "git", append([]string{"-c", "core.fsmonitor=false", "-c", "log.showSignature=false"}, args...)...)
	// Within a hook of git's, these would lead to another repository or index.
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool {
		name, _, _ := strings.Cut(v, "=")
		return slices.Contains([]string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX"}, name)
	}), "GIT_OPTIONAL_LOCKS=0", "GIT_NO_LAZY_FETCH=1")
	cmd.Dir, cmd.Stdin = r.dir, strings.NewReader(input)
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		said, _, _ := bytes.Cut(exit.Stderr, []byte("\n"))
		err = fmt.Errorf("%w: %s", err, said)
	}
	return out, err
}

// Ignored returns those of paths that git ignores.
func (r *Repository) Ignored(paths []string) ([]string, error) {
	out, err := r.run(strings.Join(paths, "\x00")+"\x00", "check-ignore", "--stdin", "-z")
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 {
		return nil, nil // it ignores none
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == 0 }), err
}

// HasConflicts reports whether git has left conflict markers, as git stash pop can without any merge in progress.
func (r *Repository) HasConflicts() bool {
	out, _ := r.run("", "ls-files", "--unmerged") // if git cannot say, the other evidence must do
	return len(out) > 0
}

// A blob is a file in git. The zero value stands for none.
type blob struct{ id, text string }

// blobs returns the files at paths in a commit, or for the commit "" in the index.
func (r *Repository) blobs(commit string, paths []string) ([]blob, error) {
	var names strings.Builder
	for _, p := range paths {
		fmt.Fprintf(&names, "%s:./%s\n", commit, p)
	}
	out, err := r.run(names.String(), "cat-file", "--batch")
	if err != nil {
		return nil, err
	}
	all := make([]blob, len(paths))
	for i := range all {
		var header []byte
		header, out, _ = bytes.Cut(out, []byte("\n"))
		fields := strings.Fields(string(header))
		if len(fields) != 3 {
			continue
		}
		if size, err := strconv.Atoi(fields[2]); err == nil && size < len(out) { // or else it says "missing"
			all[i], out = blob{fields[0], tree.Normalize(source.Decode(out[:size]).Text)}, out[size+1:]
		}
	}
	return all, nil
}

// maxCommits bounds how far back a file's earlier versions are looked for.
const maxCommits = 500

// A version is a file at a path.
type version struct{ path, id string }

// versions returns those that paths have had in the history of a revision.
func (r *Repository) versions(revision string, paths []string) (map[version]bool, error) {
	args := []string{"--literal-pathspecs", "log", "--format=", "--raw", "-z", "--no-abbrev", "--no-renames", "--relative", "--root", "-n", strconv.Itoa(maxCommits), revision, "--"}
	if len(paths) > 100 { // a command line has a limit
		paths = []string{"."}
	}
	out, err := r.run("", append(args, paths...)...)
	all := map[version]bool{}
	for entry := range slices.Chunk(strings.Split(string(out), "\x00"), 2) {
		if fields := strings.Fields(entry[0]); len(fields) == 5 && len(entry) == 2 { // :mode mode id id status
			all[version{entry[1], fields[2]}], all[version{entry[1], fields[3]}] = true, true
		}
	}
	return all, err
}

// Files returns what git knows of paths that have changed since a recorded head.
// textOf gives the text that a path has on disk, if it has one.
func (r *Repository) Files(recorded string, c *reconcile.Checkout, paths []string, textOf func(string) (string, bool)) ([]reconcile.GitFile, error) {
	var failure error
	in := func(commit string, wanted bool) []blob {
		var all []blob
		if wanted && failure == nil {
			all, failure = r.blobs(commit, paths)
		}
		return append(all, make([]blob, len(paths)-len(all))...)
	}
	moved := recorded != c.Head.Commit
	index, before, now := in("", true), in(recorded, recorded != ""), in(c.Head.Commit, moved && c.Rewrote && c.Head.Commit != "")
	fork := before
	if moved && recorded != "" {
		out, _ := r.run("", "merge-base", recorded, cmp.Or(c.Head.Commit, recorded)) // it fails if the two have no commit in common
		if common := string(bytes.TrimSpace(out)); common != recorded {
			fork = in(common, common != "")
		}
	}
	files, staged := make([]reconcile.GitFile, len(paths)), []string{}
	for i, p := range paths {
		text, exists := textOf(p)
		f := &files[i]
		f.Tracked, f.Staged = index[i].id != "" || before[i].id != "", exists && index[i].id != "" && index[i].text == text
		if fork[i].id != "" {
			f.Fork = &fork[i].text
		}
		if now[i].id != fork[i].id {
			f.Committed = now[i].text
		}
		f.Past = f.Staged && index[i].id == before[i].id
		if f.Staged && !f.Past {
			staged = append(staged, p)
		}
	}
	if len(staged) == 0 || recorded == "" || failure != nil {
		return files, failure
	}
	past, err := r.versions(recorded, staged)
	var elsewhere map[version]bool
	if err == nil && !moved { // after a commit, it is in that one
		elsewhere, err = r.versions("--all", staged)
	}
	for i, p := range paths {
		if f, v := &files[i], (version{p, index[i].id}); f.Staged {
			f.Past, f.Elsewhere = f.Past || past[v], elsewhere[v]
		}
	}
	return files, err
}
