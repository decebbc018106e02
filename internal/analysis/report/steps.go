package report

import (
	"fmt"
	"strings"

	"takt/twin/plant"
)

// steps tells what each step of a reorder won against the one before. Where takt's search follows the
// right shift at once there is nothing to tell apart, and it returns nil.
func steps(b plant.Timebase, all []plant.Step) (told []string) {
	const search = "auto"
	if len(all) < 2 || all[1].Solver == search {
		return nil
	}
	for i, step := range all[1:] {
		was := all[i]
		var won []string
		for _, o := range differing(was.KPIs, step.KPIs) {
			if gain := Gain(o, was.KPIs, step.KPIs); gain > 0 {
				won = append(won, fmt.Sprintf("%s of %s", Figure(b, o, gain), o))
			}
		}
		who, more, acts := strings.ToUpper(step.Solver), "", "reordered the jobs that wait for a line"
		if step.Solver == search {
			who, more, acts = "the search then", "a further ", "changed the plan"
		}
		if i > 0 && was.KPIs == all[0].KPIs {
			more = ""
		}
		switch {
		case len(won) > 0 && step.Solver == search:
			told = append(told, fmt.Sprintf("%s won back %s%s", who, more, strings.Join(won, " and ")))
		case len(won) > 0:
			told = append(told, fmt.Sprintf("%s %s, and won back %s", who, acts, strings.Join(won, " and ")))
		case step.Moved < was.Moved:
			told = append(told, fmt.Sprintf("%s found a plan that moves %s fewer", who, Count(was.Moved-step.Moved, "operation")))
		case step != plant.Step{Solver: step.Solver, Moved: was.Moved, KPIs: was.KPIs}:
			told = append(told, fmt.Sprintf("%s %s, with no gain in the figures of the whole plant", who, acts))
		default:
			told = append(told, who+" found nothing better")
		}
	}
	return told
}
