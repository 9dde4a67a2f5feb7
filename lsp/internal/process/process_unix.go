//go:build unix && !linux

package process

import (
	"errors"
	"syscall"
)

type process int

func find(id int) (process, bool) { return process(id), process(id).running() }

// running sends signal 0, which only asks. Another user's process refuses it, but exists.
func (p process) running() bool { return !errors.Is(syscall.Kill(int(p), 0), syscall.ESRCH) }

func (process) release() {}
