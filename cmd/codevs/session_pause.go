package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/model/source"
)

const pauseChoices = `To go on now, choose one:
  codevs session resume --take-session   make the files the session's, and keep yours as FILE.local
  codevs session resume --share          send the files as they are, for everyone
`

func newPauseCommand() *cobra.Command {
	return &cobra.Command{
		Use: "pause", Short: "Stop sending and writing in this folder",
		Long:    "Stop sending and writing in this folder until codevs session resume, for example while you work on another branch.",
		Example: "  codevs session pause",
		Args:    cobra.NoArgs,
		RunE: withSession(func(cmd *cobra.Command, session client.Session) error {
			if err := session.Pause(cmd.Context(), withoutPauses(folderOptions(cmd))); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "paused %s: nothing is sent or written\n%s", source.Printable(session.Name), pauseChoices)
			return nil
		}),
	}
}

// withoutPauses is for a command that speaks of the pause itself.
func withoutPauses(options client.Options) client.Options {
	notify := options.Notify
	options.Notify = func(n client.Notice) {
		if !n.Paused {
			notify(n)
		}
	}
	return options
}

func newResumeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "resume --take-session|--share", Short: "End this folder's pause",
		Long: "End this folder's pause. A folder pauses when git or a mass deletion would take back the session's work.\n" +
			"It also goes on by itself if you put its files back as they were.",
		Example: "  codevs session resume --take-session",
		Args:    cobra.NoArgs,
	}
	take := cmd.Flags().Bool("take-session", false, "make the files those of the session; what would be lost is kept as FILE.local")
	share := cmd.Flags().Bool("share", false, "send the files as they are, which changes them for everyone")
	cmd.RunE = withSession(func(cmd *cobra.Command, session client.Session) error {
		how := client.ShareFiles
		if *take == *share {
			return fmt.Errorf("say what is to happen to the files: give either --%s or --%s", client.TakeSession, client.ShareFiles)
		} else if *take {
			how = client.TakeSession
		}
		return resume(cmd, session, how)
	})
	return cmd
}

func resume(cmd *cobra.Command, session client.Session, how client.Resumption) error {
	options, conflicted := withoutPauses(folderOptions(cmd)), false
	notify := options.Notify
	options.Notify = func(n client.Notice) {
		conflicted = conflicted || n.Kept != "" && how == client.ShareFiles
		notify(n)
	}
	if err := session.Resume(cmd.Context(), options, how); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "resumed %s\n", source.Printable(session.Name))
	if err := syncUnlessHeld(cmd, session); err != nil || !conflicted {
		return err
	}
	return errReported
}

func newAddCommand() *cobra.Command {
	return &cobra.Command{
		Use: "add FILE...", Short: "Share a file that is held back",
		Long:    "Share a file that git ignores, or a plain file that has private text of a sealed one. Every member can then read it, for good.",
		Example: "  codevs session add results.csv",
		Args:    cobra.MinimumNArgs(1),
		RunE: withSession(func(cmd *cobra.Command, session client.Session) error {
			for _, name := range cmd.Flags().Args() {
				path := inSession(session, name)
				if err := session.Add(cmd.Context(), folderOptions(cmd), path); err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "added %s\n", source.Printable(path))
			}
			return syncUnlessHeld(cmd, session)
		}),
	}
}
