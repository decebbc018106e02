package simulators

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// site is one factory, as its latest plan describes it.
type site struct {
	id                string
	blocking, reports bool
	timeUnit          plant.Time
	resources         []*resource         // its machines and workers
	jobs              []*job              // of its latest plan
	services          []plant.MoldService // of idle molds, planned and not yet begun

	failures []plant.Time // still to come by the per_line rule; nil until they are drawn
	random   *rand.Rand
}

// length returns the time of a number of time units in a plan.
func (s *site) length(units float64) plant.Time {
	return plant.Timebase{Unit: s.timeUnit}.FromUnits(units)
}

// FollowSite takes a site's new plan. Work that has started goes on where it is, and waits when the plan says so.
func (f *Floor) FollowSite(p *reading.SitePlan) {
	if !f.plays(p.Site) {
		return
	}
	i, known := slices.BinarySearchFunc(f.sites, p.Site, func(s *site, id string) int { return cmp.Compare(s.id, id) })
	if !known {
		f.sites = slices.Insert(f.sites, i, &site{id: p.Site, random: f.stream("site", p.Site)})
	}
	s, start := f.sites[i], moment(p.Schedule.Start)
	s.blocking = p.Floor.Blocking
	s.reports = p.Floor.ReportsProgress
	s.timeUnit = cmp.Or(p.Schedule.Unit, plant.Minute)
	f.takePosts(s, p, start)
	f.takeBreakdowns(p.Schedule.Downtimes, start)
	f.takeJobs(s, p, start)
	f.drawLineFailures(s, p.Schedule.Operations, start)
	f.next = f.now
}

// takePosts learns a site's resources and their hours, and empties their queues.
func (f *Floor) takePosts(s *site, p *reading.SitePlan, start plant.Time) {
	spans := func(pairs [][2]float64) []plant.Span {
		list := make([]plant.Span, len(pairs))
		for i, pair := range pairs {
			list[i] = plant.Span{From: start + p.Schedule.FromUnits(pair[0]), To: start + p.Schedule.FromUnits(pair[1])}
		}
		return plant.MergeSpans(list)
	}
	shifts := map[string][]plant.Span{}
	for calendar, pairs := range p.Floor.Shifts {
		shifts[calendar] = spans(pairs)
	}
	hoursOf := func(post reading.Post) hours {
		h := hours{shifts: shifts[post.Calendar], off: spans(post.Downtimes)}
		if post.Windows != nil {
			h.windows = spans(post.Windows)
		}
		return h
	}
	for _, r := range s.resources {
		r.queue = nil
	}
	s.resources = nil
	for _, post := range p.Floor.Posts {
		r := f.resource(post.Kind, post.ID)
		if r == nil {
			continue
		}
		r.shifts, r.off = shifts[post.Calendar], spans(post.Downtimes) // only a pool gives its windows
		if post.Kind == reading.Mold {
			f.takeWear(r, s, post.Wear, start)
			continue
		}
		r.attended, r.unlimited, r.setupAhead = post.Attended, post.Unlimited, post.SetupAhead
		r.source, r.needs, r.capacity, r.counter = s.id, post.Needs, post.Capacity, post.Counter
		s.resources = append(s.resources, r)
	}
	f.takePools(s, p.Floor.Pools, hoursOf, start)
}

// takeBreakdowns plays along with breakdowns that others reported, such as a planner, and mends them when they are expected to end.
func (f *Floor) takeBreakdowns(downtimes []plant.Downtime, start plant.Time) {
	for _, d := range downtimes {
		r := f.resources[subject{reading.Kind(d.Kind), d.ID}]
		span := plant.Span{From: start + d.From, To: start + d.To}
		switch {
		case r == nil:
		case !f.plays(r.source):
			r.off = plant.MergeSpans(append(r.off, span))
		case r.broken && r.foreign == span.From:
			r.mended = span.To
		case r.counter != "" && r.ownStop(span):
			f.denyBreakdown(r, span)
		case !r.broken && span.From >= r.mended && span.To > f.now:
			r.broken, r.mended, r.foreign = true, span.To, span.From
			f.say("%s is down, as takt was told", r.id)
		}
	}
}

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
