package client

import (
	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/leak"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// An Exposure is a function that one of the user's sealed files calls, and that others can change.
type Exposure = leak.Exposure

// exposures finds them anew as the session moves on. One goroutine at a time uses it.
type exposures struct {
	checker *checker.Checker
	at      wire.Mark
}

// warnOfExposures tells the user of each once. It parses the session, so it leaves the lock free meanwhile.
func (f *Folder) warnOfExposures() {
	e := &f.exposures
	f.mu.Lock()
	if !f.machine.ReadsSealed() || e.at == f.replica.At() || f.guard.typing != nil {
		f.mu.Unlock()
		return
	}
	files, account := f.replica.Master().Files(), f.machine.Account()
	e.at = f.replica.At()
	f.mu.Unlock()
	if e.checker == nil {
		e.checker = checker.New()
	}
	e.checker.SetFiles(files)
	all := leak.Exposures(e.checker.Load(), account)
	f.mu.Lock()
	defer f.unlock()
	f.machine.Exposed(all)
}
