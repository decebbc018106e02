package main

import (
	"io"

	"github.com/spf13/cobra"

	"takt/internal/analysis/risk"
	"takt/reschedule"
)

func newRisk() *cobra.Command {
	var (
		input plantFlags
		o     risk.Options
		all   bool
	)
	cmd := &cobra.Command{
		Use:   "risk PLANT SCHEDULE",
		Short: "Give each order of a schedule its chance of being on time",
		Long: `Play a schedule many times while machines break down and run times vary, as their mtbf, mttr and spread say.
Print each order's chance of being on time, with right shifts only and if takt reorders, the moments by which it is done
in half and in nine tenths of the runs, and the machines that lose most dates.`,
		Example: `  takt risk plant.yaml plan.json
  takt risk plant.xlsx plan.json --runs 5000 --json`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.Runs < 1 || o.Runs > risk.MaxRuns {
				return usageError("--runs cannot be %d; give 1 to %d", o.Runs, risk.MaxRuns)
			}
			if o.Threads < 0 {
				return usageError("--threads cannot be negative")
			}
			p, s, err := input.loadWithSchedule(cmd, args[0], args[1])
			if err != nil {
				return err
			}
			if err := checkBeforeRepair(cmd, p, s, args[1]); err != nil {
				return err
			}
			r, err := risk.Assess(cmd.Context(), reschedule.After(p, s), o)
			if err != nil {
				return err
			}
			if wantsJSON(cmd) {
				return printJSON(cmd, r)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), r.Text(all))
			return err
		},
	}
	input.add(cmd)
	flags := cmd.Flags()
	flags.IntVar(&o.Runs, "runs", risk.DefaultRuns, "how often to play the schedule")
	flags.Uint64Var(&o.Seed, "seed", 1, "seed of the runs; the same seed gives the same figures")
	flags.IntVar(&o.Threads, "threads", 0, "threads to use; the figures do not depend on it (default: all cores)")
	flags.BoolVar(&all, "all", false, "list every open order and every machine")
	return cmd
}
