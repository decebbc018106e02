package engine

import (
	"cmp"
	"math"
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// resumer times the rest of the rows that are running, under the rules that calendars alone do not show, and books their pools.
type resumer struct {
	*compiler
	walk
	seen    []bool
	batches map[batchKey][]int32
	ofMold  map[int32][]int32       // the rows of each mold that is serviced
	busy    map[string][]plant.Span // by worker: the rows that have their times
	planned map[rowStart]*plant.Row // the baseline's rows that wait after Now
}

type batchKey struct {
	machine string
	start   Time
}

type rowStart struct {
	order, operation string
	start            Time
}

// resume settles the rows of the past that end after Now. Those from index fresh on come from the orders' progress.
func (c *compiler) resume(fresh int) {
	rows := slices.Clone(c.fixed.Operations)
	c.fixed.Operations = rows
	r := resumer{
		compiler: c, walk: walk{pools: c.poolsAt}, seen: make([]bool, len(rows)), batches: map[batchKey][]int32{},
		ofMold: map[int32][]int32{}, busy: map[string][]plant.Span{}, planned: map[rowStart]*plant.Row{},
	}
	var running []int32
	for i := range int32(len(rows)) {
		row := &rows[i]
		if mold := c.molds.of(row.Mold); mold != None && c.Molds[mold].Service != nil {
			r.ofMold[mold] = append(r.ofMold[mold], i)
		}
		if r.seen[i] = row.End <= c.Now; r.seen[i] {
			continue
		}
		running = append(running, i)
		if m := c.machines.of(row.Machine); m != None && c.Machines[m].Capacity > 0 {
			r.batches[batchKey{row.Machine, row.Start}] = append(r.batches[batchKey{row.Machine, row.Start}], i)
		}
	}
	for i := 0; c.Baseline != nil && !c.Hasten && i < len(c.Baseline.Operations); i++ {
		if row := &c.Baseline.Operations[i]; c.mayWaitOn(row) {
			r.planned[rowStart{row.Order, row.Operation, row.Start}] = row
		}
	}
	if len(r.planned) > 0 && c.poolResized() && r.poolsHaveRoom() {
		clear(r.planned)
	}
	turns := make([]int, len(rows))
	for _, i := range running {
		turns[i] = r.turn(&rows[i])
	}
	slices.SortStableFunc(running, func(a, b int32) int { return cmp.Compare(turns[a], turns[b]) })
	for _, i := range running {
		if !c.Resume && int(i) < fresh {
			r.settle(i, false)
		}
	}
	for _, i := range running {
		r.settle(i, true)
	}
	for mold := range int32(len(c.Molds)) {
		if c.Molds[mold].Service != nil {
			c.MoldsAt[mold].Shots = math.Ceil(r.count(mold, plant.Never) - shotRounding)
		}
	}
}

// turn ranks the running rows for the pools: first the runs that are going on, then such setups, then what is paused.
func (r *resumer) turn(row *plant.Row) int {
	switch setup, run := r.Clock(row).WorkedBetween(r.Now, r.Now+1); {
	case run > 0 && !r.waitsNow(row):
		return 0
	case setup > 0 && !r.waitsNow(row):
		return 1
	}
	return 2
}

// waitsNow reports whether the baseline has a row wait at this moment.
func (r *resumer) waitsNow(row *plant.Row) bool {
	was := r.planned[rowStart{row.Order, row.Operation, row.Start}]
	return was != nil && slices.ContainsFunc(was.Pauses, func(s plant.Span) bool { return s.From <= r.Now && r.Now < s.To })
}

// settle books a row, with the others of its batch. If again is set it first times their rest, after the rows that feed them.
func (r *resumer) settle(i int32, again bool) {
	if r.seen[i] {
		return
	}
	rows := r.fixed.Operations
	members := r.batches[batchKey{rows[i].Machine, rows[i].Start}]
	if members == nil {
		members = []int32{i}
	}
	row := &rows[i]
	needs := r.needsOfRows(rows, members)
	for _, member := range members {
		r.seen[member] = true
		if rows[member].End > row.End {
			row = &rows[member]
		}
	}
	if again {
		r.retime(row, &needs, r.linksOfRow(row))
		for _, member := range members {
			rows[member].SetupEnd, rows[member].End, rows[member].Pauses = row.SetupEnd, row.End, row.Pauses
		}
	}
	clock := r.Clock(row)
	hold(r.poolsAt, &needs, r.restOf(row, clock), 1)
	if row.Worker != "" {
		r.busy[row.Worker] = append(r.busy[row.Worker], clock.Attended()...)
	}
}

// needsOfRows returns what some rows that run together, given by their indexes, need of the pools.
func (r *resumer) needsOfRows(rows []plant.Row, members []int32) (needs Requirements) {
	if m := r.machines.of(rows[members[0]].Machine); m != None {
		needs.add(&r.Machines[m].Needs)
	}
	for _, member := range members {
		if op, mode := r.opOf(&rows[member], 0); op != nil {
			needs.add(op.needs(mode))
		}
	}
	return needs
}

// restOf returns a row's course from Now on.
func (r *resumer) restOf(row *plant.Row, clock *worktime.RowClock) *course {
	c := courseOf(row, clock)
	for _, stretches := range [][]stretch{c.setup, c.run} {
		for k := range stretches {
			stretches[k].from = max(stretches[k].from, r.Now)
		}
	}
	return c
}

// linksOfRow returns the links of a running row to the rows that feed it, which it settles first.
func (r *resumer) linksOfRow(row *plant.Row) []Link {
	d := r.drafts[row.Order]
	if d == nil {
		return nil
	}
	k := d.index(row.Operation, 0)
	if k == None || d.pastOf(k).setUp != None {
		return nil
	}
	settle := func(d *draft, k int) {
		if last := d.pastOf(k).last; last != None {
			r.settle(last, true)
		}
	}
	if k > 0 {
		settle(d, k-1)
	}
	for _, peg := range d.pegs {
		if peg.index == k && peg.producer != nil {
			settle(peg.producer, peg.producedBy)
		}
	}
	units, before := d.unitsOf(row, k)
	links := r.linksOf(d, k, units, before)
	// The operation before holds up a run that has not begun, also where the two need no link of their own.
	if m := r.machines.of(row.Machine); k > 0 && m != None && r.Machines[m].SetupAhead && (len(links) == 0 || links[0].Kind != Route) {
		if l, ok := r.linkTo(d, k-1); ok {
			links = append(links, l)
		}
	}
	return links
}

// retime walks through the rest of a row. It leaves the row as it is if the plant offers no such course.
func (r *resumer) retime(row *plant.Row, needs *Requirements, links []Link) {
	machine, mold, w := r.machines.of(row.Machine), r.molds.of(row.Mold), &r.walk
	serviced := mold != None && r.Molds[mold].Service != nil
	if machine == None || !needs.Any() && len(links) == 0 && !serviced && r.busy[row.Worker] == nil {
		return
	}
	own := r.Clock(row)
	_, w.done = own.WorkedBetween(row.Start, r.Now)
	w.setupTime, w.runTime = own.WorkedBetween(r.Now, row.End)
	if w.setupTime+w.runTime == 0 {
		return
	}
	w.runTime += w.done
	shared := *row // while its worker attends a row that is settled, it waits
	for _, s := range r.busy[row.Worker] {
		if s.To > r.Now && (own.Full || s.From < row.SetupEnd) {
			shared.Pauses = append(slices.Clip(shared.Pauses), plant.Span{From: max(s.From, r.Now), To: s.To})
		}
	}
	w.clock, w.needs, w.limit = &r.Clock(&shared).Clock, *needs, plant.MaxTime
	w.feeds, w.runFrom, w.kept, w.counter = w.feeds[:0], 0, nil, counter{}
	if was := r.planned[rowStart{row.Order, row.Operation, row.Start}]; was != nil {
		w.kept = waitsBeside(r.Baseline.Services, was)
	}
	r.awaitSources(row, machine, links)
	if serviced && w.runTime > 0 {
		w.counter = counter{r.count(mold, r.Now), r.shotsOf(row, mold), r.Molds[mold].Service}
		for _, s := range r.fixed.Services {
			if s.Mold == row.Mold {
				w.runFrom = max(w.runFrom, s.To)
			}
		}
	}
	from := max(r.Now, row.Start)
	if !w.from(from) {
		return
	}
	if w.setupTime > 0 {
		row.SetupEnd = w.setupEnd
	}
	row.End, row.Pauses = w.end, plant.MergeSpans(w.appendWaits(slices.Clip(row.Pauses), from, &own.Clock))
	for _, s := range w.services {
		r.fixed.Services = append(r.fixed.Services, plant.MoldService{Mold: row.Mold, Span: s})
	}
}

// awaitSources makes the rest of a row's run wait for its links.
func (r *resumer) awaitSources(row *plant.Row, machine int32, links []Link) {
	m := &r.Machines[machine]
	for i := range links {
		l := &links[i]
		leg := r.siteLeg(l.source.site, m.Site)
		if l.Kind == Route {
			leg = r.Hop(false, l.source.machine, machine)
		}
		// A run that was seen to begin has what it needs to begin.
		if l.Kind != Supply && leg != nil && (l.InBatches() || !r.resumedAtStart(row)) {
			r.await(r.Resources, l, l.source, max(leg.Time, l.Least), m)
		}
	}
}

// resumedAtStart reports whether a row is the work that its order's progress names.
func (c *compiler) resumedAtStart(row *plant.Row) bool {
	o := c.Index.Order(row.Order)
	return o != nil && o.Progress != nil && o.Progress.Operation == row.Operation && o.Progress.Machine == row.Machine && row.Part <= 1
}

// shotsOf returns the shots of a whole row.
func (r *resumer) shotsOf(row *plant.Row, mold int32) float64 {
	units := row.Quantity
	if d := r.drafts[row.Order]; d != nil {
		if k := d.index(row.Operation, 0); k != None {
			if setUp := d.pastOf(k).setUp; setUp != None && &r.fixed.Operations[setUp] == row {
				return 0
			}
			units, _ = d.unitsOf(row, k)
		}
	}
	return shotsFor(units, cmp.Or(row.Cavities, r.cavities(mold)))
}

// count returns the shots on a mold's counter at a moment, by the rows and the services of the past.
// The counter is set back when a service ends, so work that was reported in the middle of one does not count.
func (r *resumer) count(mold int32, at Time) float64 {
	def := &r.Plant.Molds[mold]
	count, since, setBack := float64(def.Shots), def.CountedAt, def.CountedAt
	for _, s := range r.fixed.Services {
		if s.Mold == def.ID && s.To > def.CountedAt && s.From <= at {
			count, since, setBack = 0, max(since, s.From), max(setBack, s.To)
		}
	}
	for _, i := range r.ofMold[mold] {
		row := &r.fixed.Operations[i]
		if row.End < setBack || row.End == since && since > def.CountedAt {
			continue
		}
		clock := r.Clock(row)
		_, whole := clock.Worked()
		if _, part := clock.WorkedBetween(since, min(at, row.End)); whole > 0 {
			count += r.shotsOf(row, mold) * float64(part) / float64(whole)
		} else if row.Start >= since && row.End <= at {
			count += r.shotsOf(row, mold)
		}
	}
	return count
}
