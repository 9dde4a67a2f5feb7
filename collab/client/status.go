package client

import (
	"context"
	"os"
	"slices"

	"github.com/codevs-lang/codevs/collab/internal/checker"
	"github.com/codevs-lang/codevs/collab/internal/leak"
	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// Status is where a joined folder stands.
type Status struct {
	Session   string   `json:"session"`
	Folder    string   `json:"folder"`
	Relay     string   `json:"relay"`
	Account   string   `json:"account,omitempty"`
	Role      string   `json:"role,omitempty"`
	Guarded   bool     `json:"guarded,omitempty"`
	Frozen    bool     `json:"frozen,omitempty"`
	Holder    string   `json:"holder,omitempty"`  // the process that keeps the folder in step
	Offline   string   `json:"offline,omitempty"` // why the relay could not be asked
	Step      uint64   `json:"step"`              // the last one seen here
	RelayStep uint64   `json:"relayStep,omitempty"`
	Unsent    []string `json:"unsent"` // the files with work that the session lacks

	Drafts []DraftChange `json:"drafts,omitempty"` // the work that a guarded session cannot take

	Paused     string     `json:"paused,omitempty"`     // why the folder sends and writes nothing
	Ignored    []string   `json:"ignored,omitempty"`    // the new files that are not shared, because git ignores them
	Held       []HeldFile `json:"held,omitempty"`       // the plain files that are not sent, because they have sealed text
	Exposed    []Exposure `json:"exposed,omitempty"`    // the functions that sealed files call, and that others can change
	Kept       []Kept     `json:"kept,omitempty"`       // the versions that were set aside
	Unproposed []string   `json:"unproposed,omitempty"` // the files of the change that can be proposed
}

// A HeldFile is a plain file that is not sent until [Session.Add].
type HeldFile = reconcile.Held

// Status changes nothing, and works while another process holds the folder.
func (s Session) Status(ctx context.Context) (status Status, err error) {
	status = Status{Session: s.Name, Folder: s.Dir, Relay: s.Relay}
	if status.Holder, err = s.holder(); err != nil {
		return status, err
	}
	err = s.inspect(func(f *Folder) {
		status.Step, status.Unsent = f.replica.At().Seq, f.unsent()
		status.Guarded = s.Guarded
		if s.Guarded {
			status.Drafts, _ = f.findDrafts(status.Holder != "")
		}
		l := f.peek()
		f.ownership.private.refresh(f.disk)
		status.Paused, status.Held = f.machine.Paused().Reason, f.machine.HoldSealedText()
		if f.machine.ReadsSealed() {
			status.Exposed = leak.Exposures(checker.New(f.replica.Master().Files()...).Load(), f.machine.Account())
		}
		status.Ignored, status.Kept, status.Unproposed = l.ignored, l.kept, f.ownership.private.files
	})
	if err != nil {
		return status, err
	}

	var info wire.Session
	l, err := s.home.find(s.Relay)
	if err == nil {
		err = l.call(ctx, wire.MethodInfo, wire.Info{Session: s.ID}, &info)
	}
	if err != nil {
		status.Offline = err.Error()
	}
	status.Account, status.Role, status.RelayStep = l.Name, string(info.Role), info.Seq
	status.Frozen = info.Frozen
	return status, nil
}

// inspect shows look the folder as its journal has it, without holding it.
func (s Session) inspect(look func(*Folder)) (err error) {
	f := newFolder(s, Options{})
	if _, err := f.load(); err != nil {
		return err
	}
	if f.disk.root, err = os.OpenRoot(s.Dir); err != nil {
		return err
	}
	look(f)
	return f.disk.root.Close()
}

// peek takes the disk into a folder that was loaded only to be read, as the next sync would.
func (f *Folder) peek() *listing {
	l := f.disk.list()
	f.grace, f.checkouts.nested = 0, l.checkouts
	if f.replica.At().Seq > 0 {
		f.scan(l, f.checkouts.states(), reconcile.NoChoice)
	}
	return l
}

func (f *Folder) unsent() []string {
	paths := append([]string{}, f.unscanned()...)
	for _, file := range f.replica.Ahead() {
		paths = append(paths, file.Name())
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// unscanned returns the paths whose change on disk the replica lacks, also if it cannot be shared.
func (f *Folder) unscanned() []string {
	l := f.disk.list()
	paths := f.survey(l).Changed()
	return append(paths, l.unreadable...)
}
