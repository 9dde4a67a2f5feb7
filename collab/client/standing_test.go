package client

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"
)

// A runner is a folder that keeps itself in step, as in an editor.
type runner struct {
	*Folder
	user    *user
	changed signal
	stop    func()
}

func (u *user) run() *runner {
	r := &runner{user: u, changed: newSignal()}
	options := u.options()
	options.StateChanged = func(State) { r.changed.raise() }
	var err error
	r.Folder, err = u.session().Open(options)
	must(u, err)
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- errors.Join(r.Run(ctx), r.Close()) }()
	r.stop = sync.OnceFunc(func() {
		cancel()
		must(u, <-ended)
	})
	u.Cleanup(r.stop)
	return r
}

func (r *runner) await(want State) {
	r.user.Helper()
	for r.State() != want {
		select {
		case <-r.changed:
		case <-time.After(time.Minute):
			r.user.Fatalf("the folder is %s, want %s", r.State(), want)
		}
	}
}

func TestOfflineWorkIsMergedOnReturn(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": text, "b.devs": "b"})
	a, b := ana.run(), ben.run()
	a.await(Synced)
	b.await(Synced)
	ana.stop()
	a.await(Offline)
	b.await(Offline)
	ana.write(files{"a.devs": "// ana\n" + text, "c.devs": "c"})
	ben.write(files{"a.devs": text + "// ben\n"})
	ben.rename("b.devs", "d.devs")
	ana.start()
	for _, r := range []*runner{a, b} {
		r.user.awaitFiles(files{"a.devs": "// ana\n" + text + "// ben\n", "c.devs": "c", "d.devs": "b"})
		r.await(Synced)
	}
}
