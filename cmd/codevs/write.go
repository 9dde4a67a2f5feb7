package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/project"
)

// holdSignals keeps the process alive while it writes files, and returns a context
// that ends if it is asked to stop. A second Ctrl-C must not cut the undoing short.
func holdSignals(cmd *cobra.Command) (ctx context.Context, release func()) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	return signal.NotifyContext(cmd.Context(), signals...)
}

// rewrite changes all of some files, or none.
func rewrite(cmd *cobra.Command, revisions []project.Revision) error {
	ctx, release := holdSignals(cmd)
	defer release()
	err := project.RewriteContext(ctx, revisions...)
	if err != nil && err == ctx.Err() { //nolint:errorlint // a wrapped one says what could not be undone
		return errUndone
	}
	return err
}

// writeOutput replaces the file that a flag names, whole or not at all. What cannot be
// replaced, such as a device, or a file in a read-only folder, is written in place.
func writeOutput(cmd *cobra.Command, path string, data []byte) error {
	if info, err := os.Lstat(path); err == nil && !project.IsFile(info.Mode()) || project.CanWrite(path) != nil {
		return writeInPlace(path, data)
	}
	_, release := holdSignals(cmd)
	defer release()
	return project.WriteFile(path, data)
}

func writeInPlace(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	out, flush := guard(file)
	_, err = out.Write(data)
	flush()
	return errors.Join(err, file.Close())
}

// recoverHere settles what a killed command has left in or above the current folder.
func recoverHere(cmd *cobra.Command) {
	if here, err := project.Abs("."); err == nil && cmd.Name() != cobra.ShellCompRequestCmd { // a shell would hide the report
		recoverFolders(cmd.ErrOrStderr(), here)
	}
}

// recoverAround does so for the folders of some models, and reports whether they must be read again.
func recoverAround(models *check.Snapshot, stderr io.Writer) bool {
	var folders []string
	for key := range models.Files() {
		if filepath.IsAbs(key) {
			folders = append(folders, filepath.Dir(key))
		}
	}
	return recoverFolders(stderr, folders...)
}

// recoverFolders only tells of a failure, since this command may have nothing to do with those files.
func recoverFolders(stderr io.Writer, folders ...string) (recovered bool) {
	reports, err := project.Recover(folders...)
	for _, report := range reports {
		fmt.Fprintln(stderr, printableLines(report))
	}
	if err != nil {
		fmt.Fprintln(stderr, printableLines(err.Error()))
	}
	return len(reports) > 0 && err == nil
}
