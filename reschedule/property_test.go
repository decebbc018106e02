package reschedule_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

func firstPlan(t *testing.T, seed uint64, features planttest.Features) twin.Situation {
	t.Helper()
	p := planttest.Draw(seed, features)
	s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: 3, Threads: 1, Seed: seed})
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	return twin.Situation{Plant: p, Schedule: s}
}

// breakSomething moves the clock on, often just to a start or an end, and breaks what some row holds.
func breakSomething(r *rand.Rand, at *twin.Situation, late plant.Time) {
	rows := at.Schedule.Operations
	row, other := rows[r.IntN(len(rows))], rows[r.IntN(len(rows))]
	moments := []plant.Time{other.Start, other.End, (other.Start + other.End) / 2, (row.Start + row.End) / 2, at.Now + plant.Minute}
	at.Now = max(at.Now, moments[r.IntN(len(moments))])
	broken := plant.Resource{Kind: plant.KindMachine, ID: row.Machine}
	if row.Worker != "" && r.IntN(3) == 0 {
		broken = plant.Resource{Kind: plant.KindWorker, ID: row.Worker}
	} else if row.Mold != "" && r.IntN(3) == 0 {
		broken = plant.Resource{Kind: plant.KindMold, ID: row.Mold}
	}
	span := plant.Span{From: max(at.Now-late, 0), To: at.Now + plant.Time(1+r.IntN(90))*plant.Minute}
	at.Downtimes = append(slices.Clip(at.Downtimes), plant.Downtime{Resource: broken, Span: span})
}

func name(r plant.Row) string { return fmt.Sprint(r.Order, "/", r.Operation, "/", max(r.Part, 1)) }

func byName(s *plant.Schedule) map[string]plant.Row {
	rows := map[string]plant.Row{}
	for _, r := range s.Operations {
		rows[name(r)] = r
	}
	return rows
}

func pastStays(at twin.Situation, s *plant.Schedule) error {
	was, is := byName(at.Schedule), byName(s)
	for id, r := range was {
		if n := is[id]; r.Start < at.Now && (n.Start != r.Start || n.Machine != r.Machine || n.Worker != r.Worker || n.Mold != r.Mold) {
			return fmt.Errorf("%s had started as %+v, and is now %+v", id, r, n)
		}
	}
	for id, n := range is {
		if r, known := was[id]; n.Start < at.Now && (!known || r.Start >= at.Now) {
			return fmt.Errorf("%s starts in the past", id)
		}
	}
	for _, m := range at.Schedule.Moves {
		if m.Depart < at.Now && !slices.Contains(s.Moves, m) {
			return fmt.Errorf("%+v had left, and is gone", m)
		}
	}
	return nil
}

// checkAsAPlan holds a repaired schedule to all rules, with no allowance for the past.
func checkAsAPlan(t *testing.T, story string, p *plant.Plant, s *plant.Schedule) {
	t.Helper()
	strict := *s
	strict.Now = 0
	strict.Operations = slices.Clone(s.Operations)
	for i := range strict.Operations {
		strict.Operations[i].State = plant.Planned
	}
	if err := plant.Check(p, &strict); err != nil && len(s.Unscheduled) == 0 {
		t.Fatalf("%s: %v", story, err)
	}
}

func TestBreakdownsAtAnyMoment(t *testing.T) {
	for seed := range uint64(700) {
		features := planttest.Planned
		if seed%4 == 0 {
			features = planttest.All
		}
		r, at := rand.New(rand.NewPCG(seed, 2)), firstPlan(t, seed, features)
		for step := 0; step < 4 && len(at.Schedule.Operations) > 0; step++ {
			story := fmt.Sprintf("seed %d, breakdown %d", seed, step)
			breakSomething(r, &at, 0)
			o := reschedule.Options{Search: solvers.Options{Iterations: 4, Threads: 1, Seed: seed}, KeepSites: seed%5 == 0, Freeze: plant.Time(seed%3) * 20 * plant.Minute}
			if step%2 == 0 {
				o.Search.Solver = reschedule.RightShift
			}
			s, err := reschedule.Repair(t.Context(), at, o)
			if err != nil {
				t.Fatalf("%s: %v", story, err)
			}
			if err := pastStays(at, s); err != nil {
				t.Fatalf("%s: %v", story, err)
			}
			if features == planttest.Planned && len(at.Schedule.Unscheduled) == 0 {
				checkAsAPlan(t, story, at.Plant, s)
			}
			at.Schedule = s
			if again, err := reschedule.Shift(at, o); err != nil || len(s.Unscheduled) == 0 && !reschedule.Same(s, again) {
				t.Fatalf("%s: a right shift with no cause changes the schedule (%v)", story, err)
			}
			if len(s.Unscheduled) > 0 {
				features = planttest.All // work that was left half done explains setups that no plan would have
			}
		}
	}
}

