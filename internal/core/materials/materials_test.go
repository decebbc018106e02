package materials

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"takt/twin/plant"
)

func product(id string, lot plant.Lot, uses ...plant.Use) plant.Product {
	return plant.Product{ID: id, Lot: lot, Operations: []plant.Operation{{ID: "make", Uses: uses, Options: []plant.Option{{Machine: "m"}}}}}
}

func order(id, product string, quantity float64, due plant.Time) plant.Order {
	return plant.Order{ID: id, Product: product, Quantity: quantity, Due: &due}
}

// boxes is a plant whose boxes take a lid and four inserts, and whose lids come in lots of 100.
func boxes(orders ...plant.Order) *plant.Plant {
	return &plant.Plant{
		Sites: []plant.Site{{ID: "north", Machines: []plant.Machine{{ID: "m"}}}, {ID: "south"}},
		Products: []plant.Product{
			product("lid", plant.Lot{Multiple: 100}),
			product("box", plant.Lot{}, plant.Use{Item: "lid", PerUnit: 1}, plant.Use{Item: "insert", PerUnit: 4}),
		},
		Items:  []plant.Item{{ID: "lid", Stock: 10}, {ID: "insert", Stock: 200, LeadTime: new(plant.Hour)}},
		Orders: orders,
	}
}

func lines(net Netting) (all []string) {
	for _, a := range net.Added {
		all = append(all, fmt.Sprintf("%s makes %v", a.Order, a.Quantity))
	}
	for _, p := range net.Pegs {
		all = append(all, fmt.Sprintf("%s: %v %s from %s", p.Order, p.Quantity, p.Item, p.From))
	}
	for _, u := range net.Unscheduled {
		all = append(all, u.Order+": "+u.Reason)
	}
	return all
}

