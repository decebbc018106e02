// Package risk gives each order of a schedule its chance of being on time, and names the machines that put dates at risk.
// It plays the schedule many times with the package chance, and sums the runs up.
package risk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"takt/internal/core/chance"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// The numbers of runs.
const (
	DefaultRuns = 1000
	MaxRuns     = 100_000
	// maxDates bounds the moments that are kept, one for each order and run.
	maxDates = 50_000_000
)

// Habits say how a machine strays from the plan.
type Habits = chance.Habits

// Options steer an assessment. The result depends on all of them but Threads.
type Options struct {
	Runs    int // 0 means DefaultRuns
	Seed    uint64
	Threads int // 0 means all
	// Estimates fill, by machine and key by key, what the plant does not give.
	Estimates map[string]Habits
}

// Report is what many runs of a schedule came to.
type Report struct {
	Timebase plant.Timebase
	Runs     int
	Seed     uint64
	Now      plant.Time
	// Known is false if no machine breaks down or varies, so that every run is as planned.
	Known bool
	// Orders are in the plant's order, and then those that takt adds.
	Orders []Order
	// Machines are those that stray, with the most dates lost first.
	Machines []Machine
	// LatePlanned counts the orders that are late or unscheduled as planned. Late is their mean number in a run,
	// and LateReordered allows for a twin that reorders.
	LatePlanned         int
	Late, LateReordered float64
	// Notes say in words what the figures leave out.
	Notes []string
}

// Order is the outlook of one order. A moment is Never where the order is not done.
type Order struct {
	Order   string
	Due     *plant.Time
	Planned plant.Time
	// OnTime is the share of runs in which it is on time, with right shifts only. It is 1 for an order with no due date that is done.
	OnTime float64
	// OnTimeReordered allows for a twin that reorders.
	OnTimeReordered float64
	// It is done by P50 in half of the runs, and by P90 in nine tenths.
	P50, P90 plant.Time
	// Open says that some of its work is left.
	Open bool
}

// Machine is what one machine does to the dates.
type Machine struct {
	Machine string
	Habits
	// DatesLost is the mean number of orders in a run that were planned on time, and that it makes late.
	DatesLost float64
}

// Assess plays the situation's schedule from its Now on. That schedule is first right-shifted onto the situation,
// so it may be the revision in force, a trial or a proposal. Assess returns ctx's error once that ends.
func Assess(ctx context.Context, at twin.Situation, o Options) (*Report, error) {
	o.Runs = cmp.Or(o.Runs, DefaultRuns)
	switch {
	case at.Schedule == nil:
		return nil, errors.New("there is no schedule to play yet")
	case o.Runs < 0 || o.Runs > MaxRuns:
		return nil, fmt.Errorf("there cannot be %d runs; ask for 1 to %d", o.Runs, MaxRuns)
	}
	s, err := reschedule.Shift(at, reschedule.Options{})
	if err != nil {
		return nil, err
	}
	p := withEstimates(at.Plant, o.Estimates)
	game := chance.NewGame(p, s, chance.Setting{Seed: o.Seed, Unsure: at.Unsure, Tolerance: at.Tolerance, Counted: counted(at.Reports)})
	if n := len(game.Orders); n*o.Runs > maxDates {
		return nil, fmt.Errorf("%d runs of %d orders are too many to keep; ask for %d at most", o.Runs, n, maxDates/n)
	}
	r := &Report{Timebase: p.Timebase, Runs: o.Runs, Seed: o.Seed, Now: s.Now, Known: chance.Any(p), Notes: notes(p)}
	if !r.Known {
		o.Runs = 1
	}
	t := newTally(game, o.Runs, plansByDates(p))
	if err := game.Play(ctx, o.Runs, o.Threads, t.add); err != nil {
		return nil, err
	}
	r.listOrders(p.With(s), s, t)
	r.listMachines(p, t)
	return r, nil
}

// withEstimates returns a plant whose machines have the estimates for what they do not give.
func withEstimates(p *plant.Plant, estimates map[string]Habits) *plant.Plant {
	filled := *p
	filled.Sites = slices.Clone(p.Sites)
	for i := range filled.Sites {
		site := &filled.Sites[i]
		site.Machines = slices.Clone(site.Machines)
		for k := range site.Machines {
			m := &site.Machines[k]
			e := estimates[m.ID]
			m.MTBF, m.MTTR, m.Spread = cmp.Or(m.MTBF, e.MTBF), cmp.Or(m.MTTR, e.MTTR), cmp.Or(m.Spread, e.Spread)
		}
	}
	return &filled
}

// counted returns whether the last report of a row's operation has a count.
func counted(reports []twin.Report) func(*plant.Row) bool {
	has := map[[2]string]bool{}
	for _, r := range reports {
		has[[2]string{r.Order, r.Operation}] = r.CountedAt != nil && r.Done > 0
	}
	return func(row *plant.Row) bool { return has[[2]string{row.Order, row.Operation}] }
}

func (r *Report) listOrders(p *plant.Plant, s *plant.Schedule, t *tally) {
	planned, open := map[string]plant.Time{}, map[string]int{}
	for _, outcome := range s.Orders {
		planned[outcome.Order] = outcome.Done
	}
	for i, o := range t.game.Orders {
		open[o.Def.ID] = i
	}
	r.Orders = make([]Order, len(p.Orders))
	for i := range p.Orders {
		def, o := &p.Orders[i], &r.Orders[i]
		done, scheduled := planned[def.ID]
		if !scheduled {
			done = plant.Never
		}
		*o = Order{Order: def.ID, Due: def.Due, Planned: done, P50: done, P90: done, Open: done > s.Now}
		if scheduled && (def.Due == nil || done <= *def.Due) {
			o.OnTime, o.OnTimeReordered = 1, 1
		} else {
			r.LatePlanned++
		}
		if index, ok := open[def.ID]; ok && r.Known {
			t.outlook(index, o)
		}
		r.Late, r.LateReordered = r.Late+1-o.OnTime, r.LateReordered+1-o.OnTimeReordered
	}
}

func (r *Report) listMachines(p *plant.Plant, t *tally) {
	x := plant.NewIndex(p)
	for i, id := range t.game.Machines() {
		m, _ := x.Machine(id)
		if habits, lost := chance.HabitsOf(m), t.lost[i].Load(); habits.Strays() || lost > 0 {
			r.Machines = append(r.Machines, Machine{id, habits, float64(lost) / parts / float64(t.runs)})
		}
	}
	slices.SortStableFunc(r.Machines, func(a, b Machine) int { return cmp.Compare(b.DatesLost, a.DatesLost) })
}
