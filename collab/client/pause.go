package client

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/reconcile"
	"github.com/codevs-lang/codevs/collab/internal/tree"
)

// A Resumption says what a paused folder does with its files when it goes on.
type Resumption string

// The ways to resume.
const (
	// TakeSession makes the files those of the session. What would be lost is kept as FILE.local.
	TakeSession Resumption = "take-session"
	// ShareFiles sends the files as they are.
	ShareFiles Resumption = "share"
)

// Paused returns why the folder sends and writes nothing, or "" if it does.
func (f *Folder) Paused() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.machine.Paused().Reason
}

func (f *Folder) paused() bool { return f.machine.Paused().Cause != "" }

// notePause tells the user of a pause once, also if it began before the folder was opened. The lock is held.
func (f *Folder) notePause() {
	pause := f.machine.Paused()
	if pause.Cause != "" && pause.Cause != f.toldPause {
		text := "this folder is paused, and nothing is sent or written: " + pause.Reason
		if pause.Cause != reconcile.ByHand {
			text += ". It goes on by itself when the files are back as they were"
		}
		f.notices = append(f.notices, Notice{Text: text, Warning: true, Paused: true})
	}
	f.toldPause = pause.Cause
}

func errPaused(reason string) error { return refusal{fmt.Errorf("this folder is paused: %s", reason)} }

// Pause stops the folder from sending and writing, until [Session.Resume].
// Like that and [Session.Add], it needs no relay, and works while another process holds the folder.
func (s Session) Pause(ctx context.Context, options Options) error {
	return s.order(ctx, options, order{Pause: true})
}

// Resume ends a pause. If another process holds the folder, that sends the result. Otherwise the next sync does.
func (s Session) Resume(ctx context.Context, options Options, how Resumption) error {
	if how != TakeSession && how != ShareFiles {
		return fmt.Errorf("a folder resumes with %q or %q, not %q", TakeSession, ShareFiles, how)
	}
	return s.order(ctx, options, order{Resume: how})
}

// Add shares a file that is held back, because git ignores it or because it has sealed text.
// The path is the file's in the session.
func (s Session) Add(ctx context.Context, options Options, path string) error {
	if err := tree.CheckPath(path); err != nil {
		return refusal{err}
	}
	return s.order(ctx, options, order{Add: path})
}

// An order is something that only the holder of a folder can do. Another process
// leaves it in ordersDir, and the holder puts its answer in the order's place.
type order struct {
	Version int        `json:"version"`
	Pause   bool       `json:"pause,omitzero"`
	Resume  Resumption `json:"resume,omitzero"`
	Add     string     `json:"add,omitzero"`
}

type answer struct {
	Version int    `json:"version"`
	Refusal string `json:"refusal,omitzero"`
}

const (
	ordersDir, orderExt, answerExt = "orders", ".order", ".answer"
	orderPatience                  = 30 * time.Second
)

func (s Session) order(ctx context.Context, options Options, o order) error {
	f, err := s.Open(options)
	if errors.As(err, new(*HeldError)) {
		return s.orderHolder(ctx, o, err)
	} else if err != nil {
		return err
	}
	return errors.Join(f.obey(ctx, o), f.Close())
}

func (s Session) orderHolder(ctx context.Context, o order, held error) error {
	name := s.statePath(filepath.Join(ordersDir, tree.NewID()))
	o.Version = fileVersion
	if err := writeJSON(name+orderExt, o); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w, and is too old to take this command; restart it", held)
	} else if err != nil {
		return err
	}
	// An order that is carried out much later would answer another pause than its user has seen.
	defer func() { _, _ = os.Remove(name+orderExt), os.Remove(name+answerExt) }()
	ctx, cancel := context.WithTimeout(ctx, orderPatience)
	defer cancel()
	for {
		var a answer
		switch err := readJSON(name+answerExt, fileVersion, &a); {
		case err == nil && a.Refusal != "":
			return refusal{errors.New(a.Refusal)}
		case !errors.Is(err, fs.ErrNotExist):
			return err
		}
		select {
		case <-time.After(diskDelay / 2):
		case <-ctx.Done():
			return fmt.Errorf("%w, and has not answered", held)
		}
	}
}

// takeOrders carries out those that other processes have left.
func (f *Folder) takeOrders(ctx context.Context) {
	entries, _ := fs.ReadDir(f.disk.root.FS(), path.Join(stateDir, ordersDir)) // without the folder there are none
	for _, entry := range entries {
		name, ok := strings.CutSuffix(f.session.statePath(filepath.Join(ordersDir, entry.Name())), orderExt)
		var o order
		if !ok || readJSON(name+orderExt, fileVersion, &o) != nil || os.Remove(name+orderExt) != nil {
			continue
		}
		a := answer{Version: fileVersion}
		if err := f.obey(ctx, o); err != nil {
			a.Refusal = err.Error()
		}
		_ = writeJSON(name+answerExt, a) // or else its sender says that there was no answer
	}
}

func (f *Folder) obey(ctx context.Context, o order) error {
	if o.Add != "" {
		f.mu.Lock()
		f.checkouts.added[o.Add] = true
		f.mu.Unlock()
	}
	// Work that was saved before a pause still counts, and a choice needs a pause to answer.
	if o.Resume == "" || f.Paused() == "" {
		if err := f.settleDisk(ctx, reconcile.NoChoice); err != nil {
			return err
		}
	}
	switch {
	case o.Add != "":
		return f.add(o.Add)
	case o.Pause:
		f.mu.Lock()
		defer f.unlock()
		f.machine.PauseByHand()
		f.notePause()
		f.bindDocuments(false)
		return nil
	case f.Paused() == "":
		return refusal{errors.New("this folder is not paused")}
	case o.Resume == TakeSession:
		return f.settleDisk(ctx, reconcile.TakeSession)
	}
	return f.settleDisk(ctx, reconcile.Share)
}

func (f *Folder) add(p string) error {
	f.mu.Lock()
	defer f.unlock()
	delete(f.checkouts.added, p)
	delete(f.checkouts.ignored, p)
	r := f.machine.OnDisk(p)
	switch _, err := f.disk.read(p, content{}); {
	case f.paused():
		return errPaused(f.machine.Paused().Reason)
	case errors.Is(err, fs.ErrNotExist):
		return refusal{fmt.Errorf("this folder has no file %s", p)}
	case err != nil:
		return refusal{err}
	case r == nil:
		return refusal{fmt.Errorf("%s cannot be shared under that name", p)}
	}
	f.machine.Publish(r.File)
	f.wakeSender.raise()
	return nil
}
