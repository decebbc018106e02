package reschedule_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

var (
	seeds   = flag.Uint64("seeds", 100, "how many plants with the rules of real plants each test draws")
	oneSeed = flag.Int64("seed", -1, "the only one of those plants to draw")
)

// eachPlant calls play with the first plan of many plants that have the rules of real plants. It reports the first few failures.
func eachPlant(t *testing.T, features planttest.Features, play func(*rand.Rand, twin.Situation) error) {
	failures := 0
	drawn := []uint64{
		434,  // an order enters a line ahead of its supplier, whose machine has work that waits for the order's mold
		625,  // a row waits on after a pool's size has ended as planned
		1383, // a greatest lag delays a pinned run in which a service falls due
	}
	for seed := range *seeds {
		drawn = append(drawn, seed)
	}
	if *oneSeed >= 0 {
		drawn = []uint64{uint64(*oneSeed)}
	}
	for _, seed := range drawn {
		at := firstPlan(t, seed, features|planttest.Rules)
		if len(at.Schedule.Operations) == 0 {
			continue
		}
		if err := play(rand.New(rand.NewPCG(seed, 6)), at); err != nil {
			if failures++; failures <= 5 {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
	if failures > 0 {
		t.Logf("%d plants fail; repeat one with -seed", failures)
	}
}

// differences lists what one schedule has and another lacks.
func differences(a, b *plant.Schedule) string {
	lines := func(s *plant.Schedule) (all []string) {
		for _, r := range s.Operations {
			all = append(all, fmt.Sprint(name(r), " ", r.Machine, " ", r.Worker, " ", r.Mold, " ", r.Start, " ", r.SetupEnd, " ", r.End, " ", r.Quantity, r.Pauses))
		}
		for _, list := range []any{s.Services, s.Moves, s.Deliveries, s.Added, s.Pegs, s.Breaches, s.Unscheduled, s.Orders} {
			for item := range strings.SplitSeq(fmt.Sprint(list), "} {") {
				all = append(all, strings.Trim(item, "[{}]"))
			}
		}
		return all
	}
	was, is := lines(a), lines(b)
	var out strings.Builder
	for i, side := range [][2][]string{{was, is}, {is, was}} {
		only := slices.DeleteFunc(slices.Clone(side[0]), func(line string) bool { return slices.Contains(side[1], line) })
		for _, line := range only[:min(len(only), 4)] {
			fmt.Fprintf(&out, "\n%c %s", "-+"[i], line)
		}
	}
	return out.String()
}

// staysPut returns an error if a right shift with no cause changes the schedule in force.
func staysPut(at twin.Situation, o reschedule.Options) error {
	again, err := reschedule.Shift(at, o)
	if err == nil && len(at.Schedule.Unscheduled) == 0 && !reschedule.Same(at.Schedule, again) {
		err = fmt.Errorf("at %v a right shift with no cause changes the schedule:%s", at.Now, differences(at.Schedule, again))
	}
	return err
}

func TestAPlanThatIsFollowedNeedsNoRepair(t *testing.T) {
	eachPlant(t, planttest.All, func(r *rand.Rand, at twin.Situation) error {
		for range 4 {
			if err := staysPut(at, reschedule.Options{}); err != nil {
				return err
			}
			if len(at.Schedule.Shortages)+len(at.Schedule.Unscheduled) > 0 { // a purchase that is not made comes later and later
				return nil
			}
			row := at.Schedule.Operations[r.IntN(len(at.Schedule.Operations))]
			at.Schedule, _ = reschedule.Shift(at, reschedule.Options{})
			at.Now = max(at.Now, []plant.Time{row.Start, row.SetupEnd, (row.Start + row.End) / 2, row.End}[r.IntN(4)])
		}
		return nil
	})
}

func TestBreakdownsUnderTheRulesOfRealPlants(t *testing.T) {
	eachPlant(t, planttest.All, func(r *rand.Rand, at twin.Situation) error {
		for step := range 4 {
			breakSomething(r, &at, 0)
			o := reschedule.Options{Search: solvers.Options{Iterations: 3, Threads: 1}, Freeze: plant.Time(r.IntN(2)) * 30 * plant.Minute}
			if step%2 == 0 {
				o.Search.Solver = reschedule.RightShift
			}
			s, err := reschedule.Repair(t.Context(), at, o)
			if err != nil {
				return fmt.Errorf("breakdown %d: %w", step, err)
			}
			if err := pastStays(at, s); err != nil {
				return fmt.Errorf("breakdown %d, %v at %v: %w", step, at.Downtimes[step], at.Now, err)
			}
			at.Schedule = s
			if err := staysPut(at, o); err != nil {
				return fmt.Errorf("breakdown %d: %w", step, err)
			}
		}
		return nil
	})
}

// A right shift has no reason to move anything where all work can wait.
func TestARightShiftKeepsTheQueuesUnderTheRulesOfRealPlants(t *testing.T) {
	eachPlant(t, planttest.Planned&^(planttest.Windows|planttest.Warehouses|planttest.Unlimited), func(r *rand.Rand, at twin.Situation) error {
		breakSomething(r, &at, 0)
		s, err := reschedule.Shift(at, reschedule.Options{})
		if err != nil || len(at.Schedule.Unscheduled) > 0 {
			return err
		}
		if s.Moved > 0 {
			return fmt.Errorf("%v moves %+v %v", at.Downtimes, s.Changes.Moved, s.Unscheduled)
		}
		was := byName(at.Schedule)
		for _, row := range s.Operations {
			if old := was[name(row)]; row.Start < old.Start || row.Worker != old.Worker || row.Mold != old.Mold {
				return fmt.Errorf("after %v,\n%+v has become\n%+v", at.Downtimes, old, row)
			}
		}
		return nil
	})
}

func TestNoReadingOfARuleLeavesThePlantWithoutASchedule(t *testing.T) {
	events := []func(*rand.Rand, *twin.Situation){readRule, readRule, readRule, reportSomething, reportSomething, editPlant, breakLate, sightSomething}
	eachPlant(t, planttest.All, func(r *rand.Rand, at twin.Situation) error {
		for i := range at.Plant.Sites {
			at.Plant.Sites[i].ReportsProgress = r.IntN(4) == 0
		}
		for step := 0; step < 8 && len(at.Schedule.Operations) > 0; step++ {
			at.Now += plant.Time(r.IntN(30)) * plant.Minute
			events[r.IntN(len(events))](r, &at)
			o := reschedule.Options{Search: solvers.Options{Solver: reschedule.RightShift}, Freeze: plant.Time(r.IntN(2)) * 30 * plant.Minute}
			if step%4 == 3 {
				o.Search = solvers.Options{Iterations: 2, Threads: 1}
			}
			s, err := reschedule.Repair(t.Context(), at, o)
			if err != nil {
				return fmt.Errorf("step %d: %w", step, err)
			}
			at.Schedule = s
		}
		return nil
	})
}

// readRule changes the plant as a reading of a pool, a mold, an item, a receipt or a count does.
func readRule(r *rand.Rand, at *twin.Situation) {
	p, now := *at.Plant, at.Now
	p.Pools, p.Molds, p.Items, p.Receipts = slices.Clone(p.Pools), slices.Clone(p.Molds), slices.Clone(p.Items), slices.Clone(p.Receipts)
	switch kind := r.IntN(7); {
	case kind == 0 && len(p.Pools) > 0:
		pool := &p.Pools[r.IntN(len(p.Pools))]
		span := plant.Span{From: now, To: now + plant.Time(10+r.IntN(200))*plant.Minute}
		pool.Sizes = append(slices.Clip(pool.Sizes), plant.PoolSize{Span: span, Size: float64(r.IntN(2))})
	case kind == 1 && len(p.Molds) > 0:
		p.Molds[r.IntN(len(p.Molds))].Cavities = 1 + r.IntN(3)
	case kind == 2 && len(p.Molds) > 0:
		mold := &p.Molds[r.IntN(len(p.Molds))]
		mold.Shots, mold.CountedAt = r.IntN(2)*r.IntN(30), now
	case kind == 3 && len(p.Items) > 0:
		item := &p.Items[r.IntN(len(p.Items))]
		item.Stock, item.CountedAt = float64(r.IntN(2)*r.IntN(30)), now
	case kind == 4 && len(p.Receipts) > 0:
		p.Receipts[r.IntN(len(p.Receipts))].Arrives = now + plant.Time(r.IntN(200))*plant.Minute
	case kind == 5 && len(p.Receipts) > 0:
		p.Receipts = p.Receipts[1:]
	default:
		row := at.Schedule.Operations[r.IntN(len(at.Schedule.Operations))]
		if o := plant.NewIndex(&p).Order(row.Order); o != nil && o.Product != "" {
			p.Paces = []plant.Pace{{Product: o.Product, Operation: row.Operation, Machine: row.Machine, Mold: row.Mold, Factor: 0.8 + float64(r.IntN(6))/10}}
		}
	}
	if p.Validate() == nil {
		at.Plant = &p
	}
}
