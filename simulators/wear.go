package simulators

import (
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// wear is the state of a mold's cavities, and how near it is to its service.
type wear struct {
	cavities int  // that work; 0 means 1
	blocked  bool // the scenario has set its cavities, so a plan does not

	shots       int        // since its last service
	countedAt   plant.Time // the moment of the count that its first plan gave
	every       int        // the shots after which it needs a service; 0 means never
	serviceTime plant.Time
	serviced    plant.Span // its last service
	// unseen says that it has made shots which this floor did not see. Its runs then pause for a service when the plan says.
	unseen bool
}

// takeWear learns a mold's cavities and service from a plan. After the first plan it counts the shots itself.
func (f *Floor) takeWear(r *resource, s *site, w reading.MoldWear, start plant.Time) {
	if !r.blocked && r.cavities != w.Cavities {
		f.setCavities(r, w.Cavities)
	}
	r.every, r.serviceTime = w.ServiceEvery, s.length(w.ServiceTime)
	if r.countedAt == 0 {
		r.shots, r.countedAt = w.Shots, start+s.length(w.CountedAt)
	}
	r.unseen = r.unseen || len(f.only) > 0
}

// cavitiesAtWork returns the units that one cycle makes with a mold, which may be nil.
func (r *resource) cavitiesAtWork() int {
	if r == nil {
		return 1
	}
	return max(r.cavities, 1)
}

// setCavities changes the cavities of a mold, and so the shots that its run has left.
func (f *Floor) setCavities(r *resource, cavities int) {
	r.cavities = cavities
	if j := r.job; j != nil && len(j.batch) == 1 {
		more := cyclesFor(j.before+j.units-j.made(), r.cavitiesAtWork()) - (j.cycles - j.shot)
		j.retime(j.left + plant.Time(float64(more)*j.cycleTime()*(1+j.machine.slow)))
	}
}

// blockCavities leaves a mold with so many cavities that work, and reports that.
func (f *Floor) blockCavities(r *resource, working int) {
	if j := r.job; j != nil {
		f.sendCount(j.machine) // the shots so far were made with the old number
	}
	f.setCavities(r, working)
	r.blocked = true
	f.send(r.address(), payload{"cavities": working})
	f.say("%s works with %d cavities", r.id, working)
}

// untilService returns how long a job can run before its mold, which may be nil, needs a service. It is Never if the run ends first.
func (r *resource) untilService(j *job) plant.Time {
	if r == nil || r.every == 0 || r.unseen || j.cycles-j.shot <= r.every-r.shots {
		return plant.Never
	}
	return j.until(float64(j.shot+r.every-r.shots) / float64(j.cycles))
}

// needsService reports whether a job's next shot has to wait for a service of its mold.
func (r *resource) needsService(j *job) bool {
	return j.started && j.left > 0 && r.untilService(j) <= 0
}

// serviceMolds begins the services that runs need, and those of idle molds that are due by the plan. It reports whether any began.
func (f *Floor) serviceMolds() (changed bool) {
	for _, j := range f.active {
		if j.setup == 0 && j.mold.needsService(j) {
			f.service(j.mold)
			changed = true
		}
	}
	for _, s := range f.sites {
		s.services = slices.DeleteFunc(s.services, func(planned plant.MoldService) bool {
			r := f.resource(reading.Mold, planned.Mold)
			if r.unseen || planned.From < r.serviced.To {
				return true
			}
			if !f.reached(planned.From) || r.job != nil || r.trip != nil || f.awaited(r, planned.From) {
				return false
			}
			if r.shots > 0 {
				f.service(r)
				changed = true
			}
			return true
		})
	}
	return changed
}

func (f *Floor) service(r *resource) {
	r.shots, r.serviced = 0, plant.Span{From: f.now, To: f.now + r.serviceTime}
	f.say("%s is serviced for %s", r.id, r.serviceTime)
}

// takeServices keeps the services of a site's plan in which the mold is idle, and returns the others by mold.
func takeServices(s *site, plan *plant.Schedule, start plant.Time) map[string][]plant.Span {
	inRuns := map[string][]plant.Span{}
	s.services = nil
	for _, service := range plan.Services {
		inRun := slices.ContainsFunc(plan.Operations, func(row plant.Row) bool {
			return row.Mold == service.Mold && row.Start < service.To && service.From < row.End
		})
		service.From, service.To = start+service.From, start+service.To
		if inRun {
			inRuns[service.Mold] = append(inRuns[service.Mold], service.Span)
		} else {
			s.services = append(s.services, service)
		}
	}
	return inRuns
}
