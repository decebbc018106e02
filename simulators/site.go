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
			if r.mended > f.now+plant.Minute { // later than that, takt is only waiting for the reading
				r.mended = span.To
			}
		case r.counter != "" && r.ownStop(span):
			f.denyBreakdown(r, span)
		case !r.broken && span.From >= r.mended && span.To > f.now:
			r.broken, r.mended, r.foreign = true, span.To, span.From
			f.say("%s is down, as takt was told", r.id)
		}
	}
}
