package quote

import (
	"context"
	"errors"
	"reflect"
	"testing"

	"takt/internal/core/planttest"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

func deskOf(t *testing.T, p *plant.Plant, o plant.Order) *Desk {
	t.Helper()
	floor := twin.New()
	floor.Apply(1, twin.Entry{Plant: p})
	first, err := solvers.Solve(context.Background(), floor.Plant(), solvers.Options{Iterations: 1, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	first.Revision, first.BasedOn = 1, 1
	floor.Apply(2, twin.Entry{Revision: twin.NewRevision(nil, first)})
	o.ID, o.LateCost = "new", 1
	return &Desk{Twin: floor, Source: "planner", Order: o}
}

func TestAQuoteCanBeBookedAndMakesNoOtherOrderLate(t *testing.T) {
	const plants = 60
	booked := 0
	for seed := range uint64(plants) {
		p := planttest.Draw(seed, planttest.All)
		if len(p.Products) == 0 {
			continue
		}
		d := deskOf(t, p, plant.Order{Product: p.Products[0].ID, Quantity: 3, Customer: "walk-in"})
		date, err := d.Date(0)
		if errors.Is(err, ErrNoRoom) {
			continue
		}
		entry, s, bookErr := d.Book(date)
		if err := errors.Join(err, bookErr); err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		booked++
		d.Twin.Apply(3, entry)
		after := plant.NewIndex(d.Twin.Plant())
		if err := plant.Check(after.Plant, s); err != nil || *after.Order("new").Promised != date {
			t.Errorf("seed %d: promised %v for %v: %v", seed, *after.Order("new").Promised, date, err)
		}
		late := map[string]plant.Time{}
		for _, o := range d.without.Orders {
			late[o.Order] = o.Late
		}
		for _, o := range s.Orders {
			if given := after.Order(o.Order); given != nil && o.Late > late[o.Order] {
				t.Errorf("seed %d: %s is %v late, and was %v", seed, o.Order, o.Late, late[o.Order])
			}
		}
	}
	if booked < plants/2 {
		t.Errorf("only %d of %d plants gave a quote", booked, plants)
	}
}

const shop = `
start: 2027-03-22T06:00:00Z
due_time: "14:00"
sites: [{id: north, machines: [{id: press}]}]
items: [{id: resin, stock: 10, lead_time: 2d}]
products:
  - {id: cap, list_price: 2, operations: [&form {id: form, uses: [{item: resin}], options: [{machine: press, time_per_unit: 10}]}]}
  - {id: crate, offered_to: [brewery], operations: [*form]}
  - {id: tub, operations: [*form]}
orders: [{id: A, product: tub, quantity: 10, customer: dairy, price: 3, due: 2027-03-22 12:00}]
`

func TestANewOrderDoesNotTakeAnothersMaterial(t *testing.T) {
	d := deskOf(t, planttest.Read(shop), plant.Order{Product: "cap", Quantity: 10})
	if _, _, err := d.Book(4 * plant.Hour); !errors.Is(err, ErrNoRoom) {
		t.Errorf("booking it with the resin of A gives %v", err)
	}
	if date, err := d.Date(0); err != nil || date != 50*plant.Hour {
		t.Errorf("with resin that comes in two days it is quoted for %v: %v", date, err)
	}
	for text, want := range map[string]plant.Time{"2027-03-26": 104 * plant.Hour, " 2027-03-26 08:30 ": 98*plant.Hour + 30*plant.Minute} {
		wanted, err := d.ParseDate(text)
		if date, _ := d.Date(wanted); err != nil || date != want {
			t.Errorf("wanted by %q, it is quoted for %v: %v", text, date, err)
		}
	}
	for _, text := range []string{"soon", "26"} {
		if date, err := d.ParseDate(text); err == nil {
			t.Errorf("%q is read as %v", text, date)
		}
	}
}

func TestACustomerSeesOnlyTheProductsThatAreOpenToIt(t *testing.T) {
	for customer, want := range map[string][]Product{
		"dairy": {{"cap", 2}, {"tub", 3}}, "brewery": {{"cap", 2}, {"crate", 0}}, "stranger": {{"cap", 2}},
	} {
		if got := Products(planttest.Read(shop), customer); !reflect.DeepEqual(got, want) {
			t.Errorf("%s sees %v", customer, got)
		}
	}
}
