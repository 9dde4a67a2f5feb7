package main

import (
	"cmp"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func localTime(t time.Time) string { return t.Local().Format(time.DateTime) }

// table prints rows in columns.
func table[T any](w io.Writer, rows []T, cells func(T) []string) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(columns, strings.TrimRight(source.Printable(strings.Join(cells(row), "\t")), "\t"))
	}
	_ = columns.Flush() // w reports its own failure
}

// inSession returns an argument as the session knows it: a file by its path from
// the session's folder, and a model by its name.
func inSession(session client.Session, arg string) string {
	if path.Ext(arg) == "" {
		return arg
	}
	full, err := filepath.Abs(arg)
	if err == nil {
		full, err = filepath.Rel(session.Dir, full)
	}
	if err != nil {
		return arg
	}
	return filepath.ToSlash(full)
}

func printStep(w io.Writer, step client.Step) {
	fmt.Fprintf(w, "%4d  %s  %s  %s\n", step.Seq, localTime(step.Time), source.Printable(step.Author), source.Printable(step.Summary))
}

func newLogCommand() *cobra.Command {
	type log struct {
		Steps []client.Step `json:"steps"`
	}
	cmd := &cobra.Command{
		Use: "log", Short: "List what was done in the session",
		Long:    "List what was done in the session, in model terms. A run of one author's keystrokes is one line.",
		Example: "  codevs session log --model Aircraft",
	}
	model := cmd.Flags().String("model", "", "only what was done to the model of this `NAME`")
	raw := cmd.Flags().Bool("raw", false, "list every step as it is stored")
	cmd.MarkFlagsMutuallyExclusive("model", "raw")
	return sessionReport(cmd, func(session client.Session) (l log, err error) {
		if *raw {
			l.Steps, err = session.RawLog(cmd.Context())
		} else {
			l.Steps, err = session.ModelLog(cmd.Context(), *model)
		}
		return l, err
	}, func(w io.Writer, l log) {
		for _, step := range l.Steps {
			printStep(w, step)
		}
	})
}

// printDiff prints the changes in words, which patch and git apply pass over, and then the patches.
func printDiff(w io.Writer, d client.Diff) {
	for _, change := range d.Changes {
		fmt.Fprintf(w, "# %s\n", source.Printable(change))
	}
	for _, file := range d.Files {
		if file.Patch != "" {
			fmt.Fprintln(w, printableLines(file.Patch))
		}
	}
}

func newShowCommand() *cobra.Command {
	type shown struct {
		*client.Shown
		Text *string `json:"text,omitempty"`
	}
	cmd := &cobra.Command{
		Use: "show [STEP|FILE|MODEL]", Short: "Show what a step changed, or the text of a file or a model",
		Long: "Show what a step changed, by default the last. A STEP is a number or a baseline.\n\n" +
			"Given a file or a model, print the session's text of it.",
		Example: "  codevs session show 12\n  codevs session show Aircraft --at v1",
		Args:    cobra.MaximumNArgs(1),
	}
	at := cmd.Flags().String("at", "", "print the text as it was after this `STEP`")
	return sessionReport(cmd, func(session client.Session) (shown, error) {
		arg := cmd.Flags().Arg(0)
		if *at == "" || arg == "" {
			step, err := session.Show(cmd.Context(), cmp.Or(arg, *at))
			if !client.IsRefusal(err) || strings.Trim(arg, "0123456789") == "" {
				return shown{Shown: &step}, err
			}
		}
		text, err := session.Text(cmd.Context(), *at, inSession(session, arg))
		return shown{Text: &text}, err
	}, func(w io.Writer, s shown) {
		if s.Text != nil {
			fmt.Fprintln(w, printableLines(*s.Text))
			return
		}
		printStep(w, s.Step)
		printDiff(w, s.Diff)
	})
}

func newDiffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "diff [STEP [STEP]]", Short: "Compare two steps, or show what is unsent",
		Long: "Compare the session after two steps, of which the second is by default the last. A STEP is a number or a baseline.\n\n" +
			"With no step, show what this folder's files have that the session lacks.",
		Example: "  codevs session diff v1",
		Args:    cobra.MaximumNArgs(2),
	}
	return sessionReport(cmd, func(session client.Session) (client.Diff, error) {
		if cmd.Flags().NArg() == 0 {
			return session.Unsent(cmd.Context())
		}
		return session.Diff(cmd.Context(), cmd.Flags().Arg(0), cmd.Flags().Arg(1))
	}, printDiff)
}

func newBlameCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "blame FILE|MODEL", Short: "Say who last changed each line", Example: "  codevs session blame Aircraft", Args: cobra.ExactArgs(1),
	}
	return sessionReport(cmd, func(session client.Session) (client.Blame, error) {
		return session.Blame(cmd.Context(), inSession(session, cmd.Flags().Arg(0)))
	}, func(w io.Writer, b client.Blame) {
		width := 0
		for _, l := range b.Lines {
			width = max(width, len([]rune(l.Author)))
		}
		for _, l := range b.Lines {
			fmt.Fprintf(w, "%4d  %s  %-*s %4d| %s\n", l.Seq, localTime(l.Time), width, source.Printable(l.Author), l.Line, source.Printable(l.Text))
		}
	})
}

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "restore STEP [FILE|MODEL]", Short: "Bring back an earlier state, as a new step",
		Long:    "Make all files, one file or one model what they were after a step, which is a number or a baseline. Nothing leaves the log.",
		Example: "  codevs session restore v1 Aircraft",
		Args:    cobra.RangeArgs(1, 2),
	}
	cmd.RunE = withSession(func(cmd *cobra.Command, session client.Session) error {
		step, err := session.Restore(cmd.Context(), cmd.Flags().Arg(0), inSession(session, cmd.Flags().Arg(1)))
		if err != nil {
			return err
		}
		return fetchStep(cmd, session, step, "nothing to restore: the session has that text, as far as you can read it")
	})
	return cmd
}

func newRevertCommand() *cobra.Command {
	return &cobra.Command{
		Use: "revert STEP", Short: "Take back one line of the log, as a new step",
		Long:    "Take back what one line of the log did, and keep all later work. If later work has changed the same place, nothing is reverted.",
		Example: "  codevs session revert 12",
		Args:    cobra.ExactArgs(1),
		RunE: withSession(func(cmd *cobra.Command, session client.Session) error {
			step, err := session.Revert(cmd.Context(), cmd.Flags().Arg(0))
			if err != nil {
				return err
			}
			return fetchStep(cmd, session, step, "nothing to revert: the files have no change of that step")
		}),
	}
}

// fetchStep names a step that the relay has made, and brings it into the folder. Without one it prints none.
func fetchStep(cmd *cobra.Command, session client.Session, step client.Step, none string) error {
	if step.Seq == 0 {
		fmt.Fprintln(cmd.OutOrStdout(), none)
		return nil
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s, as step %d\n", source.Printable(step.Summary), step.Seq)
	return syncUnlessHeld(cmd, session)
}

func newBaselineCommand() *cobra.Command {
	return sessionAct(&cobra.Command{
		Use: "baseline NAME", Short: "Name the session's present state",
		Long:    "Name the master as it is now, for show, diff, restore and models. It must have no errors.",
		Example: "  codevs session baseline v1",
		Args:    cobra.ExactArgs(1),
	}, func(cmd *cobra.Command, session client.Session, args []string) (string, error) {
		seq, err := session.Baseline(cmd.Context(), args[0])
		return fmt.Sprintf("made the baseline %s, as step %d", args[0], seq), err
	})
}

func newModelsCommand() *cobra.Command {
	type list struct {
		Models []client.Model `json:"models"`
	}
	cmd := &cobra.Command{Use: "models", Short: "List the session's models", Example: "  codevs session models --kind coupled --uses Queue"}
	var q client.ModelQuery
	cmd.Flags().StringVar(&q.Kind, "kind", "", "only those of this `KIND`, such as atomic or coupled")
	cmd.Flags().StringVar(&q.Owner, "owner", "", "only those whose owner line has this `NAME`")
	cmd.Flags().StringVar(&q.Uses, "uses", "", "only those that have this `MODEL` as a part, a parent or a choice")
	cmd.Flags().StringVar(&q.At, "at", "", "as they were at this `BASELINE` or step")
	return sessionReport(cmd, func(session client.Session) (list, error) {
		if err := checkKind(q.Kind); err != nil {
			return list{}, err
		}
		models, err := session.Models(cmd.Context(), q)
		return list{models}, err
	}, func(w io.Writer, l list) {
		table(w, l.Models, func(m client.Model) []string {
			return []string{m.Name, m.Kind, fmt.Sprintf("%s:%d", m.File, m.Line), strings.Join(m.Owners, ", ")}
		})
	})
}

func checkKind(word string) error {
	var words []string
	for kind := syntax.Instance; kind <= syntax.System; kind++ {
		if words = append(words, kind.String()); word == "" || word == kind.String() {
			return nil
		}
	}
	return fmt.Errorf("--kind is one of %s", strings.Join(words, ", "))
}
