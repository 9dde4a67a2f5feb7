package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/formats/cadmium"
	"github.com/codevs-lang/codevs/model/formats/cdpp/writer"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

var exporters = map[string]formats.Exporter{"ma": writer.Export, "cadmium": cadmium.Export}

func newExportCommand() *cobra.Command {
	tools := slices.Sorted(maps.Keys(exporters))
	cmd := &cobra.Command{
		Use:   "export PATH [MODEL] --to " + strings.Join(tools, "|") + " -o DIR",
		Short: "Write a model or instance for another simulator",
		Long: `Write a model or instance for another simulator.

MODEL may be left out as for tree. What the other simulator cannot express is
listed after the files. No file is ever overwritten.`,
		Example: "  codevs export . Busy --to cadmium -o busy",
		Args:    cobra.RangeArgs(1, 2),
	}
	to := cmd.Flags().String("to", "", "write for `TOOL`: "+strings.Join(tools, " or "))
	dir := cmd.Flags().StringP("output", "o", "", "write into `DIR`")
	_ = cmd.RegisterFlagCompletionFunc("to", cobra.FixedCompletions(tools, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case exporters[*to] == nil:
			return fmt.Errorf("--to must be %s", strings.Join(tools, " or "))
		case *dir == "":
			return errors.New("name a folder for the files with -o")
		}
		found, pkg, err := findPackage(args[0], cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		if err := found.refuseErrors(pkg, cmd.ErrOrStderr()); err != nil {
			return err
		}
		a := found.snapshot.Analyze()
		sym, err := instance.Select(a, pkg, strings.Join(args[1:], ""))
		if err != nil {
			return err
		}
		converted, err := formats.Export(a, sym, exporters[*to])
		if err != nil {
			return wanting(err)
		}
		return writeConversion(cmd, *dir, converted)
	}
	return cmd
}

// writeConversion creates its files in dir, and lists them and its losses.
func writeConversion(cmd *cobra.Command, dir string, c formats.Conversion) error {
	if err := createFiles(cmd, dir, c.Files); err != nil {
		return err
	}
	for _, loss := range c.Losses {
		fmt.Fprintln(cmd.OutOrStdout(), "not carried over:", source.Printable(loss))
	}
	return nil
}

// createFiles writes all of some new files into dir, or none, and lists them.
func createFiles(cmd *cobra.Command, dir string, files map[string][]byte) error {
	if abs, err := project.Abs(dir); err == nil {
		recoverFolders(cmd.ErrOrStderr(), project.Canonical(abs))
	}
	_, release := holdSignals(cmd) // the files are few, so it finishes them
	paths, err := project.Create(dir, files)
	release()
	if errors.Is(err, fs.ErrExist) {
		return wanting(err)
	}
	for _, path := range paths {
		fmt.Fprintln(cmd.OutOrStdout(), "wrote", source.Printable(filepath.ToSlash(path)))
	}
	return err
}
