package genetic

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"takt/internal/core/engine"
	"takt/internal/core/planttest"
	"takt/solvers/internal/genetic/genetictest"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

func start(t *testing.T, p *plant.Plant) (*Search, *search.Thread) {
	t.Helper()
	s := NewSearch(genetictest.Run(t, p, &search.Method{}))
	return s, s.Threads[0]
}

const threeTasks = `
sites: [{id: s, machines: [{id: M1, group: g}, {id: M2, group: g}, {id: M3, group: g}, {id: M4, group: g}, {id: M5, group: g}]}]
products:
  - {id: three, operations: [{id: 1, options: [{group: g, time: 1}]}, {id: 2, options: [{group: g, time: 1}]}, {id: 3, options: [{group: g, time: 1}]}]}
  - {id: two, operations: [{id: 1, options: [{group: g, time: 1}]}, {id: 2, options: [{group: g, time: 1}]}]}
orders: [{id: T1, product: three}, {id: T2, product: three}, {id: T3, product: two}]
`

// The example of §3.1 in Liao et al. (2023). Its numbers count from 1, and ours from 0.
func TestGenesNameOperationsAndMachines(t *testing.T) {
	s, thread := start(t, genetictest.Plant(t, threeTasks))
	plan := s.Plan(thread, &Genes{Sequence: []int32{1, 0, 1, 0, 2, 0, 1, 2}, Modes: []int32{0, 2, 1, 2, 3, 4, 3, 1}})
	s.Time(thread, plan)
	var got []string
	for _, op := range plan.Seq {
		def := &s.Problem.Ops[op]
		got = append(got, s.Problem.Orders[def.Order].Def.ID+def.Def.ID+" "+s.Problem.Machines[thread.Timer.Slot(op).Machine].ID)
	}
	if want := []string{"T21 M3", "T11 M1", "T22 M4", "T12 M3", "T31 M4", "T13 M2", "T23 M5", "T32 M2"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestIPOX(t *testing.T) {
	a, b, set, child := []int32{0, 1, 2, 0, 2, 1}, []int32{2, 2, 1, 1, 0, 0}, []bool{true, false, false}, make([]int32, 6)
	ipox(child, a, b, set, true)
	if !slices.Equal(child, []int32{0, 2, 2, 0, 1, 1}) {
		t.Errorf("first child %v", child)
	}
	ipox(child, b, a, set, false)
	if !slices.Equal(child, b) {
		t.Errorf("second child %v", child)
	}
}

func TestMove(t *testing.T) {
	genes := []int32{0, 1, 2, 3, 4}
	Move(genes, 3, 1)
	if !slices.Equal(genes, []int32{0, 3, 1, 2, 4}) {
		t.Errorf("forward: %v", genes)
	}
	Move(genes, 1, 3)
	if !slices.IsSorted(genes) {
		t.Errorf("back: %v", genes)
	}
}

func TestChildrenAreWholeAndWithinReach(t *testing.T) {
	for seed := range uint64(60) {
		s, thread := start(t, planttest.Draw(seed, planttest.All))
		p := s.Problem
		if len(p.Ops) == 0 {
			continue
		}
		parents, born := []*Member{Random(thread.Rand, p), Random(thread.Rand, p), Random(thread.Rand, p)}, 0
		for _, child := range s.Offspring(parents, 1, 1, nil) {
			born++
			if !slices.Equal(slices.Sorted(slices.Values(child.Sequence)), Listed(p).Sequence) {
				t.Fatalf("seed %d: sequence %v", seed, child.Sequence)
			}
		}
		child := Random(thread.Rand, p) // not scored, since the genes would follow the timer wherever it found room
		mutate(thread.Rand, p, &child.Genes)
		child.Repair(thread.Rand, p)
		for op, mode := range child.Modes {
			if !child.Reaches(p, int32(op), mode) {
				t.Fatalf("seed %d: operation %d is out of reach", seed, op)
			}
		}
		if born != len(parents) {
			t.Fatalf("seed %d: %d children", seed, born)
		}
	}
}

func TestASteeredPlanScoresTheSameWhenTimedAgain(t *testing.T) {
	for seed := range uint64(300) {
		s, thread := start(t, planttest.Draw(seed, planttest.All))
		plan := s.Plan(thread, &Random(thread.Rand, s.Problem).Genes)
		steered := s.Steer(thread, plan, func(_ int, op int32) { endFirst(thread.Timer, op, All(&s.Problem.Ops[op]), &plan.Choices[op]) })
		if again := engine.NewTimer(s.Problem).Run(plan); again != steered {
			t.Fatalf("seed %d: steered %+v, timed %+v", seed, steered, again)
		}
	}
}

func TestSelectRanksByRulesFrontsAndCrowding(t *testing.T) {
	var members []*Member
	for _, point := range [][]float64{{0, 0}, {5, 9}, {1, 8}, {0, 10}, {5, 5}, {10, 0}, {10, 0}} {
		members = append(members, &Member{Point: point})
	}
	members[0].Score.Unscheduled = 1
	var got []int
	for _, m := range Select(members, len(members)) {
		got = append(got, slices.Index(members, m))
	}
	if want := []int{3, 5, 4, 2, 1, 6, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	var archive Archive
	for _, m := range members {
		archive.Add(m)
	}
	if !slices.Equal(archive.Members(), members[2:6]) || !slices.Equal(Undominated(members), members[2:]) {
		t.Errorf("archive %v, undominated %v", archive.front.Points, Undominated(members))
	}
}

func TestRouletteFollowsTheWeights(t *testing.T) {
	r, drawn := rand.New(rand.NewPCG(1, 1)), [3]int{}
	for range 4000 {
		drawn[Roulette(r, []float64{1, 0, 3})]++
	}
	if drawn[0] < 900 || drawn[0] > 1100 || drawn[1] != 0 {
		t.Errorf("drawn %v", drawn)
	}
}

// diary is a method that notes how it is called, and ends by its own rule after so many generations.
type diary struct {
	*Search
	life, age int
	calls     string
}

func (d *diary) Start() {
	d.age, d.calls = 0, d.calls+"|"
	m := Random(d.Threads[0].Rand, d.Problem)
	d.Evaluate(d.Threads[0], m)
	if d.aim != nil {
		d.calls += fmt.Sprintf("%v,%v:", d.aim.Makespan > 0, d.aim.Cost > 0)
	}
}

func (d *diary) Step(spent float64) bool {
	d.age, d.calls = d.age+1, d.calls+fmt.Sprintf("%.0f ", 12*spent)
	return d.age < d.life
}

func TestAMethodStartsAfreshWhenItEndsOrItsAimChanges(t *testing.T) {
	s, _ := start(t, genetictest.Plant(t, threeTasks))
	d := &diary{Search: s, life: 5}
	s.Pursue(d)
	if d.calls != "|0 1 2 3 4 |5 6 7 8 9 |10 11 " {
		t.Errorf("one objective: %s", d.calls)
	}
	s, _ = start(t, genetictest.Plant(t, threeTasks+"objective: [makespan, cost]"))
	d = &diary{Search: s, life: 100}
	s.Pursue(d)
	if d.calls != "|true,false:0 3 6 9 |false,true:0 3 6 9 |true,true:0 3 6 9 " {
		t.Errorf("two objectives: %s", d.calls)
	}
}
