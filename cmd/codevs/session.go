package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/model/source"
)

func newSessionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "session",
		Short: "Share a folder of models through a relay",
		Example: `  codevs session create aircraft
  codevs session invite`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newCreateCommand(), newInviteCommand(), newJoinCommand(), newSyncCommand(), newLogCommand(), newStatusCommand())
	cmd.AddCommand(newShowCommand(), newDiffCommand(), newBlameCommand(), newRestoreCommand(), newBaselineCommand(), newModelsCommand())
	cmd.AddCommand(newPauseCommand(), newResumeCommand(), newAddCommand(), newRevertCommand())
	cmd.AddCommand(newListCommand(), newLeaveCommand(), newDeleteCommand(), newFreezeCommand(), newThawCommand())
	cmd.AddCommand(newWhoCommand(), newMembersCommand(), newRoleCommand(), newRemoveCommand(), newInvitesCommand(), newRevokeCommand())
	cmd.AddCommand(newOwnersCommand(), newTransferCommand(), newGrantCommand(), newDiscardCommand())
	cmd.AddCommand(newProposeCommand(), newProposalsCommand(), newAnswerCommand(true), newAnswerCommand(false))
	return cmd
}

// withSession makes the body of a command that runs in a joined folder.
func withSession(run func(*cobra.Command, client.Session) error) func(*cobra.Command, []string) error {
	return withHome(func(cmd *cobra.Command, home client.Home, _ []string) error {
		session, err := home.Find(".")
		if err != nil {
			return err
		}
		return run(cmd, session)
	})
}

func folderOptions(cmd *cobra.Command) client.Options {
	return client.Options{
		Holder: cmd.CommandPath(),
		Notify: func(n client.Notice) {
			if n.Proposable {
				n.Text += "; to ask for it, run codevs session propose"
			} else if n.Asks {
				n.Text += "; see codevs session proposals"
			}
			fmt.Fprintln(cmd.ErrOrStderr(), source.Printable(n.Text))
			if n.Paused {
				fmt.Fprint(cmd.ErrOrStderr(), pauseChoices)
			}
		},
	}
}

// printResult says where a folder stands, and closes it.
func printResult(cmd *cobra.Command, verb string, folder *client.Folder, result client.Result, err error) error {
	if err = errors.Join(err, folder.Close()); err != nil {
		return err
	}
	if result.Paused != "" {
		return errReported
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s %s: %s at step %d\n", verb, source.Printable(folder.Session().Name), count(result.Files, "file"), result.Step)
	if result.Faults > 0 || result.Drafts > 0 {
		return errReported
	}
	return nil
}

// syncUnlessHeld syncs the folder, unless another process holds it and so does that itself.
func syncUnlessHeld(cmd *cobra.Command, session client.Session) error {
	folder, err := session.Open(folderOptions(cmd))
	if errors.As(err, new(*client.HeldError)) {
		return nil
	} else if err != nil {
		return err
	}
	result, err := folder.Sync(cmd.Context())
	return printResult(cmd, "synced", folder, result, err)
}

func newCreateCommand() *cobra.Command {
	var relay string
	var guarded bool
	cmd := &cobra.Command{
		Use:     "create NAME",
		Short:   "Share the current folder in a new session",
		Long:    "Share the model files in the current folder and below it, and the .md, .ev, .inc and .csv files there.",
		Example: "  codevs session create aircraft",
		Args:    cobra.ExactArgs(1),
		RunE: withHome(func(cmd *cobra.Command, home client.Home, args []string) error {
			create := home.Create
			if guarded {
				create = home.CreateGuarded
			}
			folder, err := create(cmd.Context(), ".", args[0], relay, folderOptions(cmd))
			if err != nil {
				return err
			}
			result, err := folder.Sync(cmd.Context())
			return printResult(cmd, "created", folder, result, err)
		}),
	}
	cmd.Flags().StringVar(&relay, "relay", "", relayUsage)
	cmd.Flags().BoolVar(&guarded, "guarded", false, "keep the session free of errors: a change that adds one stays its author's draft")
	return cmd
}

func newInviteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "invite",
		Short:   "Print a link with which others can join",
		Example: "  codevs session invite --role viewer",
		Args:    cobra.NoArgs,
	}
	role := cmd.Flags().String("role", "editor", "the `ROLE` of those who join: editor or viewer")
	life := cmd.Flags().Duration("expires", 7*24*time.Hour, "the link stops working after this `TIME`")
	return sessionAct(cmd, func(cmd *cobra.Command, session client.Session, _ []string) (string, error) {
		if *role != "editor" && *role != "viewer" {
			return "", fmt.Errorf("--role is editor or viewer, not %q", *role)
		}
		return session.Invite(cmd.Context(), *role, *life)
	})
}

func newJoinCommand() *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use:   "join LINK",
		Short: "Join the current folder to a session",
		Long: "Fetch a session into the current folder. A file of yours that differs from the session's is kept as FILE.local.\n\n" +
			"With --name, log in on the way; a name that is free becomes your account.",
		Example: "  codevs session join http://127.0.0.1:7420/invite/SECRET --name ben",
		Args:    cobra.ExactArgs(1),
		RunE: withHome(func(cmd *cobra.Command, home client.Home, args []string) error {
			folder, err := home.Join(cmd.Context(), ".", args[0], name, askPassword(cmd, name), folderOptions(cmd))
			if err != nil {
				return err
			}
			result, err := folder.Fetch(cmd.Context())
			if result.Unshared > 0 {
				fmt.Fprintf(cmd.ErrOrStderr(), "this folder has %s that the session lacks, which the next sync, or your editor, will share\n",
					count(result.Unshared, "file"))
			}
			return printResult(cmd, "joined", folder, result, err)
		}),
	}
	cmd.Flags().StringVar(&name, "name", "", "the `NAME` of your account (default: the one logged in to this relay)")
	return cmd
}

func newSyncCommand() *cobra.Command {
	var watch bool
	cmd := &cobra.Command{
		Use:     "sync",
		Short:   "Send what changed on disk, and fetch the rest",
		Long:    "Send what changed on disk, and fetch the rest. The exit status is 1 if something was refused, is in conflict or is still a draft,\nor if the folder is paused.",
		Example: "  codevs session sync --watch",
		Args:    cobra.NoArgs,
		RunE: withSession(func(cmd *cobra.Command, session client.Session) error {
			ctx, stop := untilInterrupted(cmd)
			defer stop()
			folder, err := session.Open(folderOptions(cmd))
			if err != nil {
				return err
			}
			if watch {
				fmt.Fprintf(cmd.ErrOrStderr(), "keeping %s in step until interrupted\n", source.Printable(session.Dir))
				return errors.Join(folder.Run(ctx), folder.Close())
			}
			result, err := folder.Sync(ctx)
			if err = printResult(cmd, "synced", folder, result, err); err == nil && result.SetAside {
				return errReported
			}
			return err
		}),
	}
	cmd.Flags().BoolVar(&watch, "watch", false, "go on until interrupted")
	return cmd
}
