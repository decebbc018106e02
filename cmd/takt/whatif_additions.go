package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"takt/internal/analysis/whatif"
	"takt/solvers"
)

// additionFlags name capacity to try, and what it costs.
type additionFlags struct {
	overtime, members, machines, molds, costs []string
	suggest                                   bool
	worth                                     float64
	schedule                                  string
}

func (f *additionFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.suggest, "suggest", false, "try the likeliest additions for the bottlenecks, and rank them by net gain")
	flags.StringArrayVar(&f.overtime, "overtime", nil, "try overtime `when`: saturday, 2027-03-06, or CALENDAR,CALENDAR=2027-03-06 06:00..14:00")
	flags.StringArrayVar(&f.members, "add-member", nil, "try one more in this `pool`, or another worker like this one")
	flags.StringArrayVar(&f.machines, "add-machine", nil, "try another `machine` like this one, or in this group")
	flags.StringArrayVar(&f.molds, "add-mold", nil, "try another copy of this `mold`")
	flags.StringArrayVar(&f.costs, "cost", nil,
		"what an addition costs, as `kind=amount`: overtime for each hour; member, machine, mold or machine:NAME for the whole plan")
	flags.Float64Var(&f.worth, "hour-worth", 0, "the money that an hour is worth, where gains are counted in hours")
	flags.StringVar(&f.schedule, "schedule", "", "the schedule `file` that additions start from (default a new plan)")
}

// asked reports whether the command line is about additions. It refuses one that is also about other variants, or names none.
func (f *additionFlags) asked(cmd *cobra.Command) (bool, error) {
	given := func(names ...string) string {
		if i := slices.IndexFunc(names, cmd.Flags().Changed); i >= 0 {
			return names[i]
		}
		return ""
	}
	about, other := given("cost", "hour-worth", "schedule"), given("scale", "no-sharing", "add-order", "down", "at", "repair")
	switch asked := f.suggest || len(f.additions()) > 0; {
	case asked && other != "":
		return false, usageError("--%s does not go with added capacity, which has a table of its own; ask the two questions one by one", other)
	case !asked && about != "":
		return false, usageError("--%s goes with --suggest, --overtime, --add-member, --add-machine or --add-mold", about)
	default:
		return asked, nil
	}
}

func (f *additionFlags) additions() (all []whatif.Addition) {
	for _, text := range f.overtime {
		all = append(all, whatif.ParseOvertime(text))
	}
	add := func(kind whatif.Kind, ids []string) {
		for _, id := range ids {
			all = append(all, whatif.Addition{Kind: kind, Of: id})
		}
	}
	add(whatif.Member, f.members)
	add(whatif.Machine, f.machines)
	add(whatif.Mold, f.molds)
	return all
}

// advise prints what the additions would gain. The search's time counts from when the command began.
func (f *additionFlags) advise(cmd *cobra.Command, input *plantFlags, path string, o solvers.Options, began time.Time) (err error) {
	q := whatif.Inquiry{Additions: f.additions(), Suggest: f.suggest, Worth: f.worth}
	if q.Costs, err = whatif.ParseCosts(f.costs); err != nil {
		return usageError("--cost: %w", err)
	}
	if f.schedule == "" {
		q.At.Plant, err = input.load(cmd, path)
	} else if q.At.Plant, q.At.Schedule, err = input.loadPlan(cmd, path, f.schedule); err == nil {
		q.At.Now, q.At.Downtimes = q.At.Schedule.Now, q.At.Schedule.Downtimes
	}
	if err != nil {
		return err
	}
	if q.Options.Search = o; o.Time > 0 {
		q.Options.Search.Time = max(o.Time-time.Since(began), 1)
	}
	advice, err := whatif.Advise(cmd.Context(), q)
	switch {
	case errors.As(err, new(whatif.BadInquiry)):
		return exitError{exitUsage, err}
	case err != nil:
		return err
	case wantsJSON(cmd):
		err = printJSON(cmd, advice)
	default:
		_, err = fmt.Fprint(cmd.OutOrStdout(), advice)
	}
	if err == nil && advice.Base.Unscheduled > 0 {
		return exitError{status: exitUnscheduled}
	}
	return err
}
