package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/load"
	"takt/solvers"
	"takt/twin/plant"
)

// loadFlags say which map of which plan to show, and where.
type loadFlags struct {
	by, site, out string
	input         plantFlags
	search        searchFlags
}

func newLoad() *cobra.Command {
	var f loadFlags
	cmd := &cobra.Command{
		Use:   "load PLANT [SCHEDULE]",
		Short: "Show a plan's bottlenecks, and its load against capacity",
		Long: `Rank a plan's bottlenecks by the lateness that they cause, and show the load of each machine group, worker, pool and mold
against its capacity. With no SCHEDULE, the plant is planned first.`,
		Example: `  takt load plant.yaml plan.json
  takt load plant.yaml --by day --out load.html`,
		Args: cobra.RangeArgs(1, 2),
		RunE: f.run,
	}
	cmd.Flags().StringVar(&f.by, "by", "week", "the periods of the map: day or week")
	cmd.Flags().StringVar(&f.site, "site", "", "map only this site")
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "write it to this .html, .xlsx, .csv or .json file")
	f.input.add(cmd)
	f.search.add(cmd, 5*time.Second)
	return cmd
}

func (f *loadFlags) run(cmd *cobra.Command, args []string) error {
	by := load.Grain(strings.ToLower(f.by))
	if by != load.Day && by != load.Week {
		return usageError("--by takes day or week, not %q", f.by)
	}
	write, err := load.Writer(f.out)
	if f.out != "" && err != nil {
		return exitError{exitUsage, err}
	}
	for _, path := range args {
		if sameFile(f.out, path) {
			return usageError("--out %s would overwrite what it is made from; choose another name", f.out)
		}
	}
	p, s, err := f.plan(cmd, args)
	if err != nil {
		return err
	}
	plan := explain.New(p, s)
	r := &load.Report{Plant: p.Name, Ranking: load.Rank(plan, s.Now)}
	if r.Load, err = load.NewHeatMap(plan, s.Now, by, f.site); err != nil {
		return usageError("%w", err)
	}
	if wantsJSON(cmd) {
		err = printJSON(cmd, r)
	} else {
		_, err = fmt.Fprint(cmd.OutOrStdout(), r)
	}
	if err != nil || f.out == "" {
		return err
	}
	content, err := write(r)
	if err != nil {
		return fmt.Errorf("%s: %w", f.out, err)
	}
	return os.WriteFile(f.out, content, 0o666)
}

// plan reads the plant, and reads or makes its schedule.
func (f *loadFlags) plan(cmd *cobra.Command, args []string) (*plant.Plant, *plant.Schedule, error) {
	if len(args) == 2 {
		return f.input.loadPlan(cmd, args[0], args[1])
	}
	o, err := f.search.options(cmd)
	if err != nil {
		return nil, nil, err
	}
	p, err := f.input.load(cmd, args[0])
	if err != nil {
		return nil, nil, err
	}
	s, err := solvers.Solve(cmd.Context(), p, o)
	return p, s, err
}

// loadPlan reads a plant and a schedule that must be valid for it, and works out the schedule's figures, which its file may lack.
func (f *plantFlags) loadPlan(cmd *cobra.Command, plantPath, schedulePath string) (*plant.Plant, *plant.Schedule, error) {
	p, s, err := f.loadWithSchedule(cmd, plantPath, schedulePath)
	if err != nil {
		return nil, nil, err
	}
	x := plant.NewIndex(p)
	if err := inFile(schedulePath, x.Check(s)); err != nil {
		return nil, nil, fmt.Errorf("%w\nThe schedule does not fit the plant; mend it with takt reschedule, or leave it out to plan afresh", err)
	}
	s.KPIs, s.Orders = x.Measure(s)
	return p, s, nil
}
