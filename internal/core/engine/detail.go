package engine

import (
	"takt/twin/plant"
)

// detail is the rest of the slot of an operation that has rules.
type detail struct {
	course
	holds     Requirements // what it has booked
	setupCost float64      // of its own setup
	breach    Time         // by which its run begins later than its greatest lag allows
	serviced  Time         // when the service of its mold before the run begins, or None
	early     bool         // as its choice had it
	batch     share
}

// spareDetail returns memory for the detail of a slot that is on trial. It lasts until the next operation is tried.
func (t *Timer) spareDetail() *detail {
	if t.tried == len(t.spares) {
		t.spares = append(t.spares, &detail{})
	}
	t.tried++
	return t.spares[t.tried-1]
}

// keepDetail makes the detail of a slot the operation's own.
func (t *Timer) keepDetail(op int32, s *Slot) {
	for i, d := range t.spares[:t.tried] {
		if d == s.detail {
			if t.details[op] == nil {
				t.details[op] = &detail{}
			}
			t.spares[i], t.details[op] = t.details[op], d
			return
		}
	}
}

// sourceOf returns what a link waits for.
func (t *Timer) sourceOf(l *Link) source {
	if l.From == None {
		return l.source
	}
	s := &t.slots[l.From]
	from := source{&t.ended, s.Machine, t.p.Machines[s.Machine].Site}
	if t.p.Ops[l.From].rules != nil {
		from.course = &s.detail.course
	}
	t.ended.end = s.End
	return from
}

// followLinks completes a request by the operation's links and requirements. Arrival is when the order can be at the machine.
// It reports whether the links allow the machine.
func (t *Timer) followLinks(r *request, o *Order, arrival Time, leg *Leg) bool {
	p, w, rules := t.p, &t.walk, r.def.rules
	w.feeds, w.runFrom, r.latestRun = w.feeds[:0], 0, plant.Never
	for i := range r.def.Links {
		l := &r.def.Links[i]
		from := t.sourceOf(l)
		switch l.Kind {
		case Route:
			travel := leg.Time
			if hop := p.Hop(o.OneSite, from.machine, r.mode.Machine); hop != nil {
				travel = hop.Time
			}
			lag := max(travel, l.Least)
			if l.Most < plant.Never {
				if r.latestRun = from.end + l.Most; lag > l.Most && l.From != None {
					return false
				}
			}
			if made := w.await(p.Resources, l, from, lag, r.m); made < from.end {
				arrival = made + travel
			}
		case Material:
			way := p.siteLeg(from.site, r.m.Site)
			if way == nil {
				return false
			}
			w.await(p.Resources, l, from, way.Time, r.m)
			r.cost += way.Cost + l.units*way.CostPerUnit
		case Supply:
			r.earliestEnd = max(r.earliestEnd, from.end)
		}
	}
	if rules.partEnd > 0 {
		arrival = max(arrival, rules.partEnd+leg.Time)
	}
	w.runFrom = max(w.runFrom, arrival)
	switch {
	case r.m.Capacity > 0: // a batch is loaded whole
		arrival = w.runFrom
	case rules.setUp != nil:
		arrival = rules.setUp.SetupEnd
	case r.m.SetupAhead:
		arrival = max(t.precedence(o, o.opens), rules.partEnd)
	}
	r.ready = max(arrival, p.Now, r.choice.NotBefore, r.def.Pin)
	r.earliestEnd = max(r.earliestEnd, t.endsFrom[r.op])
	if rules.rest != nil {
		t.goesOn(r, rules.rest)
	}
	w.needs.reset()
	w.needs.add(&r.m.Needs)
	w.needs.add(r.def.needs(r.mode))
	if r.company = nil; t.company.machine == r.mode.Machine {
		t.awaitCompany(r)
	}
	return true
}

// await makes the run on a machine wait for what a link brings. It returns when the first of that is made.
func (w *walk) await(f *Resources, l *Link, from source, lag Time, m *Machine) (made Time) {
	made = from.end
	if l.InBatches() && m.Capacity == 0 && (from.machine == None || f.Machines[from.machine].Capacity == 0) {
		w.feeds = append(w.feeds, feed{&l.flow, from.course, lag})
		made = w.feeds[len(w.feeds)-1].ready(l.flow.firstBatch()) - lag
		if l.flow.first > 1e-9 { // the run begins with other units
			return made
		}
	}
	if w.done == 0 {
		w.runFrom = max(w.runFrom, made+lag)
	}
	return made
}

// setUpInDetail completes the setup of an operation with rules, at a place in a queue after a family.
// It returns the setup that a worker must attend, and the worker who should.
func (t *Timer) setUpInDetail(r *request, family int32, kept bool, s *Slot) (plant.Work, int32) {
	worker := r.choice.Worker
	s.setup, r.setupCost = t.p.SetupAndCost(r.def, r.mode, family, kept)
	if row := r.def.rules.setUp; row != nil {
		s.setup, worker = 0, t.p.workers.of(row.Worker)
	}
	if rest := r.def.rules.rest; rest != nil {
		s.setup, r.setupCost = plant.Work(rest.Setup), 0
		return s.setup, worker
	}
	s.Cost += r.setupCost
	if r.company != nil {
		r.company.setUpFor(t.p, family)
	}
	return r.longestSetup(s), worker
}

// longestSetup returns the setup of a slot, or of the batch that it opens.
func (r *request) longestSetup(s *Slot) plant.Work {
	if r.company != nil {
		return max(s.setup, r.company.setup)
	}
	return s.setup
}

