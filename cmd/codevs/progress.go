package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/codevs-lang/codevs/cmd/internal/terminal"
	"github.com/codevs-lang/codevs/model/sim/report"
	"github.com/codevs-lang/codevs/model/sim/study"
	"github.com/codevs-lang/codevs/model/source"
)

// A progressBar takes the last line of a terminal, and does nothing elsewhere.
type progressBar struct {
	terminal *terminal.Screen // may be nil

	mu      sync.Mutex // guards the terminal, and these:
	next    time.Time  // when it is drawn again
	shown   bool
	midLine bool // results stand on its line
}

func newProgressBar(w io.Writer) *progressBar {
	return &progressBar{terminal: terminalOf(w), next: time.Now().Add(300 * time.Millisecond)} // a short run has none
}

func (b *progressBar) show(p study.Progress) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.terminal == nil || b.midLine || time.Now().Before(b.next) {
		return
	}
	b.terminal.Redraw(progressLine(p))
	b.next, b.shown = time.Now().Add(100*time.Millisecond), true
}

func progressLine(p study.Progress) string {
	const width = 24
	line := source.Printable(p.Model) + " at " + report.Duration(p.Time)
	if p.Replications > 0 {
		line = source.Printable(p.Model) + ", " + count(p.Replications, "replication")
	}
	if p.Share < 0 {
		return line
	}
	full := int(min(p.Share, 1) * width)
	return fmt.Sprintf("%s%s %3.0f%%  %s", strings.Repeat("█", full), strings.Repeat("░", width-full), 100*p.Share, line)
}

func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
}

func (b *progressBar) erase() {
	if b.shown {
		b.terminal.Redraw("")
	}
	b.shown = false
}

// clearing returns a writer that takes the bar away before it writes to w.
func (b *progressBar) clearing(w io.Writer) io.Writer {
	if terminalOf(w) == nil {
		return w
	}
	return barWriter{b, w}
}

type barWriter struct {
	bar *progressBar
	w   io.Writer
}

func (c barWriter) Write(p []byte) (int, error) {
	c.bar.mu.Lock()
	defer c.bar.mu.Unlock()
	c.bar.erase()
	c.bar.midLine = len(p) > 0 && p[len(p)-1] != '\n'
	return c.w.Write(p)
}
