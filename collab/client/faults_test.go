package client

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
)

func TestAFullDiskIsToldOnce(t *testing.T) {
	ana, ben := pair(t, files{"a.devs": ""})
	f := ben.open()
	writes, want := 0, files{}
	f.beforeWrite = func() error { // some writes still fit
		if writes++; writes%3 == 0 {
			return nil
		}
		return &fs.PathError{Op: "write", Path: fmt.Sprint("file", writes), Err: syscall.ENOSPC}
	}
	for round := range 5 {
		for _, name := range []string{"a.devs", "b.devs", "c.devs"} {
			want[name] = fmt.Sprintln("//", round)
		}
		ana.write(want)
		ana.sync()
		_, _ = f.Sync(t.Context()) // it may fail
	}
	if strings.Count(ben.notices, "\n") != 1 {
		t.Errorf("was told:\n%s", ben.notices)
	}
	ben.wasTold(syscall.ENOSPC.Error())
	f.beforeWrite = func() error { return nil }
	f.mustSync(t)
	must(t, f.Close())
	ben.has(want)
}

func TestManyFaultsShareANoticeInAnEditor(t *testing.T) {
	t.Parallel()
	ana := newSite(t).host(files{"a.devs": ""})
	for i := range 10 {
		ana.write(files{fmt.Sprintf("%d?.devs", i): ""}) // a name that Windows forbids
	}
	for running, want := range map[bool]int{false: 10, true: 1} {
		f := ana.open()
		ana.notices, f.running = "", running
		_, err := f.syncDisk(reconcile.NoChoice)
		must(t, errors.Join(err, f.Close()))
		if strings.Count(ana.notices, "\n") != want || running != strings.Contains(ana.notices, "; and 7 more") {
			t.Errorf("running %v: was told:\n%s", running, ana.notices)
		}
	}
}

func TestAFaultIsNewsAgainAfterAMinuteWithoutIt(t *testing.T) {
	var log faultLog
	a, b := errors.New("a"), errors.New("b")
	for _, c := range []struct {
		second int64
		faults []error
		news   []string
	}{
		{0, []error{a}, []string{"a"}},
		{500, []error{a, b}, []string{"b"}},
		{1000, nil, nil},
		{1059, []error{a}, nil},
		{1060, []error{a, b}, []string{"b"}},
	} {
		if got := log.replace(writing, c.faults, time.Unix(c.second, 0)); !slices.Equal(got, c.news) {
			t.Errorf("at %d s: got %q, want %q", c.second, got, c.news)
		}
	}
}

func TestALinkThatComesAndGoesIsToldOnce(t *testing.T) {
	var log outageLog
	var told []int64
	for second := range int64(1000) {
		now := time.Unix(second, 0)
		down := second < 600 && second%10 < 5 || second >= 700 && second < 750
		if down && log.failed(true, now) || !down && log.ended(now) {
			told = append(told, second)
		}
	}
	if want := []int64{0, 5, 730, 750}; !slices.Equal(told, want) {
		t.Errorf("told at %v s, want %v", told, want)
	}
}
