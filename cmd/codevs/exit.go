package main

import "errors"

// The exit statuses of every command.
const (
	exitOK      = 0
	exitWanting = 1 // the models or the request were found wanting
	exitFailed  = 2 // the command could not do its job

	exitInterrupted = 130 // as a shell has it for Ctrl-C
)

// A wantingError makes the process exit with [exitWanting]. Any other error
// gives [exitFailed].
type wantingError struct{ error }

func (e wantingError) Unwrap() error { return e.error }

// wanting marks err as a verdict on the models or the request.
func wanting(err error) error { return wantingError{err} }

// errReported is the verdict of a command that has already said what is wrong.
var errReported = wanting(errors.New(""))

var (
	errInterrupted = errors.New("interrupted; the results are those so far")
	errUndone      = errors.New("interrupted; no file was changed")
)

func exitStatus(err error) int {
	if errors.Is(err, errInterrupted) || errors.Is(err, errUndone) {
		return exitInterrupted
	}
	if errors.As(err, new(wantingError)) {
		return exitWanting
	}
	return exitFailed
}
