package client

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A stage is a recurring job, whose faults are told once and not each time it runs.
type stage int

const (
	scanning stage = iota
	writing
	sending
	saving
	skipping // not a fault: files that are left out on purpose
	stages
)

const (
	// forgetAfter is how long a fault must be gone before it is news again. On a
	// disk that is nearly full, small writes pass between the failures.
	forgetAfter = time.Minute
	mostTold    = 3 // new faults that get a notice each; more share one
)

// A faultLog holds what each stage could not do when it last ran, and what the user has heard of that.
type faultLog struct {
	current [stages][]string     // by subject
	seen    map[string]time.Time // when each subject that was told was last current
}

func (l *faultLog) count(s stage) int { return len(l.current[s]) }

// replace sets the faults of a stage, and returns the texts of those that are news.
func (l *faultLog) replace(s stage, faults []error, now time.Time) (news []string) {
	if l.seen == nil {
		l.seen = map[string]time.Time{}
	}
	for _, subjects := range l.current {
		for _, subject := range subjects {
			l.seen[subject] = now
		}
	}
	maps.DeleteFunc(l.seen, func(_ string, since time.Time) bool { return now.Sub(since) >= forgetAfter })
	l.current[s] = nil
	for _, err := range faults {
		subject := subjectOf(err)
		if _, told := l.seen[subject]; !told {
			news = append(news, err.Error())
		}
		l.current[s], l.seen[subject] = append(l.current[s], subject), now
	}
	return news
}

// subjectOf is the same for faults that have one remedy: a fault of the whole disk
// is one fault, whichever file meets it.
func subjectOf(err error) string {
	const windowsHandleDiskFull, windowsDiskFull = 39, 112
	errno, _ := errors.AsType[syscall.Errno](err)
	switch {
	case errno == syscall.ENOSPC, errno == syscall.EDQUOT,
		runtime.GOOS == "windows" && (errno == windowsHandleDiskFull || errno == windowsDiskFull):
		return syscall.ENOSPC.Error()
	case errno == syscall.EROFS:
		return errno.Error()
	}
	return err.Error()
}

// report replaces the faults of a stage, and tells the user of the new ones. A
// command lists them all, but a running folder's notices are an editor's pop-ups.
func (f *Folder) report(s stage, faults ...error) {
	faults = slices.DeleteFunc(faults, func(err error) bool { return err == nil })
	if len(faults) == 0 && f.faults.count(s) == 0 { // as after each keystroke
		return
	}
	news := f.faults.replace(s, faults, time.Now())
	if f.running && len(news) > mostTold {
		news = []string{fmt.Sprintf("%s; and %d more", strings.Join(news[:mostTold], "; "), len(news)-mostTold)}
	}
	for _, text := range news {
		f.notices = append(f.notices, Notice{Text: text, Warning: s != skipping})
	}
}

// An outageLog decides which breaks of the connection are worth a notice.
type outageLog struct {
	began         time.Time // the present one, or zero
	serious, told bool      // of the present one
	lastEnded     time.Time // the last serious one
}

// failed notes that a connection has failed, and reports whether to say so. A link that
// comes and goes is told once, and then only if a break lasts.
func (l *outageLog) failed(serious bool, now time.Time) (tell bool) {
	if l.began.IsZero() {
		l.began = now
	}
	const steady, lasting = 5 * time.Minute, 30 * time.Second
	tell = !l.told && serious && (now.Sub(l.lastEnded) >= steady || now.Sub(l.began) >= lasting)
	l.serious, l.told = l.serious || serious, l.told || tell
	return tell
}

// ended notes that the connection works, and reports whether to say so.
func (l *outageLog) ended(now time.Time) (tell bool) {
	tell = l.told
	if l.serious {
		l.lastEnded = now
	}
	*l = outageLog{lastEnded: l.lastEnded}
	return tell
}
