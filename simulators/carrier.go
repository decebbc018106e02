package simulators

import (
	"cmp"
	"maps"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// carriage is where a mold is and where it is to go.
type carriage struct {
	known      bool         // a plan has named it
	at         string       // its site; empty on a trip
	trip       *trip        // nil at a site
	legs       []plant.Move // planned, and not yet made
	believed   string       // where takt had it when the legs came; empty on the way
	holdUp     plant.Time   // of its next trip
	lastReport plant.Time   // when it last said where it stands
	lastFix    plant.Time   // when its tracker last sent a position
}

type trip struct {
	plant.Move            // with the true times
	eta        plant.Time // as last reported
	covered    float64    // the share of the way that lay behind it at its last position
}

// patience is how long a mold waits at a site against the plan before it says so, and says so again.
const patience = 6 * plant.Minute

// FollowMold takes a mold's new plan.
func (f *Floor) FollowMold(p reading.MoldPlan) {
	r := f.resource(reading.Mold, p.Mold)
	if r == nil {
		return
	}
	maps.Copy(f.positions, p.Positions)
	r.legs, r.believed = nil, p.Site
	f.next = f.now
	for _, leg := range p.Moves {
		r.legs = append(r.legs, plant.Move{From: leg.From, To: leg.To, Depart: moment(leg.DepartAt), Arrive: moment(leg.ArriveAt)})
	}
	if r.known {
		return
	}
	r.known, r.at = true, p.Site
	if p.Site == "" && len(r.legs) > 0 {
		r.trip = &trip{Move: r.legs[0], eta: r.legs[0].Arrive}
	}
	i, _ := slices.BinarySearchFunc(f.carriers, r.id, func(r *resource, id string) int { return cmp.Compare(r.id, id) })
	f.carriers = slices.Insert(f.carriers, i, r)
}

// hasMold reports whether a job's mold is free and at its site. When others carry it, takt's word is taken for its place.
func (f *Floor) hasMold(j *job) bool {
	r := j.mold
	if r == nil || r.job != nil {
		return r == nil
	}
	if f.plays(Fleet) {
		return r.at == j.site.id
	}
	at := r.believed
	for _, leg := range r.legs {
		if leg.Depart > f.now || leg.From == j.site.id && leg.Depart > j.row.Start {
			break
		}
		at = ""
		if f.reached(leg.Arrive) {
			at = leg.To
		}
	}
	return at == j.site.id
}

// carry moves the molds, and reports whether any arrived or left.
func (f *Floor) carry() (changed bool) {
	if !f.plays(Fleet) {
		return false
	}
	for _, r := range f.carriers {
		if r.trip != nil {
			changed = f.travel(r) || changed
		} else {
			changed = f.dispatch(r) || changed
		}
		f.track(r)
	}
	return changed
}

// travel lets a mold arrive, or announces a delay shortly before it was expected. It reports whether the mold arrived.
func (f *Floor) travel(r *resource) bool {
	t := r.trip
	if f.reached(t.Arrive) {
		if len(r.legs) > 0 && r.legs[0].From == t.From && r.legs[0].To == t.To {
			r.legs = r.legs[1:]
		}
		r.believed = t.To
		f.standAt(r, t.To)
		return true
	}
	if t.eta < t.Arrive && f.reached(t.eta-plant.Minute) {
		t.eta = t.Arrive
		f.reportTrip(r)
	}
	return false
}

func (f *Floor) standAt(r *resource, site string) {
	r.at, r.trip, r.lastReport = site, nil, f.now
	if !f.sendFix(r) {
		f.send(r.address(), payload{"site": site})
	}
}

func (f *Floor) reportTrip(r *resource) {
	if !f.sendFix(r) {
		f.send(r.address(), payload{"from": r.trip.From, "to": r.trip.To, "eta": date(r.trip.eta)})
	}
}

// remind says again where a mold stands, if it has stood there against the plan for long enough since a moment.
func (f *Floor) remind(r *resource, since plant.Time) {
	if f.reached(since + patience) {
		f.standAt(r, r.at)
		f.stopAt(f.now + patience)
	}
}

// dispatch sends a mold on its next leg, once the work that was to come before is done.
func (f *Floor) dispatch(r *resource) bool {
	i := slices.IndexFunc(r.legs, func(leg plant.Move) bool { return leg.From == r.at })
	if i < 0 {
		end := r.believed
		if len(r.legs) > 0 {
			end = r.legs[len(r.legs)-1].To
		}
		if end != r.at {
			f.remind(r, r.lastReport)
		}
		return false
	}
	leg := r.legs[i]
	if r.believed != "" && r.believed != r.at {
		f.remind(r, r.lastReport)
	}
	if !f.reached(max(leg.Depart, r.lastReport+1)) {
		return false
	}
	if r.job != nil || !f.reached(r.serviced.To) || f.awaited(r, leg.Depart) {
		f.remind(r, max(leg.Depart, r.lastReport))
		return false
	}
	planned := leg.Arrive - leg.Depart
	takes := max(around(f.stream(r.id, leg.From, leg.To), planned, f.scenario.Vary), 1) + r.holdUp
	leg.Depart, leg.Arrive = f.now, f.now+takes
	r.at, r.legs, r.holdUp = "", r.legs[i:], 0
	r.trip = &trip{Move: leg, eta: f.now + planned}
	f.reportTrip(r)
	return true
}

// awaited reports whether work at a mold's site that was planned before a moment still needs it.
func (f *Floor) awaited(r *resource, before plant.Time) bool {
	i := slices.IndexFunc(f.sites, func(s *site) bool { return s.id == r.at })
	return i >= 0 && slices.ContainsFunc(f.sites[i].jobs, func(j *job) bool {
		return j.mold == r && (j.row.Start < before || j.row.End == before) && f.waiting(j)
	})
}
