package lsp

import (
	"context"
	"sync"
)

// A queue passes tasks to the analysis's goroutine, in order. Unlike a channel it
// never makes the sender wait, which could deadlock with a client that is writing.
//
// Between tasks that goroutine checks the models, which can take seconds. A task
// that changes something interrupts the check. One that only reads does not wait
// for it: it runs at once on its sender's goroutine, if no change is ahead of it.
type queue struct {
	mu      sync.Mutex
	ready   *sync.Cond
	tasks   []task
	changes int // how many of the tasks change something
	closed  bool

	checking  bool
	interrupt context.CancelFunc // of the check; nil if it must finish
	readers   sync.WaitGroup     // those that run beside it
}

type task struct {
	run  func()
	kind taskKind
}

type taskKind int

const (
	change taskKind = iota
	reading
	patient // it needs the result of the check
)

func newQueue() *queue {
	q := &queue{}
	q.ready = sync.NewCond(&q.mu)
	return q
}

// put adds a task that changes what is to be checked or published.
func (q *queue) put(run func()) { q.add(task{run, change}) }

// afterCheck adds a task that can wait for the check that is running.
func (q *queue) afterCheck(run func()) { q.add(task{run, patient}) }

func (q *queue) add(t task) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.addLocked(t)
}

func (q *queue) addLocked(t task) {
	if q.closed && t.kind != patient { // a request that came in time may ask again
		return
	}
	q.tasks = append(q.tasks, t)
	q.ready.Signal()
	if t.kind == change {
		q.changes++
		if q.interrupt != nil {
			q.interrupt()
		}
	}
}

// read runs a short task that changes nothing, after all earlier changes.
func (q *queue) read(run func()) {
	q.mu.Lock()
	if !q.checking || q.changes > 0 {
		q.addLocked(task{run, reading})
		q.mu.Unlock()
		return
	}
	q.readers.Add(1)
	q.mu.Unlock()
	defer q.readers.Done()
	run()
}

// check runs work, with readers beside it. The next change calls interrupt, if
// that is not nil. It is for the goroutine that takes the tasks.
func (q *queue) check(interrupt context.CancelFunc, work func()) {
	defer q.endCheck()
	for _, run := range q.beginCheck(interrupt) {
		run()
	}
	work()
}

// beginCheck returns the readers that were waiting, and need not wait for the check.
func (q *queue) beginCheck(interrupt context.CancelFunc) (readers []func()) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.checking, q.interrupt = true, interrupt
	if interrupt != nil && q.changes > 0 {
		interrupt()
	}
	var rest []task
	for i, t := range q.tasks {
		if t.kind == change {
			rest = append(rest, q.tasks[i:]...)
			break
		}
		if t.kind == reading {
			readers = append(readers, t.run)
		} else {
			rest = append(rest, t)
		}
	}
	q.tasks = rest
	return readers
}

func (q *queue) endCheck() {
	q.mu.Lock()
	q.checking, q.interrupt = false, nil
	q.mu.Unlock()
	q.readers.Wait()
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.ready.Signal()
}

// wait returns how many tasks are waiting once any are, or 0 once none can come.
func (q *queue) wait() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.tasks) == 0 && !q.closed {
		q.ready.Wait()
	}
	return len(q.tasks)
}

// waiting returns how many tasks are waiting.
func (q *queue) waiting() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.tasks)
}

// next takes the first task. It returns nil if there is none.
func (q *queue) next() func() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.tasks) == 0 {
		return nil
	}
	t := q.tasks[0]
	q.tasks[0], q.tasks = task{}, q.tasks[1:]
	if t.kind == change {
		q.changes--
	}
	return t.run
}
