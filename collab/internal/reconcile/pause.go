package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// A Pause says why a folder sends and writes nothing. The zero value is no pause.
type Pause struct {
	Cause  Cause  `json:"cause"`
	Reason string `json:"reason"`
}

// A Cause is a kind of pause.
type Cause string

// The causes. All but the first end by themselves when their reason is gone.
const (
	ByHand   Cause = "hand"
	ByGit    Cause = "git"
	Vanished Cause = "vanished"
	Replaced Cause = "replaced"
)

// A Choice is the user's answer to a pause.
type Choice int

// The choices.
const (
	NoChoice    Choice = iota
	Share              // send the files as they are
	TakeSession        // make the files the session's
)

// Paused returns the folder's pause.
func (m *Machine) Paused() Pause { return m.folder.Pause }

// PauseByHand pauses the folder until [Machine.Decide] gets a choice.
func (m *Machine) PauseByHand() { m.setPause(Pause{ByHand, "it was paused by hand"}) }

func (m *Machine) setPause(p Pause) {
	was := m.folder.Pause
	m.folder.Pause, m.dirty = p, m.dirty || p != was
	if was.Cause != "" && p.Cause == "" {
		m.inform("this folder is no longer paused")
	}
}

// Facts is what [Machine.Decide] needs beside a survey.
type Facts struct {
	Checkouts []*Checkout   // those that hold the folder or lie in it, the outer ones first
	Grace     time.Duration // how long a file must be missing to count as deleted
	Choice    Choice
	Copied    bool // another program has written over the journal, as copying a folder over this one does
}

// Decide acts on a survey. If it is too early to, it changes no file, and
// returns how long to wait. Otherwise it returns what could not be shared.
func (m *Machine) Decide(s *Survey, facts Facts) (wait time.Duration, faults []error) {
	git := checkouts(facts.Checkouts)
	for _, c := range s.same {
		m.confirm(c)
	}
	for _, r := range s.removed {
		m.leaveDisk(r)
	}
	if facts.Choice == NoChoice {
		if m.folder.Pause.Cause == ByHand {
			m.leaveUntaken(s)
			return 0, nil
		}
		pause := m.vanished(s)
		wait = s.wait(facts.Grace)
		if wait > 0 && pause.Cause == "" {
			return wait, nil
		}
		pause = cmp.Or(m.judge(s, git), pause, m.replaced(s, git, facts.Copied))
		if pause.Cause != "" {
			m.leaveUntaken(s)
			m.setPause(pause)
			return 0, nil
		}
	}
	m.setPause(Pause{})
	m.recordHeads(git)
	if facts.Choice == TakeSession {
		m.takeSession(s)
		return 0, nil
	}
	return 0, m.absorb(s, git, facts.Choice == Share)
}

// leaveUntaken records the texts that a pause leaves on disk. An editor may load one, and must not be taken to have typed it.
func (m *Machine) leaveUntaken(s *Survey) {
	for _, c := range s.edited {
		c.editor.untaken.Add(c.found.Text)
		m.unsaved[c.Record] = true
	}
}

// confirm records that a file is as the record says, or as we were writing it.
func (m *Machine) confirm(c *change) {
	if c.wrote(c.found) && (c.found.Text != c.Disk.Text || c.found.Path != c.Disk.Path) {
		m.written(c.Record, c.found.Content)
		return
	}
	m.setDisk(c.Record, c.found.Content, c.found.Stamp)
}

// fewMoves is the most files that an editor is thought to save at once.
const fewMoves = 8

// wait returns how long it is until each file that has gone has been gone for the grace.
//
// Some editors save by moving the old file away and writing a new one. And
// while a whole folder is being deleted, the first files to go must not be sent as deleted.
func (s *Survey) wait(grace time.Duration) (wait time.Duration) {
	gone := slices.Clone(s.missing)
	if len(s.moved) <= fewMoves {
		for _, c := range s.moved {
			gone = append(gone, c.Record)
		}
	}
	for _, c := range s.edited {
		c.missingSince = time.Time{}
	}
	for _, r := range gone {
		if r.missingSince.IsZero() {
			r.missingSince, r.stamp = s.look.Now, Stamp{}
		}
		wait = max(wait, r.missingSince.Add(grace).Sub(s.look.Now))
	}
	return wait
}

// many is how many files must vanish for it to matter that they are most of the folder.
const many = 5

func (m *Machine) vanished(s *Survey) Pause {
	switch gone, all := len(s.missing), len(m.onDisk); {
	case gone > 1 && gone == all:
		return Pause{Vanished, fmt.Sprintf("all its %d files have vanished", all)}
	case gone >= many && 2*gone > all:
		return Pause{Vanished, fmt.Sprintf("%d of its %d files have vanished", gone, all)}
	}
	return Pause{}
}

// replaced returns the pause for a folder that a backup or another folder has been copied over.
// One file that is as it was earlier says nothing, since erasing a new line leads there too.
func (m *Machine) replaced(s *Survey, git checkouts, copied bool) Pause {
	var older []string
	differs := len(s.missing)+len(s.moved) > 0
	for _, c := range s.edited {
		if c.editor.seen.hasUnsaved(c.found.Text) || c.merged(git).text == c.File.Text {
			continue
		}
		differs = true
		if c.editor.seen.isOutdated(c.found.Text) {
			older = append(older, c.found.Path)
		}
	}
	switch {
	case differs && m.folder.Pause.Cause == Replaced:
		return m.folder.Pause
	case differs && copied:
		return Pause{Replaced, "another folder has been copied over it"}
	case len(older) > 1:
		return Pause{Replaced, listed(older) + " are older versions again, and " + takesBack}
	}
	return Pause{}
}

const takesBack = "sending that would take back work that the session has"

// takeSession has the files made the session's, and keeps what that would lose.
func (m *Machine) takeSession(s *Survey) {
	displace := func(found Reading) {
		m.moveAside(found.Content, fmt.Sprintf("the session has no %s", found.Path))
	}
	for _, c := range s.edited {
		m.rebase(c.Record, c.found)
		if c.found.Text != c.File.Text {
			m.setAside(c.Record, c.found.Path, c.found.Text, fmt.Sprintf("%s is the session's again", c.found.Path))
		}
		c.replace = true
	}
	for _, c := range s.moved {
		displace(c.found)
		m.leaveDisk(c.Record)
	}
	for _, c := range s.arrived {
		m.adopt(c, nil)
	}
	for _, r := range s.missing {
		m.leaveDisk(r)
	}
	for _, found := range s.fresh {
		displace(found)
	}
}
