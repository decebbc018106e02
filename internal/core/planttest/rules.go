package planttest

import (
	"fmt"
	"slices"
	"time"

	"takt/twin/plant"
)

// drawRules adds the [Rules] to a plant that is otherwise whole, so that a seed gives the same plant but for them.
func (d *drawer) drawRules() {
	if d.features&Rules == 0 {
		return
	}
	d.drawRotation()
	d.drawPools()
	d.drawMachineRules()
	d.drawMoldRules()
	d.drawMaterials()
	for i := range d.Products {
		d.drawOperationRules(d.Products[i].ID, d.Products[i].Operations)
	}
	for i := range d.Orders {
		d.drawOperationRules(d.Orders[i].ID, d.Orders[i].Operations)
		if d.some(Waits, 6) {
			d.Orders[i].StartWithin = new(d.minutes(20, 300))
		}
	}
	if d.some(Waits, 4) {
		d.StartWithin = new(d.minutes(60, 300))
	}
	for i := range d.Changeovers {
		if d.some(SetupCosts, 2) {
			d.Changeovers[i].Cost = d.amount(20)
		}
	}
}

func (d *drawer) has(f Features) bool { return d.features&f != 0 }

func (d *drawer) drawRotation() {
	if !d.has(Rotations) {
		return
	}
	days := []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday, time.Saturday}
	d.Calendars = append(d.Calendars, plant.Calendar{
		ID: "turns", Rotation: &plant.Rotation{Weeks: 2, From: pick(d.Rand, "2027-03-17", "2027-03-22")}, Extra: d.spans(2, 200, 120),
		Shifts: []plant.Shift{
			{Week: 1, Days: days, From: 6 * plant.Hour, To: 14 * plant.Hour},
			{Week: 2, Days: days, From: 8 * plant.Hour, To: 22 * plant.Hour},
		},
	})
	site := &d.Sites[d.IntN(len(d.Sites))]
	site.Machines[d.IntN(len(site.Machines))].Calendar = "turns"
}

// drawPools adds a pool of members, whose size changes with their hours, and one that is counted.
func (d *drawer) drawPools() {
	if !d.has(Pools) {
		return
	}
	crew, crane := plant.Pool{ID: "crew"}, plant.Pool{ID: "crane", Size: 1 + d.amount(2)}
	for k := range 2 + d.IntN(2) {
		member, site := plant.Worker{ID: fmt.Sprint("member", k), Hours: d.hours()}, &d.Sites[d.IntN(len(d.Sites))]
		site.Workers, crew.Members = append(site.Workers, member), append(crew.Members, member.ID)
	}
	if len(d.Calendars) > 0 && d.IntN(2) == 0 {
		crane.Calendar = pick(d.Rand, d.Calendars...).ID
	}
	d.Pools = []plant.Pool{crew, crane}
	for i := range d.Pools {
		if d.some(Downtimes, 3) {
			d.Pools[i].Sizes = []plant.PoolSize{{Span: d.spans(1, 100, 90)[0], Size: d.amount(3)}}
		}
	}
}

// needs returns a need one time in n.
func (d *drawer) needs(n int) []plant.Need {
	if !d.some(Pools, n) {
		return nil
	}
	return []plant.Need{{
		Pool: pick(d.Rand, d.Pools...).ID, Amount: pick(d.Rand, 0.33, 0.5, 0.5, 1),
		During: pick(d.Rand, plant.DuringAll, plant.DuringSetup, plant.DuringRun),
	}}
}

// drawMachineRules puts batch machines in the last group alone, so that the operations of the others may have a cycle.
func (d *drawer) drawMachineRules() {
	for _, site := range d.Sites {
		for k := range site.Machines {
			m := &site.Machines[k]
			m.Needs = d.needs(2)
			switch {
			case site.Blocking:
			case m.Group == group(d.stages-1) && !m.Unlimited && d.has(Batches) && d.IntN(4) > 0:
				m.Batch = &plant.Batch{Capacity: 4 + d.amount(10)}
			case d.some(SetupAhead, 2):
				m.SetupAhead = true
			}
		}
	}
}

func (d *drawer) drawMoldRules() {
	for i := range d.Molds {
		m := &d.Molds[i]
		if d.some(Shots, 2) {
			m.Cavities = 1 + d.IntN(4)
		}
		if d.some(Shots, 2) {
			m.Service = &plant.ServiceInterval{Every: 2 + d.IntN(8), Time: d.minutes(5, 30)}
			m.Shots = d.IntN(m.Service.Every + 2)
		}
		if d.some(Shots, 4) {
			m.Fits = []string{group(0), pick(d.Rand, pick(d.Rand, d.Sites...).Machines...).ID}
		}
		if d.has(Rent) && d.IntN(3) > 0 {
			m.Owner, m.Rent, m.Returns = pick(d.Rand, m.At, pick(d.Rand, d.Sites...).ID), d.amount(3)/2, d.IntN(2) == 0
		}
	}
}

