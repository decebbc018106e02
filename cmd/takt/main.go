// Command takt keeps the production schedule of a network of factories true.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	_ "time/tzdata" // plants name time zones that the host may lack

	"github.com/spf13/cobra"
)

// Exit statuses beside 0.
const (
	exitFailed      = 1 // bad input or a failed check
	exitUsage       = 2
	exitUnscheduled = 3
)

// exitError ends the program with a status of its own. One with no cause prints nothing.
type exitError struct {
	status int
	cause  error
}

func (e exitError) Error() string { return fmt.Sprint(e.cause) }
func (e exitError) Unwrap() error { return e.cause }

// usageError reports a wrong flag or argument that cobra cannot see.
func usageError(format string, args ...any) error {
	return exitError{exitUsage, fmt.Errorf(format, args...)}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, newRoot()))
}

// run executes a command line and returns its exit status.
func run(ctx context.Context, root *cobra.Command) int {
	parsed := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(applyEnvironment(cmd), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		parsed = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	exit := exitError{exitFailed, err}
	if !errors.As(err, &exit) && !parsed {
		exit.status = exitUsage
	}
	if exit.cause != nil {
		fmt.Fprintln(root.ErrOrStderr(), err)
	}
	if exit.status == exitUsage {
		fmt.Fprintf(root.ErrOrStderr(), "See '%s --help'.\n", cmd.CommandPath())
	}
	return exit.status
}
