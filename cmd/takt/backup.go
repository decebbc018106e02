package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/service/serve/datadir"
	"takt/internal/service/settings"
)

func newBackup() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup [FILE]",
		Short: "Copy the twin into one file, also while takt serves",
		Long: `Copies the twin of a data folder into one file: the plant, all that readings have said, and the
revisions. It works while takt serves that folder, and when it is stopped.`,
		Example: `  takt backup monday.tar.gz
  takt backup --data /var/lib/takt --out /backups/takt.tar.gz`,
		Args: cobra.MaximumNArgs(1),
	}
	load := settings.Flags(cmd.Flags(), settings.Folder)
	out := cmd.Flags().String("out", "", "the `file` to write (default takt-backup-DATE-TIME.tar.gz)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := load()
		if err != nil {
			return err
		}
		path := *out
		if len(args) == 1 {
			path = args[0]
		} else if path == "" {
			path = time.Now().Format("takt-backup-20060102-150405.tar.gz")
		}
		if err := datadir.Backup(cmd.Context(), s.Data, path); err != nil {
			return err
		}
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		if wantsJSON(cmd) {
			return printJSON(cmd, map[string]any{"file": path, "bytes": info.Size()})
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Backed up %s to %s (%d KB).\n", s.Data, path, (info.Size()+1023)>>10)
		return nil
	}
	return cmd
}
