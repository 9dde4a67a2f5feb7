// Package process tells when another process has ended.
package process

import (
	"context"
	"math"
	"time"
)

const interval = 500 * time.Millisecond

// Watch calls ended, on another goroutine, when the process with an id ends
// before ctx does. If no such process is running now, it returns false and does nothing.
func Watch(ctx context.Context, id int, ended func()) bool {
	if id <= 0 || id > math.MaxInt32 { // to Unix, these are groups of processes
		return false
	}
	p, ok := find(id)
	if !ok {
		return false
	}
	go func() {
		defer p.release()
		for p.running() {
			select {
			case <-ctx.Done():
				return
			case <-time.After(interval):
			}
		}
		ended()
	}()
	return true
}
