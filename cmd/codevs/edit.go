package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/seal"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

type editOptions struct {
	aspect, file string
	dry          bool
}

func newEditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "edit OPERATION",
		Short: "Make one structural change to the package in the current folder",
		Long: `Make one structural change to the package in the current folder.

Only the text that has to change does. Users of the model in other packages follow,
if they are below this folder or in the same session or git repository. An operation
that would add an error changes nothing, and makes the exit status 1.
In a joined folder the relay makes it, as a step on the session's latest text.`,
		Example: `  codevs edit link Aircraft cabin.pressure controls.cabin
  codevs edit cut Aircraft cabin
  codevs edit delete Cabin --dry-run`,
		Args: func(_ *cobra.Command, args []string) error {
			choices := strings.Join(edit.Operations(), ", ")
			if len(args) > 0 {
				return fmt.Errorf("there is no operation %q; there are %s", args[0], choices)
			}
			return errors.New("name an operation: " + choices)
		},
		Run: func(*cobra.Command, []string) {}, // without it, cobra would not look at the arguments
	}
	var options editOptions
	cmd.PersistentFlags().StringVar(&options.aspect, "aspect", "", "work in the aspect `NAME`")
	cmd.PersistentFlags().StringVar(&options.file, "file", "", "work on the package of `FILE`, and put a new model there")
	cmd.PersistentFlags().BoolVar(&options.dry, "dry-run", false, "write nothing; show the change as a diff")
	for _, form := range editForms {
		cmd.AddCommand(&cobra.Command{
			Use: form.op + " OPERAND...", Short: form.short, Long: form.short + ".\n\n" + form.usage(), Example: form.example,
			Args: cobra.MinimumNArgs(1),
			RunE: func(cmd *cobra.Command, args []string) error { return runEdit(cmd, form, args, options) },
		})
	}
	return cmd
}

// readOperation returns the operation that args name, and the models on disk.
func readOperation(cmd *cobra.Command, form editForm, args []string, options editOptions) (*findings, edit.Operation, error) {
	found, path, err := openForEdit(options.file, cmd.ErrOrStderr())
	if err != nil {
		return nil, edit.Operation{}, err
	}
	op, ok := form.read(args, func(name string) bool {
		return found.snapshot.Declaration(check.Symbol{Package: found.snapshot.Package(path), Name: syntax.Unquote(name)}).Decl != nil
	})
	if !ok {
		return nil, op, errors.New("these operands fit no form of the operation:\n" + form.usage())
	}
	op.Path, op.Aspect = path, options.aspect
	return found, op, nil
}

func runEdit(cmd *cobra.Command, form editForm, args []string, options editOptions) error {
	if !options.dry {
		if settled, err := editInSession(cmd, form, args, options); settled {
			return err
		}
	}
	found, op, err := readOperation(cmd, form, args, options)
	if err != nil {
		return err
	}
	plan, err := op.Plan(found.snapshot)
	if fault, ok := errors.AsType[*edit.FaultError](err); ok {
		found.writeDiagnostic(cmd.ErrOrStderr(), fault.Diagnostic)
		err = errors.New("refused, because it would add this error")
	}
	if err != nil {
		return wanting(err)
	}
	revisions, err := found.revisions(plan.Changes)
	switch {
	case err != nil:
		return err
	case options.dry:
		found.writeDiff(cmd.OutOrStdout(), plan.Changes)
		plan.Summary = "would have " + plan.Summary
	default:
		if err := rewrite(cmd, revisions); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), source.Printable(plan.Summary))
	return err
}

// openForEdit checks all that may use the package of file, or else of the current
// folder, and returns the key of the file that an operation starts from.
func openForEdit(file string, stderr io.Writer) (found *findings, key string, err error) {
	own := cmp.Or(file, ".")
	abs, err := project.Abs(own)
	if err != nil {
		return nil, "", err
	}
	folder := abs
	if project.IsModel(abs) {
		folder = filepath.Dir(abs)
	}
	if found, err = findFaults([]string{own, project.Root(folder)}, stderr); err != nil {
		return nil, "", err
	}
	pkg, err := found.packageAt(own)
	if err != nil {
		return nil, "", err
	}
	if found.unreadable != nil { // that need not stop the work if it is far away
		near, err := findFaults([]string{folder}, stderr)
		if err != nil || near.unreadable != nil {
			return nil, "", cmp.Or(err, found.unreadable)
		}
		fmt.Fprintln(stderr, "not searched for users:", printableLines(found.unreadable.Error()))
	}
	for _, other := range found.project.Files() {
		if found.snapshot.Package(other) == pkg && (key == "" || seal.Is(key) && key != project.Key(abs) || other == project.Key(abs)) {
			key = other
		}
	}
	if name := found.project.Name(key); abs == folder && filepath.Dir(name) != folder {
		return nil, "", fmt.Errorf("no model files in %s; go to the package's folder, or use -C", own)
	}
	return found, key, nil
}

// revisions returns each changed file as it is saved, and as it is to be.
func (f *findings) revisions(changes edit.Changes) (all []project.Revision, err error) {
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		text := f.snapshot.File(key).Source
		r := project.Revision{Path: f.place(source.Location{File: text}).File}
		if r.Before, err = project.ReadSaved(r.Path); err != nil {
			return nil, err
		}
		if source.Decode(r.Before).Text != text.Text {
			return nil, fmt.Errorf("cannot write %s: it has changed since it was read", r.Path)
		}
		if r.After, err = source.ApplySaved(r.Before, changes[key]...); err != nil {
			return nil, fmt.Errorf("cannot write %s: %w", r.Path, err)
		}
		all = append(all, r)
	}
	return all, nil
}

func (f *findings) writeDiff(w io.Writer, changes edit.Changes) {
	lines := func(text string) []byte { return []byte(source.WithLineEnd(text, "\n")) }
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		text := f.snapshot.File(key).Source
		name := f.place(source.Location{File: text}).File
		_, patch, _ := strings.Cut(string(diff.Diff(name, lines(text.Text), name, lines(source.Apply(text.Text, changes[key]...)))), "\n")
		fmt.Fprintln(w, printableLines(patch))
	}
}