// drawMaterials adds two levels of made parts, a byproduct and two bought items, with their supplies.
func (d *drawer) drawMaterials() {
	if !d.has(Materials) {
		return
	}
	site := func() string { return pick(d.Rand, "", "", pick(d.Rand, d.Sites...).ID) }
	for _, id := range []string{"part", "blank"} {
		product := plant.Product{ID: id, Operations: d.operations()}
		if !d.has(Lines) {
			product.Operations = product.Operations[:1+d.IntN(2)]
		}
		if d.IntN(2) == 0 {
			product.Lot = plant.Lot{Min: d.amount(6), Multiple: d.amount(4)}
		}
		d.Products = append(d.Products, product)
	}
	d.Items = []plant.Item{
		{ID: "part", Stock: d.amount(8), Site: site()},
		{ID: "resin", Stock: d.amount(12), Site: site(), LeadTime: new(d.minutes(30, 200))},
		{ID: "clip", Stock: d.amount(30), Site: site()},
		{ID: "p0", Stock: d.amount(2) * d.amount(8), Site: site()},
	}
	if d.IntN(4) > 0 {
		d.Items[2].LeadTime = new(d.minutes(30, 200))
	}
	for k := range d.IntN(3) {
		r := plant.Receipt{ID: fmt.Sprint("po", k), Item: pick(d.Rand, "resin", "clip"), Quantity: 1 + d.amount(12), Arrives: d.minutes(0, 150)}
		r.Site = site()
		d.Receipts = append(d.Receipts, r)
	}
	for k := range d.IntN(3) {
		o := plant.Order{ID: fmt.Sprint("stock", k), Product: pick(d.Rand, "part", "part", "p0"), Quantity: 1 + d.amount(9), ToStock: true}
		d.Orders = append(d.Orders, o)
	}
}

// drawOperationRules adds to the operations of a product, or of an order that has its own.
func (d *drawer) drawOperationRules(owner string, operations []plant.Operation) {
	for k := range operations {
		op := &operations[k]
		op.Needs = d.needs(5)
		if k > 0 {
			d.drawLink(op)
		}
		for i := range op.Options {
			d.drawOptionRules(op, &op.Options[i])
		}
		if d.has(Materials) {
			d.drawUses(owner, op)
		}
		if op.Mold == "" && d.some(Shots, 8) {
			machine := pick(d.Rand, pick(d.Rand, d.Sites...).Machines...).ID
			d.Paces = append(d.Paces, plant.Pace{Product: owner, Operation: op.ID, Machine: machine, Factor: pick(d.Rand, 0.9, 1.15)})
		}
	}
}

func (d *drawer) drawLink(op *plant.Operation) {
	if d.some(Waits, 3) {
		op.MinWait = d.minutes(1, 30)
	}
	if d.some(Transfers, 2) {
		op.Transfer = 1 + d.amount(3)
	} else if d.some(Waits, 3) {
		op.MaxWait = new(op.MinWait + d.minutes(0, 60))
	}
}

func (d *drawer) drawOptionRules(op *plant.Operation, o *plant.Option) {
	if needs := d.needs(6); needs != nil {
		o.Needs = &needs
	}
	if d.some(SetupCosts, 2) {
		o.SetupCost = 1 + d.amount(20)
	}
	inBatches := slices.ContainsFunc(d.Sites, func(s plant.Site) bool {
		return slices.ContainsFunc(s.Machines, func(m plant.Machine) bool { return m.Batch != nil && (m.ID == o.Machine || m.Group == o.Group) })
	})
	switch {
	case inBatches && d.IntN(3) == 0:
		o.Load, o.LoadPerUnit = d.amount(3), d.amount(5)/2
	case !inBatches && op.Mold != "" && d.some(Shots, 2):
		o.Cycle = d.work(1, 4)
	}
}

// drawUses lets a part use blanks, and all but blanks and parts use parts, so that no product is made of itself.
func (d *drawer) drawUses(owner string, op *plant.Operation) {
	items := map[string][]string{"blank": {"resin"}, "part": {"blank", "resin"}}[owner]
	if items == nil {
		items = []string{"part", "clip"}
	} else if d.IntN(3) == 0 {
		op.AlsoMakes = []plant.Byproduct{{Item: "clip", PerUnit: 1 + d.amount(2)}}
	}
	for _, item := range items {
		if d.IntN(4) == 0 {
			use := plant.Use{Item: item, PerUnit: pick(d.Rand, 0.5, 1, 1, 2)}
			if d.some(Transfers, 2) {
				use.Transfer = 1 + d.amount(3)
			}
			op.Uses = append(op.Uses, use)
		}
	}
}
