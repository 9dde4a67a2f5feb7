package client

import (
	"context"
	"errors"
	"sync"
	"testing"
)

func TestKeystrokesAreOneLineOfTheLog(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": "// a\n"})
	anas, bens := ana.open(), ben.open()
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for _, f := range []*Folder{anas, bens} {
		running.Go(func() {
			if err := errors.Join(f.Run(ctx), f.Close()); err != nil {
				t.Error(err)
			}
		})
	}
	defer running.Wait()
	defer cancel()
	y := ben.edit(bens, "a.devs", "// a\n")
	defer y.Close()
	for _, keys := range []string{"atom", "ic Ga", "te {", "}\n"} {
		y.append(keys)
		ana.awaitFiles(files{"a.devs": y.text})
	}
	log, err := ana.session().Log(ctx)
	must(t, err)
	if last := log[len(log)-1]; len(log) != 4 || last.First != 4 || last.Seq != 7 || last.Summary != "added atomic Gate" {
		t.Errorf("got %+v", log)
	}
}
