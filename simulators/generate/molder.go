package generate

import (
	"math"
	"slices"
	"time"

	"takt/twin/plant"
)

// A molder grows by halls of presses, each with its own crew, crane and finishing machines. Two sites form a pair, and
// the halls with one number in one pair make one range of parts and share its molds. So an operation has few options at any size.
const (
	sitesPerPair   = 2
	pressesPerHall = 10
	day            = 24 * plant.Hour
	dueTime        = 22 * plant.Hour
	startTime      = 6 * plant.Hour // of the plant's first day
)

var teams = []string{"team-a", "team-b", "team-c"}

// molder draws an injection molder with crews on rotating shifts, resin that is dried just before its run, parts that
// go on by the pallet, ovens, molds with cavities and services, and assemblies of made and bought parts.
func molder(rng *random, o Options) (*plant.Plant, error) {
	halls := (o.Machines + pressesPerHall - 1) / pressesPerHall
	// The orders that takt adds for an assembly's parts count too.
	if err := fits(8*o.Orders, o.Sites*(2*o.Machines+6*halls), 0); err != nil {
		return nil, err
	}
	m := molderPlant{random: rng, Plant: &plant.Plant{
		Timebase: plant.Timebase{Unit: plant.Minute}, Objectives: []plant.Objective{plant.Tardiness}, Calendars: molderCalendars(),
		DueTime: new(dueTime), StartWithin: new(10 * day), Priorities: map[string]float64{"A": 10, "B": 3, "C": 1},
	}}
	for first := 0; first < o.Sites; first += sitesPerPair {
		m.addPair(min(sitesPerPair, o.Sites-first), halls, o.Machines)
	}
	for j := range o.Orders {
		m.addOrder(j)
	}
	m.addPurchases()
	return m.Plant, nil
}

// molderPlant is a molder under construction.
type molderPlant struct {
	*plant.Plant
	*random
	ranges  []*partRange
	byPress []*partRange // each range once for each press that makes it
}

// molderCalendars returns three shifts from Monday to Friday, and three teams that take them in turn, a week each.
// The first Saturday morning is overtime, and the Monday after it is a holiday.
func molderCalendars() []plant.Calendar {
	weekdays := []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday}
	holidays, overtime := []string{"2027-03-29"}, []plant.Span{{From: 5 * day, To: 5*day + 8*plant.Hour}}
	shift := func(n, week int) plant.Shift {
		from := startTime + plant.Time(n)*8*plant.Hour
		return plant.Shift{Days: weekdays, From: from % day, To: (from + 8*plant.Hour) % day, Week: week}
	}
	calendars := []plant.Calendar{
		{ID: "three-shifts", Shifts: []plant.Shift{shift(0, 0), shift(1, 0), shift(2, 0)}, Holidays: holidays, Extra: overtime},
		{ID: "two-shifts", Shifts: []plant.Shift{shift(0, 0), shift(1, 0)}, Holidays: holidays},
	}
	for t, team := range teams {
		c := plant.Calendar{ID: team, Holidays: holidays, Rotation: &plant.Rotation{Weeks: len(teams), From: "2027-03-22"}}
		for week := range teams {
			c.Shifts = append(c.Shifts, shift((t+week)%len(teams), week+1))
		}
		if t == 0 {
			c.Extra = overtime
		}
		calendars = append(calendars, c)
	}
	return calendars
}

func (m *molderPlant) addPair(sites, halls, presses int) {
	first := len(m.Sites)
	for s := first; s < first+sites; s++ {
		site := plant.Site{ID: id("site", s), Calendar: "three-shifts"}
		for _, other := range m.Sites[first:] {
			road := m.time(6, 12, 10*plant.Minute)
			m.Transport = append(m.Transport, plant.Route{From: other.ID, To: site.ID, Time: road, Cost: m.number(80, 140)})
			move := plant.MoldRoute{From: other.ID, To: site.ID, Time: road + plant.Hour, Cost: m.number(200, 300)}
			m.MoldTransport = append(m.MoldTransport, move)
		}
		m.Sites = append(m.Sites, site)
	}
	for hall := range halls {
		r := &partRange{name: id("r", len(m.ranges)), sizes: []string{"large"}, demand: map[string]float64{}}
		inHall := (presses + hall) / halls
		if inHall > 1 {
			r.sizes = append(r.sizes, "small")
		}
		for s := first; s < first+sites; s++ {
			m.addHall(&m.Sites[s], r, inHall)
		}
		m.addParts(r)
		m.ranges, m.byPress = append(m.ranges, r), append(m.byPress, slices.Repeat([]*partRange{r}, r.presses)...)
	}
}

