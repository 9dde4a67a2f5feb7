package lsp

import (
	"context"
	"slices"
	"sync"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/fake"
)

func TestProgress(t *testing.T) {
	for _, client := range []string{"late", "silent", "unable"} {
		t.Run(client, func(t *testing.T) {
			var (
				mu    sync.Mutex
				heard []string
			)
			answer := make(chan struct{})
			agree := sync.OnceFunc(func() { close(answer) })
			defer agree()
			config := fake.Config{Handle: func(ctx context.Context, req *jsonrpc2.Request) (any, error) {
				switch req.Method() {
				case protocol.MethodWindowWorkDoneProgressCreate:
					if client == "unable" {
						t.Error("a client without progress was asked to show it")
					}
					jsonrpc2.Async(ctx)
					<-answer
					return nil, nil
				case protocol.MethodProgress:
					params, err := decode[progressParams](req.Params())
					mu.Lock()
					defer mu.Unlock()
					heard = append(heard, params.Value.Kind)
					return nil, err
				}
				return nil, jsonrpc2.ErrNotHandled
			}}
			config.Capabilities.Window = &protocol.WindowClientCapabilities{WorkDoneProgress: new(client != "unable")}
			e := start(t, config, "a.ma", "")
			e.WantFaults("a.ma:1 unknown-model")
			var want []string
			if client == "late" {
				want = []string{"begin", "report", "report", "end"}
				agree()
			}
			e.Await(func() (bool, string) {
				mu.Lock()
				defer mu.Unlock()
				return slices.Equal(heard, want), "progress is not as wanted"
			})
			e.Quit()
		})
	}
}
