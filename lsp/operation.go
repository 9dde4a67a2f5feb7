package lsp

import (
	"context"
	"errors"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/std"
)

// The methods of the structural operations, which docs/view-protocol.md describes.
const (
	methodPlan      = "codevs/plan"
	methodTargets   = "codevs/targets"
	methodAdditions = "codevs/additions"
)

const commandPrefix = "codevs."

func operationCommands() (commands []string) {
	for _, op := range edit.Operations() {
		commands = append(commands, commandPrefix+op)
	}
	return commands
}

type operationParams struct {
	edit.Operation
	URI string `json:"uri"`
}

type commandParams struct {
	Command   string            `json:"command"`
	Arguments []operationParams `json:"arguments"`
}

type commandResult struct {
	Summary string `json:"summary"`
}

type planResult struct {
	Edit    *protocol.WorkspaceEdit `json:"edit"`
	Summary string                  `json:"summary"`
	Cuts    int                     `json:"cuts"`
}

type targetsParams struct {
	Model   modelRef `json:"model"`
	Aspect  string   `json:"aspect"`
	Source  string   `json:"source"`
	Targets []string `json:"targets"`
}

type targetsResult struct {
	Refusals map[string]string `json:"refusals"`
}

// operation returns the view in which the client's operation is resolved, and
// the operation in its terms.
func (s *server) operation(req request, params operationParams) (*view, edit.Operation, error) {
	v, err := s.view(req, params.URI)
	if err != nil {
		return nil, edit.Operation{}, err
	}
	if params.Path = v.key; v.packageOf(params.URI) == std.Package {
		params.Path = std.Files()[0].Path
	}
	return v, params.Operation, nil
}

func (v *view) plan(op edit.Operation) (*planResult, error) {
	plan, err := op.Plan(v.snapshot)
	if err != nil {
		return nil, refusal(err)
	}
	return &planResult{v.workspaceEdit(plan.Changes), plan.Summary, plan.Cuts}, nil
}

// operationRequest makes a handler for a request whose parameters are an operation.
func operationRequest[R any](feature func(*view, edit.Operation) (*R, error)) func(*server, request) (any, error) {
	return checked(func(s *server, req request) (any, error) {
		params, err := decode[operationParams](req.params)
		if err != nil {
			return nil, err
		}
		v, op, err := s.operation(req, *params)
		if err != nil {
			return nil, err
		}
		return feature(v, op)
	})
}

func (s *server) executeOperation(req request) (any, error) {
	params, err := decode[commandParams](req.params)
	switch {
	case err != nil:
		return nil, err
	case !slices.Contains(operationCommands(), params.Command):
		return nil, jsonrpc2.Errorf(jsonrpc2.InvalidParams, "there is no command %q", params.Command)
	case len(params.Arguments) != 1:
		return nil, jsonrpc2.Errorf(jsonrpc2.InvalidParams, "%s takes one operation as its argument", params.Command)
	}
	if !s.client.appliesEdits() {
		return nil, refusal(errors.New("this editor takes no edits from the server (workspace/applyEdit); use codevs edit in a terminal"))
	}
	v, op, err := s.operation(req, params.Arguments[0])
	if err != nil {
		return nil, err
	}
	op.Op = strings.TrimPrefix(params.Command, commandPrefix)
	if summary, settled, err := s.sessions.operate(op); settled && err != nil {
		return nil, refusal(err)
	} else if settled {
		return &commandResult{summary}, nil
	}
	plan, err := v.plan(op)
	if err != nil {
		return nil, err
	}
	// An edit that has been sent cannot be called back, so cancelling does not end the wait.
	var result protocol.ApplyWorkspaceEditResult
	request := &protocol.ApplyWorkspaceEditParams{Label: &plan.Summary, Edit: *plan.Edit}
	if err := v.call(context.Background(), protocol.MethodWorkspaceApplyEdit, request, &result); err != nil {
		return nil, refusal(err)
	}
	if !result.Applied {
		return nil, refusal(errors.New("the editor did not apply the edit, perhaps because the text has changed; try again"))
	}
	return &commandResult{plan.Summary}, nil
}

func (s *server) targets(req request) (any, error) {
	params, err := decode[targetsParams](req.params)
	if err != nil {
		return nil, err
	}
	v, op, err := s.operation(req, operationParams{edit.Operation{Model: params.Model.Name, Aspect: params.Aspect, Source: params.Source}, params.Model.URI})
	if err != nil {
		return nil, err
	}
	return &targetsResult{op.Refusals(v.snapshot, params.Targets)}, nil
}

func (v *view) additions(op edit.Operation) (*edit.Additions, error) {
	all, err := op.Additions(v.snapshot)
	if err != nil {
		return nil, refusal(err)
	}
	return &all, nil
}
