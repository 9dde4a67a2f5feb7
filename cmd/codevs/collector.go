package main

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// collectRarely slows the garbage collector down until restore is called. Nearly
// all that a first check allocates stays in use, so the usual pace would find
// little. A costly constant is different: it leaves mostly garbage. So the heap
// may grow quickly only up to a soft limit, which rises with what stays in use.
func collectRarely() (restore func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	const smallestLimit = 400 << 20
	percent, limit := debug.SetGCPercent(800), debug.SetMemoryLimit(smallestLimit)
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		live, current := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, int64(smallestLimit)
		for ticks := time.Tick(10 * time.Millisecond); ; {
			select {
			case <-stop:
				return
			case <-ticks:
			}
			metrics.Read(live)
			if wanted := int64(live[0].Value.Uint64()) * 5 / 2; wanted > current {
				current = wanted
				debug.SetMemoryLimit(current)
			}
		}
	}()
	return func() {
		close(stop)
		<-stopped
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
	}
}
