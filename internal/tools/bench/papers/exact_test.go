package papers

import (
	"strings"
	"testing"

	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin/plant"
)

// J1 is cheaper at U1, despite the dearer delivery. There J2 ends first on c, which costs as much as a. J3 has
// the longest delivery, so it goes first on a, from 0 to 4, and is there at 14. J1 then takes a and b: 4 + 3 + 2 + 6.
const threeJobs = `
sites: [{id: U1, machines: [{id: a}, {id: b}, {id: c}]}, {id: U2, machines: [{id: d}]}]
customers: [{id: c1}, {id: c2}, {id: c3}]
transport:
  - {from: U1, to: c1, time: 6, cost: 4}
  - {from: U2, to: c1, time: 1, cost: 1}
  - {from: U1, to: c2, time: 9}
  - {from: U1, to: c3, time: 10}
orders:
  - id: J1
    customer: c1
    operations:
      - {id: 1, options: [{machine: a, time: 3, cost: 2}, {machine: c, time: 1, cost: 3}, {machine: d, time: 1, cost: 5}]}
      - {id: 2, options: [{machine: b, time: 2, cost: 2}, {machine: d, time: 1, cost: 5}]}
  - {id: J2, customer: c2, operations: [{id: 1, options: [{machine: a, time: 2, cost: 7}, {machine: c, time: 5, cost: 7}]}]}
  - {id: J3, customer: c3, operations: [{id: 1, options: [{machine: a, time: 4, cost: 1}]}]}
`

func TestTheExactSolverPutsCostFirst(t *testing.T) {
	p, err := plant.Read(strings.NewReader(threeJobs), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if cost, makespan := cheapestThenShortest(p); cost != 16 || makespan != 15*plant.Minute {
		t.Errorf("got cost %v and makespan %v, want 16 and 15m", cost, makespan)
	}
}

// The two share no code, so each checks the other.
func TestTheExactPointEndsAutosFront(t *testing.T) {
	for seed := range uint64(5) {
		p, err := generate.Plant("services", generate.Options{Seed: seed, Orders: 3, Sites: 2, Services: 1, Machines: 3})
		if err != nil {
			t.Fatal(err)
		}
		front := solved(t, p, solvers.Options{Iterations: 3000, Seed: 1, Threads: 1}).Front
		found := front[len(front)-1].KPIs
		if cost, makespan := cheapestThenShortest(p); cost != found.Cost || p.Units(makespan) != found.Makespan {
			t.Errorf("seed %d: exact cost %v and makespan %v, and auto has %+v", seed, cost, makespan, found)
		}
	}
}
