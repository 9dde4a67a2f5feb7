package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"go.lsp.dev/jsonrpc2"

	"github.com/codevs-lang/codevs/collab/internal/history"
	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
	"github.com/codevs-lang/codevs/model/seal"
)

// histories keeps those of the sessions that were last asked about. They read
// the store, in the time of whoever asks, so they cost the sequencers nothing.
type histories struct {
	mu     sync.Mutex
	recent []*keptHistory // the latest last
}

type keptHistory struct {
	session string
	account string // whose log it tells; "" while all have the same
	size    int    // after its last answer; under histories.mu
	mu      sync.Mutex
	history *history.History
}

const maxHistories, maxHistoryBytes = 16, 256 << 20

// resize notes what a history holds, and drops those asked about longest ago until all fit.
func (h *histories) resize(kept *keptHistory, size int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	kept.size = size
	total := 0
	for i, k := range slices.Backward(h.recent) {
		total += k.size
		if total > maxHistoryBytes {
			h.recent = slices.Delete(h.recent, 0, i+1)
			return
		}
	}
}

// take removes and returns a history, if it is kept. The lock is held.
func (h *histories) take(session, account string) (kept *keptHistory) {
	if i := slices.IndexFunc(h.recent, func(k *keptHistory) bool { return k.session == session && k.account == account }); i >= 0 {
		kept = h.recent[i]
		h.recent = slices.Delete(h.recent, i, i+1)
	}
	return kept
}

func (h *histories) forget(session string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.recent = slices.DeleteFunc(h.recent, func(k *keptHistory) bool { return k.session == session })
}

func (h *histories) of(db store.Store, session, account string) *keptHistory {
	h.mu.Lock()
	defer h.mu.Unlock()
	kept := h.take(session, account)
	if kept == nil {
		kept = &keptHistory{session: session, account: account, history: history.New(func(after uint64) ([]wire.Step, error) {
			page, err := db.Steps(context.Background(), session, after)
			if len(page) == 0 {
				return nil, cmp.Or(err, fmt.Errorf("%w: session %s lacks step %d", store.ErrDamaged, session, after+1))
			}
			return decodeSteps(page, account)
		})}
	}
	if h.recent = append(h.recent, kept); len(h.recent) > maxHistories {
		h.recent = slices.Delete(h.recent, 0, 1)
	}
	return kept
}

// recall answers a member from the history, and gives ask the step that q names.
func recall[T any](ctx context.Context, p *peer, q wire.Query, ask func(*history.History, uint64) (T, error)) (answer T, err error) {
	r, err := p.roster(ctx, q.Session)
	if err != nil {
		return answer, err
	}
	seq, account := r.Seq, ""
	if r.veiled {
		account = p.account
	}
	kept := p.relay.histories.of(p.relay.store, q.Session, account)
	kept.mu.Lock()
	defer kept.mu.Unlock()
	defer func() {
		if cause := recover(); cause != nil { // one session's text must not end the others
			p.relay.histories.forget(q.Session)
			err = panicked(cause)
		}
	}()
	if err = kept.history.Reach(seq); err == nil {
		seq, err = kept.history.Resolve(q.At)
	}
	if err == nil {
		answer, err = ask(kept.history, seq)
	}
	p.relay.histories.resize(kept, kept.history.Size())
	if errors.As(err, new(history.Refusal)) {
		err = jsonrpc2.NewError(jsonrpc2.InvalidParams, err.Error())
	}
	return answer, err
}

func (p *peer) history(ctx context.Context, q wire.Query) ([]wire.Entry, error) {
	return recall(ctx, p, q, func(h *history.History, _ uint64) ([]wire.Entry, error) { return h.Entries(q.Target) })
}

func (p *peer) show(ctx context.Context, q wire.Query) (wire.Shown, error) {
	return recall(ctx, p, q, (*history.History).Show)
}

func (p *peer) files(ctx context.Context, q wire.Query) ([]tree.File, error) {
	return recall(ctx, p, q, (*history.History).Files)
}

func (p *peer) blame(ctx context.Context, q wire.Query) (wire.Blame, error) {
	return recall(ctx, p, q, func(h *history.History, _ uint64) (wire.Blame, error) { return h.Blame(q.Target) })
}

// asEditor is atTurn for those who may change files.
func (p *peer) asEditor(id string, f func(*session) error) error {
	return p.asMember(id, func(s *session) error {
		if !s.master.members[p.account].Edits() {
			return jsonrpc2.NewError(wire.CodeForbidden, "a viewer cannot change the session")
		}
		return f(s)
	})
}