// addHall gives a site the presses, the crews and the other machines for a range. Only a range's first site has an oven.
func (m *molderPlant) addHall(site *plant.Site, r *partRange, presses int) {
	hall := site.ID + "-" + r.name
	add := func(station string, count int, machine plant.Machine) {
		for i := range count {
			machine.ID, machine.Group = id(hall+"-"+station, i), r.group(station)
			site.Machines = append(site.Machines, machine)
		}
	}
	operators, setters := m.addCrew(site, hall+"-operator", max((presses+1)/3, 1)), m.addCrew(site, hall+"-setter", 1)
	crane := plant.Pool{ID: hall + "-crane", Size: 1, Calendar: site.Calendar}
	m.Pools = append(m.Pools, crane)
	press := plant.Machine{SetupAhead: true, Needs: []plant.Need{
		{Pool: operators, Amount: 0.33, During: plant.DuringRun},
		{Pool: setters, Amount: 1, During: plant.DuringSetup},
		{Pool: crane.ID, Amount: 1, During: plant.DuringSetup},
	}}
	add("large", (presses+1)/2, press)
	add("small", presses/2, press)
	add("dryer", (presses+1)/2, plant.Machine{})
	add("printer", 1+presses/6, plant.Machine{Operator: plant.OperatorSetup, Hours: plant.Hours{Calendar: "two-shifts"}})
	add("bench", 1+presses/6, plant.Machine{})
	if r.sites == nil {
		add("oven", 1, plant.Machine{Batch: &plant.Batch{Capacity: ovenCapacity}})
	}
	site.Workers = append(site.Workers, plant.Worker{
		ID: hall + "-print-setter", Skills: map[string]float64{r.group("printer"): 1}, Hours: plant.Hours{Calendar: "two-shifts"},
	})
	r.sites, r.presses = append(r.sites, site.ID), r.presses+presses
}

// addCrew adds so many workers to each team, and returns the id of the pool that they form.
func (m *molderPlant) addCrew(site *plant.Site, role string, perTeam int) string {
	pool := plant.Pool{ID: role + "s"}
	for i := range perTeam * len(teams) {
		worker := plant.Worker{ID: id(role, i), Hours: plant.Hours{Calendar: teams[i%len(teams)]}}
		site.Workers, pool.Members = append(site.Workers, worker), append(pool.Members, worker.ID)
	}
	m.Pools = append(m.Pools, pool)
	return pool.ID
}

// pressLoad is the share of the presses' working time that the orders take, setups included.
const pressLoad = 0.95

// addOrder adds an order for 4 to 20 hours of a press. Due dates follow the work that its range has been given so far.
func (m *molderPlant) addOrder(j int) {
	r := m.byPress[j*7919%len(m.byPress)] // a prime stride, so that a few orders reach many ranges
	item := &r.catalogue[m.IntN(len(r.catalogue))]
	run := m.time(4, 20, plant.Hour)
	o := newOrder(id("SO-", 1000+j))
	o.Product, o.Quantity = item.id, 100*math.Ceil(float64(run)/float64(item.perUnit)/100)
	for bought, perUnit := range item.buys {
		r.demand[bought] += perUnit * o.Quantity
	}
	r.booked += plant.Time(float64(run+2*plant.Hour) / pressLoad / float64(r.presses))
	if item.component && m.IntN(3) == 0 {
		o.ID, o.ToStock = id("MO-", 1000+j), true
	} else {
		workday := int(r.booked/day) + m.between(0, 3)
		o.Due = new(min(plant.Time(workday/5*7+workday%5), plant.MaxTime/2/day)*day + dueTime - startTime)
		o.Priority = []string{"A", "B", "B", "C", "C", "C"}[m.IntN(6)]
		o.LateCost, o.Price = m.Priorities[o.Priority], item.price
	}
	m.Orders = append(m.Orders, o)
}

// addPurchases covers about half of each bought item's demand by stock, and most of the rest by two receipts.
func (m *molderPlant) addPurchases() {
	for _, r := range m.ranges {
		for _, name := range r.bought {
			share := func(low, high int) float64 { return 10 * math.Ceil(r.demand[name]*m.number(low, high)/1000) }
			m.Items = append(m.Items, plant.Item{ID: name, Stock: share(45, 65), LeadTime: new(m.time(3, 8, day))})
			for third := range plant.Time(2) {
				if quantity := share(15, 30); quantity > 0 {
					arrives := min(r.booked*(third+1)/3, plant.MaxTime/2)/day*day + m.time(2, 8, plant.Hour)
					m.Receipts = append(m.Receipts, plant.Receipt{
						ID: id("PO-", 500+len(m.Receipts)), Item: name, Quantity: quantity, Arrives: arrives, Site: r.sites[0],
					})
				}
			}
		}
	}
}
