package lsp

import "sync"

// A queue passes tasks to one goroutine, in order. Unlike a channel it never
// makes the sender wait, which could deadlock with a client that is writing.
type queue struct {
	mu     sync.Mutex
	ready  *sync.Cond
	tasks  []func()
	closed bool
}

func newQueue() *queue {
	q := &queue{}
	q.ready = sync.NewCond(&q.mu)
	return q
}

func (q *queue) put(task func()) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.closed {
		q.tasks = append(q.tasks, task)
		q.ready.Signal()
	}
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.ready.Signal()
}

// take waits for tasks and returns all of them, and whether more may follow.
func (q *queue) take() (tasks []func(), more bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.tasks) == 0 && !q.closed {
		q.ready.Wait()
	}
	tasks, q.tasks = q.tasks, nil
	return tasks, !q.closed
}

// poll returns the tasks that are waiting, if any.
func (q *queue) poll() (tasks []func()) {
	q.mu.Lock()
	defer q.mu.Unlock()
	tasks, q.tasks = q.tasks, nil
	return tasks
}
