package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/analysis/report"
	"takt/solvers"
	"takt/twin/plant"
)

func newSolve() *cobra.Command {
	var (
		input      plantFlags
		search     searchFlags
		output     scheduleFlags
		solver     string
		objectives []string
		frontSize  int
		robust     bool
	)
	cmd := &cobra.Command{
		Use:   "solve PLANT",
		Short: "Plan a plant once",
		Long: "Plan a plant once. Ctrl-C gives the best schedule so far.\n\nSolvers:\n" +
			listSolvers(func(m solvers.Method) bool { return m.Plans }),
		Example: `  takt solve plant.yaml --time 5s --out plan.html
  takt solve plant.xlsx --objective makespan,cost --json
  takt solve plant.yaml --robust --out schedule.json
  takt solve shop.fjs --solver ima --iterations 200 --seed 7`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			began := time.Now()
			o, err := search.options(cmd)
			if err != nil {
				return err
			}
			o.Solver, o.FrontSize, o.Robust = solver, frontSize, robust
			o.Objectives = objectivesOf(objectives)
			if err := o.Validate(false); err != nil {
				return exitError{exitUsage, err}
			}
			if err := output.check(args[0]); err != nil {
				return err
			}
			p, err := input.load(cmd, args[0])
			if err != nil {
				return err
			}
			stop := watchSearch(cmd, p, &o, began)
			s, err := solvers.Solve(cmd.Context(), p, o)
			stop()
			if err != nil {
				return err
			}
			return output.write(cmd, p, s, report.Summary(p, s, o.Objectives...))
		},
	}
	input.add(cmd)
	search.add(cmd, 10*time.Second)
	output.add(cmd)
	cmd.Flags().StringVar(&solver, "solver", "auto", "the method, out of the list above")
	cmd.Flags().StringSliceVar(&objectives, "objective", nil,
		"makespan, cost, quality, tardiness or profit; several give a Pareto front (default the plant's)")
	cmd.Flags().IntVar(&frontSize, "front-size", 100, "the most schedules that a front keeps")
	cmd.Flags().BoolVar(&robust, "robust", false, "plan for the best average result, given the machines' mtbf, mttr and spread")
	return cmd
}

// listSolvers returns a line for each solver that is wanted.
func listSolvers(wanted func(solvers.Method) bool) string {
	var lines []string
	for _, m := range solvers.List() {
		if wanted(m) {
			lines = append(lines, fmt.Sprintf("  %-12s %s", m.Name, m.Summary))
		}
	}
	return strings.Join(lines, "\n")
}

// objectivesOf reads the values of --objective. They are not yet validated.
func objectivesOf(names []string) []plant.Objective {
	var objectives []plant.Objective
	for _, name := range names {
		objectives = append(objectives, plant.Objective(strings.ToLower(strings.TrimSpace(name))))
	}
	return objectives
}
