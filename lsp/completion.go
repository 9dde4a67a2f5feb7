package lsp

import (
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/ide"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// completionTriggers are the characters after which an editor asks by itself.
var completionTriggers = []string{".", ":", ">", " ", `"`, "/", "@", "["}

func (v *view) completion(params *protocol.CompletionParams) any {
	list := &protocol.CompletionList{Items: []protocol.CompletionItem{}}
	offset := v.offsetOf(params.Position)
	line := v.text.Slice(source.Span{Start: v.text.Line(int(params.Position.Line)).Start, End: offset})
	if params.Context.TriggerKind == protocol.CompletionTriggerKindTriggerCharacter && !invitesCompletion(v.snapshot.File(v.key).Dialect, line) {
		return list
	}
	found := ide.Complete(v.snapshot, v.key, offset, func(parent string) []string { return project.Folders(v.key, parent) })
	list.IsIncomplete, list.Items = found.Incomplete, slices.Grow(list.Items, len(found.Items))
	replaced := v.rangeOf(v.text, found.Span)
	snippets, markdown := v.completionSupport()
	for i, item := range found.Items {
		edit := &protocol.TextEdit{Range: replaced, NewText: item.Text}
		converted := protocol.CompletionItem{
			Label:    item.Label,
			Kind:     icons[item.Kind].completion,
			SortText: protocol.NewOptional(fmt.Sprintf("%05d", i)),
			TextEdit: edit,
		}
		if strings.HasPrefix(v.text.Slice(found.Span), "`") { // editors filter by what is typed
			converted.FilterText.Set("`" + item.Label)
		}
		if item.Snippet != "" && snippets {
			edit.NewText, converted.InsertTextFormat = item.Snippet, protocol.InsertTextFormatSnippet
		}
		if item.Detail != "" {
			converted.Detail.Set(item.Detail)
		}
		if item.Doc != "" && markdown {
			converted.Documentation = &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: item.Doc}
		} else if item.Doc != "" {
			converted.Documentation = protocol.String(item.Doc)
		}
		list.Items = append(list.Items, converted)
	}
	return list
}

// invitesCompletion reports whether a list should open unasked after the start
// of a line. Most spaces, slashes and comparisons do not call for one.
func invitesCompletion(dialect syntax.Dialect, line string) bool {
	if dialect == syntax.CDPP {
		return strings.HasSuffix(line, "@") || strings.HasSuffix(line, "[") || strings.HasSuffix(line, " ") && strings.Contains(line, ":")
	}
	code := strings.TrimSpace(line)
	if strings.HasPrefix(code, "import") && strings.Count(code, `"`) == 1 {
		return true
	}
	return strings.HasSuffix(line, ".") || strings.HasSuffix(code, ":") || strings.HasSuffix(code, "->")
}

func (c *client) completionSupport() (snippets, markdown bool) {
	document := c.capabilities.TextDocument
	if document == nil || document.Completion == nil || document.Completion.CompletionItem == nil {
		return false, false
	}
	item := document.Completion.CompletionItem
	return isSet(item.SnippetSupport), slices.Contains(item.DocumentationFormat, protocol.MarkupKindMarkdown)
}
