package process

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"syscall"
)

// A process is known by its start too, since its id may go to another.
type process struct {
	id      int
	started string
}

func find(id int) (process, bool) {
	started, err := startOf(id)
	return process{id, started}, err == nil
}

// running is true in doubt, as when this process has no file descriptor left.
func (p process) running() bool {
	started, err := startOf(p.id)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ESRCH)
	}
	return started == p.started
}

func (process) release() {}

// startOf returns when a process started. One that has ended, and that its
// parent has not waited for, does not exist, though it still takes signals.
func startOf(id int) (string, error) {
	raw, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", id))
	if err != nil {
		return "", err
	}
	// The fields are counted from the end of the program's name, which may hold anything.
	const state, startTime = 0, 19
	stat := string(raw)
	fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:])
	if len(fields) <= startTime || fields[state] == "Z" {
		return "", fs.ErrNotExist
	}
	return fields[startTime], nil
}
