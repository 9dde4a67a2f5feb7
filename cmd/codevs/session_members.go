package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/collab/client"
	"github.com/codevs-lang/codevs/model/source"
)

// sessionAct completes a command that does one thing in a joined folder, and says so in a line.
func sessionAct(cmd *cobra.Command, act func(*cobra.Command, client.Session, []string) (string, error)) *cobra.Command {
	cmd.RunE = withSession(func(cmd *cobra.Command, session client.Session) error {
		done, err := act(cmd, session, cmd.Flags().Args())
		if err == nil {
			fmt.Fprintln(cmd.OutOrStdout(), source.Printable(done))
		}
		return err
	})
	return cmd
}

// memberships returns the user's sessions on one relay, or on all if that is "".
// It warns of the relays that do not answer, and fails only if none does.
func memberships(cmd *cobra.Command, home client.Home, relay string) ([]client.Membership, error) {
	accounts, err := home.Accounts()
	if err != nil {
		return nil, err
	}
	if relay != "" || len(accounts) < 2 {
		return home.Sessions(cmd.Context(), relay)
	}
	all := []client.Membership{}
	var failures []error
	for _, account := range accounts {
		some, err := home.Sessions(cmd.Context(), account.Relay)
		if all = append(all, some...); err != nil {
			failures = append(failures, err)
			fmt.Fprintln(cmd.ErrOrStderr(), source.Printable(account.Relay+": "+err.Error()))
		}
	}
	if len(failures) == len(accounts) {
		return nil, errors.New("no relay could be asked")
	}
	return all, nil
}

func newListCommand() *cobra.Command {
	type list struct {
		Sessions []client.Membership `json:"sessions"`
	}
	cmd := &cobra.Command{Use: "list", Short: "List your sessions", Example: "  codevs session list"}
	relay := cmd.Flags().String("relay", "", "only those on the relay at this `URL` (default: all that you are logged in to)")
	var damage error
	homeReport(cmd, func(home client.Home) (list, error) {
		all, err := memberships(cmd, home, *relay)
		damage = damagedSessions(all)
		return list{all}, err
	}, func(w io.Writer, l list) {
		table(w, l.Sessions, func(m client.Membership) []string {
			state := fmt.Sprintf("step %d", m.Step)
			if m.Frozen {
				state += ", frozen"
			}
			return []string{m.Name, m.Role, state, m.Relay, m.ID}
		})
	})
	report := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := report(cmd, args); err != nil || damage == nil {
			return err
		}
		return wanting(damage)
	}
	return cmd
}

// damagedSessions names those that their relay cannot read, and so lists without a role.
func damagedSessions(all []client.Membership) (err error) {
	for _, m := range all {
		if m.Role == "" {
			err = errors.Join(err, fmt.Errorf("session %s on %s is damaged; ask the relay's operator to run codevs relay verify", m.ID, m.Relay))
		}
	}
	return err
}

// chosenSession returns the session with a name or an ID, or for "" the current folder's.
func chosenSession(cmd *cobra.Command, home client.Home, name string) (client.Session, error) {
	here, err := home.Find(".")
	if name == "" || err == nil && (here.Name == name || here.ID == name) {
		return here, err
	}
	all, err := memberships(cmd, home, "")
	if err != nil {
		return here, err
	}
	switch all = slices.DeleteFunc(all, func(m client.Membership) bool { return m.Name != name && m.ID != name }); len(all) {
	case 0:
		return here, wanting(fmt.Errorf("you are in no session %q", name))
	case 1:
		return home.Session(all[0]), nil
	}
	return here, fmt.Errorf("several sessions are called %q; give the ID that codevs session list shows", name)
}

func ending(cmd *cobra.Command, done string, how func() client.Ending) *cobra.Command {
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.RunE = withHome(func(cmd *cobra.Command, home client.Home, _ []string) error {
		session, err := chosenSession(cmd, home, cmd.Flags().Arg(0))
		if err != nil {
			return err
		}
		kept, err := session.End(cmd.Context(), how())
		for _, n := range kept {
			fmt.Fprintln(cmd.OutOrStdout(), source.Printable(n.Text))
		}
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "%s %s; the files stay\n", done, source.Printable(session.Name))
		}
		return err
	})
	return cmd
}

func newLeaveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "leave [NAME]", Short: "Leave a session, and keep the files",
		Long: "Leave a session, by default this folder's, which becomes an ordinary folder. The last host cannot leave.\n" +
			"Work that was not sent, or was taken back, stays as files, and each is named.",
		Example: "  codevs session leave",
	}
	only := cmd.Flags().Bool("folder-only", false, "stay a member, and only stop syncing this folder; needs no relay")
	return ending(cmd, "left", func() client.Ending {
		if *only {
			return client.Detaching
		}
		return client.Leaving
	})
}

func newDeleteCommand() *cobra.Command {
	return ending(&cobra.Command{
		Use: "delete [NAME]", Short: "Erase a session from its relay",
		Long:    "Erase a session, by default this folder's, with all its history. Everyone keeps their files. Only a host can.",
		Example: "  codevs session delete aircraft",
	}, "deleted", func() client.Ending { return client.Deleting })
}

func newMembersCommand() *cobra.Command {
	type list struct {
		Members []client.Member `json:"members"`
	}
	cmd := &cobra.Command{Use: "members", Short: "List the members and their roles", Example: "  codevs session members"}
	return sessionReport(cmd, func(session client.Session) (list, error) {
		members, err := session.Members(cmd.Context())
		return list{members}, err
	}, func(w io.Writer, l list) {
		table(w, l.Members, func(m client.Member) []string { return []string{m.Name, m.Role} })
	})
}

func newRoleCommand() *cobra.Command {
	return sessionAct(&cobra.Command{
		Use: "role NAME host|editor|viewer", Short: "Change a member's role", Example: "  codevs session role ben viewer", Args: cobra.ExactArgs(2),
	}, func(cmd *cobra.Command, session client.Session, args []string) (string, error) {
		if !slices.Contains([]string{"host", "editor", "viewer"}, args[1]) {
			return "", fmt.Errorf("a role is host, editor or viewer, not %q", args[1])
		}
		return "made " + strings.Join(args, " "), session.SetRole(cmd.Context(), args[0], args[1])
	})
}

func newRemoveCommand() *cobra.Command {
	return sessionAct(&cobra.Command{
		Use: "remove NAME", Short: "Remove a member", Example: "  codevs session remove ben", Args: cobra.ExactArgs(1),
	}, func(cmd *cobra.Command, session client.Session, args []string) (string, error) {
		err := session.Remove(cmd.Context(), args[0])
		if open, _ := session.Invites(cmd.Context()); err == nil && len(open) > 0 { // only a hint
			fmt.Fprintln(cmd.ErrOrStderr(), "invites are still open, and work under another name; see codevs session invites")
		}
		return "removed " + args[0], err
	})
}

func newInvitesCommand() *cobra.Command {
	type list struct {
		Invites []client.Invite `json:"invites"`
	}
	cmd := &cobra.Command{Use: "invites", Short: "List the invites that still work", Example: "  codevs session invites"}
	return sessionReport(cmd, func(session client.Session) (list, error) {
		invites, err := session.Invites(cmd.Context())
		return list{invites}, err
	}, func(w io.Writer, l list) {
		table(w, l.Invites, func(i client.Invite) []string {
			return []string{i.ID, i.Role, "by " + i.By, "until " + localTime(i.Expires)}
		})
	})
}

func newRevokeCommand() *cobra.Command {
	return sessionAct(&cobra.Command{
		Use: "revoke ID|LINK", Short: "Make an invite stop working", Example: "  codevs session revoke 3f9a0c51de", Args: cobra.ExactArgs(1),
	}, func(cmd *cobra.Command, session client.Session, args []string) (string, error) {
		return "revoked the invite; those who have used it stay", session.Revoke(cmd.Context(), args[0])
	})
}

func newFreezeCommand() *cobra.Command {
	return sessionAct(&cobra.Command{
		Use: "freeze", Short: "Refuse all changes until codevs session thaw", Example: "  codevs session freeze", Args: cobra.NoArgs,
	}, func(cmd *cobra.Command, session client.Session, _ []string) (string, error) {
		return "froze " + session.Name, session.Freeze(cmd.Context(), true)
	})
}

func newThawCommand() *cobra.Command {
	return sessionAct(&cobra.Command{
		Use: "thaw", Short: "Take changes again, after codevs session freeze", Example: "  codevs session thaw", Args: cobra.NoArgs,
	}, func(cmd *cobra.Command, session client.Session, _ []string) (string, error) {
		return "thawed " + session.Name, session.Freeze(cmd.Context(), false)
	})
}
