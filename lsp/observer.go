package lsp

import "github.com/codevs-lang/codevs/model/source"

// An observer follows what the user does in the editor.
//
// All methods but stop are called by the goroutine that reads messages, in the
// order of the messages. They must return at once, and leave calls to the
// client to a goroutine of their own: no answer is read until they return.
type observer interface {
	// foldersChanged is called first with the initial folders, even if there are none.
	foldersChanged(added, removed []folder)
	opened(doc *document)
	// changed is given the edits that led to doc, each of which applies to the
	// result of the one before.
	changed(doc *document, edits []source.Edit)
	saved(doc *document)
	closed(doc *document)
	// stop is called last, and returns when the observer's goroutines have ended.
	stop()
}

// startObservers runs when the client is ready to be spoken to.
func (s *server) startObservers() {
	s.analysis = newAnalysis(s.client, s.log)
	s.sessions = startSessions(s.client, s.analysis.diskChanged)
	s.observers = []observer{s.sessions, s.analysis}
	for _, o := range s.observers {
		o.foldersChanged(s.folders, nil)
	}
}

func (s *server) stopObservers() {
	for _, o := range s.observers {
		o.stop()
	}
}
