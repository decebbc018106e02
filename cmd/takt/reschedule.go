package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/report"
	"takt/internal/service/settings"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

func newReschedule() *cobra.Command {
	var (
		input  plantFlags
		search searchFlags
		output scheduleFlags
		broken breakdownFlags
		repair repairFlags
	)
	cmd := &cobra.Command{
		Use:   "reschedule PLANT SCHEDULE",
		Short: "Repair a schedule once, as a running twin would",
		Long: "Repair a schedule once, as a running twin would: a right shift, then a reorder if that scores better.\n\nMethods:\n" +
			fmt.Sprintf("  %-12s keeps every choice and queue, and delays only what must be delayed\n", reschedule.RightShift) +
			listSolvers(func(m solvers.Method) bool { return m.Repairs }),
		Example: `  takt reschedule plant.yaml plan.json --down press-1 --at 90 --repair 2h
  takt reschedule lines.json plan.json --down F1-M2 --at 300 --repair 45 --method dma --weights 0.5,0.5`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			began := time.Now()
			o, err := repair.options(cmd, &search)
			if err != nil {
				return err
			}
			if err := output.check(args[0]); err != nil {
				return err
			}
			p, old, err := input.loadWithSchedule(cmd, args[0], args[1])
			if err != nil {
				return err
			}
			if err := checkBeforeRepair(cmd, p, old, args[1]); err != nil {
				return err
			}
			at := twin.Situation{Plant: p, Schedule: old, Now: old.Now, Downtimes: old.Downtimes}
			reason, err := broken.apply(&at)
			if err != nil {
				return err
			}
			if o.Freeze, err = p.ParseDuration(repair.freeze); err != nil {
				return usageError("--freeze: %w", err)
			}
			stop := watchSearch(cmd, p, &o.Search, began)
			s, err := reschedule.Repair(cmd.Context(), at, o)
			stop()
			if err != nil {
				return err
			}
			s.Reason = reason + explain.NewBreaches(old, s)
			return output.write(cmd, p, s, report.Revision(s).String())
		},
	}
	input.add(cmd)
	search.add(cmd, 2*time.Second)
	output.add(cmd)
	broken.add(cmd)
	repair.add(cmd)
	return cmd
}

// checkBeforeRepair refuses the schedule of another plant. Of any other it prints the faults as warnings,
// since a plant that has changed is a good reason for a repair.
func checkBeforeRepair(cmd *cobra.Command, p *plant.Plant, s *plant.Schedule, path string) error {
	x := plant.NewIndex(p)
	faults, faulty := errors.AsType[plant.Faults](inFile(path, x.Check(s)))
	if !faulty {
		return nil
	}
	belongs := func(row plant.Row) bool {
		m, _ := x.Machine(row.Machine)
		return m != nil && x.Order(row.Order) != nil
	}
	if len(s.Operations) > 0 && !slices.ContainsFunc(s.Operations, belongs) {
		return fmt.Errorf("%s: no operation names an order and a machine of this plant; give the plant that the schedule was made for",
			path)
	}
	printWarnings(cmd, faults)
	return nil
}

// repairFlags choose a repair's method and score.
type repairFlags struct {
	reorder   settings.Reorder
	freeze    string
	moveCost  float64
	keepSites bool
}

func (f *repairFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.reorder.Define(flags)
	flags.Float64Var(&f.moveCost, "move-cost", 0,
		"price of moving one operation, in the objective's unit (default 2% of the mean operation)")
	flags.BoolVar(&f.keepSites, "keep-sites", false, "move no work to another site")
	flags.StringVar(&f.freeze, "freeze", "0", "keep the machine, mold and queue order of what is due to start within this time")
}

// options returns all but the freeze, which is in the plant's time unit.
func (f *repairFlags) options(cmd *cobra.Command, search *searchFlags) (o reschedule.Options, err error) {
	if o.Search, err = search.options(cmd); err != nil {
		return o, err
	}
	o.KeepSites = f.keepSites
	if cmd.Flags().Changed("move-cost") {
		o.MoveCost = &f.moveCost
	}
	if o, err = f.reorder.Apply(o); err != nil {
		return o, exitError{exitUsage, err}
	}
	return o, nil
}
