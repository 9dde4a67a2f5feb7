package main

import (
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
)

// stdio is standard input and output as a connection: closing it ends a read or
// a write that waits. Closing the files themselves does not.
type stdio struct {
	closed chan struct{}
	close  func()
}

func newStdio() *stdio {
	// Without this, a write to an editor that has gone ends the process at once,
	// before a shared session has saved and sent its last work.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	s := &stdio{closed: make(chan struct{})}
	s.close = sync.OnceFunc(func() { close(s.closed) })
	return s
}

func (s *stdio) Read(p []byte) (int, error) {
	own := make([]byte, len(p)) // a read that is left waiting must not touch p
	n, err := s.await(os.Stdin.Read, own)
	return copy(p, own[:n]), err
}

func (s *stdio) Write(p []byte) (int, error) {
	return s.await(os.Stdout.Write, append([]byte(nil), p...))
}

func (s *stdio) await(transfer func([]byte) (int, error), p []byte) (int, error) {
	type result struct {
		n   int
		err error
	}
	done := make(chan result, 1)
	go func() {
		n, err := transfer(p)
		done <- result{n, err}
	}()
	select {
	case r := <-done:
		return r.n, r.err
	case <-s.closed:
		return 0, io.ErrClosedPipe
	}
}

func (s *stdio) Close() error {
	s.close()
	return nil
}
