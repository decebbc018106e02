package plant

import (
	"cmp"
	"slices"
)

// usage is the hours of one machine, worker or mold, and what the schedule asks of it. Its spans are merged.
type usage struct {
	id       string
	shifts   []Span // nil means always
	windows  []Span // nil means always
	down     []Span // planned downtimes and breakdowns
	broken   []Span // breakdowns alone
	services []Span // of a mold
	bookings []booking
}

// booking is a stretch in which a row or a move has a resource to itself.
type booking struct {
	Span
	row     *entry // nil for a move
	move    int
	settled bool
}

// machine returns the usage of a row's machine. Like worker and mold, it returns nil for one that the plant lacks.
func (r *resolved) machine(e *entry) *usage {
	if e.on.site == nil {
		return nil
	}
	return &r.machineUse[e.on.number]
}

func (r *resolved) worker(id string) *usage {
	if w, ok := r.workers[id]; ok {
		return &r.workerUse[w.number]
	}
	return nil
}

func (r *resolved) mold(id string) *usage {
	if i, ok := r.molds[id]; ok {
		return &r.moldUse[i]
	}
	return nil
}

// hours fills in when each resource can work, unless that is done.
func (r *resolved) hours() {
	if r.machineUse != nil {
		return
	}
	of := func(id string, h Hours, siteCalendar string) usage {
		shifts := r.Shifts(cmp.Or(h.Calendar, siteCalendar))
		return usage{id: id, shifts: shifts, windows: MergeSpans(h.Windows), down: MergeSpans(h.Downtimes)}
	}
	r.machineUse = make([]usage, 0, len(r.machines))
	r.workerUse = make([]usage, 0, len(r.workers))
	for i := range r.Plant.Sites {
		site := &r.Plant.Sites[i]
		for k := range site.Machines {
			r.machineUse = append(r.machineUse, of(site.Machines[k].ID, site.Machines[k].Hours, site.Calendar))
		}
		for k := range site.Workers {
			r.workerUse = append(r.workerUse, of(site.Workers[k].ID, site.Workers[k].Hours, site.Calendar))
		}
	}
	for _, m := range r.Plant.Molds {
		r.moldUse = append(r.moldUse, of(m.ID, Hours{Downtimes: m.Downtimes}, ""))
	}
	for _, service := range r.s.Services {
		if u := r.mold(service.Mold); u != nil && service.From < service.To {
			u.services = append(u.services, service.Span)
		}
	}
	for i := range r.moldUse {
		r.moldUse[i].services = mergeInPlace(r.moldUse[i].services)
	}
	r.breakdowns()
}

// breakdowns adds the schedule's downtimes to the hours of their resources.
func (r *resolved) breakdowns() {
	broken := map[*usage][]Span{}
	for _, d := range r.s.Downtimes {
		var u *usage
		switch d.Kind {
		case KindWorker:
			u = r.worker(d.ID)
		case KindMold:
			u = r.mold(d.ID)
		default:
			u = r.machine(&entry{on: r.machines[d.ID]})
		}
		if u != nil && d.From <= d.To {
			broken[u] = append(broken[u], d.Span)
		}
	}
	for u, spans := range broken {
		u.broken = mergeInPlace(spans)
		u.down = mergeInPlace(append(u.down, u.broken...))
	}
}

// work is when a row is worked on, by the hours of its resources and by its pauses.
type work struct{ setup, run []Span }

// workOf returns the working time of a row. Like machineOpen, it spoils the lists of spans that were made for another row.
func (r *resolved) workOf(e *entry) *work {
	if r.queue(); e.work == nil {
		setup, run := r.openFor(e)
		gaps := r.gaps(e)
		e.work = &work{
			setup: SpansWithin(r.without(setup, gaps), Span{e.Start, e.SetupEnd}),
			run:   SpansWithin(r.without(run, gaps), Span{e.SetupEnd, e.End}),
		}
	}
	return e.work
}

// runBegins returns the first moment of a row's run.
func (r *resolved) runBegins(e *entry) Time {
	for _, s := range r.workOf(e).run {
		if s.To-s.From > slack || s.To >= e.End { // a sliver before a pause comes of rounding
			return s.From
		}
	}
	return e.End
}

// openFor returns the time around a row in which its resources can work on its setup, and on its run.
func (r *resolved) openFor(e *entry) (setup, run []Span) {
	r.hours()
	setup = r.machineOpen(e)
	run = setup
	if e.on.site != nil && e.on.machine().Operator != OperatorNone {
		if setup = r.open(setup, r.worker(e.Worker)); e.on.machine().Operator == OperatorFull {
			run = setup
		}
	}
	return setup, run
}

// machineOpen returns the time around a row in which its machine and the molds of its batch can work.
// It reuses r.room, so lists of spans that were made for an earlier row are no longer good.
func (r *resolved) machineOpen(e *entry) []Span {
	r.room = append(r.room[:0], Span{e.Start - Second, e.End + Second})
	open := r.open(r.room, r.machine(e))
	for _, member := range e.together() {
		open = r.open(open, r.mold(member.Mold))
	}
	return open
}

// gaps returns a row's pauses and the services of its molds, merged.
func (r *resolved) gaps(e *entry) []Span {
	if len(e.Pauses)+len(r.s.Services) == 0 {
		return nil
	}
	return mergeInPlace(slices.DeleteFunc(append(r.servicesIn(e), e.Pauses...), func(s Span) bool { return s.To <= s.From }))
}

func (r *resolved) servicesIn(e *entry) (services []Span) {
	for _, member := range e.together() {
		if u := r.mold(member.Mold); u != nil {
			services = append(services, SpansWithin(u.services, Span{e.Start, e.End})...)
		}
	}
	return mergeInPlace(services)
}

// open returns the parts of spans in which a resource, if there is one, is on shift and not down.
func (r *resolved) open(spans []Span, u *usage) []Span {
	if u == nil {
		return spans
	}
	if u.shifts != nil {
		spans = r.common(spans, u.shifts)
	}
	return r.without(spans, u.down)
}

// common returns the time that two lists of merged spans share.
func (r *resolved) common(spans, others []Span) []Span {
	first := len(r.room)
	for _, s := range spans {
		for _, o := range endingAfter(others, s.From) {
			if o.From >= s.To {
				break
			}
			r.room = append(r.room, Span{max(s.From, o.From), min(s.To, o.To)})
		}
	}
	return r.room[first:]
}

// without returns spans less merged gaps.
func (r *resolved) without(spans, gaps []Span) []Span {
	if len(gaps) == 0 {
		return spans
	}
	first := len(r.room)
	for _, s := range spans {
		for _, gap := range endingAfter(gaps, s.From) {
			if gap.From >= s.To {
				break
			}
			if gap.From > s.From {
				r.room = append(r.room, Span{s.From, gap.From})
			}
			s.From = gap.To
		}
		if s.From < s.To {
			r.room = append(r.room, s)
		}
	}
	return r.room[first:]
}

// overlap returns how much of the time from a to b lies in spans.
func overlap(spans []Span, a, b Time) (total Time) {
	for _, s := range spans {
		total += max(0, min(s.To, b)-max(s.From, a))
	}
	return total
}

// covers reports whether one of the merged spans holds all of the time from a to b.
func covers(spans []Span, a, b Time) bool {
	spans = endingAfter(spans, b-slack-1)
	return len(spans) > 0 && spans[0].From <= a+slack
}

// length returns the time in all of the spans.
func length(spans []Span) Time { return overlap(spans, -Never, Never) }
