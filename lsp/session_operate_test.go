package lsp

import (
	"strings"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

func operateInSession(s *site) {
	const start = "atomic Gate {\n  in job\n}\n\ncoupled Farm {\n  in job\n}\n"
	ana := s.host(shared, start)
	ben := s.newPerson().join(ana)
	can := &protocol.WorkspaceClientCapabilities{WorkspaceEdit: &protocol.WorkspaceEditClientCapabilities{DocumentChanges: new(true)}}
	a, b := ana.editor(fake.Config{Capabilities: protocol.ClientCapabilities{Workspace: can}}), ben.editor(fake.Config{})
	a.Open(shared)
	b.Open(shared)
	execute := func(op string, operands fake.Object) error {
		operands["uri"], operands["model"] = a.URI(shared), "Farm"
		return a.Call(protocol.MethodWorkspaceExecuteCommand, fake.Object{"command": "codevs." + op, "arguments": []any{operands}}, nil)
	}
	appendText(b, shared, "// ben\n")
	awaitText(a, shared, "// ben")

	// The part has only just been typed, and goes first.
	a.Replace(shared, "Farm {\n  in job\n", "Farm {\n  in job\n  part gate: Gate\n")
	must(s, execute("link", fake.Object{"source": "self.job", "target": "gate.job"}))
	awaitText(a, shared, "self.job -> gate.job")
	awaitText(b, shared, a.Text(shared))
	if err := execute("link", fake.Object{"source": "self.job", "target": "gate.none"}); err == nil || !strings.Contains(err.Error(), "the session refused it") {
		s.Errorf("a link to no port: %v", err)
	}

	// A command works beside the editor that holds the folder.
	ben.run("edit", "cut", "Farm", "gate")
	awaitText(a, shared, start+"// ben\n")
	awaitText(b, shared, start+"// ben\n")

	// Offline, it is made in the buffer, and shared as text.
	s.killRelay()
	must(s, execute("add", fake.Object{"kind": "out", "name": "done"}))
	s.startRelay()
	awaitText(b, shared, "out done")
}
