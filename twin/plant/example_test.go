package plant_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"takt/twin/plant"
)

const joinery = `
start: 2027-03-22 07:00
sites:
  - {id: shop, machines: [{id: saw}, {id: booth}]}
orders:
  - id: door
    quantity: 4
    due: 2027-03-22 08:00
    operations:
      - {id: cut, options: [{machine: saw, time_per_unit: 10}]}
      - {id: paint, options: [{machine: booth, time: 30}]}
`

// A schedule from any program can be judged and measured.
func Example() {
	p, err := plant.Read(strings.NewReader(joinery), "joinery.yaml")
	if err != nil {
		log.Fatal(err)
	}
	s, err := plant.ReadSchedule(strings.NewReader(`{"operations": [
		{"order": "door", "operation": "cut", "machine": "saw", "start": 0, "end": 40},
		{"order": "door", "operation": "paint", "machine": "booth", "start": 40, "end": 70}
	]}`), "plan.json", p)
	if err != nil {
		log.Fatal(err)
	}
	if err := plant.Check(p, s); err != nil {
		log.Fatal(err)
	}
	for _, o := range s.Orders {
		fmt.Printf("%s is done %s, %v late\n", o.Order, p.Clock(o.Done), o.Late)
	}
	// Output: door is done Mon 22 Mar 08:10, 10m late
}

func ExampleFaults() {
	_, err := plant.Read(strings.NewReader(`sites: [{id: shop, machines: [{id: saw}]}]
orders:
  - id: door
    quantiy: 4
    operations: [{id: cut, options: [{machine: swa, time: 20}]}]
`), "typo.yaml")
	if faults, ok := errors.AsType[plant.Faults](err); ok {
		for _, f := range faults {
			fmt.Printf("line %d: %s\n", f.Line, f.Message)
		}
	}
	// Output:
	// line 4: unknown key "quantiy"; did you mean "quantity"?
	// line 5: no machine "swa"; add it to a site or, if you meant it, write "saw"
}

func ExampleCheck() {
	p, err := plant.Read(strings.NewReader(joinery), "joinery.yaml")
	if err != nil {
		log.Fatal(err)
	}
	const m = plant.Minute
	s := &plant.Schedule{Operations: []plant.Row{
		{Order: "door", Operation: "cut", Machine: "saw", End: 40 * m},
		{Order: "door", Operation: "paint", Machine: "booth", Start: 35 * m, SetupEnd: 35 * m, End: 65 * m},
	}}
	s.KPIs, s.Orders = plant.NewIndex(p).Measure(s)
	fmt.Println(plant.Check(p, s))
	// Output: operations[1]: "door/paint" starts at 35, before its order arrives from "door/cut" at 40; start it later
}

func ExampleWrite() {
	cut := plant.Operation{ID: "cut", Options: []plant.Option{{Machine: "saw", Time: plant.Work(20 * plant.Minute)}}}
	p := &plant.Plant{
		Sites:  []plant.Site{{ID: "shop", Machines: []plant.Machine{{ID: "saw"}}}},
		Orders: []plant.Order{{ID: "door", Quantity: 1, LateCost: 1, Operations: []plant.Operation{cut}}},
	}
	if err := p.Validate(); err != nil {
		log.Fatal(err)
	}
	if err := plant.Write(os.Stdout, "plant.yaml", p); err != nil {
		log.Fatal(err)
	}
	// Output:
	// time_unit: minute
	// sites: [{id: shop, machines: [{id: saw}]}]
	// orders: [{id: door, operations: [{id: cut, options: [{machine: saw, time: 20}]}]}]
}

func ExampleTimebase() {
	b := plant.Timebase{Start: time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC), Unit: plant.Minute}
	t, err := b.ParseMoment("2027-03-22 07:30")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t, "from the start")
	fmt.Println(b.Units(t), "time units")
	fmt.Println(b.Clock(t + 2*plant.Hour))
	// Output:
	// 1h30m from the start
	// 90 time units
	// Mon 22 Mar 09:30
}
