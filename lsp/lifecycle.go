package lsp

import (
	"slices"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/lsp/internal/process"
	"github.com/codevs-lang/codevs/model/source"
)

// A phase is a stage in the life of a connection.
type phase int

const (
	connected   phase = iota
	initialized       // initialize is answered, but the client may not know yet
	running
	shutDown
)

// admit refuses a message that the phase does not allow.
func (s *server) admit(method string) error {
	switch {
	case method == protocol.MethodExit:
	case s.phase == shutDown:
		return jsonrpc2.NewError(jsonrpc2.InvalidRequest, "the server has shut down")
	case method == protocol.MethodInitialize:
		if s.phase != connected {
			return jsonrpc2.NewError(jsonrpc2.InvalidRequest, "the server is initialized already")
		}
	case s.phase == connected:
		return jsonrpc2.NewError(jsonrpc2.ServerNotInitialized, "initialize must come first")
	case s.phase == initialized:
		// This is the `initialized` notification, unless the client skips it.
		s.phase = running
		s.startObservers()
	}
	return nil
}

// initializeParams keeps URIs as the client spells them.
type initializeParams struct {
	ProcessID        any                         `json:"processId"` // not every client sends a number
	ClientInfo       protocol.ClientInfo         `json:"clientInfo"`
	Capabilities     protocol.ClientCapabilities `json:"capabilities"`
	WorkspaceFolders []uriParam                  `json:"workspaceFolders"`
	RootURI          string                      `json:"rootUri"`
	RootPath         string                      `json:"rootPath"`
	Options          any                         `json:"initializationOptions"` // some clients send a list for none
}

func (p *initializeParams) roots() []uriParam {
	switch {
	case len(p.WorkspaceFolders) > 0:
		return p.WorkspaceFolders
	case p.RootURI != "":
		return []uriParam{{p.RootURI}}
	case p.RootPath != "":
		return []uriParam{{fileURI(p.RootPath)}}
	}
	return nil
}

func (s *server) initialize(req request) (any, error) {
	params, err := decode[initializeParams](req.params)
	if err != nil {
		return nil, err
	}
	s.phase = initialized
	s.client.info, s.client.capabilities = params.ClientInfo, params.Capabilities
	options, _ := params.Options.(map[string]any)
	s.client.showsProposals = options["proposals"] == true
	s.client.showsPauses, s.client.announcesReloads = options["pauses"] == true, options["reloads"] == true
	s.addFolders(params.roots())
	if id, ok := params.ProcessID.(float64); ok && int(id) != s.options.ClientProcess {
		s.endWith(int(id))
	}

	encoding := protocol.PositionEncodingKindUTF16
	s.client.unit = source.CodeUnits
	if general := params.Capabilities.General; general != nil && slices.Contains(general.PositionEncodings, protocol.PositionEncodingKindUTF8) {
		encoding, s.client.unit = protocol.PositionEncodingKindUTF8, source.Bytes
	}
	s.log.Info("initialized", zap.String("client", params.ClientInfo.Name), zap.String("columns", string(encoding)), zap.Int("folders", len(s.folders)))

	return &protocol.InitializeResult{
		ServerInfo:   protocol.ServerInfo{Name: "codevs", Version: protocol.NewOptional(s.options.Version)},
		Capabilities: capabilities(encoding),
	}, nil
}

// endWith makes the server end when the editor's process does, since another
// program may hold its input open. A server in a container or behind ssh
// cannot see that process at all, and then ends only with its input.
func (s *server) endWith(id int) {
	seen := process.Watch(s.life, id, func() {
		s.log.Info("the editor has ended", zap.Int("process", id))
		s.stream.Abandon()
	})
	if !seen && id != 0 {
		s.log.Info("the editor's process is not visible from here", zap.Int("process", id))
	}
}

// shutdown answers once the observers have finished, since the client may kill
// the process right after.
func (s *server) shutdown(req request) (any, error) {
	s.phase = shutDown
	observers := s.observers
	s.observers = nil
	req.release() // they may be waiting for an answer from the client
	s.runs.stop()
	for _, o := range observers {
		o.stop()
	}
	return nil, nil
}

func (s *server) exit([]byte) error {
	s.stream.End()
	return nil
}
