package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestCurrentNeovim repeats the script for the system's Neovim in the one that make installs.
func TestCurrentNeovim(t *testing.T) {
	installed, _ := filepath.Glob("../../.tools/nvim-*/bin")
	if len(installed) == 0 {
		t.Skip("a current Neovim is not installed; make test installs it with micromamba")
	}
	bin, err := filepath.Abs(installed[len(installed)-1])
	params := scriptParams("")
	params.Files = []string{"../../testdata/script/neovim.txtar"}
	setup := params.Setup
	params.Setup = func(env *testscript.Env) error {
		path := slices.Insert(filepath.SplitList(env.Getenv("PATH")), 1, bin) // codevs stays first
		env.Setenv("PATH", strings.Join(path, string(os.PathListSeparator)))
		return errors.Join(err, setup(env))
	}
	testscript.Run(t, params)
}
