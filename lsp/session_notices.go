package lsp

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"go.lsp.dev/protocol"

	collab "github.com/codevs-lang/codevs/collab/client"
)

// methodDidAsk tells an editor of a notice that the user can act on, if the editor offers that action itself.
const methodDidAsk = "codevs/session/didAsk"

// What other editors offer the user.
const (
	proposeAction = "Propose this change"
	takeAction    = "Take the session's files"
	shareAction   = "Share my files as they are"
)

type didAskParams struct {
	Folder string `json:"folder"`
	Text   string `json:"text"`
	Action string `json:"action"` // "propose", "review", "resume" or "compare"
	File   string `json:"file,omitzero"`
	Copy   string `json:"copy,omitzero"`
}

// A herald puts the notices of one folder before the user. It never waits for an answer.
type herald struct {
	*sessions
	dir    string
	change atomic.Value  // the folder of the change that was last taken back
	pauses atomic.Uint64 // how many there have been
}

func (h *herald) notify(n collab.Notice) {
	switch {
	case h.client.showsProposals && n.Proposable:
		h.ask(n, "propose")
	case h.client.showsProposals && n.Asks:
		h.ask(n, "review")
	case h.client.showsPauses && n.Paused:
		h.ask(n, "resume")
	case h.client.showsPauses && n.Kept != "":
		h.ask(n, "compare")
	case n.Proposable:
		h.change.Store(n.Change)
		h.running.Go(func() { h.offerToPropose(n) })
	case n.Paused:
		turn := h.pauses.Add(1)
		h.running.Go(func() { h.offerToResume(n, turn) })
	default:
		h.tell(n)
	}
}

func (h *herald) ask(n collab.Notice, action string) {
	h.running.Go(func() { // the notice may come of a change, during which mu is held
		h.mu.Lock()
		params := &didAskParams{Folder: h.uriOf(h.dir), Text: n.Text, Action: action}
		if n.Kept != "" {
			params.File, params.Copy = h.uriOf(n.File), h.uriOf(n.Kept)
		}
		h.mu.Unlock()
		h.client.notify(methodDidAsk, params)
	})
}

// choose shows a notice with some actions, and returns the one that the user takes, or "".
func (h *herald) choose(n collab.Notice, actions ...string) string {
	question := &protocol.ShowMessageRequestParams{Type: protocol.MessageTypeWarning, Message: "codevs: " + n.Text}
	for _, title := range actions {
		question.Actions = append(question.Actions, protocol.MessageActionItem{Title: title})
	}
	var chosen protocol.MessageActionItem
	// Not [client.call], whose cancellation might wait for a client that is leaving.
	if _, err := h.client.conn.Call(h.life, protocol.MethodWindowShowMessageRequest, question, &chosen); err != nil && h.life.Err() == nil {
		h.tell(n) // the editor cannot ask
	}
	return chosen.Title
}

func (h *herald) offerToPropose(n collab.Notice) {
	if h.choose(n, proposeAction) != proposeAction {
		return
	}
	if step, err := h.propose(h.life, n.Change); err != nil {
		h.tell(collab.Notice{Text: "the change is not proposed: " + err.Error(), Warning: true})
	} else {
		h.tell(collab.Notice{Text: fmt.Sprintf("your change is proposal %d, and waits for its owners", step.Seq)})
	}
}

func (h *herald) propose(ctx context.Context, change string) (collab.Step, error) {
	session, err := h.home.Find(h.dir)
	if err != nil {
		return collab.Step{}, err
	}
	h.takeBack(ctx, session)
	if h.change.Load() != change {
		return collab.Step{}, errors.New("a later change has been taken back since; answer the message about that one")
	}
	return session.Propose(ctx, "")
}

func (h *herald) offerToResume(n collab.Notice, turn uint64) {
	n.Text += ". To go on now, choose here or with codevs session resume"
	how := map[string]collab.Resumption{takeAction: collab.TakeSession, shareAction: collab.ShareFiles}[h.choose(n, takeAction, shareAction)]
	if how == "" {
		return
	}
	session, err := h.home.Find(h.dir)
	if h.pauses.Load() != turn {
		err = errors.New("it has paused again since; answer the message about that")
	}
	if err == nil {
		err = session.Resume(h.life, h.options(h.dir), how)
	}
	if err != nil {
		h.tell(collab.Notice{Text: "the folder is not resumed: " + err.Error(), Warning: true})
	}
}

func (s *sessions) tell(n collab.Notice) {
	level := protocol.MessageTypeInfo
	if n.Warning {
		level = protocol.MessageTypeWarning
	}
	if !n.Warning || s.repeats.isNews(n.Text, time.Now()) {
		s.client.showMessage(level, "codevs: "+n.Text)
	}
}

// A repeatFilter keeps a failure that is being retried to one pop-up. Its memory is
// short, so that a user who does the same thing again is warned again.
type repeatFilter struct {
	mu   sync.Mutex
	seen map[string]time.Time
}

const repeatPause = 5 * time.Second

func (f *repeatFilter) isNews(text string, now time.Time) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.seen == nil {
		f.seen = map[string]time.Time{}
	}
	maps.DeleteFunc(f.seen, func(_ string, last time.Time) bool { return now.Sub(last) >= repeatPause })
	_, repeated := f.seen[text]
	f.seen[text] = now
	return !repeated
}
