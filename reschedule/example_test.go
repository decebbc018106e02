package reschedule_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"takt/reschedule"
	"takt/solvers"
	"takt/twin/plant"
)

const shop = `
sites: [{id: shop, machines: [{id: saw}, {id: spare}]}]
orders:
  - {id: A, operations: [{id: cut, options: [{machine: saw, time: 20}]}]}
  - {id: B, release: 10, operations: [{id: cut, options: [{machine: saw, time: 30}, {machine: spare, time: 70}]}]}
`

// Load a plant, plan it, and repair the plan after a breakdown.
func Example() {
	p, err := plant.Read(strings.NewReader(shop), "shop.yaml")
	if err != nil {
		log.Fatal(err)
	}
	ctx, budget := context.Background(), solvers.Options{Iterations: 100} // or Time: time.Second
	plan, err := solvers.Solve(ctx, p, budget)
	if err != nil {
		log.Fatal(err)
	}
	down := plant.Downtime{
		Resource: plant.Resource{Kind: plant.KindMachine, ID: "saw"},
		Span:     plant.Span{From: 10 * plant.Minute, To: 70 * plant.Minute},
	}
	repaired, err := reschedule.Repair(ctx, reschedule.After(p, plan, down), reschedule.Options{Search: budget})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("planned", plan.KPIs.Makespan, "shifted", repaired.Changes.RightShift.Makespan, "reordered", repaired.KPIs.Makespan)
	fmt.Println(repaired.Changes.Moved)
	// Output:
	// planned 50 shifted 110 reordered 80
	// [{B cut saw spare}]
}
