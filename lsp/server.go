// Package lsp is the language server: the only package that knows the Language
// Server Protocol. Its handlers convert positions and call feature functions.
//
// Messages are read by one goroutine, which handles notifications in order and
// never waits for the client. A request takes its place in that order, and
// then runs beside later messages.
package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.uber.org/zap"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/lsp/internal/ide"
	"github.com/codevs-lang/codevs/lsp/internal/transport"
)

// ErrNoShutdown is what [Serve] returns if the client leaves without having
// asked the server to shut down.
var ErrNoShutdown = errors.New("the client left without a shutdown request")

// Options configure a server.
type Options struct {
	Version string      // told to the client
	Log     *zap.Logger // may be nil
	// ClientProcess is the id of the editor's process, or 0. The server ends when that does.
	ClientProcess int
}

// A server holds one client's connection. Its fields belong to the goroutine
// that reads messages; other goroutines are given the client.
type server struct {
	options  Options
	log      *zap.Logger
	stream   *transport.Stream
	client   *client
	inFlight *inFlight
	life     context.Context // ends when Serve returns

	phase     phase
	folders   []folder
	documents map[string]*document // by documentKey
	analysis  *analysis            // one of observers
	sessions  *sessions            // likewise
	runs      *runs
	observers []observer
}

// Serve speaks LSP over rw until the client leaves, and closes rw.
func Serve(rw io.ReadWriteCloser, options Options) error {
	if options.Log == nil {
		options.Log = zap.NewNop()
	}
	stream, conn := transport.New(rw)
	s := &server{
		options:   options,
		log:       options.Log,
		stream:    stream,
		client:    &client{conn: conn, log: options.Log},
		inFlight:  &inFlight{cancels: map[jsonrpc2.ID]context.CancelFunc{}},
		documents: map[string]*document{},
	}
	life, end := context.WithCancel(context.Background())
	defer end()
	s.life, s.runs = life, newRuns(s.client)
	s.endWith(options.ClientProcess)
	conn.Go(context.Background(), s.guard(s.handle))
	<-conn.Done()
	s.runs.stop()
	s.stopObservers()
	switch {
	case s.phase == shutDown:
		return nil
	case conn.Err() != nil:
		return conn.Err()
	default:
		return ErrNoShutdown
	}
}

// guard keeps the connection open whatever a handler does, and gives errors
// the codes that the protocol has for them.
func (s *server) guard(next jsonrpc2.Handler) jsonrpc2.Handler {
	return func(ctx context.Context, req *jsonrpc2.Request) (result any, err error) {
		defer func() {
			if cause := recover(); cause != nil {
				s.log.Error("handler panicked", zap.String("method", req.Method()), zap.Any("cause", cause), zap.Stack("stack"))
				err = fmt.Errorf("codevs has a bug: %v", cause)
			}
			switch {
			case err == nil:
			case !req.IsCall():
				s.log.Warn("notification ignored", zap.String("method", req.Method()), zap.Error(err))
				err = nil
			case errors.Is(err, context.Canceled):
				err = protocol.ErrRequestCancelled
			case !errors.As(err, new(*jsonrpc2.Error)):
				err = jsonrpc2.NewError(jsonrpc2.InternalError, err.Error())
			}
		}()
		return next(ctx, req)
	}
}

// handle routes a message. Its ctx and req are pooled, and must not outlive it.
func (s *server) handle(ctx context.Context, req *jsonrpc2.Request) (any, error) {
	method := req.Method()
	s.log.Debug("received", zap.String("method", method))
	if err := s.admit(method); err != nil {
		return nil, err
	}
	if !req.IsCall() {
		if handler := notifications[method]; handler != nil {
			return nil, handler(s, req.Params())
		}
		return nil, nil
	}
	if handler := requests[method]; handler != nil {
		return s.answer(ctx, req, handler)
	}
	return nil, jsonrpc2.Errorf(jsonrpc2.MethodNotFound, "%s is not supported", method)
}

var notifications = map[string]func(*server, []byte) error{
	protocol.MethodCancelRequest:                      notification((*server).cancelRequest),
	protocol.MethodWindowWorkDoneProgressCancel:       notification((*server).cancelProgress),
	protocol.MethodExit:                               (*server).exit,
	protocol.MethodTextDocumentDidOpen:                notification((*server).didOpen),
	protocol.MethodTextDocumentDidChange:              notification((*server).didChange),
	protocol.MethodTextDocumentDidSave:                notification((*server).didSave),
	protocol.MethodTextDocumentDidClose:               notification((*server).didClose),
	protocol.MethodWorkspaceDidChangeWatchedFiles:     notification((*server).didChangeWatchedFiles),
	protocol.MethodWorkspaceDidChangeWorkspaceFolders: notification((*server).didChangeFolders),

	methodDidSelect:  notification((*server).didSelect),
	methodWillReload: notification((*server).willReload),
	methodDidDismiss: notification((*server).didDismiss),
}

