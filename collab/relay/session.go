package relay

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/codevs-lang/codevs/collab/internal/owners"
	"github.com/codevs-lang/codevs/collab/internal/store"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A session is a master and its sequencer: one goroutine that takes requests
// first in first out, but for urgent ones. It never waits for a client or for another session.
type session struct {
	id      string
	store   store.Store
	cluster *cluster
	log     *zap.Logger
	turns   chan *turn
	nudges  chan struct{} // another relay may have done something
	feed    *feed
	refused refusals
	urgent  *urgentQueue
	roster  atomic.Pointer[roster] // nil until the master is loaded
	users   int                    // under Relay.mu

	// Only the sequencer uses these.
	master      *master  // nil until it is loaded
	batch       [][]byte // the steps that are in master and not yet stored
	lapses      int64    // of the cluster, when master was last compared with the log
	snapshots   errgroup.Group
	undisturbed context.Context // ends when an urgent turn waits
}

// A turn is one request in the queue. In a cluster it is taken again if its step, or
// another in its batch, loses a race. So there a turn that only reads is a batch of its own.
type turn struct {
	take    func() error
	batched bool // it is known to be fit for that
	done    chan error
}

const maxBatch = 256

func newSession(id string, db store.Store, others *cluster, log *zap.Logger) *session {
	s := &session{
		id: id, store: db, cluster: others, log: log,
		turns: make(chan *turn, maxBatch), nudges: make(chan struct{}, 1), feed: newFeed(id, db, others), urgent: newUrgentQueue(),
	}
	s.snapshots.SetLimit(1)
	return s
}

// do calls f at its turn. It returns once the steps that f added or saw are stored.
func (s *session) do(f func() error) error { return s.await(&turn{take: f}) }

func (s *session) await(t *turn) error {
	t.done = make(chan error, 1)
	s.turns <- t
	return <-t.done
}

// run takes all the turns that are waiting, and stores their steps together.
func (s *session) run() {
	for {
		select {
		case <-s.nudges:
			if err := s.advance(nil, nil); errors.Is(err, store.ErrDamaged) {
				s.log.Error("session damaged", zap.String("session", s.id), zap.Error(err))
			}
		case <-s.urgent.arrived:
			s.answerUrgent()
		case first, open := <-s.turns:
			if !open {
				s.retire()
				return
			}
			runtime.Gosched() // on a busy relay, typists who would else take turns then share a commit and an update
			turns := []*turn{first}
			for len(turns) < maxBatch && len(s.turns) > 0 {
				turns = append(turns, <-s.turns)
			}
			for len(turns) > 0 {
				s.answerUrgent()
				turns = turns[s.answer(turns):]
			}
		}
	}
}

// retire leaves a snapshot, so that whoever joins next replays few steps, however many there were.
func (s *session) retire() {
	_ = s.snapshots.Wait() // they log their own failures
	if s.master != nil && s.master.snapshotPays() {
		s.snapshot(s.master.save())
		_ = s.snapshots.Wait()
	}
}

// answer takes the first turns as one batch, and returns how many.
func (s *session) answer(turns []*turn) int {
	if alone := slices.IndexFunc(turns, func(t *turn) bool { return !t.batched }); s.cluster != nil && alone >= 0 {
		turns = turns[:max(alone, 1)]
	}
	results := make([]error, len(turns))
	err := s.advance(turns, results)
	if again := slices.Index(results, errPreempted); again >= 0 && err == nil {
		turns = turns[:again]
	}
	for i, t := range turns {
		t.done <- cmp.Or(err, results[i])
	}
	return len(turns)
}

func (s *session) advance(turns []*turn, results []error) (err error) {
	defer func() {
		if p := recover(); p != nil { // one session's fault must not end the others
			s.master, err = nil, panicked(p)
		}
		if err == nil {
			s.roster.Store(s.master.roster(s.id))
		}
	}()
	ctx := context.Background()
	if s.cluster != nil {
		return s.compete(ctx, turns, results)
	}
	if s.master == nil {
		if err := s.load(ctx); err != nil {
			return err
		}
	}
	if err = s.take(ctx, turns, results); err != nil {
		s.master = nil // it is ahead of the store, which alone knows by how much
	}
	return err
}

func (s *session) load(ctx context.Context) (err error) {
	m, err := loadMaster(ctx, s.store, s.id)
	if err == nil {
		s.master = m
		s.feed.restart(m)
	}
	return err
}

// take decides some turns, stores their steps, and passes those on.
func (s *session) take(ctx context.Context, turns []*turn, results []error) error {
	head := s.master.at.Seq
	s.batch = nil
	s.master.undisturbed, s.master.preempted = s.undisturbed, false
	for i, t := range turns {
		if !s.master.preempted {
			results[i] = t.take()
		}
		if s.master.preempted {
			results[i] = errPreempted
		}
	}
	if len(s.batch) == 0 {
		return nil
	}
	if err := s.store.Append(ctx, s.id, head, s.batch); err != nil {
		return err
	}
	s.batch = nil
	s.roster.Store(s.master.roster(s.id)) // before any member hears of the steps
	s.feed.publish()
	s.cluster.tell(hint{Kind: hintSteps, Session: s.id})
	if s.master.snapshotDue() {
		s.snapshot(s.master.save())
	}
	return nil
}

// snapshot saves in the background. If that fails, loading only takes longer.
func (s *session) snapshot(state saved) {
	s.snapshots.TryGo(func() error {
		raw, err := wire.Marshal(state)
		if err == nil {
			err = s.store.SaveSnapshot(context.Background(), s.id, state.At.Seq, raw)
		}
		if err != nil {
			s.log.Warn("snapshot failed", zap.String("session", s.id), zap.Error(err))
		}
		return nil
	})
}

// add makes a member's own step, unless it changes what is not theirs.
func (s *session) add(step wire.Step) error {
	var objections []owners.Objection
	if step.Owners, objections = s.master.judge(step.Author, step.Changes); len(objections) > 0 {
		return objections[0]
	}
	return s.enact(step.Author, step)
}

// enact makes a step that its owners agree to. A refusal is for the eyes of the account that asks.
func (s *session) enact(asker string, step wire.Step) error {
	if s.master.frozen && len(step.Changes) > 0 {
		return errFrozen
	}
	r, err := s.master.veil(step)
	if err == nil {
		err = s.master.guard(asker, r)
	}
	if err != nil {
		return err
	}
	return s.append(r)
}

// append numbers a step and applies it to the master, or changes nothing.
func (s *session) append(r record) error {
	r.Seq, r.Time = s.master.at.Seq+1, time.Now().UTC().Truncate(time.Millisecond)
	raw, err := wire.Marshal(r)
	if err == nil {
		err = s.master.apply(r, len(raw))
	}
	if err == nil {
		s.batch = append(s.batch, raw)
		s.feed.add(r, raw)
	}
	return err
}

// has reports whether the log holds a place.
func (s *session) has(m wire.Mark) (bool, error) {
	if m.Seq == 0 || m.Seq >= s.master.at.Seq {
		return m.Seq > 0 && m == s.master.at, nil
	}
	steps, err := s.feed.decided(m.Seq - 1)
	return err == nil && steps[0].Mark == m, err
}
