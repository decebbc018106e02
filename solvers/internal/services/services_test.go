package services

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/genetic/genetictest"
)

// example has the shape of §3.1's: two jobs of type 1 for one unit, and four of type 2 for two units.
// The times are ours. In each unit one machine is fast and the other cheap, and U3 is the nearer.
func example(t *testing.T) *network {
	t.Helper()
	text := `
objective: [makespan, cost]
sites:
  - {id: U1, services: [t1], machines: [{id: a1, group: fast}, {id: b1, group: cheap}]}
  - {id: U2, services: [t2], machines: [{id: a2, group: fast}, {id: b2, group: cheap}]}
  - {id: U3, services: [t2], machines: [{id: a3, group: fast}, {id: b3, group: cheap}]}
customers: [{id: c}]
transport: [{from: U1, to: c, time: 5}, {from: U2, to: c, time: 9}, {from: U3, to: c, time: 4}]
orders:
`
	for job, ops := range []int{3, 2, 2, 3, 2, 2} {
		var steps []string
		for op := range ops {
			steps = append(steps, fmt.Sprintf("{id: %d, options: [{group: fast, time: 1, cost: 9}, {group: cheap, time: 50, cost: 2}]}", op))
		}
		text += fmt.Sprintf("  - {id: J%d, service: t%d, customer: c, operations: [%s]}\n", job, min(job/2, 1)+1, strings.Join(steps, ", "))
	}
	return newNetwork(genetictest.Run(t, genetictest.Plant(t, text), Methods[0]))
}

