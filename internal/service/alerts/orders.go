package alerts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/report"
	"takt/twin/plant"
)

// eachOrder judges the orders that a rule admits, those due first ahead. The orders that takt added matter only through those they supply.
func eachOrder(judge func(Rule, *Floor, *plant.Order) finding) func(Rule, *Floor) []finding {
	return func(r Rule, f *Floor) (all []finding) {
		added := report.AddedIDs(f.Plan.Schedule)
		var orders []*plant.Order
		for i := range f.Plan.Index.Plant.Orders {
			o := &f.Plan.Index.Plant.Orders[i]
			if !added[o.ID] && r.Priority.admit(o.Priority) && r.Customer.admit(o.Customer) && r.Only.admit(o.ID, o.Product) {
				orders = append(orders, o)
			}
		}
		never := plant.Never
		slices.SortStableFunc(orders, func(a, b *plant.Order) int { return cmp.Compare(*cmp.Or(a.Due, &never), *cmp.Or(b.Due, &never)) })
		for _, o := range orders {
			found := judge(r, f, o)
			found.Subject, found.revision = Subject{"order", o.ID}, cmp.Or(found.revision, f.Plan.Schedule.Revision)
			all = append(all, found)
		}
		return all
	}
}

func orderName(o *plant.Order) string {
	if o.Customer == "" {
		return o.ID
	}
	return o.ID + " for " + o.Customer
}

// undated returns the finding for an order that has no end to hold against a due date, or else its outcome.
func (f *Floor) undated(o *plant.Order, ifUnscheduled level) (plant.Outcome, *finding) {
	outcome, planned := f.Plan.Outcome(o.ID)
	switch {
	case o.Due == nil:
		return outcome, &finding{text: orderName(o) + " has no due date."}
	case f.Plan.Unscheduled(o.ID):
		return outcome, &finding{level: ifUnscheduled, text: orderName(o) + " has no place in the plan, so it cannot be on time."}
	case !planned:
		return outcome, &finding{level: unknown}
	case !f.Plan.Finished(o.ID, f.Now):
		return outcome, nil
	case outcome.Late > 0:
		return outcome, &finding{text: fmt.Sprintf("%s is done, %s late.", orderName(o), explain.InWords(outcome.Late))}
	}
	return outcome, &finding{text: orderName(o) + " is done, on time."}
}

// chanceMargin is how far a chance must rise above its limit to clear. It is several times the error of a thousand runs.
const chanceMargin = 0.05

func judgeChance(r Rule, f *Floor, o *plant.Order) finding {
	outcome, other := f.undated(o, met)
	if other != nil {
		return *other
	}
	chance, known := f.Chances.Of[o.ID]
	switch {
	case !known && f.Chances.Blind != nil && f.Chances.Blind(o.ID):
		return judgeLate(r, f, o)
	case !known:
		return finding{level: unknown}
	}
	clearsAt := r.Below + min(chanceMargin, (1-r.Below)/2)
	found := finding{level: levelOf(Share(chance), r.Below, clearsAt), revision: f.Chances.Revision}
	found.text = fmt.Sprintf("%s Its chance of being on time is %s.", f.dates(o, outcome), percent(chance))
	if found.level == near {
		found.text += fmt.Sprintf(" The alert clears at %s.", clearsAt)
	}
	return found
}

// percent rounds down, so that a chance below a limit reads so. No number of runs makes a date certain.
func percent(chance float64) string {
	switch {
	case chance < 0.01:
		return "under 1%"
	case chance > 0.99:
		return "over 99%"
	}
	return fmt.Sprintf("%.0f%%", math.Floor(100*chance+1e-9))
}

// judgeLate clears an alert once the order has won back a twentieth of the time that it has left, since far dates drift more than near ones.
func judgeLate(r Rule, f *Floor, o *plant.Order) finding {
	outcome, other := f.undated(o, near)
	if other != nil {
		return *other
	}
	spare, margin := *o.Due+plantTime(r.By)-outcome.Done, max(f.Tolerance, (*o.Due-f.Now)/20)
	found := finding{level: levelOf(spare, 0, margin), text: f.dates(o, outcome)}
	if found.level == near {
		found.text += fmt.Sprintf(" The alert clears once it has gained %s more.", explain.InWords(margin-spare))
	}
	return found
}

// dates says how an order's end lies to its due date.
func (f *Floor) dates(o *plant.Order, outcome plant.Outcome) string {
	due := f.Plan.Schedule.Clock(*o.Due)
	if outcome.Done == *o.Due {
		return fmt.Sprintf("%s is due %s, and has no time to spare.", orderName(o), due)
	}
	if outcome.Done < *o.Due {
		return fmt.Sprintf("%s is due %s, and has %s to spare.", orderName(o), due, explain.InWords(*o.Due-outcome.Done))
	}
	text := fmt.Sprintf("%s is due %s, and will be %s late.", orderName(o), due, explain.InWords(outcome.Done-*o.Due))
	if f.Proposal != nil && slices.ContainsFunc(f.Proposal.Orders, func(p plant.Outcome) bool { return p.Order == o.ID && p.Late == 0 }) {
		text += " The reorder that waits for a decision would put it on time."
	}
	return text
}

func judgeUnscheduled(_ Rule, f *Floor, o *plant.Order) finding {
	for _, u := range f.Plan.Schedule.Unscheduled {
		if u.Order == o.ID {
			return finding{level: met, text: fmt.Sprintf("%s has no place in the plan: %s.", orderName(o), u.Reason)}
		}
	}
	return finding{text: orderName(o) + " has a place in the plan."}
}

func judgeShort(_ Rule, _ *Floor, o *plant.Order) finding {
	if o.Short == 0 {
		return finding{text: "All units of " + orderName(o) + " are made or planned."}
	}
	return finding{level: met, text: fmt.Sprintf("%s lacks %s of its %s units, and they are not planned.",
		orderName(o), amount(o.Short), amount(o.Quantity+o.Short))}
}

func amount(n float64) string { return fmt.Sprintf("%.10g", math.Round(100*n)/100) }

// judgeShortages keeps an alert for as long as the item lacks, however its dates move.
func judgeShortages(r Rule, f *Floor) (all []finding) {
	s := f.Plan.Schedule
	lacking := map[string]*plant.Shortage{}
	var items []string
	for _, lack := range s.Shortages {
		if sum := lacking[lack.Item]; sum != nil {
			sum.Quantity, sum.Needed = sum.Quantity+lack.Quantity, min(sum.Needed, lack.Needed)
		} else if r.Only.admit(lack.Item) {
			lacking[lack.Item], items = &lack, append(items, lack.Item)
		}
	}
	for _, item := range items {
		lack := lacking[item]
		latest, when := lack.Needed, "now"
		for _, entry := range f.Plan.Index.Items(item) {
			if entry.LeadTime != nil {
				latest = lack.Needed - *entry.LeadTime
			}
		}
		if latest > f.Now {
			when = "by " + s.Clock(latest)
		}
		found := finding{Subject: Subject{"item", item}, level: met, revision: s.Revision}
		found.text = fmt.Sprintf("The plan lacks %s of %s, first needed %s. Order it %s.", amount(lack.Quantity), item, s.Clock(lack.Needed), when)
		if r.Within != nil && latest > f.Now+plantTime(*r.Within) {
			found.level = near
		}
		all = append(all, found)
	}
	return all
}
