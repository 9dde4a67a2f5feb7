package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/codevs-lang/codevs/lsp"
)

func newLSPCommand() *cobra.Command {
	var verbose bool
	var client int
	cmd := &cobra.Command{
		Use:     "lsp",
		Short:   "Run the language server",
		Long:    "Run the language server on standard input and output. An editor starts it; its log goes to standard error.",
		Example: "  codevs lsp --stdio",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := lsp.Serve(newStdio(), lsp.Options{Version: version(), Log: newLogger(cmd.ErrOrStderr(), verbose), ClientProcess: client})
			if errors.Is(err, lsp.ErrNoShutdown) {
				return wanting(err) // the protocol prescribes status 1
			}
			return err
		},
	}
	cmd.Flags().BoolVarP(&verbose, "verbose", "v", false, "log every message")
	// Editors add these two by themselves.
	cmd.Flags().Bool("stdio", true, "use standard input and output, the only transport")
	cmd.Flags().IntVar(&client, "clientProcessId", 0, "end when the process with this `ID` does")
	return cmd
}

// newLogger returns a logger that writes lines for people to read.
func newLogger(w io.Writer, verbose bool) *zap.Logger {
	level := zap.InfoLevel
	if verbose {
		level = zap.DebugLevel
	}
	encoder := zapcore.NewConsoleEncoder(zap.NewDevelopmentEncoderConfig())
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level))
}
