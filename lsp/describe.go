package lsp

import (
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/ide"
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func (v *view) hover(name ide.Subject, _ *noParams) any {
	h, can := name.Hover(), v.capabilities.TextDocument
	content := &protocol.MarkupContent{Kind: protocol.MarkupKindPlainText}
	notes := strings.Join(h.Notes, " ")
	if can == nil || can.Hover == nil || len(can.Hover.ContentFormat) == 0 || slices.Contains(can.Hover.ContentFormat, protocol.MarkupKindMarkdown) {
		fence, language := "```", "devs"
		if v.snapshot.File(v.key).Dialect == syntax.CDPP {
			language = "cdpp"
		}
		for strings.Contains(h.Code, fence) {
			fence += "`"
		}
		content.Kind, h.Code, notes = protocol.MarkupKindMarkdown, fence+language+"\n"+h.Code+"\n"+fence, escapeMarkdown(notes)
	}
	content.Value = strings.Join(slices.DeleteFunc([]string{h.Code, h.Doc, notes}, func(text string) bool { return text == "" }), "\n\n")
	return &protocol.Hover{Contents: content, Range: new(v.rangeOf(v.text, name.Place().Span))}
}

var escapeMarkdown = strings.NewReplacer(`\`, `\\`, "*", `\*`, "_", `\_`, "[", `\[`, "<", `\<`, "&", `\&`, "#", `\#`, "~", `\~`).Replace

func (v *view) signatureHelp(params *protocol.TextDocumentPositionParams) any {
	found := ide.SignatureAt(v.snapshot, v.key, v.offsetOf(params.Position))
	if found == nil {
		return nil
	}
	signature := protocol.SignatureInformation{Label: found.Label, Parameters: []protocol.ParameterInformation{}}
	for _, span := range found.Parameters { // as text, which every client can find in the label
		signature.Parameters = append(signature.Parameters, protocol.ParameterInformation{Label: protocol.String(found.Label[span.Start:span.End])})
	}
	if found.Doc != "" {
		signature.Documentation = protocol.String(found.Doc)
	}
	return &protocol.SignatureHelp{Signatures: []protocol.SignatureInformation{signature}, ActiveParameter: protocol.NewNullable(uint32(found.Active))}
}

// spanOf returns the part of the request's file that the client calls r.
func (v *view) spanOf(r protocol.Range) source.Span {
	start, end := v.offsetOf(r.Start), v.offsetOf(r.End)
	return source.Span{Start: min(start, end), End: max(start, end)}
}

func (v *view) inlayHints(params *protocol.InlayHintParams) any {
	all := []protocol.InlayHint{}
	for _, h := range ide.Hints(v.snapshot, v.key, v.spanOf(params.Range)) {
		hint := protocol.InlayHint{Position: v.rangeOf(v.text, source.Span{Start: h.Offset, End: h.Offset}).Start, Label: protocol.String(h.Label)}
		switch h.Kind {
		case check.TypeName:
			hint.Kind = protocol.InlayHintKindType
		case check.Parameter:
			hint.Kind, hint.PaddingRight = protocol.InlayHintKindParameter, new(true)
		default:
			hint.PaddingLeft = new(strings.HasPrefix(h.Label, "="))
		}
		all = append(all, hint)
	}
	return all
}

func (v *view) foldingRanges(*noParams) any {
	all := []protocol.FoldingRange{}
	for _, fold := range ide.Folds(v.snapshot.File(v.key)) {
		all = append(all, protocol.FoldingRange{StartLine: uint32(fold.First), EndLine: uint32(fold.Last), Kind: protocol.FoldingRangeKind(fold.Kind)})
	}
	return all
}

func (v *view) selectionRanges(params *protocol.SelectionRangeParams) any {
	all := []*protocol.SelectionRange{}
	for _, position := range params.Positions {
		var inner *protocol.SelectionRange
		for _, span := range slices.Backward(ide.Selections(v.snapshot.File(v.key), v.offsetOf(position))) {
			inner = &protocol.SelectionRange{Range: v.rangeOf(v.text, span), Parent: inner}
		}
		all = append(all, inner)
	}
	return all
}

// The legend of semantic tokens uses only the protocol's own names, which every
// colour theme knows.
var (
	tokenTypes = map[ide.Kind]string{
		check.PackageName: "namespace", check.TypeName: "type", check.Constant: "variable", check.Function: "function",
		check.InstanceName: "class", check.ModelName: "class", check.InputPort: "event", check.OutputPort: "event",
		check.Parameter: "parameter", check.StateVariable: "variable", check.UsedApplication: "property", check.PartName: "property",
		check.PhaseName: "enumMember", check.MethodName: "method", check.AspectName: "enumMember", check.FieldName: "property",
		check.EnumEntry: "enumMember", check.LocalVariable: "variable",
		ide.Keyword: "keyword", ide.Comment: "comment", ide.Number: "number", ide.String: "string", ide.Arrow: "operator",
	}
	legend = protocol.SemanticTokensLegend{
		TokenTypes: []string{
			"namespace", "type", "class", "function", "method", "event", "parameter", "variable", "property", "enumMember",
			"keyword", "comment", "number", "string", "operator",
		},
		TokenModifiers: []string{"declaration", "readonly", "defaultLibrary"},
	}
)

func (v *view) semanticTokens(params *struct {
	Range *protocol.Range `json:"range"`
}) any {
	span := source.Span{End: len(v.text.Text)}
	if params.Range != nil {
		span = v.spanOf(*params.Range)
	}
	data, last := []uint32{}, protocol.Position{}
	for _, token := range ide.Colours(v.snapshot, v.key, span) {
		r := v.rangeOf(v.text, token.Span)
		if r.Start.Line > last.Line {
			last.Character = 0
		}
		var modifiers uint32
		for bit, set := range []bool{token.Declares, token.Kind == check.Constant || token.Kind == check.Parameter, token.BuiltIn} {
			if set {
				modifiers |= 1 << bit
			}
		}
		data = append(data, r.Start.Line-last.Line, r.Start.Character-last.Character, r.End.Character-r.Start.Character,
			uint32(slices.Index(legend.TokenTypes, tokenTypes[token.Kind])), modifiers)
		last = r.Start
	}
	return &protocol.SemanticTokens{Data: data}
}
