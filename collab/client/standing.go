package client

import (
	"sync"
	"sync/atomic"
)

// A State says in a word how a folder stands with its session.
type State string

// The states. If several hold, the last one counts.
const (
	Synced  State = "synced"  // the session has all work
	Draft   State = "draft"   // some work stays in this folder for now
	Sending State = "sending" // some work is on its way
	Frozen  State = "frozen"  // the session takes no changes; work waits for the thaw
	Offline State = "offline" // there is no connection; work waits for one
	Paused  State = "paused"  // nothing is sent or written; [Folder.Paused] says why
)

// states passes a folder's states to its user in order, with the folder unlocked.
type states struct {
	now     atomic.Value // a State; set under Folder.mu
	telling sync.Mutex
	told    State
}

// State never waits. A folder is [Offline] until it has connected.
func (f *Folder) State() State {
	if state, ok := f.states.now.Load().(State); ok {
		return state
	}
	return Offline
}

// state works the state out. The lock is held.
func (f *Folder) state() State {
	switch ahead, flying := f.replica.Progress(); {
	case f.paused():
		return Paused
	case !f.online:
		return Offline
	case f.frozen:
		return Frozen
	case !ahead && !flying:
		return Synced
	case !flying && (f.session.Guarded || f.faults.count(sending) > 0 || f.ownership.private.typing != ""):
		return Draft
	}
	return Sending
}

func (f *Folder) tellState() {
	if f.options.StateChanged == nil {
		return
	}
	f.states.telling.Lock()
	defer f.states.telling.Unlock()
	if now := f.State(); now != f.states.told {
		f.states.told = now
		f.options.StateChanged(now)
	}
}
