package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/analysis/whatif"
	"takt/twin"
	"takt/twin/plant"
)

// whatifFlags name the variants, and say how to plan them.
type whatifFlags struct {
	scales, orders    []string
	noSharing         bool
	broken            breakdownFlags
	more              additionFlags
	input             plantFlags
	search            searchFlags
	solver, objective string
}

func newWhatif() *cobra.Command {
	var f whatifFlags
	cmd := &cobra.Command{
		Use:   "whatif PLANT",
		Short: "Compare variants of a plant side by side, and find what would help",
		Long: `Compare variants of a plant side by side. Each is planned with the same seed and an equal share of --time.
A breakdown or a new order meets the plan of the plant as it is, at the moment --at. It gets two rows:
the right shift, which keeps every queue, and the reorder that a running twin would make.

Added capacity is tried from one plan, and ranked by its gain less its cost. --suggest picks what to try from the bottlenecks.`,
		Example: `  takt whatif plant.yaml --no-sharing --scale mold-cost=0.5,1,2
  takt whatif plant.yaml --down press-1 --at 90 --repair 4h
  takt whatif plant.yaml --add-order rush.yaml
  takt whatif plant.yaml --overtime saturday --add-mold lid --cost overtime=300 --cost mold=9000
  takt whatif plant.yaml --suggest --schedule plan.json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.scales, "scale", nil,
		"factors for mold-cost, mold-time, transport-cost or transport-time, as name=0.5,1,2; repeat it to try every mix")
	flags.BoolVar(&f.noSharing, "no-sharing", false, "keep every mold at its site")
	flags.StringArrayVar(&f.orders, "add-order", nil,
		"a JSON or YAML `file` with a new order, or a list of them; tells the date that can be promised")
	f.broken.add(cmd)
	f.more.add(cmd)
	flags.Lookup("at").Usage = "when the breakdown happens or the order comes: " +
		"a number of time units, or a date and time (default the plant's start)"
	flags.StringVar(&f.solver, "solver", "auto", "the method for first plans; see takt solve --help")
	flags.StringVar(&f.objective, "objective", "", "the one figure to plan for (default the plant's first)")
	f.input.add(cmd)
	f.search.add(cmd, 10*time.Second)
	return cmd
}

func (f *whatifFlags) run(cmd *cobra.Command, path string) error {
	began := time.Now()
	o, err := f.search.options(cmd)
	if err != nil {
		return err
	}
	o.Solver = f.solver
	if f.objective != "" {
		o.Objectives = []plant.Objective{plant.Objective(strings.ToLower(f.objective))}
	}
	if err := o.Validate(false); err != nil {
		return usageError("%w", err)
	}
	if asked, err := f.more.asked(cmd); err != nil {
		return err
	} else if asked {
		return f.more.advise(cmd, &f.input, path, o, began)
	}
	q, err := f.question(cmd, path)
	if err != nil {
		return err
	}
	q.Search = o
	if o.Time > 0 {
		q.Search.Time = max(o.Time-time.Since(began), 1)
	}
	answer, err := whatif.Ask(cmd.Context(), q)
	if err != nil {
		return err
	}
	return printAnswer(cmd, answer, len(q.Orders))
}

// question reads the plant and the new orders, and makes the variants.
func (f *whatifFlags) question(cmd *cobra.Command, path string) (q whatif.Question, err error) {
	scales, err := whatif.ParseScales(f.scales)
	events := len(f.orders) + len(f.broken.down)
	switch {
	case err != nil:
		return q, usageError("--scale: %w", err)
	case len(scales)+events == 0 && !f.noSharing:
		return q, usageError("name a variant with --scale, --no-sharing, --down or --add-order, or try more capacity with --suggest")
	case events == 0 && cmd.Flags().Changed("at"):
		return q, usageError("--at goes with --down or --add-order; the other variants are planned from the plant's start")
	}
	if q.Plant, err = f.input.load(cmd, path); err != nil {
		return q, err
	}
	aboutMolds := f.noSharing || slices.ContainsFunc(scales, func(s whatif.Scale) bool { return strings.HasPrefix(s.Name, "mold-") })
	if aboutMolds && len(q.Plant.MoldTransport) == 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning: the plant has no mold_transport, so its molds stay where they are in every variant")
	}
	q.Variants = whatif.Scaled(q.Plant, scales)
	if f.noSharing {
		q.Variants = append(q.Variants, whatif.NoSharing(q.Plant))
	}
	for _, path := range f.orders {
		file, err := openInput(cmd, path)
		if err != nil {
			return q, err
		}
		orders, err := q.Plant.ReadOrders(file, path)
		file.Close()
		if err != nil {
			return q, err
		}
		q.Orders = append(q.Orders, orders...)
	}
	at := twin.Situation{Plant: q.Plant}
	_, err = f.broken.apply(&at)
	q.Now, q.Downtimes = at.Now, at.Downtimes
	return q, err
}

// printAnswer ends with the status for unscheduled orders if the plant as it is has any, or a new order cannot be promised.
func printAnswer(cmd *cobra.Command, answer *whatif.Answer, newOrders int) (err error) {
	if wantsJSON(cmd) {
		err = printJSON(cmd, answer)
	} else {
		_, err = fmt.Fprint(cmd.OutOrStdout(), answer)
	}
	if all := answer.Variants; err == nil && (len(all[0].Unscheduled) > 0 || len(all[len(all)-1].Promises) < newOrders) {
		return exitError{status: exitUnscheduled}
	}
	return err
}