// walkInto is [Timer.withWorker] for an operation that has rules.
func (t *Timer) walkInto(r *request, skill Skill, start, limit Time, s *Slot) bool {
	p, w := t.p, &t.walk
	setup, run := r.longestSetup(s), p.RunWork(r.def, r.mode, s.Mold)
	if r.company != nil {
		run = max(run, r.company.run)
	}
	w.clock, w.limit, w.endFrom = t.clockFor(s, skill.Worker), limit, r.earliestEnd
	w.setupTime, w.runTime = r.m.Durations(setup, run, skill.Efficiency)
	if rest := r.def.rules.rest; rest != nil {
		w.setupTime, w.runTime = rest.Setup, rest.Run
	}
	setupTime, runTime := w.setupTime, w.runTime
	if w.stops = nil; t.Luck != nil {
		t.meetLuck(r)
	}
	w.counter = counter{}
	if s.Mold != None && p.Molds[s.Mold].Service != nil {
		w.counter = counter{r.shots, shotsFor(r.def.Units, p.cavities(s.Mold)), p.Molds[s.Mold].Service}
	}
	if !t.repeats(r, skill.Worker, start, s.Limit) {
		if !t.firstCourse(r, skill.Worker, start, s.Limit) {
			return false
		}
		if !r.choice.Early {
			t.setUpInTime(r, skill.Worker, s.Limit)
		}
	}
	d := t.spareDetail()
	d.set(&w.course)
	d.holds.reset()
	d.holds.add(&r.m.Needs)
	d.holds.add(r.def.needs(r.mode))
	d.setupCost, d.serviced, d.breach = r.setupCost, None, max(w.begins-r.latestRun, 0)
	d.early, d.batch = r.choice.Early, t.opened(r, s)
	s.detail, s.Worker, s.setupTime, s.runTime = d, skill.Worker, setupTime, runTime
	s.Start, s.SetupEnd, s.End = w.start, w.setupEnd, w.end
	if row := r.def.rules.setUp; row != nil {
		s.Start, s.SetupEnd, s.setupTime = row.Start, row.SetupEnd, row.SetupTime
	}
	return true
}

// repeats reports whether the operation can run as in the row that its choice keeps: from that start, and to no later end.
func (t *Timer) repeats(r *request, worker int32, start, before Time) bool {
	w, row := &t.walk, r.choice.Keep
	if row == nil || len(row.Pauses) == 0 {
		return false
	}
	if w.needs.Any() || r.def.rules.anchor != None { // any other wait comes about again by itself
		w.kept = row.Pauses
	}
	var same bool
	if r.def.rules.setUp != nil {
		same = w.from(start) && w.start < before && t.obstacle(r, worker) == w.start
	} else { // a pinned one is tried from its pin on, and a window or its worker may bring it to the row's start
		same = start <= row.Start && t.firstCourse(r, worker, start, before) && w.start == row.Start
	}
	w.kept = nil
	return same && w.end <= row.End
}

// firstCourse finds the earliest course that starts between two moments, within its windows and clear of the worker's other work.
func (t *Timer) firstCourse(r *request, worker int32, start, before Time) bool {
	for w := &t.walk; start <= w.limit && w.from(start) && w.start < before; {
		if start = t.obstacle(r, worker); start == w.start {
			return true
		}
	}
	return false
}

// obstacle returns the start of the walk's course if its windows and its worker allow it, and else the next start worth a try.
func (t *Timer) obstacle(r *request, worker int32) Time {
	w := &t.walk
	next := w.start
	if r.def.rules.setUp == nil && r.def.rules.rest == nil { // work that has begun may overrun
		end := t.foreseenEnd()
		next = r.m.Window(w.start, end)
		if worker != None && next == w.start {
			open, _ := w.clock.Attended.Open(w.start)
			next = max(open, t.p.Workers[worker].Window(w.start, w.clock.Leaves(w.setupEnd, end)))
		}
	}
	if worker != None && next == w.start {
		w.attend(w.clock.Full, func(from, to Time) {
			if free := t.rosters[worker].free(from, to, &noPauses); next == w.start && free > from {
				next = free
			}
		})
	}
	return next
}

// attend calls yield for each span for which a course takes its worker. Work of no length takes one of no length.
func (c *course) attend(full bool, yield func(from, to Time)) {
	from, to := c.start, c.start
	extend := func(stretches []stretch) {
		for _, s := range stretches {
			if s.from > to {
				yield(from, to)
				from = s.from
			}
			to = s.to
		}
	}
	extend(c.setup)
	if full {
		extend(c.run)
	}
	yield(from, to)
}

// commitDetail books what an operation with rules holds beside its machine, its worker and its mold.
func (t *Timer) commitDetail(op int32, s *Slot, sum *Totals) {
	t.keepDetail(op, s)
	hold(t.pools, &s.detail.holds, &s.detail.course, 1)
	sum.PinDelay += s.detail.breach
	if s.detail.batch.joined {
		sum.Setup -= s.setupTime
	}
	t.serve(t.p.Ops[op].rules, sum)
}

// RunBegins returns the first moment of a placed operation's run, or the end of its setup if only a shift lies between.
func (t *Timer) RunBegins(op int32) Time {
	if t.p.Ops[op].rules == nil {
		return t.slots[op].SetupEnd
	}
	return t.slots[op].detail.begins
}
