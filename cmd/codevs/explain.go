package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/cmd/internal/terminal"
	"github.com/codevs-lang/codevs/model/explain"
	"github.com/codevs-lang/codevs/model/source"
)

func newExplainCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "explain [CODE]",
		Short: "Show the rule behind a diagnostic, a failing example and its fix",
		Long:  "Show the rule behind a diagnostic, a failing example and its fix.\nWith no CODE, list the codes.",
		Example: `  codevs explain self-coupling
  codevs explain`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(_ *cobra.Command, args []string, prefix string) (codes []string, _ cobra.ShellCompDirective) {
			for _, rule := range source.Rules() {
				if len(args) == 0 && strings.HasPrefix(string(rule.Code), prefix) {
					codes = append(codes, cobra.CompletionWithDesc(string(rule.Code), rule.Summary))
				}
			}
			return codes, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			out := cmd.OutOrStdout()
			if len(args) == 0 {
				for _, rule := range source.Rules() {
					fmt.Fprintf(out, "%-19s %-8s %s\n", rule.Code, rule.Severity, rule.Summary)
				}
				return nil
			}
			l, err := explain.Find(args[0])
			if err != nil {
				return err
			}
			terminal.Paint(out, terminal.Bold, string(l.Code))
			_, err = fmt.Fprintf(out, " (%s): %s\n\n%s", l.Severity, l.Summary, l)
			return err
		},
	}
}
