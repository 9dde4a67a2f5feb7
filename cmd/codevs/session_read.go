package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/model/source"
)

// sessionReport is homeReport for a command that runs in a joined folder.
func sessionReport[T any](cmd *cobra.Command, read func(client.Session) (T, error), text func(io.Writer, T)) *cobra.Command {
	return homeReport(cmd, func(home client.Home) (report T, err error) {
		session, err := home.Find(".")
		if err != nil {
			return report, err
		}
		return read(session)
	}, text)
}

// homeReport completes a command that prints what read returns, as JSON or by text.
func homeReport[T any](cmd *cobra.Command, read func(client.Home) (T, error), text func(io.Writer, T)) *cobra.Command {
	format := cmd.Flags().String("format", "text", "print as `FORMAT`: text or json")
	if cmd.Args == nil {
		cmd.Args = cobra.NoArgs
	}
	cmd.RunE = withHome(func(cmd *cobra.Command, home client.Home, _ []string) error {
		if *format != "text" && *format != "json" {
			return fmt.Errorf("--format is text or json, not %q", *format)
		}
		report, err := read(home)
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

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "status", Short: "Say where this folder stands in its session", Example: "  codevs session status"}
	return sessionReport(cmd, func(session client.Session) (client.Status, error) {
		return session.Status(cmd.Context())
	}, func(w io.Writer, s client.Status) {
		line := func(label, value string) { fmt.Fprintf(w, "%-9s%s\n", label+":", source.Printable(value)) }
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
		if s.Frozen {
			line("frozen", "until the host runs codevs session thaw")
		}
		if s.Paused != "" {
			line("paused", s.Paused+"; see codevs session resume --help")
		}
		line("unsent", cmp.Or(strings.Join(s.Unsent, ", "), "nothing"))
		for _, d := range s.Drafts {
			line("draft", d.File+": "+d.What+": "+d.Reason)
		}
		line("held by", cmp.Or(s.Holder, "nobody"))
		for _, file := range s.Ignored {
			line("ignored", file+": git ignores it; codevs session add shares it")
		}
		for _, h := range s.Held {
			line("private", h.Error())
		}
		for _, e := range s.Exposed {
			line("exposed", e.String())
		}
		for _, k := range s.Kept {
			line("kept", k.Copy+": your version of "+k.File)
		}
		if len(s.Unproposed) > 0 {
			line("propose", strings.Join(s.Unproposed, ", ")+": your change was taken back; codevs session propose sends it to the owners")
		}
	})
}