func expect(t *testing.T, net Netting, want ...string) {
	t.Helper()
	if got := lines(net); !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func inForce(net Netting) *plant.Schedule {
	s := &plant.Schedule{Added: net.Added, Pegs: net.Pegs, Shortages: net.Shortages}
	for _, o := range net.Plant.Orders {
		s.Orders = append(s.Orders, plant.Outcome{Order: o.ID, Done: 50})
	}
	return s
}

func ran(now plant.Time, orders ...string) *plant.Schedule {
	past := &plant.Schedule{Now: now}
	for _, id := range orders {
		past.Operations = append(past.Operations, plant.Row{Order: id, Operation: "make", Machine: "m", Start: 1, SetupEnd: 1, End: 5})
	}
	return past
}

func TestTheEarliestOrderIsServedFirstAndLeftoversServeTheNext(t *testing.T) {
	expect(t, Net(boxes(order("B", "box", 30, 20), order("A", "box", 40, 10)), nil, nil),
		"A/lid makes 100", "A: 160 insert from stock", "A: 30 lid from A/lid", "A: 10 lid from stock",
		"B: 80 insert from shortage", "B: 40 insert from stock", "B: 30 lid from A/lid")
}

func TestMoreThanTheLargestLotTakesSeveralOrders(t *testing.T) {
	p := boxes(order("A", "box", 50, 10))
	p.Products[0].Lot = plant.Lot{Multiple: 6, Max: 20}
	expect(t, Net(p, nil, nil), "A/lid makes 18", "A/lid#2 makes 18", "A/lid#3 makes 6",
		"A: 200 insert from stock", "A: 18 lid from A/lid", "A: 18 lid from A/lid#2", "A: 4 lid from A/lid#3", "A: 10 lid from stock")
}

func TestAShortageSaysSinceWhenItsPurchaseIsDue(t *testing.T) {
	p := boxes(order("A", "box", 60, 10))
	got := Net(p, inForce(Net(p, nil, ran(7))), ran(20)).Shortages
	if want := []plant.Shortage{{Item: "insert", Quantity: 40, Orders: []string{"A"}, Since: 7, Arrives: 20 + plant.Hour}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestAnOrderThatCannotBeServedTakesNothing(t *testing.T) {
	p := boxes(order("A", "box", 60, 10), order("B", "box", 10, 20))
	p.Items[1].LeadTime = nil
	expect(t, Net(p, nil, nil), "B: 40 insert from stock", "B: 10 lid from stock",
		"A: make lacks 40 of insert, which has no lead_time; add stock, a receipt or a lead_time")
}

func TestAnOrderIsServedFromStockAndFromOrdersToStock(t *testing.T) {
	p := boxes(order("A", "lid", 50, 10), plant.Order{ID: "MO", Product: "lid", Quantity: 25, ToStock: true})
	expect(t, Net(p, nil, nil), "A: 25 lid from MO", "A: 10 lid from stock")
}

func TestAnOrderTakesNothingFromOneThatWaitsForIt(t *testing.T) {
	p := boxes(order("A", "box", 20, 10), plant.Order{ID: "MO", Product: "lid", Quantity: 25, ToStock: true, After: []string{"A"}})
	expect(t, Net(p, nil, nil), "A/lid makes 100", "A: 80 insert from stock", "A: 10 lid from A/lid", "A: 10 lid from stock")
}

func TestStockWithNoRouteToTheWorkIsLeftAlone(t *testing.T) {
	p := boxes(order("A", "box", 5, 10))
	p.Items[1].Site = "south"
	expect(t, Net(p, nil, nil), "A: 20 insert from shortage", "A: 5 lid from stock")
	p.Transport = []plant.Route{{From: "north", To: "south"}}
	expect(t, Net(p, nil, nil), "A: 20 insert from stock", "A: 5 lid from stock")
}

func TestAByproductOfAnAddedOrderServesTheSameOperation(t *testing.T) {
	p := boxes(order("A", "box", 60, 10))
	p.Products[0].Operations[0].AlsoMakes = []plant.Byproduct{{Item: "insert", PerUnit: 1}}
	expect(t, Net(p, nil, nil),
		"A/lid makes 100", "A: 40 insert from A/lid", "A: 200 insert from stock", "A: 50 lid from A/lid", "A: 10 lid from stock")
}

func TestWhatStartedWorkHasTakenStaysTaken(t *testing.T) {
	b := order("B", "box", 10, 20)
	last := inForce(Net(boxes(b), nil, nil))
	expect(t, Net(boxes(b, order("A", "box", 10, 10)), last, ran(3, "B")),
		"A/lid makes 100", "A: 40 insert from stock", "A: 10 lid from A/lid", "B: 40 insert from stock", "B: 10 lid from stock")
	// That also holds once its order is cancelled.
	expect(t, Net(boxes(order("A", "box", 10, 10)), last, ran(3, "B")),
		"A/lid makes 100", "A: 40 insert from stock", "A: 10 lid from A/lid", "B: 40 insert from stock", "B: 10 lid from stock")
}

func TestAStartedAddedOrderKeepsItsNameAndQuantity(t *testing.T) {
	last := inForce(Net(boxes(order("A", "box", 40, 10)), nil, nil))
	expect(t, Net(boxes(order("A", "box", 150, 10)), last, ran(3, "A/lid")),
		"A/lid makes 100", "A/lid#2 makes 100", "A: 400 insert from shortage", "A: 200 insert from stock",
		"A: 100 lid from A/lid", "A: 40 lid from A/lid#2", "A: 10 lid from stock")
	expect(t, Net(boxes(), last, ran(3, "A/lid")), "A/lid makes 100")
}

func TestARushOrderSharesALotThatIsPlanned(t *testing.T) {
	b := order("B", "box", 20, 20)
	expect(t, Net(boxes(b, order("A", "box", 20, 10)), inForce(Net(boxes(b), nil, nil)), nil),
		"B/lid makes 100", "A: 80 insert from stock", "A: 10 lid from B/lid", "A: 10 lid from stock", "B: 80 insert from stock", "B: 20 lid from B/lid")
}

func TestACountIncludesWhatWasTakenAndGivenBeforeIt(t *testing.T) {
	p := boxes(order("A", "box", 40, 10), order("B", "box", 10, 20))
	last := inForce(Net(p, nil, nil))
	p.Items[0].Stock, p.Items[0].CountedAt = 4, 8 // 70 were to be left
	p.Items[1].Stock, p.Items[1].CountedAt = 40, 8
	expect(t, Net(p, last, ran(9, "A/lid", "A")),
		"A/lid makes 100", "B/lid makes 100", "A: 160 insert from stock", "A: 30 lid from A/lid", "A: 10 lid from stock",
		"B: 40 insert from stock", "B: 6 lid from B/lid", "B: 4 lid from stock")
}

func TestAStartedOrderThatLosesItsStockGetsAnAddedOrder(t *testing.T) {
	p := boxes(order("A", "lid", 30, 100))
	last := inForce(Net(p, nil, nil))
	p.Items[0].Stock, p.Items[0].CountedAt = 7, 8
	net := Net(p, last, ran(9, "A"))
	expect(t, net, "A/lid makes 100", "A: 3 lid from A/lid", "A: 7 lid from stock")
	expect(t, Net(p, inForce(net), ran(9, "A")), lines(net)...)
}

func TestWorkInProgressTakesFirstAndOnlyForTheUnitsLeft(t *testing.T) {
	b := order("B", "box", 30, 20)
	b.Progress = &plant.Progress{Operation: "make", Machine: "m", Done: 20}
	expect(t, Net(boxes(order("A", "box", 5, 10), b), nil, nil),
		"A/lid makes 100", "A: 20 insert from stock", "A: 5 lid from A/lid", "B: 40 insert from stock", "B: 10 lid from stock")
}

func TestStockAtCountsWhatIsOver(t *testing.T) {
	p := boxes(order("A", "box", 40, 10), order("B", "box", 10, 20))
	p.Receipts = []plant.Receipt{{ID: "PO-1", Item: "insert", Quantity: 7, Arrives: 2}, {ID: "PO-2", Item: "insert", Quantity: 9, Arrives: 30}}
	s := inForce(Net(p, nil, nil))
	s.Operations = ran(0, "A/lid", "A").Operations
	items := StockAt(p, s, 8)
	if items[0].Stock != 70 || items[1].Stock != 47 || items[0].CountedAt != 8 {
		t.Errorf("got %+v", items)
	}
}

// draw returns a plant with several levels of parts, lots, byproducts and every kind of supply.
func draw(r *rand.Rand) *plant.Plant {
	p := &plant.Plant{Sites: []plant.Site{{ID: "north", Machines: []plant.Machine{{ID: "m"}}}}}
	const bought, all = 2, 7
	name := func(i int) string { return fmt.Sprint("i", i) }
	for i := range all {
		p.Items = append(p.Items, plant.Item{ID: name(i), Stock: float64(r.IntN(3) * r.IntN(30)), LeadTime: new(plant.Hour)})
		if i < bought {
			p.Receipts = append(p.Receipts, plant.Receipt{ID: "PO" + name(i), Item: name(i), Quantity: float64(r.IntN(90)), Arrives: 2})
			continue
		}
		made := product(name(i), plant.Lot{Min: float64(r.IntN(2) * 40), Multiple: float64(r.IntN(2) * 25), Max: float64(r.IntN(2) * 60)})
		for _, part := range r.Perm(i)[:r.IntN(3)] {
			made.Operations[0].Uses = append(made.Operations[0].Uses, plant.Use{Item: name(part), PerUnit: float64(1+r.IntN(20)) / 10})
		}
		if r.IntN(4) == 0 {
			made.Operations[0].AlsoMakes = []plant.Byproduct{{Item: name(r.IntN(i)), PerUnit: 1}}
		}
		p.Products = append(p.Products, made)
	}
	for i := range 2 + r.IntN(8) {
		o := order(fmt.Sprint("O", i), name(bought+r.IntN(all-bought)), float64(1+r.IntN(50)), plant.Time(100+r.IntN(50)))
		o.ToStock = r.IntN(5) == 0
		p.Orders = append(p.Orders, o)
	}
	return p
}

// balance returns the first use that is not pegged in full, or supply that is pegged twice.
func balance(net Netting) error {
	x := plant.NewIndex(net.Plant)
	has, needs := map[[2]string]float64{}, map[[2]string]float64{}
	units := map[string]float64{}
	for _, peg := range net.Pegs {
		has[[2]string{peg.From, peg.Item}] -= peg.Quantity
		if peg.Operation == "" {
			units[peg.Order] -= peg.Quantity
		} else {
			needs[[2]string{peg.Order, peg.Item}] -= peg.Quantity
		}
	}
	for _, item := range net.Plant.Items {
		has[[2]string{plant.FromStock, item.ID}] += item.Stock
	}
	for _, r := range net.Plant.Receipts {
		has[[2]string{r.ID, r.Item}] += r.Quantity
	}
	for i, o := range net.Plant.Orders {
		made, op := o.Quantity+units[o.ID], x.Operations(&net.Plant.Orders[i])[0]
		for _, use := range op.Uses {
			needs[[2]string{o.ID, use.Item}] += made * use.PerUnit
		}
		for _, b := range op.AlsoMakes {
			has[[2]string{o.ID, b.Item}] += made * b.PerUnit
		}
		if o.ToStock {
			has[[2]string{o.ID, o.Product}] += made
		}
	}
	for key, left := range has {
		if left < -1e-5 && key[0] != plant.FromShortage {
			return fmt.Errorf("%v is overdrawn by %v", key, -left)
		}
	}
	for key, open := range needs {
		if open > 1e-5 || open < -1e-5 {
			return fmt.Errorf("%v is off by %v", key, open)
		}
	}
	return nil
}

func TestANettingBalancesAndStaysAsItIsWhileWorkStarts(t *testing.T) {
	for seed := range uint64(1000) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := draw(r)
		net := Net(p, nil, nil)
		// An order whose byproduct another looks at is served ahead of its turn, but only until that other has started.
		servesOutOfTurn := slices.ContainsFunc(p.Orders, func(o plant.Order) bool {
			return !o.ToStock && plant.NewIndex(p).Operations(&o)[0].AlsoMakes != nil
		})
		var started []string
		for {
			again := Net(p, inForce(net), ran(3, started...))
			if err := errors.Join(balance(net), balance(again)); err != nil {
				t.Fatalf("seed %d: %v\n%s", seed, err, strings.Join(lines(net), "\n"))
			}
			if servesOutOfTurn {
				net = again
			} else if !reflect.DeepEqual(again.Pegs, net.Pegs) || !slices.Equal(again.Added, net.Added) {
				t.Errorf("seed %d, with %v started:", seed, started)
				expect(t, again, lines(net)...)
				break
			}
			ready := slices.DeleteFunc(slices.Clone(net.Plant.Orders), func(o plant.Order) bool {
				return slices.Contains(started, o.ID) || slices.ContainsFunc(net.Pegs, func(peg plant.Peg) bool {
					isOrder := slices.ContainsFunc(net.Plant.Orders, func(from plant.Order) bool { return from.ID == peg.From })
					return peg.Order == o.ID && (peg.From == plant.FromShortage || isOrder && !slices.Contains(started, peg.From))
				})
			})
			if len(ready) == 0 {
				break
			}
			started = append(started, ready[r.IntN(len(ready))].ID)
		}
		p.Orders = append(p.Orders, order("rush", "i6", 30, 1))
		if err := balance(Net(p, inForce(net), ran(3, started...))); err != nil {
			t.Fatalf("seed %d, with a rush order: %v", seed, err)
		}
	}
}

func TestPlannedWorkTakesFromASiteWithNoRouteToItOnlyIfItMust(t *testing.T) {
	p := boxes(order("A", "box", 10, 10))
	p.Sites[1].Machines = []plant.Machine{{ID: "other"}}
	box := &p.Products[1].Operations[0]
	box.Options = append(box.Options, plant.Option{Machine: "other"})
	last := inForce(Net(p, nil, nil))
	last.Operations = []plant.Row{{Order: "A", Operation: "make", Machine: "m", Start: 20, SetupEnd: 20, End: 30}}
	p.Items[1].Site = "south"
	expect(t, Net(p, last, nil), "A: 40 insert from shortage", "A: 10 lid from stock")
	p.Items[1].LeadTime = nil
	expect(t, Net(p, last, nil), "A: 40 insert from stock", "A: 10 lid from stock")
}
