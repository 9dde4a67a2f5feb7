package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/model/formats"
	"github.com/codevs-lang/codevs/model/formats/importer"
	"github.com/codevs-lang/codevs/model/project"
)

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE -o DIR",
		Short: "Turn a CD++, VLE or PowerDEVS model into .devs",
		Long: `Turn a CD++ (.ma), VLE (.vpz) or PowerDEVS (.pdm) model into a .devs file in DIR.

Structure, parameters and comments are carried over; what is not, such as C++
behaviour, is listed. No file is ever overwritten.`,
		Example: "  codevs import queue.ma -o queue",
		Args:    cobra.ExactArgs(1),
	}
	dir := cmd.Flags().StringP("output", "o", "", "write into `DIR`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *dir == "" {
			return errors.New("name a folder for the file with -o")
		}
		if info, err := os.Stat(args[0]); err == nil && (info.IsDir() || formats.ByPath(args[0]) == nil) {
			return fmt.Errorf("%s: %w", args[0], importer.ErrNative)
		}
		found, key, err := findPackage(args[0], cmd.ErrOrStderr()) // such a file is a package of its own
		if err != nil {
			return err
		}
		if err := found.refuseErrors(key, cmd.ErrOrStderr()); err != nil {
			return err
		}
		taken, err := project.Declared(*dir)
		if err != nil {
			return err
		}
		converted, err := importer.Import(found.snapshot.File(key), taken)
		if err != nil {
			return wanting(err)
		}
		return writeConversion(cmd, *dir, converted)
	}
	return cmd
}
