package lsp

import (
	"strings"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/codevs-lang/codevs/lsp/internal/ide"
	"github.com/codevs-lang/codevs/model/check"
)

// icons keeps to the kinds of the first version of the protocol, which every
// client knows.
var icons = map[ide.Kind]struct {
	symbol     protocol.SymbolKind
	completion protocol.CompletionItemKind
}{
	check.PackageName:     {protocol.SymbolKindPackage, protocol.CompletionItemKindModule},
	check.TypeName:        {protocol.SymbolKindEnum, protocol.CompletionItemKindEnum},
	check.Constant:        {protocol.SymbolKindConstant, protocol.CompletionItemKindValue},
	check.Function:        {protocol.SymbolKindFunction, protocol.CompletionItemKindFunction},
	check.InstanceName:    {protocol.SymbolKindConstructor, protocol.CompletionItemKindConstructor},
	check.ModelName:       {protocol.SymbolKindClass, protocol.CompletionItemKindClass},
	check.InputPort:       {protocol.SymbolKindInterface, protocol.CompletionItemKindInterface},
	check.OutputPort:      {protocol.SymbolKindInterface, protocol.CompletionItemKindInterface},
	check.Parameter:       {protocol.SymbolKindProperty, protocol.CompletionItemKindProperty},
	check.StateVariable:   {protocol.SymbolKindVariable, protocol.CompletionItemKindVariable},
	check.UsedApplication: {protocol.SymbolKindProperty, protocol.CompletionItemKindReference},
	check.PartName:        {protocol.SymbolKindField, protocol.CompletionItemKindField},
	check.PhaseName:       {protocol.SymbolKindNamespace, protocol.CompletionItemKindValue},
	check.MethodName:      {protocol.SymbolKindMethod, protocol.CompletionItemKindMethod},
	check.AspectName:      {protocol.SymbolKindNamespace, protocol.CompletionItemKindModule},
	check.FieldName:       {protocol.SymbolKindField, protocol.CompletionItemKindField},
	check.EnumEntry:       {protocol.SymbolKindConstant, protocol.CompletionItemKindValue},
	check.LocalVariable:   {protocol.SymbolKindVariable, protocol.CompletionItemKindVariable},
	ide.Keyword:           {completion: protocol.CompletionItemKindKeyword},
	ide.Snippet:           {completion: protocol.CompletionItemKindSnippet},
	ide.Unit:              {completion: protocol.CompletionItemKindUnit},
	ide.Folder:            {completion: protocol.CompletionItemKindModule},
	ide.Handler:           {symbol: protocol.SymbolKindMethod},
}

func (v *view) documentSymbols(*protocol.DocumentSymbolParams) any {
	symbols := v.nest(ide.Outline(v.snapshot.File(v.key)))
	document := v.capabilities.TextDocument
	if document != nil && document.DocumentSymbol != nil && isSet(document.DocumentSymbol.HierarchicalDocumentSymbolSupport) {
		return symbols
	}
	return v.flatten([]protocol.SymbolInformation{}, symbols, nil)
}

func (v *view) nest(symbols []ide.Symbol) []protocol.DocumentSymbol {
	nested := []protocol.DocumentSymbol{}
	for _, s := range symbols {
		if strings.TrimSpace(s.Name) == "" {
			continue // VS Code would refuse the whole outline
		}
		nested = append(nested, protocol.DocumentSymbol{
			Name:           s.Name,
			Detail:         &s.Detail,
			Kind:           icons[s.Kind].symbol,
			Range:          v.rangeOf(v.text, s.Span),
			SelectionRange: v.rangeOf(v.text, s.NameSpan),
			Children:       v.nest(s.Children),
		})
	}
	return nested
}

// flatten appends symbols in the form that a client without trees takes.
func (v *view) flatten(flat []protocol.SymbolInformation, symbols []protocol.DocumentSymbol, container *string) []protocol.SymbolInformation {
	for _, s := range symbols {
		flat = append(flat, protocol.SymbolInformation{
			BaseSymbolInformation: protocol.BaseSymbolInformation{Name: s.Name, Kind: s.Kind, ContainerName: container},
			Location:              protocol.Location{URI: uri.URI(v.uri), Range: s.Range},
		})
		flat = v.flatten(flat, s.Children, &s.Name)
	}
	return flat
}
