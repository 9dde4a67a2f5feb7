//go:build unix

package project

import (
	"errors"
	"syscall"
	"testing"
)

func TestPipesAreNotOpened(t *testing.T) {
	d := newDisk(t, "a.ma", includes("pipe.devs"))
	d.must(syscall.Mkfifo(d.path("pipe.devs"), 0o666))
	d.want(d.open("."), "a.ma import-not-found")

	named := d.open("pipe.devs")
	d.want(named, "")
	if err := errors.Join(named.Errors()...); !errors.Is(err, errNotRegular) {
		t.Errorf("got %v, want %v", err, errNotRegular)
	}
}
