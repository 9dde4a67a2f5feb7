package fake

import (
	"context"
	"os"
	"path"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/model/source"
)

type buffer struct {
	version int32
	text    *source.File
}

// Open opens a file from disk.
func (e *Editor) Open(name string) {
	e.t.Helper()
	raw, err := os.ReadFile(e.Path(name))
	e.must(err)
	e.OpenText(name, source.Decode(raw).Text)
}

// OpenText opens a buffer that holds text, whatever is on disk.
func (e *Editor) OpenText(name, text string) {
	e.t.Helper()
	e.typing.Lock()
	defer e.typing.Unlock()
	language := strings.TrimPrefix(path.Ext(name), ".")
	if language == "" {
		language = "devs"
	}
	e.buffers[e.URI(name)] = &buffer{1, source.NewFile(name, text)}
	e.Notify(protocol.MethodTextDocumentDidOpen, Object{"textDocument": Object{"uri": e.URI(name), "languageId": language, "version": 1, "text": text}})
}

// Text returns what a buffer holds.
func (e *Editor) Text(name string) string {
	e.typing.Lock()
	defer e.typing.Unlock()
	return e.buffers[e.URI(name)].text.Text
}

// Edit makes the edit that choose returns for the buffer's text. No edit from
// the server comes between the two.
func (e *Editor) Edit(name string, choose func(text string) source.Edit) {
	e.t.Helper()
	e.typing.Lock()
	defer e.typing.Unlock()
	uri := e.URI(name)
	e.must(e.change(uri, choose(e.buffers[uri].text.Text)))
}

// Replace replaces the first occurrence of old in a buffer.
func (e *Editor) Replace(name, old, text string) {
	e.t.Helper()
	e.Edit(name, func(current string) source.Edit {
		at := strings.Index(current, old)
		if at < 0 {
			e.t.Fatalf("%s does not hold %q", name, old)
		}
		return source.Edit{Span: source.Span{Start: at, End: at + len(old)}, Text: text}
	})
}

// change makes edits, one after the other, as one version. typing is held.
func (e *Editor) change(uri string, edits ...source.Edit) error {
	b := e.buffers[uri]
	var changes []Object
	for _, edit := range edits {
		r := protocol.Range{Start: e.position(b.text, edit.Span.Start), End: e.position(b.text, edit.Span.End)}
		changes = append(changes, Object{"range": r, "text": edit.Text})
		b.text = source.NewFile(b.text.Path, source.Apply(b.text.Text, edit))
	}
	b.version++
	return e.conn.Notify(context.Background(), protocol.MethodTextDocumentDidChange,
		Object{"textDocument": Object{"uri": uri, "version": b.version}, "contentChanges": changes})
}

// Save writes a buffer to disk.
func (e *Editor) Save(name string) {
	e.t.Helper()
	e.WriteFile(name, e.Text(name))
	e.Notify(protocol.MethodTextDocumentDidSave, e.Document(name))
}

// Close drops a buffer without saving it.
func (e *Editor) Close(name string) {
	e.t.Helper()
	e.typing.Lock()
	defer e.typing.Unlock()
	delete(e.buffers, e.URI(name))
	e.Notify(protocol.MethodTextDocumentDidClose, e.Document(name))
}

// Document returns the parameters of a message about a whole file.
func (e *Editor) Document(name string) Object {
	return Object{"textDocument": Object{"uri": e.URI(name)}}
}

// At returns the parameters of a request about an offset in a buffer.
func (e *Editor) At(name string, offset int) Object {
	params := e.Document(name)
	params["position"] = e.position(source.NewFile(name, e.Text(name)), offset)
	return params
}

func (e *Editor) position(text *source.File, offset int) protocol.Position {
	p := text.Position(offset, e.unit)
	return protocol.Position{Line: uint32(p.Line), Character: uint32(p.Column)}
}

// Span returns the part of text that the server means by r.
func (e *Editor) Span(text *source.File, r protocol.Range) source.Span {
	offset := func(p protocol.Position) int {
		return text.Offset(source.Position{Line: int(p.Line), Column: int(p.Character)}, e.unit)
	}
	return source.Span{Start: offset(r.Start), End: offset(r.End)}
}

type applyEditParams struct {
	Edit struct {
		DocumentChanges []documentChange               `json:"documentChanges"`
		Changes         map[string][]protocol.TextEdit `json:"changes"`
	} `json:"edit"`
}

type documentChange struct {
	TextDocument struct {
		URI     string `json:"uri"`
		Version *int32 `json:"version"`
	} `json:"textDocument"`
	Edits []protocol.TextEdit `json:"edits"`
}

// applyEdit changes open buffers for the server, unless a version is stale.
// It fails the test if the server uses what this editor has not offered.
func (e *Editor) applyEdit(params *applyEditParams) (*protocol.ApplyWorkspaceEditResult, error) {
	can := e.Capabilities.Workspace
	versioned := can.WorkspaceEdit != nil && can.WorkspaceEdit.DocumentChanges != nil && *can.WorkspaceEdit.DocumentChanges
	if !*can.ApplyEdit || len(params.Edit.DocumentChanges) > 0 && !versioned {
		e.t.Errorf("the server sent an edit of a kind that was not offered: %+v", params)
		return &protocol.ApplyWorkspaceEditResult{}, nil
	}
	for uri, edits := range params.Edit.Changes {
		change := documentChange{Edits: edits}
		change.TextDocument.URI = uri
		params.Edit.DocumentChanges = append(params.Edit.DocumentChanges, change)
	}
	e.typing.Lock()
	defer e.typing.Unlock()
	for _, change := range params.Edit.DocumentChanges {
		doc := change.TextDocument
		if b := e.buffers[doc.URI]; b == nil || doc.Version != nil && *doc.Version != b.version {
			return &protocol.ApplyWorkspaceEditResult{}, nil
		}
	}
	for _, change := range params.Edit.DocumentChanges {
		var edits []source.Edit
		for _, edit := range change.Edits {
			edits = append(edits, source.Edit{Span: e.Span(e.buffers[change.TextDocument.URI].text, edit.Range), Text: edit.NewText})
		}
		// From the last to the first, so that none moves another.
		slices.SortStableFunc(edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
		slices.Reverse(edits)
		if err := e.change(change.TextDocument.URI, edits...); err != nil {
			return nil, err
		}
	}
	return &protocol.ApplyWorkspaceEditResult{Applied: true}, nil
}
