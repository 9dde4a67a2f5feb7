package syntax

import "strings"

// A Kind says what a declaration declares.
type Kind uint8

// The kinds of declarations. Those from Abstract on are models.
const (
	Unknown Kind = iota // a name in text that is too broken to tell
	TypeDecl
	Const
	Func
	Instance

	Abstract
	Atomic
	Coupled

	Application
	Software
	Processor
	NIC
	Link
	Router
	Node
	ProcessorGroup
	NICGroup
	LinkGroup
	RouterGroup
	NodeGroup
	Hardware
	System
)

var kindWords = [...]string{
	Unknown: "declaration", TypeDecl: "type", Const: "const", Func: "func", Instance: "instance",
	Abstract: "abstract", Atomic: "atomic", Coupled: "coupled",
	Application: "application", Software: "software",
	Processor: "processor", NIC: "nic", Link: "link", Router: "router", Node: "node",
	ProcessorGroup: "processor group", NICGroup: "nic group", LinkGroup: "link group",
	RouterGroup: "router group", NodeGroup: "node group",
	Hardware: "hardware", System: "system",
}

// kinds and declarationWords hold the words that can start a declaration.
var kinds, declarationWords = func() (map[string]Kind, map[string]bool) {
	kinds, words := map[string]Kind{}, map[string]bool{"import": true, "sealed": true}
	for k := TypeDecl; k <= System; k++ {
		if word := k.String(); !strings.Contains(word, " ") {
			kinds[word], words[word] = k, true
		}
	}
	return kinds, words
}()

// String returns the words that declare a k.
func (k Kind) String() string { return kindWords[k] }

// IsModel reports whether k is a kind of model.
func (k Kind) IsModel() bool { return k >= Abstract }

// IsDOC reports whether k is one of the kinds that DEVS/DOC adds.
func (k Kind) IsDOC() bool { return k >= Application }

// IsGroup reports whether k is a group of hardware elements.
func (k Kind) IsGroup() bool { return k >= ProcessorGroup && k <= NodeGroup }

// IsComposite reports whether a model of kind k has parts.
func (k Kind) IsComposite() bool { return k == Coupled || k == Software || k >= Node }

// Group returns the kind of a group of k, or Unknown if there is none.
func (k Kind) Group() Kind {
	if k < Processor || k > Node {
		return Unknown
	}
	return k - Processor + ProcessorGroup
}

// Member returns the kind that the group k holds, or Unknown if k is no group.
func (k Kind) Member() Kind {
	if !k.IsGroup() {
		return Unknown
	}
	return k - ProcessorGroup + Processor
}