// restore answers with the zero Entry if nothing differs.
func (p *peer) restore(ctx context.Context, q wire.Query) (made wire.Entry, err error) {
	var from uint64
	then, err := recall(ctx, p, q, func(h *history.History, seq uint64) ([]tree.File, error) {
		from = seq
		return h.Files(seq)
	})
	if err != nil {
		return made, err
	}
	summary := fmt.Sprintf("restored %s to step %d", cmp.Or(q.Target, "the session"), from)
	if q.At != "" && baselineName.MatchString(q.At) {
		summary += " (" + q.At + ")"
	}
	return p.bringBack(q.Session, summary, from, then, func(m *master) ([]tree.Change, error) { return m.restore(p.account, then, q.Target) })
}

// revert answers with the zero Entry if nothing is left to take back.
func (p *peer) revert(ctx context.Context, q wire.Query) (wire.Entry, error) {
	entry, err := recall(ctx, p, q, (*history.History).Show)
	if err != nil {
		return wire.Entry{}, err
	}
	summary := fmt.Sprintf("reverted step %d by %s", entry.Seq, entry.Author)
	return p.bringBack(q.Session, summary, cmp.Or(entry.First, entry.Seq)-1, entry.Before, func(m *master) ([]tree.Change, error) {
		for _, f := range slices.Concat(entry.Before, entry.After) {
			if seal.Is(f.Path) && seal.IsInterface(f.Text) {
				return nil, fmt.Errorf("step %d changed %s, which is sealed, and you had only its interface", entry.Seq, f.Path)
			}
		}
		return history.Revert(m.state().seenBy(p.account), entry)
	})
}

// bringBack makes a step of the changes that plan returns. Their text is from
// the files then, which are as the peer's account saw them after a step.
func (p *peer) bringBack(id, summary string, from uint64, then []tree.File, plan func(*master) ([]tree.Change, error)) (made wire.Entry, err error) {
	err = p.asEditor(id, func(s *session) error {
		changes, err := plan(s.master)
		if err == nil {
			err = s.master.keepReaders(p.account, then, changes)
		}
		if err == nil && len(changes) > 0 {
			err = s.add(wire.Step{Mark: wire.Mark{ID: tree.NewID()}, Author: p.account, Summary: summary, Changes: changes, Act: &wire.Act{Restore: from}})
			made = wire.Entry{Seq: s.master.at.Seq, Author: p.account, Summary: summary}
		}
		if err != nil {
			return jsonrpc2.NewError(wire.CodeForbidden, err.Error())
		}
		return nil
	})
	return made, err
}

// keepReaders refuses to put earlier text into a sealed file that has come since, if someone else reads that.
func (m *master) keepReaders(account string, then []tree.File, changes []tree.Change) error {
	for _, c := range changes {
		others := m.owners[c.File].Readers.Without(account)
		if len(c.Text) > 0 && len(others) > 0 && !slices.ContainsFunc(then, func(f tree.File) bool { return f.ID == c.File }) {
			return fmt.Errorf("%s is another file than it was then, and the earlier text would go to %v", m.files.File(c.File).Path, others)
		}
	}
	return nil
}

// restore returns the changes that bring back what an account saw then. Of a
// sealed file that was only an interface to it, it cannot bring back anything.
func (m *master) restore(account string, then []tree.File, target string) ([]tree.Change, error) {
	now := m.state().seenBy(account)
	unread := map[tree.ID]bool{}
	for _, f := range then {
		unread[f.ID] = seal.Is(f.Path) && seal.IsInterface(f.Text)
	}
	for _, f := range now {
		unread[f.ID] = unread[f.ID] || m.owners[f.ID].Hidden(account)
	}
	isUnread := func(f tree.File) bool { return unread[f.ID] }
	if found, err := history.Find(then, target); err == nil && isUnread(found.File) {
		return nil, fmt.Errorf("%s is sealed, and you had or have only its interface", found.File.Path)
	}
	return history.Restore(slices.DeleteFunc(now, isUnread), slices.DeleteFunc(slices.Clone(then), isUnread), target)
}

// baselineName holds something other than a digit, so that it is no step's number.
var baselineName = regexp.MustCompile(`^\d*[\pL_.+-][\pL\pN_.+/ -]*$`)

func (p *peer) baseline(_ context.Context, b wire.Baseline) (info wire.Session, err error) {
	err = p.asEditor(b.Session, func(s *session) error {
		if !baselineName.MatchString(b.Name) || len(b.Name) > 100 {
			return jsonrpc2.NewError(jsonrpc2.InvalidParams,
				"a baseline's name has up to 100 letters, digits, dots, hyphens and underscores, and is not a number")
		}
		if seq := s.master.baselines[b.Name]; seq > 0 {
			return jsonrpc2.Errorf(wire.CodeForbidden, "step %d is the baseline %s already, and a baseline never moves", seq, b.Name)
		}
		if fault := s.master.fault(p.account, state{}, s.master.state()); fault != "" {
			return jsonrpc2.NewError(wire.CodeForbidden, "a baseline needs a master without errors: "+fault)
		}
		err := p.act(s, "made the baseline "+b.Name, wire.Act{Baseline: b.Name})
		info = p.describe(s)
		return err
	})
	return info, err
}
