package client

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// An Ending is a way for a folder to part from its session.
type Ending int

// The endings. With each, the folder becomes an ordinary one, and its files stay.
const (
	Detaching Ending = iota // the user stays a member, and the relay is told nothing
	Leaving                 // the user is no longer a member, unless they are out already
	Deleting                // the session is erased from its relay
)

// Leave is [Session.End] with [Leaving].
func (s Session) Leave(ctx context.Context) error { return s.end(ctx, Leaving) }

// Delete is [Session.End] with [Deleting].
func (s Session) Delete(ctx context.Context) error { return s.end(ctx, Deleting) }

// Detach is [Session.End] with [Detaching].
func (s Session) Detach() error { return s.end(context.Background(), Detaching) }

func (s Session) end(ctx context.Context, how Ending) error {
	_, err := s.End(ctx, how)
	return err
}

// End parts the folder from its session. A process that holds it notices, and lets go.
//
// Work that the session lacks stays as files, and there is a notice for each.
// If one of them cannot be written, the folder keeps its journal.
func (s Session) End(ctx context.Context, how Ending) ([]Notice, error) {
	var err error
	switch how {
	case Leaving:
		if err = s.home.call(ctx, s.Relay, wire.MethodLeave, wire.Info{Session: s.ID}, nil); isCode(err, wire.CodeNotFound) {
			err = nil
		}
	case Deleting:
		err = s.home.call(ctx, s.Relay, wire.MethodDelete, wire.Info{Session: s.ID}, nil)
	case Detaching:
	}
	if err != nil || s.Dir == "" || !s.joined() {
		return nil, err
	}
	notices, err := s.keepWork()
	if err != nil {
		return notices, fmt.Errorf("this folder still has its journal, since some work could not be saved from it: %w", err)
	}
	return notices, s.unlink(os.RemoveAll)
}

// keepWork gets out of the state folder what is nowhere else.
func (s Session) keepWork() (notices []Notice, err error) {
	f := newFolder(s, Options{Holder: "codevs session leave", Notify: func(n Notice) {
		if !n.Paused {
			notices = append(notices, n)
		}
	}})
	if err = f.open(false); err == nil {
		// The files follow the journal one last time, unless the folder is paused.
		err = f.settleDisk(context.Background(), reconcile.NoChoice)
		f.mu.Lock()
		err = errors.Join(err, f.keepRest(false))
		f.unlock()
		return notices, errors.Join(err, f.Close())
	}
	if !errors.As(err, new(*HeldError)) {
		return nil, err
	}
	failure := s.inspect(func(f *Folder) {
		err = f.keepRest(true)
		notices = f.notices
	})
	return notices, errors.Join(failure, err)
}

// keepRest writes beside its file each text that only the state folder has. If
// another process holds the folder, the others' work is in its editor's buffers.
func (f *Folder) keepRest(held bool) (err error) {
	keep := func(c content, what string) {
		if found, err := f.disk.read(c.Path, c); err == nil && found.Text == c.Text {
			return
		}
		name, failure := f.disk.copyAside(c)
		if err = errors.Join(err, failure); failure == nil {
			f.notices = append(f.notices, Notice{Text: what + " is kept as " + name, File: f.session.abs(c.Path), Kept: f.session.abs(name)})
		}
	}
	for _, a := range f.machine.Asides() {
		keep(a.Content, "your version of "+a.Content.Path)
	}
	records := slices.SortedFunc(f.machine.Records(), func(a, b *reconcile.Record) int { return strings.Compare(a.File.Path, b.File.Path) })
	for _, r := range records {
		c, unsent := r.Disk, !r.File.Shared()
		c.Path, c.Text = r.File.Path, r.File.Text
		switch {
		case c.Path == "":
		case c.Text == r.Disk.Text && r.Disk.Path != "" && (!unsent || !f.paused()):
			if unsent {
				f.inform("%s has changes of yours that were not sent", r.Disk.Path)
			}
		case unsent:
			keep(c, "your unsent work on "+c.Path)
		case !held:
			keep(c, "the session's version of "+c.Path)
		}
	}
	for _, c := range f.disk.refusedCopies() {
		if file := f.replica.Lookup(c.Path); file == nil || file.Text != c.Text {
			keep(c, "your change to "+c.Path+" that was taken back")
		}
	}
	return err
}

// refusedCopies returns the copies of all changes that were taken back, each with the path of its file.
func (d disk) refusedCopies() (all []content) {
	for number := 1; number <= d.lastRefused(); number++ {
		dir := refusedAt(number)
		_ = fs.WalkDir(d.root.FS(), dir, func(p string, entry fs.DirEntry, err error) error { // never fails
			if err == nil && !entry.IsDir() && path.Base(p) != changeFile {
				if found, err := d.read(p, content{}); err == nil {
					found.Path = strings.TrimPrefix(p, dir+"/")
					all = append(all, found.Content)
				}
			}
			return nil
		})
	}
	return all
}