func TestTablesStartUniform(t *testing.T) {
	tables := newTables(example(t))
	got := [][]float64{tables.unit[0], tables.unit[2], tables.position[0], tables.position[2], tables.machine[5]}
	want := [][]float64{{1}, {0.5, 0.5}, slices.Repeat([]float64{1.0 / 5}, 5), slices.Repeat([]float64{1.0 / 9}, 9), {0.5, 0.5, 0.5, 0.5}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTriesFollowEq30(t *testing.T) {
	n := example(t)
	for s, want := range []int{4, 10, 10} {
		if got := len(n.tries(structure(s))); got != want {
			t.Errorf("structure %d has %d tries, want %d", s+1, got, want)
		}
	}
}

func TestOneJobCostsItsTimesByTheirRates(t *testing.T) {
	r := genetictest.Run(t, genetictest.Plant(t, `
sites: [{id: u, machines: [{id: m}]}]
customers: [{id: c}]
transport: [{from: u, to: c, time: 8, cost: 32}]
orders:
  - id: j
    customer: c
    operations:
      - {id: 1, options: [{machine: m, time: 2, cost: 4}]}
      - {id: 2, options: [{machine: m, time: 3, cost: 6}]}
      - {id: 3, options: [{machine: m, time: 4, cost: 8}]}
      - {id: 4, options: [{machine: m, time: 2, cost: 6}]}
`), Methods[0])
	Methods[0].Solve(r)
	if _, score := r.Best(); score.Cost != 56 || score.Makespan != 19 {
		t.Errorf("got %+v, want cost 56 and makespan 19", score.Figures)
	}
}

func TestLearning(t *testing.T) {
	n := example(t)
	tables, a, b := newTables(n), genetic.Listed(n.Problem), genetic.Listed(n.Problem)
	b.Modes[5] = 1 // J2 stays in U2, but starts on its other machine
	b.Modes[7] = 2 // J3 starts in U3
	tables.learn([]*genetic.Member{a, b}, 0.5, 0.5, 0.5)
	for _, c := range []struct {
		name      string
		got, want []float64
	}{
		{"units of J2", tables.unit[2], []float64{0.75, 0.25}},
		{"units of J3", tables.unit[3], []float64{0.5, 0.5}},
		{"positions of J1", tables.position[1], []float64{0.1, 0.1, 0.1, 0.35, 0.35}},
		{"machines of J2", tables.machine[6], []float64{0.75, 0.25, 0.5, 0.5}},
		{"machines of J3", tables.machine[7], []float64{0.75, 0.25, 0.75, 0.25}},
	} {
		if !slices.EqualFunc(c.got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("%s: got %v, want %v", c.name, c.got, c.want)
		}
	}
	e := &eda{network: n, tables: tables}
	teacher := e.draw(n.Threads[0], rules{})
	tables.learn([]*genetic.Member{teacher}, 1, 1, 1)
	if pupil := e.draw(n.Threads[0], rules{}); !slices.Equal(pupil.Sequence, teacher.Sequence) || !slices.Equal(pupil.Modes, teacher.Modes) {
		t.Errorf("learnt %v in full, and drew %v", teacher.Genes, pupil.Genes)
	}
}

func TestALongSequenceIsDrawnWhole(t *testing.T) {
	text := "sites: [{id: u, machines: [{id: m}]}]\nproducts: [{id: p, operations: [{id: o, options: [{machine: m, time: 1}]}]}]\norders:\n"
	for job := range 3*maxBands + 7 {
		text += fmt.Sprintf("  - {id: %d, product: p}\n", job)
	}
	n := newNetwork(genetictest.Run(t, genetictest.Plant(t, text), Methods[0]))
	sequence := make([]int32, len(n.Problem.Ops))
	newTables(n).drawSequence(n.Threads[0].Rand, sequence)
	if slices.IsSorted(sequence) || !slices.Equal(slices.Sorted(slices.Values(sequence)), genetic.Listed(n.Problem).Sequence) {
		t.Errorf("got %v", sequence)
	}
}

func TestDispatchingRules(t *testing.T) {
	n := example(t)
	e := &eda{network: n, tables: newTables(n)}
	if m := e.draw(n.Threads[0], rules{nearest: true, cheapest: true}); !slices.Equal(m.Modes, []int32{1, 1, 1, 1, 1, 3, 3, 3, 3, 3, 3, 3, 3, 3}) {
		t.Errorf("MD and MC: %v", m.Modes)
	}
	if m := e.draw(n.Threads[0], rules{nearest: true, earliest: true}); !slices.Equal(m.Modes, []int32{0, 0, 0, 0, 0, 2, 2, 2, 2, 2, 2, 2, 2, 2}) {
		t.Errorf("MD and MCT: %v", m.Modes)
	}
}

func TestEachStructureChangesOnlyItsLayer(t *testing.T) {
	n := example(t)
	m := (&eda{network: n, tables: newTables(n)}).draw(n.Threads[0], rules{})
	for _, b := range n.around(m, otherUnit, otherPlace, otherMachine) {
		moved := 0
		for order := range int32(len(n.units)) {
			if n.unitOf(m, order) != n.unitOf(b.Member, order) {
				moved++
			}
		}
		if (moved == 1) != (b.structure == otherUnit) || slices.Equal(b.Modes, m.Modes) != (b.structure == otherPlace) ||
			b.structure != otherPlace && !slices.Equal(b.Sequence, m.Sequence) {
			t.Errorf("structure %d made %v of %v", b.structure+1, b.Genes, m.Genes)
		}
	}
}

func TestTabuMemories(t *testing.T) {
	tabu, current := newTabu(example(t)), &genetic.Member{Point: []float64{50, 1000}}
	worse := neighbour{move: move{otherMachine, 3, 1}, Member: &genetic.Member{Point: []float64{100, 1000}}}
	other := neighbour{move: worse.move, Member: &genetic.Member{Point: []float64{100, 900}}}
	for range 5 {
		tabu.remember(worse)
	}
	if a, b := tabu.penalised(worse, current).Point, tabu.penalised(other, current).Point; !slices.Equal(a, []float64{104, 1040}) || !slices.Equal(b, other.Point) {
		t.Errorf("judged as %v and %v", a, b)
	}
	visit := func(i int) neighbour {
		return neighbour{move: move{structure: otherPlace}, Member: &genetic.Member{Genes: genetic.Genes{Sequence: []int32{int32(i)}}}}
	}
	for i := range 11 {
		tabu.remember(visit(i))
	}
	if tabu.forbids(visit(0)) || !tabu.forbids(visit(1)) || !tabu.forbids(visit(10)) {
		t.Error("the short memory does not hold just the last ten plans")
	}
}
