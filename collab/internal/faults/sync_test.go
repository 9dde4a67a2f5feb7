package faults

import (
	"io"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/collab/relay"
)

func TestAFailedSyncIsNeverAcknowledged(t *testing.T) {
	t.Parallel()
	if output, err := exec.Command("strace", "-D", "-e", "trace=none", "true").CombinedOutput(); err != nil {
		t.Skipf("strace does not run here; make test installs it: %v\n%s", err, output)
	}
	config := relay.Config{Data: t.TempDir()}
	p := start(t, config)
	l := newLoad(t, p, *seed)
	p.kill()

	// The relay has used one write-ahead log. The syncs of its next two fail.
	p = start(t, config, "strace", "-D", "-f", "-qq", "--seccomp-bpf", "-o", "/dev/null", "-e", "trace=fdatasync", "-e", "inject=fdatasync:error=EIO",
		"-P", filepath.Join(config.Data, "badger", "00002.mem"), "-P", filepath.Join(config.Data, "badger", "00003.mem"))
	w := l.writers[1]
	for attempt := range 2 {
		if err := l.write(w, p.url, func() bool { return false }); err == nil {
			t.Fatalf("attempt %d was acknowledged", attempt+1)
		}
		c, err := dial(t.Context(), p.url, l.token)
		must(t, err)
		var log []wire.Step
		must(t, c.call(wire.MethodLog, wire.Log{Session: w.session}, &log))
		c.close()
		if held, err := relay.Backup(t.Context(), config, io.Discard); err != nil || held.Steps != 4 || len(log) != 2 {
			t.Fatalf("the log has %d steps of 2, and a backup %d of 4: %v", len(log), held.Steps, err)
		}
	}
	l.finish(p, config)
}
