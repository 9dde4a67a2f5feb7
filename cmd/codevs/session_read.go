package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/collab/client"
)

// sessionReport completes a command that prints what read returns, as JSON or by text.
func sessionReport[T any](cmd *cobra.Command, read func(client.Session) (T, error), text func(io.Writer, T)) *cobra.Command {
	format := cmd.Flags().String("format", "text", "print as `FORMAT`: text or json")
	cmd.Args = cobra.NoArgs
	cmd.RunE = withSession(func(cmd *cobra.Command, session client.Session) error {
		if *format != "text" && *format != "json" {
			return fmt.Errorf("--format is text or json, not %q", *format)
		}
		report, err := read(session)
		if err != nil {
			return err
		}
		if *format == "json" {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(report)
		}
		out := bufio.NewWriter(cmd.OutOrStdout())
		text(out, report)
		return out.Flush()
	})
	return cmd
}

func newLogCommand() *cobra.Command {
	type log struct {
		Steps []client.Step `json:"steps"`
	}
	cmd := &cobra.Command{Use: "log", Short: "List the steps of the session", Example: "  codevs session log --format json"}
	return sessionReport(cmd, func(session client.Session) (log, error) {
		steps, err := session.Log(cmd.Context())
		return log{steps}, err
	}, func(w io.Writer, l log) {
		for _, step := range l.Steps {
			fmt.Fprintf(w, "%4d  %s  %s  %s\n", step.Seq, step.Time.Local().Format(time.DateTime), printable(step.Author), printable(step.Summary))
		}
	})
}

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "status", Short: "Say where this folder stands in its session", Example: "  codevs session status"}
	return sessionReport(cmd, func(session client.Session) (client.Status, error) {
		return session.Status(cmd.Context())
	}, func(w io.Writer, s client.Status) {
		line := func(label, value string) { fmt.Fprintf(w, "%-9s%s\n", label+":", printable(value)) }
		line("session", s.Session)
		if s.Guarded {
			line("mode", "guarded")
		}
		line("folder", s.Folder)
		line("relay", s.Relay)
		if s.Offline != "" {
			line("offline", s.Offline)
			line("step", fmt.Sprint(s.Step))
		} else {
			line("account", s.Account+" ("+s.Role+")")
			line("step", fmt.Sprintf("%d of %d", s.Step, s.RelayStep))
		}
		line("unsent", cmp.Or(strings.Join(s.Unsent, ", "), "nothing"))
		for _, d := range s.Drafts {
			line("draft", d.File+": "+d.What+": "+d.Reason)
		}
		line("held by", cmp.Or(s.Holder, "nobody"))
	})
}
