package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/model/view"
)

func newDrawCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "draw PATH [MODEL]",
		Short: "Draw the block diagram of a model or instance, as SVG",
		Long: `Draw the block diagram of a model or instance, as SVG.

MODEL may be left out as for tree. If the package has errors, the diagram marks
them, they follow on standard error, and the exit status is 1.`,
		Example: `  codevs draw . Aircraft -o aircraft.svg
  codevs draw airport.ma > airport.svg`,
		Args: cobra.RangeArgs(1, 2),
	}
	output := cmd.Flags().StringP("output", "o", "", "write to `FILE` (default: standard output)")
	aspect := cmd.Flags().String("aspect", "", "show the aspect `NAME` (default: the first, or an instance's choice)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withTarget(args, cmd.ErrOrStderr(), func(t target) error {
			diagram := view.Draw(t.Analysis, t.symbol, *aspect)
			switch {
			case diagram == nil:
				return wanting(fmt.Errorf("%s has no composite model as its root", t.symbol.Name))
			case *aspect != "" && diagram.Aspect != *aspect:
				return fmt.Errorf("%s has no aspect %q", diagram.Model.Name, *aspect)
			case *output == "" || *output == "-":
				_, err := cmd.OutOrStdout().Write(diagram.SVG())
				return err
			}
			return writeOutput(cmd, *output, diagram.SVG())
		})
	}
	return cmd
}
