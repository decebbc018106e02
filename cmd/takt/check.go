package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"takt/internal/analysis/report"
	"takt/solvers"
	"takt/twin/plant"
)

// verdict is what takt check prints with --json.
type verdict struct {
	Valid    bool           `json:"valid"`
	Faults   []plant.Fault  `json:"faults"`
	Warnings []plant.Fault  `json:"warnings"`
	KPIs     *plant.Figures `json:"kpis,omitempty"`
}

func newCheck() *cobra.Command {
	var source plantFlags
	var objectives []string
	cmd := &cobra.Command{
		Use:   "check PLANT [SCHEDULE]",
		Short: "List every fault of a plant, or of a schedule for it",
		Long: `List every fault of a plant, or of a schedule for it, each with its file, place and cure.
The schedule may come from any program. The exit status is 1 if there is a fault.`,
		Example: `  takt check plant.yaml
  takt check plant.xlsx plan.json`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			asked := solvers.Options{Objectives: objectivesOf(objectives)}
			if err := asked.Validate(false); err != nil {
				return exitError{exitUsage, err}
			}
			p, s, warnings, err := source.judge(cmd, args, asked.Objectives)
			faults, faulty := errors.AsType[plant.Faults](err)
			if err != nil && !faulty {
				return err
			}
			if wantsJSON(cmd) {
				v := verdict{Valid: !faulty, Faults: neverNull(faults), Warnings: neverNull(warnings)}
				if v.Valid && s != nil {
					v.KPIs = &s.KPIs
				}
				return cmp.Or(printJSON(cmd, v), err)
			}
			printWarnings(cmd, warnings)
			if !faulty {
				printValid(cmd.OutOrStdout(), args, p, s)
			}
			return err
		},
	}
	source.add(cmd)
	cmd.Flags().StringSliceVar(&objectives, "objective", nil, "judge a front by these, as given to takt solve (default: the plant's)")
	return cmd
}

// judge reads the plant and the schedule, if there is one, and checks the one against the other.
func (f *plantFlags) judge(
	cmd *cobra.Command, args []string, objectives []plant.Objective,
) (*plant.Plant, *plant.Schedule, []plant.Fault, error) {
	if len(args) == 1 {
		p, warnings, err := f.read(cmd, args[0])
		return p, nil, warnings, err
	}
	p, s, warnings, err := f.readWithSchedule(cmd, args[0], args[1])
	if err == nil {
		if len(objectives) > 0 {
			p.Objectives = objectives
		}
		err = inFile(args[1], plant.Check(p, s))
	}
	return p, s, warnings, err
}

// neverNull returns a list that is [] in JSON when it is empty.
func neverNull(list []plant.Fault) []plant.Fault { return append([]plant.Fault{}, list...) }

func printValid(w io.Writer, args []string, p *plant.Plant, s *plant.Schedule) {
	x := plant.NewIndex(p)
	machines, operations := 0, 0
	for _, site := range p.Sites {
		machines += len(site.Machines)
	}
	for i := range p.Orders {
		operations += len(x.Operations(&p.Orders[i]))
	}
	fmt.Fprintf(w, "%s is valid: %s, %s, %s, %s.\n", args[0],
		report.Count(len(p.Sites), "site"), report.Count(machines, "machine"),
		report.Count(len(p.Orders), "order"), report.Count(operations, "operation"))
	if s == nil {
		return
	}
	k := s.KPIs
	fmt.Fprintf(w, "%s is valid: makespan %.10g, cost %.10g, quality %.10g, tardiness %.10g, profit %.10g.\n",
		args[1], k.Makespan, k.Cost, k.Quality, k.Tardiness, k.Profit)
	if s.Now > 0 {
		fmt.Fprintf(w, "What began before its now, %s, is taken as fact.\n", s.Clock(s.Now))
	}
	if slices.ContainsFunc(s.Operations, func(r plant.Row) bool { return r.Reported && r.Start >= s.Now }) {
		fmt.Fprintln(w, "Operations that it marks as reported are taken as fact.")
	}
	if len(s.Unscheduled) > 0 {
		fmt.Fprintf(w, "It leaves %s unscheduled.\n", report.Count(len(s.Unscheduled), "order"))
	}
}
