package lsp

import (
	"fmt"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/model/source"
)

// A document is one version of an editor's buffer. It is immutable.
type document struct {
	uri      string // as the client spells it
	path     string // absolute, with symbolic links as they are; "" if it is not a file
	language string
	version  int32
	text     *source.File // exactly the buffer
}

type didOpenParams struct {
	TextDocument struct {
		URI      string `json:"uri"`
		Language string `json:"languageId"`
		Version  int32  `json:"version"`
		Text     string `json:"text"`
	} `json:"textDocument"`
}

// didChangeParams can tell a range that is null or malformed from one at the
// start of the text, which the library's type cannot.
type didChangeParams struct {
	TextDocument struct {
		URI     string `json:"uri"`
		Version int32  `json:"version"`
	} `json:"textDocument"`
	Changes []struct {
		Range *protocol.Range `json:"range"`
		Text  string          `json:"text"`
	} `json:"contentChanges"`
}

type documentParams struct {
	TextDocument uriParam `json:"textDocument"`
}

func (s *server) document(uri string) (*document, error) {
	if doc := s.documents[documentKey(uri)]; doc != nil {
		return doc, nil
	}
	return nil, fmt.Errorf("%s is not open", uri)
}

func (s *server) didOpen(params *didOpenParams) error {
	item := params.TextDocument
	if doc, err := s.document(item.URI); err == nil { // some clients reload a file like this
		s.close(doc)
	}
	path := diskPath(item.URI)
	doc := &document{item.URI, path, item.Language, item.Version, source.NewFile(path, item.Text)}
	s.documents[documentKey(doc.uri)] = doc
	for _, o := range s.observers {
		o.opened(doc)
	}
	return nil
}

func (s *server) didChange(params *didChangeParams) error {
	before, err := s.document(params.TextDocument.URI)
	if err != nil {
		return err
	}
	doc := *before
	doc.version = params.TextDocument.Version
	// Each change refers to the result of the one before. But one that lies before that
	// has the same place in the older text, so "replace all" makes the new text only once.
	edits, applied := make([]source.Edit, len(params.Changes)), 0
	for i, change := range params.Changes {
		span := s.changedSpan(doc.text, change.Range)
		if i > 0 && span.End >= edits[i-1].Span.Start {
			doc.text, applied = source.NewFile(doc.path, source.Apply(doc.text.Text, edits[applied:i]...)), i
			span = s.changedSpan(doc.text, change.Range)
		}
		edits[i] = source.Edit{Span: span, Text: change.Text}
	}
	doc.text = source.NewFile(doc.path, source.Apply(doc.text.Text, edits[applied:]...))
	s.documents[documentKey(doc.uri)] = &doc
	for _, o := range s.observers {
		o.changed(&doc, edits)
	}
	return nil
}

// changedSpan returns the span of a change, which without a range is the whole text.
func (s *server) changedSpan(text *source.File, r *protocol.Range) source.Span {
	if r == nil {
		return source.Span{End: len(text.Text)}
	}
	start, end := s.client.offset(text, r.Start), s.client.offset(text, r.End)
	return source.Span{Start: min(start, end), End: max(start, end)}
}

func (s *server) didSave(params *documentParams) error {
	doc, err := s.document(params.TextDocument.URI)
	if err != nil {
		return err
	}
	for _, o := range s.observers {
		o.saved(doc)
	}
	return nil
}

func (s *server) didClose(params *documentParams) error {
	doc, err := s.document(params.TextDocument.URI)
	if err != nil {
		return err
	}
	s.close(doc)
	return nil
}

func (s *server) close(doc *document) {
	delete(s.documents, documentKey(doc.uri))
	for _, o := range s.observers {
		o.closed(doc)
	}
}
