package statement

import (
	"context"
	"math"
	"strings"
	"testing"

	"takt/internal/core/ledger"
	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

const day = 24 * plant.Hour

// floor is a twin whose events get their right shift.
type floor struct {
	*twin.Twin
	t *testing.T
}

func newFloor(t *testing.T, p *plant.Plant) floor {
	t.Helper()
	f := floor{twin.New(), t}
	f.Apply(1, twin.Entry{Plant: p})
	first, err := solvers.Solve(context.Background(), f.Plant(), solvers.Options{Iterations: 1, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	first.Revision, first.BasedOn = 1, 1
	f.Apply(2, twin.Entry{Revision: twin.NewRevision(nil, first)})
	return f
}

func (f floor) apply(e twin.Entry) {
	f.t.Helper()
	if result := f.Apply(f.Position()+1, e); len(result.Refusals) > 0 {
		f.t.Fatal(result.Refusals)
	}
	if f.Pending() {
		s, err := reschedule.Shift(f.Situation(f.Now()), reschedule.Options{})
		if err != nil {
			f.t.Fatal(err)
		}
		s.BasedOn = f.Position()
		f.Apply(f.Position()+1, twin.Entry{Revision: twin.NewRevision(f.Schedule(), s)})
	}
}

func (f floor) whole(now plant.Time) Statement {
	return OfSites(f.Ledger(now), plant.Span{From: -day, To: now + 1})
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-4 }

func TestStatementAgreesWithTheScheduleBeforeAndAfterArchiving(t *testing.T) {
	var rent, trips, transport float64
	for seed := range uint64(40) {
		f := newFloor(t, planttest.With(seed, planttest.Molds|planttest.Rent|planttest.Transport|planttest.SetupCosts|planttest.Features(seed*2654435761)&planttest.Planned))
		s := f.Schedule()
		end := s.FromUnits(s.KPIs.Makespan) + day
		for _, m := range s.Moves {
			end = max(end, m.Arrive+day)
		}
		fresh := f.whole(end).Total
		if !near(fresh.Cost, s.KPIs.Cost) || !near(fresh.RentPaid, fresh.RentEarned) || fresh.TripsIn != len(s.Moves) {
			t.Errorf("seed %d: the schedule costs %v with %d moves, and the statement is %+v", seed, s.KPIs.Cost, len(s.Moves), fresh)
		}
		for at := day; at < end+9*day; at += day {
			f.apply(twin.Entry{At: at})
		}
		if len(s.Orders) > 0 && len(f.Current(f.Now()).Orders) == len(s.Orders) {
			t.Fatalf("seed %d: nothing is archived", seed)
		}
		if late := f.whole(f.Now()).Total; !near(late.Cost, fresh.Cost) || !near(late.HoursSold, fresh.HoursSold) || late.TripsOut != fresh.TripsOut {
			t.Errorf("seed %d: archiving turns %+v into %+v", seed, fresh, late)
		}
		rent, trips, transport = rent+fresh.RentPaid, trips+fresh.TripCost, transport+fresh.Transport
	}
	if rent == 0 || trips == 0 || transport == 0 {
		t.Errorf("the plants have rents of %v, trips of %v and transport of %v, which tests too little", rent, trips, transport)
	}
}

// The lender offers 12 hours around each of two midnights, and gets a job of 8 hours with the owner's mold.
const shared = `
start: 2027-03-22T00:00:00Z
time_unit: hour
sites:
  - {id: "=owner", machines: [{id: saw}]}
  - {id: lender, machines: [{id: press, windows: [[18, 30], [42, 54]]}]}
molds: [{id: m, type: cap, at: "=owner", owner: "=owner", rent: 5, returns: true}]
mold_transport: [{from: "=owner", to: lender, time: 2, cost: 30}]
orders: [{id: A, quantity: 8, operations: [{id: form, mold: cap, options: [{machine: press, time_per_unit: 1, cost_per_unit: 100}]}]}]
`

func sharedFloor(t *testing.T) floor {
	t.Helper()
	p, err := plant.Read(strings.NewReader(shared), "shared.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return newFloor(t, p)
}

func TestAJobCountsOnTheDaysOnWhichItIsWorked(t *testing.T) {
	f := sharedFloor(t)
	const want = `site,from,to,hours offered,hours sold,worth,rent paid,rent earned,trips in,trips out,trip cost,transport,cost,` +
		`utilisation without shared work,utilisation with shared work
lender,22,23,6,6,600,30,0,1,0,30,0,660,0.75,1
lender,23,24,12,2,200,10,0,0,1,30,0,240,0.5,0.583333
Total,22,24,18,8,800,40,0,1,1,60,0,900,0.625,0.791667
`
	for _, now := range []plant.Time{2 * day, 20 * day} {
		f.apply(twin.Entry{At: now})
		if got := string(OfSite(f.Ledger(now), "lender", plant.Span{To: 2 * day}, ledger.ByDay).Sheet().CSV("02")); got != want {
			t.Errorf("after %v the statement is\n%s", now, got)
		}
	}
	if got := string(f.whole(f.Now()).Sheet().CSV("02")); !strings.Contains(got, "\n'=owner,") || f.whole(f.Now()).Lines[0].RentEarned != 40 {
		t.Errorf("the owner should earn 40, and its name stay text:\n%s", got)
	}
}

func TestWorkOnAnOrderThatIsThenDroppedIsPaid(t *testing.T) {
	cancel := reading.Message{Topic: reading.InPrefix + "erp/order/A", Payload: []byte("cancelled")}
	for name, drop := range map[string]twin.Entry{
		"by a reading": {Messages: []reading.Message{cancel}},
		"by an export": {Orders: &plant.OrderBook{Orders: []plant.Entry{}}, Upload: twin.Upload{Replace: true}},
	} {
		f := sharedFloor(t)
		drop.At = 20 * plant.Hour
		f.apply(drop)
		if len(f.Plant().Orders) > 0 {
			t.Fatalf("%s: the order is still there", name)
		}
		for _, now := range []plant.Time{2 * day, 20 * day} {
			f.apply(twin.Entry{At: now})
			if got := f.whole(now).Total; got.HoursSold == 0 || !near(got.Worth, 100*got.HoursSold) {
				t.Errorf("%s, after %v: %v hours are worth %v", name, now, got.HoursSold, got.Worth)
			}
		}
	}
}
