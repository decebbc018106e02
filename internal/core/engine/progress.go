package engine

import (
	"slices"

	"takt/twin/plant"
)

// progress is what the past holds of one operation.
type progress struct {
	last    int32   // its last row, or None
	setUp   int32   // a row whose run waits for work that is left to plan, or None. It is not the last.
	reached bool    // a stopped row shows that the order has come this far
	part    int     // the number of its next part, or 0 if none was stopped
	made    float64 // by the order's progress and by its stopped rows
	end     Time    // when its rows have ended
}

var noProgress = progress{last: None, setUp: None}

// pastOf returns what the past holds of an operation. Callers must not change it.
func (d *draft) pastOf(k int) *progress {
	if d.past == nil {
		return &noProgress
	}
	return &d.past[k]
}

// record returns an operation's progress for a change.
func (d *draft) record(k int) *progress {
	if d.past == nil {
		d.past = slices.Repeat([]progress{noProgress}, len(d.route))
	}
	return &d.past[k]
}

// unitsOf returns the units of an operation's last row, and those that were made before it.
func (d *draft) unitsOf(row *plant.Row, k int) (units, before float64) {
	made := d.pastOf(k).made
	switch {
	case row.Stopped:
		return row.Quantity, max(made-row.Quantity, 0)
	case row.Quantity != 0:
		return row.Quantity, made
	}
	return max(d.units-made, 0), made
}

// readOrders moves each order on by its rows in the past.
func (c *compiler) readOrders(drafts []draft) {
	for i := range drafts {
		d := &drafts[i]
		if p := d.def.Progress; p != nil {
			if k := d.index(p.Operation, 0); k != None {
				d.record(k).made, d.next = p.Done, k
			}
		}
	}
	var unbegun []int32 // the rows whose run has not begun
	for i := range int32(len(c.fixed.Operations)) {
		row := &c.fixed.Operations[i]
		if c.hasRules && row.End > c.Now && !row.Stopped && !c.resumedAtStart(row) && c.Clock(row).RunBegins() >= c.Now {
			unbegun = append(unbegun, i)
		} else {
			c.readRow(i)
		}
	}
	for more := len(unbegun) > 0; more; {
		was := len(unbegun)
		unbegun = slices.DeleteFunc(unbegun, func(i int32) bool {
			fed := !c.waitsForPlan(&c.fixed.Operations[i])
			if fed {
				c.readRow(i)
			}
			return fed
		})
		more = len(unbegun) < was
	}
	if len(unbegun) > 0 {
		c.fixed.Operations = slices.Clone(c.fixed.Operations)
	}
	for _, i := range unbegun { // only its setup is past
		row := &c.fixed.Operations[i]
		row.End, row.RunTime = row.SetupEnd, 0
		row.Pauses = plant.SpansWithin(plant.MergeSpans(row.Pauses), plant.Span{From: row.Start, To: row.SetupEnd})
		if c.displaced(row) {
			giveUp(row, c.Now)
			c.readRow(i)
		} else {
			d := c.drafts[row.Order]
			d.record(d.index(row.Operation, 0)).setUp, c.setUpRows = i, append(c.setUpRows, i)
		}
	}
}

// displaced reports whether other work has since started on the machine or with the mold that a row has set up,
// or the mold has been seen elsewhere.
func (c *compiler) displaced(row *plant.Row) bool {
	shared := c.Machines[c.machines.of(row.Machine)].Unlimited
	after := false
	for i := range c.fixed.Operations {
		other := &c.fixed.Operations[i]
		later := other.Start > row.Start || other.Start == row.Start && after && other.End > other.Start
		if later && (other.Machine == row.Machine && !shared || other.Mold == row.Mold && row.Mold != "") {
			return true
		}
		after = after || other == row
	}
	return slices.ContainsFunc(c.fixed.Moves, func(m plant.Move) bool { return m.Mold == row.Mold && m.Arrive > row.Start })
}

// readRow notes a row of the past in its order.
func (c *compiler) readRow(i int32) {
	row := &c.fixed.Operations[i]
	d := c.drafts[row.Order]
	if d == nil {
		return
	}
	k := d.index(row.Operation, d.next)
	if k == None { // the order no longer has it
		d.ready = max(d.ready, row.End)
		return
	}
	past := d.record(k)
	if past.last == None || max(row.Part, 1) >= max(c.fixed.Operations[past.last].Part, 1) {
		past.last = i
	}
	past.end = max(past.end, row.End)
	if !row.Stopped {
		d.next = max(d.next, k+1)
		return
	}
	past.part, past.made = max(past.part, max(row.Part, 1)+1), past.made+row.Quantity
	// A setup that was done ahead and given up does not show that the operations before it are done.
	m := c.machines.of(row.Machine)
	past.reached = past.reached || row.Quantity > 0 || m == None || !c.Machines[m].SetupAhead
}

