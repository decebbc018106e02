package engine

import (
	"cmp"
	"slices"

	"takt/twin/plant"
)

// readPast boils the past down to the state of each machine, worker, mold and order.
func (c *compiler) readPast() {
	c.fixed = plant.Schedule{Timebase: c.Plant.Timebase}
	if c.Past != nil {
		c.fixed.Operations = slices.Clip(c.Past.Operations)
		c.fixed.Moves = slices.Clip(c.Past.Moves)
		c.fixed.Deliveries = slices.Clip(c.Past.Deliveries)
	}
	c.WorkersAt = make([][]plant.Span, len(c.Workers))
	c.MachinesAt = make([]MachineState, len(c.Machines))
	c.lastRow = make([]int32, len(c.Machines))
	for i, m := range c.Machines {
		c.MachinesAt[i] = MachineState{Free: c.Now, Family: c.families.intern(m.def.Family), Mold: c.molds.of(m.def.Mold), Follower: None}
		c.lastRow[i] = None
	}
	for i := range c.fixed.Operations {
		c.readRow(int32(i))
	}
	for i := range c.Plant.Orders {
		if o := &c.Plant.Orders[i]; o.Progress != nil {
			c.readProgress(c.drafts[o.ID])
		}
	}
	for i, delivery := range c.fixed.Deliveries {
		if d := c.drafts[delivery.Order]; d != nil {
			d.delivery, d.shipped = &c.fixed.Deliveries[i], true
		}
	}
	c.readMolds()
}

// readRow lets a row of the past take its machine and its worker, and moves its order on.
func (c *compiler) readRow(i int32) {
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
	d := c.drafts[row.Order]
	if d == nil {
		return
	}
	d.ready = max(d.ready, row.End)
	switch k := d.step(row.Operation, d.next); {
	case k < d.next: // the order is past it, or no longer has it
		if d.lastRow != None && row.Operation == c.fixed.Operations[d.lastRow].Operation && row.Part > c.fixed.Operations[d.lastRow].Part {
			d.lastRow = i // the order has shrunk to what an earlier part made, but its goods are where the last part left them
		}
	case row.Stopped:
		if k > d.next || d.part == 0 { // the first part of its step
			d.part, d.units = 0, d.def.Quantity
			if p := d.def.Progress; p != nil && p.Operation == row.Operation {
				d.units -= p.Done
			}
		}
		d.next, d.lastRow = k, i
		d.part, d.units = max(d.part, max(row.Part, 1)+1), max(d.units-row.Quantity, 0)
	default:
		d.next, d.lastRow = k+1, i
		d.part, d.units = 0, d.def.Quantity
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

// readProgress skips what an order had done when the plant went live, and lets its running operation run on.
func (c *compiler) readProgress(d *draft) {
	progress := d.def.Progress
	k := d.step(progress.Operation, 0)
	if k < d.next || k == d.next && d.part > 0 {
		return
	}
	d.next, d.part, d.units = k, 0, max(d.def.Quantity-progress.Done, 0)
	machine := c.machines.of(progress.Machine)
	if machine == None {
		return
	}
	m, def := &c.Machines[machine], &d.steps[k]
	op, mode := c.alone(def, machine, d.units)
	if op == nil {
		return
	}
	row := plant.Row{
		Order: d.def.ID, Operation: def.ID, Family: def.Family, Machine: m.ID, Mold: c.runningMold(def, m, progress.Mold),
		Quantity: d.units, Start: c.Now, End: plant.Never, State: plant.Running, Reported: true,
	}
	crew := m.Crew
	if m.Operator != plant.OperatorFull || len(crew) == 0 {
		crew = []Skill{unattended}
	}
	for _, skill := range crew { // whoever can finish it first
		try := row
		if skill.Worker != None {
			try.Worker, try.Pauses = c.Workers[skill.Worker].ID, slices.Clone(c.WorkersAt[skill.Worker])
		}
		_, try.RunTime = m.Durations(0, mode.RunWork(op), skill.Efficiency)
		try.SetupEnd, try.End = c.Clock(&try).Finish(try.Start, 0, try.RunTime)
		if try.End < row.End {
			row = try
		}
	}
	if row.End < plant.Never {
		c.fixed.Operations = append(c.fixed.Operations, row)
		c.readRow(int32(len(c.fixed.Operations) - 1))
	}
}

// runningMold returns the mold of work in progress: the one named, else the one mounted, else one that is idle at the site.
func (c *compiler) runningMold(def *plant.Operation, m *Machine, named string) string {
	moldType := c.moldTypes.of(def.Mold)
	if moldType == None || named != "" {
		return named
	}
	found := ""
	for _, i := range c.MoldTypes[moldType] {
		mold := &c.Plant.Molds[i]
		taken := slices.ContainsFunc(c.fixed.Operations, func(r plant.Row) bool { return r.Mold == mold.ID && r.End > c.Now })
		if !taken && (mold.ID == m.def.Mold || found == "" && mold.At == c.Sites[m.Site].ID) {
			found = mold.ID
		}
	}
	return found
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
	c.MoldsAt = make([]MoldState, len(c.Molds))
	for i, m := range c.Plant.Molds {
		c.MoldsAt[i] = MoldState{Site: c.sites.of(m.At), Free: c.Now}
	}
	note := func(id string, u use, site int32) {
		mold := c.molds.of(id)
		if mold == None {
			return
		}
		state := &c.MoldsAt[mold]
		state.Free = max(state.Free, u.To)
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
