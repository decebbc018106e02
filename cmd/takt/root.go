package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "takt",
		Short: "A digital twin that keeps the production schedule of a network of factories true",
		Example: `  takt demo
  takt solve plant.yaml --time 5s --out plan.html
  takt serve plant.yaml`,
		Version:       version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().Bool("json", false, "print one JSON document to stdout")
	root.AddCommand(
		newDemo(), newServe(), newSolve(), newCheck(), newReschedule(), newWhatif(), newLoad(), newRisk(),
		newConvert(), newSync(), newSim(), newWatch(), newGateway(), newWorker(), newGenerate(),
		newBench(), newBackup(), newRestore(), newPassword(), newVersion(),
	)
	explainArguments(root)
	return root
}

// explainArguments makes a command, and those below it, answer a wrong number of arguments with the ones that it takes.
func explainArguments(cmd *cobra.Command) {
	if check := cmd.Args; check != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error {
			if err := check(cmd, args); err != nil {
				return fmt.Errorf("%w\nUsage: %s", err, cmd.UseLine())
			}
			return nil
		}
	}
	for _, below := range cmd.Commands() {
		explainArguments(below)
	}
}

// applyEnvironment gives each flag that the command line left out the value of its TAKT_ variable.
func applyEnvironment(cmd *cobra.Command) error {
	var faults []error
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := "TAKT_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !f.Changed {
			if err := cmd.Flags().Set(f.Name, value); err != nil {
				faults = append(faults, fmt.Errorf("%s: %w", name, err))
			}
		}
	})
	return errors.Join(faults...)
}

// wantsJSON reports whether --json is set.
func wantsJSON(cmd *cobra.Command) bool {
	on, _ := cmd.Flags().GetBool("json")
	return on
}

// printJSON writes the command's one JSON document.
func printJSON(cmd *cobra.Command, v any) error {
	return json.NewEncoder(cmd.OutOrStdout()).Encode(v)
}
