package engine

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// readPast boils the past down to the state of each machine, worker, mold, pool and order.
func (c *compiler) readPast(drafts []draft) {
	c.fixed = plant.Schedule{Timebase: c.Plant.Timebase, Now: c.Now, Downtimes: c.Downtimes, Added: c.Netting.Added, Pegs: c.Netting.Pegs}
	if c.Past != nil {
		c.fixed.Operations = slices.Clip(c.Past.Operations)
		c.fixed.Moves = slices.Clip(c.Past.Moves)
		c.fixed.Services = slices.Clip(c.Past.Services)
	}
	c.MoldsAt = make([]MoldState, len(c.Molds))
	for i, m := range c.Plant.Molds {
		c.MoldsAt[i] = MoldState{Site: c.sites.of(m.At), Free: c.Now, Shots: float64(m.Shots), holder: None}
	}
	for i := range c.Pools {
		c.poolsAt = append(c.poolsAt, poolCapacity(c.Pools[i].Size, c.Now))
	}
	given := len(c.fixed.Operations)
	c.readOrders(drafts)
	c.readMachinesAndWorkers()
	for i := range drafts {
		drafts[i].findNext()
		c.readProgress(&drafts[i])
	}
	if c.hasRules && (len(c.fixed.Operations) > 0 || len(c.fixed.Services) > 0) {
		c.resume(given)
		c.readMachinesAndWorkers()
		c.notePast(given)
	}
	for i := range drafts {
		c.readEnds(&drafts[i])
	}
	if c.Past != nil {
		c.readDeliveries()
	}
	c.readMolds()
}

// readDeliveries keeps the deliveries that have left. One from stock is timed again, since its supplies may have changed.
func (c *compiler) readDeliveries() {
	for i, delivery := range c.Past.Deliveries {
		d := c.drafts[delivery.Order]
		if d != nil {
			d.delivery, d.shipped = &c.Past.Deliveries[i], d.past != nil
		}
		if d == nil || d.shipped {
			c.fixed.Deliveries = append(c.fixed.Deliveries, delivery)
		}
	}
}

// notePast makes the problem's Past show the rows as they were resumed, so that it can be compiled again as it is.
func (c *compiler) notePast(given int) {
	if !c.Resume || c.Past == nil {
		return
	}
	past := *c.Past
	past.Operations, past.Services = slices.Clone(c.fixed.Operations[:given]), c.fixed.Services
	for _, i := range c.setUpRows { // it keeps a run, to be recognised by
		row := &past.Operations[i]
		row.RunTime = c.Past.Operations[i].RunTime
		if row.SetupEnd < c.Now {
			row.Pauses = append(slices.Clip(row.Pauses), plant.Span{From: row.SetupEnd, To: c.Now})
		}
		row.End = c.Clock(row).Running().Finish(row.SetupEnd, max(row.RunTime, 1))
	}
	c.Past, c.Resume = &past, false
}

// readMachinesAndWorkers lets the rows of the past take their machines and their workers.
func (c *compiler) readMachinesAndWorkers() {
	c.WorkersAt = make([][]plant.Span, len(c.Workers))
	c.MachinesAt = make([]MachineState, len(c.Machines))
	c.lastRow = make([]int32, len(c.Machines))
	for i := range c.Machines {
		def := c.Machines[i].def
		c.MachinesAt[i] = MachineState{Free: c.Now, Family: c.families.intern(def.Family), Mold: c.molds.of(def.Mold), Follower: None, holder: None}
		c.lastRow[i] = None
	}
	for i := range c.fixed.Operations {
		c.occupy(int32(i))
	}
}

// occupy lets a row of the past take its machine and its worker.
func (c *compiler) occupy(i int32) {
	row := &c.fixed.Operations[i]
	if m := c.machines.of(row.Machine); m != None && !c.Machines[m].Unlimited {
		state := &c.MachinesAt[m]
		state.Free = max(state.Free, row.End)
		if last := c.lastRow[m]; last == None || byTime(&c.fixed.Operations[last], row) <= 0 {
			state.Family, state.Mold, c.lastRow[m] = c.families.intern(row.Family), c.molds.of(row.Mold), i
		}
	}
	if w := c.workers.of(row.Worker); w != None && row.End > c.Now {
		c.WorkersAt[w] = join(append(c.WorkersAt[w], c.Clock(row).Attended()...))
	}
}

// join sorts spans and joins those that overlap. Unlike [plant.MergeSpans] it keeps spans of no length.
func join(spans []plant.Span) []plant.Span {
	slices.SortFunc(spans, compareSpans)
	joined := spans[:0]
	for _, s := range spans {
		if last := len(joined) - 1; last >= 0 && s.From < joined[last].To {
			joined[last].To = max(joined[last].To, s.To)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

// compareSpans orders by start, and then by end, so that work of no length comes before work that starts with it.
func compareSpans(a, b plant.Span) int {
	if a.From != b.From {
		return cmp.Compare(a.From, b.From)
	}
	return cmp.Compare(a.To, b.To)
}

func byTime(a, b *plant.Row) int {
	return compareSpans(plant.Span{From: a.Start, To: a.End}, plant.Span{From: b.Start, To: b.End})
}

// readMolds places each mold by the last row or move that had it, and takes it off any other machine.
func (c *compiler) readMolds() {
	type use struct {
		plant.Span
		row int32 // None for a move
	}
	last := make([]*use, len(c.Molds))
	lastPlaced := make([]*use, len(c.Molds)) // the last at a site that the plant still has
	follows := func(u use, was *use) bool { return was == nil || compareSpans(was.Span, u.Span) <= 0 }
	note := func(id string, u use, site int32) {
		mold := c.molds.of(id)
		if mold == None {
			return
		}
		state := &c.MoldsAt[mold]
		state.Free, state.used = max(state.Free, u.To), state.used || u.row != None
		if follows(u, last[mold]) {
			last[mold] = &u
		}
		if site != None && follows(u, lastPlaced[mold]) {
			lastPlaced[mold], state.Site = &u, site
		}
	}
	for i := range c.fixed.Operations {
		if row := &c.fixed.Operations[i]; row.Mold != "" {
			site := int32(None)
			if m := c.machines.of(row.Machine); m != None {
				site = c.Machines[m].Site
			}
			note(row.Mold, use{plant.Span{From: row.Start, To: row.End}, int32(i)}, site)
		}
	}
	for _, m := range c.fixed.Moves {
		note(m.Mold, use{plant.Span{From: m.Depart, To: m.Arrive}, None}, c.sites.of(m.To))
	}
	for _, s := range c.fixed.Services {
		if mold := c.molds.of(s.Mold); mold != None {
			c.MoldsAt[mold].Free = max(c.MoldsAt[mold].Free, s.To)
		}
	}
	for m := range c.MachinesAt {
		state := &c.MachinesAt[m]
		if state.Mold == None {
			continue
		}
		if u := last[state.Mold]; u != nil && (u.row == None || u.row != c.lastRow[m]) {
			state.Mold = None
		}
	}
}
