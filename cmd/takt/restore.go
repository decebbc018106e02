package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"takt/internal/service/serve/datadir"
	"takt/internal/service/settings"
)

func newRestore() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Make a data folder from a backup",
		Long:  "Makes a data folder from a file that takt backup wrote. The folder must be new or empty.",
		Example: `  takt restore monday.tar.gz --data restored
  takt serve --data restored`,
		Args: cobra.ExactArgs(1),
	}
	load := settings.Flags(cmd.Flags(), settings.Folder)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := load()
		if err != nil {
			return err
		}
		summary, err := datadir.Restore(args[0], s.Data)
		if err != nil {
			return err
		}
		if wantsJSON(cmd) {
			return printJSON(cmd, summary)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Restored revision %d and %d readings. Go on with: takt serve --data %s\n",
			summary.Revision, summary.Readings, s.Data)
		return nil
	}
	return cmd
}
