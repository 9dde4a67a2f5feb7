package lsp

import (
	"context"
	"errors"
	"path/filepath"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/model/edit"
)

// operate has the relay carry out op if its file is in a session, and reports
// whether that has settled it. If not, it is for the editor to make.
func (s *sessions) operate(op edit.Operation) (summary string, settled bool, err error) {
	var in *attachment
	s.mu.Lock()
	for dir := op.Path; in == nil && dir != filepath.Dir(dir); {
		dir = filepath.Dir(dir)
		in = s.attached[dir]
	}
	s.mu.Unlock()
	if in == nil {
		return "", false, nil
	}
	// An operation that has been sent cannot be called back, so cancelling does not end the wait.
	summary, err = in.folder.Operate(context.Background(), op)
	return summary, !errors.Is(err, collab.ErrNotSent), err
}
