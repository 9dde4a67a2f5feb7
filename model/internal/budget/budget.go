// Package budget bounds the time and the memory of a check.
//
// Work is charged to accounts, one for each remembered result. The total is the
// sum of the accounts, and an account is refunded when its result is dropped or
// computed again. So the total is what the same check would cost from nothing,
// however many edits have led to it, and it counts steps, not seconds: every
// machine comes to the same answer.
//
// A task is the check of one declaration, with all that it needs. Once a task is
// refused something, it is refused everything, and winds down quickly. Modest
// tasks may go on into a reserve above the limit, so that one costly slip does
// not take the diagnostics of all other declarations with it.
package budget

import (
	"context"
	"errors"
)

// A Cost is an amount of work. A step takes about 10 ns.
type Cost struct{ Steps, Bytes int }

// Over returns one nth of c.
func (c Cost) Over(n int) Cost { return Cost{c.Steps / n, c.Bytes / n} }

func (c *Cost) add(steps, bytes int) { c.Steps, c.Bytes = c.Steps+steps, c.Bytes+bytes }

// The errors for a task that would pass the limit.
var (
	ErrSteps  = errors.New("too many steps")
	ErrMemory = errors.New("too much memory")
)

const (
	modestShare  = 256     // a modest task takes less than the limit divided by this
	reserveShare = 4       // the reserve is the limit divided by this
	pollSteps    = 1 << 14 // between two looks at the context
)

// A Meter keeps the accounts of one goroutine.
type Meter struct {
	Limit   Cost
	Context context.Context // nil if the work cannot be cancelled

	total   Cost
	task    Cost  // what the task has been charged
	account *Cost // nil between tasks, where work is free but can be cancelled
	stopped error
	polled  int // steps since the last look at the context
}

// Enter has the work that follows charged to account, and returns the account to
// give to [Meter.Leave]. If there was none, a task begins.
func (m *Meter) Enter(account *Cost) (outer *Cost) {
	if m.account == nil {
		m.task, m.stopped = Cost{}, nil
	}
	outer, m.account = m.account, account
	return outer
}

// Leave undoes Enter.
func (m *Meter) Leave(outer *Cost) {
	m.account = outer
	if outer == nil {
		m.stopped = nil
	}
}

// Refund empties an account.
func (m *Meter) Refund(account *Cost) {
	m.total.add(-account.Steps, -account.Bytes)
	*account = Cost{}
}

// Spend charges for some work, or says why it must not be done. Negative bytes
// are memory that has become free.
func (m *Meter) Spend(steps, bytes int) error {
	m.polled += steps
	if m.polled > pollSteps && m.stopped == nil {
		m.polled, m.stopped = 0, m.Cancelled()
	}
	if m.stopped != nil || m.account == nil {
		return m.stopped
	}
	m.charge(steps, bytes)
	if m.Exhausted() {
		m.judge()
	}
	return m.stopped
}

func (m *Meter) charge(steps, bytes int) {
	m.total.add(steps, bytes)
	m.task.add(steps, bytes)
	m.account.add(steps, bytes)
}

// judge stops a task that may not use the reserve, or has used it up. The work
// that is refused is not done, so what it would take past the limit is not charged.
func (m *Meter) judge() {
	modest, reserve := m.Limit.Over(modestShare), m.Limit.Over(reserveShare)
	steps, bytes := m.total.Steps-m.Limit.Steps, m.total.Bytes-m.Limit.Bytes
	switch {
	case steps > 0 && (m.task.Steps > modest.Steps || steps > reserve.Steps):
		m.stopped = ErrSteps
	case bytes > 0 && (m.task.Bytes > modest.Bytes || bytes > reserve.Bytes):
		m.stopped = ErrMemory
	default:
		return
	}
	m.charge(-max(0, min(steps-1, m.account.Steps)), -max(0, min(bytes-1, m.account.Bytes)))
}

// Held returns the bytes in the account that is being charged.
func (m *Meter) Held() int {
	if m.account == nil {
		return 0
	}
	return m.account.Bytes
}

// Free says that the account holds only so many bytes again. A stopped task keeps
// its charge, which shows that there is no room to try it again.
func (m *Meter) Free(held int) {
	if m.account != nil && m.stopped == nil {
		m.charge(0, held-m.account.Bytes)
	}
}

// Stopped returns the error that has stopped the task, if any has.
func (m *Meter) Stopped() error { return m.stopped }

// Exhausted reports whether the total is past the limit.
func (m *Meter) Exhausted() bool {
	return m.total.Steps > m.Limit.Steps || m.total.Bytes > m.Limit.Bytes
}

// Cancelled returns the cause, once the context has ended.
func (m *Meter) Cancelled() error {
	if m.Context == nil || m.Context.Err() == nil {
		return nil
	}
	return context.Cause(m.Context)
}
