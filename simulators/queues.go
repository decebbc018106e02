package simulators

import (
	"cmp"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// takeJobs replaces a site's jobs that have not started by those of its new plan.
func (f *Floor) takeJobs(s *site, p *reading.SitePlan, start plant.Time) {
	for _, j := range s.jobs {
		j.successor = nil
		if f.waiting(j) {
			delete(f.jobs, j.part)
		}
		j.inputs, j.pauses = nil, nil // started work of an order that the new plan leaves out waits for no input
	}
	s.jobs = nil
	handovers := map[operationID][]reading.Handover{}
	for _, h := range p.Floor.Handovers {
		to := operationID{h.Order, h.Operation}
		handovers[to] = append(handovers[to], h)
	}
	recipes := map[part]reading.Recipe{}
	for _, r := range p.Floor.Recipes {
		recipes[part{operationID{r.Order, r.Operation}, max(r.Part, 1)}] = r
	}
	planned := map[string]bool{}
	for _, o := range p.Schedule.Orders {
		planned[o.Order] = true
	}
	services, previous, before := takeServices(s, p.Schedule, start), map[string]*job{}, map[operationID]*job{}
	for _, row := range p.Schedule.Operations {
		key := part{operationID{row.Order, row.Operation}, max(row.Part, 1)}
		row.Start, row.SetupEnd, row.End = start+row.Start, start+row.SetupEnd, start+row.End
		j, quantity := f.jobs[key], cmp.Or(p.Floor.Quantities[row.Order], 1)
		if j == nil || !j.started {
			j = f.newJob(s, key, row, recipes[key], quantity)
			f.jobs[key] = j
		}
		j.turn, j.listed = len(s.jobs), f.now
		if last := previous[row.Order]; last != nil && !leadsTo(handovers, j.operationID, last.operationID) {
			last.successor, before[j.operationID] = j, last
		}
		if !j.ended && !j.foreign && (planned[row.Order] || !j.started) {
			j.recipe.Supplies = recipes[key].Supplies
			j.inputs = f.inputsOf(j, before[j.operationID], handovers[j.operationID], start)
		}
		j.pauses = plannedPauses(j, row.Pauses, services[row.Mold], start)
		if j.started && !j.ended && row.State != plant.Done && planned[row.Order] {
			j.resize(&row, quantity)
		}
		if j.ended && row.State != plant.Done {
			f.closeByHand(j)
		}
		previous[row.Order], s.jobs = j, append(s.jobs, j)
		if !j.started {
			f.enqueue(j)
		}
	}
	f.forget(s)
}

// leadsTo reports whether an operation is another, or comes before it by the handovers within their order.
func leadsTo(handovers map[operationID][]reading.Handover, first, later operationID) bool {
	for range len(handovers) {
		i := slices.IndexFunc(handovers[later], func(h reading.Handover) bool { return h.FromOrder == later.order })
		if i < 0 || first == later {
			break
		}
		later.operation = handovers[later][i].FromOperation
	}
	return first == later
}

// plannedPauses returns when a plan has a job wait. That leaves out the services of a mold whose shots the floor counts itself.
func plannedPauses(j *job, pauses, services []plant.Span, start plant.Time) (waits []plant.Span) {
	if j.mold == nil || j.mold.unseen {
		services = nil
	}
	for _, pause := range pauses {
		waits = append(waits, plant.GapsWithin(services, plant.Span{From: start + pause.From, To: start + pause.To})...)
	}
	return plant.MergeSpans(waits)
}

// forgetAfter is how long a job that has ended is remembered once no plan lists it.
const forgetAfter = 24 * plant.Hour

func (f *Floor) forget(s *site) {
	for key, j := range f.jobs {
		if j.site == s && j.ended && f.now-j.listed > forgetAfter && !slices.ContainsFunc(f.sites, j.listedBy) {
			delete(f.jobs, key)
			delete(f.finished, key.operationID)
			delete(f.outputs, key.operationID)
		}
	}
}

func (j *job) listedBy(s *site) bool { return slices.Contains(s.jobs, j) }

// enqueue puts a job in its machine's queue. Work that takt knows to be done or running, and the floor
// does not, dates from before the simulator began, and is taken as takt has it.
func (f *Floor) enqueue(j *job) {
	past := j.row.Start < f.began || j.row.Reported && j.row.State != plant.Planned
	assumed := !j.watched() // takt takes the plan to be followed
	done := j.row.State == plant.Done && (past || assumed) || past && assumed && j.row.End <= f.now
	running := past && (j.row.State == plant.Running || assumed)
	if past && (done || running) && j.mold != nil && j.row.Start < f.began && j.row.End > j.mold.countedAt {
		j.mold.unseen = true
	}
	switch {
	case j.machine == nil:
	case done:
		j.started, j.ended = true, true
		if assumed || j.row.Start <= f.began {
			f.output(j).units += j.units
		}
		if !j.row.Stopped {
			f.finished[j.operationID] = j.row.End
		}
	case !running || !f.adopt(j):
		j.machine.queue = append(j.machine.queue, j)
		if j.before > 0 && j.resumes == nil { // the units of its progress are there already
			f.output(j)
		}
	}
}

// adopt lets a job go on that was under way when the simulator began, or that others have reported.
// It reports whether its machine and mold are free for that.
func (f *Floor) adopt(j *job) bool {
	if j.mold != nil && j.mold.job != nil {
		return false
	}
	if first := j.machine.job; first != nil {
		if j.machine.capacity == 0 || first.row.Start != j.row.Start || first.row.End != j.row.End {
			return false
		}
		j.batch = append(first.batch, j)
	}
	var left plant.Time
	for _, span := range plant.GapsWithin(j.pauses, plant.Span{From: f.now, To: j.row.End}) {
		left += j.machine.openTime(span)
	}
	left = min(left, j.setup+j.length)
	j.left = min(j.length, left)
	j.setup, j.cycles, j.ran = left-j.left, cyclesFor(j.units, j.mold.cavitiesAtWork()), j.row.SetupEnd <= f.now
	if j.length > 0 {
		j.countCycles()
	}
	if j.foreign = j.row.Start > f.began; j.foreign {
		j.inputs = nil
	}
	f.seize(j)
	shareRun(j.batch)
	return true
}
