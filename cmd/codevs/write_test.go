//go:build unix

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// manyUsers makes a package whose model Old is used in many files, none of them formatted.
func manyUsers(t *testing.T) (dir string) {
	dir = filepath.Join(t.TempDir(), "models")
	err := os.Mkdir(dir, 0o777)
	for i := 0; i < 200 && err == nil; i++ {
		text := fmt.Sprintf("coupled C%d {part a: Old}\n", i)
		if i == 199 {
			text += "atomic Old {}\n" + strings.Repeat("// the last file is the largest\n", 4000)
		}
		err = os.WriteFile(filepath.Join(dir, fmt.Sprintf("%03d.devs", i)), []byte(text), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// contents returns all that is below dir, hidden or not.
func contents(t *testing.T, dir string) map[string]string {
	all, disk := map[string]string{}, os.DirFS(dir)
	err := fs.WalkDir(disk, ".", func(path string, _ fs.DirEntry, err error) error {
		data, _ := fs.ReadFile(disk, path) // a folder has none
		all[path] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

var rewriters = [][]string{{"edit", "rename", "Old", "New"}, {"fmt"}}

// stopHalfway sends a signal to a command as soon as it has changed its first file, and returns its exit status.
func stopHalfway(t *testing.T, cmd *exec.Cmd, signal syscall.Signal) int {
	first := filepath.Join(cmd.Dir, "000.devs")
	old, err := os.Stat(first)
	if err = errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	ended := make(chan int, 1)
	go func() {
		_ = cmd.Wait() // the status says it all
		ended <- cmd.ProcessState.ExitCode()
	}()
	for now := old; os.SameFile(old, now) && len(ended) == 0; {
		now, _ = os.Stat(first)
	}
	_ = cmd.Process.Signal(signal) // it may have finished
	return <-ended
}

// The signal may come too late, and then the change is whole. Package transaction tries every moment.
func TestAStoppedCommandChangesAllFilesOrNone(t *testing.T) {
	t.Parallel()
	for _, args := range rewriters {
		dir := manyUsers(t)
		none := contents(t, dir)
		if output, err := codevsIn(dir, args...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		all := contents(t, dir)
		for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
			dir := manyUsers(t)
			status := stopHalfway(t, codevsIn(dir, args...), signal)
			undone := status == exitInterrupted
			if signal == syscall.SIGKILL {
				output, err := codevsIn(filepath.Dir(dir), "check").CombinedOutput()
				undone = strings.Contains(string(output), "its change has been undone")
				if err != nil {
					t.Errorf("check after %v: %v: %s", args, err, output)
				}
			}
			if got := contents(t, dir); undone && !maps.Equal(got, none) || !undone && !maps.Equal(got, all) {
				t.Errorf("%v, %v: status %d with %d files, from %q to %q", args, signal, status, len(got), got["000.devs"], got["198.devs"])
			}
		}
	}
}

func TestAFileThatCannotBeWrittenStopsAllOthers(t *testing.T) {
	t.Parallel()
	const small, readOnly = "ulimit -f 64", "chmod 444 199.devs" // a limit on sizes stands for a full disk
	for _, c := range []struct {
		first string
		args  []string
		want  string
	}{
		{small, rewriters[0], "cannot write 199.devs: file too large"},
		{small, rewriters[1], "cannot write 199.devs: file too large"},
		{readOnly, rewriters[0], "cannot write 199.devs: it is read-only"},
		{readOnly, rewriters[1], "cannot write 199.devs: it is read-only"},
		{"ulimit -f 1", []string{"init", "search", "new/folder"}, "file too large"},
		{"ulimit -f 1", []string{"draw", ".", "C1", "-o", "001.devs"}, "file too large"},
	} {
		dir := manyUsers(t)
		none := contents(t, dir)
		cmd := exec.Command("sh", append([]string{"-c", c.first + ` && exec codevs "$@"`, "sh"}, c.args...)...)
		cmd.Dir = dir
		output, _ := cmd.CombinedOutput()
		if same := maps.Equal(contents(t, dir), none); cmd.ProcessState.ExitCode() != exitFailed || !strings.Contains(string(output), c.want) || !same {
			t.Errorf("%+v: %v, unchanged %v: %.200s", c, cmd.ProcessState, same, output)
		}
	}
}
