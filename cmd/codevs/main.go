// Codevs checks DEVS and DEVS/DOC models, runs them, serves them to editors,
// and shares them between people. This package holds flags and printing only.
package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/cmd/internal/terminal"
)

func main() {
	os.Exit(run(os.Args[1:]))
}

// run executes a command line and returns its exit status.
func run(args []string) int {
	root := newRootCommand()
	root.SetArgs(args)
	defer guardTerminals(root)()
	// Cobra calls this hook once it has accepted the command line, so an
	// error that comes before it is one of usage.
	accepted := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		accepted = true
		if err := changeFolder(cmd); err != nil {
			return err
		}
		recoverHere(cmd)
		return nil
	}
	cmd, err := root.ExecuteC()
	if err == nil {
		return exitOK
	}
	stderr := cmd.ErrOrStderr()
	if message := err.Error(); message != "" {
		terminal.Paint(stderr, terminal.Red, "codevs:")
		fmt.Fprintf(stderr, " %s\n", printableLines(message))
	}
	if !accepted {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	}
	return exitStatus(err)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "codevs",
		Short: "Check, run and share DEVS and DEVS/DOC models",
		Example: `  codevs init aircraft demo
  codevs check demo`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("codevs {{.Version}}\n")
	root.PersistentFlags().StringArrayP("directory", "C", nil, "run as if started in `DIR`")
	root.AddCommand(
		newCheckCommand(),
		newCompletionCommand(),
		newDrawCommand(),
		newEditCommand(),
		newExplainCommand(),
		newExportCommand(),
		newFamilyCommand(),
		newFmtCommand(),
		newImportCommand(),
		newInitCommand(),
		newLoginCommand(),
		newLogoutCommand(),
		newLSPCommand(),
		newRelayCommand(),
		newRunCommand(),
		newSessionCommand(),
		newTreeCommand(),
		newVersionCommand(),
	)
	return root
}

// changeFolder obeys -C. As in git, each is relative to the one before it, and
// an empty one does nothing.
func changeFolder(cmd *cobra.Command) error {
	dirs, err := cmd.Flags().GetStringArray("directory")
	if err != nil {
		return err
	}
	for _, dir := range dirs {
		if dir == "" {
			continue
		}
		if err := os.Chdir(dir); err != nil {
			return fmt.Errorf("-C: %w", err)
		}
	}
	return nil
}