func TestLateBreakdownsLeaveAScheduleThatCouldHaveBeenRun(t *testing.T) {
	for seed := range uint64(500) {
		r, at := rand.New(rand.NewPCG(seed, 3)), firstPlan(t, seed, planttest.Planned&^(planttest.Windows|planttest.Warehouses))
		for step := 0; step < 3 && len(at.Schedule.Operations) > 0 && len(at.Schedule.Unscheduled) == 0; step++ {
			story := fmt.Sprintf("seed %d, breakdown %d", seed, step)
			breakSomething(r, &at, plant.Time(r.IntN(60))*plant.Minute)
			s, err := reschedule.Shift(at, reschedule.Options{})
			if err != nil {
				t.Fatalf("%s: %v", story, err)
			}
			checkAsAPlan(t, story, at.Plant, s)
			at.Schedule = s
		}
	}
}

// TestRightShiftDelaysNoMoreThanItMust finds, for every delayed operation, the thing that ends just as it starts.
func TestRightShiftDelaysNoMoreThanItMust(t *testing.T) {
	delayed := 0
	for seed := range uint64(600) {
		r, at := rand.New(rand.NewPCG(seed, 4)), firstPlan(t, seed, planttest.Planned&^(planttest.Windows|planttest.Warehouses))
		if len(at.Schedule.Operations) == 0 {
			continue
		}
		breakSomething(r, &at, 0)
		s, err := reschedule.Shift(at, reschedule.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		x, was := plant.NewIndex(at.Plant), byName(at.Schedule)
		for _, moved := range s.Changes.Moved {
			if m, _ := x.Machine(moved.From); moved.From != moved.To || !m.Unlimited {
				t.Fatalf("seed %d: the right shift moves %+v", seed, moved)
			}
		}
		for _, row := range s.Operations {
			switch old := was[name(row)]; {
			case row.Start < old.Start || row.Machine != old.Machine || row.Worker != old.Worker || row.Mold != old.Mold:
				t.Fatalf("seed %d: %+v has become %+v", seed, old, row)
			case row.Start > old.Start:
				delayed++
				if !slices.Contains(releases(x, s, row), row.Start) {
					t.Fatalf("seed %d: nothing keeps %s waiting until %v", seed, name(row), row.Start)
				}
			}
		}
	}
	if delayed < 1000 {
		t.Errorf("only %d operations were delayed, which proves little", delayed)
	}
}

// releases lists the moments at which anything that a row needs comes free.
func releases(x *plant.Index, s *plant.Schedule, row plant.Row) (moments []plant.Time) {
	o := x.Order(row.Order)
	m, site := x.Machine(row.Machine)
	for _, r := range s.Operations {
		_, at := x.Machine(r.Machine)
		switch hop, _ := x.Hop(o, r.Machine, row.Machine); {
		case name(r) == name(row):
		case r.Order == row.Order:
			moments = append(moments, r.End+hop.Time)
		case site.Blocking && at == site, r.Worker != "" && r.Worker == row.Worker:
			moments = append(moments, r.Start, r.SetupEnd, r.End)
		case r.Machine == row.Machine && !m.Unlimited, r.Mold != "" && r.Mold == row.Mold:
			moments = append(moments, r.End)
		}
		if r.Worker != "" && r.Worker == row.Worker { // a worker comes free when his or her other work pauses
			moments = append(moments, r.Start, r.SetupEnd, r.End)
			for _, pause := range pausesOf(x, s, r) {
				moments = append(moments, pause.From)
			}
		}
		if r.Mold != "" && r.Mold == row.Mold {
			moments = append(moments, r.End)
		}
	}
	for _, done := range s.Orders {
		if slices.Contains(o.After, done.Order) {
			moments = append(moments, done.Done)
		}
	}
	for _, move := range s.Moves {
		if move.Mold == row.Mold {
			moments = append(moments, move.Arrive)
		}
	}
	for _, pause := range pausesOf(x, s, row) {
		moments = append(moments, pause.To)
	}
	return moments
}

func pausesOf(x *plant.Index, s *plant.Schedule, row plant.Row) (pauses []plant.Span) {
	m, site := x.Machine(row.Machine)
	hours := []plant.Hours{m.Hours}
	if w, _ := x.Worker(row.Worker); w != nil {
		hours = append(hours, w.Hours)
	}
	for _, h := range hours {
		pauses = append(pauses, h.Downtimes...)
		if h.Calendar == "" {
			h.Calendar = site.Calendar
		}
		if h.Calendar != "" {
			shifts := x.Shifts(h.Calendar)[:40]
			for i := range shifts[1:] {
				pauses = append(pauses, plant.Span{From: shifts[i].To, To: shifts[i+1].From})
			}
		}
	}
	if mold := x.Mold(row.Mold); mold != nil {
		pauses = append(pauses, mold.Downtimes...)
	}
	for _, d := range s.Downtimes {
		if d.ID == row.Machine || d.ID == row.Worker || d.ID == row.Mold {
			pauses = append(pauses, d.Span)
		}
	}
	return pauses
}
