package forecast

import (
	"context"
	"slices"

	"takt/internal/analysis/lookback"
	"takt/internal/analysis/risk"
	"takt/internal/base/bug"
	"takt/internal/core/chance"
	"takt/internal/core/ledger"
	"takt/twin"
	"takt/twin/plant"
)

// Forecast is the risk of one schedule. It does not change.
type Forecast struct {
	*risk.Report
	Revision  int // in force when it was made
	Estimates []ledger.Estimate

	tolerance plant.Time
	orders    map[string]Order
	blind     map[string]bool
}

// Order is the outlook of one open order.
type Order struct {
	*risk.Order
	// Chance is the figure that fits this twin: OnTimeReordered, unless it never reorders.
	Chance float64

	scheduled plant.Time // when the schedule has it done; Planned is that after a right shift to now
}

// Of returns the outlook of an order that a schedule has done at some moment. There is none if nothing is known of what could delay it,
// or if its dates have moved since the forecast was made. f may be nil.
func (f *Forecast) Of(order *plant.Order, done plant.Time) (Order, bool) {
	if f == nil {
		return Order{}, false
	}
	o, known := f.orders[order.ID]
	if !known || (o.Due == nil) != (order.Due == nil) || o.Due != nil && *o.Due != *order.Due {
		return Order{}, false
	}
	return o, max(o.scheduled-done, done-o.scheduled) <= f.tolerance
}

// Blind reports whether an order was planned, and the runs could say nothing of it.
func (f *Forecast) Blind(order string) bool { return f.blind[order] }

// Assess plays a situation's schedule, with what the twin's history says of the machines. It takes one core.
func (c Config) Assess(ctx context.Context, at twin.Situation, runs int, seed uint64) (*Forecast, error) {
	f := &Forecast{tolerance: at.Tolerance, orders: map[string]Order{}, blind: map[string]bool{}}
	c.Read(func(t *twin.Twin, _ plant.Time) { f.Revision = t.Revision() })
	err := bug.Catch(func() (err error) {
		if history := lookback.LedgerOf(c.Read); history != nil {
			tried := *history
			tried.Plant = at.Plant // a trial may have other machines, or give other figures
			f.Estimates = tried.Estimates()
			at.Plant = ledger.WithEstimates(at.Plant, f.Estimates)
		}
		f.Report, err = risk.Assess(ctx, at, risk.Options{Runs: runs, Seed: seed, Threads: 1})
		return err
	})
	if err != nil {
		return nil, err
	}
	f.index(at, c.Reorders)
	return f, nil
}

// index keeps the open orders of which the runs say something. An order that kept its date only because nothing is known
// of its machines would else have a chance of 100%.
func (f *Forecast) index(at twin.Situation, reorders bool) {
	strays, exposed := map[string]bool{}, map[string]bool{}
	for i := range at.Plant.Sites {
		for m := range slices.Values(at.Plant.Sites[i].Machines) {
			strays[m.ID] = chance.HabitsOf(&m).Strays()
		}
	}
	for i := range at.Schedule.Operations {
		if row := &at.Schedule.Operations[i]; strays[row.Machine] {
			exposed[row.Order] = true
		}
	}
	scheduled := map[string]plant.Time{}
	for _, outcome := range at.Schedule.Orders {
		scheduled[outcome.Order] = outcome.Done
	}
	for i := range f.Orders {
		o := Order{Order: &f.Orders[i], Chance: f.Orders[i].OnTime}
		if reorders {
			o.Chance = o.OnTimeReordered
		}
		done, planned := scheduled[o.Order.Order]
		delayed := o.P90 > o.Planned || o.OnTime > 0 && o.OnTime < 1
		if o.scheduled = done; f.Known && planned && o.Open && (exposed[o.Order.Order] || delayed) {
			f.orders[o.Order.Order] = o
		} else if planned {
			f.blind[o.Order.Order] = true
		}
	}
}