// findNext settles an order's first operation that is left. Those before the first that was stopped count as done.
func (d *draft) findNext() {
	for k := d.next; k < len(d.past); k++ {
		if d.past[k].reached {
			d.next = k
			break
		}
	}
	if d.units == 0 && d.def.Quantity > 0 && d.past == nil { // it is served whole
		d.next = len(d.route)
	}
}

// waitsForPlan reports whether a row's run needs the work of an operation that no row of the past completes.
func (c *compiler) waitsForPlan(row *plant.Row) bool {
	d, m := c.drafts[row.Order], c.machines.of(row.Machine)
	if d == nil || m == None || c.Machines[m].Capacity > 0 {
		return false
	}
	k := d.index(row.Operation, 0)
	if k < d.next || d.route[k].Option(c.Machines[m].def) == nil || d.route[k].Mold != "" && row.Mold == "" {
		return false
	}
	if k > d.next && (c.Machines[m].SetupAhead || d.route[k].Transfer > 0) {
		return true
	}
	return slices.ContainsFunc(d.pegs, func(peg supplyPeg) bool { return peg.index == k && peg.pending() })
}

// readEnds finds where and when the past leaves an order's goods, and the greatest lags that it has broken.
func (c *compiler) readEnds(d *draft) {
	for k := range d.past {
		past := &d.past[k]
		if past.last == None {
			continue
		}
		row := &c.fixed.Operations[past.last]
		past.end = max(past.end, row.End)
		if k <= d.next {
			d.lastRow, d.ready = past.last, max(d.ready, past.end)
		}
		if most := d.route[k].MaxWait; most != nil && k > 0 && row.Part <= 1 && d.past[k-1].last != None {
			if over := c.Clock(row).RunBegins() - d.past[k-1].end - *most; over > 0 {
				c.fixed.Breaches = append(c.fixed.Breaches, plant.Breach{Order: row.Order, Operation: row.Operation, Over: over})
			}
		}
	}
}

// readProgress lets the operation that was running when the plant went live run on, unless the past has a row of it.
func (c *compiler) readProgress(d *draft) {
	progress := d.def.Progress
	if progress == nil || d.finished() || d.route[d.next].ID != progress.Operation || d.pastOf(d.next).part > 0 {
		return
	}
	def, machine := &d.route[d.next], c.machines.of(progress.Machine)
	if machine == None || def.Option(c.Machines[machine].def) == nil {
		return
	}
	m := &c.Machines[machine]
	row := plant.Row{
		Order: d.def.ID, Operation: def.ID, Family: def.Family, Machine: m.ID, Mold: c.runningMold(def, machine, progress.Mold),
		Quantity: max(d.units-progress.Done, 0), Start: c.Now, End: plant.Never, State: plant.Running, Reported: true,
	}
	op, mode := c.opOf(&row, row.Quantity)
	c.describeRun(&row, op, mode, c.molds.of(row.Mold))
	crew := m.Crew
	if m.Operator != plant.OperatorFull || len(crew) == 0 {
		crew = []Skill{unattended}
	}
	for _, skill := range crew { // whoever can finish it first
		try := row
		if skill.Worker != None {
			try.Worker, try.Pauses = c.Workers[skill.Worker].ID, slices.Clone(c.WorkersAt[skill.Worker])
		}
		_, try.RunTime = m.Durations(0, c.RunWork(op, mode, c.molds.of(row.Mold)), skill.Efficiency)
		try.SetupEnd, try.End = c.Clock(&try).Finish(try.Start, 0, try.RunTime)
		if try.End < row.End {
			row = try
		}
	}
	if row.End < plant.Never {
		c.fixed.Operations = append(c.fixed.Operations, row)
		c.occupy(int32(len(c.fixed.Operations) - 1))
		c.readRow(int32(len(c.fixed.Operations) - 1))
	}
}

// runningMold returns the mold of work in progress: the one named, else the one mounted, else one that is idle at the site.
func (c *compiler) runningMold(def *plant.Operation, machine int32, named string) string {
	moldType, m := c.moldTypes.of(def.Mold), &c.Machines[machine]
	if moldType == None || named != "" {
		return named
	}
	found := ""
	for _, i := range c.MoldTypes[moldType] {
		mold := &c.Plant.Molds[i]
		taken := slices.ContainsFunc(c.fixed.Operations, func(r plant.Row) bool { return r.Mold == mold.ID && r.End > c.Now })
		if !taken && (mold.ID == m.def.Mold || found == "" && mold.At == c.Sites[m.Site].ID && c.Fits(i, machine)) {
			found = mold.ID
		}
	}
	return found
}