var requests = map[string]func(*server, request) (any, error){
	protocol.MethodInitialize:                       (*server).initialize,
	protocol.MethodShutdown:                         (*server).shutdown,
	protocol.MethodTextDocumentCompletion:           fileRequest((*view).completion),
	protocol.MethodTextDocumentDocumentSymbol:       fileRequest((*view).documentSymbols),
	protocol.MethodTextDocumentSignatureHelp:        fileRequest((*view).signatureHelp),
	protocol.MethodTextDocumentHover:                nameRequest(ide.SubjectAt, (*view).hover),
	protocol.MethodTextDocumentDefinition:           nameRequest(ide.SubjectAt, (*view).definition),
	protocol.MethodTextDocumentTypeDefinition:       nameRequest(ide.NameAt, (*view).typeDefinition),
	protocol.MethodTextDocumentImplementation:       nameRequest(ide.NameAt, (*view).implementation),
	protocol.MethodTextDocumentReferences:           nameRequest(ide.SubjectAt, (*view).references),
	protocol.MethodTextDocumentDocumentHighlight:    nameRequest(ide.SubjectAt, (*view).highlights),
	protocol.MethodWorkspaceSymbol:                  (*server).workspaceSymbols,
	protocol.MethodTextDocumentPrepareTypeHierarchy: nameRequest(ide.NameAt, (*view).prepareTypeHierarchy),
	protocol.MethodTypeHierarchySupertypes:          hierarchyRequest((*ide.Name).Parent),
	protocol.MethodTypeHierarchySubtypes:            hierarchyRequest((*ide.Name).Children),
	protocol.MethodTextDocumentSemanticTokensFull:   fileRequest((*view).semanticTokens),
	protocol.MethodTextDocumentSemanticTokensRange:  fileRequest((*view).semanticTokens),
	protocol.MethodTextDocumentInlayHint:            fileRequest((*view).inlayHints),
	protocol.MethodTextDocumentCodeLens:             fileRequest((*view).codeLenses),
	protocol.MethodTextDocumentFoldingRange:         fileRequest((*view).foldingRanges),
	protocol.MethodTextDocumentSelectionRange:       fileRequest((*view).selectionRanges),
	protocol.MethodTextDocumentFormatting:           fileRequest((*view).formatting),
	protocol.MethodTextDocumentPrepareRename:        nameRequest(ide.SubjectAt, (*view).prepareRename),
	protocol.MethodTextDocumentRename:               checked(fileRequest((*view).rename)),
	protocol.MethodTextDocumentCodeAction:           checked(fileRequest((*view).codeActions)),
	protocol.MethodWorkspaceWillRenameFiles:         checked((*server).willRenameFiles),
	methodTree:                                      settled((*server).tree),
	methodDiagram:                                   settled((*server).diagram),
	methodPlan:                                      operationRequest((*view).plan),
	methodTargets:                                   checked((*server).targets),
	methodAdditions:                                 operationRequest((*view).additions),
	protocol.MethodWorkspaceExecuteCommand:          (*server).executeCommand,
	MethodSettle:                                    settled((*server).settle),

	methodSessionStatus: (*server).sessionStatus,
	methodUndo:          undoRequest((*collab.Document).Undo),
	methodRedo:          undoRequest((*collab.Document).Redo),
	methodRelays:        sessionRequest((*sessions).relays),
	methodLogin:         sessionRequest((*sessions).login),
	methodLogout:        sessionRequest((*sessions).logout),
	methodShare:         sessionRequest((*sessions).share),
	methodJoin:          sessionRequest((*sessions).join),
	methodInvite:        folderRequest(invite),
	methodLeave:         sessionRequest((*sessions).leave),
	methodHistory:       folderRequest(history),
	methodOwners:        sessionRequest((*sessions).owners),
	methodMembers:       folderRequest(members),
	methodTransfer:      folderRequest(transfer),
	methodAnswer:        folderRequest(answer),
	methodGrant:         folderRequest(grant),
	methodCopies:        sessionRequest((*sessions).copies),
	methodPropose:       sessionRequest((*sessions).propose),
	methodDrop:          sessionRequest((*sessions).drop),
	methodPause:         orderRequest(pause),
	methodResume:        orderRequest(resume),
	methodAdd:           orderRequest(add),
	methodProposals:     folderRequest(proposals),
	methodReview:        folderRequest(review),
}

func notification[P any](handler func(*server, *P) error) func(*server, []byte) error {
	return func(s *server, raw []byte) error {
		params, err := decode[P](raw)
		if err != nil {
			return err
		}
		return handler(s, params)
	}
}

func decode[P any](raw []byte) (*P, error) {
	params := new(P)
	if err := transport.Unmarshal(raw, params); err != nil {
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidParams, err.Error())
	}
	return params, nil
}
