package plant_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/planttest"
	"takt/solvers"
	"takt/twin/plant"
)

func firstPlan(t *testing.T, seed uint64) (*plant.Plant, *plant.Schedule) {
	t.Helper()
	p := planttest.Draw(seed, planttest.All)
	s, err := solvers.Solve(t.Context(), p, solvers.Options{})
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	return p, s
}

// asForeign returns a schedule's file with none of the keys that only takt writes.
func asForeign(s *plant.Schedule) []byte {
	f := plant.Schedule{
		Timebase: s.Timebase, Operations: slices.Clone(s.Operations), Moves: s.Moves, Deliveries: s.Deliveries, Unscheduled: s.Unscheduled,
		Services: s.Services, Breaches: s.Breaches, Shortages: s.Shortages,
	}
	for i := range f.Operations {
		r := &f.Operations[i]
		r.SetupTime, r.RunTime, r.Cavities, r.Pace, r.Family = 0, 0, 0, 0, ""
	}
	for _, peg := range s.Pegs {
		if peg.Site = ""; peg.From != plant.FromShortage {
			f.Pegs = append(f.Pegs, peg)
		}
	}
	text, _ := f.MarshalJSON()
	return bytes.Replace(bytes.Replace(text, []byte(`"kpis"`), []byte(`"ours"`), 1), []byte(`"orders":[],`), nil, 1)
}

func TestAnotherProgramsFormIsJudgedTheSame(t *testing.T) {
	for seed := range uint64(120) {
		p, s := firstPlan(t, seed)
		foreign, err := plant.ReadSchedule(bytes.NewReader(asForeign(s)), "s.json", p)
		if err == nil {
			err = plant.Check(p, foreign)
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if math.Abs(foreign.KPIs.Profit-s.KPIs.Profit) > 0.01 || foreign.KPIs.Makespan != s.KPIs.Makespan {
			t.Errorf("seed %d: got %+v, want %+v", seed, foreign.KPIs, s.KPIs)
		}
	}
}

func TestNothingThatAPlanNeedsCanBeLeftOut(t *testing.T) {
	tried := map[string]int{}
	for seed := range uint64(120) {
		p, s := firstPlan(t, seed)
		p = p.With(s)
		x := plant.NewIndex(p)
		without := func(what string, changed plant.Schedule) {
			tried[what]++
			if changed.KPIs, changed.Orders = x.Measure(&changed); x.Check(&changed) == nil {
				t.Errorf("seed %d: the plan is valid without %s", seed, what)
			}
		}
		for i, peg := range s.Pegs {
			gone := slices.ContainsFunc(s.Unscheduled, func(u plant.Unscheduled) bool { return u.Order == peg.Order })
			if changed := *s; !gone && x.Order(peg.Order).Progress == nil {
				changed.Pegs = slices.Delete(slices.Clone(s.Pegs), i, i+1)
				without("a peg", changed)
			}
		}
		for i, r := range s.Operations {
			waits := slices.ContainsFunc(r.Pauses, func(p plant.Span) bool { return p.To > p.From+plant.Second })
			if changed := *s; waits && r.Mold == "" && r.RunTime > 0 && !r.Reported {
				changed.Operations = slices.Clone(s.Operations)
				changed.Operations[i].Pauses = nil
				without("a pause", changed)
			}
		}
	}
	if tried["a peg"] < 50 || tried["a pause"] < 5 {
		t.Errorf("too few were tried: %v", tried)
	}
}

func TestNoScheduleCrashesTheChecker(t *testing.T) {
	for seed := range uint64(60) {
		p, s := firstPlan(t, seed)
		r := rand.New(rand.NewPCG(seed, 1))
		anyRow := func() *plant.Row { return &s.Operations[r.IntN(len(s.Operations))] }
		anyTime := func() plant.Time {
			return []plant.Time{anyRow().Start, anyRow().End, 0, -1, plant.Never, -plant.Never}[r.IntN(6)]
		}
		for k := 0; k < 30 && len(s.Operations) > 0; k++ {
			row, other := anyRow(), *anyRow()
			changes := []func(){
				func() { row.Order = other.Order }, func() { row.Order = "gone" }, func() { row.Operation = "gone" },
				func() { row.Machine = other.Machine }, func() { row.Machine = "gone" }, func() { row.Mold = other.Mold },
				func() { row.Start = anyTime() }, func() { row.End = anyTime() }, func() { s.Now = anyTime() },
				func() { row.Machine, row.Start, row.End = other.Machine, other.Start, other.End },
				func() { row.Part, row.Stopped, row.Quantity = r.IntN(3), r.IntN(2) == 0, float64(r.IntN(5)-1) },
				func() { row.Pauses = []plant.Span{{From: anyTime(), To: anyTime()}} }, func() { row.Reported = true },
				func() {
					s.Services = append(s.Services, plant.MoldService{Mold: other.Mold, Span: plant.Span{From: anyTime(), To: anyTime()}})
				},
				func() {
					s.Pegs = append(s.Pegs, plant.Peg{Order: row.Order, Item: "part", Quantity: 1, From: other.Order})
				},
				func() {
					s.Added = append(s.Added, plant.AddedOrder{Order: "gone", Product: []string{"part", "none"}[r.IntN(2)]})
				},
			}
			changes[r.IntN(len(changes))]()
			text, _ := s.MarshalJSON()
			if read, err := plant.ReadSchedule(bytes.NewReader(text), "s.json", p); err == nil {
				if err := plant.Check(p, read); err != nil {
					wantFault(t, err, ";")
				}
			}
		}
	}
}
