package relay

import (
	"context"
	"errors"
	"sync"

	"github.com/codevs-lang/codevs/collab/internal/checker"
)

// A host's request to remove a member must not wait for that member's costly check. So it
// goes in an urgent queue, which cancels the check. The turn that was checking has added
// no step yet, since the check could have refused it. It is taken again afterwards.

// errPreempted is the result of a turn that must be taken again.
var errPreempted = errors.New("the check was interrupted")

// An urgentQueue holds the turns that go ahead of all others.
type urgentQueue struct {
	arrived chan struct{}

	mu     sync.Mutex // guards the fields below
	turns  []*turn
	empty  context.Context // ends when a turn arrives
	cancel context.CancelFunc
}

func newUrgentQueue() *urgentQueue {
	q := &urgentQueue{arrived: make(chan struct{}, 1)}
	q.empty, q.cancel = context.WithCancel(context.Background())
	return q
}

// do is like [session.do]. It is for an f that checks no models.
func (q *urgentQueue) do(f func() error) error {
	t := &turn{take: f, done: make(chan error, 1)}
	q.mu.Lock()
	q.turns = append(q.turns, t)
	q.cancel()
	q.mu.Unlock()
	signal(q.arrived)
	return <-t.done
}

// drain returns the turns that wait, and a context that ends when the next one arrives.
func (q *urgentQueue) drain() ([]*turn, context.Context) {
	q.mu.Lock()
	defer q.mu.Unlock()
	turns := q.turns
	if len(turns) > 0 {
		q.turns = nil
		q.empty, q.cancel = context.WithCancel(context.Background())
	}
	return turns, q.empty
}

func (s *session) answerUrgent() {
	var turns []*turn
	turns, s.undisturbed = s.urgent.drain()
	for len(turns) > 0 {
		turns = turns[s.answer(turns):]
	}
}

// examine calls work with the models of a state, as an account sees them. After an error, what work found is void.
func (m *master) examine(s state, account string, work func(*checker.Checker)) error {
	models := m.models(s, account)
	if models.Under(m.undisturbed, func() { work(models) }) != nil {
		m.preempted = true
		return errPreempted
	}
	return nil
}

// asHostAtOnce is asHost in the urgent queue, which only a host can enter.
func (p *peer) asHostAtOnce(ctx context.Context, id, what string, f func(*session) error) error {
	r, err := p.roster(ctx, id)
	if err == nil {
		err = needHost(r.members[p.account], what)
	}
	if err != nil {
		return err
	}
	s := p.relay.acquire(id)
	defer p.relay.release(s)
	return s.urgent.do(func() error {
		if err := needHost(s.master.members[p.account], what); err != nil {
			return err
		}
		return f(s)
	})
}
