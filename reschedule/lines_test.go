package reschedule_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"takt/reschedule"
	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// brokenLine returns two lines whose jobs stand as they are listed, so that there is much to win, and breaks the first.
func brokenLine(t *testing.T, change func(*plant.Plant)) twin.Situation {
	t.Helper()
	p, err := generate.Plant("lines", generate.Options{Seed: 2, Orders: 24, Machines: 6})
	if err != nil {
		t.Fatal(err)
	}
	change(p)
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	s, err := reschedule.Shift(twin.Situation{Plant: p}, reschedule.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return reschedule.After(p, s, machineDown("F1-M2", plant.Hour, 6*plant.Hour))
}

func withDueDates(p *plant.Plant) {
	p.Objectives = []plant.Objective{plant.Tardiness}
	for i := range p.Orders {
		p.Orders[i].Due = new(plant.Time(4+i*7%12) * plant.Hour)
	}
}

// withShop adds a site that is no line, and packs some of the lines' jobs there.
func withShop(p *plant.Plant) {
	p.Sites = append(p.Sites, plant.Site{ID: "shop", Machines: []plant.Machine{{ID: "packer"}}})
	pack := []plant.Operation{{ID: "pack", Options: []plant.Option{{Machine: "packer", Time: plant.Work(10 * plant.Minute)}}}}
	p.Orders = append(p.Orders, plant.Order{ID: "spares", Quantity: 1, Release: 2 * plant.Hour, Operations: pack})
	for i := range 4 {
		p.Orders = append(p.Orders, plant.Order{ID: fmt.Sprint("pack", i), Quantity: 1, After: []string{p.Orders[4*i+3].ID}, Operations: pack})
	}
}

func withChangeovers(p *plant.Plant) {
	for i := range p.Orders {
		first := &p.Orders[i].Operations[0]
		first.Family, first.Options[0].Setup = fmt.Sprint("colour", i%3), plant.Work(30*plant.Minute)
	}
}

var linePlants = map[string]func(*plant.Plant){
	"plain": func(*plant.Plant) {}, "due dates": withDueDates, "mixed": withShop, "changeovers": withChangeovers,
	"all": func(p *plant.Plant) { withChangeovers(p); withShop(p); withDueDates(p) },
}

func solversOf(s *plant.Schedule) string {
	var names []string
	for _, step := range s.Changes.Steps {
		names = append(names, step.Solver)
	}
	return strings.Join(names, " ")
}

func TestDMAReordersABrokenLineInAnyPlant(t *testing.T) {
	for name, change := range linePlants {
		for _, weights := range []reschedule.LineWeights{{}, {Makespan: 0.9, Moves: 0.1}} {
			at, budget := brokenLine(t, change), solvers.Options{Solver: "dma", Iterations: 2, Threads: 1, Params: map[string]string{"population": "10"}}
			s, err := reschedule.Repair(t.Context(), at, reschedule.Options{Search: budget, LineWeights: weights})
			if err != nil || s.Solver != "dma" || s.Moved == 0 || solversOf(s) != "right-shift dma" {
				t.Fatalf("%s with weights %v: DMA makes no reorder, but %+v: %v", name, weights, s.Changes, err)
			}
			for _, moved := range s.Changes.Moved {
				if moved.From != moved.To || !strings.HasPrefix(moved.To, "F1-") {
					t.Errorf("%s with weights %v moves %+v", name, weights, moved)
				}
			}
		}
	}
}

func TestAutoBeginsWithDMAAndSaysWhatItWon(t *testing.T) {
	for name, change := range linePlants {
		at, o := brokenLine(t, change), reschedule.Options{Search: solvers.Options{Iterations: 200, Threads: 1}, MoveCost: new(0.001)}
		aim := slices.Concat(at.Plant.Objectives, []plant.Objective{plant.Makespan})[0]
		proposal, err := reschedule.Search(t.Context(), at, nil, 0, o)
		if err != nil {
			t.Fatal(err)
		}
		at.Downtimes[0].To += plant.Hour // all steps are timed on the floor as it is by then
		s, err := reschedule.Adopt(at, o, proposal)
		if err != nil || s == nil || solversOf(s) != "right-shift dma auto" || s.Front != nil {
			t.Fatalf("%s: the reorder lacks a step: %v", name, err)
		}
		shifted, err := reschedule.Shift(at, o)
		if err != nil {
			t.Fatal(err)
		}
		alone, err := reschedule.Impose(at, o, proposal.Front[0])
		if err != nil {
			t.Fatal(err)
		}
		want := []plant.Step{
			{Solver: "right-shift", KPIs: shifted.KPIs}, {Solver: "dma", Moved: alone.Moved, KPIs: alone.KPIs}, {Solver: "auto", Moved: s.Moved, KPIs: s.KPIs},
		}
		if !slices.Equal(s.Changes.Steps, want) || alone.KPIs.Of(aim) >= shifted.KPIs.Of(aim) {
			t.Errorf("%s: the steps are\n%+v, want\n%+v, with a gain by DMA", name, s.Changes.Steps, want)
		}
	}
}

func TestAutoLeavesDMAOutWhereNoLineIsBroken(t *testing.T) {
	at := brokenLine(t, withShop)
	at.Downtimes[0].ID = "packer"
	s, err := reschedule.Repair(t.Context(), at, reschedule.Options{Search: solvers.Options{Iterations: 200, Threads: 1}})
	if err != nil || solversOf(s) != "right-shift auto" {
		t.Errorf("the steps are %q: %v", solversOf(s), err)
	}
}

// Moving the last of ten jobs to the front is one move for a supervisor, and ten for the paper.
func TestThePapersCountOfMovesDecidesWhatIsAdopted(t *testing.T) {
	p := &plant.Plant{Sites: []plant.Site{{ID: "F1", Blocking: true, Machines: []plant.Machine{{ID: "M1"}, {ID: "M2"}}}}}
	job := func(id string, first, second plant.Time) plant.Order {
		return plant.Order{ID: id, Quantity: 1, Operations: []plant.Operation{
			{ID: "1", Options: []plant.Option{{Machine: "M1", Time: plant.Work(first * plant.Minute)}}},
			{ID: "2", Options: []plant.Option{{Machine: "M2", Time: plant.Work(second * plant.Minute)}}},
		}}
	}
	for i := range 9 {
		p.Orders = append(p.Orders, job(fmt.Sprint("J", i), 10, 10))
	}
	p.Orders = append(p.Orders, job("quick", 1, 10))
	listed := func() *plant.Schedule {
		s, err := reschedule.Shift(twin.Situation{Plant: p}, reschedule.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	old := listed()
	p.Orders = slices.Concat(p.Orders[9:], p.Orders[:9])
	at, proposal := reschedule.After(p, old), listed()
	for _, positions := range []bool{false, true} {
		o := reschedule.Options{LineWeights: reschedule.LineWeights{Makespan: 0.4, Moves: 0.6}, CountPositions: positions}
		if s, err := reschedule.Adopt(at, o, proposal); err != nil || (s == nil) != positions {
			t.Errorf("counting positions: %v, adopted: %v, %v", positions, s != nil, err)
		}
	}
}
