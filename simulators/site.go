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
	resources         []*resource // its machines and workers
	jobs              []*job      // of its latest plan

	failures []plant.Time // still to come by the per_line rule; nil until they are drawn
	dice     *rand.Rand
}

// FollowSite takes a site's new plan. Work that has started goes on as it is.
func (f *Floor) FollowSite(p *reading.SitePlan) {
	if !f.plays(p.Site) {
		return
	}
	i, known := slices.BinarySearchFunc(f.sites, p.Site, func(s *site, id string) int { return cmp.Compare(s.id, id) })
	if !known {
		f.sites = slices.Insert(f.sites, i, &site{id: p.Site, dice: f.dice("site", p.Site)})
	}
	s, start := f.sites[i], moment(p.Schedule.Start)
	s.blocking = p.Floor.Blocking
	s.reports = p.Floor.ReportsProgress
	s.timeUnit = p.Schedule.Unit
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
	for _, r := range s.resources {
		r.queue = nil
	}
	s.resources = nil
	for _, post := range p.Floor.Posts {
		r := f.resource(post.Kind, post.ID)
		if r == nil {
			continue
		}
		r.attended, r.unlimited, r.shifts, r.off = post.Attended, post.Unlimited, shifts[post.Calendar], spans(post.Downtimes)
		if post.Kind != reading.Mold {
			r.source = s.id
			s.resources = append(s.resources, r)
		}
	}
}

// takeBreakdowns plays along with breakdowns that others reported, such as a planner, and mends them when they are expected to end.
func (f *Floor) takeBreakdowns(downtimes []plant.Downtime, start plant.Time) {
	for _, d := range downtimes {
		r := f.resources[subject{reading.Kind(d.Kind), d.ID}]
		span := plant.Span{From: start + d.From, To: start + d.To}
		switch {
		case r == nil:
		case r.kind == reading.Mold && !f.plays(Fleet):
			r.off = plant.MergeSpans(append(r.off, span))
		case r.broken && r.foreign == span.From:
			r.mended = span.To
		case !r.broken && span.From >= r.mended && span.To > f.now:
			r.broken, r.mended, r.foreign = true, span.To, span.From
			f.say("%s is down, as takt was told", r.id)
		}
	}
}

// takeJobs replaces a site's jobs that have not started by those of its new plan.
func (f *Floor) takeJobs(s *site, p *reading.SitePlan, start plant.Time) {
	for _, j := range s.jobs {
		j.successor, j.needs = nil, nil
		if !j.started && f.jobs[j.part] == j {
			delete(f.jobs, j.part)
		}
	}
	s.jobs = nil
	handovers := map[step][]handover{}
	for _, h := range p.Floor.Handovers {
		to := step{h.Order, h.Operation}
		from := handover{step: step{h.FromOrder, h.FromOperation}, site: h.FromSite, time: p.Schedule.FromUnits(h.Time)}
		handovers[to] = append(handovers[to], from)
	}
	previous := map[string]*job{}
	for _, row := range p.Schedule.Operations {
		key := part{step{row.Order, row.Operation}, max(row.Part, 1)}
		row.Start = start + row.Start
		row.SetupEnd = start + row.SetupEnd
		row.End = start + row.End
		j := f.jobs[key]
		if j == nil || !j.started {
			j = f.newJob(s, key, row, cmp.Or(p.Floor.Quantities[row.Order], 1))
			j.needs, f.jobs[key] = handovers[key.step], j
		}
		j.turn, j.listed = len(s.jobs), f.now
		if before := previous[row.Order]; before != nil && before.step != j.step {
			before.successor = j
			j.needs = append(slices.Clip(j.needs), handover{step: before.step, site: s.id})
		} else if before != nil {
			j.resumes = before
		}
		previous[row.Order], s.jobs = j, append(s.jobs, j)
		if !j.started {
			f.enqueue(j)
		}
	}
	f.forget(s)
}

// forgetAfter is how long a job that has ended is remembered once no plan lists it.
const forgetAfter = 24 * plant.Hour

func (f *Floor) forget(s *site) {
	for key, j := range f.jobs {
		if j.site == s && j.ended && f.now-j.listed > forgetAfter && !slices.ContainsFunc(f.sites, j.listedBy) {
			delete(f.jobs, key)
			delete(f.finished, key.step)
		}
	}
}

func (j *job) listedBy(s *site) bool { return slices.Contains(s.jobs, j) }

// enqueue puts a job in its machine's queue. Work that takt knows to be done or running, and the floor
// does not, dates from before the simulator began, and is taken as takt has it.
func (f *Floor) enqueue(j *job) {
	past := j.row.Start < f.began || j.row.Reported && j.row.State != plant.Planned
	assumed := !j.site.reports // takt takes the plan to be followed
	done := j.row.State == plant.Done && (past || assumed) || past && assumed && j.row.End <= f.now
	running := past && (j.row.State == plant.Running || assumed)
	switch {
	case j.machine == nil:
	case done:
		j.started, j.ended = true, true
		if !j.row.Stopped {
			f.finished[j.step] = j.row.End
		}
	case running && j.machine.job == nil && (j.mold == nil || j.mold.job == nil):
		left := min(j.machine.openTime(f.now, j.row.End), j.setup+j.run)
		j.run = min(j.run, left)
		j.setup, j.countAt = left-j.run, 0
		f.seize(j)
	default:
		j.machine.queue = append(j.machine.queue, j)
	}
}

// openTime returns how much of a span the plan lets a resource work.
func (r *resource) openTime(from, to plant.Time) (total plant.Time) {
	for from < to {
		open, until := r.open(from)
		if open {
			total += min(until, to) - from
		}
		from = until
	}
	return total
}
