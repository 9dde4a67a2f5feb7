package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, cmd.Name()) {
			t.Errorf("%s --help shows no example", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand())
}

func TestImportsPointOneWay(t *testing.T) {
	const module = "github.com/codevs-lang/codevs/"
	layers := []string{"model", "collab", "lsp", "cmd"}
	layerOf := func(pkg string) int {
		top, _, _ := strings.Cut(strings.TrimPrefix(pkg, module), "/")
		return slices.Index(layers, top)
	}
	forbidden := map[string][]string{
		"model":  {"go.lsp.dev/", "net/http", "database/", "github.com/dgraph-io/", "github.com/coder/websocket"},
		"collab": {"go.lsp.dev/protocol", "go.lsp.dev/uri"},
		"cmd":    {"go.lsp.dev/protocol", "go.lsp.dev/uri"},
	}

	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		pkg, layer := fields[0], layerOf(fields[0])
		if layer < 0 {
			t.Errorf("%s is in none of %v", pkg, layers)
			continue
		}
		for _, imported := range fields[1:] {
			banned := slices.ContainsFunc(forbidden[layers[layer]], func(prefix string) bool {
				return strings.HasPrefix(imported, prefix)
			})
			if banned || layerOf(imported) > layer {
				t.Errorf("%s must not import %s", pkg, imported)
			}
		}
	}
}
