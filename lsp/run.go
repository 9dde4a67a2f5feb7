package lsp

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	collab "github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/lsp/internal/ide"
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/sim"
	"github.com/codevs-lang/codevs/model/sim/study"
	"github.com/codevs-lang/codevs/model/source"
)

// commandRun simulates a model, as docs/view-protocol.md describes.
const commandRun = commandPrefix + "run"

// runMemory is less than the command allows, since the editor needs this process to live.
const runMemory = 1 << 30

type runParams struct {
	URI    string `json:"uri"`
	Model  string `json:"model"`
	Until  string `json:"until,omitempty"`  // a time, as in "8 h"
	Inline bool   `json:"inline,omitempty"` // the client shows the report, and asks for `until` itself
}

type runCommandParams struct {
	Arguments []runParams `json:"arguments"`
	Token     any         `json:"workDoneToken"`
}

type runResult struct {
	Summary    string `json:"summary"`
	NeedsUntil bool   `json:"needsUntil,omitempty"`
	HTML       string `json:"html,omitempty"`   // if the client asked for it
	Report     string `json:"report,omitempty"` // otherwise, the URI of a file
}

func (v *view) codeLenses(*noParams) any {
	lenses := []protocol.CodeLens{}
	for _, r := range ide.Runnables(v.snapshot, v.key) {
		argument, err := protocol.Marshal(runParams{URI: v.uri, Model: r.Name})
		if err != nil {
			return err
		}
		command := protocol.Command{Title: "Run", Command: commandRun, Arguments: []protocol.LSPAny{argument}}
		lenses = append(lenses, protocol.CodeLens{Range: v.rangeOf(v.text, r.Span), Command: command})
	}
	return lenses
}

func (s *server) executeCommand(req request) (any, error) {
	req.needs = diagnostics
	params, err := decode[protocol.ExecuteCommandParams](req.params)
	switch {
	case err != nil:
		return nil, err
	case params.Command == commandRun:
		return s.run(req)
	case params.Command == commandImport:
		return s.importFile(req)
	}
	return s.executeOperation(req)
}

func (s *server) run(req request) (any, error) {
	params, err := decode[runCommandParams](req.params)
	if err != nil {
		return nil, err
	}
	if len(params.Arguments) != 1 {
		return nil, jsonrpc2.Errorf(jsonrpc2.InvalidParams, "%s takes one model as its argument", commandRun)
	}
	asked, runs, ctx := params.Arguments[0], s.runs, req.ctx
	v, err := s.view(req, asked.URI)
	if err != nil {
		return nil, err
	}
	sym, err := v.runnable(asked.Model)
	if err != nil {
		return nil, refusal(err)
	}
	job, err := runs.begin(ctx, sym, params.Token)
	if err != nil {
		return nil, refusal(err)
	}
	defer job.end()
	result, err := v.runAndShow(job, sym, asked)
	if err != nil {
		return nil, refusal(err)
	}
	return result, nil
}

// runnable returns the model of a name, unless errors keep it from running.
func (v *view) runnable(name string) (check.Symbol, error) {
	if v.text == nil {
		return check.Symbol{}, fmt.Errorf("%s is not a model file", v.uri)
	}
	pkg := v.snapshot.Package(v.key)
	if faults, _ := v.snapshot.Errors(pkg); len(faults) > 0 {
		return check.Symbol{}, fmt.Errorf("%s cannot run while there are errors. %s", name, firstFault(faults))
	}
	return instance.Select(v.snapshot.Analyze(), pkg, name)
}

func firstFault(faults []source.Diagnostic) string {
	d := faults[0]
	return fmt.Sprintf("The first is in %s, line %d: %s", filepath.Base(d.File.Path), d.File.Position(d.Span.Start, source.Bytes).Line+1, d.Message)
}

func (v *view) runAndShow(job *runJob, sym check.Symbol, asked runParams) (*runResult, error) {
	v.analysis.showFault(nil)
	page, summary, err := v.simulate(job, sym, asked.Until)
	fault, _ := errors.AsType[*sim.Fault](err)
	switch {
	case fault == nil:
	case !fault.Endless:
		v.analysis.showFault(fault)
	case asked.Inline:
		return &runResult{Summary: sym.Name + " does not come to an end by itself.", NeedsUntil: true}, nil
	default:
		if asked.Until = v.askUntil(job.ctx, sym.Name); asked.Until == "" {
			return nil, err
		}
		return v.runAndShow(job, sym, asked)
	}
	switch {
	case page == nil:
		return nil, err
	case asked.Inline:
		return &runResult{Summary: summary, HTML: string(page)}, nil
	}
	return v.showReport(job.runs.ctx, sym, page, summary)
}

// simulate runs a model in this process, or if it has sealed parts, on the relay. If
// the run began, it returns its report and a sentence about it, even with an error.
func (v *view) simulate(job *runJob, sym check.Symbol, until string) (page []byte, summary string, err error) {
	var html bytes.Buffer
	request := study.Request{Models: []string{sym.Name}, Until: until, Report: true}
	env := study.Env{Report: &html, Progress: job.reach, Memory: runMemory}
	summary, err = study.Run(job.ctx, v.snapshot, sym.Package, request, env)
	if errors.Is(err, sim.ErrInterface) {
		in := v.sessions.around(v.key)
		if in == nil {
			return nil, "", fmt.Errorf("%w; run it in a folder of its session, whose relay has the text", err)
		}
		summary, err = in.folder.Simulate(job.ctx, collab.Simulation{Models: v.snapshot, Package: sym.Package, Request: request, Env: env})
	}
	if summary == "" {
		return nil, "", err
	}
	return html.Bytes(), summary, err
}

// showReport writes a page to the user's cache, in place of the model's last, and has the client open it.
func (c *client) showReport(ctx context.Context, sym check.Symbol, page []byte, summary string) (*runResult, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	path := filepath.Join(cache, "codevs", "reports", fmt.Sprintf("%.6x.html", sha256.Sum256([]byte(sym.Package+"\x00"+sym.Name))))
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	if err := project.WriteFile(path, page); err != nil {
		return nil, err
	}
	c.showMessage(protocol.MessageTypeInfo, summary+" The report is "+path)
	if window := c.capabilities.Window; window != nil && window.ShowDocument != nil && window.ShowDocument.Support {
		ctx, cancel := context.WithTimeout(ctx, 5*time.Second) // some answer only when the browser closes
		defer cancel()
		_ = c.call(ctx, protocol.MethodWindowShowDocument, map[string]any{"uri": fileURI(path), "external": true}, nil) // the message has the path
	}
	return &runResult{Summary: summary, Report: fileURI(path)}, nil
}
